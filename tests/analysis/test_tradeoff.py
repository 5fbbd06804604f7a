"""`tradeoff` against brute force over all plans, and what it claims when it is cut short."""

import itertools
import math
import random
from dataclasses import replace
from fractions import Fraction

import pytest

import schedcli
from benchmarks.plans import capital_plan
from schedcli import Activity, Clock, Goal, InputError, Limit, Period, Project
from schedcli.analysis.tradeoff import search, spacing
from schedcli.analysis.tradeoff.survey import A, B, Probe, Survey
from schedcli.model.checker import score
from schedcli.model.project import with_goal
from schedcli.model.work import Part, started
from schedcli.solvers.common.outcome import Outcome
from tests.solvers.general.money_oracle import best_with_money, goal_project


def true_front(project, goals):
    """By trying every start of every activity. The best on the first goal comes first."""
    ways = [
        [[], *(started(project, i, k) for k in range(len(project.periods) - activity.duration + 1))]
        for i, activity in enumerate(project.activities)
    ]
    pairs = set()
    for parts in itertools.product(*ways):
        scored = score(project, project.rules(), [part for each in parts for part in each])
        if not scored.violations:
            pairs.add(tuple(goal.sign * scored.work.weighted(scored.work.total(goal.name)) for goal in goals))
    front = []
    for a, b in sorted(pairs, reverse=True):
        if not front or b > front[-1][1]:
            front.append((a, b))
    return [(goals[0].sign * a, goals[1].sign * b) for a, b in front]


def two_goals(rng, project):
    names = rng.sample(["effect", "cost", "carbon", "jobs"], 2)
    senses = ["least" if name == "cost" and project.split else rng.choice(["most", "least"]) for name in names]
    return tuple(map(Goal, names, senses))


def knapsack(count, seed=1, periods=1, **more):
    rng = random.Random(seed)
    activities = [
        Activity(f"a{i}", rng.randint(1, 40), rng.randint(5, 30), measures={"jobs": rng.randint(0, 40)}, **more)
        for i in range(count)
    ]
    return Project(activities, [Period(k + 1, 8 * count // periods, periods - k) for k in range(periods)])


def values(front):
    return [point.values for point in front.points]


@pytest.mark.parametrize("seed", range(30))
def test_every_point_and_no_other(seed, monkeypatch):
    monkeypatch.setattr(search, "ACTIVITIES", range(100 * (seed % 2), 1000))  # every other one is sketched
    rng = random.Random(seed)
    project = goal_project(rng, shares=False)
    goals, count = two_goals(rng, project), rng.choice(["all", "all", 2, 3, 5])
    truth, front = true_front(project, goals), schedcli.tradeoff(project, *goals, count, clock=Clock(workers=1))
    assert front.status == ("optimal" if truth else "infeasible")
    assert front.complete == (count == "all" or len(truth) <= count)
    if front.complete:
        assert values(front) == truth
    else:
        assert [pair for pair in truth if pair in values(front)] == values(front)
        assert (len(front.points), values(front)[0], values(front)[-1]) == (count, truth[0], truth[-1])
    assert all(p.proved and (p.result.status, p.result.objective) == ("optimal", p.values[0]) for p in front.points)
    assert truth or front.notes


@pytest.mark.parametrize("seed", range(5))
def test_the_ends_are_right_with_shares(seed):
    rng = random.Random(seed)
    project = goal_project(rng)
    while not (project.split or project.uses("divisible")):
        project = goal_project(rng)
    goals = two_goals(rng, project)
    front, best = schedcli.tradeoff(project, *goals, 3), [best_with_money(with_goal(project, goal)) for goal in goals]
    if best[A] is None:
        assert front.status == "infeasible"
    else:
        ends = [goals[A].sign * front.points[0].values[A], goals[B].sign * front.points[-1].values[B]]
        assert ends == pytest.approx(best, rel=1e-4, abs=1e-2)


@pytest.mark.parametrize("work", [0, 0.01, 0.03])
def test_nothing_false_is_claimed_when_cut_short(work):
    project, goals = knapsack(9), (Goal(), Goal("cost", "least"))
    truth, front = true_front(project, goals), schedcli.tradeoff(project, *goals, "all", work_limit=work)
    assert (front.status, front.complete) == ("feasible", False)
    for point in front.points:
        assert point.values in truth or not point.proved
        assert point.result.bound >= max(effect for effect, cost in truth if cost <= point.values[1])


def test_a_plan_that_ties_on_the_first_goal_may_still_be_beaten():
    project = Project([Activity("x", 5, 1), Activity("y", 5, 1, measures={"jobs": 2})], [Period(1, 1)])
    survey = Survey(project, (Goal(), Goal("jobs")))
    survey.record(Probe(A), Outcome([Part(0, 0)], 5, 5))
    assert not survey.unbeaten((5, 0))
    survey.record(Probe(A, 2), Outcome([Part(1, 0)], 5, 5))
    assert (survey.pairs, survey.unbeaten((5, 2))) == ([(5, 2)], False)
    survey.record(Probe(A, 4), Outcome(infeasible=True))
    assert survey.unbeaten((5, 2)) and all(map(survey.closed, survey.corners()))


def test_points_are_spread_along_a_curve_with_a_sharp_bend():
    effects_and_jobs = [(100, 0), (95, 95), (0, 100)]
    activities = [Activity(str(a), a, 1, measures={"jobs": b}, divisible=True) for a, b in effects_and_jobs]
    front = schedcli.tradeoff(Project(activities, [Period(1, 1)]), "effect", "jobs", 9)
    assert (front.status, front.complete, len(front.points)) == ("optimal", False, 9)
    assert sum(effect < 90 for effect, _ in values(front)) >= 3
    assert max(spacing.lengths(values(front))) < 0.45


def test_all_is_refused_only_if_both_goals_come_in_shares():
    with pytest.raises(InputError, match=r"points: .*`divisible`"):
        schedcli.tradeoff(knapsack(3, divisible=True), "effect", "jobs", "all")
    project = Project([Activity("x", 6, 3), Activity("y", 1, 1)], [Period(1, 2, 2), Period(2, 2, 1)], split=True)
    for front in (schedcli.tradeoff(project, "effect", "cost", "all"), schedcli.tradeoff(project, "effect", "cost")):
        assert (values(front), front.complete) == ([(8, 6), (6, 4), (2, 2), (1, 1), (0, 0)], True)


def test_all_stops_at_the_limit_on_points(monkeypatch):
    monkeypatch.setattr(search, "MOST_POINTS", 4)
    monkeypatch.setattr("schedcli.analysis.tradeoff.MOST_POINTS", 4)
    front = schedcli.tradeoff(knapsack(6), "effect", "cost", "all")
    assert (len(front.points), front.complete, front.status) == (4, False, "feasible")
    assert "limit of 4" in front.notes[0]


def test_a_sketched_project_gives_the_same_bytes_on_one_core_and_on_two():
    project = knapsack(120, periods=2)
    one, two = (
        schedcli.tradeoff(project, "effect", "jobs", 5, clock=Clock(gap=0.02, workers=workers, work_limit=3))
        for workers in (1, 2)
    )
    assert schedcli.render(one, "json") == schedcli.render(two, "json")
    assert len(one.points) == 5
    assert all(
        point.result.gap <= 0.02 and schedcli.check(project, point.result, time_limit=0).valid for point in one.points
    )


def test_a_gap_that_is_wider_than_the_curve_still_gives_every_point_asked_for():
    project = knapsack(14, periods=2)
    assert len(schedcli.tradeoff(project, "effect", "cost", 6, gap=0.9).points) == 6
    short = schedcli.tradeoff(project, "effect", "jobs", 4, gap=0.5)
    assert (len(short.points), short.complete, short.status) == (3, True, "optimal")


def test_the_least_cost_has_a_bound_though_all_choices_tie():
    project = schedcli.from_dict(capital_plan(400, 5, rules=["limits"]) | {"least": "cost"})
    assert schedcli.solve(project, clock=Clock(gap=0.2, workers=1, work_limit=0.2)).gap <= 0.2


def test_an_interrupt_keeps_what_was_found():
    clock = Clock(math.inf, on_progress=lambda progress: "3 found" in progress.task and clock.interrupt())
    front = schedcli.tradeoff(knapsack(9), "effect", "cost", "all", clock=clock)
    assert 3 <= len(front.points) <= 4 and not front.complete


def test_the_core_is_the_share_of_the_plans():
    activities = [
        Activity("x", 5, 1),
        Activity("y", 0, 1, measures={"jobs": 2}),
        Activity("free", 1, 0),
        Activity("z", 9, 9),
    ]
    front = schedcli.tradeoff(Project(activities, [Period(1, 1)]), "effect", "jobs")
    assert [row.share for row in front.core] == [Fraction(1, 2), Fraction(1, 2), 1, 0]


def test_no_schedule_is_explained():
    project = replace(knapsack(3), limits=[Limit(measure="jobs", min_total=999)])
    front = schedcli.tradeoff(project, "effect", "jobs")
    assert (front.status, front.points, front.core) == ("infeasible", (), ())
    assert "999" in " ".join(front.notes)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("effect", "least:effect"), "B: both goals are 'effect'"),
        (("effect", "jbos"), "B: .*did you mean 'jobs'"),
        (("least:", "jobs"), "A: names no measure"),
        (("effect", 3), "B: must be a measure's name"),
        (("effect", "jobs", 1), "points: .*from 2"),
        (("effect", "jobs", 2.5), "points: "),
        (("effect", "jobs", 1001), "points: .*limit of 1,000"),
    ],
)
def test_bad_questions_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        schedcli.tradeoff(knapsack(3), *arguments)
