"""What is said of rows that share an id, when the user has not said whether they are one activity."""

from collections.abc import Sequence

from schedcli.model.errors import Problem
from schedcli.model.faults import listed, quoted
from schedcli.read.faults import Fault, ReadingChoice, Refusal
from schedcli.read.tables.cells import Cells
from schedcli.read.tables.headers import Layout
from schedcli.read.tables.merging import Groups
from schedcli.read.words import CODES, plain

_MOST_IDS = 3
_FEW_KINDS = 10


def merge_question(cells: Cells, layout: Layout, key: str, groups: Groups, clash: Problem | None) -> Refusal:
    """`key` is that of the ids, and `clash` a cell that forbids merging.

    It is a question unless the table leaves only one way: the rows differ in nothing but their year or their source of
    funds, or they are works with names of their own.
    """
    name, rows = next(iter(groups.items()))
    others = list(groups)[1:]
    more = f", and so are {len(others):,} more, such as {listed(others[:2])}" if len(others) > 1 else ""
    more = more or (f", and so is {quoted(others[0])}" if others else "")
    start = f"row {cells.lines[rows[1]]}: {quoted(name)} is repeated from row {cells.lines[rows[0]]}{more}."
    differing = _differing(cells, layout, groups)

    def problem(advice: str) -> Problem:
        return cells.problem(rows[1], key, f"{start} {advice}")

    if not clash and _are_parts(cells, layout, groups, differing):
        advice = "--merge makes one activity of such rows, and adds up their costs. --column id= keeps them apart"
        return Refusal([problem(advice)], {"merge": True})
    choices = _ways_apart(cells, layout, differing)
    if clash:
        advice = f"--merge cannot make one activity of such rows, since they differ in {quoted(clash.field or '')}"
        if layout.columns.get("name") in differing and key == "id" and not layout.holders and key not in layout.settled:
            return Refusal([problem(f"{advice}. --column id= numbers the rows")], choices[-1].fix)
    else:
        told = f" They differ in {listed(list(map(layout.name_of, differing)), 6)}." if differing else ""
        advice = f"{told} Are such rows one activity?".strip()
        count = len(cells.lines) - sum(len(rows) - 1 for rows in groups.values())
        choices.insert(0, ReadingChoice({"merge": True}, f"{count:,} activities, each with the sum of its rows"))
    return Refusal([Fault.of(problem(advice), choices=choices)])


def are_namesakes(cells: Cells, layout: Layout, groups: Groups) -> bool:
    """Whether rows that share a text differ in a column of many values, such as recipients, and not just in phase."""
    fewest = max(_FEW_KINDS, len({cell.strip() for cell in cells.columns["name"]}) // 2)
    texts = (j for j in _differing(cells, layout, groups) if j not in layout.holders.values())
    names = ({cell for row in cells.rows if (cell := row[j].strip())[:1].isalpha()} for j in texts)
    return any(len(each) > fewest for each in names)


def _differing(cells: Cells, layout: Layout, groups: Groups) -> list[int]:
    """The columns of texts or codes in which the rows of an activity differ."""
    sample = layout.sample
    columns = [j for j in range(len(layout.header)) if sample and layout.header[j].strip()]
    texts = [
        j for j in columns if (sample and sample.is_text(j)) or _is_code(layout, j) or j in layout.holders.values()
    ]
    return [
        j for j in texts if any(len({cells.rows[i][j].strip() for i in rows} - {""}) > 1 for rows in groups.values())
    ]


def _is_code(layout: Layout, j: int) -> bool:
    return not CODES.isdisjoint(plain(layout.header[j]).split())


def _are_parts(cells: Cells, layout: Layout, groups: Groups, differing: Sequence[int]) -> bool:
    """Whether the year and the source tell the rows apart, and any other column that differs only follows those."""
    parts = [tuple(row[j].strip() for j in layout.holders.values()) for row in cells.rows]
    if not all(len({parts[i] for i in rows}) == len(rows) for rows in groups.values()):
        return False
    return all(
        len(set(zip(parts, (row[j].strip() for row in cells.rows), strict=True))) == len(set(parts)) for j in differing
    )


def _ways_apart(cells: Cells, layout: Layout, differing: Sequence[int]) -> list[ReadingChoice]:
    """Other columns of ids, and last of all the rows' positions."""
    count, choices = len(cells.lines), []
    for j in sorted(differing, key=lambda j: not _is_code(layout, j)):
        values = [row[j].strip() for row in cells.rows]
        if all(values) and len(set(values)) == count:
            outcome = f"{count:,} activities, with ids such as {listed(values[:2])}"
            choices.append(ReadingChoice({"columns": {"id": layout.name_to_type(j)}}, outcome))
    return [*choices[:_MOST_IDS], ReadingChoice({"columns": {"id": ""}}, f"{count:,} activities, one for each row")]
