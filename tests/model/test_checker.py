from dataclasses import replace
from fractions import Fraction

import pytest

from schedcli.model.checker import Part, score
from schedcli.model.numbers import to_text
from schedcli.model.project import Rules
from schedcli.model.result import SolverError, scheduled
from tests.support import make_project

PAPER = make_project([10, 9, 5], [4, 9, 7], [11, 9], [3, 1])
CUT = [Part(0, 0), Part(1, 0, Fraction(7, 9)), Part(1, 1, Fraction(2, 9)), Part(2, 1)]
WHOLE = [Part(0, 0), Part(2, 0), Part(1, 1)]


def broken(project, plan, rules=None, **options):
    return [violation.rule for violation in score(project, rules or Rules(), plan, **options).violations]


def with_rule(i, **rule):
    return replace(PAPER, activities=tuple(a._replace(**rule) if j == i else a for j, a in enumerate(PAPER.activities)))


def test_the_papers_three_plans_are_worth_58_44_and_54():
    scores = [
        score(PAPER, Rules(divisible="all"), CUT),
        score(PAPER, Rules(split=True), CUT),
        score(PAPER, Rules(), WHOLE),
    ]
    assert [(s.objective, s.violations) for s in scores] == [(58, []), (44, []), (54, [])]


@pytest.mark.parametrize(
    ("project", "plan", "rules"),
    [
        (PAPER, CUT, ["divisible"]),
        (PAPER, [Part(0, 0), Part(1, 0)], ["budget"]),
        (PAPER, [Part(0, 0), Part(0, 1)], ["share"]),
        (PAPER, [Part(0, 0), Part(0, 0)], ["share", "share"]),
        (with_rule(1, required=True), WHOLE[:2], ["required"]),
        (with_rule(0, earliest="2"), WHOLE, ["earliest"]),
        (with_rule(1, latest="1"), WHOLE, ["latest"]),
        (with_rule(0, requires=("2",)), WHOLE, ["requires"]),
        (with_rule(0, requires=("3",)), WHOLE, []),
        (with_rule(0, after=("3",)), WHOLE, ["after"]),
        (with_rule(1, after=("3",)), WHOLE, []),
        (replace(PAPER, exclusive=(("1", "2"),)), WHOLE, ["exclusive"]),
    ],
)
def test_each_rule_is_known(project, plan, rules):
    assert broken(project, plan) == rules


def test_unspent_money_passes_on_only_with_carry_over():
    plan = [Part(0, 0), Part(1, 1), Part(2, 1)]
    assert (broken(PAPER, plan), broken(PAPER, plan, Rules(carry_over=True))) == (["budget"], [])


def test_a_loss_may_not_be_split_to_put_it_off():
    assert broken(with_rule(1, effect=-9), CUT, Rules(split=True)) == ["divisible"]


def test_whole_payments_get_no_allowance_even_in_a_plan_with_rounded_shares():
    project = make_project([1, 1], [10**15, 1], [10**15])
    assert broken(project, [Part(0, 0), Part(1, 0)], rounded_shares=True) == ["budget"]


def test_rounded_shares_finish_an_activity_only_when_they_are_allowed_for():
    plan = [part._replace(share=Fraction(to_text(part.share))) for part in CUT]
    rules = Rules(require_all=True, split=True)
    assert (broken(PAPER, plan, rules), broken(PAPER, plan, rules, rounded_shares=True)) == (["require_all"], [])


@pytest.mark.parametrize(("plan", "bound"), [(CUT, 58), (WHOLE, 53)])
def test_no_result_is_made_from_a_broken_plan_or_a_false_bound(plan, bound):
    with pytest.raises(SolverError):
        scheduled(PAPER, Rules(), "solve", plan, bound)


@pytest.mark.parametrize(
    ("value", "text"),
    [(-7, "-7"), (Fraction(-1, 8), "-0.125"), (Fraction(1001, 100), "10.01"), (Fraction(2, 3), "0." + "6" * 20)],
)
def test_numbers_are_written_exactly_or_cut_towards_zero(value, text):
    assert to_text(value) == text
