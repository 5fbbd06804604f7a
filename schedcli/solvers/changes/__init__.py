"""Schedules and bounds close to a baseline, for every small cap on changes at once.

Under such a cap the linear relaxation is weak, since it fills each budget with fractions of changes, and branch and
bound is slow to find even one schedule. This gives it a start, and often a bound that makes it needless.
It works from the totals of the general search, and from what each change adds to them, which may have either sign.
Those totals are only a relaxation of the funds. So the tree's bounds hold, but the beam stands aside, and the kernel
search adds the funds' flow.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from schedcli.model.clock import Clock, OutOfTime
from schedcli.model.numbers import Number
from schedcli.model.project import Project
from schedcli.model.rules.changes import Baseline
from schedcli.model.work import Plan
from schedcli.solvers.changes.beam import ChangeBeam
from schedcli.solvers.changes.options import Multipliers, options_of
from schedcli.solvers.changes.relaxation import ChangeRelaxation
from schedcli.solvers.changes.tree import CutTree, suits
from schedcli.solvers.changes.tuning import TUNING
from schedcli.solvers.common.outcome import Outcome
from schedcli.solvers.general.instance import state
from schedcli.solvers.general.routes import FEWEST_FOR_CORE, LUMPY, lumpiness


class Nearby:
    """Targets and bounds are values, as in `Outcome`. The caller must check every plan that this gives."""

    def __init__(self, project: Project, baseline: Baseline) -> None:
        self._unit = project.value_scale
        self._options = options_of(state(project, project.rules()), baseline)
        self._relaxation = None if self._options is None else ChangeRelaxation(self._options)
        self._whole = not (project.split or project.uses("divisible"))

    @cached_property
    def _tree(self) -> CutTree | None:
        """Patterns hardly tighten the bound where a few works hold much of the money, and span several budgets."""
        options = self._options
        if options is None or not self._whole or options.base.shared:
            return None
        instance = options.instance
        if len(instance.live) >= FEWEST_FOR_CORE and (instance.duration > 1).any() and lumpiness(instance) >= LUMPY:
            return None
        return CutTree(options) if suits(options) else None

    def estimate(self, target: Number | float, cap: int, clock: Clock) -> int:
        """Rather more changes than the relaxation needs to reach the target value, but at most the cap."""
        with suppress(OutOfTime):
            if self._options is not None and self._relaxation is not None:
                wanted = float(target * self._unit) - self._options.value
                return min(cap, 3 * (self._relaxation.changes_for(wanted, cap, clock) or cap) // 2)
        return cap

    def plans(self, target: Number | float, cap: int, clock: Clock) -> Iterator[Plan]:
        """The best plan found for each number of changes, until they reach the `target` value or number `cap`.

        Past the cap it goes on only while it has no plan.
        """
        if (options := self._options) is None or (relaxation := self._relaxation) is None or options.instance.funding:
            return
        wanted = float(target * self._unit) - options.value
        beam = None
        with suppress(OutOfTime):
            if (expected := relaxation.changes_for(wanted, cap, clock)) is not None:
                prices = relaxation.prices(expected, clock)
                beam = ChangeBeam(options.shortlist(prices))
                _sweep(beam, relaxation, prices, expected, _Goal(wanted, cap), clock)
        if beam is not None:
            yield from (beam.options.plan(chosen) for _, chosen in beam.best.values())

    def quickly(self, target: Number, cap: int, clock: Clock) -> Plan | None:
        """By one sweep up: the plan with the fewest changes that reaches the target, or else the best in the cap."""
        if (options := self._options) is None or self._relaxation is None:
            return None
        if (wanted := float(target * self._unit) - options.value) <= 0 and (options.room >= 0).all():
            return options.plan(np.zeros(0, np.intp))
        prices = self._relaxation.prices(cap, clock)
        options = options.shortlist(prices)
        beam = ChangeBeam(options)
        beam.aim(prices, 0)
        for level in range(cap):
            clock.spend(beam.work)
            clock.check()
            if not beam.add_one(level) or beam.best.get(level + 1, (-math.inf,))[0] >= wanted:
                break
        best = max(beam.best.values(), key=itemgetter(0), default=None)
        return None if best is None else options.plan(best[1])

    def improved(self, cap: int, start: Plan | None, value: Number | float, clock: Clock) -> Iterator[Plan]:
        """A quick search for plans within the cap that are worth more than `start`, which has this value."""
        if (options := self._options) is not None and self._relaxation is not None:
            taken = np.zeros(0, np.intp) if start is None else options.chosen_by(start)
            above = float(value * self._unit) - options.value
            with suppress(OutOfTime):
                yield from map(options.plan, self._relaxation.kernel_search(cap, taken, above, clock))

    def bound(self, cap: int, enough: Number | float, clock: Clock, nodes: int = 1) -> Outcome:
        """What so many `nodes` of work prove of the schedules within the cap. It stops at a bound below `enough`."""
        if clock.expired or self._tree is None:
            return Outcome()
        bound = self._tree.bound(cap, float(enough * self._unit), nodes, clock)
        known = Fraction(bound) / self._unit if math.isfinite(bound) else None
        return Outcome(bound=known, infeasible=bound == -math.inf)

    def better(self, cap: int, value: Number | float, clock: Clock) -> Plan | None:
        """After `bound`, a longer search for a plan within the cap that is worth more than this."""
        return None if self._tree is None else self._tree.core_plan(cap, float(value * self._unit), clock)


class _Goal(NamedTuple):
    """The gain that is wanted, and the cap on changes."""

    gain: float
    cap: int

    def changes(self, beam: ChangeBeam) -> int:
        """The fewest changes that are known to answer the question."""
        most = TUNING.most_changes
        reaching = min((level for level, (gain, _) in beam.best.items() if gain >= self.gain), default=most)
        return min(reaching, max(self.cap, min(beam.best, default=most)))


def _sweep(
    beam: ChangeBeam, relaxation: ChangeRelaxation, prices: Multipliers, expected: int, goal: _Goal, clock: Clock
) -> None:
    """Add changes until a little past the goal, undo some, and so on. `expected` is about how many it takes."""
    furthest = min(TUNING.most_changes, 3 * expected + 12)
    bottom = steps_up = 0
    for sweep in range(TUNING.sweeps):
        beam.aim(prices, sweep)
        top = bottom
        while top < min(furthest, goal.changes(beam) + TUNING.past) and beam.add_one(top):
            clock.spend(beam.work)
            clock.check()
            top += 1
        steps_up += top - bottom
        for level in range(top, max(1, top - TUNING.window), -1):
            beam.undo_one(level)
            clock.spend(beam.work / 4)
        if steps_up > TUNING.levels:
            return
        if sweep == 0:  # it is now known how many changes the prices should be for
            prices = relaxation.prices(top, clock)
        fewest_valid = min(beam.best, default=0)
        bottom = max(0, fewest_valid - TUNING.past, top - TUNING.window)
