"""Versions of a project side by side, with the activities that move."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from rich.console import RenderableType
from rich.text import Text

from schedcli.analysis.moves import Move
from schedcli.analysis.what_if import Version, WhatIf
from schedcli.views.document import Document, Grid
from schedcli.views.json_text import (
    FLAG,
    FORMAT,
    MAYBE_NUMBER,
    TEXT,
    TEXTS,
    list_of,
    record,
)
from schedcli.views.questions import intervals, parts
from schedcli.views.result.data import READ
from schedcli.views.result.grids import without_idle_columns
from schedcli.views.result.words import made_from
from schedcli.views.terminal import line, table
from schedcli.views.text import counted, signed
from schedcli.views.view import View

MOST_MOVES = 40

_VERSION = record(
    file=TEXT.at("label"),
    **parts.SOLVED,
    read=READ.at(lambda version: version.project and version.project.read),
    change=MAYBE_NUMBER.about("The objective less that of the first version, as found."),
    proved=FLAG.about("Both this version and the first are settled."),
    edits=TEXTS.about("How the project differs from the first, in words."),
    moves=parts.MOVES,
    notes=TEXTS.at(lambda version: parts.notes(version.result)),
    change_range=intervals.shape("the true change"),
    moves_known=parts.MOVES_KNOWN,
)
WHAT_IF = record(format=FORMAT, versions=list_of(_VERSION))


@dataclass(frozen=True)
class WhatIfView(View):
    what_if: WhatIf
    all_rows: bool = False

    def terminal(self, width: int) -> Iterator[RenderableType]:
        first, *others = versions = self.what_if.versions
        if read := self._made_from():
            yield from (*map(line, read), Text())
        rows = [[first.label, parts.objective_text(first.result), ""]]
        rows += [[v.label, parts.objective_text(v.result), intervals.text(v.change_range, signed)] for v in others]
        yield parts.figures_table(["version", "objective", "change"], rows, right=(1, 2))
        yield from parts.legend((row[1:] for row in rows), (version.change_range for version in others))
        for version in versions:
            if version is first and not _reasons(version):
                continue
            yield from (Text(), line(version.label if version is first else self._summary(version), "bold"))
            yield from map(line, (*_edits(version), *_reasons(version)))
            yield from self._moves(version)

    def _moves(self, version: Version) -> Iterator[RenderableType]:
        shown: Sequence[Move] = version.moves
        if version.result and len(shown) > MOST_MOVES and not self.all_rows:
            shown = parts.dearest_first(shown, version.result.project)[:MOST_MOVES]
        if shown:
            rows = [(m.activity, m.name, parts.where(m.before) or "-", parts.where(m.after) or "-") for m in shown]
            grid = Grid("", ["activity", "name", "before", "after"], rows)
            yield from (Text(), table(without_idle_columns(grid)))
        if len(shown) < len(version.moves):
            yield line(f"... and {len(version.moves) - len(shown):,} more; add --all-rows to list them.", "dim")

    def json(self) -> str:
        return WHAT_IF.text(self.what_if)

    def document(self) -> Document:
        versions = self.what_if.versions
        lines = [self._summary(version) for version in versions[1:]]
        lines += self._made_from()
        lines += [f"{v.label}: {text}" for v in versions for text in (*_edits(v), *_reasons(v))]
        grid = intervals.for_people(self.grid(), (version.change_range for version in versions), ("change",))
        moves = parts.moves_grid("version", ((v.label, v.moves) for v in versions))
        return Document("What if", lines, [grid, moves])

    def grid(self) -> Grid:
        counts = ("leaves", "enters", "moves")
        header = ["version", *parts.Standing._fields, "change", "proved", *intervals.headers("change"), *counts]
        rows = [
            (
                v.label,
                *parts.standing(v.result),
                v.change,
                parts.yes_no(v.proved),
                *intervals.cells(v.change_range),
                *(parts.ids(v.moves, change) for change in counts),
            )
            for v in self.what_if.versions
        ]
        return Grid("Versions", header, rows)

    def _made_from(self) -> list[str]:
        """Said once, if it is the same for all."""
        said = [(version.label, made_from(version.project)) for version in self.what_if.versions if version.project]
        if all(texts == said[0][1] for _, texts in said):
            return said[0][1] if said else []
        return [f"{label}: {text}" for label, texts in said for text in texts]

    def _summary(self, version: Version) -> str:
        against = f"{version.label} against {self.what_if.versions[0].label}"
        if (known := version.change_range) is None:
            return f"{against}: no comparison without a schedule for both."
        change, count = intervals.in_words(known, signed), len(version.moves)
        if version.proved:
            moved = counted(count, "activity moves", "activities move") if count else "nothing moves"
            return f"{against}: objective {change}, and {moved}."
        claim = "objective"
        if known.may_be_none:
            claim = f"the change is {intervals.untold(known, parts.standing(version.result).objective)}: it lies"
        if not version.moves_known:
            return f"{against}: {claim} {change}; {parts.NO_TIME_FOR_MOVES}."
        enough = f"{counted(count, 'move is', 'moves are')} enough" if count else "nothing needs to move"
        return f"{against}: {claim} {change}. As far as this search can tell, {enough}."


def _edits(version: Version) -> list[str]:
    return [f"What differs: {'; '.join(version.edits)}."] if version.edits else []


def _reasons(version: Version) -> tuple[str, ...]:
    return version.result.notes if version.result and version.result.objective is None else ()
