"""The caps on one round of the search, and how they grow. They bound its memory; no bound depends on them."""

from dataclasses import dataclass, replace

WIDEST = 1 << 18
LARGEST_CORE = 400
FINEST = 1 << 17
MOST_CHOICES = 20_000
"""The most that `width`, `core`, `cells` and `choices` grow to. What any figure here was set on is not recorded."""


@dataclass(frozen=True)
class Effort:
    width: int = 256
    """States in the beam."""
    core: int = 20
    """Items that may cross each boundary in each direction."""
    cells: int = 1 << 13
    """Cells in one table."""
    thresholds: int = 2
    """Columns in one of the beam's tables."""
    swaps: int = 2
    """In a scouting pass, how many of the dearest item the tables have room for."""
    seeds: int = 0
    """Further narrow passes, where the beam was lost among ties."""
    choices: int = 0
    """A domain with no more choices than this is tightened whole, before its core is taken."""
    domain_cells: int = 1 << 22
    """Items x periods in the domain."""
    grows: bool = True
    alone: bool = False
    """Whether the rounds do without the other methods."""

    def more(self, *, wider: bool) -> "Effort":
        """The next round's caps. When they no longer change, the search branches."""
        if not self.grows:
            return self
        return replace(
            self,
            width=min(self.width * 4, WIDEST) if wider else self.width,
            core=min(self.core * 3 // 2 + 1, LARGEST_CORE),
            cells=min(self.cells * 2, FINEST),
            thresholds=4,
            seeds=4,
            swaps=min(self.swaps + 1, 10),
            choices=min(max(1500, self.choices * 3), MOST_CHOICES),
        )
