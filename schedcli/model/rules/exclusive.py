"""`exclusive`: at most one activity of each group gets any work."""

from collections.abc import Iterator

from schedcli.model.phrases import listed
from schedcli.model.project import Project, Rules
from schedcli.model.rules.rows import Measure, Total
from schedcli.model.rules.rule import Rule
from schedcli.model.work import Violation, Work


class Exclusive(Rule):
    key = "exclusive"

    def applies(self, project: Project, rules: Rules) -> bool:
        return bool(project.exclusive)

    def violations(self, work: Work) -> Iterator[Violation]:
        position = work.project.activity_position
        for group in work.project.exclusive:
            worked = [name for name in dict.fromkeys(group) if work.start[position[name]] is not None]
            if len(worked) > 1:
                yield Violation(self.key, f"only one of {', '.join(worked)} may get any work", worked[0])

    def rows(self, project: Project, rules: Rules) -> Iterator[Total]:
        position, always = project.activity_position, range(len(project.periods))
        for number, group in enumerate(project.exclusive, 1):
            members = [position[name] for name in dict.fromkeys(group)]
            # Not `exclusive`: in a model file, a name that starts with e could be read as an exponent.
            yield Total(("one_of", str(number)), Measure.WORKING, members, always, 1)

    def words(self, project: Project, row: Total) -> str:
        return f"{listed([project.activities[i].id for i in row.members or ()])} are exclusive"
