"""For programs: an answer as the commands print it or write it, and the model for another solver."""

import io
import os
from collections.abc import Collection
from dataclasses import replace
from typing import Any, Literal, get_args

from schedcli.model.errors import InputError, Problem, expect
from schedcli.model.project import Project
from schedcli.views.choice import view_of
from schedcli.views.files import check_extension, check_writable, write_atomically
from schedcli.views.view import EXTENSIONS, View

Format = Literal["table", "json", "csv", "markdown", "html"]
_LAYOUTS = ("grid", "list")


def save(answer: object, path: str | os.PathLike[str], *, layout: Literal["grid", "list"] | None = None) -> None:
    """Write an answer to a file, as `-o` does: whole or not at all, and never over the project's own files.

    Args:
        answer: What `solve`, `replan`, `check`, a question or one of the paper's methods returned.
        path: Its extension chooses the format: .json, .csv, .md, .xlsx or .html.
        layout: For a schedule in Markdown: a column for each period, or period by period.
    """
    view, name = _view(answer, layout), _name(path)
    check_writable(name, [source for project in _projects(answer) for source in project.sources])
    write_atomically(name, view.file(check_extension(name, EXTENSIONS, "path")))


def render(
    answer: object,
    format: Format = "table",
    *,
    layout: Literal["grid", "list"] | None = None,
    all_rows: bool = False,
    width: int = 100,
) -> str:
    """An answer as the text that a command prints, or as its report.

    Args:
        answer: As for `save`.
        format: "table" is what a terminal shows, without colours. The others are "json", "csv", "markdown" and "html".
        layout: For a schedule in a table or in Markdown: a column for each period, or period by period.
        all_rows: Whether a table has every row of a long plan, and not a summary.
        width: How many characters a line of a table may have.
    """
    view = _view(answer, layout, all_rows)
    _check_choice("format", format, get_args(Format))
    if format == "html":
        return view.html()
    if format != "table":
        return view.text(format)
    if not isinstance(width, int) or width < 20:
        raise InputError([Problem("must be a whole number of 20 or more", field="width")])

    from schedcli.views.terminal import PlainConsole

    console = PlainConsole(text := io.StringIO(), color_system=None, force_jupyter=False, width=width)
    console.show(view.terminal(width))
    return text.getvalue()


def export(project: Project, path: str | os.PathLike[str], *, minimise: bool = False) -> None:
    """Write the project's mixed-integer model, for another solver.

    Args:
        project: What is to be planned.
        path: Its extension chooses the format: .lp or .mps.
        minimise: Minimise minus the objective. CBC and GLPK need this for an .mps file.
    """
    from schedcli.analysis.export import linear_model
    from schedcli.views.questions.model_files import WRITERS

    expect(project, Project, "project")
    name = _name(path)
    check_writable(name, project.sources)
    write = WRITERS[check_extension(name, WRITERS, "path")]
    write_atomically(name, write(linear_model(project), minimise).encode("ascii"))


def _view(answer: object, layout: str | None, all_rows: bool = False) -> View:
    view: Any = view_of(answer)
    if layout is not None:
        _check_choice("layout", layout, _LAYOUTS)
        if not hasattr(view, "layout"):
            raise InputError([Problem("only a schedule has a layout; leave it out", field="layout")])
        view = replace(view, layout=layout)
    shown: View = replace(view, all_rows=all_rows) if hasattr(view, "all_rows") else view
    return shown


def _projects(answer: Any) -> list[Project]:
    """Those that the answer was made from."""
    if hasattr(answer, "versions"):
        return [version.result.project for version in answer.versions if version.result]
    return [answer.project if hasattr(answer, "project") else answer.result.project]


def _name(path: object) -> str:
    if not isinstance(path, str | os.PathLike):
        raise InputError([Problem(f"must be a file's name, not a value of type {type(path).__name__}", field="path")])
    return str(os.fspath(path))


def _check_choice(field: str, given: object, words: Collection[str]) -> None:
    if given not in words:
        raise InputError([Problem(f"must be one of {', '.join(words)}, not {given!r}", field=field)])
