"""`limits`, from the file and from `--limit`."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from schedcli.model.building import limit_of
from schedcli.model.errors import InputError, Problem
from schedcli.model.faults import Faults, KeyPath, Origin, quoted
from schedcli.model.project import Limit, Percent
from schedcli.model.values import Numeral, kind_of
from schedcli.read.faults import OnNote, ignore
from schedcli.read.schema import LimitEntry
from schedcli.read.validate import Entry, settle_numbers, valid_entries

TypedLimit = Limit | Mapping[str, Any] | str
"""A limit, its keys, or their text as on the command line: `each: ward, min_spend: 15%`."""

_EXAMPLE = "each: ward, min_spend: 15%"


class _Sources(NamedTuple):
    """The origin of the limits: the first `listed` are the file's, and the others were typed."""

    file: Origin
    listed: int
    typed: Sequence[TypedLimit]

    def problem(self, path: KeyPath, message: str) -> Problem:
        if len(path) < 2 or not isinstance(path[1], int) or path[1] < self.listed:
            return self.file.problem(path, message)
        given = self.typed[path[1] - self.listed]
        keys = [key.strip() for key in path[2:] if isinstance(key, str)]
        which = quoted(given) if isinstance(given, str) else f"limit {path[1] - self.listed + 1}"
        return Problem(": ".join(filter(None, (f"in {which}", ".".join(keys), message))), field="--limit")


def read_limits(
    settings: Entry, typed: Sequence[TypedLimit], resources: tuple[str, ...], faults: Faults, on_note: OnNote
) -> tuple[Limit, ...]:
    listed = settings.get("limits", [])
    if not isinstance(listed, list | tuple):
        faults.add(("limits",), f"must be a list, such as [{{{_EXAMPLE}}}], not {kind_of(listed)}")
        listed = []
    faults.origins["limits",] = _Sources(faults.origin, len(listed), typed)
    entries = [*listed]
    for given in typed:
        if isinstance(given, Limit):
            made = limit_of(given, resources, ("limits", len(entries)), faults)
            given = {key: str(v) if isinstance(v, Percent) else v for key, v in made._asdict().items() if v != {}}
        entries.append(_parsed(given, ("limits", len(entries)), faults) if isinstance(given, str) else given)
    settled, remarks = settle_numbers(list(map(_marked, entries)), ("min_spend", "max_spend"), settings.get("decimal"))
    for remark in remarks:
        on_note(remark)
    valid = valid_entries(LimitEntry, "limits", settled, faults)
    limits = tuple(limit_of(Limit(**entry), resources, ("limits", n), faults) for n, entry in enumerate(valid))
    faults.paths |= {path[:2] for path in faults.paths if path[:1] == ("limits",)}  # half a limit is not judged
    return limits


def _parsed(text: str, path: KeyPath, faults: Faults) -> object:
    from schedcli.read.yaml_text import parse_yaml

    try:
        if ":" in text:
            return parse_yaml(text if text.lstrip().startswith("{") else f"{{{text}}}", "--limit", ignore).data
    except InputError:
        pass
    faults.add(path, f"write its keys as in a project file, and close every bracket: --limit '{_EXAMPLE}'")
    return {}


def _marked(entry: object) -> object:
    """Percentages are kept out of the amounts, whose format is decided for all of them together."""
    if not isinstance(entry, Mapping):
        return entry
    return {key: Numeral(value) if type(value) is str and "%" in value else value for key, value in entry.items()}
