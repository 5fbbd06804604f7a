"""The rule that `tradeoff` adds to hold a second goal at some level."""

from collections.abc import Iterator
from dataclasses import dataclass

from schedcli.model.numbers import Number, to_text
from schedcli.model.project import Goal, Project, Rules
from schedcli.model.rules.rows import Measure, Total
from schedcli.model.rules.rule import Rule
from schedcli.model.work import Violation, Work


@dataclass(frozen=True)
class Floor(Rule):
    """The plan does at least this well on a goal, weighted by q. For a goal of `least`, it has at most this much."""

    goal: Goal
    level: Number
    key = "floor"

    def applies(self, project: Project, rules: Rules) -> bool:
        return True

    def violations(self, work: Work) -> Iterator[Violation]:
        reached = work.weighted(work.total(self.goal.name))
        if self.goal.sign * (reached - self.level) < 0:
            yield Violation(self.key, f"{self.words(work.project, None)}, but the plan has {to_text(reached)}")

    def rows(self, project: Project, rules: Rules) -> Iterator[Total]:
        always, at_least = range(len(project.periods)), self.goal.sense == "most"
        yield Total(("floor",), Measure.BROUGHT, None, always, self.level, at_least, of=self.goal.name, by_q=True)

    def words(self, project: Project, row: Total | None) -> str:
        side = "at least" if self.goal.sense == "most" else "at most"
        return f"the weighted {self.goal.name} must be {side} {to_text(self.level)}"
