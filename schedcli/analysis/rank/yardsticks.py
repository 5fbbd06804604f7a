"""What a list is measured against: each scenario by itself, and a list that is made by sorting.

For a large project they are worked out on the second core, while this process builds the list.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from schedcli.analysis.rank.order import sorted_list
from schedcli.analysis.sharing import Solves
from schedcli.analysis.sketch import ROUGH_GAP
from schedcli.model.checker import Plan
from schedcli.model.clock import SECOND, Clock
from schedcli.model.project import Project, with_added
from schedcli.model.rules.shortlist import Shortlist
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
    """Solve these scenarios roughly, in order, and find the cut lines of the sorted list in all. Raises `OutOfTime`."""
    order, solves = sorted_list(projects[0]), Solves(len(projects[0].activities))
    sorting, by_sorting = cut_lines(projects, order, clock), dict[int, Outcome]()

    def roughly(project: Project, start: Plan | None = None) -> Outcome:
        clock.check()
        return solves.find(project, clock.part(EACH, gap=max(clock.gap, ROUGH_GAP)), start)

    def sort_until(work: float) -> None:
        for s, outcome in sorting:
            by_sorting[s] = outcome
            tell(Yardstick(s, outcome, True))
            if clock.spent > work:
                return

    sort_until(clock.spent + FIRST_LOOK)
    for s in alone:
        tell(Yardstick(s, roughly(projects[s]), False))
    sort_until(math.inf)
    for s, known in by_sorting.items():  # in a large project, a cut line has had only a first schedule
        if known.plan is not None and not known.within(ROUGH_GAP):
            count = len({part.activity for part in known.plan})
            top = Shortlist(order[:count], order[count:])
            found = roughly(with_added(projects[s], top), known.plan)
            tell(Yardstick(s, known.joined(Outcome(found.plan, found.value)), True))
