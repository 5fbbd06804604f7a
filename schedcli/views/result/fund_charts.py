"""The charts of sources and uses. They need the `html` extra."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from schedcli.model.errors import InputError, expect
from schedcli.model.result import Result
from schedcli.views import charts
from schedcli.views.charts import ACCENT, PALE, axes_for, chart, colours, dress, legend, short_numbers
from schedcli.views.page import Chart
from schedcli.views.result.funds import Account, SourcesAndUses, summed
from schedcli.views.result.gantt import name_periods
from schedcli.views.text import counted

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_FUNDS = 8
_LOST = "#e0a100"


def fund_charts(sources: SourcesAndUses) -> Iterator[Chart]:
    if len(sources.project.periods) > 1:
        has_income = any(account.income for account in sources.accounts)
        caption = "Before the income that they receive." if has_income else ""
        yield chart("What each fund pays", partial(_plot_payments, sources), caption)
    yield chart("What becomes of each fund", partial(_plot_uses, sources))


def plot_funds(result: Result, *, ax: "Axes | None" = None) -> "Axes":
    """Draw what each fund pays in each period, as stacked bars. Past eight funds, the smallest share one colour.

    Args:
        result: What `solve` returned for a project with funds.
        ax: The Matplotlib axes to draw on, which are returned. By default, those of a new figure.
    """
    expect(result, Result, "result")
    if not result.project.funds:
        raise InputError("the project has no funds; plot_spending draws its budgets")
    return _plot_payments(SourcesAndUses(result), axes_for(ax))


def _plot_payments(sources: SourcesAndUses, ax: "Axes") -> "Axes":
    accounts, places = _largest(sources), range(len(sources.project.periods))
    below, handles = [0.0] * len(places), []
    for account, colour in zip(accounts, colours(len(accounts)), strict=True):
        paid = list(map(float, account.paid))
        handles.append(ax.bar(places, paid, width=0.62, bottom=below, color=colour))
        below = [base + amount for base, amount in zip(below, paid, strict=True)]
    ax.set_ylim(0, 1.05 * max(below) or 1)
    name_periods(ax, sources.result, 10, room=40)
    legend(ax, handles[::-1], [account.name for account in reversed(accounts)], "fund")
    return dress(ax, "period", charts.label(sources.project.resources[0], 40) or "paid")


def _plot_uses(sources: SourcesAndUses, ax: "Axes") -> None:
    accounts = _largest(sources)
    uses = {
        ("paid", ACCENT): [float(sum(account.paid)) for account in accounts],
        ("left at the end", PALE): [float(account.carried_forward[-1]) for account in accounts],
        ("lost", _LOST): [float(sum(account.lost)) for account in accounts],
    }
    places, before = range(len(accounts)), [0.0] * len(accounts)
    for (name, colour), amounts in uses.items():
        if any(amounts) or name == "paid":
            ax.barh(places, amounts, height=0.62, left=before, color=colour, label=name)
            before = [base + amount for base, amount in zip(before, amounts, strict=True)]
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, frameon=False, borderpad=0)
    ax.set_yticks(places, [charts.label(account.name, 28) for account in accounts], parse_math=False)
    ax.set(xlim=(0, 1.05 * max(before) or 1), ylim=(max(len(accounts), 3) - 0.5, -0.5))
    ax.locator_params("x", nbins=6)
    ax.xaxis.set_major_formatter(short_numbers())


def _largest(sources: SourcesAndUses) -> list[Account]:
    """Every account or, if there are too many, the largest and the sum of the others."""
    if len(sources.accounts) <= _MOST_FUNDS:
        return sources.accounts
    accounts = sorted(sources.accounts, key=lambda account: -sum(account.budget))
    others = accounts[_MOST_FUNDS - 1 :]
    return [*accounts[: _MOST_FUNDS - 1], summed(counted(len(others), "other"), others)]
