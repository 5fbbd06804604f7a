"""The first schedule, made one activity at a time and in batches."""

import random
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.plans import capital_plan
from schedcli import from_dict
from schedcli.model.clock import Clock
from schedcli.model.project import Activity, Limit, Period, Project
from schedcli.solvers.general import driver
from schedcli.solvers.general.heuristics import construction
from schedcli.solvers.general.heuristics.construction import construct
from schedcli.solvers.general.heuristics.draft import DraftSchedule
from schedcli.solvers.general.instance import state
from schedcli.solvers.general.presolve import presolve
from schedcli.solvers.general.surrogate import rank
from tests.solvers.general.oracle import capital_project, random_project
from tests.solvers.general.support import programme

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def built(project):
    instance = presolve(state(project, project.rules()), clock := Clock(600))
    ranking = rank(instance, clock)
    return instance, construct(instance, ranking.order, ranking.period, clock)


def larger_project(rng, _):
    project = programme(rng.random(), 40, 4, resources=2, long=0.3, links=0.8, rivals=0.3, limits=rng.random() < 0.5)
    return project, project.rules()


@pytest.mark.parametrize("many", [0, 10**6])
@pytest.mark.parametrize(
    ("draw", "numbers", "count"),
    [(random_project, "wide", 150), (capital_project, "small", 300), (larger_project, "", 30)],
)
def test_in_any_order_it_keeps_every_row_but_perhaps_a_minimum(monkeypatch, many, draw, numbers, count):
    monkeypatch.setattr(construction, "TUNING", replace(construction.TUNING, many=many, batches=1))
    funded = 0
    for seed in range(count):
        instance = presolve(state(*draw(random.Random(seed), numbers)), clock := Clock(600))
        if instance is None:
            continue
        rng = np.random.default_rng(seed)
        order, period = rng.permutation(instance.live), rng.integers(0, instance.never + 1, len(instance.kind))
        if (schedule := construct(instance, order, period, clock, trust=seed % 2 == 0)) is not None:
            maximums = [0 if t.at_least else limit for t, limit in zip(instance.totals, instance.limit, strict=True)]
            assert replace(instance, limit=maximums).allows(schedule)
            funded += (schedule.start < instance.never).any()
    assert funded > count / 4


def test_batches_do_as_well_as_single_turns_with_few_of_them(monkeypatch):
    project, turns, place = from_dict(capital_plan(3_000, 6)), [], DraftSchedule.place
    monkeypatch.setattr(DraftSchedule, "place", lambda *given, **named: turns.append(1) or place(*given, **named))
    instance, batched = built(project)
    assert instance.allows(batched) and len(turns) < 600
    monkeypatch.setattr(construction, "TUNING", replace(construction.TUNING, many=10**6))
    assert instance.value(batched) > 0.995 * instance.value(built(project)[1])


def test_work_that_loses_is_done_no_sooner_than_its_follower_needs_it():
    activities = [Activity("road", 50, 9), Activity("clear", -4, 1), Activity("site", 20, 8, requires=["clear"])]
    _, schedule = built(Project(activities, [Period(1, 10, 2), Period(2, 10, 1)]))
    assert schedule.start.tolist() == [0, 1, 1]


def test_a_minimum_that_needs_one_large_work_gets_it_before_small_ones_take_the_room():
    small = [Activity(f"s{i}", 9, 2, labels={"ward": "east"}) for i in range(10)]
    large = [Activity(ward, 10, 10, labels={"ward": ward}) for ward in ("east", "west")]
    limits = [Limit(where={"ward": "east"}, min_spend=9), Limit(where={"ward": "west"}, min_spend=1)]
    periods = [Period(1, 10, 2), Period(2, 10, 1)]
    large[1] = large[1]._replace(latest="1")
    instance, schedule = built(Project([*small, *large], periods, limits=limits))
    assert instance.allows(schedule)


def test_long_work_that_earns_at_its_start_is_ranked_by_all_that_it_costs():
    activities = [Activity("long", 8, [1, 10]), Activity("short", 9, 10), Activity("late", 9, 10, earliest="2")]
    _, schedule = built(Project(activities, [Period(1, 10, 1), Period(2, 10, 1)], effect_at="start"))
    assert schedule.start.tolist() == [2, 0, 1]


def test_with_no_work_allowed_a_large_project_under_every_rule_still_gets_a_good_schedule(monkeypatch):
    monkeypatch.setattr(driver, "GRACE", 0)
    monkeypatch.setattr(driver, "LONGEST_GRACE", 0)
    project = from_dict(capital_plan(20_000, 10))
    assert driver.solve_general(project, project.rules(), Clock(work_limit=0)).within(0.12)
