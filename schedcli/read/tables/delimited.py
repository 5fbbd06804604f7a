"""Text with commas, semicolons, tabs or bars between its cells."""

import csv
import io
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import islice

from schedcli.read import limits
from schedcli.read.faults import refusal

Row = tuple[int, list[str]]
"""A row's number, as a spreadsheet shows it, and its cells. A cell with line breaks does not change the count."""

_DELIMITERS = ",;\t|"
_DECLARED = re.compile(r'"?sep=([^\r\n"])"?[,;\t]*(?:\r\n?|\n)', re.IGNORECASE)
_SAMPLE = 1 << 18
_BATCH = 5000
_LIMIT_LOCK = threading.Lock()


class DelimitedText:
    def __init__(self, text: str, file: str) -> None:
        self.file = file
        self.declared = None
        if match := _DECLARED.match(text):
            self.declared, text = match[1], text[match.end() :]
        self.text = text
        if "\0" in text[:_SAMPLE] and text[:_SAMPLE].count("\0") * 50 > len(text[:_SAMPLE]) > 200:
            raise refusal("this is not a text table; save it as CSV or .xlsx, or give --encoding", file)

    def delimiters(self) -> list[str]:
        sample = self.text[:_SAMPLE]
        present = sorted((mark for mark in _DELIMITERS if mark in sample), key=sample.count, reverse=True)
        return [self.declared] if self.declared else present or [","]

    def first_rows(self, delimiter: str, count: int, start: int = 1) -> list[Row]:
        """A lenient look at some rows from the number `start`, to try a delimiter."""
        rows: list[Row] = []
        with suppress(csv.Error), _long_cells():
            text = self.text if start > 1 else self.text[:_SAMPLE]
            reader = enumerate(csv.reader(_lines(text), delimiter=delimiter, skipinitialspace=True), 1)
            rows += islice((row for row in reader if row[0] >= start and any(row[1])), count)
        return rows

    def rows(self, delimiter: str) -> Iterator[Row]:
        """Strictly: a lenient reader lets one stray quote swallow the rows that follow it."""
        text = self.text
        lines = max(text.count("\n"), text.count("\r"))
        if lines > limits.MAX_LINES or text.count(delimiter) + lines > limits.MAX_VALUES:
            raise refusal(limits.TOO_MANY_LINES if lines > limits.MAX_LINES else limits.TOO_MANY_VALUES, self.file)
        if _may_be_padded(text, delimiter):
            text = _unpadded(text, delimiter)
        reader = csv.reader(_lines(text), delimiter=delimiter, strict=True)
        done, whole = 0, True
        while whole:
            batch: list[list[str]] = []
            try:
                with _long_cells():
                    batch += islice(reader, _BATCH)
            except csv.Error:
                whole = False
            for line, cells in enumerate(batch, done + 1):
                if cells and (cells[0].strip() or "".join(cells).strip()):
                    yield line, cells
            done += len(batch)
            if whole and not batch:
                return
        message = (
            "a quote opens a cell in this row and is not closed where the cell ends; "
            'close it, and write a quote inside a quoted cell twice ("")'
        )
        raise refusal(message, self.file, done + 1)


@contextmanager
def _long_cells() -> Iterator[None]:
    """The csv module's limit of 128 kB would refuse a long description. Others share it, so it is put back."""
    with _LIMIT_LOCK:
        before = csv.field_size_limit()
        csv.field_size_limit(max(before, limits.MAX_BYTES))
        try:
            yield
        finally:
            csv.field_size_limit(before)


def _lines(text: str) -> Iterator[str]:
    """With any line ends, and at a quarter of the memory of a StringIO."""
    return io.TextIOWrapper(io.BytesIO(text.encode()), "utf-8", newline="")


def _may_be_padded(text: str, delimiter: str) -> bool:
    """The accounting format puts spaces inside the quotes, which is no reason to look at every cell."""
    edge = rf"[{re.escape(delimiter)} \r\n]"
    return text.startswith(' "') or text.endswith('" ') or bool(re.search(rf'"(?: {edge}|(?<={edge} "))', text))


def _unpadded(text: str, delimiter: str) -> str:
    """Without the spaces that people type around a quoted cell."""
    edge = rf"[^{re.escape(delimiter)}\r\n]"
    return re.sub(rf'(?<!{edge}) *+("(?:[^"]++|"")*+") *+(?!{edge})', r"\1", text)
