"""What lets an entry gain fields, and still stand in for the named tuple that it was in releases 1.0 and 1.1."""

from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import MISSING, fields
from functools import cache, total_ordering
from itertools import repeat
from operator import attrgetter
from typing import Any, ClassVar, Self, TypeVar

Kind = TypeVar("Kind", bound="Record")


def all_fields(record: Any) -> dict[str, Any]:
    """Every field of a record or a named tuple, by name."""
    return {name: getattr(record, name) for name in (*record.__match_args__, *getattr(record, "_LATER", ()))}


def from_columns(kind: type[Kind], columns: Mapping[str, Iterable[Any]], count: int) -> list[Kind]:
    """`count` records, from a column for each field that is not to have its default.

    The slots are filled a column at a time, which takes a third of the time of making the records one by one.
    """
    records: list[Kind] = list(map(object.__new__, repeat(kind, count)))
    for name in kind.__match_args__:
        column = columns[name] if name in columns else repeat(defaults_of(kind)[name])
        deque(map(getattr(kind, name).__set__, records, column), maxlen=0)
    return records


_DEFAULTS: dict[type, dict[str, Any]] = {}


def defaults_of(kind: Any) -> dict[str, Any]:
    """The default of each field that has one, for a class of records or of named tuples."""
    if kind not in _DEFAULTS:
        if issubclass(kind, tuple):
            later = {name: getattr(kind, name) for name in getattr(kind, "_LATER", ())}
            _DEFAULTS[kind] = kind._field_defaults | later
        else:
            _DEFAULTS[kind] = {field.name: field.default for field in fields(kind) if field.default is not MISSING}
    return _DEFAULTS[kind]


class Extended:
    """The first base of a named tuple's subclass whose `_LATER` fields are attributes, and not items.

    It stays a true tuple of its old length. The later fields count in `==`, and `_replace` and `pickle` keep them.
    """

    _LATER: ClassVar[tuple[str, ...]]

    def _later(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self._LATER if getattr(self, name) is not None}

    def _replace(self, /, **changes: Any) -> Self:
        values = all_fields(self)
        if unknown := changes.keys() - values.keys():
            raise ValueError(f"Got unexpected field names: {list(unknown)!r}")
        return type(self)(**values | changes)

    def _asdict(self) -> dict[str, Any]:
        return {name: value for name, value in all_fields(self).items() if name not in self._LATER} | self._later()

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"cannot set {name!r}; use _replace")

    def __eq__(self, other: object) -> bool:
        later = other._later() if isinstance(other, Extended) else {}
        return super().__eq__(other) is True and self._later() == later

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return super().__hash__()

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={value!r}' for name, value in self._asdict().items())})"


class _ItemNames:
    """`_fields`: on the class, the items of release 1.0; on a record, the items that it unpacks into."""

    def __get__(self, record: "Record | None", kind: "type[Record]") -> tuple[str, ...]:
        names, defaults = kind.__match_args__, defaults_of(kind)
        short, long = kind._LENGTHS
        if record is not None and any(_differs(getattr(record, name), defaults[name]) for name in names[short:long]):
            return names[:long]
        return names[:short]


class _ItemDefaults:
    """`_field_defaults`."""

    def __get__(self, record: "Record | None", kind: "type[Record]") -> dict[str, Any]:
        defaults = defaults_of(kind)
        return {name: defaults[name] for name in kind.__match_args__[: kind._LENGTHS[1]] if name in defaults}


def _differs(value: object, default: object) -> bool:
    """A NumPy array, which a program may give for a range, has no plain answer to `!=`."""
    return value is not default and (hasattr(value, "ndim") or value != default)


@Sequence.register
@total_ordering
class Record:
    """A base for `@dataclass(frozen=True, slots=True, eq=False, repr=False)`.

    A record unpacks into the fields that release 1.0 had or, if any that 1.1 added is set, into those of 1.1. Later
    fields are never items, so adding one changes nothing for a program that unpacks. They do count in `==`, and
    `_replace`, `copy` and `pickle` keep them.

    There is no `__iter__`, on purpose. Python iterates by `__getitem__`, while pandas takes whatever has `__iter__`
    for a row without names, and not for a dataclass.
    """

    __slots__ = ()
    __match_args__: ClassVar[tuple[str, ...]]
    """The names of all the fields, which `dataclass` fills in."""
    _LENGTHS: ClassVar[tuple[int, int]]
    """How many items it had in release 1.0, and at most in 1.1."""
    _fields = _ItemNames()
    _field_defaults = _ItemDefaults()

    def __new__(cls, *values: Any, **named: Any) -> Self:
        record = object.__new__(cls)
        if len(values) == cls._LENGTHS[0] and not named:  # a pickle of the named tuple calls only `__new__`
            cls.__init__(record, *values)
        return record

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return type(self), self._values()

    @classmethod
    def _make(cls, values: Iterable[Any]) -> Self:
        items = values._values() if isinstance(values, cls) else tuple(values)
        if len(items) not in (*cls._LENGTHS, len(cls.__match_args__)):
            raise TypeError(f"Expected {cls._LENGTHS[0]} or {cls._LENGTHS[1]} arguments, got {len(items)}")
        return cls(*items)

    def _replace(self, /, **changes: Any) -> Self:
        values = list(map(changes.pop, self.__match_args__, self._values()))
        if changes:
            raise ValueError(f"Got unexpected field names: {list(changes)!r}")
        return type(self)(*values)

    def _asdict(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self._fields}

    def _values(self) -> tuple[Any, ...]:
        """Of all the fields."""
        values: tuple[Any, ...] = _getter(self.__match_args__)(self)
        return values

    def _items(self) -> tuple[Any, ...]:
        """The tuple that it stands in for."""
        return self._values()[: len(self._fields)]

    def _later(self) -> dict[str, Any]:
        """The fields that are set but are not items."""
        defaults, names = defaults_of(type(self)), self.__match_args__[self._LENGTHS[1] :]
        return {name: getattr(self, name) for name in names if _differs(getattr(self, name), defaults[name])}

    def __len__(self) -> int:
        return len(self._fields)

    def __getitem__(self, index: int | slice) -> Any:
        if isinstance(index, int) and 0 <= index < self._LENGTHS[0]:
            return getattr(self, self.__match_args__[index])
        return self._items()[index]

    def count(self, value: object) -> int:
        return self._items().count(value)

    def index(self, value: object, *span: int) -> int:
        return self._items().index(value, *span)

    def __add__(self, other: "tuple[Any, ...] | Record") -> tuple[Any, ...]:
        return self._items() + (other._items() if isinstance(other, Record) else other)

    def __radd__(self, other: tuple[Any, ...]) -> tuple[Any, ...]:
        return other + self._items()

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Record):
            return self._values() == other._values()
        if isinstance(other, tuple):
            return self._items() == other and not self._later()
        return NotImplemented

    def __lt__(self, other: "tuple[Any, ...] | Record") -> bool:
        return self._items() < (other._items() if isinstance(other, Record) else other)

    def __hash__(self) -> int:
        return hash(self._items())

    def __repr__(self) -> str:
        shown = self._asdict() | self._later()
        return f"{type(self).__name__}({', '.join(f'{name}={value!r}' for name, value in shown.items())})"


@cache
def _getter(names: tuple[str, ...]) -> "attrgetter[Any]":
    return attrgetter(*names)
