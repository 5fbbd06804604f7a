"""The methods side by side."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from rich.console import RenderableType
from rich.text import Text

from schedcli.analysis.compare import Comparison, MethodRow
from schedcli.model.numbers import ratio
from schedcli.model.phrases import listed
from schedcli.views.document import Document, Grid
from schedcli.views.json_text import FORMAT
from schedcli.views.questions import parts
from schedcli.views.result.words import size_and_rules
from schedcli.views.terminal import line
from schedcli.views.text import figure, percent
from schedcli.views.view import View


@dataclass(frozen=True)
class ComparisonView(View):
    comparison: Comparison

    def terminal(self, width: int) -> Iterator[RenderableType]:
        project = self.comparison.project
        yield from parts.heading(self._title(), size_and_rules(project, project.rules()))
        rows = [self._shown(row) for row in self.comparison.methods]
        yield parts.figures_table(["method", "status", "objective", "shortfall", "seconds"], rows, right=(2, 3, 4))
        yield Text()
        yield from map(line, self._remarks(mark="* "))
        yield from parts.legend(rows)
        yield line(self._verdict(), "bold")

    def data(self) -> dict[str, object]:
        comparison = self.comparison
        methods = [
            {
                "method": row.method,
                **parts.standing(row.result),
                "status": _status(row),
                "shortfall": row.shortfall,
                "seconds": _seconds(row),
                "rules": row.result and row.result.rules.stated(),
                "different_rules": row.different_rules,
                "notes": [row.refusal] if row.refusal else row.result.notes if row.result else [],
            }
            for row in comparison.methods
        ]
        return {
            "format": FORMAT,
            "name": comparison.project.name,
            "best": comparison.best,
            "best_proved": comparison.proved,
            "methods": methods,
        }

    def document(self) -> Document:
        header = ["method", "status", "objective", "shortfall", "shortfall proved", "seconds", "different rules"]
        rows = [
            (
                row.method,
                _status(row),
                row.result.objective if row.result else None,
                row.shortfall,
                None if row.shortfall is None else parts.yes_no(self.comparison.proved),
                _seconds(row),
                _other_rules(row) or None,
            )
            for row in self.comparison.methods
        ]
        return Document(self._title(), [self._verdict(), *self._remarks()], [Grid("Methods", header, rows)])

    def _title(self) -> str:
        name = self.comparison.project.name
        return f"{name}: the methods compared" if name else "The methods compared"

    def _shown(self, row: MethodRow) -> list[str]:
        best, shortfall = self.comparison.best, parts.marked(row.shortfall, self.comparison.proved)
        if row.shortfall and best:
            shortfall += f" ({percent(ratio(row.shortfall, max(best, -best)), 'nearest')})"
        objective = parts.marked(row.result.objective if row.result else None, True, parts.floored)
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
        return f"Under the project's own rules the best objective is {figure(best, 'down')}: {claim}."


def _status(row: MethodRow) -> str:
    return "refused" if row.refusal else row.result.status if row.result else "unknown"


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
