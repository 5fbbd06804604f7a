"""Of the columns that could be the id or the name, prefers one that tells the rows apart."""

from collections.abc import Collection

from schedcli.read import words
from schedcli.read.tables.headers import Layout
from schedcli.read.tables.likeness import SURE, likeness
from schedcli.read.tables.sample import Sample

_LONGEST_NAME = 80


def improve_id(layout: Layout, sample: Sample) -> None:
    """Drop a row number that starts anew in each section. Where the names repeat, look for such as `CIP number`."""
    column, name = layout.columns.get("id"), layout.columns.get("name")
    if "id" in layout.settled:
        return
    if (
        column is not None
        and likeness("id", layout.header[column]) < SURE
        and not layout.holders
        and sample.repeats(column)
    ):
        layout.release("id")
    if "id" in layout.columns or name is None or not layout.among(words.LIKELY_IDS) or not sample.repeats(name):
        return
    for j in layout.among(words.LIKELY_IDS):
        as_fine = bool(layout.holders) and len(sample.counts(j)) >= len(sample.counts(name))
        if (as_fine or not sample.repeats(j)) and len(sample.filled(j)) >= len(sample.filled(name)):
            layout.take("id", j)
            return


def improve_name(layout: Layout, sample: Sample, reserved: Collection[int]) -> None:
    """Find a name if no header is surely one. Replace one that repeats, unless its rows may be parts of one work."""
    name, rivals = layout.columns.get("name"), layout.among(words.LIKELY_NAMES | words.SYNONYMS["name"])
    if "name" in layout.settled:
        return
    if name is None:
        layout.name_is_sure = False
        rivals = rivals or [j for j, text in layout.free.items() if words.plain(text).endswith(" title")]
        if not rivals and "id" not in layout.columns:
            rivals = [j for j in layout.free if j not in reserved and _could_be_names(layout, sample, j)][:1]
    elif ("id" in layout.columns or not layout.holders) and rivals and sample.repeats(name):
        rivals = [name, *(j for j in rivals if _is_short(sample.filled(j)))]
    else:
        return
    best = max(rivals, key=lambda j: len(sample.counts(j))) if len(rivals) > 1 else next(iter(rivals), None)
    if best is not None and best != name:
        layout.take("name", best)


def _could_be_names(layout: Layout, sample: Sample, j: int) -> bool:
    """For a header in any language: most rows have a short text there, and most of those differ."""
    cells = sample.filled(j)
    if not sample.is_text(j) or j in layout.holders.values() or words.is_for_notes(layout.header[j]):
        return False
    return 5 * len(cells) >= 3 * len(sample.some) and 2 * len(set(cells)) > len(cells) and _is_short(cells)


def _is_short(cells: Collection[str]) -> bool:
    return sum(map(len, cells)) <= _LONGEST_NAME * len(cells)
