"""Each period's range of spending against its budget. Needs the `html` extra."""

import math
from functools import partial
from itertools import accumulate
from typing import TYPE_CHECKING

from schedcli.analysis.risk.report import RiskReport
from schedcli.model.errors import expect
from schedcli.views.charts import ACCENT, INK, axes_for, chart, chosen, dress, label, legend
from schedcli.views.page import Chart

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

_OVER, _MOST_RESOURCES, _MOST_LABELS = "#c2372f", 4, 12
_CAPTION = "Each bar holds the middle eight trials out of ten, and is red where it passes the budget."
_CARRIED = " Budgets carry over, so this is all that is spent by the end of the period, less all budgets until then."
_FUNDED = (
    " With funds, this is the money that is lacking: what they cannot pay, or what passes the period's own budget."
)


def charts(report: RiskReport) -> list[Chart]:
    if not report.periods:
        return []
    return [
        chart(
            f"Spending of {resource} against the budgets" if resource else "Spending against the budgets",
            partial(plot_risk, report, resource=resource or None),
            _caption(report, r),
            wide_by=3.6,
        )
        for r, resource in enumerate(report.project.resources[:_MOST_RESOURCES])
    ]


def _caption(report: RiskReport, r: int) -> str:
    if report.project.funds and not r:
        return _CAPTION + _FUNDED
    return _CAPTION + (_CARRIED if report.rules.carry_over else "")


def plot_risk(report: RiskReport, *, resource: str | None = None, ax: "Axes | None" = None) -> "Axes":
    """Draw each period's spending, from p10 to p90, against its budget. With carry-over or funds, the `excess`.

    Args:
        report: What `schedcli.risk` returned.
        resource: Which one to draw. By default, the first.
        ax: The Matplotlib axes to draw on, which are returned. By default, those of a new figure.
    """
    expect(report, RiskReport, "report")
    r = chosen("resource", resource, report.project.resources)
    periods = report.periods
    funded = bool(report.project.funds) and not r
    carried = report.rules.carry_over
    ax, places = axes_for(ax), range(len(periods))
    low, median, high = (
        [float((row.excess if carried or funded else row.spend)[at][r]) for row in periods] for at in range(3)
    )
    budget, planned = [float(row.budget[r]) for row in periods], [float(row.planned[r]) for row in periods]
    if funded:
        budget = [0.0] * len(periods)
        planned = []
    elif carried:
        budget, planned = [0.0] * len(periods), list(accumulate(float(p.planned[r] - p.budget[r]) for p in periods))
    edge = [min(max(limit, least), most) for limit, least, most in zip(budget, low, high, strict=True)]
    ax.use_sticky_edges = False
    for bottom, top, colour in ((low, edge, ACCENT), (edge, high, _OVER)):
        heights = [upper - lower for lower, upper in zip(bottom, top, strict=True)]
        ax.bar(places, heights, 0.36, bottom=bottom, color=colour, alpha=0.75, linewidth=0)
    size = 30 if len(periods) <= 30 else 6
    marks: dict[str, Artist] = {
        "budget": ax.hlines(budget, [k - 0.38 for k in places], [k + 0.38 for k in places], color=INK)
    }
    if planned:
        marks["planned"] = ax.scatter(places, planned, size, marker="D", c=INK, edgecolors="white", zorder=3)
    marks["median"] = ax.scatter(places, median, size, c="white", edgecolors=INK, zorder=3)
    legend(ax, list(marks.values()), list(marks))
    named = places[:: math.ceil(len(periods) / _MOST_LABELS) or 1]
    ax.set_xticks(named, [f"{label(periods[k].id, 12)}\n{periods[k].overruns}" for k in named], parse_math=False)
    ax.set_xlim(-0.7, len(periods) - 0.3)
    ax.margins(y=0.1)
    across = "period, and its chance of an overrun" + (" in any resource" if report.project.resources[1:] else "")
    return dress(ax, across, "money lacking" if funded else "spent so far, less the budgets" if carried else "spent")
