"""An answer in a notebook: as HTML that needs no extra, and as the columns of a data frame."""

from html import escape
from typing import Any

from schedcli.model.labels import label_names
from schedcli.views.choice import view_of
from schedcli.views.document import Cell, Grid, shown
from schedcli.views.result.grids import apart, flat_grid

MOST_ROWS, MOST_COLUMNS = 40, 30


def notebook_html(answer: object) -> str:
    document = view_of(answer).document()
    parts = [f"<h4>{_text(document.title)}</h4>"]
    parts += [
        f"<p>{_text(line)}</p>" if at else f"<p><b>{_text(line)}</b></p>" for at, line in enumerate(document.lines)
    ]
    parts += [_table(grid) for grid in document.grids if grid.rows]
    # The classes stop MathJax from typesetting a name such as "$5 & $6".
    return '<div class="tex2jax_ignore mathjax_ignore">\n' + "\n".join(parts) + "\n</div>"


def schedule_columns(result: Any, unfunded: bool) -> dict[str, list[Any]]:
    """Each column has one type, as a data frame needs: whole numbers are ints only if all in the column are."""
    grid, project = flat_grid(result, with_unfunded=unfunded), result.project
    columns: dict[str, list[Any]] = {name: [row[j] for row in grid.rows] for j, name in enumerate(grid.header)}
    for name in grid.header[3:]:
        whole = name != "share" and all(number.denominator == 1 for number in columns[name])
        columns[name] = list(map(int if whole else float, columns[name]))
    labels = label_names(project)
    activities = [project.activities[project.activity_position[name]] for name in columns["activity"] if labels]
    for label, name in zip(labels, apart(labels, grid.header, "{} (label)"), strict=True):
        columns[name] = [activity.labels.get(label) for activity in activities]
    return columns


def _text(cell: Cell) -> str:
    return escape(shown(cell))


def _table(grid: Grid) -> str:
    sides = ["right" if numeric else "left" for numeric in grid.numeric[:MOST_COLUMNS]]
    rows = [("th", grid.header), *(("td", row) for row in grid.rows[:MOST_ROWS]), *(("th", row) for row in grid.totals)]
    lines = [
        "".join(
            f'<{tag} style="text-align: {side}">{_text(cell)}</{tag}>' for side, cell in zip(sides, row, strict=False)
        )
        for tag, row in rows
    ]
    sizes = (("rows", MOST_ROWS, len(grid.rows)), ("columns", MOST_COLUMNS, len(grid.header)))
    cut = "".join(f", the first {most} of {count:,} {what}" for what, most, count in sizes if count > most)
    body = "\n".join(f"<tr>{line}</tr>" for line in lines)
    return f"<p><b>{_text(grid.title)}</b>{cut}</p>\n<table>\n{body}\n</table>"
