"""The best schedule under all rules, or the reason that there is none."""

from schedcli.model.clock import DEFAULT_TIME_LIMIT, Clock
from schedcli.model.project import Project
from schedcli.model.result import Result, scheduled, unscheduled


def solve(
    project: Project, *, time_limit: float = DEFAULT_TIME_LIMIT, gap: float = 0.0, clock: Clock | None = None
) -> Result:
    """The best schedule, with a proof or a gap. A given `clock` overrides `time_limit` and `gap`."""
    from schedcli.search import find

    clock = clock or Clock(time_limit, gap)
    rules = project.rules()
    outcome = find(project, rules, clock)
    if outcome.plan is not None:
        return scheduled(project, rules, "solve", outcome.plan, outcome.bound, notes=outcome.notes)
    if outcome.infeasible:
        return unscheduled(project, rules, "solve", "infeasible", outcome.notes or ["No schedule meets every rule."])
    note = "No schedule was found, and none was ruled out. Try a longer --time-limit."
    return unscheduled(project, rules, "solve", "unknown", [*outcome.notes, note], bound=outcome.bound)
