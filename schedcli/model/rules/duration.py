"""A list of costs: the activity runs for that many periods without a break, doing an equal share in each."""

from collections.abc import Iterator

from schedcli.model.numbers import magnitude
from schedcli.model.phrases import listed
from schedcli.model.project import Activity, Project, Rules
from schedcli.model.rules.rule import Rule
from schedcli.model.work import Violation, Work


class Duration(Rule):
    """It has no rows: it says what an activity's choices are, which is one for each start."""

    key = "duration"

    def applies(self, project: Project, rules: Rules) -> bool:
        return project.uses("profile")

    def violations(self, work: Work) -> Iterator[Violation]:
        periods = work.project.periods
        for i, shares in work.shared.items():
            activity, start = work.project.activities[i], min(shares)
            if not (length := len(activity.profile)):
                continue
            if start + length > len(periods):
                fault = "so it would run past the last one"
            elif list(shares) != list(range(start, start + length)):
                fault = f"but has work in {listed([periods[k].id for k in shares])}"
            elif any(
                share.as_integer_ratio() != (1, length) and magnitude(share * length - 1) > work.tolerance
                for share in shares.values()
            ):
                fault = f"so its share in each must be 1/{length}"
            else:
                continue
            message = f"{activity.id} takes {length} periods in a row from period {periods[start].id}, {fault}"
            yield Violation(self.key, message, activity.id, periods[start].id)

    def rows(self, project: Project, rules: Rules) -> tuple[()]:
        return ()

    def words(self, project: Project, row: object) -> str:
        return self.mention(project)

    def mention(self, project: Project) -> str:
        name = next(activity.id for activity in project.activities if activity.profile)
        return f"a cost for each of several periods, which activity {name} has"

    def notes(self, project: Project, rules: Rules) -> Iterator[str]:
        if long := [a.id for a in project.activities if a.profile and too_long(project, a)]:
            takes = "it takes" if len(long) == 1 else "each takes"
            yield f"Left unfunded, because {takes} more periods than its window holds: {listed(long)}."


def too_long(project: Project, activity: Activity) -> bool:
    first, last = project.window(activity)
    return activity.duration > last - first + 1
