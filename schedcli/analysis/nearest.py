"""The moves that a change to a project brings about, apart from those in which two searches differ by chance."""

from contextlib import suppress
from typing import NamedTuple

from schedcli.analysis.intervals import optimum
from schedcli.analysis.moves import Move, differences, moves, places
from schedcli.analysis.sharing import Solves, plan_for, proved
from schedcli.model.checker import Plan, score
from schedcli.model.clock import Clock, OutOfTime
from schedcli.model.result import Result, SolverError, scheduled
from schedcli.solvers.general.heuristics.repair import fewest_moves

SEARCHING = 0.85
"""The part of a question's time that goes to its solves. The rest is for finding the moves that matter."""
FEW = 12
"""With no time to look for fewer, up to so many moves between schedules that are not proved best are still given."""
_SHARES = 3
"""Some comparisons take far longer than others, so one may use the time of so many."""


class Nearest(NamedTuple):
    result: Result | None
    """With the schedule that the moves lead to, unless the one that it had is worth more."""
    moves: tuple[Move, ...] = ()
    known: bool = True
    """False if there was no time to tell the moves that matter from the rest, so that none is given."""


def nearest(base: Result | None, other: Result | None, solves: Solves, clock: Clock, waiting: int) -> Nearest:
    """The fewest moves that were found to turn the schedule of `base` into one that is as good as that of `other`.

    If `base` is not proved best, luck alone could give another search as much more as its gap. So a schedule that
    falls short of `other` by no more than that counts as equally good.

    `waiting` is the number of comparisons that still have to share the clock, this one included.
    """
    known, differing = optimum(base), moves(base, other)
    if base is None or known is None or other is None or other.objective is None or not differing:
        return Nearest(other)
    with solves.share(clock, min(1, _SHARES / waiting), "the moves that matter") as part, suppress(OutOfTime):
        start, luck = plan_for(other.project, base), known.most - known.least
        plan = fewest_moves(other.project, other.rules, start, other.plan, luck, part)
        return Nearest(other, differing) if plan is other.plan else _by_way_of(plan, base, other)
    if len(differing) <= FEW or (proved(base) and proved(other)):
        return Nearest(other, differing)
    return Nearest(other, known=False)


def _by_way_of(plan: Plan, base: Result, other: Result) -> Nearest:
    project, scored = other.project, score(other.project, other.rules, plan)
    if scored.violations:
        raise SolverError(f"putting activities back broke a rule: {scored.violations[0].message}")
    if scored.objective >= (other.objective or 0):
        other = scheduled(project, other.rules, other.method, plan, other.bound, notes=other.notes)
    return Nearest(other, differences([base.project, project], places(base.project, base.plan), places(project, plan)))
