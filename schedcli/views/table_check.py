"""`check` on a project whose activities are in a table: how that table was read."""

from collections.abc import Iterator
from dataclasses import dataclass
from operator import attrgetter, itemgetter
from typing import TYPE_CHECKING

from schedcli.model.phrases import listed
from schedcli.model.project import Amounts
from schedcli.model.table_report import TableReport
from schedcli.views.check import CHECK, CheckView
from schedcli.views.document import Cell, Document, Grid
from schedcli.views.json_text import AMOUNTS, FLAG, INTEGER, NUMBER, TEXT, TEXTS, list_of, record
from schedcli.views.result.words import made_from

if TYPE_CHECKING:
    from rich.console import RenderableType

_FIRST, _SECOND = itemgetter(0), itemgetter(1)
_TABLE = record(
    header_row=INTEGER,
    columns=list_of(record(key=TEXT.at(_FIRST), header=TEXT.at(_SECOND)), "A measure's key is measure.NAME.").at(
        lambda t: list(t.columns.items())
    ),
    year_columns=TEXTS,
    unused=TEXTS.about("The headers of the columns that were not read."),
    kept=INTEGER.about("The number of activities."),
    left_out=list_of(record(reason=TEXT, rows=list_of(INTEGER))),
    asked=list_of(record(period=TEXT.at(_FIRST), amount=AMOUNTS.at(_SECOND)), "Empty if no years were read.").at(
        lambda table: list(table.asked.items())
    ),
    outside=list_of(record(header=TEXT.at(_FIRST), amount=AMOUNTS.at(_SECOND)), "Before or after the periods.").at(
        lambda table: list(table.outside.items())
    ),
    sources=list_of(
        record(fund=TEXT.at(_FIRST), asked=list_of(NUMBER).at(_SECOND)),
        "Present if the table names the funds itself: what is asked of each, in each period.",
    )
    .at(lambda table: list(table.asked_of_funds.items()) or None)
    .optional(),
    budgeted=FLAG.about("False if no budgets were given. The periods then have what the activities ask for."),
)
TABLE_CHECK = record(
    **CHECK.within(attrgetter("report")),
    table=_TABLE.about("Present without a plan, if the activities are in a table: how it was read.").optional(),
)


@dataclass(frozen=True)
class TableCheckView(CheckView):
    table: TableReport

    def json(self) -> str:
        return TABLE_CHECK.text(self, self.report.project.resources)

    def terminal(self, width: int) -> Iterator["RenderableType"]:
        from rich.text import Text

        from schedcli.views.terminal import heading, line, table

        project = self.report.project
        place = f"{self.table.file}, with its header in row {self.table.header_row}"
        yield from heading(project.name, place, *made_from(project))
        for grid in self._grids():
            yield from (table(grid), Text())
        yield from map(line, self._remarks())
        yield line(self.verdict(), "bold green")

    def document(self) -> Document:
        checked = super().document()
        grids = checked.grids if self.table.budgeted else []
        return Document(
            checked.title, [self.verdict(), *made_from(self.report.project), *self._remarks()], [*grids, *self._grids()]
        )

    def verdict(self) -> str:
        if self.table.budgeted:
            return super().verdict()
        if self.table.asked_of_funds:
            share = "--budget-share, or " if "source" in self.table.columns else ""
            return f"The table can be read. To plan it, give {share}--fund with a budget for each fund."
        share = "--budget-share, or " if self.table.asked else ""
        return f"The table can be read. To plan it, give {share}--budget once for each period."

    def _demand(self) -> Iterator[str]:
        if self.table.budgeted:
            yield from super()._demand()

    def _grids(self) -> list[Grid]:
        years = [self._years()] if self.table.asked else []
        return [self._columns(), self._rows(), *years, *([self._sources()] if self.table.asked_of_funds else [])]

    def _sources(self) -> Grid:
        periods = list(self.table.asked) or ["amount"]
        rows: list[list[Cell]] = [[name, *asked[: len(periods)]] for name, asked in self.table.asked_of_funds.items()]
        return Grid("Asked of each fund", ["asked of", *periods], rows)

    def _columns(self) -> Grid:
        table = self.table
        shown = {
            key: header for key, header in table.columns.items() if key != "name" or header != table.columns.get("id")
        }
        rows: list[list[Cell]] = [[_use(key), header] for key, header in shown.items()]
        if "id" not in table.columns:
            rows.insert(0, ["id", "(the row's position)"])
        others = {"cost by year": table.year_columns, "not used": table.unused}
        rows += [[use, listed(headers, most=20)] for use, headers in others.items() if headers]
        return Grid("Columns", ["read as", "column"], rows)

    def _rows(self) -> Grid:
        rows: list[list[Cell]] = [["kept as activities", self.table.kept, None]]
        for reason, numbers in self.table.left_out:
            rows.append([reason, len(numbers), listed(list(map(str, numbers)), most=6)])
        return Grid("Rows", ["rows", "count", "row numbers"], rows)

    def _years(self) -> Grid:
        project, table = self.report.project, self.table
        budgets = {period.id: period.budget for period in project.periods} if table.budgeted else {}
        names = [
            f"{what} {name}".strip() for what in ("asked", "budget")[: 1 + table.budgeted] for name in project.resources
        ]

        def row(title: str, amounts: Amounts) -> list[Cell]:
            cells: list[Cell] = [title, *amounts, *budgets.get(title, ())]
            return cells + [None] * (len(names) + 1 - len(cells))

        rows = [row(period, amounts) for period, amounts in table.asked.items()]
        rows += [row(f"{header} (left out)", amounts) for header, amounts in table.outside.items()]
        return Grid("Years", ["period", *names], rows)


def _use(key: str) -> str:
    return "measure" if key.startswith("measure.") else key.replace("_", " ")
