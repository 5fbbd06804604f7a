"""A priority list in every format: its lines, each scenario's cut line, and what having one list costs and gains."""

from collections.abc import Iterator
from dataclasses import dataclass

from rich.console import RenderableType
from rich.text import Text

from schedcli.analysis.goal_words import is_worth, outwards
from schedcli.analysis.intervals import Interval
from schedcli.analysis.rank import CutLine, Ranked, Ranking
from schedcli.analysis.rank.order import merit_measure
from schedcli.model.numbers import Number, magnitude, ratio
from schedcli.model.phrases import listed
from schedcli.views.document import Cell, Document, Grid, shown
from schedcli.views.questions import intervals, parts
from schedcli.views.rank.chart import plot_ranking
from schedcli.views.rank.data import RANKING
from schedcli.views.result.grids import apart, per_resource
from schedcli.views.result.words import made_from, size_and_rules
from schedcli.views.terminal import heading, line
from schedcli.views.text import Rounding, counted, figure, percent, share_text
from schedcli.views.view import View

SHORT_LIST, TOP, AROUND = 50, 10, 2
"""A terminal shows a short list whole. Of a longer one, it shows the top, and so many on each side of a cut line."""
WIDE = 60
"""On a narrower terminal, the rows may become phrases, in which a cut line has no figures."""
_HOW_TO_SAVE = "To see or save one scenario's schedule, run this again with --scenario ID."
_RULE = "─" * 3


@dataclass(frozen=True)
class RankingView(View):
    ranking: Ranking
    all_rows: bool = False

    def terminal(self, width: int) -> Iterator[RenderableType]:
        ranking, project = self.ranking, self.ranking.project
        yield from heading(self._title(), self._setting(), *made_from(project))
        if ranking.objective is not None:
            yield from (*self._list_table(width), Text())
        yield from (*self._scenarios_table(), Text())
        yield from map(line, [*self._comparisons(), *ranking.notes])
        if ranking.objective is not None:
            yield line(_HOW_TO_SAVE, "dim")
        yield line(self._verdict(), "bold")

    def json(self) -> str:
        return RANKING.text(self.ranking, self.ranking.project.resources)

    def grid(self) -> Grid:
        """The list as agencies publish it. The last line that a scenario funds has its name under `cut line`."""
        ranking, resources = self.ranking, self.ranking.project.resources
        money = [*per_resource("cost", resources), *per_resource("running total", resources)]
        header = ["position", "activity", "name", *money, "chance", "cut line"]
        header.insert(3, *apart([merit_measure(ranking.project)], header, "measure {}"))
        cuts = {count: "; ".join(names) for count, names in ranking.cut_lines.items()}
        rows = [
            (n, activity, name, merit, *cost, *total, chance, cuts.get(n))
            for n, activity, name, merit, cost, total, chance in ranking.lines
        ]
        return Grid("List", header, rows)

    def document(self) -> Document:
        ranking = self.ranking
        lines = [self._verdict(), *self._comparisons(), self._setting(), *made_from(ranking.project), *ranking.notes]
        if ranking.objective is None:
            return Document(self._title(), lines, [self._scenarios()])
        how = "A scenario funds every line down to the one that names it. The chance is that of being funded."
        lines += [f"Scenario {name} funds nothing." for name in ranking.cut_lines.get(0, ())]
        grid = self.grid()
        if not ranking.project.uses("name"):
            grid = Grid(grid.title, [*grid.header[:2], *grid.header[3:]], [(*r[:2], *r[3:]) for r in grid.rows])
        return Document(self._title(), [*lines, how, _HOW_TO_SAVE], [self._scenarios(), grid])

    def html(self) -> str:
        from schedcli.views.charts import chart
        from schedcli.views.page import page, require_html

        require_html()
        if self.ranking.objective is None:
            return page(self.document())
        caption = "The curve follows the list from its top. Each scenario funds what lies to the left of its cut line."
        curve = chart("Down the list", lambda ax: plot_ranking(self.ranking, ax=ax), caption, wide_by=4.2)
        return page(self.document(), [curve])

    def _list_table(self, width: int) -> Iterator[RenderableType]:
        """A cut line is a row of its own, and a stretch that is left out is one too."""
        ranking, project = self.ranking, self.ranking.project
        cuts, resource = ranking.cut_lines, project.resources[0]
        header = ["", "activity", merit_measure(project), resource or "cost", "running total", "chance"]
        whole = self.all_rows or len(ranking.lines) <= SHORT_LIST
        wanted = {*range(1, TOP + 1), *(n for cut in cuts for n in range(cut + 1 - AROUND, cut + 1 + AROUND))}
        rows, hidden = [], 0

        def draw_cut(count: int) -> None:
            if count in cuts:
                rows.append([_RULE, f"cut line: {', '.join(cuts[count])}", *[_RULE if width >= WIDE else ""] * 4])

        draw_cut(0)
        for each in ranking.lines:
            if not whole and each.position not in wanted:
                hidden += 1
                continue
            rows += [*_gap(hidden), _row(each)]
            hidden = 0
            draw_cut(each.position)
        yield parts.figures_table(header, [*rows, *_gap(hidden)], right=(0, 2, 3, 4, 5))
        if not whole:
            yield line("--all-rows lists every line, and so does a file: -o list.xlsx.", "dim")

    def _scenarios_table(self) -> Iterator[RenderableType]:
        served = self.ranking.objective is not None
        header = ["scenario", "probability", "budget", *(["funds the top", "objective"] * served), "by itself"]
        rows = [
            [
                each.id,
                _chance(each.probability),
                figure(each.budget[0]),
                *([shown(each.count), shown(each.result.objective)] if each.result else []),
                parts.objective_text(each.alone) if each.alone else "not solved",
            ]
            for each in self.ranking.scenarios
        ]
        yield parts.figures_table(header, rows, right=range(1, len(header)))
        yield from parts.legend(rows)

    def _scenarios(self) -> Grid:
        budgets = per_resource("budget", self.ranking.project.resources)
        header = ["scenario", "probability", *budgets, "funds the top", "objective", "by itself", "status by itself"]
        return Grid("Scenarios", header, [*map(_scenario_row, self.ranking.scenarios)])

    def _title(self) -> str:
        name = self.ranking.project.name
        return f"{name}: priority list" if name else "Priority list"

    def _setting(self) -> str:
        project = self.ranking.project
        return f"{counted(len(self.ranking.scenarios), 'scenario')}, {size_and_rules(project, project.rules())}"

    def _comparisons(self) -> Iterator[str]:
        """What having one list costs, and what this one gains over sorting."""
        ranking, goal = self.ranking, self.ranking.project.goal
        if ranking.objective is None or ranking.loss_range is None or ranking.separately is None:
            return
        if ranking.loss_range.most == 0:
            yield "Having one list costs nothing: a plan for each scenario would do no better."
        elif ranking.loss_range.exact:
            apiece = f"On average, a plan for each scenario {is_worth(goal, figure(ranking.separately))}."
            yield f"Having one list costs {self._amount(ranking.loss_range)}. {apiece}"
        else:
            yield f"Beside a plan for each scenario, having one list costs {self._amount(ranking.loss_range)}."
        sorting, gain = f"sorting by {merit_measure(ranking.project)} for the cost", ranking.gain_range
        if not any(each.merit for each in ranking.lines):  # there is nothing to sort by
            return
        if ranking.sorting_fails:
            which = "scenario" if len(ranking.sorting_fails) == 1 else "scenarios"
            yield (
                f"A list made by {sorting} cannot serve {which} {listed(ranking.sorting_fails)}: "
                "wherever its cut line is drawn, some rule is broken."
            )
        elif gain is None:
            yield f"The search ended before it could tell what this list gains over {sorting}."
        elif gain.least < 0:
            most = self._one(gain.most, "up")
            yield f"The search left open whether this list beats {sorting}. It gains at most {most}."
        elif gain.most == 0:
            yield f"A list made by {sorting} does just as well."
        else:
            yield f"Over {sorting}, this list gains {self._amount(gain)}."

    def _amount(self, known: Interval) -> str:
        """`12 (3.1%)`, `at most 12 (3.1%)`, or `between 8 (2%) and 12 (3.1%)`."""
        if known.exact:
            return self._one(known.least, "nearest")
        least, most = intervals.rounded(known)
        upper = self._one(most, "up")
        return f"at most {upper}" if least == 0 else f"between {self._one(least, 'down')} and {upper}"

    def _one(self, amount: Number, rounding: Rounding) -> str:
        """With its part of the list's objective."""
        whole = magnitude(self.ranking.objective or 0)
        return figure(amount, rounding) + (f" ({percent(ratio(amount, whole), rounding)})" if whole else "")

    def _verdict(self) -> str:
        ranking, goal = self.ranking, self.ranking.project.goal
        if ranking.status == "infeasible":
            return "No list serves every scenario: proved infeasible."
        if ranking.objective is None or ranking.bound is None or ranking.gap is None:
            return "No list was found, and none was ruled out."
        objective = f"Expected {parts.objective_header(goal)} {figure(ranking.objective)}"
        if ranking.status == "optimal":
            return f"{objective}: proved best of all lists."
        return (
            f"{objective}: not proved best (gap {percent(ranking.gap)}, bound {figure(ranking.bound, outwards(goal))})."
        )


def _row(each: Ranked) -> list[str]:
    figures = map(figure, (each.merit, each.cost[0], each.running_total[0]))
    named = f"{each.activity} {each.name}" if each.name and each.name != each.activity else each.activity
    return [f"{each.position:,}", named, *figures, _chance(each.chance)]


def _gap(hidden: int) -> list[list[str]]:
    return [["", f"({hidden:,} more)", "", "", "", ""]] if hidden else []


def _chance(probability: Number) -> str:
    return share_text(probability) if 0 < probability < 1 else f"{probability * 100}%"


def _scenario_row(each: CutLine) -> tuple[Cell, ...]:
    alone = parts.standing(each.alone)
    objective = each.result.objective if each.result else None
    return each.id, each.probability, *each.budget, each.count, objective, alone.objective, alone.status
