"""How deep each enumeration goes. Each proves a lower bound than the last, and tells what the next would take."""

import math

from schedcli.solvers.general.exact.enumeration import enumerate_above
from schedcli.solvers.general.incumbent import Incumbent
from schedcli.solvers.general.lagrangian import Priced

QUICK = 120_000
"""The work for a first try at the whole gap."""

ALLOWANCE = 12_000_000
"""The work for all of them."""


class Deepening:
    """A depth is how far below the Lagrangian bound an enumeration looks."""

    def __init__(self, best: Incumbent, priced: Priced) -> None:
        self.best, self.priced, self.spent = best, priced, 0.0
        self.done: list[tuple[float, float]] = []
        """The depth and the work of each that has run to its end."""
        self.hopeful = not best.instance.has_shares

    def plan(self) -> tuple[float, float] | None:
        """The next depth, and the work that it may take; None if no more are worth trying."""
        best, left = self.best, ALLOWANCE - self.spent
        if not self.hopeful or best.value is None or best.settled:
            return None
        value, gap = float(best.value), min(best.clock.gap, 0.5) * 0.999
        whole = float(self.priced.bound) - value - abs(value) * gap
        if not self.spent:
            return whole, QUICK
        if len(self.done) < 2:
            return min(whole, whole * (0.25 + 0.15 * len(self.done))), 4 * QUICK * (1 + len(self.done))
        (near, quick), (far, slow) = self.done[-2:]
        growth = math.log(max(slow / quick, 1.5)) / max(far - near, 1e-9 * whole)
        if growth * (whole - far) < math.log(min(30, max(left, 1) / slow * 2)):
            return whole, left
        return (min(whole, far + math.log(6) / growth), left / 2) if 6 * slow < left / 3 else None

    def run(self, depth: float, allowance: float) -> None:
        work = enumerate_above(self.best, self.priced, float(self.priced.bound) - depth, allowance)
        self.hopeful = work is not None or not self.spent
        self.spent += allowance if work is None else work
        if work is not None:
            self.done.append((depth, work))
