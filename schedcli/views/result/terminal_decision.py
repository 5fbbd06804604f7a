"""The decision on a terminal, above the plan."""

from collections.abc import Iterator, Sequence

from rich.console import RenderableType
from rich.text import Text

from schedcli.analysis.decision import Decision
from schedcli.model.project import Project
from schedcli.views.document import Cell, shown
from schedcli.views.result.decision import decision_grid, largest_title, moved
from schedcli.views.result.listing import Listing, Row, Section
from schedcli.views.text import figure

_MOST_LARGEST, _MOST_RESOURCES = 5, 4
_SHORT_PLAN = 12
"""With no more activities than this, the list of the unfunded is in sight, and the dropped are not named twice."""


def decision_screen(decision: Decision, project: Project, width: int) -> Iterator[RenderableType]:
    grid = decision_grid(decision, project)
    resources = project.resources[:_MOST_RESOURCES]
    title = "Decision"
    if len(resources) < len(project.resources):
        title += f", in the first {len(resources)} resources"
    body = Section(title, [_row(cells, len(resources)) for cells in grid.rows])
    totals = Section("", [_row(cells, len(resources)) for cells in grid.totals])
    headers = ["activities", *(resource or "amount" for resource in resources), grid.header[-1]]
    listing = Listing([body, totals], headers, width)
    yield from (listing.render(body), listing.render_totals(totals), Text())

    cost = project.resources[0] or "cost"
    if decision.drops and len(project.activities) > _SHORT_PLAN:
        rows = [Row(each.id, each.name, [figure(each.cost[0])]) for each in decision.drops[:_MOST_LARGEST]]
        yield from _largest(largest_title("dropped", len(rows), len(decision.drops)), rows, [cost], width)
    if decision.delays:
        rows = [
            Row(each.activity.id, each.activity.name, [moved(each), figure(each.activity.cost[0])])
            for each in decision.delays[:_MOST_LARGEST]
        ]
        yield from _largest(largest_title("delayed", len(rows), len(decision.delays)), rows, ["moved", cost], width)


def _row(cells: Sequence[Cell], resources: int) -> Row:
    title, count, *amounts, per_cent = map(shown, cells)
    return Row("", title, [count, *amounts[:resources], per_cent])


def _largest(title: str, rows: Sequence[Row], headers: Sequence[str], width: int) -> Iterator[RenderableType]:
    section = Section(title, rows)
    yield from (Listing([section], headers, width).render(section), Text())
