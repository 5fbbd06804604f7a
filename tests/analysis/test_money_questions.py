"""`check`, `why`, `frontier`, `compare` and `export` with funds and money over time, against brute force."""

import random
from dataclasses import replace
from fractions import Fraction

import pytest

import schedcli
from schedcli import Activity, InputError, Period, Project, check, compare, frontier, solve, what_if, why
from schedcli.analysis.edits import edits
from schedcli.analysis.forcing import with_activity
from schedcli.analysis.methods import METHOD_NAMES
from schedcli.analysis.moves import places
from schedcli.analysis.threshold import bettered, present_figure
from schedcli.model.checker import Part, score
from schedcli.model.project import Fund, with_money_times
from schedcli.read import PlanFile
from schedcli.views.questions.model_files import WRITERS
from tests.analysis.test_export import read_back
from tests.solvers.general.money_oracle import best_by_choice, best_with_money, money_project


def drawn(seed):
    return money_project(random.Random(seed), shares=seed % 3 == 0)


def same(ours, truth):
    return ours is None if truth is None else ours is not None and float(ours) == pytest.approx(truth, abs=5e-3)


def moved(result, moves, project):
    """The checker's score for a result's schedule, with these moves made."""
    where = places(result.project, result.plan) | {move.activity: move.after for move in moves}
    position, period = project.activity_position, project.period_position
    plan = [Part(position[key], period[p], share) for key, own in where.items() for p, share in own]
    return score(project, project.rules(), plan)


def judge_why(project, _):
    subject = project.activities[-1]
    answer, free = why(project, subject.id, time_limit=600), best_with_money(project)
    assert same(answer.result.objective, free)
    if free is None:
        return
    expected = best_by_choice(project, subject)
    for choice, objective in zip(answer.choices, expected, strict=True):
        assert choice.proved and same(choice.objective, objective)
        assert choice.ruled_out_by if objective is None else same(choice.loss, free - objective)

    def worth(rise):
        return best_with_money(with_activity(project, bettered(subject, project.goal, rise)))

    if threshold := answer.threshold:
        rise = threshold.effect - present_figure(project, subject, threshold.period)
        assert threshold.proved and rise >= 0 and same(worth(rise - Fraction(1, 100)), free)
        assert worth(rise + Fraction(1, 10)) > free + 1e-4
    elif not answer.places:
        assert same(worth(10**3), free)


def judge_frontier(project, _):
    points = frontier(project, [0, Fraction(7, 10), 1.5], time_limit=600).points
    for before, point in zip([None, *points], points, strict=False):
        scaled = with_money_times(project, point.scale)
        assert point.result.status in ("optimal", "infeasible")
        assert same(point.result.objective, best_with_money(scaled))
        if point.gain is not None:
            reached = moved(before.result, point.moves, scaled)
            assert not reached.violations and same(reached.objective, float(point.result.objective))


def judge_versions(project, _):
    other = replace(project, inflation="20%")
    first, second = what_if([project, other], time_limit=600).versions
    assert same(second.result.objective, best_with_money(other))
    assert len(second.edits) == 1 and not first.edits
    if second.change is not None:
        reached = moved(first.result, second.moves, other)
        assert not reached.violations and same(reached.objective, float(second.result.objective))


def judge_check(project, folder):
    result = solve(project)
    dear = " ".join(note for note in check(project).notes if note.startswith("Too costly"))
    for activity in project.activities:
        if activity.id in dear:
            assert best_with_money(with_activity(project, activity._replace(required=True))) is None
    forms = [("json", None), ("csv", None), ("csv", "grid"), ("xlsx", None)] if result.schedule else []
    for extension, layout in forms:
        schedcli.save(result, path := folder / f"plan.{extension}", layout=layout)
        report = check(project, path)
        assert (report.valid, report.status) == (True, "optimal"), (extension, report.violations, report.false_claims)
        assert same(report.objective, float(result.objective))


def judge_export(project, folder):
    best = best_with_money(project)
    for extension in WRITERS:
        assert same(read_back(project, folder / f"model{extension}")[0], best)


@pytest.mark.parametrize("judge", [judge_why, judge_frontier, judge_versions, judge_check, judge_export])
def test_each_answer_agrees_with_brute_force(judge, tmp_path):
    for seed in range(25):
        judge(drawn(seed), tmp_path)


def test_a_list_of_effects_has_its_threshold_in_the_period_that_needs_the_least_rise():
    activities = [Activity("a", 50, 5), Activity("b", 45, 5, earliest=2), Activity("c", [44, 42, None], 5)]
    answer = why(Project(activities, [Period(1, 5), Period(2, 5), Period(3, 0)]), "c")
    assert answer.choices[2].ruled_out_by == ("its effect is null for period 3",)
    assert answer.threshold == (45, "1", True)


def test_why_says_which_fund_rules_a_choice_out_and_that_a_sale_cannot_be_left_out():
    activities = [Activity("hall", 9, 12, required=True), Activity("sale", -1, -4)]
    project = Project(activities, [Period(1)], funds=[Fund("bonds", 10)], income=True)
    assert why(project, "sale").choices[-1].ruled_out_by == (
        "hall is required",
        "at best, the fund bonds falls 2 short of hall in period 1",
    )


BASE = Project(
    [Activity("a", [3, 2], 4, running=1, funds=["bonds", "grant"])],
    [Period(1), Period(2)],
    funds=[Fund("bonds", 5), Fund("grant", 2)],
)
A, (BONDS, GRANT) = BASE.activities[0], BASE.funds


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"funds": [Fund("bonds", [5, 6]), GRANT]}, ["changes `budget` of fund bonds"]),
        ({"funds": [BONDS, Fund("grant", 2, max_share="80%")]}, ["changes `max_share` of fund grant"]),
        ({"funds": [GRANT, BONDS]}, ["changes the order of the funds"]),
        ({"funds": [BONDS, GRANT, Fund("rates", 1)]}, ["adds fund rates"]),
        ({"periods": [Period(1, 7), Period(2, 7)]}, ["changes `budget` of periods 1 and 2"]),
        ({"inflation": "3%", "income": True}, ["changes `inflation` from 0% to 3%", "income is on"]),
        ({"inflation": "3%", "activities": [A._replace(priced_at=1)]}, ["changes `inflation` from 0% to 3%"]),
        ({"activities": [A._replace(running=2)]}, ["changes `running` of a"]),
        ({"activities": [A._replace(effects=(3, None))]}, ["changes `effect` of a"]),
        ({"activities": [A._replace(funds=["bonds"])]}, ["changes `funds` of a"]),
        ({"activities": [A._replace(funds=["grant", "bonds"])]}, []),
    ],
)
def test_what_differs_is_told_by_its_key(changes, said):
    assert list(edits(BASE, replace(BASE, **changes))) == said


@pytest.mark.parametrize("cells", [",11,-12.1", ",10,-11", ",10,-10", ",x,"])
def test_a_row_of_a_grid_may_be_in_the_prices_of_any_start(tmp_path, cells):
    periods = [Period(year, 20) for year in (2027, 2028, 2029)]
    project = Project([Activity("loan", 1, [10, -10])], periods, inflation="10%", income=True)
    (path := tmp_path / "plan.csv").write_text(f"activity,2027,2028,2029\nloan,{cells}\n")
    assert [row.spent for row in check(project, path).periods] == [(0,), (11,), (Fraction("-12.1"),)]
    path.write_text("activity,2027,2028,2029\nloan,,11,-13\n")
    with pytest.raises(InputError, match="before inflation"):
        check(project, path)


def test_changes_to_budgets_that_the_periods_do_not_have_are_refused():
    with pytest.raises(InputError, match="only funds"):
        check(BASE, PlanFile([], budget_changes={0: 5}))


@pytest.mark.parametrize(
    ("key", "own", "more"),
    [
        ("funds", {}, {"funds": [Fund("bonds", 5)]}),
        ("inflation", {}, {"inflation": "3%"}),
        ("income", {"cost": -1}, {"income": True}),
        ("running", {"running": 1}, {}),
        ("effect", {"effect": [2, 1]}, {}),
    ],
)
def test_the_papers_methods_refuse_each_key_by_name(key, own, more):
    project = Project([Activity(**{"id": "a", "effect": 2, "cost": 1} | own)], [Period(1, 5), Period(2, 5)], **more)
    for name in METHOD_NAMES[:-1]:
        with pytest.raises(InputError, match=f"`{key}`.*schedcli solve"):
            getattr(schedcli, name)(project)
    *papers, ours = compare(project).methods
    assert all(f"`{key}`" in row.refusal for row in papers) and ours.result.status == "optimal"
