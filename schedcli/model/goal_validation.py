"""What must hold of measures, the objective and the scenarios. `validation` calls it."""

from schedcli.model.caps import MAX_MEASURES, TOO_MANY_MEASURES
from schedcli.model.entries import COST, EFFECT, Goal, Limit, Percent
from schedcli.model.faults import Faults, KeyPath, listed, quoted, suggestion
from schedcli.model.numbers import TOLERANCE, magnitude
from schedcli.model.project_data import ProjectData


def measure_fault(project: ProjectData, name: str) -> str | None:
    """What is wrong with this name for a measure, if anything is."""
    if name in (EFFECT, COST) or name in project.measures:
        return None
    known = [*project.measures, EFFECT, COST]
    first = f"give some activities a figure for it first, as in measures: {{{quoted(name)}: 40}}"
    advice = suggestion(name, known, f"the measures are {listed(known)}" if project.measures else first)
    return f"no activity has the measure {quoted(name)}; {advice}"


def goal_fault(project: ProjectData, goal: Goal) -> str | None:
    """Why this cannot be the project's objective, if it cannot."""
    if goal == Goal(COST, "most") and project.split:
        return (
            "the most `cost` cannot be sought under `split`, since paying for work that is never finished would count; "
            "turn `split` off, or seek the most of a measure"
        )
    return measure_fault(project, goal.name)


def check_goal(project: ProjectData, faults: Faults) -> None:
    if len(project.measures) > MAX_MEASURES:
        faults.add(("activities",), TOO_MANY_MEASURES)
    if project.most is not None and project.least is not None:
        advice = "keep one, and give the other a limit, or ask `schedcli tradeoff` about both"
        faults.add(("least",), f"there is one objective, but both `most` and `least` are given; {advice}")
    elif fault := goal_fault(project, project.goal):
        faults.add((project.goal.sense,), fault)


def check_measure_limit(project: ProjectData, limit: Limit, path: KeyPath, faults: Faults) -> None:
    totals = [key for key in ("min_total", "max_total") if getattr(limit, key) is not None or faults.at(*path, key)]
    if limit.measure is None:
        if totals and not faults.at(*path, "measure"):
            faults.add((*path, totals[0]), "needs the measure that it adds up; add one, as in `measure: carbon`")
    elif fault := measure_fault(project, limit.measure):
        faults.add((*path, "measure"), fault)
    elif not totals:
        faults.add((*path, "measure"), "has no figure; add min_total or max_total")
    elif limit.resource is not None and limit.min_spend is None and limit.max_spend is None:
        faults.add((*path, "resource"), "is for min_spend and max_spend, and not for a measure; leave it out")


def check_scenarios(project: ProjectData, faults: Faults) -> None:
    funds = [fund.id for fund in project.funds]
    for n, scenario in enumerate(project.scenarios):
        if scenario.budgets is not None and project.periods and len(scenario.budgets) != len(project.periods):
            counts = f"has {len(scenario.budgets)} amounts, but there are {len(project.periods)} periods"
            faults.add(("scenarios", n, "budgets"), f"{counts}; give one for each")
        for name in scenario.funds:
            if name not in funds and not faults.at("funds"):
                otherwise = f"the funds are {listed(funds)}" if funds else "the project has no `funds`"
                message = f"unknown fund {quoted(name)}; {suggestion(name, funds, otherwise)}"
                faults.add(("scenarios", n, "funds", name), message)
    if not any(faults.at("scenarios", n, "probability") for n in range(len(project.scenarios))):
        _check_probabilities(project, faults)


def _check_probabilities(project: ProjectData, faults: Faults) -> None:
    """Three thirds, as a spreadsheet saves them, add up to 100%."""
    stated = [scenario.probability for scenario in project.scenarios if scenario.probability is not None]
    if stated and len(stated) < len(project.scenarios):
        n = [scenario.probability for scenario in project.scenarios].index(None)
        advice = "give every scenario one or, to make them equally likely, none of them"
        faults.add(("scenarios", n, "probability"), f"is missing; {advice}")
    elif stated and magnitude(sum(stated) - 1) > TOLERANCE:
        advice = "change them so that they do or, to make the scenarios equally likely, leave them all out"
        faults.add(("scenarios",), f"the probabilities add up to {Percent(sum(stated))}, and not to 100%; {advice}")
