"""One priority list that serves several possible budgets."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from schedcli.analysis.intervals import Interval
from schedcli.analysis.rank.conflict import no_list, no_schedule
from schedcli.analysis.rank.ledger import Case
from schedcli.analysis.rank.order import funded_in, list_of, merit_measure
from schedcli.analysis.rank.search import ListSearch
from schedcli.analysis.sharing import repeatably
from schedcli.model.building import factor
from schedcli.model.caps import MAX_SCENARIOS, TOO_MANY_SCENARIOS
from schedcli.model.checker import Plan
from schedcli.model.clock import CHECKING_IN_DETAIL, DEFAULT_TIME_LIMIT, SHOWING, SHOWING_FUNDS, Clock
from schedcli.model.display import Displayed
from schedcli.model.errors import InputError, Problem, expect
from schedcli.model.numbers import TOLERANCE, Number, ratio, relative_gap
from schedcli.model.project import (
    EFFECT,
    Amounts,
    Percent,
    Project,
    Scenario,
    Sense,
    in_scenario,
    with_added,
)
from schedcli.model.result import Result, SolverError, Status, scheduled
from schedcli.model.rules.shortlist import Shortlist
from schedcli.model.values import several
from schedcli.solvers.common.outcome import Outcome
from schedcli.solvers.common.threads import same_on_any_cores

SCALES = tuple(ratio(percent, 100) for percent in range(50, 101, 10))

IN_FULL = (
    "A list funds each activity in full or not at all, though a divisible one may be spread over periods. "
    "A scenario by itself may fund a part of one, so that counts in what having one list costs."
)
TOO_LARGE = (
    "The project is too large for every order of the list to be searched, so the bound is that of a plan for each "
    "scenario, and the gap may stay open however long the search runs."
)


class Ranked(NamedTuple):
    """One line of the list."""

    position: int
    """From 1."""
    activity: str
    name: str | None
    merit: Number
    """Its effect or, where the most of another measure is sought, that measure."""
    cost: Amounts
    """As it is stated, for all its periods, without inflation or running costs."""
    running_total: Amounts
    """Of the costs down to this line."""
    chance: Number
    """The probability that it is funded."""


@dataclass(frozen=True)
class CutLine:
    """One scenario, and how far down the list it gets."""

    id: str
    probability: Number
    budget: Amounts
    """Of all periods together. Where they state none, it is the sum of the funds."""
    count: int | None
    """It funds just so many, from the top. None if there is no list."""
    result: Result | None = field(repr=False)
    """Its schedule for those. The status and the bound are among the schedules that fund the same."""
    alone: Result | None = field(repr=False)
    """The best schedule found for this scenario by itself. None if the time was up before its turn."""


@dataclass(frozen=True)
class Ranking(Displayed):
    """A priority list. Its objectives are expected ones: each scenario's, times its probability."""

    project: Project = field(repr=False)
    status: Status
    """`optimal` says that no list, in any order, is better."""
    scenarios: tuple[CutLine, ...]
    notes: tuple[str, ...]
    objective: Number | None = None
    bound: Number | None = None
    lines: tuple[Ranked, ...] = field(default=(), repr=False)
    """Every activity, from the top. It is empty if there is no list."""
    separately: Number | None = None
    """If each scenario had a plan of its own, as far as those were found."""
    loss_range: Interval | None = None
    """How much worse this list is than the best plan for each scenario."""
    by_sorting: Number | None = None
    """Of a list that is sorted by effect for the cost, with the best cut lines that were found for it."""
    gain_range: Interval | None = None
    """How much better this list is than the sorted one, with its best cut lines."""
    sorting_fails: tuple[str, ...] = ()
    """The scenarios in which no top of the sorted list keeps the rules."""

    @property
    def list(self) -> tuple[str, ...]:
        """The activities' ids, from the top."""
        return tuple(line.activity for line in self.lines)

    @property
    def cut_lines(self) -> dict[int, tuple[str, ...]]:
        """From the top: how many lines stand above each cut line, and the scenarios whose line it is."""
        counts = sorted({each.count for each in self.scenarios if each.count is not None})
        return {count: tuple(each.id for each in self.scenarios if each.count == count) for count in counts}

    @property
    def sense(self) -> Sense:
        return self.project.goal.sense

    @property
    def gap(self) -> Number | None:
        if self.objective is None or self.bound is None:
            return None
        return relative_gap(self.project.goal.sign * self.objective, self.project.goal.sign * self.bound)


@same_on_any_cores
def rank(
    project: Project,
    scales: Iterable[Number | float | str] | None = None,
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    work_limit: float | None = None,
    gap: float = 0.0,
    clock: Clock | None = None,
) -> Ranking:
    """The priority list with the best expected objective, when each scenario funds the top of it.

    Args:
        project: The project, with any `scenarios`.
        scales: Equally likely scenarios in place of those, as factors on all budgets and funds, such as 0.7 or "70%".
            With neither, they are 50% to 100% in steps of 10.
        time_limit: The seconds for the whole question.
        work_limit: Stop after this much work, with the same answer every time. 1 is about a second.
        gap: Stop once the list is proved to be within this gap.
        clock: Overrides the limits and `gap`, and can report progress or be interrupted.
    """
    expect(project, Project, "project")
    scenarios = scenarios_of(project, scales)
    evenly = ratio(1, len(scenarios))
    cases = [
        Case(each.id, evenly if each.probability is None else each.probability, in_scenario(project, each))
        for each in scenarios
    ]
    clock = clock or Clock(time_limit, gap, work_limit=work_limit)
    searching, count = clock.part(clock.remaining, quiet=False), len(project.activities)
    each = CHECKING_IN_DETAIL.seconds(count) + (SHOWING_FUNDS if project.funds else SHOWING).seconds(count)
    searching.set_aside(len(cases) * each)
    search = repeatably(lambda solves: ListSearch(cases, searching, solves).run(), count, searching)
    if search.plans is None or search.value is None:
        return _without_list(project, search)
    return _ranking(project, search, search.plans, search.value)


def scenarios_of(
    project: Project, scales: Iterable[Number | float | str] | None, field: str = "scales"
) -> tuple[Scenario, ...]:
    """Those for these scales, or else the project's own, or else the default. A fault is laid to `field`."""
    if scales is None and project.scenarios:
        return project.scenarios
    try:
        factors = SCALES if scales is None else [*map(factor, several(scales))]
        if not 0 < len(factors) <= MAX_SCENARIOS:
            raise ValueError(TOO_MANY_SCENARIOS if factors else "give at least one scale, such as 70%")
        if len(set(factors)) < len(factors):
            raise ValueError("a scale is given twice; to make one likelier, list `scenarios` in a project file")
    except ValueError as error:
        raise InputError([Problem(str(error), field=field)]) from None
    return tuple(Scenario(str(Percent(each)), scale=each) for each in factors)


def _without_list(project: Project, search: ListSearch) -> Ranking:
    cases, alone, clock = search.cases, search.alone, search.clock
    if search.impossible:
        notes = no_schedule(cases, search.impossible, alone, clock)
    elif search.no_list:
        notes = no_list(cases, alone, clock)
    else:
        lacking = [case.name for s, case in enumerate(cases) if s in alone and alone[s].value is None]
        sought = f"a schedule for scenario {lacking[0]}" if lacking else "a list that serves every scenario"
        notes = [f"The search ended before it found {sought}. Try {clock.longer_limit}, or fewer scenarios."]
    status: Status = "infeasible" if search.impossible or search.no_list else "unknown"
    lines = tuple(_cut_line(case, None, alone.get(s)) for s, case in enumerate(cases))
    return Ranking(project, status, lines, (*notes, *project.notes))


def _ranking(project: Project, search: ListSearch, plans: Sequence[Plan], value: Number) -> Ranking:
    cases, sign, gap = search.cases, project.goal.sign, relative_gap(value, search.bound)
    if gap < -TOLERANCE:
        raise SolverError("rank made a bound below its own list")
    funded = [funded_in(plan) for plan in plans]
    order = list_of(project, funded)
    results = [_result(search, s, plan, order, len(funded[s])) for s, plan in enumerate(plans)]
    alone = [search.alone.get(s) for s in range(len(cases))]
    found = search.expected([search.best_alone(s) for s in range(len(cases))])
    most = search.expected([search.bound_alone(s) for s in range(len(cases))])
    notes = [IN_FULL] * project.uses("divisible") + [TOO_LARGE] * (search.too_large and not search.settled)
    ranking = Ranking(
        project,
        "optimal" if gap <= TOLERANCE else "feasible",
        tuple(map(_cut_line, cases, results, alone)),
        (*project.notes, *notes),
        objective=sign * value,
        bound=sign * (value if gap <= TOLERANCE else search.bound),
        lines=_lines(project, order, [(len(each), case.probability) for each, case in zip(funded, cases, strict=True)]),
        separately=sign * found,
        loss_range=Interval(found - value, (found if relative_gap(found, most) <= TOLERANCE else most) - value),
    )
    return _against_sorting(ranking, value, search)


def _result(search: ListSearch, s: int, plan: Plan, order: Sequence[int], count: int) -> Result:
    """The checker sees that it funds just the top of the list.

    A better schedule for the same activities would make a better list, so the list's gap bounds this one's too.
    """
    name, probability, project = search.cases[s]
    said = f"the budgets are those of scenario {name}, and just the first {count:,} of the list are funded"
    listed = with_added(project, Shortlist(order[:count], order[count:], said))
    bound = search.bound_alone(s)
    if probability:
        bound = min(bound, search.values[s] + ratio(max(0, search.bound - search.expected(search.values)), probability))
    return scheduled(listed, project.rules(), "solve", plan, bound)


def _against_sorting(ranking: Ranking, value: Number, search: ListSearch) -> Ranking:
    known = [search.by_sorting.get(s, Outcome()) for s in range(len(search.cases))]
    if fails := tuple(case.name for case, outcome in zip(search.cases, known, strict=True) if outcome.infeasible):
        return replace(ranking, sorting_fails=fails)
    if any(outcome.value is None for outcome in known):
        return ranking
    found = search.expected([outcome.value or 0 for outcome in known])
    most = search.expected([(outcome.value if outcome.proved else outcome.bound) or 0 for outcome in known])
    most = min(most, value if ranking.status == "optimal" else search.bound)
    return replace(
        ranking, by_sorting=ranking.project.goal.sign * found, gain_range=Interval(value - most, value - found)
    )


def _cut_line(case: Case, result: Result | None, alone: Result | None) -> CutLine:
    budget = tuple(ratio(sum(each), 1) for each in zip(*(p.budget for p in case.project.periods), strict=True))
    count = None if result is None else len(funded_in(result.plan))
    return CutLine(case.name, case.probability, budget, count, result, alone)


def _lines(project: Project, order: Sequence[int], cuts: Sequence[tuple[int, Number]]) -> tuple[Ranked, ...]:
    """`cuts` has each scenario's count and probability."""
    name, lines = merit_measure(project), []
    total: Amounts = (0,) * len(project.resources)
    chance: Number = 1
    counts = {count for count, _ in cuts}
    for above, i in enumerate(order):
        activity = project.activities[i]
        if above in counts:
            chance = ratio(sum(probability for count, probability in cuts if count > above), 1)
        total = tuple(ratio(before + cost, 1) for before, cost in zip(total, activity.cost, strict=True))
        merit = activity.effect if name == EFFECT else activity.measures.get(name, 0)
        lines.append(Ranked(above + 1, activity.id, activity.name, merit, activity.cost, total, chance))
    return tuple(lines)
