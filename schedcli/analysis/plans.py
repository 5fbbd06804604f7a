"""A plan that a question is asked about, from a file or from an earlier result."""

import os
from dataclasses import replace
from fractions import Fraction
from itertools import islice

from schedcli.model.checker import score
from schedcli.model.errors import InputError, Problem
from schedcli.model.phrases import listed
from schedcli.model.project import Project, Rules
from schedcli.model.result import Result
from schedcli.model.rules import in_force
from schedcli.model.work import Part, Plan
from schedcli.read import Claims, PlanFile, load_plan
from schedcli.read.plan_rows import PlanRow, parts_of, with_todays_durations

FLOAT_ERROR = Fraction(1, 10**14)
"""What a figure may lose, relative, by passing through a spreadsheet or `jq`."""


def plan_file(
    project: Project, plan: str | os.PathLike[str] | Result | PlanFile, *, outdated: bool = False
) -> PlanFile:
    """By positions in this project. With `outdated`, the plan may be older than the project, as in `load_plan`."""
    if isinstance(plan, Result):
        return _by_id(plan, project, outdated)
    if not isinstance(plan, str | os.PathLike | PlanFile):
        message = f"must be a schedcli.Result or the path of a file, not a value of type {type(plan).__name__}"
        raise InputError([Problem(message, field="plan")])
    given = plan if isinstance(plan, PlanFile) else load_plan(plan, project, outdated=outdated)
    return replace(given, plan=[part if part.share == 1 else _restored(project, part) for part in given.plan])


def waived(project: Project, frozen: Project, rules: Rules, plan: Plan) -> list[str]:
    """A note for each rule of the project that the plan breaks, where that is no fault because the work is frozen."""
    if not frozen.history:
        return []
    broken, faults = (score(each, rules, plan, rounded_shares=True).violations for each in (project, frozen))
    standing = {(fault.rule, fault.activity, fault.period) for fault in faults}
    past = (each for each in broken if (each.rule, each.activity, each.period) not in standing)
    return [f"In the frozen work, {each.message}." for each in past]


def added_rules(result: Result) -> tuple[str, ...]:
    """What a question added to the project's rules, a clause for each. The status and the bound hold only under them.

    A result of `replan` has none, since it states its cap on changes by itself.
    """
    if result.method == "replan":
        return ()
    project, clauses = result.project, []
    for rule in in_force(project, result.rules):
        if rule in project.added:
            rows = list(islice(rule.rows(project, result.rules), 2))
            clauses.append(rule.words(project, rows[0]) if len(rows) == 1 else rule.mention(project))
    return tuple(clauses)


def _restored(project: Project, part: Part) -> Part:
    """With the fraction that its share was cut from, if any: 0.77777777777777777777 is 7/9 again.

    A share that fills a budget is a whole amount over the activity's cost, however large that denominator is.
    """
    share = Fraction(part.share)
    costs = (cost[part.activity] for cost in project.scaled.cost)
    guesses = [
        (share.limit_denominator(1000), FLOAT_ERROR),
        *((Fraction(round(share * cost), cost), FLOAT_ERROR) for cost in costs if 0 < cost < 10**11),
        (share.limit_denominator(10**6), FLOAT_ERROR),
        (share.limit_denominator(10**10), Fraction(1, 10**19)),
    ]
    near = (guess for guess, error in guesses if 0 < guess < 1 and abs(guess - share) <= error * guess)
    return part._replace(share=next(near, part.share))


def _by_id(result: Result, project: Project, outdated: bool) -> PlanFile:
    """A result may come from another version of the project, in which the positions differ."""
    activities, periods = project.activity_position, project.period_position
    gone = tuple(dict.fromkeys(row.activity for row in result.schedule if row.activity not in activities))
    rows = [row for row in result.schedule if row.activity in activities]
    frozen = [row.id for row in result.periods[: result.project.history][-1:]]
    used = [*(row.period for row in rows), *(row.period for row in result.budget_changes), *frozen]
    unknown = [] if outdated else [f"activity {name}" for name in gone]
    unknown += [f"period {period}" for period in dict.fromkeys(used) if period not in periods]
    if unknown:
        raise InputError(Problem(f"the project has no {what}", field="schedule") for what in unknown)
    given = [PlanRow(activities[row.activity], periods[row.period], row.share) for row in rows]
    notes = [f"Dropped from the plan, because the project no longer has them: {listed(gone)}."] if gone else []
    return PlanFile(
        parts_of(with_todays_durations(given, project, notes.append) if outdated else given, project),
        result.rules,
        {periods[row.period]: row.change for row in result.budget_changes},
        Claims(
            result.method, result.status, result.objective, result.bound, result.confidence and result.confidence.level
        ),
        dropped=gone,
        notes=tuple(notes),
        history=periods[frozen[0]] + 1 if frozen else 0,
        goal=result.project.goal,
        added_rules=added_rules(result),
    )
