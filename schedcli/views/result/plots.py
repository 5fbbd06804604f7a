"""A result's charts, for the report or for the caller's own axes. They need the `html` extra."""

from collections import Counter
from collections.abc import Iterator
from functools import partial
from heapq import nlargest
from typing import TYPE_CHECKING, Any

from schedcli.model.accounts import accounts_of
from schedcli.model.errors import expect
from schedcli.model.labels import label_names
from schedcli.model.project import EFFECT, Project
from schedcli.model.result import Result
from schedcli.views import charts
from schedcli.views.charts import (
    ACCENT,
    GREY,
    INK,
    PALE,
    axes_for,
    chart,
    chosen,
    colours,
    dress,
    legend,
    short_numbers,
)
from schedcli.views.page import Chart
from schedcli.views.result.breakdown import NO_VALUE, label_lines, per_cent
from schedcli.views.result.gantt import gantt_chart, name_periods
from schedcli.views.result.measures import leading_measure, stated
from schedcli.views.text import counted, figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_VECTOR_POINTS = 3000
"""More are drawn as one embedded picture, which keeps the file small."""
_MOST_NAMED_PERIODS, _MOST_LABELS, _MOST_VALUES = 10, 4, 12
_MOST_RESOURCES = 4
"""Each chart takes time to draw, which the time limit must allow for."""


def result_charts(result: Result) -> Iterator[Chart]:
    """Only those that say something."""
    if result.objective is None:
        return
    project = result.project
    prices = "Both are before inflation." if project.inflation else ""
    values = Counter(row.label for row in result.spend_by_label)
    for label in [label for label, count in values.items() if count > 1][:_MOST_LABELS]:
        yield chart(f"Asked and funded by {label}", partial(plot_labels, result, label), prices)
    if len(result.periods) > 1:
        yield from _spending_charts(result)
    measure = leading_measure(project)
    if measure is not None and _tells_more_than_costs(project, measure):
        said = ["Each activity, by the last period that funds it."]
        said += ["Costs are before inflation."] * bool(project.inflation)
        said += ["An effect that depends on the period is drawn at its best."] * (
            measure == EFFECT and project.uses("effects")
        )
        title = f"{measure[:1].upper()}{measure[1:]} against cost"
        yield chart(title, partial(plot_effects, result, measure), " ".join(said))
    if result.schedule and len(result.periods) > 1:
        yield gantt_chart(result)


def _spending_charts(result: Result) -> Iterator[Chart]:
    """For the first resource, and for those of the others that use most of their budgets."""

    def part_used(r: int) -> float:
        budget = sum(period.budget[r] for period in result.periods)
        return float(sum(period.spent[r] for period in result.periods) / (budget or 1))

    resources = result.project.resources
    used = [r for r in range(len(resources)) if any(period.spent[r] for period in result.periods)]
    drawn = sorted(nlargest(_MOST_RESOURCES, used, key=lambda r: (r == 0, part_used(r))))
    said = ["Unspent budget carries over, so a bar may pass its own period's line."] if result.rules.carry_over else []
    against = "Spend against budget"
    if result.project.pooled:
        said = ["A line includes what the funds bring forward."] if accounts_of(result).saves else []
        against = "Spend against funds"
    if len(drawn) < len(used):
        said.append(f"The Periods table has all {len(resources):,} resources.")
    for r in drawn:
        title = f"{against}: {resources[r]}" if resources[r] else against
        yield chart(title, partial(plot_spending, result, resources[r]), " ".join(said))


def _tells_more_than_costs(project: Project, measure: str) -> bool:
    """It does not if its figures follow from the costs along one line, as when they are equal to them or all alike."""
    points = list(dict.fromkeys(zip(project.scaled.cost[0], project.whole_measure(measure).figures, strict=True)))
    if len(points) < 3:
        return False
    (x0, y0), (x1, y1) = points[:2]
    return x0 == x1 or any((x - x0) * (y1 - y0) != (y - y0) * (x1 - x0) for x, y in points)


def plot_spending(result: Result, resource: str | None = None, *, ax: "Axes | None" = None) -> "Axes":
    """Draw what each period spends as a bar, and its budget as a line. Running costs have their own colour.

    Args:
        result: What `solve` or another method returned.
        resource: The name of a resource. By default, the first.
        ax: The Matplotlib axes to draw on, which are returned. By default, those of a new figure.
    """
    expect(result, Result, "result")
    resources, periods = result.project.resources, result.periods
    r, ax, places = chosen("resource", resource, resources), axes_for(ax), range(len(periods))
    spent = [float(period.spent[r]) for period in periods]
    budgets = [float(period.budget[r]) for period in periods]
    if pooled := result.project.pooled:
        budgets = [own + float(more[r]) for own, more in zip(budgets, accounts_of(result).brought_forward, strict=True)]
    keys: dict[str, Any] = {}
    if any(each[r] for each in accounts_of(result).running):
        keys = _works_and_running(ax, result, r)
    else:
        ax.bar(places, spent, width=0.62, color=ACCENT)
    mark = ax.hlines(budgets, [k - 0.42 for k in places], [k + 0.42 for k in places], colors=INK, linewidth=1.6)
    name_periods(ax, result, _MOST_NAMED_PERIODS, room=55)
    if min(spent) < 0 or "net" in keys:
        ax.axhline(0, color=GREY, linewidth=0.8)
    else:
        ax.set_ylim(bottom=0)
    keys["funds" if pooled else "budget"] = mark
    ax.legend(
        keys.values(), keys, loc="lower right", bbox_to_anchor=(1, 1), ncols=len(keys), frameon=False, borderpad=0
    )
    return dress(ax, "period", charts.label(resources[r], 40) or "spend")


def _works_and_running(ax: "Axes", result: Result, r: int) -> dict[str, Any]:
    """Stacked bars, and their legend. If any is below zero, a dot shows what each period comes to."""
    works, running = (
        [float(each[r]) for each in part] for part in (accounts_of(result).works, accounts_of(result).running)
    )
    places = range(len(works))
    bases = [base if base * cost > 0 else 0 for base, cost in zip(works, running, strict=True)]
    ax.use_sticky_edges = False
    keys: dict[str, Any] = {
        "works": ax.bar(places, works, width=0.62, color=ACCENT),
        "running": ax.bar(places, running, width=0.62, bottom=bases, color=PALE),
    }
    if min(*works, *running) < 0:
        net = [float(period.spent[r]) for period in result.periods]
        keys["net"] = ax.scatter(places, net, s=22, color="white", edgecolors=INK, zorder=3)
    return keys


def plot_labels(
    result: Result, label: str | None = None, resource: str | None = None, *, ax: "Axes | None" = None
) -> "Axes":
    """Draw what each value of a label asks for and gets. The values after the first twelve share one bar.

    Args:
        result: What `solve` or another method returned.
        label: The name of a label, such as "ward". By default, the first.
        resource: The name of a resource. By default, the first.
        ax: The Matplotlib axes to draw on, which are returned. By default, those of a new figure.
    """
    expect(result, Result, "result")
    labels, resources = label_names(result.project), result.project.resources
    label, r = labels[chosen("label", label, labels)], chosen("resource", resource, resources)
    bars = [
        (line.got.value or NO_VALUE, line.asked[r], line.got.spent[r] if r else line.funded)
        for line in label_lines(result)
        if line.got.label == label
    ]
    bars.sort(key=lambda bar: -bar[1])
    if len(rest := bars[_MOST_VALUES:]) > 1:
        bars[_MOST_VALUES:] = [(counted(len(rest), "other"), sum(bar[1] for bar in rest), sum(bar[2] for bar in rest))]
    ax, places = axes_for(ax), range(len(bars))
    funded = ax.barh(places, [float(spent) for _, _, spent in bars], height=0.62, color=ACCENT, zorder=2)
    whole = ax.barh(places, [float(cost) for _, cost, _ in bars], height=0.62, color=PALE, zorder=1)
    parts = [per_cent(spent, cost) if cost else None for _, cost, spent in bars]
    ax.bar_label(whole, ["" if part is None else f"{figure(part)}%" for part in parts], padding=3)
    ax.legend(
        [funded, whole],
        ["funded", "asked"],
        loc="lower right",
        bbox_to_anchor=(1, 1),
        ncols=2,
        frameon=False,
        borderpad=0,
    )
    ax.set_yticks(places, [charts.label(name, 28) for name, _, _ in bars], parse_math=False)
    ax.set_ylim(max(len(bars), 3) - 0.5, -0.5)
    ax.margins(x=0.2)
    ax.locator_params("x", nbins=6, prune="upper")
    ax.xaxis.set_major_formatter(short_numbers())
    ax.set_xlabel(charts.label(resources[r], 40), parse_math=False)
    return ax


def plot_effects(result: Result, measure: str | None = None, *, ax: "Axes | None" = None) -> "Axes":
    """Draw each activity's effect against its whole cost, in the colour of the last period that works on it.

    Args:
        result: What `solve` or another method returned.
        measure: A measure to draw in place of the effect. By default it is the goal or, if that is the cost, the first
            measure that has a limit.
        ax: The Matplotlib axes to draw on, which are returned. By default, those of a new figure.
    """
    from matplotlib.lines import Line2D

    expect(result, Result, "result")
    known = [EFFECT, *result.project.measures]
    measure = known[chosen("measure", leading_measure(result.project) if measure is None else measure, known)]
    project, ax, shades = result.project, axes_for(ax), colours(len(result.periods))
    last = {part.activity: part.period for part in result.plan}
    order = sorted(range(len(project.activities)), key=last.__contains__)
    count = len(order)
    ax.scatter(
        [float(project.activities[i].cost[0]) for i in order],
        [float(stated(project.activities[i], measure)) for i in order],
        s=55 if count <= 20 else 28 if count <= 200 else 9 if count <= _MOST_VECTOR_POINTS else 2,
        facecolors=[shades[last[i]] if i in last else "none" for i in order],
        edgecolors=["none" if i in last else GREY for i in order],
        linewidths=1.1 if count <= 200 else 0.6,
        rasterized=count > _MOST_VECTOR_POINTS,
    )
    if count <= 12:
        for activity in project.activities:
            place, name = (float(activity.cost[0]), float(stated(activity, measure))), charts.label(activity.id)
            ax.annotate(name, place, xytext=(0, 6), textcoords="offset points", ha="center", parse_math=False)
        ax.margins(0.12)
    ax.update_datalim([(0, 0)])
    ax.autoscale_view()
    ax.set_xlim(left=0 if all(activity.cost[0] > 0 for activity in project.activities) else None)
    ax.xaxis.set_major_formatter(short_numbers())
    named = range(len(shades))[:: 1 + (len(shades) - 1) // _MOST_NAMED_PERIODS]
    keys = [(project.periods[k].id, shades[k], shades[k]) for k in named]
    keys += [("unfunded", "none", GREY)] * (len(last) < count)
    handles = [Line2D([], [], linestyle="", marker="o", mfc=face, mec=edge) for _, face, edge in keys]
    legend(ax, handles, [name for name, _, _ in keys], "period")
    return dress(ax, f"cost {charts.label(project.resources[0], 40)}".strip(), charts.label(measure, 40))
