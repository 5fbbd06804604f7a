"""The curve of a trade-off: in characters for a terminal, and as a chart, which needs the `html` extra."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from schedcli.analysis.tradeoff import Front
from schedcli.model.errors import expect
from schedcli.model.project import Goal
from schedcli.views.charts import ACCENT, INK, PALE, axes_for, dress, label, short_numbers
from schedcli.views.text import figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_NUMBERED = 25
"""With more points, their numbers would hide the curve."""
ROWS, COLUMNS = 12, 60


def axis_name(goal: Goal) -> str:
    return f"{label(goal.name, 30)} ({'more' if goal.sense == 'most' else 'less'} is better)"


def plot_front(front: Front, *, ax: "Axes | None" = None) -> "Axes":
    """Draw the first goal against the second. A hollow point is not proved, and a line reaches from it to its bound.

    Args:
        front: What `schedcli.tradeoff` returned.
        ax: The Matplotlib axes to draw on, which are returned. By default, those of a new figure.
    """
    expect(front, Front, "front")
    ax = dress(axes_for(ax), axis_name(front.goals[1]), axis_name(front.goals[0]))
    ax.xaxis.set_major_formatter(short_numbers())
    up, across = ([float(point.values[side]) for point in front.points] for side in (0, 1))
    few = len(front.points) <= MOST_NUMBERED
    ax.plot(across, up, color=PALE, zorder=1)
    ax.vlines(across, up, [float(point.result.bound or 0) for point in front.points], color=ACCENT, linewidth=0.8)
    fills = [ACCENT if point.proved else "white" for point in front.points]
    ax.scatter(across, up, s=36 if few else 12, facecolors=fills, edgecolors=ACCENT, zorder=3)
    outwards = 9 * front.goals[1].sign, 9 * front.goals[0].sign
    for number, place in enumerate(zip(across, up, strict=True), 1):
        if few or number in (1, len(up)):
            ax.annotate(str(number), place, outwards, textcoords="offset points", color=INK, ha="center", va="center")
    ax.margins(0.06, 0.1)
    return ax


def character_plot(front: Front, width: int) -> Iterator[str]:
    """Each point is its number where there is room for that. There must be two or more."""
    up, across = ([point.values[side] for point in front.points] for side in (0, 1))
    top, bottom, left, right = figure(max(up)), figure(min(up)), figure(min(across)), figure(max(across))
    margin = max(len(top), len(bottom))
    columns = min(COLUMNS, width - margin - 5)
    if columns < len(left) + len(right) + 2:
        return
    rows = [[" "] * (columns + 2) for _ in range(ROWS)]
    high, low, first, last = max(up), min(up), min(across), max(across)
    for number, (y, x) in enumerate(zip(up, across, strict=True), 1):
        row = rows[round((high - y) * (ROWS - 1) / (high - low))]
        at, mark = round((x - first) * (columns - 1) / (last - first)), str(number)
        if len(up) <= MOST_NUMBERED and set(row[max(0, at - 1) : at + len(mark) + 1]) == {" "}:
            row[at : at + len(mark)] = mark
        elif row[at] == " ":
            row[at] = "*"
    yield axis_name(front.goals[0])
    for at, row in enumerate(rows):
        yield f"{top if at == 0 else bottom if at == ROWS - 1 else '':>{margin}} │ {''.join(row)}".rstrip()
    yield f"{'':{margin}} └{'─' * (columns + 2)}"
    yield f"{'':{margin}}   {left}{right:>{columns - len(left)}}"
    yield f"{axis_name(front.goals[1]):>{margin + columns + 3}}"
