"""The knapsack's figures. They affect speed and memory alone. What they were set on is not recorded."""

from dataclasses import dataclass


@dataclass(frozen=True)
class KnapsackTuning:
    whole_tree: int = 10
    """Up to this many items, the tree takes them all."""
    core: int = 8
    """How many items of a larger knapsack are left to the tree."""
    first_rows: int = 2**9
    max_rows: int = 2**20
    """The first cap on a table and the last, which keeps a search to a few hundred megabytes."""
    stages: int = 1024
    """Under a last cap of n rows, about this many times n are written in all. That caps the memory of the way back."""
    early_stages: int = 32
    """Under an earlier cap, the search looks ahead after this many times n, even if the table has not grown."""
    slower: int = 8
    """A table of Python's own integers takes about this many times the memory and the work of a 64-bit one."""

    # What is counted on the clock: for a step on a table, for each row of that table, and for a pass over one item.
    work_a_step: float = 100
    work_a_row: float = 0.1
    work_an_item: float = 3


TUNING = KnapsackTuning()
