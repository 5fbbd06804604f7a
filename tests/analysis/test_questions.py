"""`why`, `frontier` and `what_if` against brute force, and how they share their time."""

import math
import random
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.families import generate
from schedcli import Activity, Limit, Period, Project, check
from schedcli.analysis import sketch as sketch_module
from schedcli.analysis.forcing import with_activity
from schedcli.analysis.frontier import frontier
from schedcli.analysis.moves import places
from schedcli.analysis.nearest import NEGLIGIBLE
from schedcli.analysis.sharing import Solves, repeatably
from schedcli.analysis.what_if import what_if
from schedcli.analysis.why import why
from schedcli.model.checker import Part, score
from schedcli.model.clock import SECOND, Clock
from schedcli.model.result import scheduled, unscheduled
from schedcli.read import from_dict
from schedcli.solvers.common.outcome import Outcome
from tests.solvers.general.oracle import best_objective, capital_project, same
from tests.support import make_project

SEEDS = 30
PROJECTS = st.integers(0, 10**9).map(lambda seed: capital_project(random.Random(seed), most=3)[0])


def best(project):
    return best_objective(project, project.rules())


@settings(max_examples=70)
@given(PROJECTS)
def test_why_gives_the_best_objective_for_each_choice_and_the_exact_threshold(project):
    subject = project.activities[-1]
    answer, free = why(project, subject.id, time_limit=600), best(project)
    assert same(answer.result.objective, free)
    if free is None:
        assert not answer.choices and answer.result.notes
        return
    first, last = project.window(subject)
    expected = []
    for k, period in enumerate(project.periods):
        splits, end = project.rules().splits(subject), k + subject.duration - 1
        earliest, latest = subject.earliest if splits else period.id, project.periods[min(end, last)].id
        forced = subject._replace(required=True, earliest=earliest, latest=latest)
        expected.append(best(with_activity(project, forced)) if first <= k and (splits or end <= last) else None)
    expected.append(best(with_activity(project, subject._replace(after=(subject.id,)))))
    for choice, objective in zip(answer.choices, expected, strict=True):
        assert choice.proved and same(choice.objective, objective)
        assert choice.ruled_out_by if objective is None else same(choice.loss, free - objective)

    def worth(effect):
        return best(with_activity(project, subject._replace(effect=effect)))

    if answer.threshold:
        assert answer.threshold.proved and not answer.places
        assert same(worth(answer.threshold.effect - Fraction(1, 1000)), free)
        assert worth(answer.threshold.effect + Fraction(1, 1000)) > free
    elif not answer.places:
        assert worth(10**9) == free


def test_why_names_what_an_unfunded_activity_would_displace():
    answer = why(make_project([9, 8, 3], [5, 5, 5], [5, 5], [2, 1]), "3")
    assert [(c.period, c.loss, c.current) for c in answer.choices] == [
        ("1", 11, False),
        ("2", 5, False),
        (None, 0, True),
    ]
    assert [(move.activity, move.change) for move in answer.choices[0].moves] == [("2", "leaves"), ("1", "moves")]
    assert answer.threshold == (8, "2", True)


def split_project(**window):
    activities = [{"id": "dam", "effect": 5, "cost": 4, **window}]
    return from_dict({"activities": activities, "periods": [{"budget": 3}] * 3, "split": True})


def test_a_split_activity_can_finish_by_a_period_after_its_latest():
    choices = why(split_project(latest="2"), "dam").choices
    assert [(c.objective, c.current) for c in choices] == [(None, False), (5, True), (5, True), (0, False)]


def test_a_split_activitys_own_window_is_named_where_it_rules_a_choice_out():
    _, second, third, _ = why(split_project(earliest="2", latest="2"), "dam").choices
    assert second.ruled_out_by == ("dam cannot start before period 2", "period 2 has a budget of 3")
    assert set(third.ruled_out_by) == {*second.ruled_out_by, "dam must end by period 2"}


def test_a_choice_whose_search_is_cut_short_is_priced_from_the_best_schedule(monkeypatch):
    project = make_project([9, 8, 3], [5, 5, 5], [5, 5], [2, 1])

    def luckless(solves, asked, clock, known=None, near=None):
        if asked is project:
            return scheduled(project, project.rules(), "solve", [Part(0, 0), Part(1, 1)], None)
        return unscheduled(asked, asked.rules(), "solve", "unknown", ())

    monkeypatch.setattr(Solves, "solve", luckless)
    choices = why(project, "3", time_limit=600).choices
    assert [(c.loss, c.bound, c.proved) for c in choices] == [(11, 26, False), (5, 26, False), (0, 26, True)]
    assert [choice.loss_range for choice in choices] == [(0, 11), (0, 5), (0, 0)]


def test_a_divisible_activity_earns_a_place_when_any_share_of_it_pays():
    answer = why(make_project([10, 20], [5, 100], [5], divisible={1}), "2")
    assert answer.choices[0].status == "infeasible"
    assert answer.threshold == (200, "1", True)


@settings(max_examples=40)
@given(PROJECTS)
def test_each_point_of_the_frontier_is_the_best_at_its_scale(project):
    points = frontier(project, [1.5, 0, Fraction(7, 10)], time_limit=600).points
    assert [point.scale for point in points] == [0, Fraction(7, 10), Fraction(3, 2)]
    for point in points:
        periods = [p._replace(budget=tuple(b * point.scale for b in p.budget)) for p in project.periods]
        assert point.result.status in ("optimal", "infeasible")
        assert same(point.result.objective, best(replace(project, periods=tuple(periods))))


def test_the_frontier_says_what_the_next_unit_buys():
    _, point = frontier(make_project([6, 10], [4, 8], [8]), [0.5, 1]).points
    assert (point.budget, point.gain, point.gain_per_unit, point.gain_proved) == ((8,), 4, 1, True)
    assert [(move.activity, move.change) for move in point.moves] == [("1", "leaves"), ("2", "enters")]


def test_a_point_that_was_cut_short_borrows_from_its_neighbours_and_stays_unproved(monkeypatch):
    def cut_short(solves, project, *_):
        plan, bound = {4: ([Part(0, 0)], 6), 8: ([], 99), 12: ([Part(0, 0), Part(1, 0)], 16)}[
            project.periods[0].budget[0]
        ]
        return scheduled(project, project.rules(), "solve", plan, bound)

    monkeypatch.setattr(Solves, "solve", cut_short)
    _, middle, last = frontier(make_project([6, 10], [4, 8], [8]), [0.5, 1, 1.5]).points
    assert (middle.result.objective, middle.result.bound, middle.result.status) == (6, 16, "feasible")
    assert not middle.gain_proved and not last.gain_proved
    assert (middle.gain_range, last.gain_range, last.gain_per_unit_range) == ((0, 10), (0, 10), (0, Fraction(5, 2)))


def test_what_if_matches_activities_by_id_and_survives_an_infeasible_version():
    base = make_project([9, 8, 3], [5, 5, 5], [5, 5], [2, 1])
    changed = replace(base, activities=(base.activities[2]._replace(effect=20), base.activities[0]))
    _, second, third = what_if([base, changed, base.with_rules(require_all=True)]).versions
    assert (second.change, second.proved, second.edits) == (23, True, ("removes 2", "changes `effect` of 3"))
    assert [(move.activity, move.change) for move in second.moves] == [("2", "leaves"), ("3", "enters"), ("1", "moves")]
    assert (third.change, third.moves, third.edits) == (None, (), ("require_all is on",))
    assert "budgets total 10" in third.result.notes[0]


def test_the_order_of_rows_resources_and_dependencies_is_no_change_and_moves_nothing():
    def version(order):
        cost = dict([("money", 5), ("crew", 1)][::order])
        rows = [{"id": name, "effect": 1, "cost": cost} for name in "abcd"]
        rows.append({"id": "e", "effect": -1, "cost": cost, "requires": ["a", "b"][::order]})
        return from_dict({"activities": rows[::order], "periods": [{"budget": cost}] * 2})

    _, second = what_if([version(1), version(-1)]).versions
    assert (second.change, second.edits, second.moves) == (0, (), ())


def take_turns(needs, limit):
    """Each variant needs so many seconds in one turn. The longer it needs, the wider its gap."""
    clock, given = Clock(work_limit=limit), []

    def question(solves):
        doubts = dict.fromkeys(needs, math.inf)
        for name, part in solves.turns({name: name for name in needs}, doubts.get, clock):
            given.append((name, round(part.remaining, 2)))
            doubts[name] = needs[name] if needs[name] > part.remaining else 0
            part.spend(min(needs[name], part.remaining) * SECOND)
        return [name for name in needs if not doubts[name]]

    return repeatably(question, 1, clock), given


def test_easy_solves_pass_their_time_to_one_that_was_cut_short():
    settled, given = take_turns({"a": 7, "b": 0.001, "c": 0.001}, 12)
    assert (settled, given) == (["a", "b", "c"], [("a", 2.8), ("b", 2.8), ("c", 5.6), ("a", 9.2)])


def test_the_second_pass_begins_where_the_gap_is_widest():
    _, given = take_turns({"a": 50, "b": 70, "c": 60, "d": 40}, 40)
    assert given[4:] == [("b", 12)]


def test_a_question_that_was_hurried_and_has_time_left_is_asked_again_without_hurry():
    clock = Clock(600)

    def question(solves):
        with solves.share(clock, 0) as part:
            return "cut" if part.expired else "whole"

    assert repeatably(question, 1, clock) == "whole"


def test_a_sketch_is_shared_with_a_second_process_and_is_the_same_on_one_core(monkeypatch):
    monkeypatch.setattr(sketch_module, "HEAD_START", 0)
    project = from_dict(generate("uncorrelated", 120, 3))
    answers, tasks = [], set()
    for workers in (1, 2):
        clock = Clock(600, 0.01, lambda now: tasks.add(now.task), workers)
        answers.append(frontier(project, clock=clock).points)
    assert answers[0] == answers[1] and all(point.result.gap <= 0.01 for point in answers[0])
    assert 0 < sum(task.startswith("budgets at") for task in tasks) < 11


def test_progress_says_which_solve_is_running():
    tasks = []
    frontier(make_project([6, 10], [4, 8], [8]), clock=Clock(600, on_progress=lambda now: tasks.append(now.task)))
    assert list(dict.fromkeys(tasks))[:2] == ["budgets at 100%, 1 of 11", "budgets at 90%, 2 of 11"]


@pytest.fixture
def stopping_early(monkeypatch):
    """Every search gives a valid schedule and a valid bound, but by chance not always the best of either."""
    find, rng = Solves.find, random.Random(0)

    def careless(solves, project, clock, start=None):
        found = find(solves, project, clock, start)
        if found.plan is None:
            return found
        dropped = rng.randrange(2 * len(project.activities))
        plan = [part for part in found.plan if part.activity != dropped]
        plan = found.plan if score(project, project.rules(), plan).violations else plan
        return Outcome(plan, score(project, project.rules(), plan).objective, found.bound + rng.choice((0, 1, 5)))

    return lambda on: monkeypatch.setattr(Solves, "find", careless if on else find)


def inside(known, figure):
    return known.least - Fraction(1, 10**6) <= figure <= known.most + Fraction(1, 10**6)


def after(moves, result):
    """The periods and shares of each activity once the moves are made."""
    where = places(result.project, result.plan) | {move.activity: move.after for move in moves}
    activities, periods = result.project.activity_position, result.project.period_position
    return [Part(activities[name], periods[period], share) for name in where for period, share in where[name]]


def test_every_range_holds_the_true_figure_when_the_searches_stop_early(stopping_early):
    unproved = 0
    for seed in range(SEEDS):
        project = capital_project(random.Random(seed), most=5)[0]
        subject = project.activities[-1]
        other = with_activity(project, subject._replace(effect=subject.effect + 3))
        answers = []
        for careless in (False, True):
            stopping_early(careless)
            answers.append((why(project, subject.id), frontier(project, [0.7, 1, 1.4]), what_if([project, other])))
        (true_why, true_curve, true_versions), (asked, curve, versions) = answers
        pairs = [(c.loss_range, true.loss) for c, true in zip(asked.choices, true_why.choices, strict=True)]
        pairs += [(p.gain_range, true.gain) for p, true in zip(curve.points, true_curve.points, strict=True)]
        pairs.append((versions.versions[1].change_range, true_versions.versions[1].change))
        if asked.threshold:
            pairs.append((asked.threshold_range, true_why.threshold.effect if true_why.threshold else subject.effect))
        for known, true in pairs:
            assert (known is None) == (true is None), seed
            assert known is None or inside(known, true), seed
            unproved += known is not None and not known.exact
        for before, point in pairwise(curve.points):
            if point.gain_range:
                moved = score(point.result.project, project.rules(), after(point.moves, before.result))
                luck = before.result.bound - before.result.objective + abs(point.result.objective) * NEGLIGIBLE
                assert not moved.violations and moved.objective >= point.result.objective - luck, seed
    assert unproved > SEEDS


def test_a_small_activity_of_a_large_project_moves_a_dozen_others_at_most():
    project = from_dict(generate("weak", 400, 4))
    subject = min(project.activities, key=lambda activity: activity.cost)
    answer = why(project, subject.id, gap=0.002, time_limit=600)
    assert answer.result.status == "feasible"
    for choice in answer.choices:
        assert choice.moves_known and len(choice.moves) <= 12 and inside(choice.loss_range, choice.loss)
    assert any(choice.moves for choice in answer.choices)


def test_moves_that_only_luck_has_brought_are_not_given(monkeypatch):
    """Any 20 of the 40 alike fit. Each search picks its own, and none is proved best."""
    project, rng = make_project([5] * 40 + [4], [1] * 41, [20]), random.Random(1)

    def any_twenty(solves, asked, clock, start=None):
        forced = [i for i, activity in enumerate(asked.activities) if activity.required]
        plan = [Part(i, 0) for i in forced + rng.sample(range(40), asked.periods[0].budget[0] - len(forced))]
        objective = score(asked, asked.rules(), plan).objective
        return Outcome(plan, objective, objective + 2)

    monkeypatch.setattr(Solves, "find", any_twenty)
    assert [move.change for move in why(project, "41").choices[0].moves] == ["leaves"]
    assert [move.change for move in frontier(project, [1, 1.1]).points[1].moves] == ["enters"] * 2
    assert what_if([project, with_activity(project, project.activities[40]._replace(effect=3))]).versions[1].moves == ()


def test_forcing_out_the_last_of_a_group_leaves_its_minimum_standing():
    activities = [Activity("a", -1, 1, labels={"ward": "e"}), Activity("b", 5, 1, labels={"ward": "w"})]
    answer = why(Project(activities, [Period(1, 5)], limits=[Limit(each="ward", min_count=1)]), "a")
    assert answer.result.objective == 4
    assert answer.choices[-1].ruled_out_by == ("at least 1 of the activities of ward e must have work",)


@pytest.mark.parametrize(("effect_at", "effect"), [("start", 8), ("finish", 16)])
def test_long_work_is_forced_by_its_start_and_earns_a_place_where_its_effect_counts(effect_at, effect):
    activities = [Activity("dam", 1, [5, 1]), Activity("road", 8, 5)]
    answer = why(Project(activities, [Period(1, 5, 2), Period(2, 1, 1)], effect_at=effect_at), "dam")
    assert answer.threshold == (effect, "1", True)
    assert answer.choices[1].ruled_out_by == ("it takes 2 periods, and would run past the last one",)


def test_a_percentage_minimum_can_make_the_frontier_fall_and_then_end():
    activities = [Activity("good", 9, 5), Activity("loss", -4, 5)]
    project = Project(activities, [Period(1, 10)], limits=[Limit(min_spend="50%")])
    answer = frontier(project, [1, 2, 3])
    assert answer.may_fall and [point.result.objective for point in answer.points] == [9, 5, None]
    assert not frontier(replace(project, limits=[Limit(min_spend=5, max_spend="50%")]), [1, 2]).may_fall


def test_what_if_names_changed_lists_labels_and_limits():
    def version(cost, ward, limits, **more):
        activities = [Activity("a", 1, cost, labels={"ward": ward})]
        return Project(activities, [Period(1, 9), Period(2, 9)], limits=limits, **more)

    old = version([1, 2], "e", [Limit(each="ward", max_spend="50%"), Limit(max_count=3, name="office")])
    new = version([2, 1], "w", [Limit(each="ward", max_spend=7), Limit(["a"], min_count=1)], effect_at="start")
    assert what_if([old, new]).versions[1].edits == (
        "changes `cost` of a",
        "changes `labels` of a",
        'changes `max_spend` of the limit "each ward" from 50% to 7',
        'removes the limit "office"',
        'adds the limit "a"',
        "effect_at is start",
    )


def test_check_calls_long_work_unaffordable_only_if_no_start_fits():
    activities = [Activity("fits", 1, [4, 6]), Activity("dear", 1, [6, 5]), Activity("long", 1, [1] * 4)]
    project = Project(activities, [Period(1, 4), Period(2, 6), Period(3, 4)])
    too_long, too_dear = check(project).notes
    assert too_long.endswith(": long.") and too_dear.endswith("nothing else were funded: dear.")
    assert len(check(project.with_rules(carry_over=True)).notes) == 1
