"""Several rows for one activity, by year or by source of funds."""

from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise

from schedcli.model.errors import Problem
from schedcli.model.faults import quoted
from schedcli.read.faults import Fault, Kind
from schedcli.read.tables.cells import Cells
from schedcli.read.tables.figures import Figure, Figures
from schedcli.read.words import MENTION_OF_A_TOTAL, tidy

Groups = dict[str, list[int]]
"""For each id that several rows have, their positions."""

_OWN_TO_A_ROW = ("year", "source", "label", "where@", "cost", "part@", "outside@", "total@")


def fill_continued_rows(cells: Cells) -> None:
    """A row with a year or a source of funds but no name continues the activity above it."""
    names = [cells.columns[key] for key in ("id", "name") if key in cells.columns]
    parts = [cells.columns[key] for key in ("year", "source") if key in cells.columns]
    if not (names and parts):
        return
    continued = []
    for i, (above, line) in enumerate(pairwise(cells.lines), 1):
        if names[0][i].strip() or line > above + 1 or not names[0][i - 1].strip() or names[-1][i].strip():
            continue
        if any(part[i].strip() for part in parts) and not any(map(MENTION_OF_A_TOTAL.search, cells.rows[i])):
            continued.append(line)
            for column in names:
                column[i] = column[i - 1]
    if continued:
        cells.notes.append(
            f"{cells.grid.file}:{continued[0]}: {len(continued):,} row(s) with no name, from this one, were taken to "
            "continue the activity above them"
        )


def repeated(ids: Sequence[str]) -> Groups:
    groups: Groups = {}
    if len(set(ids)) < len(ids):
        for i, name in enumerate(ids):
            groups.setdefault(name, []).append(i)
    return {name: rows for name, rows in groups.items() if name and len(rows) > 1}


def disagreements(figures: Figures, groups: Groups, exempt: Collection[str]) -> Iterator[Problem]:
    """The cells that the rows of one activity should share, and do not. An empty cell agrees with any."""
    cells = figures.cells
    unsound = {problem.line for problem in cells.spoiled}
    for key in (key for key in _shared(cells) if key not in exempt):
        values = _comparable(figures, key)
        for name, rows in groups.items():
            filled = [i for i in rows if values[i] is not None and cells.lines[i] not in unsound]
            if other := next((i for i in filled if values[i] != values[filled[0]]), None):
                first, second = (quoted(cells.columns[key][i].strip()) for i in (filled[0], other))
                message = (
                    f"row {cells.lines[other]}: the rows of {quoted(name)} disagree, with {second} here and {first} in "
                    f"row {cells.lines[filled[0]]}; --merge adds up only the costs, so make the other cells the same"
                )
                if key == "funds":
                    message += ", or give --funds kept or --funds free if each row is one source's part"
                yield Fault.of(cells.problem(other, key, message), Kind.DISAGREEMENT)


def filled_several_times(figures: Figures, groups: Groups, key: str) -> list[list[int]]:
    """For each activity that has a figure other than 0 in several of its rows, those rows."""
    values = figures.values[key]
    filled = ([i for i in rows if values[i]] for rows in groups.values())
    return [rows for rows in filled if len(rows) > 1]


def merge(figures: Figures, groups: Groups, added: Sequence[str], costs: Sequence[int]) -> list[bool]:
    """Put all of each activity in its first row, and return which rows remain. `costs` are those of whole rows."""
    cells, values = figures.cells, figures.values
    for key in added:
        column = values[key]
        for rows in groups.values():
            column[rows[0]] = sum(column[i] for i in rows if type(column[i]) is int)
    for column in (values[key] for key in ("cost_low", "cost_high") if key in values):
        for rows in groups.values():
            if any(column[i] is not None for i in rows):
                column[rows[0]] = sum(costs[i] if column[i] is None else column[i] for i in rows)
    for key in (key for key in _shared(cells) if key not in added):
        filled = _comparable(figures, key)
        if key.startswith("measure@"):  # a 0 in one row says no more than an empty cell
            filled = [figure or None for figure in filled]
        for rows in groups.values():
            source = next((i for i in rows if filled[i] is not None), rows[0])
            for table in (cells.columns, *([values] if key in values else [])):
                table[key][rows[0]] = table[key][source]
    kept = [True] * len(cells.lines)
    for rows in groups.values():
        for i in rows[1:]:
            kept[i] = False
    return kept


def _shared(cells: Cells) -> list[str]:
    return [key for key in cells.columns if key.startswith("label@") or not key.startswith(_OWN_TO_A_ROW)]


def _comparable(figures: Figures, key: str) -> list[Figure]:
    return figures.values.get(key) or [tidy(cell) or None for cell in figures.cells.columns[key]]
