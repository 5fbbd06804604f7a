"""A rule that no other code has heard of is kept by what takes every rule, and refused by name by what does not."""

import pytest

import schedcli
from schedcli.analysis.export import linear_model
from schedcli.model import rules
from schedcli.model.rules.rows import Measure, Total
from schedcli.model.work import Violation
from tests.support import make_project


class OneAtATime(rules.Rule):
    key = "one_at_a_time"

    def applies(self, project, rules):
        return True

    def violations(self, work):
        for k, period in enumerate(work.project.periods):
            if sum(k in work.shares(i) for i in range(len(work.start))) > 1:
                yield Violation(self.key, f"period {period.id} has more than one activity", period=period.id)

    def rows(self, project, rules):
        return (Total((self.key, period.id), Measure.WORKING, None, [k], 1) for k, period in enumerate(project.periods))

    def words(self, project, row):
        return f"period {project.periods[row.periods[0]].id} takes one activity"


PROJECT = make_project([10, 9, 5], [4, 9, 7], [11, 9], [3, 1])
UNRULED = schedcli.solve(PROJECT)


@pytest.fixture(autouse=True)
def made_up(monkeypatch):
    monkeypatch.setattr(rules, "RULES", (*rules.RULES, OneAtATime()))


def test_solve_keeps_it_and_proves_the_best_under_it():
    result = schedcli.solve(PROJECT)
    assert (UNRULED.objective, result.objective, result.bound, result.status) == (54, 39, 39, "optimal")


def test_the_checker_and_the_questions_keep_it():
    report = schedcli.check(PROJECT, UNRULED)
    assert ([violation.rule for violation in report.violations], report.best) == (["one_at_a_time"], 39)
    assert [choice.objective for choice in schedcli.why(PROJECT, "3").choices] == [25, 35, 39]
    assert {point.result.objective for point in schedcli.frontier(PROJECT, [1, 5]).points} == {39}
    assert schedcli.replan(PROJECT, UNRULED, within=0).objective == 39


@pytest.mark.parametrize("method", ["greedy", "twoperiod", "multiperiod", "mixed"])
def test_the_papers_methods_refuse_it_by_name(method):
    with pytest.raises(schedcli.InputError, match=r"cannot honour `one_at_a_time`.*solve"):
        getattr(schedcli, method)(PROJECT)


def test_its_rows_are_exported_and_its_words_explain_a_conflict():
    assert {"one_at_a_time.1", "one_at_a_time.2"} <= {row.name for row in linear_model(PROJECT).constraints}
    result = schedcli.solve(PROJECT.with_rules(require_all=True))
    assert result.status == "infeasible"
    assert "period 1 takes one activity" in " ".join(result.notes)
