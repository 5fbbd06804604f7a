"""The Gantt chart: a bar for each activity, and an arrow to it from each one that it waits for."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING

from schedcli.model.errors import expect
from schedcli.model.labels import label_names
from schedcli.model.result import Result
from schedcli.views import charts
from schedcli.views.charts import ACCENT, GREY, INK, axes_for, chart, chosen, colours, legend
from schedcli.views.page import Chart
from schedcli.views.result.plan import Bar, plan_bars
from schedcli.views.text import figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_BARS = 40
_MOST_ARROWS, _MOST_COLOURS = 120, 8
_MOST_DIGITS = 100
"""Across the chart. With more, the costs are not written in the bars."""
_THICK, _GAP = 0.72, 0.03


def gantt_chart(result: Result) -> Chart:
    funded = len({part.activity for part in result.plan})
    project, said = result.project, []
    title = (
        "Timeline"
        if funded <= MOST_BARS
        else f"Timeline: the {MOST_BARS} most costly of the {funded:,} funded activities"
    )
    if project.resources[1:]:
        said.append(f"The figures are for {project.resources[0]}.")
    if project.inflation:
        said.append("Costs include inflation.")
    if project.uses("running"):
        said.append("Running costs are not drawn.")
    if project.uses("requires") or project.uses("after"):
        said.append("An arrow leads to an activity from one that it waits for.")
    return chart(title, partial(plot_gantt, result), " ".join(said), wide_by=_height(min(funded, MOST_BARS)))


def plot_gantt(result: Result, label: str | None = None, *, most: int = MOST_BARS, ax: "Axes | None" = None) -> "Axes":
    """Draw the plan as a Gantt chart, with each period's cost in the bars and an arrow for each dependency.

    Args:
        result: What `solve` or another method returned.
        label: The label whose values colour the bars. By default, the first.
        most: How many activities to draw. If more are funded, the most costly are drawn.
        ax: The Matplotlib axes to draw on, which are returned. By default, those of a new figure.
    """
    from matplotlib.collections import PolyCollection

    expect(result, Result, "result")
    bars, count = plan_bars(result, most), len(result.periods)
    ax = axes_for(ax, _height(len(bars)))
    cells = [(row, k, bar) for row, bar in enumerate(bars) for k in bar.costs]
    shades = _colour(ax, result, bars, label)
    outlines = []
    for row, k, bar in cells:
        left, right = k - 0.5 + _GAP * (k - 1 not in bar.costs), k + 0.5 - _GAP * (k + 1 not in bar.costs)
        top, bottom = row - _THICK / 2, row + _THICK / 2
        outlines.append([(left, top), (right, top), (right, bottom), (left, bottom)])
    ax.add_collection(PolyCollection(outlines, facecolors=[shades[row] for row, _, _ in cells], linewidths=0))
    costs = [figure(bar.costs[k][0]) for _, k, bar in cells]
    if count * (2 + max(map(len, costs), default=0)) <= _MOST_DIGITS:
        for (row, k, _), cost in zip(cells, costs, strict=True):
            ax.text(k, row, cost, ha="center", va="center_baseline", color=INK, fontsize="small", in_layout=False)
    _arrows(ax, bars)

    names = [charts.label(bar.activity.name or bar.activity.id, 40) for bar in bars]
    ax.set_yticks(range(len(bars)), names, parse_math=False)
    ax.xaxis.tick_top()
    name_periods(ax, result, 20, room=110)
    ax.vlines([k - 0.5 for k in range(count + 1)], -0.6, len(bars), colors="#e6eaee", linewidth=0.8, zorder=0)
    ax.set(xlim=(-0.5, count - 0.5), ylim=(max(1, len(bars)) - 0.4, -0.6))
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    return ax


def name_periods(ax: "Axes", result: Result, most: int, room: int) -> None:
    """Along the x axis: at most so many ids, slanted if they need more characters than there is `room` for."""
    named = range(len(result.periods))[:: 1 + (len(result.periods) - 1) // most]
    names = [charts.label(result.periods[k].id) for k in named]
    crowded = max(map(len, names)) * len(names) > room
    side = "center" if not crowded else "left" if ax.xaxis.get_ticks_position() == "top" else "right"
    ax.set_xticks(named, names, rotation=35 * crowded, ha=side, parse_math=False)


def _height(bars: int) -> float:
    return 0.7 + 0.23 * max(bars, 3)


def _colour(ax: "Axes", result: Result, bars: Sequence[Bar], label: str | None) -> list[str]:
    """A pale colour for each bar, and their legend. The label's rarer values share grey with those that have none."""
    from matplotlib.patches import Patch

    labels = label_names(result.project)
    if label is None and not labels:
        return [ACCENT + "66"] * len(bars)
    label = labels[chosen("label", label, labels)]
    values = [bar.activity.labels.get(label) for bar in bars]
    common = sorted(value for value, _ in Counter(filter(None, values)).most_common(_MOST_COLOURS))
    shades = {value: colour + "77" for value, colour in zip(common, colours(len(common)), strict=True)}
    keys = [*shades.items(), *[("other", GREY + "77")] * any(value not in shades for value in values)]
    legend(ax, [Patch(facecolor=colour) for _, colour in keys], [name for name, _ in keys], label)
    return [shades.get(value or "", GREY + "77") for value in values]


def _arrows(ax: "Axes", bars: Sequence[Bar]) -> None:
    """Along from the end of the earlier bar, then up or down to the start of the later one."""
    rows = {bar.activity.id: row for row, bar in enumerate(bars)}
    links = (
        (rows[name], row)
        for row, bar in enumerate(bars)
        for name in bar.activity.requires + bar.activity.after
        if name in rows
    )
    lanes: Counter[int] = Counter()
    for source, target in islice(links, _MOST_ARROWS):
        end, start = max(bars[source].costs) + 0.5 - _GAP, min(bars[target].costs)
        x, down = start - 0.42 + 0.06 * (lanes[start] % 4), target > source
        lanes[start] += 1
        y = target - (_THICK / 2 if down else -_THICK / 2)
        ax.plot([min(end, x), x, x], [source, source, y], color=INK, lw=0.8, marker="o", ms=2.5, markevery=[0])
        ax.plot([x], [y], color=INK, marker="v" if down else "^", ms=4)
