"""How deep each enumeration goes. Each proves a lower bound than the last, and tells what the next would take."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from schedcli.solvers.general.exact.enumeration import enumerate_above
from schedcli.solvers.general.incumbent import Incumbent
from schedcli.solvers.general.lagrangian import Priced


@dataclass(frozen=True)
class DeepeningTuning:
    """Work is in the clock's units. These affect speed alone; what they were set on is not recorded."""

    allowance: float = 12_000_000
    """The work for all the enumerations."""
    quick: float = 120_000
    """The work for a first try at the whole gap."""
    probes: tuple[tuple[float, float], ...] = ((0.25, 480_000), (0.4, 960_000))
    """If that fails, two shallow ones show how the work grows. Each has a part of the gap, and its work."""
    least_growth: float = 1.5
    """The last enumeration is taken to have been at least this many times the work of the one before."""
    leap: float = 30
    """The whole gap is tried once it should take less than this many times the last work, and twice what is left."""
    stride: float = 6
    """Until then, each is aimed to take this many times the last, so long as that is under a third of what is left."""


TUNING = DeepeningTuning()


class Sounding(NamedTuple):
    """An enumeration's depth, and the work that it took or may take."""

    depth: float
    work: float


class Deepening:
    """A depth is how far below the Lagrangian bound an enumeration looks."""

    def __init__(self, best: Incumbent, priced: Priced) -> None:
        self.best, self.priced = best, priced
        self.spent = 0.0
        self.done: list[Sounding] = []
        """Those that have run to their end."""
        self.hopeful = not best.instance.has_shares

    def plan(self) -> Sounding | None:
        """The next enumeration; None if no more are worth trying."""
        best = self.best
        if not self.hopeful or best.value is None or best.settled:
            return None
        value = float(best.value)
        allowed_gap = min(best.clock.gap, 0.5) * 0.999  # a little less, so that rounding cannot leave it just open
        whole = float(self.priced.bound) - value - abs(value) * allowed_gap
        if not self.spent:
            return Sounding(whole, TUNING.quick)
        if len(self.done) < len(TUNING.probes):
            part, work = TUNING.probes[len(self.done)]
            return Sounding(min(whole, whole * part), work)
        return self._extrapolated(whole)

    def _extrapolated(self, whole: float) -> Sounding | None:
        """Work is taken to grow exponentially with depth, at the rate between the last two enumerations."""
        before, last = self.done[-2:]
        left = TUNING.allowance - self.spent
        rate = math.log(max(last.work / before.work, TUNING.least_growth)) / max(
            last.depth - before.depth, 1e-9 * whole
        )
        affordable = min(TUNING.leap, max(left, 1) / last.work * 2)
        if rate * (whole - last.depth) < math.log(affordable):
            return Sounding(whole, left)
        if TUNING.stride * last.work < left / 3:
            return Sounding(min(whole, last.depth + math.log(TUNING.stride) / rate), left / 2)
        return None

    def run(self, depth: float, allowance: float) -> None:
        """Enumerate to this depth. Only the first try may run out of work without ending the deepening."""
        first_try = not self.spent
        work = enumerate_above(self.best, self.priced, float(self.priced.bound) - depth, allowance)
        self.hopeful = work is not None or first_try
        self.spent += allowance if work is None else work
        if work is not None:
            self.done.append(Sounding(depth, work))
