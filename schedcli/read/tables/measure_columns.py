"""What it means for the other columns that some are named as measures."""

from collections.abc import Collection, Iterator, Sequence

from schedcli.model.faults import listed, quoted
from schedcli.read.formats import looks_numeric
from schedcli.read.tables.advice import shell_word
from schedcli.read.tables.headers import Layout
from schedcli.read.tables.likeness import SURE, is_total, likeness, own_words, speaks_of_money, stem
from schedcli.read.tables.sample import Sample
from schedcli.read.tables.years import year_in
from schedcli.read.words import SYNONYMS, plain


def set_aside(header: Sequence[str], measures: Collection[int], resources: Sequence[str]) -> set[int]:
    """The measures' columns that no key may take by a guess.

    That is all but those whose loss would leave money uncounted: a resource's, the running costs, one year among
    others that may be the costs, and the total that shows which years are.
    """
    if not measures:
        return set()
    wordings = {j: own_words(found[1]) for j, text in enumerate(header) if (found := year_in(text))}
    of_costs = {frozenset[str](), *(words for j, words in wordings.items() if j not in measures)}
    names = [name for name in map(plain, resources) if name]
    of_budgets = {"running", *(f"running {name}" for name in names), *names}
    of_budgets |= {both for name in names for word in SYNONYMS["cost"] for both in (f"{word} {name}", f"{name} {word}")}

    def bears_on_costs(j: int) -> bool:
        if wordings.get(j) in of_costs or (len(wordings) > 1 and is_total(header[j])):
            return True
        return plain(header[j]) in of_budgets or stem(header[j]) in names

    return {j for j in measures if not bears_on_costs(j)}


def why_no_measure(sample: Sample, j: int, name: str) -> str | None:
    """For a column that has words and not one figure."""
    cells = list(dict.fromkeys(sample.filled(j)))
    if not sample.is_text(j) or any(map(looks_numeric, cells)):
        return None
    return (
        f"a measure needs figures, but {quoted(name)} has cells such as {listed(cells[:3])}; "
        "name a column of figures, or choose activities by this one with a limit's `where` or `each`"
    )


def like_the_cost(layout: Layout, measures: Collection[int], taken: int | None) -> list[int]:
    """The measures that would be a likelier cost than the column that was `taken`, if one was."""
    if taken is None:
        return [j for j in measures if speaks_of_money(layout.header[j])]
    return [] if is_total(layout.header[taken]) else [j for j in measures if is_total(layout.header[j])]


def double_uses(layout: Layout, measures: Collection[int], costs: Collection[int]) -> Iterator[str]:
    """Remarks on the measures that hold `costs` as well, or that are headed as a rule and were not read as one."""
    for j in measures:
        name = quoted(layout.name_of(j))
        if j in costs and layout.settled.isdisjoint(("year", *layout.costs)):
            yield f"{name} was read as a measure, and also as a cost"
        for key in SYNONYMS:
            is_rule = key not in ("id", "name", "effect", "cost") and key not in (*layout.columns, *layout.settled)
            if is_rule and likeness(key, layout.header[j]) == SURE:
                option = shell_word(f"{key}={layout.name_to_type(j)}")
                yield f"{name} was read as a measure, and not as `{key}`; --column {option} reads it as both"
