"""A result's charts, for the report or for the caller's own axes. They need the `html` extra."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from schedcli.model.errors import expect
from schedcli.model.labels import label_names
from schedcli.model.result import Result
from schedcli.views import charts
from schedcli.views.charts import ACCENT, GREY, INK, axes_for, chart, chosen, colours, dress, legend, short_numbers
from schedcli.views.page import Chart
from schedcli.views.result.breakdown import NO_VALUE
from schedcli.views.result.gantt import gantt_chart, name_periods
from schedcli.views.text import counted, figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_VECTOR_POINTS = 3000
"""More are drawn as one embedded picture, which keeps the file small."""
_MOST_NAMED_PERIODS, _MOST_LABELS, _MOST_VALUES = 10, 4, 12


def result_charts(result: Result) -> Iterator[Chart]:
    if result.objective is None:
        return
    if result.schedule and len(result.periods) > 1:
        yield gantt_chart(result)
    carried = "Unspent budget carries over, so a bar may pass its own period's line." if result.rules.carry_over else ""
    for resource in result.project.resources:
        title = f"Spend against budget: {resource}" if resource else "Spend against budget"
        yield chart(title, partial(plot_spending, result, resource), carried)
    for label in label_names(result.project)[:_MOST_LABELS]:
        yield chart(f"Spend by {label}", partial(plot_labels, result, label))
    yield chart(
        "Effect against cost", partial(plot_effects, result), "Each activity, by the last period that funds it."
    )


def plot_spending(result: Result, resource: str | None = None, *, ax: "Axes | None" = None) -> "Axes":
    """Draw what each period spends as a bar, and its budget as a line.

    Args:
        result: What `solve` or another method returned.
        resource: The name of a resource. By default, the first.
        ax: The Matplotlib axes to draw on, which are returned. By default, those of a new figure.
    """
    expect(result, Result, "result")
    resources, periods = result.project.resources, result.periods
    r, ax, places = chosen("resource", resource, resources), axes_for(ax), range(len(periods))
    ax.bar(places, [float(period.spent[r]) for period in periods], width=0.62, color=ACCENT)
    budgets = [float(period.budget[r]) for period in periods]
    mark = ax.hlines(budgets, [k - 0.42 for k in places], [k + 0.42 for k in places], colors=INK, linewidth=1.6)
    name_periods(ax, result, _MOST_NAMED_PERIODS, room=55)
    ax.set_ylim(bottom=0)
    ax.legend([mark], ["budget"], loc="lower right", bbox_to_anchor=(1, 1), frameon=False, borderpad=0)
    return dress(ax, "period", charts.label(resources[r], 40) or "spend")


def plot_labels(
    result: Result, label: str | None = None, resource: str | None = None, *, ax: "Axes | None" = None
) -> "Axes":
    """Draw what each value of a label gets, as bars. The values after the first twelve share one bar.

    Args:
        result: What `solve` or another method returned.
        label: The name of a label, such as "ward". By default, the first.
        resource: The name of a resource. By default, the first.
        ax: The Matplotlib axes to draw on, which are returned. By default, those of a new figure.
    """
    expect(result, Result, "result")
    labels, resources = label_names(result.project), result.project.resources
    label, r = labels[chosen("label", label, labels)], chosen("resource", resource, resources)
    bars = [(row.value or NO_VALUE, row.spent[r]) for row in result.spend_by_label if row.label == label]
    bars.sort(key=lambda bar: -bar[1])
    if len(rest := bars[_MOST_VALUES:]) > 1:
        bars[_MOST_VALUES:] = [(counted(len(rest), "other"), sum(spent for _, spent in rest))]
    ax = axes_for(ax)
    drawn = ax.barh(range(len(bars)), [float(spent) for _, spent in bars], height=0.62, color=ACCENT)
    ax.bar_label(drawn, [figure(spent) for _, spent in bars], padding=3)
    ax.set_yticks(range(len(bars)), [charts.label(name, 24) for name, _ in bars], parse_math=False)
    ax.set_ylim(max(len(bars), 3) - 0.5, -0.5)
    ax.margins(x=0.2)
    ax.xaxis.set_major_formatter(short_numbers())
    ax.set_xlabel(charts.label(resources[r], 40) or "spend", parse_math=False)
    return ax


def plot_effects(result: Result, *, ax: "Axes | None" = None) -> "Axes":
    """Draw each activity's effect against its whole cost, in the colour of the last period that works on it.

    Args:
        result: What `solve` or another method returned.
        ax: The Matplotlib axes to draw on, which are returned. By default, those of a new figure.
    """
    from matplotlib.lines import Line2D

    expect(result, Result, "result")
    project, ax, shades = result.project, axes_for(ax), colours(len(result.periods))
    last = {part.activity: part.period for part in result.plan}
    order = sorted(range(len(project.activities)), key=last.__contains__)
    count = len(order)
    ax.scatter(
        [float(project.activities[i].cost[0]) for i in order],
        [float(project.activities[i].effect) for i in order],
        s=55 if count <= 20 else 28 if count <= 200 else 9 if count <= _MOST_VECTOR_POINTS else 2,
        facecolors=[shades[last[i]] if i in last else "none" for i in order],
        edgecolors=["none" if i in last else GREY for i in order],
        linewidths=1.1 if count <= 200 else 0.6,
        rasterized=count > _MOST_VECTOR_POINTS,
    )
    if count <= 12:
        for activity in project.activities:
            place, name = (float(activity.cost[0]), float(activity.effect)), charts.label(activity.id)
            ax.annotate(name, place, xytext=(0, 6), textcoords="offset points", ha="center", parse_math=False)
        ax.margins(0.12)
    ax.update_datalim([(0, 0)])
    ax.autoscale_view()
    ax.set_xlim(left=0 if all(activity.cost[0] for activity in project.activities) else None)
    ax.xaxis.set_major_formatter(short_numbers())
    named = range(len(shades))[:: 1 + (len(shades) - 1) // _MOST_NAMED_PERIODS]
    keys = [(project.periods[k].id, shades[k], shades[k]) for k in named]
    keys += [("unfunded", "none", GREY)] * (len(last) < count)
    handles = [Line2D([], [], linestyle="", marker="o", mfc=face, mec=edge) for _, face, edge in keys]
    legend(ax, handles, [name for name, _, _ in keys], "period")
    return dress(ax, f"cost {charts.label(project.resources[0], 40)}".strip(), "effect")
