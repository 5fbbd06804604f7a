"""The tables of totals, of limits and of spend by label, for a result and for a checked plan alike."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from schedcli.analysis.decision import asked_by_value
from schedcli.model.accounts import accounts_of
from schedcli.model.labels import LabelRow, label_names
from schedcli.model.numbers import Number, ratio
from schedcli.model.phrases import listed
from schedcli.model.project import Amounts, Project
from schedcli.model.rules.limits import LimitRow
from schedcli.views.document import Cell, Grid
from schedcli.views.result.grids import per_resource, period_columns
from schedcli.views.result.measures import Scored, totals_grid

NO_VALUE = "(none)"
_MOST_COLUMNS, _MOST_CELLS = 60, 200_000
"""Past either, spend by label is given in total only, and not period by period."""


class LabelLine(NamedTuple):
    """What one value of a label gets, beside what it asked for."""

    got: LabelRow
    asked: Amounts
    inflation: Number
    """How much of what it spends of the first resource is due to inflation."""

    @property
    def funded(self) -> Number:
        """Of the first resource, at the prices of `asked`."""
        return self.got.spent[0] - self.inflation


def label_lines(answer: Scored) -> list[LabelLine]:
    if not answer.spend_by_label:
        return []
    project, labels = answer.project, label_names(answer.project)
    asked = {label: asked_by_value(project, label) for label in labels}
    accounts = accounts_of(answer) if project.inflation else None
    stated = {label: accounts.before_inflation(label) for label in labels} if accounts else None
    return [
        LabelLine(row, asked[row.label][row.value], row.spent[0] - stated[row.label][row.value] if stated else 0)
        for row in answer.spend_by_label
    ]


def breakdown_grids(answer: Scored) -> list[Grid]:
    grids = totals_grid(answer), limits_grid(answer.limits, answer.project), labels_grid(answer)
    return [grid for grid in grids if grid.rows]


def limits_grid(limits: Sequence[LimitRow], project: Project) -> Grid:
    rows = [(row.name, _case(row, project), _asks(row), row.limit, row.reached, state(row)) for row in limits]
    return Grid("Limits", ["limit", "for", "rule", "figure", "reached", "state"], rows)


def state(row: LimitRow) -> str:
    return "broken" if not row.holds else "binds" if row.binds else "has room"


def labels_grid(answer: Scored) -> Grid:
    project, spending = answer.project, answer.spend_by_label
    amounts = [*per_resource("asked", project.resources), *per_resource("spent", project.resources)]
    inflated = bool(project.inflation)
    amounts += ["of it inflation"] * inflated
    start = ["label", "value", "activities", "funded", *amounts, "% of asked", "% of spend"]
    columns = period_columns(project, start) if len(project.periods) > 1 else []
    if len(columns) > _MOST_COLUMNS or len(columns) * len(spending) > _MOST_CELLS:
        columns = []
    whole = sum(row.spent[0] for row in spending if row.label == spending[0].label)
    rows = [
        (
            row.label,
            row.value or NO_VALUE,
            row.activities,
            row.funded,
            *asked,
            *row.spent,
            *[inflation] * inflated,
            per_cent(row.spent[0] - inflation, asked[0]),
            per_cent(row.spent[0], whole),
            *(_by_period(row, project) if columns else ()),
        )
        for row, asked, inflation in label_lines(answer)
    ]
    return Grid("Spend by label", [*start, *columns], rows)


def per_cent(part: Number, whole: Number) -> Number | None:
    """To one decimal place. Only nothing is 0, and only the whole is 100. A whole that is net income has no parts."""
    if whole < 0 or (part and not whole):
        return None
    tenths = round(Fraction(1000 * part, whole)) if whole else 0
    if 0 < part < whole:
        tenths = min(max(tenths, 1), 999)
    return ratio(tenths, 10)


def _by_period(row: LabelRow, project: Project) -> list[Cell]:
    spent = [row.periods.get(period.id) for period in project.periods]
    return [amounts[r] if amounts else 0 for r in range(len(project.resources)) for amounts in spent]


def _case(row: LimitRow, project: Project) -> str | None:
    """The value of `each` and the periods, where it is not all of them: `east, 2027`."""
    periods = row.periods if len(row.periods) < len(project.periods) else ()
    return ", ".join(filter(None, (row.value, listed(periods, most=4)))) or None


def _asks(row: LimitRow) -> str:
    side, _, measure = row.key.partition("_")
    return f"{row.resource or measure} at {'least' if side == 'min' else 'most'}"
