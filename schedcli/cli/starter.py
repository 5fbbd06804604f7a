"""`init`."""

import os
import shlex
from importlib.resources import files
from pathlib import Path
from typing import Annotated

import typer

from schedcli.cli.streams import print_text, say
from schedcli.model.errors import InputError, Problem
from schedcli.views.files import write_atomically


def init(
    file: Annotated[
        str, typer.Argument(metavar="FILE", help="Where to write it; - is standard output. Default: project.yaml.")
    ] = "project.yaml",
    force: Annotated[bool, typer.Option("--force", help="Replace FILE if it exists.")] = False,
) -> None:
    """Write a commented starter project.

    Example:
      schedcli init project.yaml
    """
    text = files("schedcli.cli").joinpath("starter.yaml").read_text(encoding="utf-8")
    if file == "-":
        print_text(text)
        return
    if Path(file).suffix.lower() in (".json", ".csv", ".xlsx"):
        raise InputError([Problem("the starter is YAML, for its comments; end its name with .yaml", file)])
    if not force and os.path.isfile(file) and os.path.getsize(file):
        raise InputError([Problem("this file exists; choose another name, or add --force to replace it", file)])
    write_atomically(file, text.encode())
    say(f"Wrote {file}. Next: schedcli solve {shlex.quote(file)}")
