"""The methods side by side."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import get_args

from rich.console import RenderableType
from rich.text import Text

from schedcli.analysis.compare import Comparison, MethodRow
from schedcli.analysis.methods import METHOD_NAMES
from schedcli.model.numbers import ratio
from schedcli.model.phrases import listed
from schedcli.model.project import Rules
from schedcli.model.record import all_fields
from schedcli.model.result import Status
from schedcli.views.document import Document, Grid
from schedcli.views.json_text import (
    FLAG,
    FORMAT,
    MAYBE_NUMBER,
    MAYBE_TEXT,
    NUMBER,
    TEXTS,
    list_of,
    one_of,
    record,
)
from schedcli.views.questions import parts
from schedcli.views.result.data import GOAL, READ, RULES
from schedcli.views.result.words import made_from, size_and_rules
from schedcli.views.terminal import heading, line
from schedcli.views.text import figure, percent
from schedcli.views.view import View


@dataclass(frozen=True)
class ComparisonView(View):
    comparison: Comparison

    def terminal(self, width: int) -> Iterator[RenderableType]:
        project = self.comparison.project
        yield from heading(self._title(), size_and_rules(project, project.rules()), *made_from(project))
        rows = [self._shown(row) for row in self.comparison.methods]
        yield parts.figures_table(["method", "status", "objective", "shortfall", "seconds"], rows, right=(2, 3, 4))
        yield Text()
        yield from map(line, self._remarks(mark="* "))
        yield from parts.legend(rows)
        yield line(self._verdict(), "bold")

    def json(self) -> str:
        return COMPARISON.text(self.comparison)

    def document(self) -> Document:
        header = ["method", "status", "objective", "shortfall", "shortfall proved", "seconds", "different rules"]
        rows = [
            (
                row.method,
                _status(row),
                parts.standing(row.result).objective,
                row.shortfall,
                None if row.shortfall is None else parts.yes_no(self.comparison.proved),
                _seconds(row),
                _other_rules(row) or None,
            )
            for row in self.comparison.methods
        ]
        lines = [self._verdict(), *made_from(self.comparison.project), *self._remarks()]
        return Document(self._title(), lines, [Grid("Methods", header, rows)])

    def _title(self) -> str:
        name = self.comparison.project.name
        return f"{name}: the methods compared" if name else "The methods compared"

    def _shown(self, row: MethodRow) -> list[str]:
        best, shortfall = self.comparison.best, parts.marked(row.shortfall, self.comparison.proved)
        if row.shortfall and best:
            shortfall += f" ({percent(ratio(row.shortfall, max(best, -best)), 'nearest')})"
        objective = parts.marked(parts.standing(row.result).objective, True)
        seconds = "" if row.result is None else f"{row.seconds:.2f}"
        return [row.method + " *" * bool(row.different_rules), _status(row), objective, shortfall, seconds]

    def _remarks(self, mark: str = "") -> Iterator[str]:
        methods = self.comparison.methods
        yield from (
            f"{mark}{row.method} plays by other rules: {_other_rules(row)}." for row in methods if row.different_rules
        )
        if any("require_all" in row.different_rules for row in methods):
            yield "With --no-require-all, every method may leave activities out."
        refusing: dict[str, list[str]] = {}
        for row in methods:
            if row.refusal:
                refusing.setdefault(row.refusal.removeprefix(row.method).partition("; use")[0], []).append(row.method)
        yield from (f"Refused: {listed(names)} {reason.strip()}." for reason, names in refusing.items())
        if methods[-1].result is not None and methods[-1].result.objective is None:
            yield from methods[-1].result.notes

    def _verdict(self) -> str:
        best, proved = self.comparison.best, self.comparison.proved
        if best is None:
            return f"Under the project's own rules, no schedule {'exists' if proved else 'was found'}."
        claim = "proved best" if proved else "not proved best"
        objective = parts.objective_header(self.comparison.project.goal)
        return f"Under the project's own rules the best {objective} is {figure(best)}: {claim}."


def _status(row: MethodRow) -> str:
    return "refused" if row.refusal else parts.standing(row.result).status


def _seconds(row: MethodRow) -> Fraction:
    return round(Fraction(row.seconds), 3)


def _other_rules(row: MethodRow) -> str:
    if row.result is None:
        return ""
    rules = row.result.rules
    said = {
        "require_all": "every activity must be finished",
        "divisible": f"every activity is {'divisible' if rules.divisible == 'all' else 'whole'}",
    }
    return ", and ".join(said.get(key, key) for key in row.different_rules)


_METHOD = record(
    method=one_of(*METHOD_NAMES),
    **parts.SOLVED | {"status": one_of(*get_args(Status), "refused").at(_status)},
    shortfall=MAYBE_NUMBER.about("How much worse the objective is than best."),
    seconds=NUMBER.at(_seconds),
    rules=RULES.or_null().at(lambda row: row.result and row.result.rules),
    different_rules=list_of(one_of(*all_fields(Rules())), "The rules in which it differs from solve on this project."),
    notes=TEXTS.at(lambda row: [row.refusal] if row.refusal else parts.notes(row.result)),
)
COMPARISON = record(
    format=FORMAT,
    name=MAYBE_TEXT.at("project.name"),
    **GOAL.within(lambda comparison: comparison.project.goal),
    best=MAYBE_NUMBER.about("The best objective reached under the project's own rules."),
    best_proved=FLAG.at("proved"),
    read=READ,
    methods=list_of(_METHOD),
)
