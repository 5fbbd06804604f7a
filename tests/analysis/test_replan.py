"""`replan` against brute force, and what it says when it cannot prove or cannot find."""

import random
from dataclasses import replace
from fractions import Fraction

import pytest

import schedcli
from benchmarks.families import generate
from benchmarks.replan import revised
from schedcli import Activity, InputError, Part, Period, PlanFile, Project, check, replan, solve
from schedcli.analysis.replan import search
from schedcli.model.project import Fund, with_money_times
from schedcli.model.rules.changes import shares_of
from schedcli.model.work import started
from tests.solvers.general import money_oracle
from tests.solvers.general.oracle import best_by_changes, capital_project, random_project, same


def case(seed, most):
    """Today's project, how many periods are frozen, and an old plan: one for other estimates, or any at all."""
    rng = random.Random(seed)
    project, _ = (capital_project if seed % 4 else random_project)(rng, most=most)
    if rng.random() < 0.6:
        activities = [
            a._replace(effect=rng.randint(0, 9), required=False, earliest=None, latest=None) for a in project.activities
        ]
        periods = [p._replace(budget=[b + rng.randint(0, 4) for b in p.budget]) for p in project.periods]
        old = solve(replace(project, activities=activities, periods=periods, limits=(), require_all=False)).plan
    else:
        old, count = [], len(project.periods)
        for i, a in enumerate(project.activities):
            if (k := rng.randint(0, count)) < count:
                part = rng.random() < 0.4 and (a.divisible or project.rules().splits(a))
                old += [Part(i, k, Fraction(2, 5))] if part else started(project, i, k)
    return project, rng.choice([0, rng.randrange(len(project.periods))]), old, rng


def scattered(project, rng):
    """A plan that gives all work any shares in any periods, and the same with long work run on from its start."""
    old, meant, count = [], [], len(project.periods)
    for i, a in enumerate(project.activities):
        periods = sorted(rng.sample(range(count), rng.randint(0, min(count, 3))))
        weights = [rng.randint(1, 4) for _ in periods]
        parts = [Part(i, k, Fraction(weight, sum(weights))) for k, weight in zip(periods, weights, strict=True)]
        old += parts
        meant += started(project, i, periods[0]) if a.profile and periods else parts
    return old, meant


def money_case(seed):
    """The old plan was made with more money, or with no thought of it, so the past is often overspent."""
    rng = random.Random(seed)
    project = money_oracle.money_project(rng, shares=seed % 3 == 0)
    count, old = len(project.periods), []
    if rng.random() < 0.4:
        old = solve(with_money_times(project, Fraction(3, 2))).plan
    else:
        for i, a in enumerate(project.activities):
            if (k := rng.randint(0, count)) + a.duration <= count:
                old += [Part(i, k, Fraction(2, 5))] if a.divisible and rng.random() < 0.5 else started(project, i, k)
    return project, rng.choice([rng.randrange(count), count - 1]), old, rng


def agrees_with_brute_force(seed, most=3, scatter=False, money=False):
    project, history, old, rng = money_case(seed) if money else case(seed, most)
    old, meant = scattered(project, rng) if scatter else (old, old)
    best = (money_oracle.best_by_changes if money else best_by_changes)(project, shares_of(meant), history)
    cap, within = (rng.randint(0, 2), None) if rng.random() < 0.4 else (None, rng.choice([0, Fraction(1, 5)]))
    frozen = str(history) if history else None
    answer = replan(project, PlanFile(list(old)), frozen=frozen, within=within, max_changes=cap, time_limit=600)
    possible = [count for count, value in enumerate(best) if value is not None]
    assert answer.changes_needed == ((possible[0], True) if possible else None)
    assert all(point.proved and same(point.objective, best[point.changes]) for point in answer.trade_off)
    assert bool(answer.old_violations) == (best[0] is None)
    if cap is None and possible:
        slack = within + Fraction(1, 10**9)
        cap = next(n for n in possible if best[-1] - best[n] <= slack * max(abs(best[-1]), abs(best[n])))
        assert answer.fewest_proved and len(answer.changes) == cap
    expected = best[min(len(best) - 1, len(best) if cap is None else cap)]
    assert same(answer.objective, expected) and answer.status == ("infeasible" if expected is None else "optimal")
    if expected is None:
        assert answer.notes and not answer.changes
    else:
        assert len(answer.changes) == next(n for n in possible if same(best[n], expected))
        assert check(project, answer).valid


@pytest.mark.parametrize(("seeds", "large"), [(range(50), 600), (range(50, 70), 0)])
def test_small_replans_agree_with_brute_force(seeds, large, monkeypatch):
    monkeypatch.setattr(search, "TUNING", search.ReplanTuning(small=large, large=large))
    for seed in seeds:
        agrees_with_brute_force(seed)


def test_old_plans_with_any_shares_agree_with_brute_force():
    for seed in range(40):
        agrees_with_brute_force(seed, scatter=True)


@pytest.mark.parametrize(("seeds", "large"), [(range(20), 600), (range(20, 40), 0)])
def test_replans_with_funds_and_money_over_time_agree_with_brute_force(seeds, large, monkeypatch):
    monkeypatch.setattr(search, "TUNING", search.ReplanTuning(small=large, large=large))
    for seed in seeds:
        agrees_with_brute_force(seed, money=True)


def test_what_the_funds_could_not_pay_in_the_past_is_shown_and_spares_no_fund():
    """The sale has no fund to go to, so it cannot stand in for the bonds, of which 4 are left for the park or hall."""
    activities = [
        Activity("dam", 9, 8, funds=["grant"]),
        Activity("road", 8, 6, funds=["bonds"]),
        Activity("sale", 0, -5),
        Activity("park", 2, 4),
        Activity("hall", 7, 5),
    ]
    funds = [Fund("grant", [5, 0], ["dam"]), Fund("bonds", [10, 0], ["road", "park", "hall"], carry_over=True)]
    project = Project(activities, [Period(2027), Period(2028)], funds=funds, income=True)
    answer = replan(project, PlanFile([Part(0, 0), Part(1, 0), Part(2, 0)]), frozen=2027)
    assert (answer.status, answer.objective) == ("optimal", 19)
    assert [row for row in answer.funding if row.fund == "overspent"] == [("dam", "2027", "overspent", 3)]
    assert answer.notes[0] == "In the frozen work, the fund grant falls 3 short of dam in period 2027."
    assert [row.budget for row in answer.periods] == [(15,), (0,)]
    assert "overspent" not in {row.id for row in replan(answer.project, answer).funds}


def works(*activities, budgets=(10, 10, 10), **more):
    return Project(activities, [Period(2027 + k, budget, 3 - k) for k, budget in enumerate(budgets)], **more)


def test_begun_work_stays_whatever_now_objects_and_its_overspend_leaves_less_for_later():
    dam, road, hall = Activity("dam", 9, 10), Activity("road", 8, 10), Activity("hall", 1, 10)
    old = solve(works(dam, road, hall))
    today = works(Activity("dam", 9, 14, earliest=2028, after=["hall"]), road, hall, carry_over=True)
    answer = replan(today, old, frozen=2027)
    assert [(row.activity, row.period) for row in answer.schedule] == [("dam", "2027"), ("road", "2029")]
    assert [(move.activity, move.change) for move in answer.changes] == [("hall", "leaves"), ("road", "moves")]
    assert "In the frozen work, period 2027 is over budget by 4, counting what is carried over." in answer.notes
    assert sum(note.startswith("In the frozen work") for note in answer.notes) == 3
    assert [fault.period for fault in answer.old_violations] == ["2028", "2029"]


def test_long_work_that_keeps_its_start_is_no_change_and_vanished_work_is_a_note():
    old = solve(works(Activity("dam", 9, [5, 5]), Activity("gone", 1, 1)))
    answer = replan(works(Activity("dam", 9, [5, 5, 5])), old)
    assert (answer.changes, answer.fewest_proved, len(answer.schedule)) == ((), True, 3)
    assert any("gone" in note for note in answer.notes)


@pytest.mark.parametrize("frozen", [None, 2027])
@pytest.mark.parametrize("rows", ["bridge,2027,0.3\nbridge,2028,0.7", "bridge,2027,0.5\nbridge,2029,0.5"])
def test_long_work_with_uneven_shares_or_a_gap_keeps_its_start(rows, frozen, tmp_path):
    (old := tmp_path / "old.csv").write_text(f"activity,period,share\n{rows}\n")
    answer = replan(works(Activity("bridge", 9, [3, 7])), old, frozen=frozen, max_changes=0)
    assert (answer.status, answer.changes) == ("optimal", ())
    assert [row.period for row in answer.schedule] == ["2027", "2028"]
    assert any("uneven shares or a gap for bridge" in note for note in answer.notes)


def test_frozen_work_that_leaves_no_schedule_is_blamed_with_what_would_do():
    old = solve(works(Activity("dam", 9, [5, 5])))
    answer = replan(works(Activity("dam", 9, [5, 12])), old, frozen=2027)
    said = " ".join(answer.notes)
    assert answer.status == "infeasible" and "The frozen work leaves no schedule" in said
    assert "It takes 1 change to keep every rule" in said and "by 2 in period 2028 gives a schedule" in said


def test_fewest_is_not_claimed_while_a_smaller_number_is_open(monkeypatch):
    project = works(*(Activity(name, 5, 10) for name in "abc"))
    find = search.Solves.find

    def unsure(solves, capped, *arguments):
        outcome = find(solves, capped, *arguments)
        return replace(outcome, bound=30) if capped.added and capped.added[-1].most == 1 else outcome

    sure = replan(project, PlanFile([Part(0, 0)]))
    monkeypatch.setattr(search.Solves, "find", unsure)
    answer = replan(project, PlanFile([Part(0, 0)]))
    assert (len(sure.changes), sure.fewest_proved) == (2, True)
    assert (len(answer.changes), answer.fewest_proved, answer.status) == (2, False, "optimal")
    assert [point.proved for point in answer.trade_off] == [True, False, True]
    assert (sure.wins_back, answer.wins_back) == ((None, (10, 10), (5, 5)), (None, (10, 15), (0, 5)))


def test_with_no_time_an_old_plan_that_holds_is_still_an_answer():
    answer = replan(
        works(Activity("a", 5, 10), Activity("b", 5, 10)), PlanFile([Part(0, 2)]), max_changes=1, time_limit=0
    )
    assert answer.objective >= 5 and answer.bound >= 15 and len(answer.changes) <= 1


@pytest.mark.parametrize(
    "asked", [{"frozen": 1999}, {"within": 1}, {"within": "much"}, {"max_changes": -1}, {"within": 0, "max_changes": 1}]
)
def test_a_question_that_makes_no_sense_is_refused(asked):
    with pytest.raises(InputError):
        replan(works(Activity("a", 1, 1)), PlanFile([]), **asked)


def test_a_larger_replan_is_the_same_every_time_and_within_its_gap():
    before = generate("uncorrelated", 130, 5)
    old, today = solve(schedcli.from_dict(before), gap=0.001), schedcli.from_dict(revised(before, 1))
    first, second = (replan(today, old, gap=0.002, time_limit=600) for _ in range(2))
    assert first == second and first.gap <= 0.002 and 0 < len(first.changes) < 10
    assert first.objective >= first.trade_off[-1].objective * Fraction(99, 100)


def test_shares_that_a_spreadsheet_has_rounded_up_are_no_change():
    project = works(Activity("pipes", 9, "1234567.89", divisible=True), budgets=("765432.11", "123456.71"))
    rounded = [part._replace(share=Fraction(f"{float(part.share) * (1 + 1e-15):.16f}")) for part in solve(project).plan]
    answer = replan(project, PlanFile(rounded))
    assert (len(rounded), answer.changes, answer.old_violations) == (2, (), ())


def test_a_step_that_ran_out_of_its_share_of_the_time_leaves_no_trace(monkeypatch):
    before = generate("weak", 30, 3, 1)
    today, plan = schedcli.from_dict(revised(before, 1)), solve(schedcli.from_dict(before))
    usual = replan(today, plan, gap=0.05, time_limit=600)
    plans, stalls = search.Nearby.plans, [True]

    def stalling(nearby, target, cap, clock):
        if stalls and stalls.pop():
            clock.deadline = 0
        return plans(nearby, target, cap, clock)

    monkeypatch.setattr(search.Nearby, "plans", stalling)
    assert replan(today, plan, gap=0.05, time_limit=600) == usual
    assert not stalls
