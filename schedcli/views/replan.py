"""A replan: an ordinary result, with the changes in words and what each further change wins back."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from schedcli.analysis.goal_words import is_worth, worse_side
from schedcli.analysis.moves import Move
from schedcli.analysis.replan import Fewest, Replan, TradeOff
from schedcli.model.numbers import Number, relative_gap
from schedcli.model.work import Violation
from schedcli.views.document import Grid
from schedcli.views.json_text import (
    FLAG,
    INTEGER,
    MAYBE_NUMBER,
    MAYBE_TEXT,
    NUMBER,
    constant,
    list_of,
    record,
    typed,
)
from schedcli.views.page import Chart
from schedcli.views.questions import intervals, parts
from schedcli.views.result import ResultView, words
from schedcli.views.result.data import RESULT
from schedcli.views.terminal import bar, line
from schedcli.views.text import counted, figure, percent

if TYPE_CHECKING:
    from rich.console import RenderableType

MOST_CHANGES, MOST_FAULTS = 40, 12
"""On a terminal, unless every row is asked for."""

REPLAN = record(
    **RESULT.members | {"method": constant("replan")},
    frozen=MAYBE_TEXT.about("The last frozen period."),
    within=MAYBE_NUMBER.about("The gap to the best of all that was asked for. Null with max_changes."),
    max_changes=INTEGER.or_null(),
    fewest_proved=FLAG.about("It is proved that these changes are the fewest that come within that gap."),
    changes=parts.MOVES,
    trade_off=list_of(typed(TradeOff), "The best with at most so many changes. Numbers with no schedule are left out."),
    wins_back=list_of(intervals.shape("the gain over the point before"), "One for each point of trade_off."),
    best_proved=FLAG.about("No number of changes does better than the last of trade_off."),
    changes_needed=typed(Fewest).or_null().about("The fewest changes that give any schedule."),
    old_objective=NUMBER.about("The old plan's objective for today's goal and figures, even if it breaks a rule."),
    old_violations=list_of(typed(Violation), "The rules that the old plan now breaks."),
)


@dataclass(frozen=True)
class ReplanView(ResultView):
    result: Replan

    def json(self) -> str:
        return REPLAN.text(self.result, self.result.project.resources)

    def summary(self) -> list[str]:
        """Everything but the schedule, as sentences."""
        result = self.result
        changes = (f"{_in_words(move)}." for move in result.changes)
        return [*self.extra_lines(), *changes, *result.notes, words.verdict(result)]

    def extra_screen(self, width: int) -> Iterator["RenderableType"]:
        result = self.result
        yield line(self._old_plan(), "bold")
        yield from self._listed([fault.message for fault in result.old_violations], MOST_FAULTS)
        if result.changes:
            yield line(f"{counted(len(result.changes), 'change')}:", "bold")
            yield from self._listed(list(map(_in_words, result.changes)), MOST_CHANGES)
        if len(result.trade_off) > 1:
            yield from self._bars(width)
        yield from map(line, self._answer())

    def extra_lines(self) -> list[str]:
        return [*self._answer(), self._old_plan().removesuffix(":").removesuffix(".") + "."]

    def extra_grids(self) -> list[Grid]:
        result = self.result
        changes = [
            (m.activity, _in_words(m), parts.where(m.before) or None, parts.where(m.after) or None)
            for m in result.changes
        ]
        points = [
            (point.changes, point.objective, gain, point.bound, parts.yes_no(point.proved), *intervals.cells(known))
            for point, gain, known in zip(result.trade_off, self._gains(), result.wins_back, strict=True)
        ]
        header = ["changes", "objective", "wins back", "bound", "proved", *intervals.headers("wins back")]
        faults = [(fault.rule, fault.activity, fault.period, fault.message) for fault in result.old_violations]
        return [
            Grid("Changes", ["activity", "change", "before", "after"], changes),
            intervals.for_people(Grid("Trade-off", header, points), result.wins_back, ("wins back",)),
            Grid("What the old plan breaks", ["rule", "activity", "period", "message"], faults),
        ]

    def extra_charts(self) -> list[Chart]:
        from schedcli.views.charts import chart
        from schedcli.views.replan_chart import plot_trade_off

        if len(self.result.trade_off) < 2:
            return []
        side = "above" if self.result.sense == "most" else "below"
        caption = (
            "The best objective with at most so many changes. "
            f"A hollow point is not proved best: the true best lies in the band {side} it."
        )
        return [chart("What each change wins back", partial(plot_trade_off, self.result), caption, wide_by=3.2)]

    def _listed(self, texts: list[str], most: int) -> Iterator["RenderableType"]:
        shown = texts if self.all_rows or len(texts) <= most + 1 else texts[:most]
        yield from map(parts.indented, shown)
        if len(shown) < len(texts):
            yield line(f"  ... and {len(texts) - len(shown):,} more; add --all-rows to list them.", "dim")
        yield line("")

    def _old_plan(self) -> str:
        result = self.result
        worth = f"At today's figures the old plan {is_worth(result.project.goal, figure(result.old_objective))}"
        if result.old_violations:
            return f"{worth}, but it breaks {counted(len(result.old_violations), 'rule')}:"
        return f"{worth}, and it keeps every rule{' outside the frozen work' if result.frozen else ''}."

    def _values(self) -> list[Number]:
        """Of the points of the trade-off. More is better, whatever the goal."""
        return [self.result.project.goal.sign * point.objective for point in self.result.trade_off]

    def _gains(self) -> list[Number | None]:
        values = self._values()
        return [value - values[at - 1] if at else None for at, value in enumerate(values)]

    def _bars(self, width: int) -> Iterator["RenderableType"]:
        """Each bar is the part won back of what lies between the first row and the last."""
        result, points = self.result, self.result.trade_off
        header = ["changes", "objective", "wins back"]
        rows = [
            [f"{point.changes:,}", parts.marked(point.objective, point.proved), intervals.text(gain)]
            for point, gain in zip(points, result.wins_back, strict=True)
        ]
        room = min(30, width - sum(max(map(len, column)) + 2 for column in zip(header, *rows, strict=True)) - 14)
        values = self._values()
        low, high = values[0], values[-1]
        for row, point, value in zip(rows, points, values, strict=True):
            chosen = result.objective is not None and point.changes == len(result.changes)
            row += ["" if room < 5 else bar(value - low, high - low, room).plain, "this plan" * chosen]
        table = parts.figures_table([*header, "", ""], rows, right=range(3))
        table.columns[3].style = "cyan"
        yield table
        yield from parts.legend(rows, result.wins_back)
        if any(gain and gain.may_be_none for gain in result.wins_back):
            yield line(
                "Where a range starts at 0, this search cannot tell whether those changes win anything.", "yellow"
            )
        yield line("")

    def _answer(self) -> Iterator[str]:
        result = self.result
        if result.value is None or not result.trade_off:
            return
        best, count = result.trade_off[-1], len(result.changes)
        top = f"the best {'possible' if result.best_proved else 'found'}, {figure(best.objective)}"
        if result.within is not None:
            near = f"within {percent(result.within, 'nearest')} of {top}" if result.within else f"at {top}"
            if not count and result.fewest_proved:
                yield f"No change is needed: the old plan is {near}."
            elif not count:
                yield f"The old plan is {near}, so it is left as it is."
            elif result.fewest_proved:
                yield f"It takes {counted(count, 'change')} to be {near}, and no fewer will do."
            else:
                yield f"With {counted(count, 'change')} the plan is {near}. Fewer changes might be enough."
        elif (gap := relative_gap(result.value, self._values()[-1])) > 0:
            yield f"With {counted(count, 'change')} the plan is {percent(gap)} {worse_side(result.project.goal)} {top}."
        else:
            yield f"With {counted(count, 'change')} the plan reaches {top}."


def _in_words(move: Move) -> str:
    name = move.activity if move.name in (None, move.activity) else f"{move.name} ({move.activity})"
    name = f"activity {name}" if name.isdigit() else name
    before, after = parts.where(move.before), parts.where(move.after)
    if move.change != "moves":
        return f"Add {name} in {after}" if after else f"Drop {name}, which was in {before}"
    if len(move.before) == len(move.after) == 1 and move.before[0].share == move.after[0].share == 1:
        return f"Move {name} from {before} to {after}"
    return f"Do {name} in {after} instead of {before}"
