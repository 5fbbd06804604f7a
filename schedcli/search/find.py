"""Which search a project goes to."""

from contextlib import suppress
from dataclasses import replace

from schedcli.model.checker import Plan, score
from schedcli.model.clock import Clock, OutOfTime
from schedcli.model.project import Project, Rules
from schedcli.search.engine import Effort, Engine
from schedcli.search.incumbent import Incumbent
from schedcli.search.instance import build_instance
from schedcli.search.outcome import Outcome

PATIENCE = 4
"""Rounds given to the fast search once it is seen to be solving an easier problem than the user's."""


def find(project: Project, rules: Rules, clock: Clock, start: Plan | None = None) -> Outcome:
    """The best plan that can be found in the time, with a bound. It is no worse than `start`, if that is feasible."""
    known = Outcome()
    if start is not None and not (scored := score(project, rules, start)).violations:
        known = Outcome(start, scored.objective)
    if not has_links(project):
        outcome, faithful = fast_search(project, rules, clock)
        known = outcome.joined(known)
        if known.infeasible or known.within(clock.gap) or faithful or clock.expired:
            return known
        stricter, _ = fast_search(project, rules._replace(split=False), clock.part(clock.remaining), rounds=PATIENCE)
        known = known.joined(Outcome(stricter.plan, stricter.objective))
        if known.within(clock.gap):
            return known

    from schedcli.search.highs import solve_with_highs

    return solve_with_highs(project, rules, clock, known.plan).joined(known)


def has_links(project: Project) -> bool:
    """Whether anything but one budget ties activities to each other."""
    return bool(
        len(project.resources) > 1 or project.exclusive or any(a.requires or a.after for a in project.activities)
    )


def fast_search(
    project: Project, rules: Rules, clock: Clock, effort: Effort | None = None, rounds: int | None = None
) -> tuple[Outcome, bool]:
    """What the fast search finds, and whether that is all there is to find."""
    instance = build_instance(project, rules)
    if instance.cannot_fit():
        return Outcome(infeasible=True), True
    best = Incumbent(project, rules, instance, clock)
    with suppress(OutOfTime):
        Engine(best).run(effort or Effort(), PATIENCE)
    return best.outcome(), best.faithful
