"""The least that must change in an agreed plan, now that the project has changed."""

import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from schedcli.analysis.intervals import Interval
from schedcli.analysis.moves import Move, differences, places
from schedcli.analysis.plans import plan_file, waived
from schedcli.analysis.replan.baseline import exactly, on_overspending, remarks
from schedcli.analysis.replan.search import ANY, ANY_GAP, ROUGH_GAP, ReplanSearch
from schedcli.analysis.sharing import Solves, repeatably
from schedcli.analysis.solve import explained, result_of
from schedcli.model import values
from schedcli.model.checker import Plan, Violation, score
from schedcli.model.clock import DEFAULT_TIME_LIMIT, Clock
from schedcli.model.errors import InputError, Problem, expect
from schedcli.model.numbers import Number, ratio
from schedcli.model.project import Project, trusted_copy
from schedcli.model.result import Result
from schedcli.model.rules.changes import frozen as with_history
from schedcli.model.rules.changes import shares_of, thawed
from schedcli.model.validation import unknown_period
from schedcli.read import PlanFile
from schedcli.solvers.common.threads import same_on_any_cores

WITHIN = Fraction(1, 100)
_LOOSER = 10
"""The trade-off only sets the answer in context, so its other points are solved to this many times the gap."""
_MOST_POINTS = 12
"""A longer trade-off has its first few numbers of changes, and then evenly spaced ones."""


class TradeOff(NamedTuple):
    """The best objective with at most this many changes."""

    changes: int
    objective: Number
    bound: Number
    proved: bool

    @property
    def optimum(self) -> Interval:
        """Where the true best objective lies."""
        return Interval(*sorted((self.objective, self.objective if self.proved else self.bound)))


class Fewest(NamedTuple):
    """A number of changes that is enough, and whether it is proved that no smaller number is."""

    changes: int
    proved: bool


@dataclass(frozen=True, kw_only=True)
class Replan(Result):
    """A result whose status and bound hold for its number of changes, or for `max_changes` if that was given."""

    changes: tuple[Move, ...]
    """The activities that are dropped, added, or given other periods or shares."""
    trade_off: tuple[TradeOff, ...]
    """By rising number of changes. Numbers that gave no schedule are left out; the last is the best of all."""
    best_proved: bool
    """Whether it is proved that no number of changes does better than the last of `trade_off`."""
    within: Number | None
    max_changes: int | None
    fewest_proved: bool
    """Whether it is proved that these changes are the fewest that come `within` that gap of the best."""
    changes_needed: Fewest | None
    """The fewest changes that give any schedule at all."""
    old_objective: Number
    """The old plan's objective for today's goal and at today's figures, even if it breaks a rule."""
    old_violations: tuple[Violation, ...]
    """The rules that the old plan now breaks, apart from what is frozen."""

    @property
    def scope(self) -> str:
        """What the status holds for."""
        count = len(self.changes) if self.max_changes is None else self.max_changes
        if self.objective is None and self.changes_needed is None:
            return "with the frozen work" if self.frozen else ""
        return f"with at most {_changes(count)}" if count else "without any change"

    @property
    def wins_back(self) -> tuple[Interval | None, ...]:
        """For each point of `trade_off`, by how much it is proved to better the one before. The first has None."""
        values = (point.optimum.signed(self.project.goal.sign) for point in self.trade_off)
        gains = (more.less(fewer).never_negative() for fewer, more in pairwise(values))
        return (None, *gains) if self.trade_off else ()

    @property
    def frozen(self) -> str | None:
        """The id of the last frozen period."""
        return self.periods[self.project.history - 1].id if self.project.history else None


@same_on_any_cores
def replan(
    project: Project,
    plan: str | os.PathLike[str] | Result | PlanFile,
    *,
    frozen: str | int | None = None,
    within: Number | float | str | None = None,
    max_changes: int | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    work_limit: float | None = None,
    gap: float = 0.0,
    clock: Clock | None = None,
) -> Replan:
    """Bring an agreed plan up to date with few changes. A change is an activity that is added, dropped or moved.

    Args:
        project: Today's project.
        plan: The schedule agreed before: a result, or the path of a JSON result or of a plan table.
        frozen: The id of a period. What the plan began by its end stays, and nothing else gets work until after it.
        within: Make the fewest changes that bring the objective within this gap of the best. The default is 0.01.
        max_changes: In place of `within`: find the best schedule with at most this many changes.
        time_limit: The seconds for all the solves together.
        work_limit: Stop after this much work, with the same answer every time. 1 is about a second.
        gap: Each solve may stop once it is proved to be within this gap.
        clock: Overrides the limits and `gap`, and can report progress or be interrupted.

    Raises:
        InputError: If the plan cannot be read, or an argument makes no sense.
    """
    expect(project, Project, "project")
    clock = clock or Clock(time_limit, gap, work_limit=work_limit)
    history = _history(project, frozen)
    within = _within(within, max_changes)
    project = thawed(project)  # it may be an earlier replan's
    given = plan_file(project, plan, outdated=True)
    old = exactly(project, given.plan)
    today = with_history(project, shares_of(old), history)

    def explored(solves: Solves) -> tuple[ReplanSearch, int]:
        search = ReplanSearch(today, shares_of(old), solves)
        search.offer(old)
        return search, _explore(search, within, max_changes, clock)

    search, cap = repeatably(explored, len(project.activities), clock)
    result = result_of(search.capped(cap), "replan", search.known(cap))
    if result.objective is None:
        notes = list(_no_schedule(project, search, cap, old, clock))
    else:
        notes = [*waived(project, today, search.rules, result.plan), *on_overspending(today)]
    notes += [*result.notes, *remarks(project, given), *search.notes]
    shown = trusted_copy(project, history=history, funds=today.funds)
    result = replace(result, project=shown, notes=tuple(dict.fromkeys(notes)))
    before = score(search.project, search.rules, old)
    changes = differences([project], places(project, old), places(project, result.plan))
    return Replan(
        **{field.name: getattr(result, field.name) for field in fields(Result)},
        changes=() if result.objective is None else changes,
        trade_off=tuple(_trade_off(search, cap)),
        best_proved=search.known(search.unlimited).within(0),
        within=within,
        max_changes=max_changes,
        fewest_proved=within is not None and _is_fewest(search, cap, within),
        changes_needed=_needed(search),
        old_objective=before.objective,
        old_violations=tuple(before.violations),
    )


def _history(project: Project, frozen: str | int | None) -> int:
    if frozen is not None and str(frozen) not in project.period_position:
        raise InputError([Problem(unknown_period(str(frozen), project), field="--frozen")])
    return 0 if frozen is None else project.period_position[str(frozen)] + 1


def _within(within: Number | float | str | None, max_changes: int | None) -> Number | None:
    if max_changes is not None:
        if within is not None:
            raise InputError("--within and --max-changes ask different questions; keep one")
        if not isinstance(max_changes, int) or max_changes < 0:
            raise InputError([Problem("give a whole number, zero or more", field="--max-changes")])
        return None
    with suppress(ValueError):
        if 0 <= (gap := WITHIN if within is None else values.part(within)) < 1:
            return gap
    raise InputError([Problem("give a gap from 0 to under 100%, such as 0.02 or 2%", field="--within")])


def _target(best: Number, within: Number) -> Number:
    """The least value whose gap to `best`, as a result measures gaps, is at most `within`."""
    return best * (1 - within) if best >= 0 else ratio(best, 1 - within)


def _explore(search: ReplanSearch, within: Number | None, max_changes: int | None, clock: Clock) -> int:
    """Solve what the answer needs, and return its cap.

    A rough pass comes first, so that even a short run has a whole answer. Later passes skip what is settled, and the
    last gives most of its time to the best of all, which matters least.
    """

    def target() -> Number | float:
        best = search.best(search.unlimited)
        return ANY if best is None or within is None else _target(best.value, within)

    def cap() -> int:
        if max_changes is not None:
            return max_changes
        first = search.first(target())
        return search.unlimited if first is None else first.changes

    passes = [(max(clock.gap, ROUGH_GAP), 0.1), (clock.gap, 0.1), (clock.gap, 0.7)]
    for turn, (gap, share) in enumerate(passes):
        search.solve(search.unlimited, clock, share, gap / 4)  # its error shifts the target
        if search.best(search.unlimited) is None:
            search.solve(search.unlimited, clock, 1, ANY_GAP)
        if (best := search.best(search.unlimited)) is None:
            break
        if turn == 0:
            if max_changes is None:
                search.sketch(target(), search.unlimited, clock, share=0.5)
            else:
                search.sketch(best.value, max_changes, clock, share=0.5)
        if within is not None:
            search.narrow(target(), clock, share=0.5, gap=gap)
        search.solve(cap(), clock, share=0.85, gap=gap)
        if (chosen := search.best(cap())) and within is None and search.known(cap()).proved:
            # A change that gains nothing is not worth making.
            search.narrow(chosen.value, clock, share=0.3, gap=gap)
        search.narrow(ANY, clock, share=0.3 if chosen else 0.9, gap=gap)
        search.solve_each(_caps(search, cap()), clock, share=1 if gap == clock.gap else 0.3, gap=_LOOSER * gap)
    return cap()


def _caps(search: ReplanSearch, cap: int) -> list[int]:
    """The numbers of changes that the trade-off shows: up to the answer, and a little past it."""
    best = search.best(search.unlimited)
    first = search.first(ANY)
    if best is None or first is None:
        return []
    chosen = search.best(cap) or first
    low = search.least
    high = min(best.changes, max(chosen.changes + 1, first.changes + 3))
    if high - low < _MOST_POINTS:
        return list(range(low, high + 1))
    spaced = (first.changes + (high - first.changes) * step // 5 for step in range(6))
    return sorted({max(low, first.changes - 1), *range(first.changes, first.changes + 4), *spaced, chosen.changes})


def _trade_off(search: ReplanSearch, cap: int) -> Iterator[TradeOff]:
    best, sign = search.best(search.unlimited), search.project.goal.sign
    for count in sorted({*_caps(search, cap), best.changes} if best else ()):
        known = search.known(count)
        if known.value is not None and known.bound is not None:
            yield TradeOff(count, sign * known.value, sign * known.bound, known.proved)


def _is_fewest(search: ReplanSearch, cap: int, within: Number) -> bool:
    """These changes must be enough whatever the best turns out to be, and one fewer too few for the best so far."""
    best = search.known(search.unlimited)
    chosen = search.best(cap)
    if chosen is None or best.value is None or best.bound is None:
        return False
    enough = chosen.value >= _target(best.value if best.proved else best.bound, within)
    return enough and search.falls_short(cap - 1, _target(best.value, within))


def _needed(search: ReplanSearch) -> Fewest | None:
    first = search.first(ANY)
    return first and Fewest(first.changes, first.changes <= search.least)


def _no_schedule(project: Project, search: ReplanSearch, cap: int, old: Plan, clock: Clock) -> Iterator[str]:
    """Whether the cap, the frozen work or the project itself is to blame, and what would do."""
    if needed := _needed(search):
        yield f"{_would_do(needed)}. Try --max-changes {needed.changes}."
        return
    free = result_of(search.project, "replan", search.known(search.unlimited))
    if free.status == "infeasible" and search.project.history:
        unfrozen = ReplanSearch(project, search.baseline, Solves(search.unlimited))
        part = clock.part(clock.remaining / 2, quiet=False)
        unfrozen.offer(old)
        unfrozen.solve(unfrozen.unlimited, part, 1, ROUGH_GAP)
        unfrozen.narrow(ANY, part, 1, clock.gap)
        if needed := _needed(unfrozen):
            yield "The frozen work leaves no schedule, however much else is changed."
            yield f"Without --frozen there is one. {_would_do(needed)}."
    yield from explained(free, clock).notes


def _would_do(needed: Fewest) -> str:
    if needed.proved:
        return f"It takes {_changes(needed.changes)} to keep every rule, and no fewer will do"
    return f"A schedule with {_changes(needed.changes)} keeps every rule; it is not proved that fewer will not do"


def _changes(count: int) -> str:
    return f"{count:,} change{'' if count == 1 else 's'}"
