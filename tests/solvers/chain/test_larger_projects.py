"""Projects too large for brute force: against an independent dynamic programme, and known answers."""

import random
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.families import generate
from schedcli import from_dict, solve
from schedcli.model.clock import Clock
from schedcli.model.result import scheduled
from schedcli.solvers.chain import beam, solve_chain, start, trail
from schedcli.solvers.chain.effort import Effort
from schedcli.solvers.choice import find
from tests.support import make_project


def best_by_subsets(project):
    """For whole numbers. Each period takes any affordable subset of what is left: 3^n steps."""
    activities = project.activities
    sets = np.arange(1 << len(activities))
    members = sets[:, None] >> np.arange(len(activities)) & 1
    cost, effect = members @ [a.cost[0] for a in activities], members @ [a.effect for a in activities]
    best, money = np.where(sets == 0, 0, -np.inf), 0
    for k, period in enumerate(project.periods):
        money += period.budget[0]
        barred = members @ [not first <= k <= last for first, last in map(project.window, activities)]
        after = best.copy()
        for pattern in sets[(barred == 0) & (cost <= (money if project.carry_over else period.budget[0]))]:
            rest = sets[sets & pattern == 0]
            after[rest | pattern] = np.maximum(after[rest | pattern], best[rest] + period.q * effect[pattern])
        best = np.where(cost <= money, after, -np.inf)
    return best[members @ [a.required for a in activities] == sum(a.required for a in activities)].max()


def few_to_a_period(seed):
    rng = random.Random(seed)
    top, periods = rng.choice([12, 100, 10**6]), rng.randint(3, 6)
    costs = [rng.randint(top // 6, top) for _ in range(11)]
    effects = [cost + top // 10 if seed % 2 else rng.randint(1, top) for cost in costs]
    budgets = [int(sum(costs) * rng.uniform(0.6, 1) / periods) for _ in range(periods)]
    q = sorted((rng.randint(1, rng.choice([2, 12])) for _ in budgets), reverse=True)
    project = make_project(effects, costs, budgets, q, carry_over=seed % 5 == 0)
    rules = [{}] * 6 + [{"earliest": "2"}, {"latest": "2"}, {"latest": "1"}, {"required": True}] * (seed % 3 == 0)
    return replace(project, activities=tuple(a._replace(**rng.choice(rules)) for a in project.activities))


@pytest.mark.parametrize("seed", range(18))
def test_a_few_activities_to_a_period_agree_with_a_programme_over_subsets(seed):
    project = few_to_a_period(seed)
    best = best_by_subsets(project)
    for effort in Effort(), Effort(width=1, cells=8, choices=1000, alone=True), Effort(width=2, core=1, alone=True):
        outcome = solve_chain(project, project.rules(), Clock(60), effort)
        assert outcome.infeasible if best == -np.inf else outcome.value == outcome.bound == best


def test_effects_that_follow_costs_reach_the_bound_on_how_many_fit():
    """With effect = cost + 100, no set beats the most activities that fit, paid to the last unit."""
    project = from_dict(generate("strong", 1000, 4))
    spent, budget, ideal = np.cumsum(sorted(a.cost[0] for a in project.activities)), 0, 0
    for period, later in zip(project.periods, [*(p.q for p in project.periods[1:]), 0], strict=True):
        budget += period.budget[0]
        ideal += (period.q - later) * (budget + 100 * int((spent <= budget).sum()))
    result = solve(project, time_limit=60)
    assert (result.status, result.objective) == ("optimal", ideal)


def test_ten_equal_periods_that_cannot_hold_everything_are_proved_infeasible():
    costs = [48, 30, 19, 36, 36, 27, 42, 42, 36, 24, 30, 33, 33, 33, 33, 33, 45, 45, 67, 27, 80, 44, 38, 77]
    project = make_project(costs, costs, [100] * 10, list(range(10, 0, -1)), require_all=True)
    assert sum(costs) < 1000
    assert find(project, project.rules(), Clock(60)).infeasible


def test_a_large_project_with_windows_is_priced_in_groups_and_reaches_a_small_gap():
    data = generate("uncorrelated", 5000, 6)
    for i, activity in enumerate(data["activities"][::5]):
        activity |= [{"earliest": "3"}, {"latest": "2"}, {"required": True}][i % 3]
    result = solve(from_dict(data), time_limit=60, gap=1e-5)
    assert result.gap <= 1e-5


def test_sweeping_the_trail_and_narrowing_for_memory_lose_no_truth(monkeypatch):
    project = from_dict(generate("weak", 40, 4))
    best = find(project, project.rules(), Clock(60)).value
    monkeypatch.setattr(trail, "SWEEP_AT", 50)
    swept = find(project, project.rules(), Clock(60))
    monkeypatch.setattr(beam, "TUNING", beam.ChainBeamTuning(longest_trail=100))
    narrowed = solve_chain(project, project.rules(), Clock(60), rounds=2)
    assert swept.value == swept.bound == best
    assert narrowed.value <= best <= narrowed.bound


def test_with_no_time_at_all_there_is_still_a_schedule_and_the_fractional_bound():
    project = from_dict(generate("cents", 400, 10))
    result = solve(project, time_limit=0)
    assert result.status == "feasible"
    assert 0 < result.gap < 0.01


@pytest.mark.parametrize("rule", ["split", "divisible", "neither"])
@pytest.mark.parametrize("cells", [start.MOST_CELLS, 100])
def test_with_no_time_at_all_windows_and_required_work_still_get_a_schedule(monkeypatch, rule, cells):
    monkeypatch.setattr(start, "MOST_CELLS", cells)
    for seed in range(5):
        data, rng = generate("weak", 150, 9, seed), random.Random(seed)
        for activity in data["activities"]:
            first, last = map(str, sorted(rng.randint(1, 9) for _ in range(2)))
            activity.update(earliest=first, latest=last, required=rng.random() < 0.3)
            activity["divisible"] = rule == "divisible" and rng.random() < 0.7
        project = from_dict({**data, "split": rule == "split"})
        outcome = solve_chain(project, project.rules(), Clock(0))
        assert scheduled(project, project.rules(), "solve", outcome.plan, outcome.bound).gap < 0.1


def test_an_interrupt_at_any_report_leaves_a_true_answer():
    project = from_dict(generate("weak", 20, 4))
    seen = []
    best = find(project, project.rules(), Clock(60, on_progress=seen.append)).value
    assert [p.bound for p in seen] == sorted((p.bound for p in seen), reverse=True)
    for stop in range(len(seen)):
        reports = iter(range(len(seen) + 1))
        clock = Clock(60)
        clock.on_progress = lambda _, c=clock, r=reports, s=stop: next(r, None) == s and c.interrupt()
        outcome = find(project, project.rules(), clock)
        assert (
            scheduled(project, project.rules(), "solve", outcome.plan, outcome.bound).objective <= best <= outcome.bound
        )


def test_a_gap_stops_the_search_early_and_the_same_input_gives_the_same_plan():
    project = from_dict(generate("cents", 400, 10))
    first, second = (solve(replace(project), time_limit=60, gap=1e-3) for _ in range(2))
    assert first.status == "feasible"
    assert first.gap <= 1e-3
    assert first == second


def test_a_dependency_that_the_best_schedule_obeys_anyway_costs_no_proof():
    data = generate("uncorrelated", 200, 8)
    free = solve(from_dict(data), time_limit=60)
    first, last = free.schedule[0].activity, free.schedule[-1].activity
    next(activity for activity in data["activities"] if activity["id"] == last)["after"] = [first]
    project = from_dict(data)
    outcome = solve_chain(project, project.rules(), Clock(60))
    assert outcome.value == outcome.bound == free.objective
