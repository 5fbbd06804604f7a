"""The solves behind `why`: the best schedule, and the best with each choice for one activity."""

import math
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Final, Literal

from schedcli.analysis.forcing import Forcing
from schedcli.analysis.intervals import Interval, optimum
from schedcli.analysis.moves import moves
from schedcli.analysis.nearest import Nearest, few_moves_from, left_for_solves, nearest
from schedcli.analysis.sharing import Solves, doubt, plan_for, proved, with_better, with_bound, with_plan
from schedcli.analysis.sketch import ROUGH_GAP, sketch
from schedcli.model.clock import Clock, OutOfTime
from schedcli.model.project import Activity, Project
from schedcli.model.result import Result, unscheduled
from schedcli.solvers.general.heuristics.repair import repair

FREE: Final = "free"
Turn = int | Literal["free"] | None
"""A choice, by `Forcing.k`, or the project with nothing forced."""

BEST_FIRST, REPAIRING = 0.3, 0.75
"""The part of the time for the best schedule's first turn, and then the most of what is left for the repairs."""
LARGE = Fraction(3, 100)
"""A few moves seldom make good room for an activity that takes more than this part of the largest budget."""


class Choices:
    """Searches that are cut short differ mostly by luck, which would drown what a choice itself costs.

    So each choice starts from the best schedule, and whatever luck it has is passed back to that schedule.
    """

    def __init__(self, project: Project, forcings: Sequence[Forcing], solves: Solves, clock: Clock) -> None:
        clock = clock.part(clock.remaining, quiet=False)
        self._solves, self._clock = solves, clock
        self.possible = {forcing.k: forcing for forcing in forcings if not forcing.own_obstacle()}
        self.results: dict[int | None, Result] = {}
        self.nearest: dict[int | None, Nearest] = {}
        """For each choice that has a result, and that the best schedule does not make."""
        with solves.turn(FREE, clock, BEST_FIRST * clock.remaining, "the best schedule") as part:
            self.best = solves.solve(project, part)
        self._made = self._made_by(self.best)
        """The choices that the best schedule makes."""
        started = clock.now
        if not proved(self.best) and not _is_large(forcings[0].activity, project):
            self._repair_each(clock)
        # If the best schedule is bettered, every repair must be made again.
        repairs = (clock.now - started) / max(clock.remaining, 1e-9)
        share = left_for_solves(2 * len(self._others()), solves, clock) - repairs
        with solves.share(clock, max(0, share)) as searching:
            if not searching.expired:
                self._search_each(searching)
        self._repair_each(clock)
        self._find_moves()

    def _made_by(self, result: Result) -> set[int | None]:
        return {k for k, forcing in self.possible.items() if forcing.made_by(result)}

    def _others(self) -> list[int | None]:
        return [k for k in self.possible if k not in self._made]

    def _repair_each(self, clock: Clock) -> None:
        """Those choices for which no schedule is known yet."""
        if not (others := [k for k in self._others() if doubt(self.results.get(k), clock) == math.inf]):
            return
        with self._solves.share(clock, REPAIRING) as repairing:
            for turn, k in enumerate(others, 1):
                if repairing.expired or (known := optimum(self.best)) is None:
                    break
                repairing.report(task=f"{self.possible[k].label}, {turn} of {len(others)}")
                with suppress(OutOfTime):
                    self._repair(k, known, repairing)

    def _repair(self, k: int | None, known: Interval, clock: Clock) -> None:
        best = self.best
        result = self._from_best(k)
        start = plan_for(result.project, best)
        wanted = known.least - known.width
        plan = few = few_moves_from(result.project, start, wanted, clock).plan
        if plan is None:  # it takes more moves or other shares, or the project is very large
            plan = repair(result.project, result.rules, start, clock)
        result = result if plan is None else with_plan(result, plan)
        self._learn(k, result)
        if few is not None and self.best is best and (result.value or 0) >= wanted:
            self.nearest[k] = Nearest(result, moves(best, result))

    def _search_each(self, clock: Clock) -> None:
        rough = {k: forcing.label for k, forcing in self.possible.items() if self._doubt(k) > ROUGH_GAP}
        for k, result in sketch(self._solves, rough, lambda k: self.possible[k].forced(), clock).items():
            self._learn(k, with_better(result, self.results.get(k, result)))
        labels: dict[Turn, str] = {k: forcing.label for k, forcing in self.possible.items()}
        labels[FREE] = "the best schedule"
        for turn, part in self._solves.turns(labels, self._doubt, clock):
            if turn == FREE:
                self._promote(self._solves.solve(self.best.project, part, self.best))
            else:
                result = self._solves.solve(self.possible[turn].forced(), part, self.results.get(turn), self.best)
                self._learn(turn, result)

    def _doubt(self, turn: Turn) -> float:
        """A choice needs no search once its gap is about that of the best schedule, which blurs its loss as much."""
        own = doubt(self.best, self._clock)
        if turn == FREE:
            return own
        if self.best.status == "infeasible" or turn in self._made:
            return 0
        theirs = doubt(self.results.get(turn), self._clock)
        return 0 if optimum(self.best) and theirs <= 2 * own else theirs

    def _from_best(self, k: int | None) -> Result:
        """What is known of a choice, with the best schedule if that makes it, and in any case with its bound."""
        known = self.results.get(k) or unscheduled(self.possible[k].forced(), self.best.rules, "solve", "unknown", ())
        known = with_bound(known, self.best.value_bound)
        return with_better(known, self.best) if k in self._made else known

    def _learn(self, k: int | None, result: Result) -> None:
        """A forced schedule keeps every rule, so it may better a free search that was cut short."""
        if k in self.results and self.results[k].plan != result.plan:
            self.nearest.pop(k, None)
        self.results[k] = with_bound(result, self.best.value_bound)
        if result.value is not None and (self.best.value is None or result.value > self.best.value):
            self._promote(with_better(self.best, result))

    def _promote(self, best: Result) -> None:
        """The schedule that it replaces is still one for the choice that it made."""
        if best.plan != self.best.plan:
            self.nearest.clear()
        made = self._made_by(best)
        self.results |= {k: self._from_best(k) for k in self.possible if k in self._made and k not in made}
        self.best, self._made = best, made
        self.results = {k: with_bound(result, best.value_bound) for k, result in self.results.items()}

    def _find_moves(self) -> None:
        """Putting activities back can give a better schedule than the best. Then the moves are found again, from it."""
        while waiting := [k for k in self._others() if k in self.results and k not in self.nearest]:
            best = self.best
            k = waiting[0]
            found = nearest(best, self.results[k], self._solves, self._clock, len(waiting))
            self._learn(k, found.result or self.results[k])
            if self.best.plan == best.plan:
                self.nearest[k] = found


def _is_large(activity: Activity, project: Project) -> bool:
    largest = [max(budgets) for budgets in zip(*(period.budget for period in project.periods), strict=True)]
    return any(cost > LARGE * most for costs in activity.costs for cost, most in zip(costs, largest, strict=True))
