"""`requires` and `after`: no work on an activity until others are finished, in the same period or an earlier one."""

from collections.abc import Iterator
from dataclasses import dataclass

from schedcli.model.phrases import named
from schedcli.model.project import Project, Rules
from schedcli.model.rules.rows import Precedence
from schedcli.model.rules.rule import ActivityRule
from schedcli.model.work import Violation, Work


@dataclass
class Dependency(ActivityRule):
    key: str
    lag: int

    def violations(self, work: Work) -> Iterator[Violation]:
        project = work.project
        for i, other, lag in self.rows(project, work.rules):
            start, ready = work.start[i], work.finish[other]
            if start is not None and (ready is None or ready + lag > start):
                name, needed, period = project.activities[i].id, project.activities[other].id, project.periods[start].id
                when = "before then" if lag else "by the end of it"
                message = f"{name} has work in period {period}, but {needed} is not finished {when}"
                yield Violation(self.key, message, name, period)

    def rows(self, project: Project, rules: Rules) -> Iterator[Precedence]:
        position = project.activity_position
        return (
            Precedence(i, position[name], self.lag) for i, a in self.having(project) for name in getattr(a, self.key)
        )

    def words(self, project: Project, row: Precedence) -> str:
        name, needed = (named(project.activities[i].id) for i in (row.activity, row.needs))
        return f"{name} {'comes after' if row.lag else 'requires'} {needed}"
