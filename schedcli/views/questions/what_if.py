"""Versions of a project side by side, with the activities that move."""

from collections.abc import Iterator
from dataclasses import dataclass

from rich.console import RenderableType
from rich.text import Text

from schedcli.analysis.what_if import Version, WhatIf
from schedcli.views.document import Document, Grid
from schedcli.views.json_text import FORMAT
from schedcli.views.questions import parts
from schedcli.views.terminal import line, table
from schedcli.views.text import counted, signed
from schedcli.views.view import View

MOST_MOVES = 40


@dataclass(frozen=True)
class WhatIfView(View):
    what_if: WhatIf
    all_rows: bool = False

    def terminal(self, width: int) -> Iterator[RenderableType]:
        first, *others = versions = self.what_if.versions
        rows = [[first.label, parts.objective_text(first.result), ""]]
        rows += [
            [v.label, parts.objective_text(v.result), parts.marked(v.change, v.proved, text=signed)] for v in others
        ]
        yield parts.figures_table(["version", "objective", "change"], rows, right=(1, 2))
        yield from parts.legend(row[1:] for row in rows)
        for version in versions:
            if version is first and not _reasons(version):
                continue
            yield from (Text(), line(version.label if version is first else self._summary(version), "bold"))
            yield from map(line, (*_edits(version), *_reasons(version)))
            yield from self._moves(version)

    def _moves(self, version: Version) -> Iterator[RenderableType]:
        shown = version.moves if self.all_rows else version.moves[:MOST_MOVES]
        if shown:
            rows = [(m.activity, m.name, parts.where(m.before) or "-", parts.where(m.after) or "-") for m in shown]
            kept = [0, 1, 2, 3] if any(move.name for move in shown) else [0, 2, 3]
            header = [("activity", "name", "before", "after")[j] for j in kept]
            yield from (Text(), table(Grid("", header, [[row[j] for j in kept] for row in rows])))
        if len(shown) < len(version.moves):
            yield line(f"... and {len(version.moves) - len(shown):,} more; add --all-rows to list them.", "dim")

    def data(self) -> dict[str, object]:
        versions = [
            {
                "file": version.label,
                **parts.standing(version.result),
                "change": version.change,
                "proved": version.proved,
                "edits": version.edits,
                "moves": parts.moves_data(version.moves),
                "notes": version.result.notes if version.result else (),
            }
            for version in self.what_if.versions
        ]
        return {"format": FORMAT, "versions": versions}

    def document(self) -> Document:
        versions = self.what_if.versions
        lines = [self._summary(version) for version in versions[1:]]
        lines += [f"{v.label}: {text}" for v in versions for text in (*_edits(v), *_reasons(v))]
        counts = ("leaves", "enters", "moves")
        header = ["version", *parts.standing(None), "change", "proved", *counts]
        rows = [
            (
                v.label,
                *parts.standing(v.result).values(),
                v.change,
                parts.yes_no(v.proved),
                *(parts.ids(v.moves, change) for change in counts),
            )
            for v in versions
        ]
        moves = [(v.label, *parts.move_row(move)) for v in versions for move in v.moves]
        return Document(
            "What if", lines, [Grid("Versions", header, rows), Grid("Moves", ["version", *parts.MOVES_HEADER], moves)]
        )

    def _summary(self, version: Version) -> str:
        against = f"{version.label} against {self.what_if.versions[0].label}"
        if version.change is None:
            return f"{against}: no comparison without a schedule for both."
        change = parts.marked(version.change, proved=True, text=signed) + ("" if version.proved else " (not proved)")
        moved = counted(len(version.moves), "activity moves", "activities move") if version.moves else "nothing moves"
        return f"{against}: objective {change}, and {moved}."


def _edits(version: Version) -> list[str]:
    return [f"What differs: {'; '.join(version.edits)}."] if version.edits else []


def _reasons(version: Version) -> tuple[str, ...]:
    return version.result.notes if version.result and version.result.objective is None else ()
