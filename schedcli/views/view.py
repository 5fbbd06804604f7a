"""One answer in every format."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import TYPE_CHECKING

from schedcli.views.csv_text import csv_text
from schedcli.views.document import Document, Grid
from schedcli.views.markdown import markdown_text

if TYPE_CHECKING:
    from rich.console import RenderableType

EXTENSIONS = (".json", ".csv", ".md", ".xlsx", ".html")


class View(ABC):
    """Give `terminal`, `json` and `document`; every other format follows, and may be overridden."""

    @abstractmethod
    def terminal(self, width: int) -> Iterable["RenderableType"]:
        """What `--format table` prints."""

    @abstractmethod
    def json(self) -> str:
        """What `--json` prints, written by the `Shape` that also gives its schema."""

    @abstractmethod
    def document(self) -> Document:
        """What Markdown, a workbook and a page hold."""

    def grid(self) -> Grid:
        """The one table that CSV holds."""
        return self.document().grids[0]

    def workbook(self) -> bytes:
        from schedcli.views.workbook import workbook_bytes

        return workbook_bytes(self.document())

    def html(self) -> str:
        from schedcli.views.page import page

        return page(self.document())

    def text(self, format: str) -> str:
        """In `json`, `csv` or `markdown`."""
        if format == "json":
            return self.json()
        return csv_text(self.grid()) if format == "csv" else markdown_text(self.document())

    def file(self, extension: str) -> bytes:
        """The content of a file with one of `EXTENSIONS`."""
        if extension == ".xlsx":
            return self.workbook()
        if extension == ".html":
            return self.html().encode()
        if extension == ".csv":
            return self.text("csv").encode("utf-8-sig")  # without the mark, Excel assumes a legacy code page
        return self.text("json" if extension == ".json" else "markdown").encode()
