"""Which search a project goes to."""

from itertools import islice
from typing import TYPE_CHECKING

from schedcli.model.checker import Plan, score
from schedcli.model.clock import Clock
from schedcli.model.project import Project, Rules
from schedcli.model.rules import unkept, unknown
from schedcli.solvers.chain import HONOURS, solve_chain, takes_goal
from schedcli.solvers.common.outcome import Outcome

if TYPE_CHECKING:
    from schedcli.solvers.general.relaxation import WarmStarts

FEW_ROWS = 5
"""The chain search may leave out this many rows. Its bound still holds, and its schedule often keeps them anyway."""


def find(
    project: Project, rules: Rules, clock: Clock, start: Plan | None = None, series: "WarmStarts | None" = None
) -> Outcome:
    """The best plan that can be found in the time, with a bound. It is no worse than `start`, if that is feasible."""
    if project.goal.sense == "least":
        clock = clock.turned()
    known = Outcome()
    if start is not None and not (scored := score(project, rules, start)).violations:
        known = Outcome(start, scored.value)
    if _suits_chain(project, rules):
        known = solve_chain(project, rules, clock).joined(known)
        if known.infeasible or known.within(clock.gap) or (clock.expired and known.plan is not None):
            return known

    from schedcli.solvers.general.driver import solve_general

    return solve_general(project, rules, clock, known.plan, series).joined(known)


def _suits_chain(project: Project, rules: Rules) -> bool:
    if unknown(HONOURS, project, rules) or not takes_goal(project, rules):
        return False
    left_out = (row for rule in unkept(HONOURS, project, rules) for row in rule.rows(project, rules))
    return len(list(islice(left_out, FEW_ROWS + 1))) <= FEW_ROWS
