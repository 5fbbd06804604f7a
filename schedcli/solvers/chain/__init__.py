"""The search for one resource and independent activities. docs/internals/chain-search.md explains it."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import cache

from schedcli.model.checker import Plan, score
from schedcli.model.clock import Clock, OutOfTime
from schedcli.model.project import COST, Goal, Project, Rules
from schedcli.model.rules import Honours, unkept
from schedcli.solvers.chain.bounds.prices import prices_by_ranking
from schedcli.solvers.chain.effort import Effort
from schedcli.solvers.chain.engine import TUNING as ENGINE
from schedcli.solvers.chain.incumbent import ChainIncumbent
from schedcli.solvers.chain.instance import build_instance
from schedcli.solvers.chain.layout import lay_out
from schedcli.solvers.chain.portfolio import search
from schedcli.solvers.chain.start import fill_in_turn
from schedcli.solvers.chain.turns import count_on
from schedcli.solvers.common.arrays import Indices
from schedcli.solvers.common.outcome import Outcome

HONOURS = Honours(
    keeps=frozenset(
        {"budget", "carry_over", "split", "divisible", "required", "require_all", "earliest", "latest", "goal"}
    ),
    relaxes=frozenset({"requires", "after", "exclusive", "limits"}),
)
"""It leaves `negative` out: its tables and bounds take only costs and budgets of zero or more."""
WIDE_COSTS = (
    "The costs have too many digits for 64-bit integers, so the bounds were worked out on costs rounded to the safe "
    "side. The schedule and the budgets are exact."
)


def takes_goal(project: Project, rules: Rules) -> bool:
    """Any measure can stand in for the effect, except under `split`, where the effect says who may be split."""
    return project.goal == Goal() or (project.goal.name != COST and not rules.split)


def solve_chain(
    project: Project, rules: Rules, clock: Clock, effort: Effort | None = None, rounds: float = math.inf
) -> Outcome:
    """The best plan found in at most `rounds`, and a bound, for a project with no rule outside `HONOURS`.

    Where its best assignment gives no plan that is worth as much, it stops after a few rounds, short of a proof.
    """
    instance = build_instance(project, rules)
    relaxed = bool(unkept(HONOURS, project, rules))
    clock.spend(1000 + 3 * len(project.activities))
    if instance.cannot_fit():
        return Outcome(infeasible=True)

    @cache
    def fallback() -> Outcome:
        """An assignment may promise what cannot be paid for. One that keeps every activity whole never does."""
        plain = rules._replace(split=False, divisible="none")
        whole = build_instance(project, plain)
        start = None if whole.cannot_fit() else fill_in_turn(whole, prices_by_ranking(whole).anchor)
        return Outcome() if start is None else _checked(project, rules, lay_out(whole, plain, start))

    def judge(assignment: Indices) -> Outcome:
        clock.spend(100 + 3 * len(project.activities))
        found = _checked(project, rules, lay_out(instance, rules, assignment))
        return fallback() if found.plan is None and shares else found

    shares = len(instance.divisibles) > 0 or (rules.split and not rules.carry_over)
    doubtful = relaxed or shares
    best = ChainIncumbent(instance, clock, judge if doubtful else None)
    with suppress(OutOfTime):
        count_on(clock, search(best, effort or Effort(), rounds))
    if best.exhausted and best.assignment is None:
        return Outcome(infeasible=True)
    notes = (WIDE_COSTS,) if instance.budget.dtype == object else ()
    outcome = replace(best.found, bound=instance.in_effect(best.bound), notes=notes)
    if not doubtful and best.assignment is not None:
        outcome = replace(outcome, plan=lay_out(instance, rules, best.assignment))
    if best.exhausted and len(instance.divisibles) and outcome.proved:
        outcome = replace(outcome, bound=outcome.value)  # all that is left is the allowance for rounding
    if not rules.split or relaxed or outcome.within(clock.gap) or clock.expired:
        return outcome
    # With `split` the search may find only what cannot be paid for. Without it, every plan is real.
    unsplit = solve_chain(project, rules._replace(split=False), clock.part(math.inf), rounds=ENGINE.patience)
    return outcome.joined(Outcome(unsplit.plan, unsplit.value))


def _checked(project: Project, rules: Rules, plan: Plan) -> Outcome:
    scored = score(project, rules, plan)
    return Outcome() if scored.violations else Outcome(plan, scored.value)
