"""`earliest` and `latest`: all of an activity's work lies between these periods, inclusive."""

from collections.abc import Iterator

from schedcli.model.phrases import named
from schedcli.model.project import Project, Rules
from schedcli.model.rules.rows import Window
from schedcli.model.rules.rule import ActivityRule
from schedcli.model.work import Violation, Work


class Earliest(ActivityRule):
    key = "earliest"

    def violations(self, work: Work) -> Iterator[Violation]:
        project = work.project
        for i, activity in self.having(project):
            if (start := work.start[i]) is not None and start < project.window(activity)[0]:
                period = project.periods[start].id
                message = f"{activity.id} starts in period {period}, before its earliest, {activity.earliest}"
                yield Violation(self.key, message, activity.id, period)

    def rows(self, project: Project, rules: Rules) -> Iterator[Window]:
        return (Window(i, project.window(a)[0], len(project.periods) - 1) for i, a in self.having(project))

    def words(self, project: Project, row: Window) -> str:
        return (
            f"{named(project.activities[row.activity].id)} cannot start before period {project.periods[row.first].id}"
        )


class Latest(ActivityRule):
    key = "latest"

    def violations(self, work: Work) -> Iterator[Violation]:
        project = work.project
        for i, activity in self.having(project):
            if (end := max(work.shares(i), default=-1)) > project.window(activity)[1]:
                period = project.periods[end].id
                message = f"{activity.id} ends in period {period}, after its latest, {activity.latest}"
                yield Violation(self.key, message, activity.id, period)

    def rows(self, project: Project, rules: Rules) -> Iterator[Window]:
        return (Window(i, 0, project.window(a)[1]) for i, a in self.having(project))

    def words(self, project: Project, row: Window) -> str:
        return f"{named(project.activities[row.activity].id)} must end by period {project.periods[row.last].id}"
