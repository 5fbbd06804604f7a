"""The optional columns: switches, windows, dependencies, funds, labels and more. Each gives a value for each row."""

import re
from collections.abc import Collection, Sequence

from schedcli.model.faults import listed, quoted
from schedcli.model.numbers import Number, ratio
from schedcli.model.project import Amounts, Figures, Labels, Range
from schedcli.model.values import flag, not_a_number
from schedcli.read.faults import Fault, Kind
from schedcli.read.formats import DASHES, narrow
from schedcli.read.tables.cells import is_error_value
from schedcli.read.tables.figures import unscaled
from schedcli.read.tables.fund_columns import fund_key
from schedcli.read.tables.rows import Rows
from schedcli.read.tables.years import year_of
from schedcli.read.words import plain, tidy

_NO_GROUP = ("", "0", "no", "n", "none", "n/a", "na", "null", "false", "нет", "ложь", *DASHES)
_SEPARATORS = tuple(map(re.compile, (r"[;\r\n]", r"[|\r\n]", r",\s+|[\r\n]", r"[,;|\r\n]", r"[,;|\s]")))
_FEWEST_TO_JUDGE = 3
"""So many cells, none of which makes sense, show that a column is not what its header suggests."""


def texts(rows: Rows, key: str, known: set[str] | None = None) -> list[str]:
    """The cells, with nothing for a dash. A formula that failed is a fault."""
    cells = [cell.strip() for cell in rows.cells.columns[key]]
    odd = {cell for cell in set(cells) if (cell in DASHES and cell not in (known or ())) or is_error_value(cell)}
    if not odd:
        return cells
    for i, cell in enumerate(cells):
        if cell in odd:
            if cell not in DASHES:
                rows.cells.problems.append(rows.fault(i, key, "", not_a_number(cell), Kind.FORMULA))
            cells[i] = ""
    return cells


def flags(rows: Rows, key: str) -> list[bool]:
    cells, meant, faults = texts(rows, key), {"": False}, {}
    for cell in set(cells) - {""}:
        try:
            meant[cell] = flag(cell)
        except ValueError as error:
            faults[cell] = str(error)
    wrong = [i for i, cell in enumerate(cells) if cell in faults] if faults else []
    if 2 * len(wrong) > sum(map(bool, cells)) >= _FEWEST_TO_JUDGE:
        _refuse_column(rows, key, wrong[0], "yes or no")
    else:
        rows.cells.problems += [rows.fault(i, key, f"cell {key}", faults[cells[i]], Kind.RULE) for i in wrong]
    return [meant.get(cell, False) for cell in cells]


def period_ids(rows: Rows, key: str, periods: Sequence[str]) -> list[str | None]:
    """A period may be written `2027.0`, or `2027` for `FY27`. One that is unknown is kept, for validation to report."""
    cells = texts(rows, key)
    by_year = {year.number: name for name in reversed(periods) if (year := year_of(name))}
    meant: dict[str, str | None] = {"": None}
    for cell in set(cells) - {""}:
        bare, year = without_zeros(cell), year_of(cell)
        meant[cell] = cell if cell in periods else bare if bare in periods else by_year.get(year.number if year else 0)
    if not any(meant.values()) and sum(map(bool, cells)) >= _FEWEST_TO_JUDGE:
        ids = f"ids of periods, which are {listed(periods)} unless `periods` in a project file names them"
        _refuse_column(rows, key, next(i for i, cell in enumerate(cells) if cell), ids)
    return [meant[cell] or cell or None for cell in cells]


def without_zeros(cell: str) -> str:
    """Programs write a whole number as 2027.0 in a column that has empty cells."""
    return re.sub(r"^(\d+)[.,]0+$", r"\1", narrow(cell))


def links(rows: Rows, key: str) -> list[tuple[str, ...]]:
    known = {*rows.ids, *rows.gone}
    cells = texts(rows, key, known)
    found = [tuple(dict.fromkeys(_ids_in(cell, known))) if cell else () for cell in cells]
    filled = [i for i, ids in enumerate(found) if ids]
    names = {cell.strip() for cell in rows.cells.columns.get("name", ())}
    if filled and known.isdisjoint(name for i in filled for name in found[i]):
        if (
            rows.id_key != "name"
            and len(names) == len(cells)
            and all(names.issuperset(_ids_in(cells[i], names)) for i in filled)
        ):
            message = f"these cells hold names, so the ids must come from {quoted(rows.cells.header('name'))}"
            rows.cells.problems.append(rows.fault(filled[0], key, "", message))
            rows.fix.setdefault("columns", {})["id"] = rows.cells.header("name")
        elif len(filled) >= _FEWEST_TO_JUDGE:
            _refuse_column(rows, key, filled[0], "ids of activities")
    return found


def funds(rows: Rows, known: Sequence[str]) -> list[tuple[str, ...]]:
    """The funds that may pay. One that is unknown is kept, for validation to report."""
    cells, names = texts(rows, "funds"), set(known)
    spelt = {fund_key(name): name for name in known} | {name: name for name in known}
    meant = {"": tuple[str, ...]()}
    for cell in set(cells) - {""}:
        parts = [cell] if fund_key(cell) in spelt else _ids_in(cell, names)
        meant[cell] = tuple(dict.fromkeys(spelt.get(part) or spelt.get(fund_key(part), part) for part in parts))
    return list(map(meant.__getitem__, cells))


def running(rows: Rows) -> list[Amounts]:
    """An empty cell is 0."""
    columns: list[Sequence[Number]] = [[0] * len(rows.ids)] * len(rows.columns.costs)
    for key, r in rows.columns.funding.running.items():
        columns[r] = unscaled(rows.figures.amounts(key), rows.figures.scale[key])
    return [amounts if any(amounts) else () for amounts in zip(*columns, strict=True)]


def _refuse_column(rows: Rows, key: str, i: int, expected: str) -> None:
    example = quoted(rows.cells.columns[key][i].strip())
    message = (
        f"this column was taken for the rule `{key}`, but cells such as {example} are not {expected}. "
        f"Mend them, or give --column {key}= if the column is about something else"
    )
    rows.cells.problems.append(rows.fault(i, key, "", message))
    rows.fix.setdefault("columns", {})[key] = ""


def _ids_in(cell: str, known: set[str]) -> list[str]:
    """An id may itself hold a comma or a space, so the cell is cut in the first way that leaves only known ids."""
    if cell in known or (cell.endswith(".0") and cell[:-2] in known):
        return [cell if cell in known else cell[:-2]]
    bare = cell.removeprefix("[").removesuffix("]")
    cuts = (_cut(text, separator, known) for text in (cell, bare) for separator in _SEPARATORS)
    return next(filter(known.issuperset, cuts), None) or _cut(bare, _SEPARATORS[-2], known)


def _cut(text: str, separator: re.Pattern[str], known: set[str]) -> list[str]:
    return [name if name in known else name.strip("'\"") for part in separator.split(text) if (name := part.strip())]


def exclusive_groups(rows: Rows) -> list[tuple[str, ...]]:
    """Activities that share a word in the column `exclusive` form a group."""
    groups: dict[str, list[str]] = {}
    for name, cell in zip(rows.ids, texts(rows, "exclusive"), strict=True):
        for label in dict.fromkeys(part.strip().casefold() for part in re.split(r"[,;\r\n]", cell)):
            if label not in _NO_GROUP:
                groups.setdefault(label, []).append(name)
    known = {name.casefold(): i for i, name in enumerate(rows.ids)} if groups else {}
    for label, members in groups.items():
        if len(members) == 1 and label in known:
            message = (
                f"{quoted(label)} is an id, but this column holds groups; put one word, such as A, in each rival's row"
            )
            problem = rows.cells.problem(known[members[0].casefold()], "exclusive", message)
            rows.cells.problems.append(Fault.of(problem, Kind.RULE, cause="exclusive"))
    lone = [label for label, members in groups.items() if len(members) == 1 and label not in known]
    like_ids = [label for label, members in groups.items() if label in known and len(members) > 1]
    if lone:
        rows.note(f"exclusive: these groups have only one activity each, and so exclude nothing: {listed(lone, 5)}")
    if outside := [label for label in like_ids if rows.ids[known[label]] not in groups[label]]:
        rows.note(f"exclusive: these are also activities' ids, but were read as names of groups: {listed(outside, 5)}")
    return [tuple(members) for members in groups.values() if len(members) > 1]


def labels(rows: Rows, keys: Sequence[str]) -> list[Labels]:
    """Each is named by its column's header. Rows with the same values share one object."""
    names = [rows.cells.header(key) for key in keys]
    values = list(zip(*(texts(rows, key) for key in keys), strict=True))
    made = {row: Labels({n: tidy(v) for n, v in zip(names, row, strict=True) if v}) for row in dict.fromkeys(values)}
    for name in names:
        spellings: dict[str, str] = {}
        for value in dict.fromkeys(each[name] for each in made.values() if name in each):
            if (first := spellings.setdefault(plain(value) or value, value)) != value:
                rows.note(
                    f"{name}: {quoted(first)} and {quoted(value)} count as two values; spell them alike if they are one"
                )
                break
    return list(map(made.__getitem__, values))


def measures(rows: Rows, names: Collection[str]) -> list[Figures]:
    """An empty cell is 0."""
    figures, keys = rows.figures, [rows.columns.measures[name] for name in names]
    columns = (unscaled(figures.amounts(key), figures.scale[key]) for key in keys)
    return [Figures(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]


def ranges(rows: Rows, what: str, stated: Sequence[int]) -> list[Range | None]:
    """`what` is `cost` or `effect`. The columns hold amounts, and an empty cell is the stated figure."""
    keys = f"{what}_low", f"{what}_high"
    lows, highs = (rows.figures.values.get(key, [None] * len(stated)) for key in keys)
    found: list[Range | None] = []
    for i, (low, figure, high) in enumerate(zip(lows, stated, highs, strict=True)):
        least, most = (figure if end is None else end for end in (low, high))
        too_low = what == "cost" and least < 0 <= figure
        fault = keys[0] if least > figure or too_low else keys[1] if most < figure else None
        if fault or (not figure and least != most):
            key = fault or keys[bool(most)]
            ends = [rows.figures.shown(key, value) for value in (least, most, figure)]
            message = (
                f"is from {ends[0]} to {ends[1]}, but its {what} is {ends[2]}; give a low and a high amount on "
                f"either side of the {what}, or leave both cells empty. A figure of 0 can have no range"
            )
            rows.cells.spoil(rows.fault(i, key, "range", message, Kind.OUT_OF_RANGE))
        parts = sorted((ratio(least, figure), ratio(most, figure))) if figure and (low, high) != (None, None) else None
        found.append((parts[0], parts[1]) if parts else None)
    return found
