"""`limits` and `funds`: lists in the file, to which `--limit` and `--fund` add."""

from collections.abc import Mapping, Sequence
from typing import Any

from schedcli.model import caps
from schedcli.model.building import fund_of, limit_of
from schedcli.model.errors import InputError, Problem
from schedcli.model.faults import Faults, KeyPath, quoted
from schedcli.model.project import Fund, Limit, Percent
from schedcli.model.record import all_fields
from schedcli.model.values import Numeral, fold, is_list, kind_of, several
from schedcli.read.faults import OnNote, ignore
from schedcli.read.schema import FundEntry, LimitEntry
from schedcli.read.validate import Entry, settle_numbers, valid_entries

TypedLimit = Limit | Mapping[str, Any] | str
"""A limit, its keys, or their text as on the command line: `each: ward, min_spend: 15%`."""
TypedFund = Fund | Mapping[str, Any] | str

_EXAMPLES = {"limit": "each: ward, min_spend: 15%", "fund": "id: grant, budget: 20"}


class _List:
    """The entries of one list, and the origin of each: the file's own, and then those that were typed."""

    def __init__(self, noun: str, settings: Entry, faults: Faults) -> None:
        self.noun, self.key, self.faults = noun, f"{noun}s", faults
        listed = settings.get(self.key, [])
        if not isinstance(listed, list | tuple):
            faults.add((self.key,), f"must be a list, such as [{{{_EXAMPLES[noun]}}}], not {kind_of(listed)}")
            listed = []
        self.entries: list[Any] = [*listed]
        self._typed: dict[int, str] = {}
        """By position, what a message calls each entry that was typed."""
        self._inherited: set[KeyPath] = set()
        """The position and the key of each value that a typed entry has from the file."""
        faults.origins[self.key,] = self

    def add(self, given: object) -> None:
        n = len(self.entries)
        self._typed[n] = quoted(given) if isinstance(given, str) else f"{self.noun} {len(self._typed) + 1}"
        self.entries.append(self._parsed(given, (self.key, n)) if isinstance(given, str) else given)

    def amend_by_last(self) -> None:
        """If the file has an entry with the id of the one just added, that one's keys replace its own."""
        *ids, last = (str(_folded(entry).get("id", "")) for entry in self.entries)
        if last and last in ids and (n := ids.index(last)) not in self._typed:
            self._typed[n], typed = self._typed.pop(len(ids)), self.entries.pop()
            kept = _without(self.entries[n], *_folded(typed))
            self._inherited |= {(n, key) for key in _folded(kept)}
            self.entries[n] = kept | dict(typed)

    def problem(self, path: KeyPath, message: str) -> Problem:
        n, keys = path[1] if len(path) > 1 else None, [key.strip() for key in path[2:] if isinstance(key, str)]
        if not isinstance(n, int) or n not in self._typed or (n, *map(fold, keys[:1])) in self._inherited:
            return self.faults.origin.problem(path, message)
        said = (f"in {self._typed[n]}", ".".join(keys), message)
        return Problem(": ".join(filter(None, said)), field=f"--{self.noun}")

    def _parsed(self, text: str, path: KeyPath) -> object:
        from schedcli.read.yaml_text import parse_yaml

        flag = f"--{self.noun}"
        try:
            if ":" in text:
                return parse_yaml(text if text.lstrip().startswith("{") else f"{{{text}}}", flag, ignore).data
        except InputError:
            pass
        example = f"{flag} '{_EXAMPLES[self.noun]}'"
        self.faults.add(path, f"write its keys as in a project file, and close every bracket: {example}")
        return {}


def read_limits(
    settings: Entry, typed: Sequence[TypedLimit], resources: tuple[str, ...], faults: Faults, on_note: OnNote
) -> tuple[Limit, ...]:
    listed = _List("limit", settings, faults)
    for n, given in enumerate(typed, len(listed.entries)):
        listed.add(given)
        if isinstance(given, Limit):
            listed.entries[n] = _keys_of(limit_of(given, resources, ("limits", n), faults))
    settled = _settled(listed.entries, ("min_spend", "max_spend", "min_total", "max_total"), settings, on_note)
    valid = valid_entries(LimitEntry, "limits", settled, faults)
    limits = tuple(limit_of(Limit(**entry), resources, ("limits", n), faults) for n, entry in enumerate(valid))
    faults.paths |= {path[:2] for path in faults.paths if path[:1] == ("limits",)}  # half a limit is not judged
    return limits


def given_funds(
    settings: Entry, typed: Sequence[TypedFund], faults: Faults, on_note: OnNote, *, anew: bool
) -> list[Entry]:
    """The funds as they are listed. `funds_over` makes them, once the number of periods is known.

    `anew` takes away the budgets that the file gives them, for a table to work out.
    """
    listed = _List("fund", settings, faults)
    listed.entries = [_keys_of(entry) for entry in listed.entries]
    if anew:
        listed.entries = [_without(each, "budget") if isinstance(each, Mapping) else each for each in listed.entries]
    for given in typed:
        if len(listed.entries) <= caps.MAX_FUNDS:
            listed.add(_keys_of(given))
            listed.amend_by_last()
    if len(listed.entries) > caps.MAX_FUNDS:
        faults.add(("funds", caps.MAX_FUNDS), f"this makes {caps.TOO_MANY_FUNDS}")
        faults.raise_any()
    entries = list(valid_entries(FundEntry, "funds", _settled(listed.entries, ("budget",), settings, on_note), faults))
    for entry in entries:
        if is_list(entry.get("budget")):
            entry["budget"] = several(entry["budget"])
    return entries


def periods_of(funds: Sequence[Entry]) -> list[Entry]:
    """Where nothing else gives the periods: one for each amount in the funds' lists."""
    counts = [len(fund["budget"]) for fund in funds if is_list(fund.get("budget"))]
    return [{}] * min(max([1, *counts]), caps.MAX_PERIODS)


def funds_over(periods: int, entries: Sequence[Entry], faults: Faults) -> tuple[Fund, ...]:
    for n, entry in enumerate(entries):
        if entry.get("budget") in (None, ()):
            faults.add(
                ("funds", n, "budget"), "is missing; give one amount for every period, or a list such as [40, 30]"
            )
    stand_in: Entry = {"budget": 0}
    funds = (Fund(**stand_in | entry) for entry in entries)
    return tuple(fund_of(fund, periods, ("funds", n), faults) for n, fund in enumerate(funds))


def _folded(entry: object) -> Entry:
    return {fold(str(key)): value for key, value in entry.items()} if isinstance(entry, Mapping) else {}


def _without(entry: Mapping[Any, Any], *keys: str) -> dict[Any, Any]:
    return {key: value for key, value in entry.items() if fold(str(key)) not in keys}


def _keys_of(entry: object) -> object:
    """A `Limit` or a `Fund` as a file would have it."""
    if not isinstance(entry, Limit | Fund):
        return entry
    given = {key: value for key, value in all_fields(entry).items() if not isinstance(value, dict) or value}
    return {key: str(value) if isinstance(value, Percent) else value for key, value in given.items()}


def _settled(entries: Sequence[object], amounts: Sequence[str], settings: Entry, on_note: OnNote) -> list[object]:
    settled, remarks = settle_numbers(list(map(_marked, entries)), amounts, settings.get("decimal"))
    for remark in remarks:
        on_note(remark)
    return settled


def _marked(entry: object) -> object:
    """Percentages are kept out of the amounts, whose format is decided for all of them together."""
    if not isinstance(entry, Mapping):
        return entry
    return {key: Numeral(value) if type(value) is str and "%" in value else value for key, value in entry.items()}
