"""The moves that a change to a project brings about, apart from those in which two searches differ by chance."""

import math
from contextlib import suppress
from fractions import Fraction
from itertools import chain, islice
from typing import NamedTuple

from schedcli.analysis.intervals import optimum
from schedcli.analysis.moves import Move, differences, moves, places
from schedcli.analysis.sharing import Solves, plan_for
from schedcli.model.checker import Plan, score
from schedcli.model.clock import Clock, OutOfTime, Pace
from schedcli.model.numbers import Number, magnitude
from schedcli.model.project import Project
from schedcli.model.result import Result, SolverError, scheduled
from schedcli.model.rules.changes import shares_of
from schedcli.solvers.changes import Nearby
from schedcli.solvers.common.outcome import Outcome
from schedcli.solvers.general.heuristics.repair import fewest_moves

SORTING_OUT = Pace(per_activity=7e-5)
"""To put back the needless moves between two schedules. To try a repair first takes as long again."""
_LEAST_KEPT, _MOST_KEPT = 0.05, 0.25
"""The part of a question's time that is kept for that."""
FEW = 12
"""So many moves are soon read. With no time to look for fewer, they are given as they were found."""
MANY = 100
"""More moves between the proved schedules of unlike budgets are too many to be a choice among ties."""
NEGLIGIBLE = Fraction(1, 10_000)
"""Between schedules that are not proved best, this part of the objective is not worth a move."""
_SHARES = 3
"""Some comparisons take far longer than others, so one may use the time of so many."""


class Nearest(NamedTuple):
    result: Result | None
    """With the schedule that the moves lead to, unless the one that it had is worth more."""
    moves: tuple[Move, ...] = ()
    known: bool = True
    """False if there was no time to tell the moves that matter from the rest, so that none is given."""


def left_for_solves(comparisons: int, solves: Solves, clock: Clock) -> float:
    """The part of the time that may go to the solves, if so many comparisons are to follow."""
    needed = comparisons * SORTING_OUT.seconds(solves.activities)
    if needed >= clock.remaining:  # too few of them could be made to be worth a solve
        return 1 - _LEAST_KEPT
    return 1 - min(_MOST_KEPT, max(_LEAST_KEPT, needed / clock.remaining))


def nearest(
    base: Result | None, other: Result | None, solves: Solves, clock: Clock, waiting: int, *, local: bool = True
) -> Nearest:
    """The fewest moves that were found to turn the schedule of `base` into one that is as good as that of `other`.

    If `base` is not proved best, luck alone could give another search as much more as its gap. So a schedule that
    falls short of `other` by no more than that counts as equally good. For a `local` change to the project, a repair
    of a few moves is tried too, and may fall short by the gap of `other` as well.

    `waiting` is the number of comparisons that still have to share the clock, this one included.
    """
    old = optimum(base)
    new = optimum(other)
    differing = moves(base, other)
    if base is None or other is None or old is None or new is None or not differing:
        return Nearest(other)
    exact = old.exact and new.exact
    project = other.project
    if exact and not local and len(differing) > MANY and old != new:
        return Nearest(other, differing)
    luck = old.width if base.project.goal == project.goal else 0
    floor = new.least if exact else new.least - luck - NEGLIGIBLE * magnitude(new.least)
    with solves.share(clock, min(1, _SHARES / waiting), "the moves that matter") as part, suppress(OutOfTime):
        start = plan_for(project, base)
        if local and not exact and len(differing) > FEW:
            repaired = few_moves_from(project, start, floor, part)
            if repaired.plan is not None and (repaired.value or 0) >= floor - new.width:
                return _by_way_of(repaired.plan, base, other)
        found = fewest_moves(project, other.rules, start, other.plan, floor, part)
        if found is not other.plan:
            return _by_way_of(found, base, other)
        part.check()
        return Nearest(other, differing)
    return Nearest(other, differing) if exact or len(differing) <= FEW else Nearest(other, known=False)


def few_moves_from(project: Project, plan: Plan, wanted: Number, clock: Clock) -> Outcome:
    """The schedule with the fewest moves from this plan that has the `wanted` value, or else the best with a `FEW`.

    It is a quick search, and may find none. Raises `OutOfTime`.
    """
    clock.check()
    nearby = Nearby(project, shares_of(plan))
    by_highs = islice(nearby.improved(FEW, None, -math.inf, clock), 1)  # better where many rows are broken at once
    for repaired in chain([nearby.quickly(wanted, FEW, clock)], by_highs):
        if repaired is not None and not (scored := score(project, project.rules(), repaired)).violations:
            return Outcome(repaired, scored.value)
    return Outcome()


def _by_way_of(plan: Plan, base: Result, other: Result) -> Nearest:
    project = other.project
    scored = score(other.project, other.rules, plan)
    if scored.violations:
        raise SolverError(f"putting activities back broke a rule: {scored.violations[0].message}")
    if scored.value >= (other.value or 0):
        other = scheduled(project, other.rules, other.method, plan, other.value_bound, notes=other.notes)
    return Nearest(other, differences([base.project, project], places(base.project, base.plan), places(project, plan)))
