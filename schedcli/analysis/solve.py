"""The best schedule under all rules, or the reason that there is none."""

import os
from dataclasses import replace
from typing import TYPE_CHECKING

from schedcli.model.checker import Plan, score
from schedcli.model.clock import DEFAULT_TIME_LIMIT, SOLVING, Clock
from schedcli.model.errors import InputError, Problem, expect
from schedcli.model.numbers import Number
from schedcli.model.project import COST, EFFECT, Project
from schedcli.model.result import Result, scheduled, unscheduled
from schedcli.solvers.common.outcome import Outcome
from schedcli.solvers.common.threads import same_on_any_cores

if TYPE_CHECKING:
    from schedcli.read import PlanFile

_LAST_LOOK = 0.15
"""The seconds allowed, once the time is up with no schedule, for finding budgets that would give one."""


@same_on_any_cores
def solve(
    project: Project,
    *,
    start: "str | os.PathLike[str] | Result | PlanFile | None" = None,
    confidence: Number | float | str | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    work_limit: float | None = None,
    gap: float = 0.0,
    clock: Clock | None = None,
) -> Result:
    """The best schedule, with a proof or a gap.

    Where there is no schedule, the notes give the reason and what would cure it.

    Args:
        project: What is to be planned.
        start: A plan to start from: a result, or the path of a JSON result or a plan table. The answer is no worse.
            If it breaks a rule it is not used, and a note says so.
        confidence: A chance such as 0.9 or "90%". Each period then keeps its budget with at least that chance, given
            the ranges of the costs, and the result's `confidence` says what that safety costs.
        time_limit: Seconds after which the best schedule so far is returned.
        work_limit: Stop after this much work, with the same answer every time. 1 is about a second.
        gap: Stop once the gap is at most this.
        clock: Overrides the limits and `gap`, and can interrupt the search or report its progress.
    """
    expect(project, Project, "project")
    clock = clock or Clock(time_limit, gap, work_limit=work_limit)
    if start is not None:
        if confidence is not None:
            raise InputError([Problem("cannot be used with `confidence`; leave one of them out", field="start")])
        return explained(_from_start(project, start, clock), clock)
    if confidence is None:
        return explained(attempt(project, clock), clock)

    from schedcli.analysis.risk.confidence import solve_with_confidence

    result = solve_with_confidence(project, confidence, clock)
    return explained(result, clock) if result.confidence and result.confidence.plain_objective is None else result


def _from_start(project: Project, start: "str | os.PathLike[str] | Result | PlanFile", clock: Clock) -> Result:
    from schedcli.analysis.plans import plan_file

    given = plan_file(project, start, outdated=True)
    broken = score(project, project.rules(), given.plan).violations
    result = attempt(project, clock, None if broken else given.plan)
    unused = [f"The plan to start from was not used, because {each.message}." for each in broken[:1]]
    return replace(result, notes=(*result.notes, *given.notes, *unused))


def attempt(project: Project, clock: Clock, start: Plan | None = None) -> Result:
    """`solve`, without the search for reasons and cures."""
    from schedcli.solvers.choice import find

    return result_of(project, "solve", find(project, project.rules(), clock, start))


def result_of(project: Project, method: str, outcome: Outcome) -> Result:
    rules = project.rules()
    if outcome.plan is not None:
        return scheduled(project, rules, method, outcome.plan, outcome.bound, notes=outcome.notes)
    if outcome.infeasible:
        return unscheduled(project, rules, method, "infeasible", ())
    return unscheduled(project, rules, method, "unknown", outcome.notes, bound=outcome.bound)


def explained(result: Result, clock: Clock) -> Result:
    """A result that has no schedule, with the reason and the cures at the head of its notes.

    One whose best schedule is to do nothing is told why. Any other comes back as it is.
    """
    if result.objective is not None:
        is_idle = result.sense == "least" and result.status == "optimal" and not result.plan
        return replace(result, notes=(*result.notes, _nothing_is_asked(result.project))) if is_idle else result

    from schedcli.analysis.remedies import explain, raise_budgets

    project = result.project
    if result.status == "infeasible":
        return replace(result, notes=(*explain(project, clock), *result.notes))
    required = project.require_all or project.uses("required")
    task = "fit in everything that must be finished" if required else "find a schedule that keeps every rule"
    reason = f"The search ended before it could {task}. Try {clock.longer_limit}."
    quick = SOLVING.seconds(len(project.activities)) <= _LAST_LOOK
    last_look = clock.with_grace(_LAST_LOOK, gap=0).part(_LAST_LOOK)
    cure = raise_budgets(project, last_look, proved=False) if quick else []
    return replace(result, notes=(reason, *result.notes, *cure))


def _nothing_is_asked(project: Project) -> str:
    goal = project.goal
    others = [*project.measures, *[EFFECT] * project.uses("effect"), COST]
    example = next((name for name in others if name != goal.name), "NAME")
    return (
        f"Doing nothing gives the {goal}, because no rule calls for any work. Set a target, such as "
        f"`limits: [{{measure: {example}, min_total: 100}}]`, or mark some activities as `required`."
    )
