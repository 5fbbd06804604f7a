"""Which column holds which key."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import lru_cache

from schedcli.read.faults import listed, quoted, suggestion
from schedcli.read.tables.grid import FOUND
from schedcli.read.words import LOOSE_SYNONYMS, SYNONYMS

_UNIT = re.compile(r"[(\[].*|,.*", re.DOTALL)
_NOT_AN_AMOUNT = re.compile(
    r"\b(?:cent(?:re|er)|code|id|type|category|class|ratio|per|rank|date|name|owner|notes?|comments?|description|share"
    r"|центр|код|вид|тип|статья|категория|источник|описание|доля|на единицу)\b"
)
_NOT_A_COST = {"saving", "savings", "saved", "avoided", "reduction", "экономия", "снижение"}
_SURE, _LOOSE, _PARTLY = 3, 2, 1


@lru_cache(maxsize=4096)
def plain(header: str) -> str:
    """A header's words, in lower case and with single spaces."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFC", header[:200]))
    return " ".join(re.findall(r"[^\W_]+|[№#]", text.casefold().replace("ё", "е")))


def column_name(header: Sequence[str], column: int) -> str:
    """The header's text, or else the column's letters."""
    if column < len(header) and header[column].strip():
        return " ".join(header[column].split())[:80]
    letters, column = "", column + 1
    while column:
        column, digit = divmod(column - 1, 26)
        letters = chr(ord("A") + digit) + letters
    return f"column {letters}"


def _likeness(key: str, header: str) -> int:
    """How surely `header` means `key`. A unit, as in `Cost (USD)` or `Затраты, руб.`, makes no difference."""
    whole, stem = plain(header), plain(_UNIT.sub("", header[:200]))
    if whole in SYNONYMS[key] or stem in SYNONYMS[key]:
        return _SURE
    if key not in ("effect", "cost"):
        return _LOOSE if whole in LOOSE_SYNONYMS.get(key, ()) else 0
    words = set(whole.split())
    if key == "cost" and words & _NOT_A_COST:
        return 0
    if _NOT_AN_AMOUNT.search(whole) or (words & SYNONYMS["effect"] and words & SYNONYMS["cost"]):
        return 0
    if stem in LOOSE_SYNONYMS[key] or words & SYNONYMS[key]:
        return _LOOSE
    other = SYNONYMS["cost" if key == "effect" else "effect"]
    return _PARTLY if words & LOOSE_SYNONYMS[key] and not words & other else 0


class Layout:
    """The columns of one header row. Keys are an activity's, with `cost.NAME` for the cost in a named resource."""

    def __init__(self, header: Sequence[str], chosen: Mapping[str, str], resources: Sequence[str]) -> None:
        self.header = header
        self.columns: dict[str, int] = {}
        self.faults: dict[str, str] = {}
        self.doubts: set[str] = set()
        """The keys that several columns could hold."""
        self.guesses: list[str] = []
        self.free = {j: text for j, text in enumerate(header[:16384]) if text.strip()}
        """The columns that no key has taken."""
        self.costs = [f"cost.{name}" if name else "cost" for name in resources] or ["cost"]
        self.merit = 0
        settled = {self._take_named(key, name) for key, name in chosen.items()}
        for key in self.costs:
            if key not in settled and key != "cost":
                self._take_resource(key)
        for key in SYNONYMS:
            wanted = self._plain_cost() if key == "cost" else key
            if wanted and wanted not in settled and wanted not in self.faults:
                self._take_alike(key, wanted)
        for key in ("effect", *self.costs) if resources else ("effect",):
            if key not in self.columns:
                what = key.replace("cost.", "cost in ")
                self.faults.setdefault(key, f"no column holds the {what}; {self._choose(key)}")
        if all(key in self.columns or key in self.doubts for key in ("effect", *self.costs)):
            self.merit += FOUND

    def _choose(self, key: str) -> str:
        headers = [" ".join(text.split()) for text in self.header if text.strip()]
        return f"name it with --column {key}=HEADER (the headers are {listed(headers, 25)})"

    def _take(self, key: str, column: int, merit: int) -> None:
        self.columns[key] = column
        self.free.pop(column, None)
        self.merit += merit

    def _take_named(self, given: str, name: str) -> str:
        """Use the column that the user named for a key, and return the key in its proper spelling."""
        costs = {plain(key): key for key in self.costs} | ({"cost": self.costs[0]} if len(self.costs) == 1 else {})
        key = costs.get(plain(given), "") if given.startswith("cost") else given
        if not key:
            named = listed(self.costs) if self.costs != ["cost"] else "'cost', since they name no resources"
            self.faults[given] = f"no budget has this resource; with these budgets the keys of costs are {named}"
        elif name:
            found = (
                [j for j, text in enumerate(self.header) if text.strip() == name.strip()]
                or [j for j, text in enumerate(self.header) if text.casefold().split() == name.casefold().split()]
                or [j for j, text in enumerate(self.header) if plain(text) == plain(name) != ""]
            )
            if len(found) == 1:
                self._take(key, found[0], _SURE + 1)
            elif found:
                self._take_one(key, found, _SURE)
            else:
                advice = suggestion(name, list(self.free.values()), self._choose(key))
                self.faults[key] = f"no column is headed {quoted(name)}; {advice}"
        return key

    def _take_resource(self, key: str) -> None:
        """For crew: `cost.crew`, `cost: crew`, `Cost (crew)`, `crew cost`, or just `crew`."""
        name = plain(key.removeprefix("cost."))
        full = {f"{a} {b}" for word in SYNONYMS["cost"] for a, b in ((word, name), (name, word))}
        found = [j for j, text in self.free.items() if plain(text) in full]
        found = found or [j for j, text in self.free.items() if name in (plain(text), plain(_UNIT.sub("", text)))]
        self._take_one(key, found, _SURE)

    def _plain_cost(self) -> str | None:
        """The key that a column called just `cost` would fill: the one resource that has no column of its own."""
        left = [key for key in self.costs if key not in self.columns]
        return left[0] if len(left) == 1 else None

    def _take_alike(self, key: str, wanted: str) -> None:
        likeness = {j: _likeness(key, text) for j, text in self.free.items()}
        best = max(likeness.values(), default=0)
        found = [j for j, alike in likeness.items() if alike == best > 0]
        if key == "id" and best < _SURE and {"activity", "name"} <= set(map(plain, self.free.values())):
            found, best = [j for j, text in self.free.items() if plain(text) == "activity"], _SURE
        if key in ("effect", "cost") and len(found) == 1 and plain(self.header[found[0]]) != key:
            found += [j for j, text in self.free.items() if 0 < likeness[j] < best and key in plain(text).split()]
        if key in ("id", "name") and len(found) > 1:
            found = [j for j in found if plain(self.header[j]) == key] or found
            if key == "name":
                found = found[:1]
        self._take_one(wanted, found, best)
        if len(found) == 1 and plain(self.header[found[0]]) != plain(wanted):
            self.guesses.append(f"{wanted} from {quoted(column_name(self.header, found[0]))}")

    def _take_one(self, key: str, found: list[int], merit: int) -> None:
        if len(found) == 1:
            self._take(key, found[0], merit)
        elif found:
            names = [column_name(self.header, j) for j in found]
            fix = f"choose one with --column {key}=HEADER"
            if len(set(names)) < len(names):
                fix = f"give them different headers, and {fix}"
            self.faults[key] = f"the columns {listed(names)} could each be the {key}; {fix}"
            self.doubts.add(key)
            self.merit += merit
