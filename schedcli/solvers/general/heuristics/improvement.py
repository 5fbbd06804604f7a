"""Passes of the beam that better a schedule: over all periods, and over a few at a time."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from schedcli.solvers.common.arrays import Flags, Indices
from schedcli.solvers.general.heuristics.decisions import Open, decide
from schedcli.solvers.general.heuristics.rolling import Style, roll
from schedcli.solvers.general.incumbent import Incumbent
from schedcli.solvers.general.instance import Instance, Schedule
from schedcli.solvers.general.lagrangian import Priced
from schedcli.solvers.general.newton import Balance

WIDEST = 20_000
"""A beam that has had to grow wider than this is given up."""


@dataclass(frozen=True)
class ImprovementTuning:
    """These affect only what the beam finds. Except where it is said, what they were set on is not recorded."""

    small: int = 300
    """A project of up to this many activities has a wider and cooler beam, and fewer passes in a cycle."""
    width: int = 150
    width_if_small: int = 450
    heat: float = 3
    heat_if_small: float = 1.5
    """Times the temperature at which schedules become scarce."""
    spans_if_small: int = 4
    longest_span: int = 5

    many_totals: int = 100
    warm_width: int = 50
    """Set on a defence programme with 191 totals, where a warm pass is within 1% of the bound and a cold one fails."""
    warm_heats: tuple[float, ...] = (3, 10)
    warm_stride: int = 4
    warm_ease: float = 3
    cold_ease: float = 1.5

    near_a_period: int = 4_000
    most_near: int = 60_000
    """How many choices of least doubt the passes draw from."""
    open_a_period: int = 300
    open_a_period_in_span: int = 100
    most_open: int = 6_000
    """How many of them one pass opens."""
    most_uses: int = 1_500_000
    """The most options times totals in one pass."""
    members: int = 10
    options: int = 60
    """The most of each in one decision."""

    # The chance of each kind of pass.
    from_relaxation: float = 0.3
    span_with_unfunded: float = 0.3
    lumps_first: float = 0.6
    funding_first: float = 0.25
    wild_heat: float = 0.3

    # The deviations of the logarithms of random factors.
    heat_noise: float = 0.4
    wild_heat_noise: float = 1
    ease_noise: float = 0.5
    doubt_noise: float = 0.3
    log_ease: float = 0.5
    """The mean of the logarithm of `Style.ease`."""


TUNING = ImprovementTuning()


class Improver:
    """Each pass opens the choices of least reduced cost, give or take some noise, and lets the beam decide them."""

    def __init__(self, best: Incumbent, guide: Priced, critical: Balance, rng: np.random.Generator) -> None:
        self.best, self.guide, self.prices, self.rng = best, guide, critical.prices, rng
        self.guidance = guide, critical
        """What another process needs, to run a beam of its own."""
        instance = best.instance
        self.small = len(instance.live) <= TUNING.small
        self.width = TUNING.width_if_small if self.small else TUNING.width
        self.temperature = (TUNING.heat_if_small if self.small else TUNING.heat) * critical.temperature
        self.cycles = 0
        self.work = 0.0
        """In about microseconds."""
        self.relaxed = _keeping_links(instance, guide.start)
        self.busy = int(instance.last.max()) + 1
        """How many periods there are until the last in which anything may start."""
        gains = instance.gains(np.arange(len(guide.net)))
        charge = np.subtract(gains, guide.net, out=np.zeros(gains.shape), where=np.isfinite(guide.net))
        size = np.abs(charge).max(axis=1) + critical.temperature
        self.doubt = guide.loss / np.sqrt(size)[:, None]
        """Reduced costs, less for large activities: one of those can make room for another."""
        self.near = np.flatnonzero(np.isfinite(self.doubt))
        """The choices of least doubt, as places in `doubt` read row by row."""
        if len(self.near) > (most := min(instance.never * TUNING.near_a_period, TUNING.most_near)):
            self.near = self.near[np.argpartition(self.doubt.ravel()[self.near], most)[:most]]

    def cycle(self) -> Iterator[None]:
        """One pass over all periods, then about one for each period. If none gains, the next cycle's beam is wider."""
        before = self.best.value
        self.cycles += 1
        if self.cycles == 1:
            yield from self._first_passes()
        else:
            self._whole_pass()
            yield
        yield from self._span_passes()
        if self.best.value == before:
            self.width *= 2

    def _whole_pass(self) -> None:
        """Over all periods, around the best schedule or now and then around the relaxation's choices."""
        never, base = self.best.instance.never, self.best.schedule
        if base is None or self.rng.random() < TUNING.from_relaxation:
            base = self.relaxed
        all_at_once = self.small and self.cycles == 2
        self._pass(base, np.ones(never + 1, bool), self._style((never,) if all_at_once else (1, 2, never)))

    def _span_passes(self) -> Iterator[None]:
        """Passes that each move work within a few periods in a row, and sometimes in and out of the plan."""
        best, rng, never = self.best, self.rng, self.best.instance.never
        if best.schedule is None or never <= 2:
            return
        for _ in range(min(self.busy, TUNING.spans_if_small if self.small else never)):
            length = int(rng.integers(2, min(TUNING.longest_span, never) + 1))
            first = int(rng.integers(self.busy + 2 - min(length, self.busy + 1)))
            span = np.zeros(never + 1, bool)
            span[first : first + length] = True
            if rng.random() < TUNING.span_with_unfunded or first + length > self.busy:
                span[never] = True
            self._pass(best.schedule, span, self._style((1, 2, never)))
            yield

    def _first_passes(self) -> Iterator[None]:
        """Passes from the relaxation's choices, until one succeeds. Each is warmer, and leaves them more slack.

        Many totals can seldom all be filled tightly, so with those the first pass is a warm one already.
        """
        everything = np.ones(self.best.instance.never + 1, bool)
        cold = Style(self.width, self.temperature, stride=1, ease=TUNING.cold_ease)
        styles = [
            Style(TUNING.warm_width, heat * self.temperature, TUNING.warm_stride, TUNING.warm_ease)
            for heat in TUNING.warm_heats
        ]
        if len(self.best.instance.limit) <= TUNING.many_totals:
            styles.insert(0, cold)
        for style in styles:
            if self._pass(self.relaxed, everything, style):
                self.temperature = style.temperature
                break
            yield
        yield

    def _style(self, strides: tuple[int, ...]) -> Style:
        """A random style, with one of these strides."""
        rng = self.rng
        heat_noise = TUNING.wild_heat_noise if rng.random() < TUNING.wild_heat else TUNING.heat_noise
        return Style(
            width=min(self.width, TUNING.most_uses // len(self.best.instance.limit)),
            temperature=rng.lognormal(0, heat_noise) * self.temperature,
            ease=rng.lognormal(TUNING.log_ease, TUNING.ease_noise),
            stride=int(rng.choice(strides)),
            lumps_first=rng.random() < TUNING.lumps_first,
            funding_first=rng.random() < TUNING.funding_first,
        )

    def _pass(self, base: Schedule, span: Flags, style: Style) -> bool:
        """Decide afresh the choices in `span`, which flags some starts. Returns whether it found a better schedule."""
        best, instance = self.best, self.best.instance
        a_period = TUNING.open_a_period if span.all() else TUNING.open_a_period_in_span
        count = min(int(span.sum()) * a_period, TUNING.most_open, TUNING.most_uses // len(instance.limit) // 2)
        offered = self._open(base, span, count)
        decisions = decide(instance, base, offered, self.guide.net, TUNING.members, TUNING.options)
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
        ways_back = moved * (never + 1) + guide.start[moved]  # to the relaxation's choices
        activity, start = np.divmod(np.union1d(self.near, ways_back), never + 1)
        free = span[start] & span[base.start[activity]] & (start != base.start[activity])
        free &= ~np.isin(activity, list(base.shared))
        activity, start = activity[free], start[free]
        noise = self.rng.lognormal(0, TUNING.doubt_noise, len(base.start))[guide.tree[activity]]
        order = np.argsort((self.doubt[activity, start] + 1e-9 * self.rng.random(len(start))) * noise)[:count]
        offered: Open = {}
        for i, k, now in zip(*(a[order].tolist() for a in (activity, start, base.start[activity])), strict=True):
            offered.setdefault(i, [now]).append(k)
        return offered


def _keeping_links(instance: Instance, wanted: Indices) -> Schedule:
    """These starts, with followers put off and rivals dropped until the links that the forest left out hold too."""
    start = wanted.tolist()
    never = instance.never
    for group in instance.groups:
        for i in [i for i in group if start[i] < never][1:]:
            start[i] = never
    for block in instance.blocks:
        k = max(max([start[i], *(start[other] + gap for other, gap in instance.needs.get(i, ()))]) for i in block)
        for i in block:
            start[i] = k if k <= instance.last[i] else never
    return Schedule(np.array(start, np.intp))
