"""With funds and money over time, each reason is true and each cure works, by a brute force of its own."""

import random
import re
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import product

import pytest

from schedcli import Activity, Limit, Period, Project, solve
from schedcli.analysis.remedies.conflicts import clauses_of, find_conflict
from schedcli.analysis.remedies.counting import count_up
from schedcli.analysis.remedies.money import INCURABLE
from schedcli.model.checker import score
from schedcli.model.clock import Clock
from schedcli.model.funding import Funding
from schedcli.model.project import Fund, trusted_copy, with_funds, with_money_times
from schedcli.model.work import started
from schedcli.solvers.general.exact.optimiser import optimise
from schedcli.solvers.general.feasibility import Prober
from schedcli.solvers.general.formulation import Formulation
from schedcli.solvers.general.instance import state
from tests.solvers.general.money_oracle import best_with_money, money_project


def demanding(seed):
    rng = random.Random(seed)
    project = money_project(rng, shares=seed % 3 == 0)
    activities = [a._replace(required=a.required or rng.random() < 0.4) for a in project.activities]
    return trusted_copy(project, activities=tuple(activities))


def feasible(project):
    return best_with_money(project) is not None


def raised(project, more):
    """`more` gives the amount to add for a fund's id, or None for the budget, and a period's id."""
    periods = project.periods
    funds = [
        fund._replace(budget=tuple(had + more(fund.id, p.id) for had, p in zip(fund.budget, periods, strict=True)))
        for fund in project.funds
    ]
    if not project.pooled:
        budgets = tuple(p._replace(budget=(p.budget[0] + more(None, p.id),)) for p in periods)
        project = trusted_copy(project, periods=budgets)
    return with_funds(project, tuple(funds))


def named_increase(note):
    extra = Counter()
    for fund, steps in re.findall(r"the (?:fund (\w+)|budget) by ((?:[\d.]+ in period \d+(?:, | and )?)+)", note):
        for amount, period in re.findall(r"([\d.]+) in period (\d+)", steps):
            extra[fund or None, period] = Fraction(amount)
    return extra


def holds(project, rows):
    """By the whole model, with no presolve."""
    instance, clock = state(project, project.rules(), rows), Clock(60)
    if (instance.must & (instance.first > instance.last)).any():
        return False
    return optimise(Formulation(instance, clock).model, clock, None, 10**6).values is not None


def cured(project, note):
    """The projects that this note says have a schedule."""
    if extra := named_increase(note):
        yield raised(project, lambda *place: extra[place])
    for rise in re.findall(r"^Raising every .* by (\d+)%", note):
        yield with_money_times(project, 1 + Fraction(rise) / 100)
    for name in re.findall(r"^Raising max_share of the fund (\w+)", note):
        yield with_funds(project, tuple(f._replace(max_share=1) if f.id == name else f for f in project.funds))
    if "--carry-over" in note:
        yield project.with_rules(carry_over=True)
    if "--split" in note:
        yield project.with_rules(split=True)


def whole_plans(project):
    ways = [
        [[], *(started(project, i, k) for k in range(len(project.periods)))] for i in range(len(project.activities))
    ]
    return ([part for parts in each for part in parts] for each in product(*ways))


def least_unpaid(project, aside):
    scores = (score(project, project.rules(), plan) for plan in whole_plans(project))
    kept = (each for each in scores if {fault.rule for fault in each.violations} <= {"funds", *aside})
    fundings = (Funding(each.work) for each in kept)
    return min(Fraction(sum(short.amount for short in each.flow.shortfalls()), each.scale) for each in fundings)


def judge(project):
    """Returns the first word of each note."""
    result = solve(project, time_limit=600)
    if result.status != "infeasible":
        assert count_up(project) is None
        return []
    clauses = clauses_of(project)
    assert not holds(project, [clause.row for clause in find_conflict(project, clauses, Prober(Clock(60)))])
    assert any("a schedule" in note or note == INCURABLE for note in result.notes), result.notes
    whole = not (project.split or project.uses("divisible"))
    percentages = any(limit.min_spend for limit in project.limits)
    for note in result.notes:
        assert all(map(feasible, cured(project, note))), note
        if note == INCURABLE:
            assert not any(feasible(raised(project, lambda *_, more=more: more)) for more in (1, 10, 10**4, 10**6))
        if "no smaller increase does" in note:
            extra = named_increase(note)
            for place, amount in extra.items():
                less = Counter({**extra, place: amount * Fraction(9, 10)})
                assert percentages or not feasible(raised(project, lambda *at, less=less: less[at])), note
        if note.startswith("Dropping") and "gives a schedule: " in note:
            for words in note.partition(": ")[2].removesuffix(".").split("; "):
                assert holds(project, [c.row for c in clauses if c.words(project) != words]), note
        if "no plan falls less short" in note and whole:
            told = re.search(r"([\d.]+) in all", note) or re.search(r"(?:falls?|best,) ([\d.]+) ", note)
            assert Fraction(told[1]) == least_unpaid(project, ["budget"] if note.startswith("Whatever") else []), note
    if project.pooled and holds(project, [clause.row for clause in clauses if clause.rule.key != "funds"]):
        assert any(note.startswith("The funds cannot pay") for note in result.notes), result.notes
    return [note.split()[0] for note in result.notes]


def test_every_reason_is_true_and_every_cure_works():
    seen = Counter(word for seed in range(80) for word in judge(demanding(seed)))
    assert min(seen[word] for word in ("The", "These", "Raising", "Dropping", "No")) >= 2


def notes(activities, periods, **more):
    result = solve(Project(activities, periods, **more))
    assert result.status == "infeasible"
    return list(result.notes)


YEARS = [Period(2027), Period(2028)]


def test_a_grant_that_lacks_its_match_names_the_fund_the_work_the_period_and_the_amount():
    funds = [Fund("grant", 100, max_share="80%"), Fund("rates", [5, 6])]
    assert notes([Activity("bridge", 9, 50, required=True)], YEARS, funds=funds)[:3] == [
        "The funds cannot pay for any plan that keeps the other rules: at best, the fund rates falls 4 short of bridge "
        "in period 2028, and grant may pay only 80%. It is proved that no plan falls less short.",
        "These cannot all hold: bridge is required; the funds must pay for it all.",
        "Raising the fund rates by 4 in period 2028 gives a schedule; no smaller increase does.",
    ]


def test_a_budget_and_a_fund_that_are_both_short_are_both_raised():
    said = notes([Activity("a", 1, 10, required=True)], [Period(1, 8)], funds=[Fund("bonds", 7)])
    assert "the fund bonds falls 3 short of a in period 1" in said[1]
    assert "Raising the fund bonds by 3 in period 1, and the budget by 2 in period 1 (5 in all) gives" in "".join(said)


def test_work_that_no_fund_may_pay_for_is_cured_by_other_terms():
    funds = [Fund("grant", 100, max_share="80%"), Fund("rates", 50, where={"kind": "water"})]
    activities = [Activity("bridge", 9, 50, required=True), Activity("mains", 1, 5, labels={"kind": "water"})]
    said = notes(activities, YEARS, funds=funds)
    assert "10 of bridge in period 2028 has no payer, since grant may pay only 80%" in said[0]
    assert said[2:5] == [
        INCURABLE,
        "Raising max_share of the fund grant from 80% to 100% gives a schedule.",
        "Letting the fund rates pay for bridge gives a schedule.",
    ]


def test_a_project_too_large_for_a_proof_still_gets_its_shortfall_and_a_cure(monkeypatch):
    monkeypatch.setattr("schedcli.solvers.general.feasibility.LARGEST_MODEL", 0)
    activities = [Activity("dam", 1, 30, required=True), Activity("park", 1, 4), Activity("pool", 1, 9)]
    project = Project(activities, YEARS, funds=[Fund("bonds", 10)], limits=[Limit(["park", "pool"], min_count=1)])
    said = solve(project).notes
    assert any("in the closest plan found, the fund bonds falls" in note for note in said)
    (richer,) = (each for note in said for each in cured(project, note))
    assert solve(richer).status == "optimal"


def test_a_rule_that_keeps_a_sale_out_is_part_of_the_conflict():
    activities = [Activity("hall", 5, 12, required=True, latest=1), Activity("sale", -1, -4, earliest=2)]
    reason = notes(activities, [Period(1, 10), Period(2, 10)], income=True)[0]
    assert reason.endswith("sale cannot start before period 2; period 1 has a budget of 10, counting income.")


def test_a_sum_is_still_given_where_all_the_income_would_not_be_enough():
    activities = [Activity("hall", 5, 30, required=True), Activity("sale", -1, -4), Activity("led", 1, 0, running=-1)]
    reason = notes(activities, [Period(1, 10), Period(2, 10)], income=True)[0]
    assert reason == "What must be finished costs 30, but the budgets total 20, and no more than 5 can come in."


def test_a_limit_on_one_period_rules_out_nothing_else_when_prices_fall():
    project = Project([Activity("a", 1, [3, 10, 12], required=True)], [Period(k, 99) for k in (1, 2, 3)])
    project = replace(project, inflation="-10%", limits=[Limit(periods=[1], max_spend=9)])
    rows = [clause.row for clause in clauses_of(project) if not clause.is_budget]
    assert Prober(Clock(60)).feasible(project, rows) is True


def test_budgets_are_not_said_to_add_up_where_inflation_breaks_them():
    activities = [Activity(name, 1, 10) for name in "ab"]
    reason, cure, *_ = notes(activities, [Period(1, 10), Period(2, 10)], inflation="5%", require_all=True)
    assert reason.endswith("cannot be packed into the budgets, counting inflation.")
    assert cure.startswith("Raising the budget by 0.5 in period 2 gives a schedule; no smaller")


def test_a_saving_in_every_period_is_not_missed_by_the_claim_that_no_less_would_do():
    activities = [Activity("led", 0, 0, running=-2), *(Activity(f"a{k}", 1, 5, required=True) for k in range(4))]
    said = notes(activities, [Period(1, 5), *(Period(k, 2) for k in (2, 3, 4))])
    assert any("(3 in all) gives a schedule; no smaller" in note for note in said), said


@pytest.mark.parametrize("cost", [-3, 3])
def test_a_maximum_of_nothing_is_eased_whatever_the_signs_of_the_costs(cost):
    activities = [Activity("a", 1, 5, required=True), Activity("b", 1, cost)]
    said = notes(activities, [Period(1, 9)], income=True, limits=[Limit(["a"], max_spend=0, name="cap")])
    assert 'Raising max_spend of the limit "cap" from 0 to 5 gives a schedule.' in said
