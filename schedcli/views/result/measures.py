"""Which measures a result shows, under which headers, and their figures."""

import re
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, TypeAlias

from schedcli.model.accounts import Accounts, accounts_of
from schedcli.model.numbers import Number
from schedcli.model.project import COST, EFFECT, Activity, Goal, Project
from schedcli.model.result import Result, ScheduleRow, UnfundedRow
from schedcli.views.document import Grid
from schedcli.views.text import counted, figure

if TYPE_CHECKING:
    from schedcli.analysis.check import CheckReport

Scored: TypeAlias = "Result | CheckReport"

ON_A_SCREEN, ON_A_SHEET = 3, 20
"""How many measures may have a column each."""
MOST_TOTALS = 8
"""In a sentence."""

_OUR_HEADERS = re.compile(
    r"(activity|id|project|name|period|year|период|год|share|cost|effect|best effect|full cost|total|waits for|q"
    r"|budget|funds|brought forward|works|running|spent)(?: id)?$|(paid by|later running|weighted|period|fy) |(fy)?\d"
)
"""A measure with such a name would be taken for another column, by a reader or when a plan is read back."""


def has_measures(project: Project) -> bool:
    """Whether there is more to a schedule than its effect and its cost."""
    return bool(project.measures) or project.goal != Goal()


def shown_measures(project: Project, most: int = ON_A_SCREEN) -> list[str]:
    """Those that get a column: the goal and the effect, if there is any; then those with limits; then the rest.

    Each of the last two groups comes in whole or not at all. The cost has columns of its own.
    """
    if not has_measures(project):
        return [EFFECT]
    first = [project.goal.name, *[EFFECT] * _has_effects(project)]
    names = [name for name in dict.fromkeys(first) if name != COST]
    for group in (_limited(project), project.measures):
        if len(wider := [name for name in dict.fromkeys([*names, *group]) if name != COST]) <= most:
            names = wider
    return names


def leading_measure(project: Project) -> str | None:
    """The one to hold against the cost: the goal or, if that is the cost, the first that has a limit."""
    shown = shown_measures(project)
    return next((name for name in (project.goal.name, *_limited(project), *shown) if name in shown), None)


def measure_headers(names: Iterable[str], project: Project) -> list[str]:
    """`carbon`, but `measure year`."""
    taken = {period.id.casefold() for period in project.periods}

    def is_ours(name: str) -> bool:
        words = " ".join(re.findall(r"[^\W_]+", name.casefold()))
        for resource in filter(None, project.resources):
            words = words.removesuffix(f" {resource.casefold()}")
        return bool(_OUR_HEADERS.match(words)) or not taken.isdisjoint((words, name.casefold()))

    return [f"measure {name}" if name != EFFECT and is_ours(name) else name for name in names]


def row_figures(result: Result, row: ScheduleRow | UnfundedRow, names: Sequence[str]) -> list[Number]:
    """What a row brings of each measure, before q, or what is forgone with it. They follow the row's effect."""
    project = result.project
    if not project.measures:
        return [row.effect] * len(names)
    i = project.activity_position[row.activity]
    activity = project.activities[i]
    if row.share == 1 or result.rules.divides(activity):
        share = row.share
    elif isinstance(row, ScheduleRow):
        share = accounts_of(result).work.counted(i).get(project.period_position[row.period], 0)
    else:
        share = 1
    return [row.effect if name == EFFECT else activity.measures.get(name, 0) * share for name in names]


def stated(activity: Activity, name: str) -> Number:
    """What the whole activity brings. An effect that depends on the period is at its largest."""
    return activity.effect if name == EFFECT else activity.measures.get(name, 0)


def by_period(accounts: Accounts, name: str) -> list[Number]:
    """What each period brings of a measure, or of `cost`, before q."""
    if name in (EFFECT, COST):
        return [row.effect if name == EFFECT else row.spent[0] for row in accounts.periods]
    return accounts.work.total(name)


def totals_line(answer: Scored, most: int | None = MOST_TOTALS) -> list[str]:
    """`Totals: cost 5, carbon 3.` There is none for a project that has only effects and costs."""
    totals = [f"{name} {figure(total)}" for name, total in _totals(answer).items()]
    if most is not None and len(totals) > most + 1:
        totals[most:] = [f"and {counted(len(totals) - most, 'more measure')}"]
    return [f"Totals{', before q' if is_weighted(answer.project) else ''}: {', '.join(totals)}."] if totals else []


def totals_grid(answer: Scored) -> Grid:
    return Grid("Totals", ["measure", "total"], list(_totals(answer).items()))


def is_weighted(project: Project) -> bool:
    return any(period.q != 1 for period in project.periods)


def _totals(answer: Scored) -> dict[str, Number]:
    """The goal first, and no effect if there is none."""
    project = answer.project
    if answer.objective is None or not has_measures(project):
        return {}
    totals = accounts_of(answer).totals
    names = [project.goal.name, COST, *[EFFECT] * _has_effects(project), *_limited(project), *project.measures]
    return {name: totals[name] for name in names}


def _limited(project: Project) -> list[str]:
    return [limit.measure for limit in project.limits if limit.measure is not None]


def _has_effects(project: Project) -> bool:
    return project.uses("effect") or project.uses("effects")
