"""What a list is measured against: each scenario by itself, and a list that is made by sorting.

For a large project they are worked out on the second core, while this process builds the list.
"""

from collections.abc import Callable, Sequence
from itertools import chain
from typing import NamedTuple

from schedcli.analysis.rank.order import funded_in, sorted_list
from schedcli.analysis.sharing import Solves
from schedcli.analysis.sketch import ROUGH_GAP
from schedcli.model.checker import Plan
from schedcli.model.clock import Clock
from schedcli.model.project import Project, with_added
from schedcli.model.rules.shortlist import Shortlist
from schedcli.solvers.common.outcome import Outcome
from schedcli.solvers.general.relaxation import WarmStarts
from schedcli.solvers.lists.cut_lines import CutLines, narrow

EACH, FOR_A_BOUND = 1.5, 0.7
"""The most work, in seconds, to solve one scenario; and to bound it, where its linear relaxation is too large."""


class Yardstick(NamedTuple):
    scenario: int
    outcome: Outcome
    of_sorting: bool = False


def measure(
    projects: Sequence[Project], clock: Clock, tell: Callable[[Yardstick], None], *, alone: bool = True
) -> None:
    """What matters most comes first: a bound for each scenario, and then the sorted list. Raises `OutOfTime`.

    Without `alone`, the scenarios are neither bounded nor solved by themselves.
    """
    order, series, solves = sorted_list(projects[0]), WarmStarts(), Solves(len(projects[0].activities))

    def roughly(project: Project, seconds: float = EACH, start: Plan | None = None) -> Outcome:
        clock.check()
        return solves.find(project, clock.part(seconds, gap=max(clock.gap, ROUGH_GAP)), start)

    searches = []
    for s, project in enumerate(projects):
        searches.append(CutLines(project, order, series, clock))
        if alone:
            tell(Yardstick(s, searches[s].without_a_list() or roughly(project, FOR_A_BOUND)))
    for s in chain(range(len(searches)), narrow(searches, clock)):
        tell(Yardstick(s, searches[s].outcome, of_sorting=True))
    if not alone:
        return
    for s, project in enumerate(projects):
        tell(Yardstick(s, roughly(project)))
    # In a large project, the best cut line has had only a first schedule so far.
    for s, known in enumerate(search.outcome for search in searches):
        if known.plan is not None and not known.within(ROUGH_GAP):
            count = len(funded_in(known.plan))
            found = roughly(with_added(projects[s], Shortlist(order[:count], order[count:])), start=known.plan)
            tell(Yardstick(s, known.joined(Outcome(found.plan, found.value)), of_sorting=True))
