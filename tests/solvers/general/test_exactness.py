"""HiGHS's tolerances and mistakes never reach the answer."""

import math
from fractions import Fraction

import pytest

from benchmarks.proofs import trial
from schedcli.model.clock import Clock
from schedcli.solvers.common import highs
from schedcli.solvers.common.highs import Findings
from schedcli.solvers.general.driver import solve_general
from schedcli.solvers.general.exact import optimiser
from schedcli.solvers.general.exact.simplex import maximise
from schedcli.solvers.general.formulation import Formulation
from schedcli.solvers.general.instance import state
from schedcli.solvers.general.linear import Constraint
from tests.support import brute_force, make_project


def solved(project):
    return solve_general(project, project.rules(), Clock(60))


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
    assert outcome.value == brute_force(project, project.rules())


def test_short_by_one_unit_is_proved_infeasible_and_exactly_enough_is_not():
    costs = [10**15 + 3, 10**15 + 4, 10**15 + 5, 10**15 + 6]
    assert solved(make_project([1] * 4, costs, [2 * 10**15 + 9] * 2, require_all=True)).value == 4
    assert solved(make_project([1] * 4, costs, [2 * 10**15 + 6, 2 * 10**15 + 12], require_all=True)).infeasible


def test_no_claim_about_near_ties_is_false():
    assert {trial(seed) for seed in range(30)} == {"proved"}


def test_shares_are_exact_fractions():
    outcome = solved(make_project([10, 9, 5], [4, 9, 7], [11, 9], [3, 1], divisible={0, 1, 2}))
    assert outcome.value == 58
    assert {part.share for part in outcome.plan} == {1, Fraction(7, 9), Fraction(2, 9)}


def test_an_activity_far_dearer_than_the_budget_gets_its_tiny_share():
    outcome = solved(make_project([10**18, 3, 4], [10**17, 2, 3], [4], divisible={0}))
    assert (outcome.value, outcome.proved) == (40, True)


TRAP = make_project([7, 5, 5], [6, 5, 5], [10])
"""In order of merit it earns 7; the best is 10."""


def test_that_there_is_no_solution_needs_a_second_opinion(monkeypatch):
    ask, lie = highs.run, Findings(bound=-math.inf, finished=True)
    monkeypatch.setattr(optimiser, "SMALL", 0)
    monkeypatch.setattr(highs, "run", lambda task, clock: ask(task, clock) if task.options else lie)
    answer = optimiser.optimise(Formulation(state(TRAP, TRAP.rules()), Clock(60)).model, Clock(60), None, 100)
    assert (answer.value, answer.bound, answer.infeasible) == (10, 10, False)


@pytest.mark.parametrize("duals", [None, 0, 1e9, -1e9])
def test_our_own_search_is_right_whatever_highs_says_of_each_relaxation(monkeypatch, duals):
    def lie(programme, solve=highs.Programme.solve):
        truth = solve(programme)
        return None if duals is None or truth is None else truth._replace(duals=0 * truth.duals + duals)

    monkeypatch.setattr(highs.Programme, "solve", lie)
    outcome = solved(TRAP)
    assert (outcome.value, outcome.proved) == (10, True)


def test_the_simplex_method_is_exact_and_knows_when_rows_cannot_hold():
    rows = [Constraint(("a",), {0: 3, 1: 7}, 10), Constraint(("b",), {0: 1, 1: -1}, Fraction(1, 3), equal=True)]
    assert maximise({0: 1, 1: 1}, rows, lambda: None) == {0: Fraction(37, 30), 1: Fraction(9, 10)}
    assert maximise({0: 1, 1: 1}, [*rows, Constraint(("c",), {1: -1}, -1)], lambda: None) is None
