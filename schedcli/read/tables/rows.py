"""From all the rows of a table to one sound row for each activity."""

from bisect import bisect_left, bisect_right
from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from itertools import compress
from typing import TYPE_CHECKING

from schedcli.model import caps
from schedcli.model.errors import Problem
from schedcli.model.faults import listed, quoted
from schedcli.model.numbers import Number
from schedcli.model.table_report import LeftOut
from schedcli.model.values import Unreadable, not_a_number
from schedcli.read.faults import Fault, Fix, Kind, ReadingChoice, Refusal, refusal
from schedcli.read.formats import UnclearMark, looks_numeric
from schedcli.read.tables import merging
from schedcli.read.tables.advice import money, shell_word
from schedcli.read.tables.bad_rows import asking_to_skip, flaw_of, is_safe_to_skip, negatives
from schedcli.read.tables.cells import gather, is_error_value
from schedcli.read.tables.columns import Columns, CostKeys
from schedcli.read.tables.figures import Figures
from schedcli.read.tables.marks import evident_mark, mark_choices
from schedcli.read.tables.other_rows import sift
from schedcli.read.tables.repeats import are_namesakes, merge_question
from schedcli.read.tables.selection import chosen_rows
from schedcli.read.validate import Entry
from schedcli.read.words import LIKELY_NAMES, plain, tidy

if TYPE_CHECKING:
    from schedcli.read.tables.workbook import Merged

ROOM_FOR_TOTALS = 1000
NO_ACTIVITIES = "the table has a header but no activities; add a row for each"
_MOST_NOTES = 20
_MONEY = ("cost", "part@")
_SHARED_WHEN_MERGED = (
    "divisible",
    "required",
    "earliest",
    "latest",
    "requires",
    "after",
    "exclusive",
    "funds",
    "label@",
    "where",
)


class Rows:
    """The rows that are still in. It starts without those that are no activities, or that `where` leaves out."""

    def __init__(self, columns: Columns, settings: Entry) -> None:
        self.columns, self.settings = columns, settings
        grid, decimal = columns.grid, settings.get("decimal")
        numeric = [
            *columns.needed_scores,
            *(part for key in columns.cost_keys for part in columns.sums.get(key, [key])),
        ]
        most = caps.MAX_ACTIVITIES + ROOM_FOR_TOTALS
        self.cells = gather(grid, columns.places, numeric, most, decimal, columns.optional_scores)
        self.cells.sums = columns.sums
        self._fill_merged_cells()
        merging.fill_continued_rows(self.cells)
        dated = [key for key in columns.cost_keys if "@" in key]
        optional = {*dated, *(part for key in dated for part in columns.sums.get(key, ())), *columns.outside}
        groups = columns.groups()
        proved = {key: columns.mark for keys in groups for key in keys if columns.mark and key.startswith(_MONEY)}
        self.figures = Figures(self.cells, groups, optional, decimal, proved)
        self.stated_totals: dict[int, int] = {}
        """By its line, the first resource's cost in each row of totals."""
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
        self._check_merged_costs()
        self._check_merged_scores()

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

    def fault(
        self, i: int, key: str, what: str, message: str, kind: Kind | None = None, cause: Hashable = None
    ) -> Fault:
        """`what` is the figure or the cell that `message` is about, such as `cost`."""
        subject = self.title(i)
        if message.startswith(("is ", "must ")):
            message = f"the {what}{f' of {quoted(subject)}' if subject else ''} {message}"
        problem = self.cells.problem(i, key, f"row {self.cells.lines[i]}: {message}")
        return Fault.of(problem, kind, cause=cause or (key if kind is Kind.RULE else None), subject=subject)

    def caveats(self) -> Iterator[str]:
        """What a result must say of the empty cells that were taken for 0."""
        cells, values = self.cells, self.figures.values
        parts = [part for key in self.columns.costs for part in cells.sums.get(key, ())]
        if count := sum(values[part].count(None) for part in parts):
            yield f"{count:,} empty cell(s) added nothing to the sum of columns that is the cost."
        if cells.grid.hides_errors:
            dated = (key for key in self.figures.optional if key.startswith(_MONEY) and key not in cells.sums)
            if count := count + sum(cells.columns[key].count("") for key in dated):
                yield (
                    f"{count:,} cell(s) of costs look empty and count as 0. In .xls and .xlsb files a formula that "
                    "failed looks the same, so save the workbook as .xlsx to be sure."
                )
            if count := sum(values[key].count(None) for key in self.columns.measure_keys):
                yield (
                    f"{count:,} cell(s) of measures look empty and count as 0. In .xls and .xlsb files a formula that "
                    "failed looks the same, so save the workbook as .xlsx to be sure."
                )

    def note(self, text: str) -> None:
        self.cells.notes.append(f"{self.cells.grid.file}: {text}")

    def check_readable(self, key: str, what: str, *, needed: bool) -> None:
        """Report each cell that is no figure, or is empty though `needed`. It becomes 0, or empty in a range."""
        values = self.figures.values[key]
        if key in self.figures.complete:
            return
        for i, value in enumerate(values):
            if isinstance(value, Unreadable) or (value is None and needed):
                message = not_a_number("") if value is None else value.message
                self.cells.spoil(self.fault(i, key, what, message, flaw_of(self.cells.columns[key][i])))
                values[i] = None if key.endswith(("_low", "_high")) else 0

    def check_not_negative(self, key: str, shown_as: str) -> None:
        values = self.figures.values[key]
        if min(values) >= 0:
            return
        for i, value in enumerate(values):
            if value < 0:
                message = f"must be zero or more, not {self.figures.shown(key, value)}"
                self.cells.spoil(self.fault(i, shown_as, "cost", message, Kind.NEGATIVE))

    def identify(self, added: Sequence[str], costs: Sequence[int]) -> None:
        """Give each activity its id, and one row. Under `merge`, the figures of the keys in `added` add up."""
        layout = self.columns.layout
        groups = merging.repeated(
            list(map(tidy, self.ids)) if layout.holders or self.settings.get("merge") else self.ids
        )
        by_name = self.id_key == "name"
        if self.settings.get("merge"):
            self._merge(groups, added, costs)
        elif groups and not (by_name and ("id" in layout.settled or not self._has_parts(groups))):
            clash = next(self._disagreements(groups, self.columns.optional_scores), None)
            raise merge_question(self.cells, self.columns.layout, self.id_key or "", groups, clash)
        elif groups or not self.id_key or (by_name and not layout.name_is_sure):
            if groups:
                self.note(
                    f"names such as {quoted(next(iter(groups)))} are in several rows, so each row is an activity whose "
                    "id is its position; --merge would make one activity of the rows that share a name"
                )
            self.id_key, self.ids = None, list(map(str, self.positions))
        if not self.id_key:
            return
        for i, name in enumerate(self.ids):
            if not name or (name[0] in "#=" and is_error_value(name)):
                message = not_a_number(name) if name else "is empty; every id needs some text"
                self.cells.spoil(self.fault(i, self.id_key, "id", message, Kind.FORMULA if name else Kind.NO_ID))

    def leave_out_bad_rows(self, costs: Sequence[int], keys: CostKeys) -> str | None:
        """Refuse the table if it has faults, unless `skip_bad_rows` gets past them. Returns what a result must say."""
        cells = self.cells
        self._excuse({line for line, total in self.stated_totals.items() if total == sum(costs)})
        idle = self.columns.idle_headers  # their faults are no reason to leave a row out
        problems = [problem for problem in cells.problems if problem not in cells.spoiled or problem.field in idle]
        unsound = {problem.line for problem in cells.spoiled}
        if unsound.issuperset(cells.lines):
            problems = asking_to_skip(self.figures, self.columns, costs) if negatives(cells) else cells.problems
        elif unsound and not self.settings.get("skip_bad_rows"):
            if is_safe_to_skip(cells, costs):
                problems, self.fix = cells.problems, {"skip_bad_rows": True} | self.fix
            else:
                problems = asking_to_skip(self.figures, self.columns, costs)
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

    def _excuse(self, lines: Collection[int]) -> None:
        """Forget the faults of these rows."""
        excused = {fault for fault in self.cells.spoiled if fault.line in lines}
        self.cells.spoiled -= excused
        self.cells.problems = [problem for problem in self.cells.problems if problem not in excused]

    def _check_merged_costs(self) -> None:
        """An amount in a merged cell is for all its rows or years together, and nothing says how it is shared."""
        cells = self.cells
        keys = {j: key for key, j in cells.places.items() if key.startswith(_MONEY) and key not in cells.sums}
        for merged in cells.grid.merged:
            spanned = [keys[j] for j in range(merged.column, merged.last_column + 1) if j in keys]
            rows = range(bisect_left(cells.lines, merged.first), bisect_right(cells.lines, merged.last))
            one_activity = self.settings.get("merge") and len(set(self.ids[rows.start : rows.stop])) == 1
            shared = len(spanned) > 1 or (len(rows) > 1 and not (one_activity and not self.columns.year_in_rows))
            if spanned and shared:
                self._spoil_merged(merged, rows, spanned[0], "cost")

    def _check_merged_scores(self) -> None:
        """Where an empty cell is 0, a figure in a cell that spans several activities would go to the first alone."""
        cells = self.cells
        keys = {cells.places[key]: key for key in self.columns.optional_scores}
        for merged in cells.grid.merged if keys else ():
            spanned = [keys[j] for j in range(merged.column, merged.last_column + 1) if j in keys]
            rows = range(bisect_left(cells.lines, merged.first), bisect_right(cells.lines, merged.last))
            one_activity = self.settings.get("merge") and len(set(self.ids[rows.start : rows.stop])) == 1
            if spanned and (len(spanned) > 1 or (len(rows) > 1 and not one_activity)):
                self._spoil_merged(merged, rows, spanned[0], "figure")

    def _spoil_merged(self, merged: "Merged", rows: range, key: str, what: str) -> None:
        if looks_numeric(merged.text) and any(digit in merged.text for digit in "123456789"):
            where = f"rows {merged.first} to {merged.last}" if len(rows) > 1 else "several columns"
            message = f"is in a cell that is merged over {where}; give each its own part of {quoted(merged.text)}"
            for i in rows:
                self.cells.spoil(self.fault(i, key, what, message, Kind.MERGED_CELL))
                self.figures.values[key][i] = self.figures.values[key][i] or 0

    @property
    def _merged_lines(self) -> Iterable[int]:
        return (line for each in self.left_out if each.reason == _MERGED for line in each.rows)

    def _fill_merged_cells(self) -> None:
        """A rule or a label in a cell that is merged over several rows holds for each. A figure cannot be shared so."""
        cells = self.cells
        for key in (key for key in cells.columns if key.startswith(_SHARED_WHEN_MERGED)):
            for column, _, first, last, text in cells.grid.merged:
                if column == cells.places[key] and first > cells.grid.header[0]:
                    for i in range(bisect_right(cells.lines, first), bisect_right(cells.lines, last)):
                        cells.columns[key][i] = text

    def _leave_out_other_rows(self) -> None:
        cells, file = self.cells, self.cells.grid.file
        scored, bounded = bool(self.columns.needed_scores), "rows" in self.settings
        sifted = sift(self.figures, self.columns.scores, self.columns.cost_keys, bounded=bounded, scored=scored)
        if len(notes := sifted.notes) > _MOST_NOTES:
            notes[_MOST_NOTES - 1 :] = [f"{file}: and {len(notes) - _MOST_NOTES + 1:,} more rows like these"]
        cells.notes[:0] = notes
        first = [self.figures.values[key] for key in next(iter(self.columns.costs.values())).values()]
        for i in sifted.totals:
            self.stated_totals[cells.lines[i]] = sum(column[i] for column in first if type(column[i]) is int)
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
            self._excuse(set(self.left_out[-1].rows))

    def _settle_formats(self) -> None:
        """No row can be blamed for a format that is unclear, so `skip_bad_rows` does not get past it."""
        if faults := self.figures.settle(again=len(self.cells.lines) < self.count):
            problems = [self.fault(i, key, "", doubt.message) for i, key, doubt in faults]
            unclear = next((k for k, (*_, doubt) in enumerate(faults) if isinstance(doubt, UnclearMark)), None)
            if unclear is not None:
                sample, texts = self.columns.sample, self.cells.columns[faults[unclear][1]]
                if mark := evident_mark(texts, sample, len(self.cells.grid.header[1])):
                    raise Refusal(problems, {"decimal": mark})
                problems[unclear] = problems[unclear].asking(mark_choices(texts, sample))
            raise Refusal(problems)

    def _has_parts(self, groups: merging.Groups) -> bool:
        """Whether rows with one name are likely to be the years or the sources of funds of one activity."""
        layout = self.columns.layout
        header = plain(self.cells.header("name"))
        holders = [self.cells.columns[key] for key in layout.holders]
        differ = any(len({column[i] for i in rows}) > 1 for column in holders for rows in groups.values())
        if differ and header.endswith("description") and are_namesakes(self.cells, layout, groups):
            return False
        return differ and (layout.name_is_sure or header in LIKELY_NAMES or header.endswith(" title"))

    def _disagreements(self, groups: merging.Groups, exempt: Collection[str]) -> Iterator[Problem]:
        """A column that was only guessed to be the name may as well describe each part."""
        exempt = exempt if self.columns.layout.name_is_sure else (*exempt, "name")
        return merging.disagreements(self.figures, groups, exempt)

    def _merge(self, groups: merging.Groups, added: Sequence[str], costs: Sequence[int]) -> None:
        cells = self.cells
        if not self.id_key:
            message = "--merge needs a column that says which rows belong together; name it with --column id=HEADER"
            raise refusal(message, cells.grid.file, cells.grid.header[0], "id")
        cells.problems += self._disagreements(groups, self.columns.measure_keys)
        for key in self.columns.measure_keys:
            self._check_merged_measure(key, groups)
        unsound = {problem.line: problem for problem in cells.spoiled}
        if unsound:  # the rest of an activity would understate its cost
            for rows in groups.values():
                if problem := next((unsound[cells.lines[i]] for i in rows if cells.lines[i] in unsound), None):
                    cells.spoiled.add(Fault.of(problem._replace(line=cells.lines[rows[0]]), problem.kind))
        if groups:
            count = sum(map(len, groups.values()))
            self.note(f"--merge made {len(groups):,} activit{'y' if len(groups) == 1 else 'ies'} of {count:,} rows")
        self.keep(merging.merge(self.figures, groups, [*added, *self.columns.added_up], costs), _MERGED)

    def _check_merged_measure(self, key: str, groups: merging.Groups) -> None:
        """Its rows may each repeat an activity's figure, or each hold a part of it. Only the user knows which."""
        cells, name = self.cells, self.columns.layout.name_to_type(self.cells.places[key])
        several = merging.filled_several_times(self.figures, groups, key)
        differing = [rows for rows in several if len({self.figures.values[key][i] for i in rows}) > 1]
        if not several or (differing and key in self.columns.added_up):
            return
        header = quoted(cells.header(key))
        if differing:
            first, other = differing[0][0], differing[0][1:]
            second = next(i for i in other if self.figures.values[key][i] != self.figures.values[key][first])
            texts = [quoted(cells.columns[key][i].strip()) for i in (second, first)]
            message = (
                f"the rows of {quoted(self.title(first))} differ under {header}, with {texts[0]} here and {texts[1]} "
                f"in row {cells.lines[first]}. If the figure is the whole activity's, make them the same, or keep it "
                "in one row. Does each row hold a part of it?"
            )
            total = money(self.figures.total(key, range(len(cells.lines))))
            answer = ReadingChoice({"add_up": (*self.settings.get("add_up", ()), name)}, f"their sum: {total} in all")
            cells.problems.append(self.fault(second, key, "", message, Kind.DISAGREEMENT, key).asking([answer]))
            return
        example = quoted(self.title(several[0][0]))
        said = f"{len(several):,} of the activities, such as {example}, repeat a figure in their rows under {header}"
        if key in self.columns.added_up:
            self.note(f"{said}; they were added up, as you asked")
        else:
            self.note(f"{said}; it was counted once. If each row holds a part, give --add-up {shell_word(name)}")


_MERGED = "merged into an earlier row"


def _numbers(lines: Sequence[int]) -> str:
    return ", ".join(map(str, lines[:10])) + (f" and {len(lines) - 10:,} more" if len(lines) > 10 else "")
