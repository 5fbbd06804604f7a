"""What a list is measured against: each scenario by itself, and a list that is made by sorting.

For a large project they are worked out on the second core, while this process builds the list.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from schedcli.analysis.rank.order import sorted_list
from schedcli.analysis.sharing import Solves
from schedcli.analysis.sketch import ROUGH_GAP
from schedcli.model.clock import SECOND, Clock
from schedcli.model.project import Project
from schedcli.solvers.common.outcome import Outcome
from schedcli.solvers.lists.cut_lines import cut_lines

FIRST_LOOK = 1.5 * SECOND
"""The work that the sorted list gets before the scenarios are solved, so that it has some figure in any case."""
EACH = 1.5
"""The most work for one scenario, in seconds. A city's programme has its first good schedule after about one."""


class Yardstick(NamedTuple):
    scenario: int
    outcome: Outcome
    of_sorting: bool


def measure(projects: Sequence[Project], alone: Sequence[int], clock: Clock, tell: Callable[[Yardstick], None]) -> None:
    """Solve these scenarios roughly, and find the cut lines of the sorted list in all. Raises `OutOfTime`."""
    sorting, solves = cut_lines(projects, sorted_list(projects[0]), clock), Solves(len(projects[0].activities))
    until = clock.spent + FIRST_LOOK
    for s, outcome in sorting:
        tell(Yardstick(s, outcome, True))
        if clock.spent > until:
            break
    for s in alone:
        clock.check()
        tell(Yardstick(s, solves.find(projects[s], clock.part(EACH, gap=max(clock.gap, ROUGH_GAP))), False))
    for s, outcome in sorting:
        tell(Yardstick(s, outcome, True))
