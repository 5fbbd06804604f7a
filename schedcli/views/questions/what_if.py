"""Versions of a project side by side, with the activities that move."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from rich.console import RenderableType
from rich.text import Text

from schedcli.analysis.moves import Move
from schedcli.analysis.what_if import Version, WhatIf
from schedcli.model.phrases import listed
from schedcli.model.project import Goal
from schedcli.views.document import Cell, Document, Grid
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
from schedcli.views.result.data import GOAL, READ, TOTALS
from schedcli.views.result.grids import without_idle_columns
from schedcli.views.result.words import made_from
from schedcli.views.terminal import line, table
from schedcli.views.text import counted, figure, signed
from schedcli.views.view import View

MOST_MOVES = 40


def _goal(version: Version) -> Goal:
    return version.project.goal if version.project else Goal()


_VERSION = record(
    file=TEXT.at("label"),
    **parts.SOLVED,
    **GOAL.within(_goal),
    totals=TOTALS.at(lambda version: version.result.totals if version.result else {}),
    read=READ.at(lambda version: version.project and version.project.read),
    change=MAYBE_NUMBER.about("The objective less that of the first version, as found. Null if their goals differ."),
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
        header = ["version", parts.objective_header(_goal(first)), "change"]
        if self._goals_differ:
            header = ["version", "objective", "change", "goal"]
            rows = [[*row, str(_goal(version))] for row, version in zip(rows, versions, strict=True)]
        yield parts.figures_table(header, rows, right=(1, 2))
        yield from parts.legend((row[1:] for row in rows), (version.change_range for version in others))
        for version in versions:
            if version is first and not _reasons(version):
                continue
            yield from (Text(), line(version.label if version is first else self._summary(version), "bold"))
            yield from map(line, (*_edits(version), *_reasons(version)))
            yield from self._moves(version)

    @property
    def _goals_differ(self) -> bool:
        return len(set(map(_goal, self.what_if.versions))) > 1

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
        rows: list[Sequence[Cell]] = [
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
        goals = list(map(_goal, self.what_if.versions))
        if set(goals) != {Goal()}:
            header.append("goal")
            rows = [(*row, str(goal)) for row, goal in zip(rows, goals, strict=True)]
        return Grid("Versions", header, rows)

    def _made_from(self) -> list[str]:
        """Said once, if it is the same for all."""
        said = [(version.label, made_from(version.project)) for version in self.what_if.versions if version.project]
        if all(texts == said[0][1] for _, texts in said):
            return said[0][1] if said else []
        return [f"{label}: {text}" for label, texts in said for text in texts]

    def _summary(self, version: Version) -> str:
        first = self.what_if.versions[0]
        against = f"{version.label} against {first.label}"
        if _goal(version) != _goal(first):
            return f"{against}: the goals differ, so the objectives cannot be compared.{_totals(first, version)}"
        objective = parts.objective_header(_goal(version))
        if (known := version.change_range) is None:
            return f"{against}: no comparison without a schedule for both."
        change, count = intervals.in_words(known, signed), len(version.moves)
        if version.proved:
            moved = counted(count, "activity moves", "activities move") if count else "nothing moves"
            return f"{against}: {objective} {change}, and {moved}."
        claim = objective
        if known.may_be_none:
            claim = f"the change is {intervals.untold(known, parts.standing(version.result).objective)}: it lies"
        if not version.moves_known:
            return f"{against}: {claim} {change}; {parts.NO_TIME_FOR_MOVES}."
        enough = f"{counted(count, 'move is', 'moves are')} enough" if count else "nothing needs to move"
        return f"{against}: {claim} {change}. As far as this search can tell, {enough}."


def _totals(first: Version, version: Version) -> str:
    """What can be compared: how the two schedules stand on what either goal names."""
    was, now = (each.result.totals if each.result else {} for each in (first, version))
    if not (was and now):
        return ""
    names = dict.fromkeys(_goal(each).name for each in (first, version))
    said = [f"{name} {figure(now.get(name, 0))} against {figure(was.get(name, 0))}" for name in names]
    return f" In total, before q, its schedule has {listed(said, ', ', ', and ')}."


def _edits(version: Version) -> list[str]:
    return [f"What differs: {'; '.join(version.edits)}."] if version.edits else []


def _reasons(version: Version) -> tuple[str, ...]:
    return version.result.notes if version.result and version.result.objective is None else ()
