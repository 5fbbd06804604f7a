"""No period spends more of a resource than its budget or, with `carry_over`, than that and what is left from before."""

from collections.abc import Iterator

from schedcli.model.numbers import Number, to_text
from schedcli.model.phrases import amount, span
from schedcli.model.project import Project, Rules
from schedcli.model.rules.rows import Measure, Total
from schedcli.model.rules.rule import Rule
from schedcli.model.work import Violation, Work


class Budget(Rule):
    """Periods that are history are not judged, but with carry-over what they spent still counts for later ones."""

    key = "budget"

    def applies(self, project: Project, rules: Rules) -> bool:
        return not project.pooled

    def violations(self, work: Work) -> Iterator[Violation]:
        project, carry_over = work.project, work.rules.carry_over
        for r, resource in enumerate(project.resources):
            left: Number = 0
            allowance, what = work.allowance[r], f"its {resource} budget" if resource else "budget"
            for k, period in enumerate(project.periods):
                left = (left if carry_over else 0) + work.budget[k][r] - work.spent[r][k] + allowance[k]
                if left < 0 and k >= project.history:
                    carried = ", counting what is carried over" if carry_over else ""
                    message = f"period {period.id} is over {what} by {to_text(allowance[k] - left)}{carried}"
                    yield Violation(self.key, message, period=period.id)

    def rows(self, project: Project, rules: Rules) -> Iterator[Total]:
        periods = project.periods
        for r, resource in enumerate(project.resources):
            for k in range(project.history, len(periods)):
                carried = rules.carry_over and k > project.history
                covered = range(0 if rules.carry_over and not carried else k, k + 1)
                limit = sum(periods[t].budget[r] for t in covered)
                name = ("budget", resource, periods[k].id)
                yield Total(name, Measure.SPEND, None, covered, limit, resource=r, carried=carried, running=True)

    def words(self, project: Project, row: Total) -> str:
        has = "has a budget" if len(row.periods) == 1 else "have budgets"
        return f"{span(project, row.periods[0], row.periods[-1])} {has} of {amount(project, row.resource, row.limit)}"
