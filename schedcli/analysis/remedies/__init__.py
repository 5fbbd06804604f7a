"""Why a project has no schedule, and what would give it one. Each cure is tried before it is named."""

from collections.abc import Iterator
from typing import NamedTuple

from schedcli.analysis.remedies.conflicts import Clause, beyond_costs, clauses_of, find_conflict, in_words
from schedcli.analysis.remedies.counting import count_up
from schedcli.analysis.remedies.funds import other_terms, shortage
from schedcli.analysis.remedies.limits import ease_each, ease_together
from schedcli.analysis.remedies.money import INCURABLE, raise_budgets
from schedcli.analysis.remedies.targets import is_whole_figure, targets_among, tell_reach
from schedcli.model.clock import Clock
from schedcli.model.phrases import listed
from schedcli.model.project import Project
from schedcli.model.rules.limits import Edge, Limits
from schedcli.model.rules.rows import Row, Total
from schedcli.solvers.general.feasibility import Prober

__all__ = ["explain", "raise_budgets"]

SMALL_SET = 12
"""A conflict of more rules than this explains nothing that the sums do not."""


def explain(project: Project, clock: Clock) -> list[str]:
    """For a project that is proved infeasible: the reason first, then the cures."""
    clock.report(task="finding the reason")
    clauses = clauses_of(project)
    has_targets = any(limit.measure for limit in project.limits)
    found = _diagnose(project, clauses, clock.part(clock.remaining / 3) if has_targets else clock)
    # This search comes last, because it is the only one that does not stop by itself after a set amount of work.
    told = tell_reach(project, clauses, found.targets, clock)
    reasons = [*told.reasons, *found.reasons] or [_in_general(project, _is_ruled(clauses))]
    return [*reasons, *told.cures, *found.cures]


class _Diagnosis(NamedTuple):
    reasons: list[str]
    cures: list[str]
    targets: list[Total]
    """The limits on measures that may be to blame."""


def _diagnose(project: Project, clauses: list[Clause], clock: Clock) -> _Diagnosis:
    reason, targets = count_up(project), []
    reasons = [reason.sentence] if reason else []
    unpaid = None
    if project.funds and (short := shortage(project, clock.part(clock.remaining / 3))):
        reason, unpaid = short
        reasons.append(reason.sentence)
    cures = raise_budgets(project, clock.part(clock.remaining / 3), proved=True, start=unpaid)
    if unpaid is not None:
        cures += other_terms(project, unpaid.plan, Prober(clock.part(clock.remaining / 3)))
    if _is_ruled(clauses) and (reason is None or reason.activities <= SMALL_SET or INCURABLE in cures):
        conflict = find_conflict(project, clauses, Prober(clock.part(clock.remaining / 2)))
        said = in_words(project, conflict)
        if len(said) == 1 and not reason:
            reasons.append(f"This cannot hold, even by itself: {said[0]}.")
        elif 1 < len(said) <= (SMALL_SET if reason else 3 * SMALL_SET):
            reasons.append(f"These cannot all hold: {'; '.join(said)}.")
        targets = targets_among(project, conflict)
        cures += _rule_changes(project, clauses, conflict, targets, Prober(clock))
    return _Diagnosis(reasons, [*cures, *_switches(project, Prober(clock))], targets)


def _is_ruled(clauses: list[Clause]) -> bool:
    return any(not clause.is_budget and clause.rule.key != "require_all" for clause in clauses)


def _in_general(project: Project, ruled: bool) -> str:
    """The reason, where no particular one was found."""
    money = "the funds" if project.pooled else "the budgets, the funds" if project.funds else "the budgets"
    if project.limits:
        return f"The limits cannot all be kept together with {money} and the other rules."
    if ruled or project.funds:
        within = f"{money} and the rules"
    elif extras := beyond_costs(project):
        within = f"the budgets, counting {extras}"
    else:
        within = "the periods, though the budgets add up"
    return f"The activities that must be finished cannot be packed into {within}."


def _rule_changes(
    project: Project, clauses: list[Clause], conflict: list[Clause], targets: list[Total], prober: Prober
) -> Iterator[str]:
    """A limit is eased by its figure, since a user cannot drop just one of its rows. A question's own rules stay.

    Of the `targets`, those that are a whole figure are left to `tell_reach`, which finds exactly how far to ease them.
    """
    left = list(filter(is_whole_figure, targets))
    edges = [
        row.about for _, row in conflict if isinstance(row, Total) and isinstance(row.about, Edge) and row not in left
    ]
    own = [clause for clause in conflict if _can_be_dropped(project, clause)]
    eased = list(ease_each(project, edges, lambda changed: _works(prober, changed)))
    yield from eased
    freeing = [
        clause.words(project)
        for clause in own[: 3 * SMALL_SET]
        if _works(prober, project, [other.row for other in clauses if other is not clause])
    ]
    if 1 < len(freeing) == len(conflict):
        yield "Dropping any one of those rules gives a schedule."
    elif freeing:
        which = "this rule" if len(freeing) == 1 else "any one of these rules"
        yield f"Dropping {which} gives a schedule: {listed(freeing, '; ', '; ')}."
    elif (own or edges or left) and not eased:
        if any(_works(prober, project, [row for _, row in clauses if row is not target]) for target in left):
            return
        steps = _several_changes(project, clauses, Prober(prober.clock))
        if len(steps) == 1:
            yield f"{steps[0][0].upper()}{steps[0][1:]} gives a schedule."
        elif 1 < len(steps) <= SMALL_SET:
            yield f"Together, these give a schedule: {listed(steps, '; ', '; and ', len(steps))}."
        elif len(conflict) <= SMALL_SET:
            yield "Change one of those rules and solve again: there may be other conflicts as well."


def _several_changes(project: Project, clauses: list[Clause], prober: Prober) -> list[str]:
    """Changes that end every conflict at once, a phrase for each; none if no such set is found.

    From the budgets alone, the rules are put back for as long as a schedule is still found, and then the limits.
    """
    own = [clause for clause in clauses if _can_be_dropped(project, clause)]
    kept = [c.row for c in clauses if c.rule.key != "limits" and not _can_be_dropped(project, c)]
    if not _works(prober, project, kept):
        return []
    steps: list[str] = []
    pending = [own] if own else []
    while pending and len(steps) <= SMALL_SET:
        some = pending.pop()
        if _works(prober, project, rows := [*kept, *(clause.row for clause in some)]):
            kept = rows
        elif len(some) > 1:
            pending += [some[len(some) // 2 :], some[: len(some) // 2]]
        else:
            steps.append(f"dropping the rule that {some[0].words(project)}")
    if len(steps) <= SMALL_SET:
        steps += ease_together(
            project, lambda eased: _works(prober, eased, [*kept, *Limits().rows(eased, eased.rules())])
        )
    return steps


def _can_be_dropped(project: Project, clause: Clause) -> bool:
    return not clause.is_budget and clause.rule.key != "limits" and clause.rule not in project.added


def _works(prober: Prober, project: Project, rows: list[Row] | None = None) -> bool:
    return not prober.spent and bool(prober.feasible(project, rows))


def _switches(project: Project, prober: Prober) -> Iterator[str]:
    changes = {
        "--carry-over": project.with_rules(carry_over=True),
        "--split": project.with_rules(split=True),
        "--no-require-all": project.with_rules(require_all=False),
    }
    working = [
        flag for flag, changed in changes.items() if changed.rules() != project.rules() and _works(prober, changed)
    ]
    if working:
        yield f"With the budgets as they are, {listed(working, last=' or ')} gives a schedule."
