"""Every figure by which `portfolio.py` chooses its methods and shares out the work. They affect speed alone.

They were set on the families of `benchmarks/families.py`, with q equal, nearly equal and falling, and on published
multiple knapsacks. Work is in the clock's units, of which a `SECOND` takes about a second.
"""

from typing import NamedTuple

from schedcli.model.clock import SECOND


class Turns(NamedTuple):
    """A method's place in the queue: see `turns.Task`."""

    share: float
    wait: float = 0.0
    """Until its first turn, in seconds of the work of a method whose share is 1."""

    @property
    def due(self) -> float:
        return self.wait * SECOND


class ChainTuning(NamedTuple):
    # What kind of instance it is.
    nearly_equal: float = 0.025
    """Periods whose q differ by less than this part are hard for the chain bound to tell apart."""
    few: float = 4
    """Up to this many items a period, a period is hard to fill exactly, and patterns are the best guide."""
    few_if_level: float = 6
    """The same where q is equal, since the beam is then no help."""
    most_for_patterns: float = 12
    """With more items a period than this, branch and price does not run."""
    small: int = 64
    """Up to this many items x periods, the beam settles most instances at once, whatever their q."""

    # The beam. Where q falls it has a share of 1, and goes first.
    beam_if_one_q: Turns = Turns(0.05, 0.2)
    beam_if_level: Turns = Turns(0.3, 0.2)
    beam_if_crowded: Turns = Turns(1)
    beam_wait_a_choice: float = 100
    beam_wait_most_items: int = 200
    """In those three cases it waits this much more work for each item and period, counting at most so many items."""
    head_start: float = 0.03 * SECOND
    """In place of any wait, the work that the beam may do on a small instance before the others begin."""

    # The other methods.
    rounding: Turns = Turns(0.5, 0.1)
    knapsack: Turns = Turns(1, 0.02)
    merging: Turns = Turns(1)
    patterns_if_crowded: Turns = Turns(1, 0.05)
    patterns_if_level: Turns = Turns(0.3, 0.1)
    patterns: Turns = Turns(0.1, 1)

    # When to give up.
    sharings: int = 30
    """Tries at sharing out the best set for merged periods."""
    in_vain: float = 0.5 * SECOND
    """The work that is spent while the best assignment gives no plan that is worth as much."""


TUNING = ChainTuning()
