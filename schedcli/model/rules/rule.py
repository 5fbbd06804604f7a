"""What every rule provides, and how a solver says which rules it knows."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from schedcli.model.project import Activity, Project, Rules
from schedcli.model.project_data import Attachable
from schedcli.model.rules.rows import Row
from schedcli.model.work import Violation, Work


class Rule(Attachable, ABC):
    """One thing that a project can ask of a schedule: its check, its rows and its words."""

    key: str
    """Its name in a project file, in a violation and in a solver's `Honours`."""

    @abstractmethod
    def applies(self, project: Project, rules: Rules) -> bool:
        """Whether the project uses it."""

    @abstractmethod
    def violations(self, work: Work) -> Iterable[Violation]:
        """How a plan breaks it. This is worked out apart from `rows`, so that each tests the other."""

    @abstractmethod
    def rows(self, project: Project, rules: Rules) -> Iterable[Row]:
        """What it asks of a solver."""

    @abstractmethod
    def words(self, project: Project, row: Any) -> str:
        """One of its rows as a clause, such as "bridge comes after survey"."""

    def mention(self, project: Project) -> str:
        """The rule as a refusal names it."""
        return f"`{self.key}`"

    def notes(self, project: Project, rules: Rules) -> Iterable[str]:
        """What any result for this project should say."""
        return ()


class ActivityRule(Rule):
    """A rule that activities ask for, in the field of the same name."""

    def having(self, project: Project) -> Iterator[tuple[int, Activity]]:
        return ((i, a) for i, a in enumerate(project.activities) if getattr(a, self.key))

    def applies(self, project: Project, rules: Rules) -> bool:
        return project.uses(self.key)

    def mention(self, project: Project) -> str:
        return f"`{self.key}`, which activity {next(self.having(project))[1].id} has"


class Honours(NamedTuple):
    """A solver's declaration, by the rules' keys. A rule that is in neither set must not reach that solver."""

    keeps: frozenset[str]
    """Its schedules keep these."""
    relaxes: frozenset[str] = frozenset()
    """It leaves these out. They only forbid schedules, so its bounds and its proofs of infeasibility still hold."""
