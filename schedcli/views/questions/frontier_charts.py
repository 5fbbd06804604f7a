"""The frontier's charts. Needs the `html` extra."""

import math
from itertools import pairwise
from typing import TYPE_CHECKING

from schedcli.analysis.frontier import Frontier
from schedcli.analysis.intervals import optimum
from schedcli.model.errors import expect
from schedcli.views.charts import ACCENT, GREY, PALE, axes_for, band, chart, dress, label
from schedcli.views.page import Chart
from schedcli.views.questions.parts import objective_header

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def charts(frontier: Frontier) -> list[Chart]:
    if all(point.result is None or point.result.objective is None for point in frontier.points):
        return []
    side, gained = ("above", "gained") if frontier.project.goal.sense == "most" else ("below", "saved")
    hollow = f"A hollow point is not proved best. The true best lies in the band {side} it, which ends at the bound."
    pale = f"Objective {gained} for each unit added. The dark part is proved, and the true gain ends in the pale part."
    return [
        chart("The best objective", lambda ax: plot_frontier(frontier, ax=ax), hollow),
        chart("What one more unit buys", lambda ax: plot_gains(frontier, ax=ax), pale),
    ]


def plot_frontier(frontier: Frontier, *, ax: "Axes | None" = None) -> "Axes":
    """Draw the best objective against the budgets. A hollow point is not proved best: a band reaches to its bound.

    Args:
        frontier: What `schedcli.frontier` returned.
        ax: The Matplotlib axes to draw on, which are returned. By default, those of a new figure.
    """
    expect(frontier, Frontier, "frontier")
    goal = frontier.project.goal
    ax = _against_budgets(ax, label(objective_header(goal), 40))
    scales, known = [float(point.scale) for point in frontier.points], [optimum(p.result) for p in frontier.points]
    # No line is drawn across a point that has no schedule.
    objectives = [math.nan if each is None else float(goal.sign * each.least) for each in known]
    bounds = [math.nan if each is None else float(goal.sign * each.most) for each in known]
    if scales[0] <= 1 <= scales[-1]:
        ax.axvline(1, color=GREY, linestyle=":")
    ax.plot(scales, objectives, color=ACCENT)
    band(ax, scales, objectives, bounds)
    fills = [ACCENT if each and each.exact else "white" for each in known]
    ax.scatter(scales, objectives, c=fills, edgecolors=ACCENT, zorder=3)
    return ax


def plot_gains(frontier: Frontier, *, ax: "Axes | None" = None) -> "Axes":
    """Draw what each added unit of budget gains, step by step. The true gain ends in the pale part of a bar.

    Args:
        frontier: What `schedcli.frontier` returned.
        ax: The Matplotlib axes to draw on, which are returned. By default, those of a new figure.
    """
    expect(frontier, Frontier, "frontier")
    ax = _against_budgets(ax, "gain per unit" if frontier.project.goal.sense == "most" else "saving per unit")
    for old, new in pairwise(frontier.points):
        if (known := new.gain_per_unit_range) is not None:
            left, width = float(old.scale), float(new.scale - old.scale)
            sure = min(max(0, known.least), known.most)  # the end that is nearer to zero, or zero if that lies between
            ax.bar(left, float(sure), width, align="edge", color=ACCENT, edgecolor="white")
            if not known.exact:
                doubt = float(known.width)
                ax.bar(left, doubt, width, float(known.least), align="edge", color=PALE, edgecolor="white")
    return ax


def _against_budgets(ax: "Axes | None", up: str) -> "Axes":
    from matplotlib.ticker import PercentFormatter

    ax = dress(axes_for(ax), "budgets, against today's", up)
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    return ax
