"""From all the rows of a table to one sound row for each activity."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import compress

from schedcli.model import caps
from schedcli.model.errors import Problem
from schedcli.model.faults import listed, quoted
from schedcli.model.numbers import Number
from schedcli.model.table_report import LeftOut
from schedcli.model.values import Unreadable, not_a_number
from schedcli.read.faults import Fix, Refusal, refusal
from schedcli.read.tables import merging
from schedcli.read.tables.cells import gather, is_error_value
from schedcli.read.tables.columns import Columns, CostKeys
from schedcli.read.tables.figures import Figures
from schedcli.read.tables.other_rows import sift
from schedcli.read.tables.selection import chosen_rows
from schedcli.read.validate import Entry
from schedcli.read.words import LIKELY_NAMES, plain, tidy

ROOM_FOR_TOTALS = 1000
NO_ACTIVITIES = "the table has a header but no activities; add a row for each"
_MOST_NOTES = 20
_SHARED_WHEN_MERGED = (
    "divisible",
    "required",
    "earliest",
    "latest",
    "requires",
    "after",
    "exclusive",
    "label@",
    "where",
)


class Rows:
    """The rows that are still in. It starts without those that are no activities, or that `where` leaves out."""

    def __init__(self, columns: Columns, settings: Entry) -> None:
        self.columns, self.settings = columns, settings
        grid, decimal = columns.grid, settings.get("decimal")
        numeric = [*columns.weights, *columns.cost_keys]
        self.cells = gather(grid, columns.places, numeric, caps.MAX_ACTIVITIES + ROOM_FOR_TOTALS, decimal)
        self._fill_merged_cells()
        merging.fill_continued_rows(self.cells)
        optional = {*(key for key in columns.cost_keys if "@" in key), *columns.outside}
        self.figures = Figures(self.cells, columns.groups(), optional, decimal)
        self.left_out: list[LeftOut] = []
        self.gone: dict[str, str] = {}
        """Why each id that an option has left out is not there."""
        self.given_up: list[dict[str, Number]] = []
        """For each option that left activities out, the sum of each column of costs over their rows."""
        self.rows_given_up = 0
        self.fix: Fix = {}
        self.ids: list[str] = []
        self.id_key = next((key for key in ("id", "name") if key in columns.places), None)
        self.count = len(self.cells.lines)
        self._leave_out_other_rows()
        self.ids = [cell.strip() for cell in self.cells.columns[self.id_key]] if self.id_key else []
        self.positions = list(range(1, len(self.cells.lines) + 1))
        self._select()
        self._settle_formats()

    def keep(self, kept: Sequence[bool], reason: str) -> None:
        if not all(kept):
            self.left_out.append(
                LeftOut(reason, tuple(n for n, k in zip(self.cells.lines, kept, strict=True) if not k))
            )
            self.figures.keep(kept)
            if self.ids or not self.id_key:
                self.ids, self.positions = list(compress(self.ids, kept)), list(compress(self.positions, kept))

    def _give_up(self, kept: Sequence[bool], reason: str, costs: CostKeys) -> None:
        """Leave out rows that would have been activities, and keep count of their money."""
        gone, figures = [i for i, k in enumerate(kept) if not k], self.figures
        keys = [key for by_year in costs.values() for key in by_year.values()]
        self.given_up.append({key: figures.total(key, gone) for key in keys})
        self.rows_given_up += len(gone)
        self.keep(kept, reason)

    def title(self, i: int) -> str:
        """What a message calls the row: its id, or its name if the id is empty or only a position."""
        columns = (self.cells.columns[key] for key in (self.id_key, "name", "label") if key in self.cells.columns)
        return next(filter(None, (column[i].strip() for column in columns)), "")

    def fault(self, i: int, key: str, what: str, message: str) -> Problem:
        """`what` is the figure or the cell that `message` is about, such as `cost`."""
        if message.startswith(("is ", "must ")):
            message = f"the {what}{f' of {quoted(self.title(i))}' if self.title(i) else ''} {message}"
        return self.cells.problem(i, key, f"row {self.cells.lines[i]}: {message}")

    def note(self, text: str) -> None:
        self.cells.notes.append(f"{self.cells.grid.file}: {text}")

    def check_readable(self, key: str, what: str, *, needed: bool) -> None:
        """Report each cell that is no figure, or is empty though `needed`. It becomes 0, or empty in a range."""
        values = self.figures.values[key]
        for i, value in enumerate(values) if key not in self.figures.complete else ():
            if isinstance(value, Unreadable) or (value is None and needed):
                self.cells.spoil(self.fault(i, key, what, not_a_number("") if value is None else value.message))
                values[i] = None if key.endswith(("_low", "_high")) else 0

    def check_not_negative(self, key: str, shown_as: str) -> None:
        values = self.figures.values[key]
        for i, value in enumerate(values) if min(values) < 0 else ():
            if value < 0:
                message = f"must be zero or more, not {self.figures.shown(key, value)}"
                self.cells.spoil(self.fault(i, shown_as, "cost", message))

    def identify(self, added: Sequence[str], costs: Sequence[int]) -> None:
        """Give each activity its id, and one row. Under `merge`, the figures of the keys in `added` add up."""
        layout = self.columns.layout
        groups = merging.repeated(
            list(map(tidy, self.ids)) if layout.holders or self.settings.get("merge") else self.ids
        )
        by_name = self.id_key == "name"
        if self.settings.get("merge"):
            self._merge(groups, added, costs)
        elif groups and not (by_name and ("id" in layout.settled or not self._has_parts())):
            raise self._repeats(groups)
        elif groups or not self.id_key or (by_name and not layout.name_is_sure):
            if groups:
                self.note(
                    f"names such as {quoted(next(iter(groups)))} are in several rows, so each row is an activity whose "
                    "id is its position; --merge would make one activity of the rows that share a name"
                )
            self.id_key, self.ids = None, list(map(str, self.positions))
        for i, name in enumerate(self.ids) if self.id_key else ():
            if not name or (name[0] in "#=" and is_error_value(name)):
                message = not_a_number(name) if name else "is empty; every id needs some text"
                self.cells.spoil(self.fault(i, self.id_key or "", "id", message))

    def leave_out_bad_rows(self, costs: Sequence[int], keys: CostKeys) -> str | None:
        """Refuse the table if it has faults, unless `skip_bad_rows` gets past them. Returns what a result must say."""
        cells = self.cells
        problems = [problem for problem in cells.problems if problem not in cells.spoiled]
        unsound = {problem.line for problem in cells.spoiled}
        if unsound.issuperset(cells.lines):
            problems = cells.problems
        elif unsound and not self.settings.get("skip_bad_rows"):
            problems, self.fix = cells.problems, {"skip_bad_rows": True} | self.fix
        if problems:
            raise Refusal(problems, self.fix)
        cells.problems = []
        if stale := sorted(filter(None, unsound.difference(cells.lines, self._merged_lines))):
            self.note(f"--skip-bad-rows left out totals that do not add up, in row(s) {_numbers(stale)}")
        bad = [i for i, line in enumerate(cells.lines) if line in unsound]
        if not bad:
            return None
        key = self.columns.cost_keys[0]
        names = listed([self.title(i) or f"row {cells.lines[i]}" for i in bad], 5)
        said = (
            f"{len(bad):,} {'row' if len(bad) == 1 else 'rows'} with an empty, negative or unreadable cell, whose "
            f"readable costs come to {self.figures.shown(key, sum(costs[i] for i in bad))}: {names}"
        )
        self.note(f"left out {said} (row{'s' * (len(bad) > 1)} {_numbers([cells.lines[i] for i in bad])})")
        self.gone |= dict.fromkeys((self.ids[i] for i in bad), "--skip-bad-rows")
        self._give_up([line not in unsound for line in cells.lines], "an empty, negative or unreadable cell", keys)
        return f"Left out {said}."

    @property
    def _merged_lines(self) -> Iterable[int]:
        return (line for each in self.left_out if each.reason == _MERGED for line in each.rows)

    def _fill_merged_cells(self) -> None:
        """A rule or a label in a cell that is merged over several rows holds for each. A figure cannot be shared so."""
        cells = self.cells
        for key in (key for key in cells.columns if key.startswith(_SHARED_WHEN_MERGED)):
            for column, first, last, text in cells.grid.merged:
                if column == cells.places[key] and first > cells.grid.header[0]:
                    for i in range(bisect_right(cells.lines, first), bisect_right(cells.lines, last)):
                        cells.columns[key][i] = text

    def _leave_out_other_rows(self) -> None:
        cells, file = self.cells, self.cells.grid.file
        sifted = sift(self.figures, list(self.columns.weights), self.columns.cost_keys, bounded="rows" in self.settings)
        if len(notes := sifted.notes) > _MOST_NOTES:
            notes[_MOST_NOTES - 1 :] = [f"{file}: and {len(notes) - _MOST_NOTES + 1:,} more rows like these"]
        cells.notes[:0] = notes
        if sifted.skipped:
            self.left_out.append(
                LeftOut("a total, a heading or a note", tuple(sorted(cells.lines[i] for i in sifted.skipped)))
            )
            self.figures.keep([i not in sifted.skipped for i in range(len(cells.lines))])
        if len(cells.lines) > caps.MAX_ACTIVITIES:
            raise refusal(caps.TOO_MANY_ACTIVITIES, file)
        if not cells.lines:
            raise Refusal(cells.problems or [Problem(NO_ACTIVITIES, file, cells.grid.header[0])])

    def _select(self) -> None:
        """Apply `where`. The faults of the rows that it leaves out do not count."""
        cells = self.cells
        kept = chosen_rows(cells, self.columns.where, self.settings.get("decimal"))
        if not all(kept):
            self.note(f"--where keeps {sum(kept):,} of the {len(kept):,} rows")
            self.gone |= {name: "--where" for name, k in zip(self.ids, kept, strict=False) if not k}
            self._give_up(kept, "not chosen by --where", self.columns.costs)
            lines = set(self.left_out[-1].rows)
            excused = {problem for problem in cells.spoiled if problem.line in lines}
            cells.spoiled -= excused
            cells.problems = [problem for problem in cells.problems if problem not in excused]

    def _settle_formats(self) -> None:
        """No row can be blamed for a format that is unclear, so `skip_bad_rows` does not get past it."""
        if faults := self.figures.settle(again=len(self.cells.lines) < self.count):
            unclear = [fault for fault in faults if "--decimal" in fault[2]]
            commas = self.cells.grid.delimiter == ";" or any(group.mark == "," for group in self.figures.groups)
            problems = [self.fault(i, key, "", message) for i, key, message in faults]
            raise Refusal(problems, {"decimal": "," if commas else "."} if unclear else None)

    def _has_parts(self) -> bool:
        """Whether rows with one name are likely to be the years or the sources of funds of one activity."""
        layout = self.columns.layout
        header = plain(self.cells.header("name"))
        return bool(layout.holders) and (layout.name_is_sure or header in LIKELY_NAMES or header.endswith(" title"))

    def _disagreements(self, groups: merging.Groups) -> Iterator[Problem]:
        """A column that was only guessed to be the name may as well describe each part."""
        return merging.disagreements(self.figures, groups, () if self.columns.layout.name_is_sure else ("name",))

    def _merge(self, groups: merging.Groups, added: Sequence[str], costs: Sequence[int]) -> None:
        cells = self.cells
        if not self.id_key:
            message = "--merge needs a column that says which rows belong together; name it with --column id=HEADER"
            raise refusal(message, cells.grid.file, cells.grid.header[0], "id")
        cells.problems += self._disagreements(groups)
        unsound = {problem.line: problem for problem in cells.spoiled}
        for rows in groups.values() if unsound else ():
            if problem := next((unsound[cells.lines[i]] for i in rows if cells.lines[i] in unsound), None):
                cells.spoiled.add(problem._replace(line=cells.lines[rows[0]]))  # a part would understate the cost
        if groups:
            count = sum(map(len, groups.values()))
            self.note(f"--merge made {len(groups):,} activit{'y' if len(groups) == 1 else 'ies'} of {count:,} rows")
        if len(groups) > 2 and all(costs[rows[0]] and len({costs[i] for i in rows}) == 1 for rows in groups.values()):
            self.note("every row of an activity has the same cost, and they were added up; is that column a total?")
        self.keep(merging.merge(self.figures, groups, added, costs), _MERGED)

    def _repeats(self, groups: merging.Groups) -> Refusal:
        """One error, with a way out that is known to work."""
        cells, key = self.cells, self.id_key or ""
        name, rows = next(iter(groups.items()))
        more = f", and so are {len(groups) - 1:,} more, such as {listed(list(groups)[1:3])}" if len(groups) > 2 else ""
        more = more or (f", and so is {quoted(list(groups)[1])}" if len(groups) == 2 else "")
        start = f"row {cells.lines[rows[1]]}: {quoted(name)} is repeated from row {cells.lines[rows[0]]}{more}. "
        names = [cell.strip() for cell in cells.columns["name"]] if key == "id" and "name" in cells.columns else [""]
        other = cells.header("name") if all(names) and len(set(names)) == len(names) else ""
        apart = f"the ids can come from {quoted(other)}" if other else "--column id= numbers the rows"
        if clash := next(self._disagreements(groups), None):
            advice = (
                f"--merge cannot make one activity of such rows, since they differ in {quoted(clash.field or '')}. "
            )
            advice += f"To make each row an activity, {apart}"
            fix: Fix = {"columns": {"id": other}}
        else:
            advice = f"--merge makes one activity of such rows, and adds up their costs. To keep them apart, {apart}"
            fix = {"merge": True}
        return Refusal([cells.problem(rows[1], key, start + advice)], fix)


_MERGED = "merged into an earlier row"


def _numbers(lines: Sequence[int]) -> str:
    return ", ".join(map(str, lines[:10])) + (f" and {len(lines) - 10:,} more" if len(lines) > 10 else "")
