"""A project is valid however it is built."""

import pickle
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from schedcli import Activity, InputError, Limit, Percent, Period, Project, from_dict, frontier, load, solve
from schedcli.model.project import trusted_copy

YEARS = [Period(2027, 10), Period(2028, 10)]
CREWS = [Period(2027, {"money": 10, "crew": 2})]
EAST = Activity("bridge", 4, 3, labels={"ward": "east"})


def test_plain_values_make_the_same_project_as_a_file():
    built = Project(
        [Activity(1, 0.1, np.float32(0.3), required=np.True_), Activity("b", np.int64(2), Decimal("1.50"), after=1)],
        (Period(year, "2.5", q) for year, q in [(2027, 1.0), (2028, 0.9)]),
    )
    activities = [
        {"id": "1", "effect": "0.1", "cost": "0.3", "required": True},
        {"id": "b", "effect": 2, "cost": "1.5", "after": ["1"]},
    ]
    periods = [{"id": "2027", "budget": "2.5", "q": 1}, {"id": "2028", "budget": "2.5", "q": "0.9"}]
    read = from_dict({"activities": activities, "periods": periods})
    assert repr(built) == repr(read)
    assert solve(built).objective == Fraction(19, 10)


@pytest.mark.parametrize(
    ("cost", "periods", "total", "profile"),
    [
        (3, YEARS, (3,), ()),
        ([3], YEARS, (3,), ()),
        (np.array([0.5, 0, 1.5]), YEARS, (2,), ((Fraction(1, 2),), (0,), (Fraction(3, 2),))),
        ((5, 2), CREWS, (5, 2), ()),
        ({"Crew": 2}, CREWS, (0, 2), ()),
        (0, CREWS, (0, 0), ()),
        ({"money": [8, 0, 7], "crew": 2}, CREWS, (15, 2), ((8, 2), (0, 0), (7, 0))),
    ],
)
def test_each_way_to_write_a_cost(cost, periods, total, profile):
    project = Project([Activity("a", 1, cost)], periods)
    assert (project.activities[0].cost, project.activities[0].profile) == (total, profile)
    assert replace(project) == project


def test_limits_labels_and_ranges_take_plain_values_and_cannot_be_changed():
    limit = Limit(where={"ward": 7}, periods=2027, resource="Crew", min_spend="15%", max_spend=Percent(0.5))
    project = Project([Activity("a", 1, 0, labels={"ward": 7}, cost_range=["90%", 1.5])], CREWS, limits=[limit])
    shares = {"min_spend": Percent(Fraction(3, 20)), "max_spend": Percent(Fraction(1, 2))}
    assert project.limits == (Limit(where={"ward": "7"}, periods=("2027",), resource="crew", **shares),)
    assert project.activities[0].cost_range == (Fraction(9, 10), Fraction(3, 2))
    assert hash(pickle.loads(pickle.dumps(project))) == hash(project)
    with pytest.raises(TypeError, match="cannot be changed"):
        project.activities[0].labels["ward"] = "8"


@pytest.mark.parametrize(
    ("changes", "field", "words"),
    [
        ({"cost": -1}, "cost", "zero or more"),
        ({"cost": [1, None]}, "cost[1]", "must be a number"),
        ({"cost": []}, "cost", "empty list"),
        ({"cost": {1, 2}}, "cost", "must be a number"),
        ({"cost": {"crew": 1}}, "cost", "the budgets do not"),
        ({"effect": float("nan")}, "effect", "not a finite number"),
        ({"effect": True}, "effect", "must be a number"),
        ({"required": "perhaps"}, "required", "yes or no"),
        ({"requires": "brige"}, "requires[0]", "did you mean 'bridge'"),
        ({"latest": 2029}, "latest", "unknown period"),
        ({"labels": ["east"]}, "labels", "must be a mapping"),
        ({"cost": [1, 2], "divisible": True}, "divisible", "cannot be divisible"),
        ({"cost": 4, "profile": [1, 2]}, "profile", "does not agree"),
        ({"cost": [2, 1], "profile": [1, 2]}, "profile", "does not agree"),
        ({"cost_range": [1.1, 1.5]}, "cost_range", "leaves out the stated figure"),
        ({"cost_range": [-0.1, 1.5]}, "cost_range", "below zero"),
        ({"effect_range": 1}, "effect_range", "the least and the most"),
    ],
)
def test_a_faulty_activity_is_named(changes, field, words):
    with pytest.raises(InputError) as caught:
        Project([EAST, Activity("road", 1, 1)._replace(**changes)], YEARS)
    (problem,) = caught.value.problems
    assert problem.field == f"activities[1].{field}"
    assert words in problem.message and "'road'" in problem.message


@pytest.mark.parametrize(
    ("changes", "field", "words"),
    [
        ({"activities": [EAST, EAST]}, "activities[1].id", "repeated"),
        ({"activities": EAST}, "activities", "must be a list"),
        ({"activities": [{"id": 1}]}, "activities[0]", "Activity(...)"),
        ({"periods": []}, "periods", "there are none"),
        ({"periods": [Period(1, 1, 1), Period(2, 1, 2)]}, "periods[1].q", "q rises"),
        ({"periods": [Period(1, [1, 2])]}, "periods[0].budget", "one amount for each resource"),
        ({"periods": CREWS}, "activities[0].cost", "several resources"),
        ({"activities": [], "periods": [*CREWS, Period(2, {"crew": 1})]}, "periods[1].budget", "every resource"),
        ({"resources": ["a", "A"]}, "resources", "differ"),
        ({"exclusive": ["bridge"]}, "exclusive[0]", "a list of its own"),
        ({"effect_at": "end"}, "effect_at", "finish or start"),
        ({"correlation": 1.5}, "correlation", "from 0 to 1"),
        ({"effect_range": [1.5, 0.5]}, "effect_range", "leaves out"),
        ({"limits": [Limit()]}, "limits[0]", "no figure"),
        ({"limits": [Limit(["brige"], max_count=1)]}, "limits[0].activities[0]", "did you mean 'bridge'"),
        ({"limits": [Limit(periods=[], max_count=1)]}, "limits[0].periods", "empty list"),
        ({"limits": [Limit(periods=[1], max_count=1)]}, "limits[0].periods[0]", "unknown period"),
        ({"limits": [Limit(each="wards", max_count=1)]}, "limits[0].each", "did you mean 'ward'"),
        ({"limits": [Limit(where={"ward": "East"}, max_count=1)]}, "limits[0].where.ward", "did you mean 'east'"),
        ({"limits": [Limit(where={"ward": None}, max_count=1)]}, "limits[0].where", "every label a value"),
        ({"limits": [Limit(resource="crew", max_spend=1)]}, "limits[0].resource", "no budget has"),
        ({"limits": [Limit(per="year", max_count=1)]}, "limits[0].per", "plan or period"),
        ({"limits": [Limit(max_count=1.5)]}, "limits[0].max_count", "whole number"),
        ({"limits": [Limit(min_spend="-5%")]}, "limits[0].min_spend", "zero or more"),
        ({"limits": [Limit(min_spend="30%", max_spend="20%")]}, "limits[0].min_spend", "30% is above max_spend 20%"),
        ({"limits": [Limit(min_count=2, max_count=1)]}, "limits[0].min_count", "is above"),
    ],
)
def test_replacing_a_part_validates_the_project_again(changes, field, words):
    with pytest.raises(InputError) as caught:
        replace(Project([EAST], YEARS), **changes)
    (problem,) = caught.value.problems
    assert problem.field == field
    assert words in problem.message


def test_limits_are_counted_after_they_are_expanded():
    activities = [Activity(i, 1, 1, labels={"ward": i}) for i in range(101)]
    periods, limits = [Period(k, 1) for k in range(100)], [Limit(each="ward", per="period", max_count=1)]
    assert Project(activities[:100], periods, limits=limits).limits
    with pytest.raises(InputError, match=r"10,100.*at most 10,000"):
        Project(activities, periods, limits=limits)


def test_copies_keep_nothing_that_was_worked_out_for_the_original():
    project = Project([EAST], YEARS)
    assert project.scaled.budget == [[10, 10]]
    assert trusted_copy(project, periods=project.periods[:1]).scaled.budget == [[10]]
    assert project.with_rules(split="no", carry_over=1) == replace(project, carry_over=True)
    with pytest.raises(InputError, match="effect_at"):
        project.with_rules(effect_at="end")


@pytest.mark.parametrize("given", [{"time_limit": None}, {"time_limit": float("nan")}, {"gap": "1%"}])
def test_a_time_limit_or_a_gap_that_is_no_number_is_named(given):
    with pytest.raises(InputError, match=f"{min(given)}: must be a number"):
        solve(Project([EAST], YEARS), **given)


def test_none_stands_for_a_default():
    assert Project([EAST._replace(profile=None)], YEARS, resources=None, limits=None) == Project([EAST], YEARS)


def test_functions_take_one_value_for_a_list_and_the_classes_for_their_keys():
    limits = [Limit(max_spend="50%"), Limit(["a"], max_spend=Percent(0.25), max_count=0)]
    project = load([{"id": "a", "effect": 1, "cost": 1}], budgets="55", limits=limits)
    assert project == Project([Activity("a", 1, 1)], [Period(1, 55)], limits=limits)
    assert [point.scale for point in frontier(project, "110%").points] == [Fraction(11, 10)]
