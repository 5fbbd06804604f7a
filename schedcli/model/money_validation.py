"""What must hold of funds, inflation, running costs and effects by period. `validation` calls it."""

from collections.abc import Mapping
from fractions import Fraction

from schedcli.model.caps import MAX_PRICE_LEVEL
from schedcli.model.entries import Activity, Percent
from schedcli.model.faults import Faults, KeyPath, listed, quoted, suggestion
from schedcli.model.project_data import ProjectData


def check_inflation(project: ProjectData, faults: Faults) -> None:
    rate = project.inflation
    if rate <= -1:
        faults.add(("inflation",), f"must be above -100%, not {Percent(rate)}; write a rate such as 3%")
    elif rate >= 1:
        faults.add(("inflation",), f"is {Percent(rate)} a period; for 3%, write 3% or 0.03")
    elif rate and not 1 / MAX_PRICE_LEVEL <= (1 + Fraction(rate)) ** (len(project.periods) - 1) <= MAX_PRICE_LEVEL:
        change = f"{Percent(rate)} over {len(project.periods):,} periods changes prices"
        advice = "the rate is for one period, so lower it if the periods are shorter than a year"
        faults.add(("inflation",), f"{change} by more than the limit of {MAX_PRICE_LEVEL:,} times; {advice}")


def check_activities_money(project: ProjectData, faults: Faults) -> None:
    if not any(map(project.uses, ("running", "funds", "effects", "priced_at", "draws"))):
        return
    funds = {fund.id: None for fund in project.funds}
    for i, activity in enumerate(project.activities):
        path: KeyPath = ("activities", i)
        if activity.running and activity.divisible:
            message = (
                f"{quoted(activity.id)} is divisible, so no one period finishes it and begins its running cost; "
                "remove `divisible` or `running`"
            )
            faults.add((*path, "running"), message)
        if activity.effects and project.periods and len(activity.effects) != len(project.periods):
            counts = f"has {len(activity.effects)} entries, but there are {len(project.periods)} periods"
            faults.add((*path, "effect"), f"{counts}; give one for each, with null where it may not count")
        if activity.priced_at is not None and project.periods and activity.priced_at not in project.period_position:
            faults.add((*path, "priced_at"), f"must be the id of a period: {listed(project.period_position)}")
        if not faults.at("funds"):
            _check_payers(activity, funds, path, faults)


def _check_payers(activity: Activity, funds: Mapping[str, None], path: KeyPath, faults: Faults) -> None:
    named = [((*path, "funds", j), name) for j, name in enumerate(activity.funds)]
    for at, name in (*named, *(((*path, "draws"), name) for name, _ in activity.draws)):
        if name not in funds:
            otherwise = (
                f"the funds are {listed(funds)}" if funds else "list the project's `funds`, each with its budget"
            )
            faults.add(at, f"unknown fund {quoted(name)}; {suggestion(name, funds, otherwise)}")
    if activity.draws:
        drawn = [costs for _, costs in activity.draws]
        even = all(len(costs) == activity.duration for costs in drawn)
        if not even or list(map(sum, zip(*drawn, strict=True))) != [cost[0] for cost in activity.costs]:
            faults.add((*path, "draws"), "must add up to the activity's cost in each of its periods")
