"""Priority lists, against brute force over every list and every plan."""

import itertools
import random
from dataclasses import replace
from fractions import Fraction

import pytest

import schedcli
from schedcli import Activity, Clock, Fund, InputError, Limit, Period, Project, Scenario
from schedcli.analysis.rank.order import sorted_list
from schedcli.model.project import in_scenario
from tests.solvers.general.money_oracle import best_by_funded_set, goal_project, money_project


def listed_project(rng, *, shares=False):
    project = rng.choice([money_project, money_project, goal_project])(rng, shares=shares)
    weights = [rng.randint(0, 4) + (n == 0) for n in range(rng.randint(1, 3))]
    size = max(1, *(period.budget[0] for period in project.periods))
    scenarios = []
    for n, weight in enumerate(weights):
        changes = [{"scale": Fraction(rng.randint(4, 18), 10)}]
        changes.append({"budgets": [size * Fraction(rng.randint(0, 15), 10) for _ in project.periods]})
        changes += [{"funds": {fund.id: rng.choice([0, "50%", 2])}} for fund in project.funds[:1]]
        scenarios.append(Scenario(f"s{n}", Fraction(weight, sum(weights)), **rng.choice(changes)))
    return replace(project, scenarios=scenarios)


def worth_of(order, tables, project):
    """The expected value of a list, when each scenario draws its best cut line; None if one has none."""
    tops = [frozenset(order[:count]) for count in range(len(order) + 1)]
    values = [max((table[top] for top in tops if top in table), default=None) for table in tables]
    return None if None in values else sum(s.probability * v for s, v in zip(project.scenarios, values, strict=True))


def assert_agrees(project):
    ranking, sign = schedcli.rank(project, time_limit=60), project.goal.sign
    tables = [best_by_funded_set(in_scenario(project, scenario)) for scenario in project.scenarios]
    every = (worth_of(order, tables, project) for order in itertools.permutations(range(len(project.activities))))
    best = max((worth for worth in every if worth is not None), default=None)
    assert ranking.status == ("infeasible" if best is None else "optimal")
    if best is None:
        assert "cenario" in ranking.notes[0]
        return ranking

    def near(value):
        return pytest.approx(value, rel=1e-6, abs=5e-3)

    assert float(sign * ranking.objective) == near(best)
    assert sorted(ranking.list) == sorted(activity.id for activity in project.activities)
    for each in ranking.scenarios:
        assert {row.activity for row in each.result.schedule} == set(ranking.list[: each.count])
    if not project.uses("divisible"):
        apiece = sum(s.probability * max(table.values()) for s, table in zip(project.scenarios, tables, strict=True))
        assert float(sign * ranking.separately) == near(apiece)
    by_sorting = worth_of(sorted_list(project), tables, project)
    assert bool(ranking.sorting_fails) == (by_sorting is None)
    if by_sorting is not None:
        assert [*map(float, ranking.gain_range)] == [near(best - by_sorting)] * 2
    return ranking


@pytest.mark.parametrize(("shares", "count"), [(False, 50), (True, 15)])
def test_small_lists_agree_with_brute_force(shares, count):
    statuses = {assert_agrees(listed_project(random.Random(seed), shares=shares)).status for seed in range(count)}
    assert statuses == {"optimal", "infeasible"}


def test_the_richer_scenario_may_fund_less():
    """With more money, the dam is worth far more at once than both works a period later."""
    activities = [Activity("dam", 100, 10), Activity("road", 30, 4, latest=1)]
    scenarios = [Scenario("poor", "50%", budgets=[4, 10]), Scenario("rich", "50%", budgets=[10, 10])]
    ranking = assert_agrees(Project(activities, [Period(1, 10, 2), Period(2, 10, 1)], scenarios=scenarios))
    assert (ranking.list, ranking.cut_lines, ranking.objective) == (("dam", "road"), {1: ("rich",), 2: ("poor",)}, 180)
    assert [line.chance for line in ranking.lines] == [1, Fraction(1, 2)]


def test_a_scenario_that_cannot_happen_still_gets_its_best_cut_line():
    scenarios = [Scenario("real", 1, budgets=[4]), Scenario("dream", 0, budgets=[100])]
    project = Project([Activity("a", 10, 4), Activity("b", 12, 10)], [Period(1, 4)], scenarios=scenarios)
    assert [each.result.objective for each in schedcli.rank(project).scenarios] == [10, 22]


def test_without_effects_the_target_orders_the_list():
    activities = [
        Activity(name, 0, 5, measures={"carbon": carbon}) for name, carbon in zip("abc", (1, 9, 5), strict=True)
    ]
    project = Project(activities, [Period(1, 9)], limits=[Limit(measure="carbon", min_total=8)], least="cost")
    ranking = schedcli.rank(project, [1])
    assert (ranking.list, ranking.by_sorting) == (("b", "c", "a"), 5)


def test_between_cut_lines_the_order_is_by_effect_for_the_cost_after_dependencies():
    activities = [
        Activity("poor", 1, 4),
        Activity("best", 40, 2, requires=["base"]),
        Activity("base", 3, 3),
        Activity("good", 8, 2),
        Activity("free", 1, 0),
        Activity("loss", -1, 0),
        Activity("huge", 900, 99),
    ]
    ranking = schedcli.rank(Project(activities, [Period(1, 11)]), [1])
    assert ranking.list == ("free", "good", "base", "best", "poor", "huge", "loss")
    assert [line.running_total[0] for line in ranking.lines] == [0, 2, 5, 7, 11, 110, 110]


def test_a_scenario_with_no_schedule_is_named_with_its_reason():
    ranking = schedcli.rank(Project([Activity("dam", 9, 7, required=True)], [Period(1, 10)]))
    assert (ranking.status, ranking.objective, ranking.list) == ("infeasible", None, ())
    assert ranking.notes[0].startswith("Scenarios 50% and 60% have no schedule.")
    assert "Raising the budget by 2" in " ".join(ranking.notes)


def test_scenarios_that_no_list_can_serve_are_named_with_the_limit_to_blame():
    project = Project(
        [Activity("bus", 5, 4, funds=["grant"]), Activity("tram", 5, 4, funds=["bonds"])],
        [Period(1)],
        funds=[Fund("grant", 4), Fund("bonds", 4)],
        limits=[Limit(max_count=2, name="office"), Limit(min_count=1, name="do something")],
        scenarios=[
            Scenario("both"),
            Scenario("no-grant", funds={"grant": 0}),
            Scenario("no-bonds", funds={"bonds": 0}),
        ],
    )
    ranking = schedcli.rank(project)
    assert ranking.status == "infeasible"
    assert ranking.notes[0].startswith("No one list can serve scenarios no-grant and no-bonds.")
    assert "By itself, no-grant funds tram, which the other does not." in ranking.notes
    assert "The clash comes from this limit: do something (min_count 1)." in ranking.notes


@pytest.mark.parametrize(
    ("scenarios", "words"),
    [
        ([Scenario("a", "30%"), Scenario("b", "60%")], "add up to 90%"),
        ([Scenario("a", 1), Scenario("b")], "is missing"),
        ([Scenario("a", 25)], "written as 25% or 0.25"),
        ([Scenario("a", scale=70)], "written as 70% or 0.7"),
        ([Scenario("a", budgets=[1, 2])], "there are 1 periods"),
        ([Scenario("a", funds={"grant": 0})], "unknown fund"),
        ([Scenario("a"), Scenario("a")], "is repeated"),
        ([Scenario(n) for n in range(51)], "limit of 50 scenarios"),
    ],
)
def test_a_bad_scenario_is_refused(scenarios, words):
    with pytest.raises(InputError, match=words):
        Project([Activity("a", 1, 1)], [Period(1, 1)], scenarios=scenarios)


def test_a_larger_list_is_the_same_on_one_core_or_two_and_claims_only_what_holds():
    rng = random.Random(1)
    activities = [Activity(i, rng.randint(1, 99), [rng.randint(1, 50)] * rng.randint(1, 2)) for i in range(110)]
    project = Project(activities, [Period(1, 900, 3), Period(2, 900, 2)])
    one, two = (schedcli.rank(project, [0.6, 1], clock=Clock(work_limit=0.6, workers=n)) for n in (1, 2))
    assert schedcli.render(one, "json") == schedcli.render(two, "json")
    assert one.by_sorting <= one.objective <= one.separately <= one.objective + one.loss_range.most
    assert 0 <= one.gap < 0.05
