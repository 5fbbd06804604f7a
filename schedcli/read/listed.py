"""`limits` and `funds`: lists in the file, to which `--limit` and `--fund` add."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from schedcli.model import caps
from schedcli.model.building import fund_of, limit_of
from schedcli.model.errors import InputError, Problem
from schedcli.model.faults import Faults, KeyPath, Origin, quoted
from schedcli.model.project import Fund, Limit, Percent
from schedcli.model.values import Numeral, kind_of
from schedcli.read.faults import OnNote, ignore
from schedcli.read.schema import FundEntry, LimitEntry
from schedcli.read.validate import Entry, settle_numbers, valid_entries

TypedLimit = Limit | Mapping[str, Any] | str
"""A limit, its keys, or their text as on the command line: `each: ward, min_spend: 15%`."""
TypedFund = Fund | Mapping[str, Any] | str

_EXAMPLES = {"limit": "each: ward, min_spend: 15%", "fund": "id: grant, budget: 20"}


class _Sources(NamedTuple):
    """The origin of a list's entries: the first `listed` are the file's, and the others were typed."""

    noun: str
    file: Origin
    listed: int
    typed: Sequence[object]

    def problem(self, path: KeyPath, message: str) -> Problem:
        if len(path) < 2 or not isinstance(path[1], int) or path[1] < self.listed:
            return self.file.problem(path, message)
        given = self.typed[path[1] - self.listed]
        keys = [key.strip() for key in path[2:] if isinstance(key, str)]
        which = quoted(given) if isinstance(given, str) else f"{self.noun} {path[1] - self.listed + 1}"
        return Problem(": ".join(filter(None, (f"in {which}", ".".join(keys), message))), field=f"--{self.noun}")


def read_limits(
    settings: Entry, typed: Sequence[TypedLimit], resources: tuple[str, ...], faults: Faults, on_note: OnNote
) -> tuple[Limit, ...]:
    entries = _gathered("limit", settings, typed, faults)
    for n, entry in enumerate(entries):
        if isinstance(entry, Limit):
            entries[n] = _keys_of(limit_of(entry, resources, ("limits", n), faults))
    settled = _settled(entries, ("min_spend", "max_spend"), settings, on_note)
    valid = valid_entries(LimitEntry, "limits", settled, faults)
    limits = tuple(limit_of(Limit(**entry), resources, ("limits", n), faults) for n, entry in enumerate(valid))
    faults.paths |= {path[:2] for path in faults.paths if path[:1] == ("limits",)}  # half a limit is not judged
    return limits


def given_funds(settings: Entry, typed: Sequence[TypedFund], faults: Faults, on_note: OnNote) -> list[Entry]:
    """The funds as they are listed. `funds_over` makes them, once the number of periods is known."""
    entries = _gathered("fund", settings, typed, faults)
    if len(entries) > caps.MAX_FUNDS:
        faults.add(("funds",), f"there are {len(entries):,}, which is {caps.TOO_MANY_FUNDS}")
        faults.raise_any()
    entries = [_keys_of(entry) if isinstance(entry, Fund) else entry for entry in entries]
    return list(valid_entries(FundEntry, "funds", _settled(entries, ("budget",), settings, on_note), faults))


def funds_over(periods: int, entries: Sequence[Entry], faults: Faults) -> tuple[Fund, ...]:
    return tuple(fund_of(Fund(**entry), periods, ("funds", n), faults) for n, entry in enumerate(entries))


def _gathered(noun: str, settings: Entry, typed: Sequence[object], faults: Faults) -> list[object]:
    """The file's entries, and then the typed ones."""
    key = f"{noun}s"
    listed = settings.get(key, [])
    if not isinstance(listed, list | tuple):
        faults.add((key,), f"must be a list, such as [{{{_EXAMPLES[noun]}}}], not {kind_of(listed)}")
        listed = []
    faults.origins[key,] = _Sources(noun, faults.origin, len(listed), typed)
    entries = [*listed]
    for given in typed:
        entries.append(_parsed(noun, given, (key, len(entries)), faults) if isinstance(given, str) else given)
    return entries


def _parsed(noun: str, text: str, path: KeyPath, faults: Faults) -> object:
    from schedcli.read.yaml_text import parse_yaml

    try:
        if ":" in text:
            return parse_yaml(text if text.lstrip().startswith("{") else f"{{{text}}}", f"--{noun}", ignore).data
    except InputError:
        pass
    faults.add(path, f"write its keys as in a project file, and close every bracket: --{noun} '{_EXAMPLES[noun]}'")
    return {}


def _keys_of(entry: Limit | Fund) -> Entry:
    given = {key: value for key, value in entry._asdict().items() if not isinstance(value, dict) or value}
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
