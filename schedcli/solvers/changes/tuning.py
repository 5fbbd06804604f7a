"""The figures of the search for few changes. They affect what it finds and how fast, never whether a bound holds.

`benchmarks/replan.py` measures the search as a whole. What each figure was set on is not recorded.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class ChangeTuning:
    # The options.
    largest: int = 20_000_000
    """About the most coefficients, zeros included, that are looked at."""
    shortlist: int = 12_000
    """About how many coefficients the beam keeps."""

    # The beam.
    width: int = 20
    """The states kept for each count of broken rows, and there are three such counts."""
    candidates: int = 2_000
    """For each such count, how many states of best score are sorted into niches."""
    bins: int = 512
    """The cells of a row's table on either side of a slack of zero."""
    efforts: tuple[float, ...] = (0.1, 0.3, 0.03)
    """What one more change is taken to cost, as a part of a typical priced coefficient. Each sweep takes the next."""
    most_changes: int = 300
    levels: int = 150
    sweeps: int = 8
    """The work allowed: that many steps up in all, in at most this many sweeps."""
    past: int = 3
    window: int = 14
    """A sweep goes that many changes past the answer. After the first, it begins at most this many below its end."""

    # Kernel search.
    kernels: tuple[int, ...] = (100, 160, 240)
    kernel_nodes: int = 500
    """How many options each search adds to those of the best solution so far, and its work."""

    # Branch and cut.
    most_options: int = 15_000
    """With more, it does not run."""
    most_budgets: int = 40
    most_pairs: int = 8_000
    """So many of the tightest budgets get patterns, with at most this many patterns of two changes in all."""
    root_rounds: int = 8
    """Of cuts. Every other node gets one."""
    slowest_rounds: int = 30
    """Cutting stops once it would take more rounds than this, at the last one's pace, to bring the bound low enough."""
    least_depth: float = 0.02
    """A cut is added only if the solution is at least this far beyond it."""
    core: int = 1_300
    core_nodes: int = 150
    """The columns and the work allowed for finding a schedule among the columns of least reduced cost."""


TUNING = ChangeTuning()
