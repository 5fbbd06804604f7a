"""Which search a project goes to."""

import math
from contextlib import suppress
from dataclasses import replace

from schedcli.model.checker import Plan, score
from schedcli.model.clock import Clock, OutOfTime
from schedcli.model.project import Project, Rules
from schedcli.model.rules import unkept, unknown
from schedcli.solvers.chain import HONOURS
from schedcli.solvers.chain.effort import Effort
from schedcli.solvers.chain.engine import PATIENCE, search
from schedcli.solvers.chain.incumbent import Incumbent
from schedcli.solvers.chain.instance import build_instance
from schedcli.solvers.common.outcome import Outcome

WIDE_COSTS = (
    "The costs have too many digits for 64-bit integers, so the bounds were worked out on costs rounded to the safe "
    "side. The schedule and the budgets are exact."
)


def find(project: Project, rules: Rules, clock: Clock, start: Plan | None = None) -> Outcome:
    """The best plan that can be found in the time, with a bound. It is no worse than `start`, if that is feasible."""
    known = Outcome()
    if start is not None and not (scored := score(project, rules, start)).violations:
        known = Outcome(start, scored.objective)
    if not unknown(HONOURS, project, rules):
        known = fast_search(project, rules, clock).joined(known)
        if rules.split and not unkept(HONOURS, project, rules) and not _enough(known, clock):
            # With `split` the fast search may find only what cannot be paid for. Without it, every plan is real.
            unsplit = fast_search(project, rules._replace(split=False), clock.part(math.inf), rounds=PATIENCE)
            known = known.joined(Outcome(unsplit.plan, unsplit.objective))
        if _enough(known, clock):
            return known

    from schedcli.solvers.general import solve_with_highs

    return solve_with_highs(project, rules, clock, known.plan).joined(known)


def fast_search(
    project: Project, rules: Rules, clock: Clock, effort: Effort | None = None, rounds: float = math.inf
) -> Outcome:
    """For a project with one resource. It stops short of a proof where it has had to leave a rule out."""
    instance = build_instance(project, rules)
    if instance.cannot_fit():
        return Outcome(infeasible=True)
    best = Incumbent(project, rules, instance, clock)
    with suppress(OutOfTime):
        search(best, effort or Effort(), rounds)
    return replace(best.outcome(), notes=(WIDE_COSTS,) if instance.budget.dtype == object else ())


def _enough(outcome: Outcome, clock: Clock) -> bool:
    return outcome.infeasible or outcome.within(clock.gap) or clock.expired
