"""What changes an activity's choices, the budgets' meaning or the objective, and has no rows or check of its own.

They are rules all the same, so that a solver which has not declared one never gets a project that uses it.
"""

from collections.abc import Callable
from dataclasses import dataclass

from schedcli.model.project import Goal, Project, Rules
from schedcli.model.rules.rule import Rule
from schedcli.model.work import Work


@dataclass
class Switch(Rule):
    key: str
    test: Callable[[Project, Rules], bool]
    name: Callable[[Project], str] | None = None

    def applies(self, project: Project, rules: Rules) -> bool:
        return self.test(project, rules)

    def violations(self, work: Work) -> tuple[()]:
        return ()

    def rows(self, project: Project, rules: Rules) -> tuple[()]:
        return ()

    def words(self, project: Project, row: object) -> str:
        return self.mention(project)

    def mention(self, project: Project) -> str:
        return self.name(project) if self.name else super().mention(project)


def has_negative_amounts(project: Project) -> bool:
    """Whether any cost or budget is below zero. Many a bound assumes that none is."""
    scaled = project.scaled
    profiles = (amounts for by_activity in scaled.profile for amounts in by_activity.values())
    return any(min(amounts, default=0) < 0 for amounts in (*scaled.cost, *scaled.budget, *profiles))


SWITCHES = (
    Switch("cost", lambda p, _: len(p.resources) > 1, lambda p: f"several resources ({', '.join(p.resources)})"),
    Switch("carry_over", lambda _, rules: rules.carry_over),
    Switch("split", lambda _, rules: rules.split),
    Switch(
        "divisible", lambda p, rules: rules.divisible == "all" or (rules.divisible != "none" and p.uses("divisible"))
    ),
    Switch("history", lambda p, _: p.history > 0, lambda _: "frozen periods"),
    Switch("income", lambda p, _: p.income or has_negative_amounts(p)),
    Switch("inflation", lambda p, _: p.inflation != 0),
    Switch("running", lambda p, _: p.uses("running")),
    Switch("goal", lambda p, _: p.goal != Goal(), lambda p: f"`{p.goal.sense}: {p.goal.name}`"),
)
