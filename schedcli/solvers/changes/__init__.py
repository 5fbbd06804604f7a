"""Good schedules close to a baseline, for every small number of changes at once. A heuristic: it proves nothing.

Under a cap on changes the linear relaxation is weak, since it fills each budget with fractions of changes, and branch
and bound is slow to find even one schedule. This search gives it a start, and tells which caps are worth solving.
"""

from collections.abc import Iterator
from contextlib import suppress

from schedcli.model.clock import Clock, OutOfTime
from schedcli.model.numbers import Number
from schedcli.model.project import Project
from schedcli.model.rules.changes import Baseline
from schedcli.model.work import Plan
from schedcli.solvers.changes.beam import Beam
from schedcli.solvers.changes.options import Relaxation, options_of, size
from schedcli.solvers.general.problem import state

LARGEST = 50_000_000
"""The most coefficients, zeros included, that are looked at."""
MOST_CHANGES = 300
LEVELS, SWEEPS = 240, 10
"""The work allowed: this many steps up in all, in at most this many sweeps."""
_PAST, _WINDOW = 3, 14
"""A sweep goes this many changes past the answer. After the first, it begins at most this many below its end."""


def near(project: Project, baseline: Baseline, clock: Clock, target: Number | float, cap: int) -> Iterator[Plan]:
    """The best plan found for each number of changes, until they reach the `target` objective or number `cap`.

    Past the cap it goes on only while it has no plan. The caller must check each plan.
    """
    problem, scaled = state(project, project.rules()), project.scaled
    if size(problem) > LARGEST or (options := options_of(problem, baseline)) is None:
        return
    wanted, beam = float(target * scaled.effect_scale * scaled.q_scale) - options.value, None
    with suppress(OutOfTime):
        relaxation = Relaxation(options, clock)
        if (top := relaxation.changes_for(wanted, cap)) is None:
            return
        prices = relaxation.prices(top)
        options = options.shortlist(prices)
        beam, furthest, levels = Beam(options), min(MOST_CHANGES, 3 * top + 12), 0
        for sweep in range(SWEEPS):
            beam.aim(prices, sweep)
            level = low = max(0, min(beam.best, default=0) - _PAST, top - _WINDOW) if sweep else 0
            while level < min(furthest, _enough(beam, wanted, cap) + _PAST) and beam.add_one(level):
                clock.check()
                level += 1
            top, levels = level, levels + level - low
            for level in range(top, max(1, top - _WINDOW), -1):
                beam.undo_one(level)
            if levels > LEVELS:
                break
            if not sweep:
                prices = relaxation.prices(top)
    yield from (options.plan(chosen) for _, chosen in (beam.best.values() if beam else ()))


def _enough(beam: Beam, wanted: float, cap: int) -> int:
    """The fewest changes that are known to answer the question."""
    reaching = min((level for level, (gain, _) in beam.best.items() if gain >= wanted), default=MOST_CHANGES)
    return min(reaching, max(cap, min(beam.best, default=MOST_CHANGES)))
