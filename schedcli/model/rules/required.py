"""`required` and `require_all`: the activity must be finished."""

from collections.abc import Iterator

from schedcli.model.phrases import named
from schedcli.model.project import Activity, Project, Rules
from schedcli.model.rules.rows import Demand
from schedcli.model.rules.rule import ActivityRule
from schedcli.model.work import Violation, Work


class Required(ActivityRule):
    key = "required"

    def applies(self, project: Project, rules: Rules) -> bool:
        return not rules.require_all and project.uses("required")

    def violations(self, work: Work) -> Iterator[Violation]:
        for i, activity in self.having(work.project):
            if work.finish[i] is None:
                key = "required" if activity.required else "require_all"
                yield Violation(key, f"{activity.id} must be finished, and is not", activity.id)

    def rows(self, project: Project, rules: Rules) -> Iterator[Demand]:
        return (Demand(i) for i, _ in self.having(project))

    def words(self, project: Project, row: Demand) -> str:
        activity = project.activities[row.activity]
        return f"{named(activity.id)} is required{'' if activity.required else ' (by require_all)'}"


class RequireAll(Required):
    key = "require_all"

    def having(self, project: Project) -> Iterator[tuple[int, Activity]]:
        return enumerate(project.activities)

    def applies(self, project: Project, rules: Rules) -> bool:
        return rules.require_all

    def mention(self, project: Project) -> str:
        return "`require_all`"
