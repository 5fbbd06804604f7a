"""Where a plan's money goes, by the values of each label."""

from collections import Counter, defaultdict
from typing import NamedTuple

from schedcli.model.numbers import Number, ratio
from schedcli.model.project import Amounts, Project
from schedcli.model.work import Work


class LabelRow(NamedTuple):
    """What the activities with one value of one label spend."""

    label: str
    value: str | None
    """None stands for the activities that do not have the label."""
    activities: int
    funded: int
    """How many of them have any work."""
    spent: Amounts
    periods: dict[str, Amounts]
    """`spent` by period id, for the periods in which any of them has work."""


def label_names(project: Project) -> list[str]:
    """In the order in which the activities first use them."""
    labelled = project.activities if project.uses("labels") else ()
    return list(dict.fromkeys(label for activity in labelled for label in activity.labels))


def label_rows(work: Work) -> tuple[LabelRow, ...]:
    """Label by label, with the values that spend most of the first resource first, and None last."""
    project, rows = work.project, []
    resources = range(len(project.resources))
    payments = {i: [work.paid(i, r) for r in resources] for i, start in enumerate(work.start) if start is not None}
    for label in label_names(project):
        values = [activity.labels.get(label) for activity in project.activities]
        funded: Counter[str | None] = Counter()
        paid: dict[str | None, dict[int, list[Number]]] = defaultdict(lambda: defaultdict(lambda: [0] * len(resources)))
        for i, by_resource in payments.items():
            funded[values[i]] += 1
            for r in resources:
                for k, amount in by_resource[r].items():
                    paid[values[i]][k][r] += amount
        own = []
        for value, count in Counter(values).items():
            periods = {project.periods[k].id: tuple(ratio(n, 1) for n in paid[value][k]) for k in sorted(paid[value])}
            spent = tuple(ratio(sum(amounts[r] for amounts in periods.values()), 1) for r in resources)
            own.append(LabelRow(label, value, count, funded[value], spent, periods))
        rows += sorted(own, key=lambda row: (row.value is None, -row.spent[0]))
    return tuple(rows)
