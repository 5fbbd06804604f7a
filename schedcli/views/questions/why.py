"""What each choice for one activity would cost."""

from collections.abc import Iterator
from dataclasses import dataclass

from rich.console import RenderableType
from rich.text import Text

from schedcli.analysis.threshold import Threshold
from schedcli.analysis.why import Choice, Why
from schedcli.model.phrases import listed, named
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
from schedcli.views.questions import parts
from schedcli.views.result.data import STANDING
from schedcli.views.result.words import verdict
from schedcli.views.terminal import heading, line
from schedcli.views.text import figure
from schedcli.views.view import View

MOST_CHOICES = 30

_CHOICE = record(
    period=MAYBE_TEXT.about("Null forces the activity out."),
    **{key: STANDING.members[key] for key in ("status", "objective", "bound")},
    loss=MAYBE_NUMBER.about("The best objective less this one."),
    proved=FLAG.about("The loss is exact, or the choice is proved impossible."),
    current=FLAG.about("The best schedule makes this choice."),
    moves=parts.MOVES,
    ruled_out_by=TEXTS,
)
WHY = record(
    format=FORMAT,
    name=MAYBE_TEXT.at("result.name"),
    activity=TEXT.at("activity.id"),
    **parts.SOLVED,
    places=parts.PLACES,
    choices=list_of(_CHOICE),
    threshold=typed(Threshold).or_null().about("Above this effect, an unfunded activity earns a place."),
    notes=TEXTS.at("result.notes"),
)


@dataclass(frozen=True)
class WhyView(View):
    why: Why
    all_rows: bool = False

    def terminal(self, width: int) -> Iterator[RenderableType]:
        choices = self.why.choices
        if len(choices) > MOST_CHOICES and not self.all_rows:
            choices = tuple(sorted(choices, key=lambda c: (c.loss is None, c.loss or 0))[:MOST_CHOICES])
        yield from heading(self._title(), self._facts())
        if choices:
            rows = [[self._label(choice), *_figures(choice), _remark(choice)] for choice in choices]
            yield parts.figures_table(["forced", "objective", "loss", ""], rows, right=(1, 2))
            if left_out := len(self.why.choices) - len(choices):
                yield line(f"... and {left_out:,} more, none found to lose less; --all-rows lists them.", "dim")
            yield from parts.legend(row[1:3] for row in rows)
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

    def document(self) -> Document:
        choices = self.why.choices
        header = ["forced", "status", "objective", "loss", "proved", "displaces", "lets in", "ruled out by"]
        rows = [
            (
                self._label(choice),
                choice.status,
                choice.objective,
                choice.loss,
                parts.yes_no(choice.proved),
                parts.ids(choice.moves, "leaves"),
                parts.ids(choice.moves, "enters"),
                "; ".join(choice.ruled_out_by) or None,
            )
            for choice in choices
        ]
        moves = parts.moves_grid("forced", ((self._label(choice), choice.moves) for choice in choices))
        return Document(self._title(), [*self._lines(), self._facts()], [Grid("Choices", header, rows), moves])

    def _title(self) -> str:
        activity = self.why.activity
        return (
            f"{activity.name} ({activity.id})"
            if activity.name not in (None, activity.id)
            else f"Activity {activity.id}"
        )

    def _facts(self) -> str:
        activity, project = self.why.activity, self.why.result.project
        costs = [f"{figure(cost)} {name}".rstrip() for cost, name in zip(activity.cost, project.resources, strict=True)]
        over = f" over {activity.duration} periods" if activity.profile else ""
        return f"Effect {figure(activity.effect)}, cost {listed(costs)}{over}."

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
        if why.places:
            return [
                f"In {best}, {name} is funded in period{'s' * (len(why.places) > 1)} {parts.where(why.places)}.",
                *self._runner_up(),
                *why.result.notes,
                verdict(why.result),
            ]
        advice = [*self._runner_up(), *self._threshold(), *why.result.notes]
        return [f"In {best}, {name} is not funded.", *advice, verdict(why.result)]

    def _runner_up(self) -> Iterator[str]:
        others = [choice for choice in self.why.choices if not choice.current]
        sure = all(choice.proved for choice in others)
        nearest = min((c for c in others if c.loss is not None), key=lambda c: c.loss or 0, default=None)
        if nearest is not None:
            cost = f"loses {figure(nearest.loss)}" if nearest.loss else "loses nothing"
            yield f"The next best choice, forcing it {self._label(nearest)}, {cost}{'' if sure else ' (not proved)'}."
        elif sure and others:
            yield "The rules and the budgets allow none of the other choices."

    def _threshold(self) -> Iterator[str]:
        rules = self.why.result.rules
        if threshold := self.why.threshold:
            yield (
                f"It would earn a place, {'starting ' if self.why.activity.profile else ''}in period "
                f"{threshold.period}, at an effect above "
                f"{figure(threshold.effect, 'up')}{'' if threshold.proved else ' (not proved)'}; "
                f"it has {figure(self.why.activity.effect)}."
            )
        elif not (rules.divides(self.why.activity) or rules.split) and all(
            choice.status == "infeasible" for choice in self.why.choices[:-1]
        ):
            yield "No effect, however large, would earn it a place."
        else:
            yield "No effect was found that would earn it a place."


def _figures(choice: Choice) -> list[str]:
    if choice.objective is None:
        return ["impossible" if choice.status == "infeasible" else "unknown", ""]
    return [
        parts.marked(choice.objective, choice.status == "optimal"),
        parts.marked(choice.loss, choice.proved),
    ]


def _remark(choice: Choice) -> str:
    if choice.current or choice.objective is None:
        return "as now" if choice.current else "; ".join(choice.ruled_out_by)
    displaced = [move.activity for move in choice.moves if move.change == "leaves"]
    return f"displaces {listed(displaced, most=4)}" if displaced else ""
