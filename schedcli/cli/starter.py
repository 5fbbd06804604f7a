"""`init`."""

import os
from importlib.resources import files
from pathlib import Path
from typing import Annotated

import typer

from schedcli.cli.options import TableOptions
from schedcli.cli.streams import note, print_text, say
from schedcli.model.errors import InputError, Problem
from schedcli.views.files import check_writable, write_atomically


def init(
    reading: TableOptions,
    file: Annotated[
        str, typer.Argument(metavar="FILE", help="Where to write it; - is standard output. Default: project.yaml.")
    ] = "project.yaml",
    table: Annotated[
        str | None, typer.Option("--from", metavar="TABLE", help="Write the project for this table of activities.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace FILE if it exists.")] = False,
) -> None:
    """Write a commented starter project, or one for your own table.

    With --from, it names the columns that would be used, lists the years with what each asks for, and marks what you
    must still decide.

    Example:
      schedcli init project.yaml
      schedcli init project.yaml --from works.xlsx
    """
    from schedcli.read.source import TABLE_SUFFIXES, suffix
    from schedcli.read.tables.advice import shell_word

    if table is None and reading != TableOptions():
        raise InputError("these options say how to read a table, but none was named; add --from TABLE")
    if suffix(file) in (".json", *TABLE_SUFFIXES):
        advice = "" if suffix(file) == ".json" else f", and to start from this table give --from {shell_word(file)}"
        raise InputError([Problem(f"the starter is YAML, for its comments; end its name with .yaml{advice}", file)])
    if not force and file != "-" and os.path.isfile(file) and os.path.getsize(file):
        raise InputError([Problem("this file exists; choose another name, or add --force to replace it", file)])
    if table is None:
        text = files("schedcli.cli").joinpath("starter.yaml").read_text(encoding="utf-8")
    else:
        text = _for_table(table, file, reading)
    if file == "-":
        print_text(text)
        return
    write_atomically(file, text.encode())
    first = 'settle what it marks "To decide", and run ' if table else ""
    say(f"Wrote {file}. Next: {first}schedcli solve {shell_word(file)}")


def _for_table(table: str, file: str, reading: TableOptions) -> str:
    from schedcli.cli.starter_from_table import project_text
    from schedcli.read import survey

    if table == "-":
        raise InputError([Problem("a project names its table, so save that as a file first", field="--from")])
    if file != "-":
        check_writable(file, [table])
    given = reading.table_keywords()
    found = survey(table, assume=True, on_note=note, **given)
    if found.table is None or len(found.project.sources) > 1:
        raise InputError([Problem("this is a project already; give a CSV file or a workbook", table, field="--from")])
    try:
        path = os.path.relpath(table, os.path.dirname(file) or os.curdir)
    except ValueError:  # on Windows, it is on another drive
        path = os.path.abspath(table)
    return project_text(found, found.table, Path(path).as_posix(), given)
