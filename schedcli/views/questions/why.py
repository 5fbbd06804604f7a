"""What each choice for one activity would cost."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from rich.console import RenderableType
from rich.text import Text

from schedcli.analysis.forcing import counts_in
from schedcli.analysis.goal_words import outwards
from schedcli.analysis.intervals import Interval
from schedcli.analysis.threshold import Threshold, present_figure
from schedcli.analysis.why import Choice, Why
from schedcli.model.numbers import Number
from schedcli.model.phrases import listed, named
from schedcli.model.project import EFFECT, Amounts, Percent
from schedcli.views.document import Document, Grid
from schedcli.views.json_text import (
    FLAG,
    FORMAT,
    MAYBE_NUMBER,
    MAYBE_TEXT,
    TEXT,
    TEXTS,
    list_of,
    record,
    typed,
)
from schedcli.views.questions import intervals, parts
from schedcli.views.result.data import GOAL, READ, STANDING
from schedcli.views.result.words import made_from, verdict
from schedcli.views.terminal import heading, line
from schedcli.views.text import figure
from schedcli.views.view import View

MOST_CHOICES = 30

_CHOICE = record(
    period=MAYBE_TEXT.about("Null forces the activity out."),
    **{key: STANDING.members[key] for key in ("status", "objective", "bound")},
    loss=MAYBE_NUMBER.about("How much worse this objective is than the best, as found."),
    proved=FLAG.about("The loss is exact, or the choice is proved impossible."),
    current=FLAG.about("The best schedule makes this choice."),
    moves=parts.MOVES,
    ruled_out_by=TEXTS,
    loss_range=intervals.shape("the true loss"),
    moves_known=parts.MOVES_KNOWN,
)
WHY = record(
    format=FORMAT,
    name=MAYBE_TEXT.at("result.name"),
    activity=TEXT.at("activity.id"),
    **parts.SOLVED,
    **GOAL.within(lambda why: why.result.project.goal),
    read=READ.at("result.project.read"),
    places=parts.PLACES,
    choices=list_of(_CHOICE),
    threshold=typed(Threshold)
    .or_null()
    .about(
        "Above this effect, an unfunded activity earns a place. All the entries of a list move alike. "
        "Under another goal it is the figure for that measure, and under least the place is earned below it."
    ),
    notes=TEXTS.at("result.notes"),
    threshold_range=intervals.shape("the effect that earns a place"),
    no_threshold=MAYBE_TEXT.about("For an unfunded activity: why no threshold was sought, if none was."),
)


@dataclass(frozen=True)
class WhyView(View):
    why: Why
    all_rows: bool = False

    def terminal(self, width: int) -> Iterator[RenderableType]:
        choices = self.why.choices
        if len(choices) > MOST_CHOICES and not self.all_rows:
            choices = tuple(sorted(choices, key=lambda c: (c.loss is None, c.loss or 0))[:MOST_CHOICES])
        project = self.why.result.project
        choices = tuple(replace(c, moves=tuple(parts.dearest_first(c.moves, project))) for c in choices)
        yield from heading(self._title(), self._facts(), *made_from(project))
        if choices:
            rows = [[self._label(choice), *_figures(choice), _remark(choice)] for choice in choices]
            yield parts.figures_table(["forced", parts.objective_header(project.goal), "loss", ""], rows, right=(1, 2))
            if left_out := len(self.why.choices) - len(choices):
                yield line(f"... and {left_out:,} more, none found to lose less; --all-rows lists them.", "dim")
            yield from parts.legend((row[1:3] for row in rows), (choice.loss_range for choice in choices))
            yield Text()
        for choice in choices:
            if choice.moves:
                yield line(f"Forced {self._label(choice)}", "bold")
                yield from map(parts.indented, parts.move_lines(choice.moves, all_rows=self.all_rows))
        if any(choice.moves for choice in choices):
            yield Text()
        answer, *rest = self._lines()
        yield line(answer, "bold")
        yield from map(line, rest)

    def json(self) -> str:
        return WHY.text(self.why)

    def grid(self) -> Grid:
        choices = self.why.choices
        header = ["forced", "status", "objective", "loss", "proved", *intervals.headers("loss")]
        header += ["displaces", "lets in", "ruled out by"]
        rows = [
            (
                self._label(choice),
                choice.status,
                choice.objective,
                choice.loss,
                parts.yes_no(choice.proved),
                *intervals.cells(choice.loss_range),
                parts.ids(choice.moves, "leaves"),
                parts.ids(choice.moves, "enters"),
                "; ".join(choice.ruled_out_by) or None,
            )
            for choice in choices
        ]
        return Grid("Choices", header, rows)

    def document(self) -> Document:
        choices = self.why.choices
        grid = intervals.for_people(self.grid(), (choice.loss_range for choice in choices), ("loss",))
        moves = parts.moves_grid("forced", ((self._label(choice), choice.moves) for choice in choices))
        answer, *rest = self._lines()
        lines = [answer, *made_from(self.why.result.project), *rest, self._facts()]
        return Document(self._title(), lines, [grid, moves])

    def _title(self) -> str:
        activity = self.why.activity
        return (
            f"{activity.name} ({activity.id})"
            if activity.name not in (None, activity.id)
            else f"Activity {activity.id}"
        )

    def _facts(self) -> str:
        activity, project = self.why.activity, self.why.result.project

        def money(amounts: Amounts) -> str:
            return listed([f"{figure(n)} {name}".rstrip() for n, name in zip(amounts, project.resources, strict=True)])

        effect = figure(activity.effect)
        if activity.effects:
            entries = ["null" if each is None else figure(each) for each in activity.effects]
            effect = f"by period {listed(entries, ' / ', ' / ')}"
        cost = money(activity.cost) + (f" over {activity.duration} periods" if activity.profile else "")
        if activity.running:
            cost += f", then {money(activity.running)} a period to run"
        if project.inflation:
            cost += f", before inflation of {Percent(project.inflation)}"
        facts = f"Effect {effect}, cost {cost}."
        if project.goal.name != EFFECT and not (project.uses("effect") or project.uses("effects")):
            facts = f"Cost {cost}."
        if brings := [f"{name} {figure(n)}" for name, n in activity.measures.items()]:
            facts += f" Measures: {listed(brings, most=8)}."
        if project.funds:
            payers = [project.funds[f].id for f in project.payers[project.activity_position[activity.id]]]
            facts += f" It may be paid from {listed(payers) or 'no fund'}."
        return facts

    def _label(self, choice: Choice) -> str:
        if choice.period is None:
            return "out"
        if self.why.activity.profile:
            return f"to start in {choice.period}"
        return f"{'to finish by' if self.why.result.rules.splits(self.why.activity) else 'into'} {choice.period}"

    def _lines(self) -> list[str]:
        """The answer first."""
        why, name = self.why, named(self.why.activity.id)
        if why.result.objective is None:
            return [verdict(why.result), *why.result.notes]
        best = "the best schedule" + ("" if why.result.status == "optimal" else " found")
        closing = [*self._on_moves(), *why.result.notes, verdict(why.result)]
        if why.places:
            return [
                f"In {best}, {name} is funded in period{'s' * (len(why.places) > 1)} {parts.where(why.places)}.",
                *self._runner_up(),
                *closing,
            ]
        return [f"In {best}, {name} is not funded.", *self._runner_up(), *self._threshold(), *closing]

    def _on_moves(self) -> Iterator[str]:
        if any(choice.moves and not choice.proved for choice in self.why.choices):
            yield parts.ONE_WAY
        if untold := [self._label(choice) for choice in self.why.choices if not choice.moves_known]:
            yield f"For forcing it {listed(untold)}, {parts.NO_TIME_FOR_MOVES}."

    def _runner_up(self) -> Iterator[str]:
        others = [c for c in self.why.choices if not c.current and c.status != "infeasible"]
        nearest = min((c for c in others if c.loss is not None), key=lambda c: c.loss or 0, default=None)
        if nearest is None or (loss := nearest.loss_range) is None:
            if not others and not all(choice.current for choice in self.why.choices):
                yield "The rules and the budgets allow none of the other choices."
            return
        rivals = (choice.loss_range for choice in others if choice is not nearest)
        surely_next = all(rival is not None and rival.least >= loss.most for rival in rivals)
        subject = f"The next best choice{'' if surely_next else ' found'}, forcing it {self._label(nearest)},"
        if loss.may_be_none:
            said, most = intervals.untold(loss, nearest.objective), figure(intervals.rounded(loss).most)
            yield f"{subject} has a loss that is {said}: at most {most}, and perhaps none."
        else:
            goal = self.why.result.project.goal
            amount = intervals.in_words(loss) if loss.most else "nothing"
            worse = f"loses {amount}" if goal.sense == "most" else f"adds {amount} to the {goal.name}"
            yield f"{subject} {worse}."

    def _against_its_own(self, threshold: Threshold, needed: Number) -> str:
        activity, project = self.why.activity, self.why.result.project
        goal, own = project.goal, present_figure(project, activity, threshold.period)
        subject = "at an effect" if goal.name == EFFECT else f"with {goal.name}"
        side, move = ("above", "rise") if goal.sense == "most" else ("below", "fall")
        said = f"{subject} {side} {figure(needed, outwards(goal))}; it has {figure(own)}"
        if goal.name != EFFECT or not activity.effects:
            return f"{said}."
        period = project.periods[counts_in(project, activity, project.period_position[threshold.period])]
        return f"{said} in period {period.id}. Its effects in the other periods are taken to {move} by as much."

    def _unproved_threshold(self, threshold: Threshold, known: Interval) -> Iterator[str]:
        project = self.why.result.project
        goal, own = project.goal, present_figure(project, self.why.activity, threshold.period)
        futile, enough = intervals.rounded(known)[:: goal.sign]
        side, way = ("Below", "less") if goal.sense == "most" else ("Above", "more")
        yield f"It would surely earn a place {self._against_its_own(threshold, enough)}"
        if goal.sign * (futile - own) > 0:
            shown = figure(futile, "down" if goal.sense == "most" else "up")
            yield f"{side} {shown} it would not. Between the two, this search cannot tell."
        else:
            yield f"This search cannot tell whether {way} would do, or even the {goal.name} that it has."

    def _threshold(self) -> Iterator[str]:
        rules, threshold, known = self.why.result.rules, self.why.threshold, self.why.threshold_range
        goal = self.why.result.project.goal
        subject = "effect" if goal.name == EFFECT else f"figure for {goal.name}"
        if self.why.no_threshold:
            yield f"No {subject} is given at which it would earn a place: {self.why.no_threshold}."
        elif threshold and known and not threshold.proved:
            yield from self._unproved_threshold(threshold, known)
        elif threshold:
            yield (
                f"It would earn a place, {'starting ' if self.why.activity.profile else ''}in period "
                f"{threshold.period}, {self._against_its_own(threshold, threshold.effect)}"
            )
        elif not (rules.divides(self.why.activity) or rules.split) and all(
            choice.status == "infeasible" for choice in self.why.choices[:-1]
        ):
            yield f"No {subject}, however {'large' if goal.sense == 'most' else 'low'}, would earn it a place."
        else:
            yield f"No {subject} was found that would earn it a place."


def _figures(choice: Choice) -> list[str]:
    if choice.objective is None:
        return ["impossible" if choice.status == "infeasible" else "unknown", ""]
    return [
        parts.marked(choice.objective, choice.status == "optimal"),
        intervals.text(choice.loss_range),
    ]


def _remark(choice: Choice) -> str:
    if choice.current or choice.objective is None:
        return "as now" if choice.current else "; ".join(choice.ruled_out_by)
    displaced = [move.activity for move in choice.moves if move.change == "leaves"]
    return f"displaces {listed(displaced, most=4)}" if displaced else ""
