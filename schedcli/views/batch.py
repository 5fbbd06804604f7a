"""A batch's JSON lines, its progress bar and its summary."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from types import SimpleNamespace
from typing import NamedTuple

from rich.console import RenderableType

from schedcli.model.errors import Problem
from schedcli.views.document import Cell, Document, Grid
from schedcli.views.json_text import INTEGER, PROBLEMS, TEXT, record
from schedcli.views.markdown import markdown_text
from schedcli.views.result.data import RESULT
from schedcli.views.terminal import bar, line, table
from schedcli.views.text import counted

_ON_SCREEN, _ON_PAGE = 30, 2000
_STATUSES = ("optimal", "feasible", "infeasible", "unknown", "error")
_HEADER = ("File", "Exit", "Status", "Objective", "Gap, %", "Seconds", "Remark")

_WRITTEN = replace(RESULT, encoder=lambda resources: str)
LINE = record(file=TEXT, exit=INTEGER, result=_WRITTEN.optional(), errors=PROBLEMS.optional()).about(
    oneOf=[{"required": ["result"]}, {"required": ["errors"]}]
)


class SummaryRow(NamedTuple):
    """One file, with its figures as they are shown."""

    file: str
    exit: int
    status: str = "error"
    objective: str = ""
    gap: str = ""
    seconds: str = ""
    remark: str = ""

    def cells(self) -> list[Cell]:
        """Figures as numbers, to be set flush right."""
        texts = (self.objective, self.gap, self.seconds)
        figures = [Fraction(text.replace(",", "").removesuffix("%")) if text else None for text in texts]
        return [self.file, self.exit, self.status, *figures, self.remark]


def json_line(row: SummaryRow, result: str | None, problems: Iterable[Problem]) -> str:
    """`result` is the text that `--json` prints, in which a line break can only be layout."""
    values = SimpleNamespace(file=row.file, exit=row.exit, result=result, errors=None if result else list(problems))
    return re.sub(r"\n *", "", LINE.text(values).replace(",\n", ", \n")) + "\n"


class Summary:
    """Counts every file but keeps only so many rows, so that it does not grow with the batch."""

    def __init__(self, total: int) -> None:
        self.total = total
        self.statuses: Counter[str] = Counter()
        self.failures = self.resumed = self.exit = 0
        self._first: list[SummaryRow] = []
        self._failed: list[SummaryRow] = []

    def add(self, row: SummaryRow, *, resumed: bool = False) -> None:
        self.statuses[row.status] += 1
        self.failures += row.exit != 0
        self.resumed += resumed
        self.exit = max(self.exit, row.exit)
        if len(self._first) < _ON_PAGE:
            self._first.append(row)
        if row.exit and len(self._failed) < _ON_PAGE:
            self._failed.append(row)

    def progress(self, done: int, seconds: float, width: int) -> str:
        failed = f"  {self.failures:,} failed" if self.failures else ""
        text = f"{done:,}/{self.total:,}  {seconds:.0f} s{failed}  Ctrl-C stops"
        return f"{bar(done, self.total, max(5, min(30, width - 50))).plain}  {text}"[: width - 1]

    def terminal(self, seconds: float) -> Iterator[RenderableType]:
        """Remarks are left out: they went to the same stream as they arose."""
        rows, caveat = self._rows(_ON_SCREEN)
        if rows:
            yield table(Grid("", _HEADER[:-1], [cells[:-1] for cells in rows]))
        yield from map(line, [self._verdict(seconds), *caveat])

    def markdown(self, seconds: float) -> str:
        rows, caveat = self._rows(_ON_PAGE)
        return markdown_text(Document("Batch", [self._verdict(seconds), *caveat], [Grid("Projects", _HEADER, rows)]))

    def _rows(self, most: int) -> tuple[list[list[Cell]], list[str]]:
        if self.statuses.total() <= most:
            return [row.cells() for row in self._first], []
        rows = [row.cells() for row in self._failed[:most]]
        which = "those" if len(rows) == self.failures else f"the first {most:,}"
        return rows, [f"The table lists only {which} that failed. Every project has its JSON line."] if rows else []

    def _verdict(self, seconds: float) -> str:
        parts = [f"{self.statuses[status]:,} {status}" for status in _STATUSES[:-1] if self.statuses[status]]
        parts += [f"{self.statuses['error']:,} with errors"] if self.statuses["error"] else []
        parts += [f"{left:,} not finished"] if (left := self.total - self.statuses.total()) else []
        text = f"{counted(self.total, 'project')} in {seconds:.1f} s: {', '.join(parts)}."
        if missed := self.failures - sum(self.statuses[status] for status in _STATUSES[2:]):
            text += f" {missed:,} missed a gate."
        return text + (f" {self.resumed:,} unchanged." if self.resumed else "")
