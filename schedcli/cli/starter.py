"""`init`."""

import os
import sys
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from schedcli.cli.options import TableOptions
from schedcli.cli.streams import note, print_text, say, write_aside
from schedcli.model.errors import InputError, Problem
from schedcli.views.files import check_writable, write_atomically

if TYPE_CHECKING:
    from schedcli.read.faults import ReadingChoice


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
    must still decide. On a terminal, it first asks whatever the table leaves in doubt.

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
    from schedcli.read.project import draft

    if table == "-":
        raise InputError([Problem("a project names its table, so save that as a file first", field="--from")])
    if file != "-":
        check_writable(file, [table])
    given = reading.table_keywords()
    found = draft(table, _ask if _is_terminal() else lambda question: None, on_note=note, **given)
    if found.project and (found.table is None or len(found.project.sources) > 1):
        raise InputError([Problem("this is a project already; give a CSV file or a workbook", table, field="--from")])
    try:
        path = os.path.relpath(table, os.path.dirname(file) or os.curdir)
    except ValueError:  # on Windows, it is on another drive
        path = os.path.abspath(table)
    return project_text(found, Path(path).as_posix(), given)


def _is_terminal() -> bool:
    return sys.stdin is not None and sys.stdin.isatty() and sys.stderr.isatty()


def _ask(question: Problem) -> "ReadingChoice | None":
    """No answer is the default, so that pressing Enter can choose nothing."""
    from schedcli.read.faults import choices_of
    from schedcli.read.tables.advice import options

    choices = {str(number): choice for number, choice in enumerate(choices_of(question), 1)}
    say(str(question), "question:", 36)
    for number, choice in choices.items():
        say(f"{number:>3}. {choice.outcome}  ({options(choice.fix)})")
    while True:
        write_aside("Type an answer's number, or q to leave the question open: ")
        typed = sys.stdin.readline()
        if not typed or typed.strip().casefold() == "q":
            write_aside("" if typed else "\n")
            return None
        if typed.strip() in choices:
            write_aside("\n")
            return choices[typed.strip()]
