"""The rule that `why` adds to force an activity out."""

from collections.abc import Iterator
from dataclasses import dataclass

from schedcli.model.phrases import named
from schedcli.model.project import Project, Rules
from schedcli.model.rules.rows import Window
from schedcli.model.rules.rule import Rule
from schedcli.model.work import Violation, Work


@dataclass(frozen=True)
class Unfunded(Rule):
    """The activity gets no work. It stays in the project, so every limit still has all its members and groups."""

    activity: int
    key = "unfunded"

    def applies(self, project: Project, rules: Rules) -> bool:
        return True

    def violations(self, work: Work) -> Iterator[Violation]:
        if work.start[self.activity] is not None:
            name = work.project.activities[self.activity].id
            yield Violation(self.key, f"{name} has work, though it is forced out", name)

    def rows(self, project: Project, rules: Rules) -> Iterator[Window]:
        yield Window(self.activity, len(project.periods), -1)

    def words(self, project: Project, row: Window) -> str:
        return f"{named(project.activities[row.activity].id)} is forced out"
