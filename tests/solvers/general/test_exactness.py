"""HiGHS's tolerances and mistakes never reach the answer."""

import math
from fractions import Fraction

import pytest

from schedcli.model.clock import Clock
from schedcli.solvers.general import driver, optimiser, solve_with_highs
from schedcli.solvers.general.engine import Findings
from schedcli.solvers.general.linear import Row
from schedcli.solvers.general.simplex import maximise
from tests.support import brute_force, make_project


def solved(project):
    return solve_with_highs(project, project.rules(), Clock(60))


@pytest.mark.parametrize("size", [10**6, 10**9, 10**13, 10**17])
@pytest.mark.parametrize("unit", [1, Fraction(1, 10**6)])
def test_a_schedule_over_budget_by_one_unit_is_never_taken(size, unit):
    extra = [1, 2, 3, 5, 8, 13, 21]
    costs = [(size + more) * unit for more in extra]
    project = make_project(
        [100 + more for more in extra], costs, [(3 * size + 15) * unit, (2 * size + 28) * unit], [2, 1]
    )
    outcome = solved(project)
    assert outcome.proved
    assert outcome.objective == brute_force(project, project.rules())


def test_short_by_one_unit_is_proved_infeasible_and_exactly_enough_is_not():
    costs = [10**15 + 3, 10**15 + 4, 10**15 + 5, 10**15 + 6]
    assert solved(make_project([1] * 4, costs, [2 * 10**15 + 9] * 2, require_all=True)).objective == 4
    assert solved(make_project([1] * 4, costs, [2 * 10**15 + 6, 2 * 10**15 + 12], require_all=True)).infeasible


def test_shares_are_exact_fractions():
    outcome = solved(make_project([10, 9, 5], [4, 9, 7], [11, 9], [3, 1], divisible={0, 1, 2}))
    assert outcome.objective == 58
    assert {part.share for part in outcome.plan} == {1, Fraction(7, 9), Fraction(2, 9)}


def test_an_activity_far_dearer_than_the_budget_gets_its_tiny_share():
    outcome = solved(make_project([10**18, 3, 4], [10**17, 2, 3], [4], divisible={0}))
    assert (outcome.objective, outcome.proved) == (40, True)


TRAP = make_project([7, 5, 5], [6, 5, 5], [10])
"""In order of merit it earns 7; the best is 10."""


@pytest.mark.parametrize("lie", [Findings(bound=-math.inf, finished=True), Findings(failed=True)])
def test_a_refuted_or_failed_run_gets_a_second_opinion(monkeypatch, lie):
    ask = optimiser.ask_highs
    monkeypatch.setattr(optimiser, "ask_highs", lambda task, *rest: ask(task, *rest) if task.second_opinion else lie)
    outcome = solved(TRAP)
    assert (outcome.objective, outcome.proved) == (10, True)


def test_if_highs_only_fails_nothing_is_claimed(monkeypatch):
    monkeypatch.setattr(optimiser, "ask_highs", lambda *_: Findings(failed=True))
    outcome = solved(TRAP)
    assert (outcome.objective, outcome.proved, outcome.notes) == (7, False, (driver.BLURRED,))
    assert outcome.bound >= 10


def test_the_simplex_method_is_exact_and_knows_when_rows_cannot_hold():
    rows = [Row(("a",), {0: 3, 1: 7}, 10), Row(("b",), {0: 1, 1: -1}, Fraction(1, 3), equal=True)]
    assert maximise({0: 1, 1: 1}, rows, lambda: None) == {0: Fraction(37, 30), 1: Fraction(9, 10)}
    assert maximise({0: 1, 1: 1}, [*rows, Row(("c",), {1: -1}, -1)], lambda: None) is None
