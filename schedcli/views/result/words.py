"""What is said of a result, in the same words in every format."""

from collections.abc import Iterator, Sequence

from schedcli.analysis.goal_words import is_worth, objective_title
from schedcli.analysis.plans import added_rules
from schedcli.model.chances import Chance
from schedcli.model.numbers import magnitude, ratio
from schedcli.model.phrases import listed
from schedcli.model.project import COST, Amounts, Goal, Percent, Project, Rules
from schedcli.model.result import BudgetChange, Result
from schedcli.views.result.funds import SourcesAndUses
from schedcli.views.result.measures import MOST_TOTALS, has_measures, is_weighted, totals_line
from schedcli.views.text import counted, figure, percent, signed

_MOST_COLUMNS = 4


def verdict(result: Result) -> str:
    """The gap is rounded up, so a schedule never looks nearer to the best than it is."""
    scope = f" {result.scope}" if result.scope else ""
    if clauses := added_rules(result):
        scope += f", given that {listed(clauses)}"
    if result.status == "infeasible":
        return f"No schedule exists{scope}: proved infeasible."
    if result.objective is None or result.bound is None or result.gap is None:
        return f"No schedule was found{scope}, and none was ruled out."
    objective = f"{objective_title(result.project.goal)} {figure(result.objective)}"
    if result.status == "optimal":
        return f"{objective}: proved best{scope}."
    return f"{objective}: not proved best{scope} (gap {percent(result.gap)}, bound {figure(result.bound)})."


def goal_and_totals(result: Result, most_totals: int | None = MOST_TOTALS) -> list[str]:
    """What leads a result, unless its project has only effects and costs."""
    if result.objective is None or not has_measures(result.project):
        return []
    weighted = ", weighted by q" if is_weighted(result.project) else ""
    return [f"{goal_title(result)}{weighted}: {figure(result.objective)}.", *totals_line(result, most_totals)]


def goal_title(result: Result) -> str:
    """`Least cost`, or `Least cost found`. A schedule that had more to keep to than its project is neither."""
    goal = result.project.goal
    if result.scope or result.project.added or result.method != "solve":
        return objective_title(goal)
    return f"{goal.sense.capitalize()} {goal.name}{'' if result.status == 'optimal' else ' found'}"


def setting(result: Result) -> str:
    """`twoperiod: 5 activities, 2 periods; all required, all whole`."""
    return f"{result.method}: {size_and_rules(result.project, result.rules)}"


def size_and_rules(project: Project, rules: Rules) -> str:
    size = [counted(len(project.activities), "activity", "activities"), counted(len(project.periods), "period")]
    if project.history:
        size.append(f"frozen to the end of {project.periods[project.history - 1].id}")
    switches = {
        str(project.goal): project.goal != Goal(),
        "all required": rules.require_all,
        "all divisible": rules.divisible == "all",
        "none divisible": rules.divisible == "none",
        "budgets carry over": rules.carry_over,
        "payments may be split": rules.split,
        "effects count at the start": rules.effect_at == "start",
    }
    return "; ".join(filter(None, (", ".join(size), ", ".join(words for words, on in switches.items() if on))))


def made_from(project: Project) -> list[str]:
    """What was read from the project's table, if it has one."""
    read = project.read
    if read is None:
        return []

    def money(amounts: Amounts) -> str:
        return listed([f"{figure(n)} {name}".strip() for n, name in zip(amounts, project.resources, strict=True)])

    columns = [f"'{header}'" for header in read.columns]
    if len(columns) > _MOST_COLUMNS and len(project.resources) == 1:
        source = f"the {len(columns)} columns {columns[0]} to {columns[-1]}"
    else:
        source = listed(columns, most=20) if columns else "no column"
    left_out = []
    if read.rows_left_out:
        left_out.append(f"{counted(read.rows_left_out, 'row')} asking for {money(read.amount_left_out)}")
    if any(read.outside):
        left_out.append(f"{money(read.outside)} outside these periods")
    said = f"Read {counted(read.activities, 'activity', 'activities')} asking for {money(read.asked)}, from {source}."
    return [f"{said} Left out: {', and '.join(left_out)}." if left_out else f"{said} Nothing was left out."]


def how_to_read(result: Result) -> Iterator[str]:
    """How to read the figures, where they depend on the period or may be below 0."""
    project = result.project
    if result.objective is None:
        return
    if project.inflation:
        yield (
            f"Inflation is {Percent(project.inflation)} a period. What is asked for, funded, delayed or dropped is "
            "before inflation. The plan, and all that is spent, are in the money of each period."
        )
    if project.income:
        yield "Money that comes in is a cost below 0, and is taken off every sum of costs."
    if project.uses("effects") and result.unfunded:
        yield "Where an effect depends on the period, an unfunded activity is shown with its best."


def remarks(result: Result, sources: SourcesAndUses | None = None) -> list[str]:
    """All that is said of a result besides its verdict."""
    return [*changes(result.budget_changes), *(sources.remarks() if sources else ()), *result.notes, *_safety(result)]


def _safety(result: Result) -> Iterator[str]:
    held = result.confidence
    if held is None or held.cost is None or held.plain_objective is None:
        return
    worst, period = max(zip(held.overruns, result.periods, strict=True), key=lambda pair: pair[0].times)
    if any(each.possible for each in held.overruns):
        highest = f"was highest in period {period.id}: {worst}" if worst.times else f"was {Chance(0, held.trials)}"
        yield (
            f"Each period keeps its budget with a chance of at least {Percent(held.level)}. "
            f"In {held.trials:,} trials that the search did not see, the chance of an overrun {highest}."
        )
    else:
        yield "No period can overrun, even with every cost at the top of its range."
    plain = f"the best schedule{'' if held.plain_proved else ' found'} at the stated costs"
    part = f" ({percent(ratio(held.cost, magnitude(held.plain_objective)))})" if held.plain_objective else ""
    goal, objective = result.project.goal, figure(held.plain_objective)
    worth = f"{plain} comes to {objective}" if goal.name == COST else f"{plain} {is_worth(goal, objective)}"
    if held.plain_proved and result.status == "optimal":
        yield f"This safety costs {figure(held.cost) + part if held.cost else 'nothing'}: {worth}."
        return
    yield f"This schedule gives up {figure(held.cost) + part if held.cost else 'nothing'}: {worth}."
    if result.bound is not None and (least := goal.sign * (held.plain_objective - result.bound)) > 0:
        yield f"Any schedule that is as safe gives up at least {figure(least, 'down')}."


def changes(budget_changes: Sequence[BudgetChange]) -> list[str]:
    each = ", ".join(f"{signed(change)} in period {period}" for period, change in budget_changes)
    return [f"Budgets were changed: {each}."] if each else []
