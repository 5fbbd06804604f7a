"""Workbooks, read by calamine in a process of its own.

Calamine lays a sheet out as a full rectangle, so two cells far apart ask for terabytes, and a failed allocation or a
panic ends the whole process. Apart, and under a cap on memory, that costs only a clear error.
"""

import io
import marshal
import os
import subprocess
import threading
import zipfile
from collections.abc import Iterator
from typing import Any, NamedTuple

from schedcli.model.faults import listed, quoted, suggestion
from schedcli.read import limits
from schedcli.read.faults import refusal
from schedcli.read.formats import numeral, numerals
from schedcli.read.tables.delimited import Row
from schedcli.system import python_command, resident_memory

_DAMAGED = "cannot be read as a workbook; open it in a spreadsheet and save it again, as .xlsx or .csv"
_TOO_WIDE = (
    "a sheet spans more cells than the limit on memory allows, or the workbook is damaged; delete stray cells far "
    "below or to the right of the table, choose the sheet with --sheet, or save it as .csv"
)
_LOCKED = "the workbook is locked with a password; save a copy without one"
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")
"""The name of the stream in which Excel wraps a locked .xlsx file, so that it starts like an .xls one."""
_AT_A_TIME = 200
_BASE_MEMORY = 300 << 20
_MEMORY_PER_BYTE = 20
"""Of the unzipped file. A cell takes some 30 bytes of XML, and 300 by the time that it is a Python object."""


class Merged(NamedTuple):
    """A cell that spans several rows or columns."""

    column: int
    last_column: int
    first: int
    last: int
    """The numbers of its first and last rows."""
    text: str


class Sheet(NamedTuple):
    name: str
    cells: list[tuple[int, list[str | float]]]
    hidden_rows: int
    merged: list[tuple[int, int, int, int]]
    """As in `Merged`, without the text."""
    hides_errors: bool

    def rows(self) -> Iterator[Row]:
        zero = numeral(0)
        for start in range(0, len(self.cells), _AT_A_TIME):
            some = self.cells[start : start + _AT_A_TIME]
            texts = numerals([cell for _, cells in some for cell in cells if cell and not isinstance(cell, str)])
            for line, cells in some:
                yield line, [cell if type(cell) is str else next(texts) if cell else zero for cell in cells]

    def merged_texts(self) -> list[Merged]:
        rows = dict(self.cells) if self.merged else {}
        return [
            Merged(column, last_column, first, last, cell if isinstance(cell, str) else numeral(cell))
            for column, last_column, first, last in self.merged
            for cell in rows.get(first, [])[column : column + 1]
        ]


def read_sheets(data: bytes, file: str, sheet: str | None, usual_sheet: str | None) -> list[Sheet]:
    """The sheet that is asked for, or else the usual one if it is there, or else every visible one."""
    size = _unzipped_size(data, file) if data.startswith(b"PK") else len(data)
    if not data.startswith(b"PK") and _ENCRYPTED in data:
        raise refusal(_LOCKED, file)
    outcome, answer = _ask((data, sheet, usual_sheet, limits.MAX_VALUES), _BASE_MEMORY + _MEMORY_PER_BYTE * size, file)
    if outcome == "sheets" and answer:
        return [Sheet(*each) for each in answer]
    if outcome == "no such sheet":
        advice = suggestion(sheet or "", answer, f"its sheets are {listed(answer)}")
        raise refusal(f"the workbook has no sheet {quoted(sheet or '')}; {advice}", file, field="--sheet")
    messages = {
        "sheets": "the workbook has no visible sheet of cells; name one with --sheet",
        "password": _LOCKED,
        "memory": _TOO_WIDE,
    }
    raise refusal(messages.get(outcome, _DAMAGED), file)


def _ask(request: tuple[Any, ...], memory: int, file: str) -> tuple[str, Any]:
    """The reply follows a random mark, since a customised Python may print anything as it starts."""
    mark, pipe = os.urandom(16), subprocess.PIPE
    command = [*python_command("workbook_process", "main"), os.path.dirname(__file__)]  # our package is slow to load
    try:
        child = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe)
    except OSError as error:
        raise refusal(f"could not start the workbook reader ({error.strerror}); save it as .csv", file) from None
    ended, too_large = threading.Event(), threading.Event()

    def watch() -> None:
        """Only Linux lets the process cap its own memory, and a thread in it would not run while calamine does."""
        while not ended.wait(0.02):
            if resident_memory(child.pid) > memory:
                too_large.set()
                child.kill()

    with child:
        threading.Thread(target=watch, daemon=True).start()
        try:
            printed, errors = child.communicate(marshal.dumps((mark, memory, request)))
        finally:
            ended.set()
            child.kill()
    if too_large.is_set() or child.returncode not in (0, 1):
        return "memory", None
    try:
        reply: tuple[str, Any] = marshal.loads(printed.partition(mark)[2])
    except (EOFError, ValueError):
        reason = errors.decode(errors="replace").strip().rpartition("\n")[2][-200:] or "it gave no answer"
        raise refusal(f"the workbook reader failed ({reason}); save it as .csv", file) from None
    return reply


def _unzipped_size(data: bytes, file: str) -> int:
    """A zip may understate its sizes, so each part is also unpacked, which stops at the stated size and checks it."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            parts = archive.infolist()
            size = sum(part.file_size for part in parts)
            if any(part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for part in parts):
                raise zipfile.BadZipFile
            if size <= limits.MAX_BYTES:
                for part in parts:
                    with archive.open(part) as stream:
                        while stream.read(1 << 20):
                            pass
    except Exception:  # zipfile documents BadZipFile, but lets a dozen others through
        raise refusal(_DAMAGED, file) from None
    if size > limits.MAX_BYTES:
        raise refusal(f"once unzipped the workbook is {limits.TOO_BIG}", file)
    return size
