"""The rule that a question adds to settle which activities are funded, and which are not."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

from schedcli.model.phrases import named
from schedcli.model.project import Project, Rules
from schedcli.model.rules.rows import Demand, Window
from schedcli.model.rules.rule import Rule
from schedcli.model.work import Violation, Work


@dataclass(frozen=True)
class Shortlist(Rule):
    """The `funded` are finished, and the `unfunded` get no work.

    Those stay in the project, so every limit still has all its members and groups.
    """

    funded: Collection[int] = ()
    unfunded: Collection[int] = ()
    said: str = "some activities are forced in or out"
    """The rule as a whole, in a clause."""
    key = "shortlist"

    def applies(self, project: Project, rules: Rules) -> bool:
        return True

    def violations(self, work: Work) -> Iterator[Violation]:
        activities = work.project.activities
        for i in self.funded:
            if work.finish[i] is None:
                yield Violation(
                    self.key, f"{activities[i].id} is not finished, though it is forced in", activities[i].id
                )
        for i in self.unfunded:
            if work.start[i] is not None:
                yield Violation(self.key, f"{activities[i].id} has work, though it is forced out", activities[i].id)

    def rows(self, project: Project, rules: Rules) -> Iterator[Demand | Window]:
        yield from map(Demand, self.funded)
        yield from (Window(i, len(project.periods), -1) for i in self.unfunded)

    def words(self, project: Project, row: Demand | Window) -> str:
        return f"{named(project.activities[row.activity].id)} is forced {'in' if isinstance(row, Demand) else 'out'}"

    def mention(self, project: Project) -> str:
        return self.said
