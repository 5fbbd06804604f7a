"""The frontier's charts. Needs the `html` extra."""

from itertools import pairwise

from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from schedcli.analysis.frontier import Frontier
from schedcli.views.charts import ACCENT, GREY, canvas, short_numbers, svg
from schedcli.views.page import Chart


def charts(frontier: Frontier) -> list[Chart]:
    if all(point.result is None or point.result.objective is None for point in frontier.points):
        return []
    drawings = (
        ("The best objective", _objective, "A hollow point is not proved best; its line reaches to the bound."),
        ("What one more unit buys", _gain, "Objective gained for each unit added. A grey bar is not proved."),
    )
    made = []
    for title, draw, caption in drawings:
        with canvas(5.4, 3.4) as figure:
            axes = figure.add_subplot(xlabel="budgets, against today's")
            axes.xaxis.set_major_formatter(PercentFormatter(1))
            axes.yaxis.set_major_formatter(short_numbers())
            axes.grid(axis="y")
            draw(axes, frontier)
            made.append(Chart(title, svg(figure, title), caption))
    return made


def _objective(axes: Axes, frontier: Frontier) -> None:
    found = [
        (float(point.scale), float(result.objective), float(result.bound or 0), result.status == "optimal")
        for point in frontier.points
        if (result := point.result) is not None and result.objective is not None
    ]
    scales, objectives, bounds, proved = zip(*found, strict=True)
    if scales[0] <= 1 <= scales[-1]:
        axes.axvline(1, color=GREY, linestyle=":")
    axes.plot(scales, objectives, color=ACCENT)
    axes.vlines(scales, objectives, bounds, color=ACCENT)
    axes.scatter(scales, objectives, c=[ACCENT if sure else "white" for sure in proved], edgecolors=ACCENT, zorder=3)


def _gain(axes: Axes, frontier: Frontier) -> None:
    for old, new in pairwise(frontier.points):
        if new.gain_per_unit is not None:
            width, colour = float(new.scale - old.scale), ACCENT if new.gain_proved else GREY
            axes.bar(float(old.scale), float(new.gain_per_unit), width, align="edge", color=colour, edgecolor="white")
