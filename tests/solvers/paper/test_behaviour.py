"""Refusals, remedies, limits and large projects."""

import random
from dataclasses import replace
from fractions import Fraction

import pytest

from benchmarks.families import FAMILIES, generate
from schedcli.model.clock import Clock
from schedcli.model.errors import InputError
from schedcli.read import from_dict
from schedcli.solvers.paper import METHODS, greedy, mixed, multiperiod, twoperiod
from tests.support import make_project

PLAIN = make_project([4, 3], [8, 7], [10, 10], [2, 1], require_all=False)


def with_first(**rule):
    return replace(PLAIN, activities=(PLAIN.activities[0]._replace(**rule), PLAIN.activities[1]))


RULED = {
    "required": with_first(required=True),
    "earliest": with_first(earliest="2"),
    "latest": with_first(latest="1"),
    "requires": with_first(requires=("2",)),
    "after": with_first(after=("2",)),
    "exclusive": replace(PLAIN, exclusive=(("1", "2"),)),
    "several resources": from_dict(
        {
            "activities": [{"effect": 1, "cost": {"money": 1, "crew": 1}}],
            "periods": [{"budget": {"money": 1, "crew": 0}}],
        }
    ),
    "split": make_project([4, -3], [8, 7], [10, 10], [2, 1], require_all=True, split=True),
}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("rule", RULED)
def test_a_rule_that_a_method_cannot_honour_is_refused_naming_solve(method, rule):
    with pytest.raises(InputError, match=f"{method} cannot honour `?{rule}.*solve"):
        METHODS[method](RULED[rule])


def test_required_is_no_obstacle_where_everything_is():
    assert twoperiod(with_first(required=True).with_rules(require_all=True)).objective == 11


def test_twoperiod_needs_two_periods():
    with pytest.raises(InputError, match="needs two periods, not 3"):
        twoperiod(make_project([1], [1], [1, 1, 1]))


def test_an_unknown_repair_is_refused():
    with pytest.raises(InputError, match="transfer or increase"):
        multiperiod(PLAIN, repair="borrow")


def test_greedy_does_losing_work_last_and_only_if_it_must():
    project = make_project([6, -2, -1], [3, 4, 0], [6, 3], [2, 1])
    assert [row.activity for row in greedy(project).schedule] == ["1"]
    plan = greedy(project.with_rules(require_all=True)).plan
    assert plan == [(0, 0, 1), (1, 0, Fraction(1, 4)), (1, 1, Fraction(3, 4)), (2, 1, 1)]


def test_greedy_with_split_starts_nothing_that_it_cannot_finish():
    result = greedy(make_project([10, 9, 1], [4, 9, 2], [5, 5], [2, 1], split=True))
    assert ([row.activity for row in result.unfunded], result.objective) == (["2"], 21)


def test_an_infeasible_twoperiod_gives_the_smallest_cures_in_the_projects_own_units():
    tenths = [Fraction(n, 10) for n in (8, 10, 6, 11, 13)]
    result = twoperiod(make_project([4, 4, 3], tenths[:3], tenths[3:], [2, 1]))
    assert result.status == "infeasible"
    assert "exactly 1.1" in result.notes[0]
    assert result.notes[1:] == (
        "The smallest transfer that frees it: move 0.1 from period 1 to period 2.",
        "The smallest increase that frees it: raise the budget of period 2 by 0.1.",
    )


@pytest.mark.parametrize("method", [greedy, twoperiod, multiperiod])
def test_too_little_money_in_all_is_named_and_no_transfer_is_offered(method):
    result = method(make_project([1, 1], [6, 7], [5, 5], require_all=True))
    assert result.status == "infeasible" and "3 more than all the budgets" in result.notes[0]
    assert not any("move" in note for note in result.notes)


def test_a_transfer_draws_on_several_later_periods_where_one_has_too_little():
    result = multiperiod(make_project([1], [10], [6, 2, 2], [3, 2, 1]), repair="transfer")
    assert result.budget_changes == (("1", 4), ("2", -2), ("3", -2))


def test_a_transfer_from_many_periods_counts_them():
    result = multiperiod(make_project([1], [20], [11] + [1] * 9), repair="transfer")
    assert "move 9 from 9 periods (2, 3, ..., 10) to period 1" in result.notes[0]


def test_of_equal_transfers_the_better_objective_wins_though_it_needs_another_later():
    result = multiperiod(make_project([1, 8, 6, 5], [8, 4, 7, 6], [9, 6, 10], [3, 2, 1]), repair="transfer")
    assert (result.objective, result.budget_changes) == (52, (("1", 1), ("2", 1), ("3", -2)))


def test_twoperiod_says_when_raising_both_budgets_takes_less_than_raising_one():
    notes = twoperiod(make_project([1, 1], [6, 7], [5, 5])).notes
    assert notes[1].endswith("raise the budget of period 1 by 8.")
    assert notes[2] == "Raising both budgets takes less: period 1 by 2 and period 2 by 1."
    assert not any("both" in note for note in twoperiod(make_project([1, 1], [5, 7], [5, 5])).notes)


@pytest.mark.parametrize("method", [multiperiod, mixed])
def test_an_activity_that_fits_no_period_is_not_in_the_bound(method):
    result = method(make_project([100, 1], [8, 5], [5, 5], [2, 1], require_all=False))
    assert (result.status, result.bound) == ("optimal", 2)


def test_being_stuck_does_not_mean_that_there_is_no_schedule():
    result = multiperiod(make_project([16, 3, 1, 19, 5, 9], [5, 11, 10, 4, 7, 11], [16, 14, 18], [3, 2, 1]))
    assert (result.status, result.objective, result.budget_changes) == ("optimal", 123, ())
    assert "Stuck in period 2" in result.notes[0] and "does exist" in " ".join(result.notes)


@pytest.mark.parametrize("family", FAMILIES)
def test_the_exact_methods_prove_two_thousand_activities(family):
    project = from_dict(generate(family, 2000, 2, funded=1.0001))
    assert twoperiod(project, time_limit=600).status == "optimal"
    some = tuple(activity._replace(divisible=i % 50 == 0) for i, activity in enumerate(project.activities))
    assert mixed(replace(project, activities=some, periods=project.periods[:1]), time_limit=600).status == "optimal"


def hard_project(periods, **switches):
    rng = random.Random(1)
    costs = [rng.randint(10**6, 2 * 10**6) for _ in range(400)]
    budgets = [sum(costs) // periods + 10**5] * periods
    return make_project([w + rng.randint(0, 50) for w in costs], costs, budgets, range(periods, 0, -1), **switches)


def test_an_interrupted_run_gives_its_best_schedule_and_a_gap():
    clock = Clock(600, on_progress=lambda progress: clock.interrupt())
    result = twoperiod(hard_project(2), clock=clock)
    assert result.status == "feasible" and result.objective < result.bound
    assert result.notes == ("Not proved best: it was interrupted.",)


def test_a_gap_that_is_good_enough_stops_the_search():
    result = twoperiod(hard_project(2), gap=0.01, time_limit=600)
    assert 0 < result.gap <= 0.01 and not result.notes


@pytest.mark.parametrize("method", [multiperiod, mixed])
def test_with_no_time_at_all_many_periods_are_still_filled(method):
    result = method(hard_project(100, require_all=False), time_limit=0)
    assert all(row.spent[0] for row in result.periods) and result.gap < 0.25
    assert "filled by efficiency alone" in result.notes[0]
