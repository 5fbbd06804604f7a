"""The decision in words and tables: what is funded as asked, delayed or dropped, and what stays unspent."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from schedcli.analysis.decision import Decision, Delay, less
from schedcli.model.project import Activity, Amounts, Project
from schedcli.views.document import Cell, Grid
from schedcli.views.result.breakdown import per_cent
from schedcli.views.result.grids import budget_title, per_resource, without_idle_columns
from schedcli.views.text import counted, figure

MOST_LARGEST = 10
"""Of the dropped, and of the delayed, at the head of a document."""


class Fate(NamedTuple):
    """A line of the decision. Together, the lines come to all that was asked for."""

    key: str
    """Its colour on a page."""
    title: str
    activities: int | None
    amounts: Amounts


class Tile(NamedTuple):
    """One large figure at the head of a page."""

    key: str
    title: str
    amount: str
    caption: str


def fates(decision: Decision) -> Iterator[Fate]:
    """Where no activity asks for a period, none can be delayed, and the rest are simply funded."""
    as_asked, delayed, in_part, dropped = decision.as_asked, decision.delayed, decision.in_part, decision.dropped
    title = "Funded as asked" if decision.dated else "Funded in full" if in_part.activities else "Funded"
    yield Fate("funded", title, as_asked.activities, as_asked.funded)
    if decision.dated:
        yield Fate("delayed", "Delayed", delayed.activities, delayed.funded)
    if in_part.activities:
        yield Fate("partly", "Funded in part", in_part.activities, in_part.funded)
        yield Fate("dropped", "Cut from those", None, less(in_part.asked, in_part.funded))
    yield Fate("dropped", "Dropped", dropped.activities, dropped.asked)


def additions(decision: Decision, project: Project) -> Iterator[Fate]:
    """What is spent beyond the amounts that the funded activities asked for."""
    if project.inflation:
        yield Fate("added", "Inflation", None, decision.inflation)
    if project.uses("running"):
        yield Fate("added", "Running costs", None, decision.running)


def headline(decision: Decision, project: Project) -> str:
    """The decision in a sentence or two, with the amounts of the first resource."""
    money = partial(_money, project=project)
    parts = [f"{count:,} {title.lower()} ({money(amounts)})" for _, title, count, amounts in fates(decision) if count]
    asked = f"{counted(len(project.activities), 'activity', 'activities')} asking for {money(decision.asked)}"
    unspent = f"{money(decision.unspent)} of {figure(decision.budget[0])}"
    added = "".join(f" {each.title}: {money(each.amounts)}." for each in additions(decision, project))
    return f"Of {asked}: {', '.join(parts) or 'none'}.{added} Unspent: {unspent}."


def tiles(decision: Decision, project: Project) -> list[Tile]:
    """In the first resource."""
    made = []
    for key, title, count, amounts in fates(decision):
        part = per_cent(amounts[0], decision.asked[0])
        said = [] if count is None else [counted(count, "activity", "activities")]
        said += [] if part is None else [f"{figure(part)}% of the amount asked"]
        made.append(Tile(key, title, _money(amounts, project), ", ".join(said)))
    for key, title, _, amounts in additions(decision, project):
        made.append(Tile(key, title, _money(amounts, project), "on top of what is funded"))
    budget = f"of {'funds' if project.pooled else 'a budget'} of {figure(decision.budget[0])}"
    return [*made, Tile("unspent", "Unspent", _money(decision.unspent, project), budget)]


def decision_grid(decision: Decision, project: Project) -> Grid:
    header = ["decision", "activities", *per_resource("amount", project.resources), "% of asked"]
    if len(project.resources) > 1:
        header[-1] = f"% of {project.resources[0]} asked"
    rows = [
        (fate.title, fate.activities, *fate.amounts, per_cent(fate.amounts[0], decision.asked[0]))
        for fate in fates(decision)
    ]
    sums = [(each.title, each.amounts) for each in additions(decision, project)]
    if sums:
        sums = [("Funded in all", decision.funded), *sums, ("Spent", decision.spent)]
    sums += [(budget_title(project), decision.budget), ("Unspent", decision.unspent)]
    totals: list[Sequence[Cell]] = [("Asked for", len(project.activities), *decision.asked, None)]
    totals += [(title, None, *amounts, None) for title, amounts in sums]
    return Grid("Decision", header, rows, totals)


def largest_grids(decision: Decision, project: Project) -> list[Grid]:
    """The most costly of the dropped and of the delayed, if there are any, in the first resource."""
    cost = per_resource("cost", project.resources)[0]
    drops = [(_called(activity), activity.cost[0]) for activity in decision.drops[:MOST_LARGEST]]
    delays = [(_called(each.activity), moved(each), each.activity.cost[0]) for each in decision.delays[:MOST_LARGEST]]
    grids = [
        Grid(largest_title("dropped", len(drops), len(decision.drops)), ["activity", cost], drops),
        Grid(largest_title("delayed", len(delays), len(decision.delays)), ["activity", "moved", cost], delays),
    ]
    return [grid for grid in grids if grid.rows]


def delayed_grid(decision: Decision, project: Project) -> Grid:
    header = ["activity", "name", "asked to start", "starts", "periods late", *per_resource("cost", project.resources)]
    rows = [
        (activity.id, activity.name, asked_start, start, late_by, *activity.cost)
        for activity, asked_start, start, late_by in decision.delays
    ]
    return without_idle_columns(Grid("All delayed", header, rows))


def largest_title(fate: str, shown: int, count: int) -> str:
    return f"{fate.capitalize()} ({count:,})" if shown == count else f"Largest {shown} of {count:,} {fate}"


def moved(delay: Delay) -> str:
    """Work that is done in shares may start on time, and still end late."""
    if delay.start == delay.asked_start:
        return f"ends {counted(delay.late_by, 'period')} late"
    return f"{delay.asked_start} to {delay.start}"


def _money(amounts: Amounts, project: Project) -> str:
    return f"{figure(amounts[0])} {project.resources[0]}".strip()


def _called(activity: Activity) -> str:
    return activity.id if activity.name in (None, activity.id) else f"{activity.name} ({activity.id})"
