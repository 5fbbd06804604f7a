"""Limits and spend by label on a terminal. Of thousands, it shows those that matter most."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby

from rich.console import RenderableType
from rich.text import Text

from schedcli.model.numbers import relative_gap
from schedcli.model.project import Project
from schedcli.model.rules.limits import LimitRow
from schedcli.views.document import shown as shown_cell
from schedcli.views.result.breakdown import NO_VALUE, LabelLine, label_lines, limits_grid, per_cent, state
from schedcli.views.result.grids import per_resource
from schedcli.views.result.listing import Listing, Row, Section
from schedcli.views.result.measures import Scored
from schedcli.views.terminal import line
from schedcli.views.text import against, counted, figure

MOST_LIMITS, MOST_LABELS, MOST_VALUES = 20, 5, 10


def breakdown_screen(answer: Scored, width: int, *, all_rows: bool, hint: str) -> Iterator[RenderableType]:
    """`hint` names the options that give every row."""
    if answer.limits:
        yield from _limits(answer.limits, answer.project, width, all_rows, hint)
    if answer.spend_by_label:
        yield from _labels(answer, width, all_rows, hint)


def _limits(
    limits: Sequence[LimitRow], project: Project, width: int, all_rows: bool, hint: str
) -> Iterator[RenderableType]:
    """A heading for each limit, and a row for each of its figures, values and periods."""
    by_urgency = sorted(range(len(limits)), key=lambda at: _urgency(limits[at]))
    shown = limits if all_rows else [limits[at] for at in sorted(by_urgency[:MOST_LIMITS])]
    sections = []
    for name, group in groupby(shown, key=lambda limit: limit.name):
        own = list(group)
        rows = [
            Row(
                "",
                f"{case}: {asks}" if case else str(asks),
                [figure(row.limit), against(row.reached, row.limit), state(row)],
            )
            for row, (_, case, asks, *_) in zip(own, limits_grid(own, project).rows, strict=True)
        ]
        sections.append(Section(f"Limit: {name}", rows))
    yield from map(Listing(sections, ["limit", "reached", "state"], width).render, sections)
    if len(shown) < len(limits):
        states = Counter(map(state, limits))
        broken = f"{states['broken']:,} broken, " if states["broken"] else ""
        counts = f"{broken}{states['binds']:,} binding, {states['has room']:,} with room"
        yield line(
            f"These are the tightest {len(shown)} of {len(limits):,} limits ({counts}). To see them all, add {hint}.",
            "dim",
        )
    yield Text()


def _urgency(row: LimitRow) -> tuple[bool, bool, float]:
    """Those that are broken come first, then those that bind, then those with the least room."""
    return row.holds, not row.binds, abs(float(relative_gap(row.reached, row.limit)))


def _labels(answer: Scored, width: int, all_rows: bool, hint: str) -> Iterator[RenderableType]:
    labels = [(label, list(lines)) for label, lines in groupby(label_lines(answer), key=lambda each: each.got.label)]
    cut = not all_rows and len(labels) > MOST_LABELS
    if cut:
        del labels[MOST_LABELS:]

    inflated = bool(answer.project.inflation)

    def row(name: str, lines: Sequence[LabelLine]) -> Row:
        asked = sum(each.asked[0] for each in lines)
        spent = [sum(amounts) for amounts in zip(*(each.got.spent for each in lines), strict=True)]
        funded = f"{sum(each.got.funded for each in lines):,} of {sum(each.got.activities for each in lines):,}"
        inflation = sum(each.inflation for each in lines)
        figures = [asked, *spent, *[inflation] * inflated, per_cent(spent[0] - inflation, asked)]
        return Row("", name, [funded, *map(shown_cell, figures)])

    sections = []
    for label, values in labels:
        values.sort(key=lambda each: (each.got.value is None, -each.asked[0]))  # so that one that gets nothing is seen
        most = len(values) if all_rows or len(values) <= MOST_VALUES + 1 else MOST_VALUES
        rows = [row(value.got.value or NO_VALUE, [value]) for value in values[:most]]
        if rest := values[most:]:
            rows.append(row(counted(len(rest), "other value"), rest))
            cut = True
        sections.append(Section(f"Spend by {label}", rows))
    resources = answer.project.resources
    headers = ["funded", per_resource("asked", resources)[0], *per_resource("spent", resources)]
    headers += [*["of it inflation"] * inflated, "% of asked"]
    yield from map(Listing(sections, headers, width).render, sections)
    if cut:
        yield line(f"To see every label and value, add {hint}.", "dim")
    yield Text()
