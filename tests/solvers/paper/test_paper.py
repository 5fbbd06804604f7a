"""The paper's examples, from samples/: its schedules, and the cells of its tables with the slips corrected."""

from fractions import Fraction
from pathlib import Path

import pytest

from schedcli.read import load
from schedcli.solvers.paper import greedy, mixed, multiperiod, twoperiod
from tests.support import make_project

SAMPLES = Path(__file__).parents[3] / "samples"


def sample(name):
    return load(SAMPLES / f"{name}.yaml")


def by_period(result):
    return ["".join(row.activity for row in result.schedule if row.period == period.id) for period in result.periods]


def steps(result, kind, period="1"):
    return [step for step in result.steps if step.kind == kind and step.period == period]


def options(result, activities, period="1"):
    (table,) = (step for step in steps(result, "options", period) if step.activities == tuple(activities))
    return table


def test_greedy_cuts_activity_2_and_earns_58():
    result = greedy(sample("three-activities"), tables=True)
    shares = [(row.activity, row.period, row.share) for row in result.schedule]
    assert shares == [("1", "1", 1), ("2", "1", Fraction(7, 9)), ("2", "2", Fraction(2, 9)), ("3", "2", 1)]
    assert (result.status, result.objective) == ("optimal", 58)
    assert [row.efficiency for row in result.steps[0].rows] == [Fraction(5, 2), 1, Fraction(5, 7)]


def test_with_effect_on_completion_the_same_order_earns_44_of_a_possible_54():
    project = sample("three-activities").with_rules(split=True)
    result = greedy(project)
    assert (result.status, result.objective, result.bound) == ("feasible", 44, 54)
    assert twoperiod(project).objective == 54


@pytest.mark.parametrize("method", [twoperiod, multiperiod])
def test_two_periods_and_tables_2_to_4(method):
    result = method(sample("two-periods"), tables=True)
    assert (result.status, result.objective, by_period(result)) == ("optimal", 23, ["24", "135"])
    (tree,) = steps(result, "tree")
    assert ["".join(node.activities) for node in tree.nodes if node.depth == 1] == ["12", "345"]
    assert options(result, "12").options == (("00", 0, 0), ("01", 3, 7), ("10", 4, 8), ("11", 7, 15))
    assert options(result, "345").options == (
        *[("000", 0, 0), ("100", 2, 5), ("001", 3, 6), ("010", 4, 10), ("101", 5, 11), ("110", 6, 15)],
        ("011", 7, 16),  # missing from the paper
    )
    (table,) = steps(result, "cross")
    assert table.cells == (
        ((0, 0), (2, 5), (3, 6), (4, 10), (5, 11), (6, 15), (7, 16)),
        ((3, 7), (5, 12), (6, 13), (7, 17), None, None, None),
        ((4, 8), (6, 13), (7, 14), None, None, None, None),
        ((7, 15), None, None, None, None, None, None),
    )
    assert (table.low, table.high, table.chosen) == (17, 17, (1, 3))
    assert [options(result, node).chosen for node in ("12", "345", "34")] == [1, 3, 2]


TABLE_5 = (("00", 0, 0), ("10", 4, 8), ("01", 4, 10), ("11", 8, 18))  # the paper drops 01
TABLE_6 = (((0, 0), (4, 8), (4, 10), (8, 18)), ((3, 6), (7, 14), (7, 16), (11, 24)))


@pytest.mark.parametrize(("repair", "changes"), [("transfer", (("2", 2), ("3", -2))), ("increase", (("2", 2),))])
def test_three_periods_are_freed_by_2_and_tables_5_and_6(repair, changes):
    result = multiperiod(sample("three-periods"), repair=repair, tables=True)
    assert (result.objective, by_period(result), result.budget_changes) == (33, ["23", "15", "4"], changes)
    assert options(result, "14", "2").options == TABLE_5
    (table,) = steps(result, "cross", "2")
    assert (table.cells, table.low, table.high, table.chosen) == (
        TABLE_6,
        14 if repair == "transfer" else 12,
        14,
        (1, 1),
    )


def test_three_periods_without_a_repair_say_where_they_are_stuck_and_what_frees_them():
    result = multiperiod(sample("three-periods"), tables=True)
    assert (result.status, result.budget_changes, result.schedule) == ("infeasible", (), ())
    notes = " ".join(result.notes)
    assert "Stuck in period 2" in notes and "exactly 12" in notes
    assert "move 2 from period 3 to period 2" in notes and "raise the budget of period 2 by 2" in notes
    (table,) = steps(result, "cross", "2")
    assert (table.cells, table.low, table.high, table.chosen) == (TABLE_6, 12, 12, None)


def test_the_option_that_table_5_drops_can_be_the_only_one_that_fits():
    result = twoperiod(make_project([4, 4, 3], [8, 10, 6], [10, 14], [2, 1]))
    assert (result.status, result.objective, by_period(result)) == ("optimal", 15, ["2", "13"])


def test_mixed_and_tables_8_and_9():
    result = mixed(sample("mixed"), tables=True)
    assert (result.status, result.objective, by_period(result)) == ("optimal", 40, ["1245"])
    table_8 = [option[1:] for option in options(result, "123").options]
    assert table_8 == [(0, 0), (8, 4), (9, 6), (15, 9), (17, 10), (24, 15)]
    assert steps(result, "curve")[0].points == ((0, 0), (9, 3), (23, 10), (31, 18), (31, 20))
    (sums,) = steps(result, "sums")
    assert [(row.spend, row.total) for row in sums.rows] == [(0, 31), (4, 37), (6, 36), (9, 39), (10, 40), (15, 37)]
    assert sums.chosen == 4


def test_the_capital_plan_shows_its_core_and_says_so():
    project = sample("capital-plan")
    result = mixed(project, tables=True)
    assert "only the core: the 8 of 60" in result.steps[0].title
    core = steps(result, "options", "2027")[-1]
    first_year = {row.activity for row in result.schedule if row.period == "2027"}
    assert core.options[core.chosen].picks == "".join(str(int(name in first_year)) for name in core.activities)
    assert mixed(project, tables="auto").steps is None
    assert mixed(project).schedule == result.schedule
