"""A priority list's chart. Needs the `html` extra."""

from itertools import accumulate
from typing import TYPE_CHECKING

from schedcli.analysis.rank import Ranking
from schedcli.analysis.rank.order import merit_measure
from schedcli.model.errors import expect
from schedcli.views.charts import ACCENT, axes_for, colours, dress, label, legend, short_numbers

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_DOTS = 80
"""A longer list is drawn as a line alone."""


def plot_ranking(ranking: Ranking, *, ax: "Axes | None" = None) -> "Axes":
    """Draw the effect against the running total of the costs, down the list, with each scenario's cut line.

    Args:
        ranking: What `schedcli.rank` returned.
        ax: The Matplotlib axes to draw on, which are returned. By default, those of a new figure.
    """
    expect(ranking, Ranking, "ranking")
    project, lines = ranking.project, ranking.lines
    across = f"running total of {label(project.resources[0] or 'cost', 30)}"
    ax = dress(axes_for(ax), across, f"running total of {label(merit_measure(project), 30)}, before q")
    ax.xaxis.set_major_formatter(short_numbers())
    costs = [0.0, *(float(line.running_total[0]) for line in lines)]
    merits = [0.0, *accumulate(float(line.merit) for line in lines)]
    ax.plot(costs, merits, color=ACCENT, marker="o" if len(lines) <= MOST_DOTS else "", markersize=3.5)
    if cuts := ranking.cut_lines:
        drawn = [
            ax.axvline(costs[count], color=colour, linestyle="--")
            for count, colour in zip(cuts, colours(len(cuts)), strict=True)
        ]
        legend(ax, drawn, [", ".join(names) for names in cuts.values()], "cut lines")
    return ax
