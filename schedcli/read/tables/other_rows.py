"""Rows that are not activities: units, totals, headings and footnotes. Whatever is skipped is said in a note."""

import re
from collections.abc import Sequence

from schedcli.model.faults import quoted
from schedcli.read.formats import looks_numeric
from schedcli.read.tables.figures import Figures
from schedcli.read.tables.sample import is_placeholder
from schedcli.read.tables.totals import Sifting, Totals
from schedcli.read.words import is_total_label, is_unit

_STATISTIC = re.compile(
    r"average|avg|mean|median|m(?:in|ax)(?:imum)?|count|budget|balance|remaining|среднее|бюджет|остаток", re.I
)
_FOOTNOTE = re.compile(r"^[*#(]|:|\.$|^(?:notes?|source|prepared|generated|exported|printed|примечани|источник)", re.I)
_LAST_ROWS = 30


def sift(figures: Figures, effects: Sequence[str], costs: Sequence[str], *, bounded: bool, scored: bool) -> Sifting:
    """Find such rows. `effects` and `costs` are the keys of the figures that activities have.

    `bounded` says that the user has chosen the rows, and `scored` that an activity's effect may not be empty.
    """
    rows = Sifting(figures, effects, costs)
    if rows.count:
        _skip_what_explains_the_header(rows)
        _skip_totals_of_parts(rows)
        totals = Totals(rows)
        totals.skip()
        if not bounded:
            totals.refuse_a_summary_below()
        _skip_footnotes(rows, totals.found)
        _skip_headings(rows, totals.found, scored=scored)
        _query_statistics(rows)
    return rows


def _skip_what_explains_the_header(rows: Sifting) -> None:
    """A row of units, and the row 1, 2, 3 that official forms put under their headers."""
    header, places, columns = rows.cells.grid.header[1], rows.cells.places, rows.cells.columns
    first = 0
    texts = [text for key in rows.numeric if (text := columns[key][0].strip())]
    in_words = not any(looks_numeric(text) or is_placeholder(text) for text in texts if not is_unit(text))
    named = any(column[0].strip() for column in rows.names)
    if texts and rows.count > 1 and in_words and (any(map(is_unit, texts)) or (rows.names and not named)):
        rows.skip(0, f"a row of units: {quoted(', '.join(texts))}")
        first = 1
    if rows.count > first + 1 and "name" in columns and not columns["name"][first + 1].strip().isdigit():
        margin = next(j for j, text in enumerate(header) if text.strip())
        if all(columns[key][first].strip() == str(j - margin + 1) for key, j in places.items()):
            rows.skip(first, "a row that numbers the columns")


def _skip_totals_of_parts(rows: Sifting) -> None:
    """Where an activity has a row for each year or source of funds, one more may be their total."""
    chosen_by = {j for key, j in rows.cells.places.items() if key.startswith("where@")}
    for column in (
        rows.cells.columns[key] for key in ("year", "source") if rows.cells.places.get(key) not in (None, *chosen_by)
    ):
        labels = set(filter(is_total_label, set(column)))
        if not labels:
            continue
        for i, cell in enumerate(column):
            if cell in labels and i not in rows.skipped:
                rows.skip(i, f"the totals row {quoted(cell.strip())}")


def _skip_footnotes(rows: Sifting, totals: Sequence[int]) -> None:
    """A lone text with no numbers is a footnote below the final total; below a gap, if it also reads like one."""
    lines, last = rows.cells.lines, rows.last
    if last < 0:
        return
    for i in range(last + 1, rows.count):
        texts = [column[i].strip() for column in rows.cells.columns.values() if column[i].strip()]
        if i in rows.skipped or len(set(texts)) != 1:
            continue
        below_gap = lines[i] - lines[last] > i - last
        if last in totals[-1:] or (below_gap and _FOOTNOTE.search(texts[0])):
            rows.skip(i, f"the text below the table, {quoted(texts[0])}")


def _skip_headings(rows: Sifting, totals: Sequence[int], *, scored: bool) -> None:
    """A lone text with no numbers could also be an activity that lacks them, so it needs another sign.

    Either it opens a section that a subtotal closes. Or empty cells mean 0 here, so that it would pass for an
    activity, and yet it lacks the other cells that activities have.
    """
    cells = rows.cells
    blank = [i for i, cell in enumerate(cells.columns[rows.numeric[0]]) if not cell and i < rows.last]
    lone = [i for i in blank if i not in rows.skipped and rows.is_blank(i) and len(_texts(cells.rows[i])) == 1]
    figures = {cells.places[key] for key in rows.numeric}
    widths = (len(_texts([c for j, c in enumerate(row) if j not in figures])) for row in cells.rows[:200])
    lacks_cells = rows.figures.optional and not scored and 2 * sum(w > 1 for w in widths) > min(rows.count, 200)
    for i in lone:
        opens = (i == 0 or i - 1 in rows.skipped) and len(totals) > 1 and totals[-1] > i
        if opens or lacks_cells:
            rows.skip(i, f"the heading {quoted(_texts(cells.rows[i])[0])}")


def _texts(row: Sequence[str]) -> list[str]:
    return [cell.strip() for cell in row if cell.strip()]


def _query_statistics(rows: Sifting) -> None:
    for i in range(max(1, rows.count - _LAST_ROWS), rows.count):
        label = next(iter(rows.labels(i)), "")
        if i not in rows.skipped and _STATISTIC.fullmatch(label.rstrip(": ")):
            rows.say(i, f"the row {quoted(label)} was read as an activity; if it is not one, delete it")
