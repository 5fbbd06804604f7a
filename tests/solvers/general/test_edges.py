"""Corners in which a bound, a proof or a table is easily got wrong."""

import random
from fractions import Fraction

import schedcli
from schedcli.model.project import Activity, Limit, Period, Project
from schedcli.model.work import Part
from schedcli.read import PlanFile


def linked(unit=1, limits=()):
    """Too large to go straight to branch and bound."""
    rng = random.Random(1)
    activities = [
        Activity(
            f"a{i}",
            rng.randint(10, 99),
            rng.randint(10 * unit, 99 * unit),
            requires=(f"a{i - 1}",) if i % 7 == 1 else (),
            labels={"ward": "ew"[i % 2], "kind": "xy"[i % 2]},
        )
        for i in range(25)
    ]
    return Project(activities, [Period(k + 1, 200 * unit, 4 - k) for k in range(4)], limits=limits)


def test_large_costs_get_no_table_of_their_size():
    assert schedcli.solve(linked(unit=10**10)).status == "optimal"


def test_a_count_that_no_activity_is_in_changes_nothing():
    empty = Limit(where={"ward": "e", "kind": "y"}, max_count=2)
    assert schedcli.solve(linked(limits=[empty])).objective == schedcli.solve(linked()).objective


def test_effects_that_cancel_in_floating_point_still_count():
    activities = [Activity("a", -(10**17), 1), Activity("b", 10**17 + 5, 1, requires=("a",)), Activity("c", 1, 1)]
    result = schedcli.solve(Project(activities, [Period(1, 2)]))
    assert (result.status, result.objective) == ("optimal", 5)


def test_a_budget_that_may_be_raised_does_not_cap_a_share():
    activities = [
        Activity("a", 1, 55, divisible=True, required=True, latest="2"),
        Activity("b", 1, 5, required=True),
        Activity("c", 1, 25, required=True),
    ]
    periods, limit = [Period(1, 2), Period(2, 40), Period(3, 40)], Limit(periods=["1"], min_spend=5)
    notes = schedcli.solve(Project(activities, periods, limits=[limit])).notes
    assert "Raising the budget by 13 in period 1 gives a schedule; no smaller increase does." in notes


def test_a_minimum_can_be_met_exactly_beside_a_kept_part_payment():
    activities, periods = [Activity("a", 9, 5), Activity("b", 1, 4)], [Period(1, 3), Period(2, 4)]
    project = Project(activities, periods, split=True, limits=[Limit(min_spend=4)])
    result = schedcli.replan(project, PlanFile([Part(0, 0, Fraction(1, 2))]), frozen=1)
    assert (result.status, result.objective) == ("optimal", 1)
