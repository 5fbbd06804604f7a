"""The chart of a replan's trade-off. Needs the `html` extra."""

from typing import TYPE_CHECKING

from schedcli.analysis.replan import Replan
from schedcli.model.errors import expect
from schedcli.views.charts import ACCENT, GREY, INK, axes_for, band, dress, label
from schedcli.views.questions.parts import objective_header
from schedcli.views.text import counted

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_trade_off(replan: Replan, *, ax: "Axes | None" = None) -> "Axes":
    """Draw the best objective against the number of changes. A hollow point is not proved: a band reaches to its bound.

    The best of all is a level line, since it may take so many changes that the other points would be squeezed.

    Args:
        replan: What `schedcli.replan` returned.
        ax: The Matplotlib axes to draw on, which are returned. By default, those of a new figure.
    """
    from matplotlib.ticker import MaxNLocator

    expect(replan, Replan, "replan")
    ax = dress(axes_for(ax), "changes to the old plan", label(objective_header(replan.project.goal), 40))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    if not replan.trade_off:
        return ax
    *points, best = replan.trade_off
    if not points or best.changes <= 2 * points[-1].changes + 3:
        points.append(best)
    changes, objectives = [point.changes for point in points], [float(point.objective) for point in points]
    name = f"the best {'possible' if replan.best_proved else 'found'}, with {counted(best.changes, 'change')}"
    ax.axhline(float(best.objective), color=GREY, linestyle="--", label=name)
    ax.plot(changes, objectives, color=ACCENT)
    band(ax, changes, objectives, [float(point.objective if point.proved else point.bound) for point in points])
    ax.scatter(changes, objectives, c=[ACCENT if p.proved else "white" for p in points], edgecolors=ACCENT, zorder=3)
    if replan.objective is not None:
        chosen = len(replan.changes), float(replan.objective)
        ax.scatter(*chosen, s=180, facecolors="none", edgecolors=INK, label="this plan", zorder=4)
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2)
    return ax
