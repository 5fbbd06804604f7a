"""An `effect` with an entry for each period: the activity may not count in a period whose entry is null."""

from collections.abc import Iterator

from schedcli.model.phrases import listed, named
from schedcli.model.project import Project, Rules
from schedcli.model.rules.rows import Measure, Total
from schedcli.model.rules.rule import Rule
from schedcli.model.work import Violation, Work


class TimedEffect(Rule):
    key = "effect"

    def applies(self, project: Project, rules: Rules) -> bool:
        return project.uses("effects")

    def violations(self, work: Work) -> Iterator[Violation]:
        for i, activity in enumerate(work.project.activities):
            if activity.effects:
                for k in work.counted(i):
                    if activity.effects[k] is None:
                        period = work.project.periods[k].id
                        message = f"{activity.id} counts in period {period}, for which its effect is null"
                        yield Violation(self.key, message, activity.id, period)

    def rows(self, project: Project, rules: Rules) -> Iterator[Total]:
        """One for each set of periods that some activities are barred from."""
        barred: dict[tuple[int, ...], list[int]] = {}
        for i, activity in enumerate(project.activities):
            if None in activity.effects:
                barred.setdefault(tuple(k for k, effect in enumerate(activity.effects) if effect is None), []).append(i)
        for number, (periods, members) in enumerate(barred.items(), 1):
            yield Total(("null", str(number)), Measure.COUNTING, members, periods, 0)

    def words(self, project: Project, row: Total) -> str:
        who = listed([named(project.activities[i].id) for i in row.members or ()], most=6)
        periods = listed([project.periods[k].id for k in row.periods], last=" or ")
        return f"{who} cannot count in period {periods}, where the effect is null"

    def mention(self, project: Project) -> str:
        name = next(activity.id for activity in project.activities if activity.effects)
        return f"an `effect` for each period, which activity {name} has"
