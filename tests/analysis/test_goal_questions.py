"""`why`, `frontier`, `compare`, `replan`, `risk` and `--confidence` under every goal, against brute force."""

import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import schedcli
from schedcli import Activity, Limit, Period, PlanFile, Project, check, frontier, replan, solve, what_if, why
from schedcli.analysis.edits import edits
from schedcli.analysis.forcing import with_activity
from schedcli.analysis.replan import search
from schedcli.analysis.risk import confidence
from schedcli.analysis.sharing import Solves
from schedcli.analysis.threshold import bettered, present_figure
from schedcli.model.project import Goal, Scenario, with_goal, with_money_times
from schedcli.model.rules.changes import shares_of
from schedcli.model.work import started
from schedcli.solvers.common.outcome import Outcome
from tests.analysis.risk import simulation
from tests.analysis.risk.test_money import RANGES, holding_plans
from tests.analysis.test_money_questions import moved, same
from tests.solvers.general.money_oracle import best_by_changes, best_by_choice, best_with_money, goal_project


def drawn(seed):
    return goal_project(random.Random(seed), shares=seed % 3 == 0)


def value_of(project, objective):
    return None if objective is None else project.goal.sign * objective


def judge_why(seed):
    project = drawn(seed)
    subject, goal = project.activities[-1], project.goal
    answer, free = why(project, subject.id, time_limit=600), best_with_money(project)
    assert same(answer.result.value, free)
    if free is None:
        return
    expected = best_by_choice(project, subject)
    for choice, value in zip(answer.choices, expected, strict=True):
        assert choice.proved and same(value_of(project, choice.objective), value)
        assert value is None or (same(choice.loss, free - value) and choice.loss_range == (choice.loss, choice.loss))

    def best_after(step):
        return best_with_money(with_activity(project, bettered(subject, goal, step)))

    if threshold := answer.threshold:
        step = goal.sign * (threshold.effect - present_figure(project, subject, threshold.period))
        assert threshold.proved and step >= 0 and same(best_after(max(0, step - Fraction(1, 100))), free)
        assert best_after(step + Fraction(1, 10)) > free + 1e-6
    elif answer.no_threshold:
        assert goal.name in ("cost", "effect", *(limit.measure for limit in project.limits))
    elif not answer.places:
        assert same(best_after(10**3), free)


def judge_frontier(seed):
    project = drawn(seed)
    points = frontier(project, [0, Fraction(7, 10), 1.5], time_limit=600).points
    for before, point in zip([None, *points], points, strict=False):
        scaled = with_money_times(project, point.scale)
        assert same(point.result.value, best_with_money(scaled))
        if point.gain is not None:
            assert point.gain_range == (point.gain, point.gain) == (point.result.value - before.result.value,) * 2
            reached = moved(before.result, point.moves, scaled)
            assert not reached.violations and same(reached.objective, float(point.result.objective))


def judge_versions(seed):
    project = drawn(seed)
    others = [with_money_times(project, Fraction(3, 2)), with_goal(project, Goal("jobs"))]
    first, richer, turned = what_if([project, *others], time_limit=600).versions
    for version, other in zip((richer, turned), others, strict=True):
        assert same(version.result.value, best_with_money(other))
        if first.result.objective is not None and version.result.objective is not None:
            reached = moved(first.result, version.moves, other)
            assert not reached.violations and same(reached.objective, float(version.result.objective))
    if richer.change is not None:
        assert richer.change_range == (richer.result.objective - first.result.objective,) * 2 == (richer.change,) * 2
    assert turned.change is turned.change_range is None
    assert schedcli.compare(project).best == first.result.objective


def still_judged(project, history):
    """Without the limits on measures, or the periods of them, that are all history."""
    later = [period.id for period in project.periods[history:]]
    limits = [
        limit._replace(periods=later) if limit.measure and limit.per == "period" else limit for limit in project.limits
    ]
    return replace(project, limits=limits)


def judge_replan(seed):
    project, rng = drawn(seed), random.Random(-seed)
    count = len(project.periods)
    history = rng.choice([0, rng.randrange(count)])
    if rng.random() < 0.4:
        old = solve(with_goal(with_money_times(project, Fraction(3, 2)), Goal())).plan
    else:
        starts = [
            (i, k) for i, a in enumerate(project.activities) if (k := rng.randint(0, count)) + a.duration <= count
        ]
        old = [part for i, k in starts for part in started(project, i, k)]
    best = best_by_changes(still_judged(project, history), shares_of(old), history)
    cap, within = (rng.randint(0, 2), None) if rng.random() < 0.4 else (None, rng.choice([0, Fraction(1, 5)]))
    answer = replan(
        project, PlanFile(list(old)), frozen=history or None, within=within, max_changes=cap, time_limit=600
    )
    possible = [changes for changes, value in enumerate(best) if value is not None]
    assert answer.changes_needed == ((possible[0], True) if possible else None)
    points = answer.trade_off
    assert all(point.proved and same(value_of(project, point.objective), best[point.changes]) for point in points)
    for fewer, more, gain in zip(points, points[1:], answer.wins_back[1:], strict=False):
        assert gain.exact and same(gain.least, best[more.changes] - best[fewer.changes])
    if cap is None and possible:
        slack = within + Fraction(1, 10**9)
        cap = next(n for n in possible if best[-1] - best[n] <= slack * max(abs(best[-1]), abs(best[n])))
        assert answer.fewest_proved and len(answer.changes) == cap
    assert same(answer.value, best[-1 if cap is None else cap])
    assert answer.notes if answer.value is None else check(project, answer).valid


def uncertain(seed):
    project = goal_project(rng := random.Random(seed), shares=False)
    activities = [activity._replace(cost_range=rng.choice(RANGES)) for activity in project.activities]
    return replace(project, activities=activities, cost_range=("70%", "130%"), correlation=rng.choice([0, 0, 0.4, 1]))


def judge_risk(seed):
    project = replace(uncertain(seed), effect_range=("50%", "110%"))
    if (result := solve(project)).objective is None:
        return
    report = schedcli.risk(project, result)
    assert report.planned_objective == result.objective
    if project.goal.name == "cost":
        costs = simulation.spending(result)[:, :, 0] @ [float(period.q) for period in project.periods]
        expected = np.quantile(costs, [0.1, 0.5, 0.9])
        assert report.objective == pytest.approx(expected, abs=0.025 * np.ptp(costs) + 1e-6)
    elif project.goal.name != "effect":
        assert set(report.objective) == {result.objective}
    assert any("does not touch the objective" in note for note in report.notes) == (project.goal.name != "effect")


def judge_confidence(seed):
    project, level = uncertain(seed), [Fraction(9, 10), Fraction(3, 5), 1, Fraction(4, 5)][seed % 4]
    result = solve(project, confidence=level, time_limit=600)
    assert same(value_of(project, result.confidence.plain_objective), plain := best_with_money(project))
    if result.value is not None:
        assert simulation.overrun_chances(result).max() <= 1 - level
        assert same(result.confidence.cost, plain - result.value)
    assert all(result.value_bound >= each.value for each in holding_plans(project, level))


@pytest.mark.parametrize("judge", [judge_why, judge_frontier, judge_versions, judge_replan, judge_risk])
def test_each_answer_agrees_with_brute_force(judge):
    for seed in (1, 2, 4, 5, 6, 7):
        judge(seed)


def test_the_searches_for_a_large_replan_agree_too(monkeypatch):
    monkeypatch.setattr(search, "TUNING", search.ReplanTuning(small=0, large=0))
    for seed in range(20, 25):
        judge_replan(seed)


def test_a_bound_at_a_confidence_shuts_out_no_plan_that_holds(monkeypatch):
    monkeypatch.setattr(confidence, "TUNING", confidence.TUNING._replace(patience=3, draws=2_000_000))
    for seed in range(5):
        judge_confidence(seed)


def holds(known, truth):
    return known is None or known.least - 5e-3 <= truth <= known.most + 5e-3


def careless(find):
    """A search that stops with the worst schedule, and a bound that is true but loose."""

    def stopping(solves, project, clock, start=None):
        best = find(solves, project, clock)
        if best.plan is None:
            return best
        goal = project.goal
        turned = with_goal(project, goal._replace(sense="most" if goal.sense == "least" else "least"))
        worst = find(solves, turned, clock)
        return Outcome(worst.plan, -worst.value, best.bound + 1)

    return stopping


def judge_ranges(seed, monkeypatch):
    project = goal_project(random.Random(seed), shares=False)
    richer, subject = with_money_times(project, Fraction(3, 2)), project.activities[-1].id

    def ask():
        points = frontier(project, [1, 1.5], time_limit=600).points
        return why(project, subject, time_limit=600), points[1], what_if([project, richer], time_limit=600).versions[1]

    true_why, true_point, true_version = ask()
    with monkeypatch.context() as patch:
        patch.setattr(Solves, "find", careless(Solves.find))
        answer, point, version = ask()
    assert all(holds(mine.loss_range, true.loss) for mine, true in zip(answer.choices, true_why.choices, strict=True))
    assert holds(point.gain_range, true_point.gain) and holds(version.change_range, true_version.change)
    if true_why.threshold and not project.activities[-1].effects:
        assert holds(answer.threshold_range, true_why.threshold.effect)


def test_the_ranges_of_searches_that_are_cut_short_hold_the_true_figures(monkeypatch):
    for seed in range(4):
        judge_ranges(seed, monkeypatch)


WORKS = [
    Activity(name, 0, cost, measures={"carbon": carbon})
    for name, cost, carbon in [("pumps", 10, 6), ("panels", 6, 4), ("lights", 5, 3)]
]
TARGET = Project(WORKS, [Period(1, 20)], limits=[Limit(measure="carbon", min_total=6)], least="cost")


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"least": None, "most": "carbon"}, ["changes the goal from least cost to most carbon"]),
        ({"activities": [WORKS[0]._replace(measures={}), *WORKS[1:]]}, ["changes the measure carbon of pumps"]),
        ({"activities": [WORKS[0]._replace(measures={"jobs": 0, "carbon": 6}), *WORKS[1:]]}, []),
        (
            {"limits": [Limit(measure="carbon", min_total=7)]},
            ['changes `min_total` of the limit "carbon of all activities" from 6 to 7'],
        ),
        (
            {"limits": [Limit(measure="effect", min_total=6)]},
            ['removes the limit "carbon of all activities"', 'adds the limit "effect of all activities"'],
        ),
        ({"scenarios": [Scenario("cut", scale="70%")]}, ["changes the `scenarios`, which only `rank` uses"]),
    ],
)
def test_what_differs_is_told(changes, said):
    assert list(edits(TARGET, replace(TARGET, **changes))) == said


def test_one_proof_rules_out_all_smaller_budgets(monkeypatch):
    budgets, find = [], Solves.find

    def counting(solves, project, *others):
        budgets.append(project.periods[0].budget[0])
        return find(solves, project, *others)

    monkeypatch.setattr(Solves, "find", counting)
    points = frontier(TARGET, [0.1, 0.2, 0.4, 1]).points
    assert [point.result.status for point in points] == ["infeasible"] * 3 + ["optimal"] and budgets == [20, 8]


@pytest.mark.parametrize("changes", [{}, {"least": None, "most": "carbon"}])
def test_marked_up_costs_reach_neither_a_cost_objective_nor_a_limit_on_cost(changes):
    limits = [*TARGET.limits, Limit(measure="cost", max_total=11)]
    project = replace(TARGET, limits=limits if changes else TARGET.limits, cost_range=("90%", "190%"), **changes)
    result = solve(project, confidence=1)
    assert (result.status, result.objective, result.confidence.cost) == ("optimal", *((6, 1) if changes else (10, 0)))
