"""The best schedule under all rules, or the reason that there is none."""

from dataclasses import replace

from schedcli.model.clock import DEFAULT_TIME_LIMIT, Clock
from schedcli.model.project import Project
from schedcli.model.result import Result, scheduled, unscheduled

_LAST_LOOK = 0.15
"""The seconds allowed, once the time is up with no schedule, for finding budgets that would give one."""


def solve(
    project: Project, *, time_limit: float = DEFAULT_TIME_LIMIT, gap: float = 0.0, clock: Clock | None = None
) -> Result:
    """The best schedule, with a proof or a gap. A given `clock` overrides `time_limit` and `gap`.

    Where there is no schedule, the notes give the reason and what would cure it.
    """
    clock = clock or Clock(time_limit, gap)
    result = attempt(project, clock)
    if result.objective is not None:
        return result

    from schedcli.analysis.remedies import explain, raise_budgets

    if result.status == "infeasible":
        return replace(result, notes=tuple(explain(project, clock)))
    reason = "The search ended before it could fit in everything that must be finished. Try a longer --time-limit."
    cure = raise_budgets(project, Clock(0 if clock.interrupted else _LAST_LOOK), proved=False)
    return replace(result, notes=(reason, *result.notes, *cure))


def attempt(project: Project, clock: Clock) -> Result:
    """`solve`, without the search for reasons and cures."""
    from schedcli.solvers.choice import find

    rules = project.rules()
    outcome = find(project, rules, clock)
    if outcome.plan is not None:
        return scheduled(project, rules, "solve", outcome.plan, outcome.bound, notes=outcome.notes)
    if outcome.infeasible:
        return unscheduled(project, rules, "solve", "infeasible", ())
    return unscheduled(project, rules, "solve", "unknown", outcome.notes, bound=outcome.bound)
