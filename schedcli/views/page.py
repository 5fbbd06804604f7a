"""A self-contained HTML page. It needs the `html` extra, which is imported only when a page is made."""

import base64
import hashlib
from collections.abc import Sequence
from html import escape
from importlib.resources import files
from importlib.util import find_spec
from typing import NamedTuple

from schedcli.model.errors import InputError
from schedcli.version import __version__
from schedcli.views.document import Document, Grid, shown

MOST_ROWS, MOST_CELLS = 5000, 200_000
"""Of one table. A browser labours over more, and a workbook is the better place for them."""


class Chart(NamedTuple):
    """`svg` comes from `views.charts.svg`, and goes into a page unescaped."""

    title: str
    svg: str
    caption: str = ""
    wide: bool = False
    """Whether it takes the whole width of the page."""


def require_html() -> None:
    if not (find_spec("jinja2") and find_spec("matplotlib")):
        raise InputError(
            'HTML needs Jinja2 and Matplotlib; run pip install ".[html]" in the schedcli folder, '
            "or pip install jinja2 matplotlib"
        )


def page(document: Document, charts: Sequence[Chart] = (), *, template: str = "page.html", **context: object) -> str:
    """The document, with the charts between its lines and its tables. Another `template` extends page.html."""
    require_html()
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("schedcli.views"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(shown=shown, rows=_rows, most_rows=_most_rows)
    script = (files("schedcli.views") / "templates" / "tables.js").read_text(encoding="utf-8")
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()  # the page may run this script alone
    return environment.get_template(template).render(
        document=document, charts=charts, script=script, digest=digest, version=__version__, **context
    )


def _most_rows(grid: Grid) -> int:
    return min(MOST_ROWS, MOST_CELLS // len(grid.header))


def _rows(grid: Grid, totals: bool = False) -> str:
    """The `tr` elements, with every cell escaped. A template takes several times as long over them."""
    empty = ['<td class="n">' if numeric else "<td>" for numeric in grid.numeric]
    filled = ['<td class="n bar">' if j in grid.bars and not totals else tag for j, tag in enumerate(empty)]
    rows = grid.totals if totals else grid.rows[: _most_rows(grid)]
    return "\n".join(
        "<tr>"
        + "".join(
            [
                f"{empty[j]}</td>" if cell is None else f"{filled[j]}{escape(shown(cell))}</td>"
                for j, cell in enumerate(row)
            ]
        )
        + "</tr>"
        for row in rows
    )
