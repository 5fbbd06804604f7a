"""The report's charts. Needs the `html` extra."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from schedcli.model.result import Result
from schedcli.views.charts import GREY, INK, canvas, label, short_numbers, svg
from schedcli.views.page import Chart

_SIZE = (5.2, 3.4)
_MOST_VECTOR_POINTS = 3000
"""More are drawn as one embedded picture, which keeps the file small."""
_MOST_NAMED_PERIODS = 10


def result_charts(result: Result, shades: Sequence[str]) -> list[Chart]:
    spending = [_spending(result, shades, r) for r in range(len(result.project.resources))]
    return [*spending, _effect_against_cost(result, shades)]


def _spending(result: Result, shades: Sequence[str], r: int) -> Chart:
    periods, resource = result.periods, result.project.resources[r]
    places = range(len(periods))
    with canvas(*_SIZE) as figure:
        axes = figure.subplots()
        axes.bar(places, [float(period.spent[r]) for period in periods], width=0.62, color=shades)
        budgets = [float(period.budget[r]) for period in periods]
        mark = axes.hlines(budgets, [k - 0.42 for k in places], [k + 0.42 for k in places], colors=INK, linewidth=1.6)
        named = places[:: 1 + (len(periods) - 1) // _MOST_NAMED_PERIODS]
        names = [label(periods[k].id) for k in named]
        crowded = max(map(len, names)) * len(names) > 55
        axes.set_xticks(named, names, rotation=35 * crowded, ha="right" if crowded else "center")
        axes.set_ylim(bottom=0)
        _dress(axes, "period", label(resource, 40) or "spend")
        figure.legend([mark], ["budget"], loc="outside upper right")
        drawing = svg(figure, f"spending{r}")
    caption = "Unspent budget carries over, so a bar may pass its own period's line." if result.rules.carry_over else ""
    return Chart(f"Spend against budget{': ' + resource if resource else ''}", drawing, caption)


def _effect_against_cost(result: Result, shades: Sequence[str]) -> Chart:
    """Each activity once, whole, in the colour of the last period that works on it."""
    project = result.project
    last = {part.activity: part.period for part in result.plan}
    order = sorted(range(len(project.activities)), key=last.__contains__)
    count = len(order)
    with canvas(*_SIZE) as figure:
        axes = figure.subplots()
        axes.scatter(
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
                place = (float(activity.cost[0]), float(activity.effect))
                axes.annotate(label(activity.id), place, xytext=(0, 6), textcoords="offset points", ha="center")
            axes.margins(0.12)
        axes.update_datalim([(0, 0)])
        axes.autoscale_view()
        axes.set_xlim(left=0 if all(activity.cost[0] for activity in project.activities) else None)
        axes.xaxis.set_major_formatter(short_numbers())
        _dress(axes, f"cost {label(project.resources[0], 40)}".strip(), "effect")
        named = range(len(shades))[:: 1 + (len(shades) - 1) // _MOST_NAMED_PERIODS]
        keys = [(label(project.periods[k].id), shades[k], shades[k]) for k in named]
        keys += [("unfunded", "none", GREY)] * (len(last) < count)
        handles = [Line2D([], [], linestyle="", marker="o", mfc=face, mec=edge) for _, face, edge in keys]
        legend = figure.legend(
            handles, ["period"] * len(keys), title="period", loc="outside right upper", handletextpad=0.1
        )
        for text, (name, _, _) in zip(legend.get_texts(), keys, strict=True):
            text.set_text(name)  # given as a label, a name that starts with _ would be left out
        drawing = svg(figure, "scatter")
    return Chart("Effect against cost", drawing, "Each activity, by the last period that funds it.")


def _dress(axes: Axes, across: str, up: str) -> None:
    axes.set_xlabel(across)
    axes.set_ylabel(up)
    axes.yaxis.set_major_formatter(short_numbers())
    axes.grid(axis="y")
