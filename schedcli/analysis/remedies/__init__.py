"""Why a project has no schedule, and what would give it one. Each cure is tried before it is named."""

import contextlib
from collections.abc import Iterator

from schedcli.analysis.remedies.conflicts import find_conflict, has_rules, without
from schedcli.analysis.remedies.counting import count_up
from schedcli.analysis.remedies.money import INCURABLE, raise_budgets
from schedcli.model.clock import Clock, OutOfTime
from schedcli.model.phrases import listed
from schedcli.model.project import Project
from schedcli.solvers.general.feasibility import Prober

__all__ = ["explain", "raise_budgets"]

SMALL_SET = 12
"""A conflict of more rules than this explains nothing that the sums do not."""


def explain(project: Project, clock: Clock) -> list[str]:
    """For a project that is proved infeasible: the reason first, then the cures."""
    clock.report(task="finding the reason")
    reason = count_up(project)
    reasons, cures = [reason.sentence] if reason else [], raise_budgets(project, clock, proved=True)
    prober = Prober(clock)
    with contextlib.suppress(OutOfTime):
        cures += _switches(project, prober)
        if has_rules(project) and (reason is None or reason.activities <= SMALL_SET or INCURABLE in cures):
            conflict = find_conflict(project, prober)
            if len(conflict) <= (SMALL_SET if reason else 3 * SMALL_SET):
                reasons.append(f"These cannot all hold: {'; '.join(rule.words(project) for rule in conflict)}.")
            freeing = [
                rule.words(project)
                for rule in conflict[: 3 * SMALL_SET]
                if rule.key != "budget" and not prober.spent and _feasible(without(project, [rule]), prober)
            ]
            if 1 < len(freeing) == len(conflict):
                cures.append("Dropping any one of those rules gives a schedule.")
            elif freeing:
                which = "this rule" if len(freeing) == 1 else "any one of these rules"
                cures.append(f"Dropping {which} gives a schedule: {listed(freeing, '; ', '; ')}.")
            elif len(conflict) <= SMALL_SET and any(rule.key != "budget" for rule in conflict):
                cures.append("Change one of those rules and solve again: there may be other conflicts as well.")
    if not reasons:
        within = "the budgets and the rules" if has_rules(project) else "the periods, though the budgets add up"
        reasons.append(f"The activities that must be finished cannot be packed into {within}.")
    return reasons + cures


def _switches(project: Project, prober: Prober) -> Iterator[str]:
    changes = {
        "--carry-over": project.with_rules(carry_over=True),
        "--split": project.with_rules(split=True),
        "--no-require-all": project.with_rules(require_all=False),
    }
    working = [
        flag
        for flag, changed in changes.items()
        if changed.rules() != project.rules() and not prober.spent and _feasible(changed, prober)
    ]
    if working:
        yield f"With the budgets as they are, {listed(working, last=' or ')} gives a schedule."


def _feasible(project: Project, prober: Prober) -> bool | None:
    return prober.feasible(project, project.rules())
