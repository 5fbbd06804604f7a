"""Cost lists, labels, limits and ranges, and plans that hold work of several periods."""

import json
from fractions import Fraction

import pytest

from schedcli import InputError
from schedcli.model.project import Limit, Percent
from schedcli.read import from_dict, load_plan

PERIODS = "periods: [{id: 2027, budget: 30}, {id: 2028, budget: 30}, {id: 2029, budget: 30}, {id: 2030, budget: 30}]\n"
WORKS = """activities:
- {id: bridge, effect: 90, cost: [5, 20, 10], labels: {ward: 010}}
- {id: path, effect: 1, cost: [3]}
"""
THIRD = Fraction(1, 3)


def test_a_list_gives_the_cost_in_each_period(read):
    bridge, path = read(PERIODS + WORKS).activities
    assert (bridge.cost, bridge.profile, bridge.labels) == ((35,), ((5,), (20,), (10,)), {"ward": "010"})
    assert (path.cost, path.profile) == ((3,), ())


def test_the_longest_list_is_the_duration_and_numbers_in_lists_have_formats():
    costs = {"money": ["1 200,5", 0, 7], "crew": [2, 1], "vans": 4}
    data = {"periods": [{"budget": {"money": 1, "crew": 1, "vans": 1}}], "activities": [{"effect": 1, "cost": costs}]}
    assert from_dict(data).activities[0].profile == ((Fraction(2401, 2), 2, 4), (0, 1, 0), (7, 0, 0))
    assert costs["money"][0] == "1 200,5"


def test_options_add_limits_and_outrank_the_other_keys(read):
    keys = "limits: [{each: ward, min_spend: 15%}, {max_spend: 1 000}]\ncost_range: [90%, 1.5]\ncorrelation: 0.3\n"
    typed = ["activities: [bridge, path], per: period, max_count: 1"]
    project = read(PERIODS + WORKS + keys, limits=typed, correlation=0, effect_range="80%:100%", effect_at="start")
    assert project.limits == (
        Limit(each="ward", min_spend=Percent(Fraction(3, 20))),
        Limit(max_spend=1000),
        Limit(activities=("bridge", "path"), per="period", max_count=1),
    )
    assert (project.cost_range, project.effect_range) == ((Fraction(9, 10), Fraction(3, 2)), (Fraction(4, 5), 1))
    assert (project.correlation, project.effect_at) == (0, "start")


@pytest.mark.parametrize(
    ("text", "line", "field", "fix"),
    [
        ("- effect: 1\n  cost:\n  - 1\n  - -2\n", 8, "activities[2].cost[1]", "zero or more"),
        ("- {effect: 1, cost: []}\n", 5, "activities[2].cost", "[5, 20, 10]"),
        ("- {effect: 1, cost: [{money: 1}]}\n", 5, "activities[2].cost", "each resource its own"),
        ("- {effect: 1, cost: 1, labels: [east]}\n", 5, "activities[2].labels", "{ward: east"),
        ("- {effect: 1, cost: 1, labels: {ward: [a, b]}}\n", 5, "activities[2].labels.ward", "one value"),
        ("- {effect: 1, cost: 1, labels: {a: b, a: c}}\n", 5, "activities[2].labels.a", "repeated"),
        ("- {effect: 1, cost: 1, cost_range: 150%}\n", 5, "activities[2].cost_range", "[90%, 150%]"),
        ("limits: {max_count: 1}\n", 5, "limits", "must be a list"),
        ("limits:\n- {max_count: 1.5}\n", 6, "limits[0].max_count", "whole number"),
        ("limits:\n- {max_spent: 5}\n", 6, "limits[0].max_spent", "did you mean 'max_spend'"),
        ("limits:\n- {per: year, max_count: 1}\n", 6, "limits[0].per", "plan or period"),
        ("limits:\n- {max_spend: '1,200'}\n", 6, "limits[0].max_spend", "--decimal"),
        ("effect_at: end\n", 5, "effect_at", "finish or start"),
    ],
)
def test_a_wrong_value_has_its_line_and_its_fix(read, text, line, field, fix):
    problem = read.problem(PERIODS + WORKS + text)
    assert (problem.line, problem.field) == (line, field)
    assert fix in problem.message


@pytest.mark.parametrize("typed", ["each ward", "where: {ward: a, max_count: 1", "max_count: some", "max_count:1"])
def test_a_wrong_limit_option_is_quoted(read, typed):
    problem = read.problem(PERIODS + WORKS + "limits: [{max_count: 2}]", limits=[typed])
    assert problem.field == "--limit"
    assert typed in problem.message


def plan(project, text, name="plan.csv", **options):
    return load_plan(name, project, source=lambda path: text.encode(), **options)


@pytest.mark.parametrize("share", [None, "", "0.33333333333333333333", "0.333333333333333", "0.3333", "33%", "1/3"])
def test_a_plan_gives_long_work_by_its_start_or_by_each_period(read, share):
    rows = "bridge,2028,\n" if share is None else "".join(f"bridge,{year},{share}\n" for year in (2028, 2029, 2030))
    assert plan(read(PERIODS + WORKS), "activity,period,share\n" + rows).plan == [(0, k, THIRD) for k in (1, 2, 3)]


def test_a_share_that_is_no_rounding_is_kept_for_the_checker(read):
    assert plan(read(PERIODS + WORKS), "activity,period,share\nbridge,2027,0.3\n").plan == [(0, 0, Fraction(3, 10))]


@pytest.mark.parametrize(("rules", "effect_at"), [({}, "finish"), ({"effect_at": "start"}, "start")])
def test_a_result_says_when_its_effects_count(read, rules, effect_at):
    text = json.dumps({"schedule": [], "rules": rules})
    assert plan(read(PERIODS + WORKS, effect_at="start"), text, "r.json").rules.effect_at == effect_at


@pytest.mark.parametrize("name", ["plan.csv", "plan.json"])
def test_an_outdated_plan_loses_what_is_gone_and_keeps_its_starts(read, name):
    rows = [("old", 2027, 1), ("bridge", 2028, 1), ("path", 2029, 0.5), ("path", 2030, 0.5)]
    text = "activity,period,share\n" + "\n".join(",".join(map(str, row)) for row in rows)
    if name == "plan.json":
        text = json.dumps({"schedule": [dict(zip(("activity", "period", "share"), row, strict=True)) for row in rows]})
    given = plan(read(PERIODS + WORKS), text, name, outdated=True)
    assert given.plan == [(0, 1, THIRD), (0, 2, THIRD), (0, 3, THIRD), (1, 2, 1)]
    assert given.dropped == ("old",)
    assert "no longer has them: old" in given.notes[0]
    assert "keep their start: bridge and path" in given.notes[1]


@pytest.mark.parametrize("outdated", [True, False])
@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("plan.csv", "activity,period\nbridge,2026\n"),
        ("plan.json", '{"schedule": [{"activity": "bridge", "period": "2026", "share": 1}]}'),
    ],
)
def test_only_an_outdated_plan_is_told_to_keep_its_past_periods(read, name, text, outdated):
    with pytest.raises(InputError, match="unknown period '2026'") as error:
        plan(read(PERIODS + WORKS), text, name, outdated=outdated)
    assert ("keep it in the project and freeze it" in str(error.value)) == outdated


def test_a_result_says_which_periods_were_frozen(read):
    assert plan(read(PERIODS + WORKS), '{"schedule": [], "frozen": "2028"}', "r.json").history == 2
