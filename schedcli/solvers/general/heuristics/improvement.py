"""Passes of the beam that better a schedule: over all periods, and over a few at a time."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from schedcli.solvers.common.arrays import Flags, Indices
from schedcli.solvers.general.heuristics.decisions import Open, decide
from schedcli.solvers.general.heuristics.rolling import Style, roll
from schedcli.solvers.general.incumbent import Incumbent
from schedcli.solvers.general.instance import Instance, Schedule
from schedcli.solvers.general.lagrangian import Priced
from schedcli.solvers.general.newton import Balance

NARROWEST, WIDEST = 150, 20_000
WARM_WIDTH, MANY_TOTALS = 50, 100
"""Set on a defence programme with 191 totals, where a warm pass is within 1% of the bound and a cold one fails."""
MOST_USES = 1_500_000
"""The most options times totals in one pass."""

MEMBERS, OPTIONS = 10, 60
"""The most of each in one decision."""


class Improver:
    """Each pass opens the choices of least reduced cost, give or take some noise, and lets the beam decide them."""

    def __init__(self, best: Incumbent, guide: Priced, critical: Balance, rng: np.random.Generator) -> None:
        self.best, self.guide, self.prices, self.rng = best, guide, critical.prices, rng
        instance, possible = best.instance, np.isfinite(guide.net)
        self.small = len(instance.live) <= 300
        self.width = 3 * NARROWEST if self.small else NARROWEST
        self.temperature = (1.5 if self.small else 3) * critical.temperature
        self.cycles, self.work = 0, 0.0
        """The work is in about microseconds."""
        self.relaxed = _keeping_links(instance, guide.start)
        self.busy = int(instance.last.max()) + 1
        """How many periods there are until the last in which anything may start."""
        charge = np.subtract(instance.gains(np.arange(len(possible))), guide.net, out=0.0 * possible, where=possible)
        size = np.abs(charge).max(axis=1) + critical.temperature
        self.doubt = guide.loss / np.sqrt(size)[:, None]
        """Reduced costs, less for large activities: one of those can make room for another."""
        self.near = np.flatnonzero(np.isfinite(self.doubt))
        if len(self.near) > (most := min(instance.never * 4_000, 60_000)):
            self.near = self.near[np.argpartition(self.doubt.ravel()[self.near], most)[:most]]

    def cycle(self) -> Iterator[None]:
        """One pass over all periods, then about one for each period. If none gains, the next cycle's beam is wider."""
        best, rng, never = self.best, self.rng, self.best.instance.never
        before, fresh, everything = best.value, self.cycles == 0, np.ones(never + 1, bool)
        self.cycles += 1
        if fresh:
            yield from self._first_passes()
        else:
            base = self.relaxed if best.schedule is None or rng.random() < 0.3 else best.schedule
            self._pass(base, everything, self._style((1, 2, never) if self.cycles > 2 or not self.small else (never,)))
            yield
        for _ in range(min(self.busy, 4 if self.small else never) if best.schedule is not None and never > 2 else 0):
            count = int(rng.integers(2, min(5, never) + 1))
            first = int(rng.integers(self.busy + 2 - min(count, self.busy + 1)))
            span = np.zeros(never + 1, bool)
            span[first : first + count] = True
            span[-1] |= rng.random() < 0.3 or first + count > self.busy
            self._pass(best.schedule or self.relaxed, span, self._style((1, 2, never)))
            yield
        if best.value == before:
            self.width *= 2

    def _first_passes(self) -> Iterator[None]:
        """Passes from the relaxation's choices, until one succeeds. Each is warmer, and leaves them more slack.

        Many totals can seldom all be filled tightly, so with those the first pass is a warm one already.
        """
        everything = np.ones(self.best.instance.never + 1, bool)
        cold = Style(self.width, self.temperature, 1, 1.5, False, False)
        warm = [Style(WARM_WIDTH, heat * self.temperature, 4, 3, False, False) for heat in (3, 10)]
        for style in warm if len(self.best.instance.limit) > MANY_TOTALS else [cold, *warm]:
            if self._pass(self.relaxed, everything, style):
                self.temperature = style.temperature
                break
            yield
        yield

    def _style(self, strides: tuple[int, ...]) -> Style:
        rng, width = self.rng, min(self.width, MOST_USES // len(self.best.instance.limit))
        heat, ease = rng.lognormal(0, 1 if rng.random() < 0.3 else 0.4), rng.lognormal(0.5, 0.5)
        return Style(
            width, heat * self.temperature, int(rng.choice(strides)), ease, rng.random() < 0.6, rng.random() < 0.25
        )

    def _pass(self, base: Schedule, span: Flags, style: Style) -> bool:
        """Returns whether it found a better schedule."""
        best, instance = self.best, self.best.instance
        choices = min(int(span.sum()) * (300 if span.all() else 100), 6_000, MOST_USES // len(instance.limit) // 2)
        decisions = decide(instance, base, self._open(base, span, choices), self.guide.net, MEMBERS, OPTIONS)
        self.work += 2_000
        best.clock.spend(1_000 + len(self.near) / 20 + len(base.start))
        if decisions is None:
            return False
        best.clock.spend(4 * len(decisions.choices) + decisions.options.uses.size / 30)
        self.work += len(decisions.options.firsts) * (300 + style.width * (0.2 + len(decisions.rows) / 100))
        floor = -np.inf if best.value is None else float(best.value) - decisions.value + instance.step / 2
        with suppress(np.linalg.LinAlgError):  # totals too unlike in size for floating point
            chosen = roll(decisions, self.prices[decisions.rows], style, floor, self.rng, best.clock)
            return best.offer(None if chosen is None else decisions.schedule(chosen))
        return False

    def _open(self, base: Schedule, span: Flags, count: int) -> Open:
        """The choices in `span` of least doubt, for the activities that are in it now."""
        never, guide = self.best.instance.never, self.guide
        moved = np.flatnonzero(base.start != guide.start)
        activity, start = np.divmod(np.union1d(self.near, moved * (never + 1) + guide.start[moved]), never + 1)
        free = span[start] & span[base.start[activity]] & (start != base.start[activity])
        free &= ~np.isin(activity, list(base.shared))
        activity, start = activity[free], start[free]
        noise = self.rng.lognormal(0, 0.3, len(base.start))[guide.tree[activity]]
        order = np.argsort((self.doubt[activity, start] + 1e-9 * self.rng.random(len(start))) * noise)[:count]
        offered: Open = {}
        for i, k, now in zip(*(a[order].tolist() for a in (activity, start, base.start[activity])), strict=True):
            offered.setdefault(i, [now]).append(k)
        return offered


def _keeping_links(instance: Instance, wanted: Indices) -> Schedule:
    """These starts, with followers put off and rivals dropped until the links that the forest left out hold too."""
    start, never = wanted.tolist(), instance.never
    for group in instance.groups:
        for i in [i for i in group if start[i] < never][1:]:
            start[i] = never
    for block in instance.blocks:
        k = max(max([start[i], *(start[other] + gap for other, gap in instance.needs.get(i, ()))]) for i in block)
        for i in block:
            start[i] = k if k <= instance.last[i] else never
    return Schedule(np.array(start, np.intp))
