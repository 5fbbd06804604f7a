"""A self-contained HTML page. It needs the `html` extra, which is imported only when a page is made."""

from collections.abc import Sequence
from importlib.util import find_spec
from typing import NamedTuple

from schedcli.model.errors import InputError
from schedcli.version import __version__
from schedcli.views.document import Document, shown

MOST_ROWS = 5000
"""Of one table. A browser labours over more, and a workbook is the better place for them."""


class Chart(NamedTuple):
    """`svg` comes from `views.charts.svg`, and is the only thing that goes into a page unescaped."""

    title: str
    svg: str
    caption: str = ""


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
    environment.filters["shown"] = shown
    return environment.get_template(template).render(
        document=document, charts=charts, most_rows=MOST_ROWS, version=__version__, **context
    )
