"""Named tuples that gain fields without breaking the programs that unpack them."""

from collections import namedtuple
from collections.abc import Callable, Iterable
from functools import wraps
from typing import Any, TypeVar

Kind = TypeVar("Kind", bound=type)


def grows_from(field: str) -> Callable[[Kind], Kind]:
    """The fields from this one on are items of the tuple only if one of them is set. They are always attributes.

    So a value that an older version could hold keeps its length and its `_asdict()`, and a copy that is made from the
    items of any value loses nothing.
    """

    def decorate(whole: Any) -> Any:
        names, new = whole._fields, tuple.__new__
        count = names.index(field)
        later, stated = set(names[count:]), tuple(whole._field_defaults.values())
        unset = stated[-len(later) :]
        older: Any = namedtuple(whole.__name__, names[:count], defaults=stated[: -len(later)]).__new__

        def _make(cls: type, values: Iterable[Any]) -> Any:
            if len(row := tuple(values)) == count:
                return new(short if cls is long else cls, row)
            if len(row) != len(names):
                raise TypeError(f"Expected {count} or {len(names)} arguments, got {len(row)}")
            try:
                return _make(cls, row[:count]) if row[count:] == unset else new(long, row)
            except ValueError:  # an array is neither equal nor unequal
                return new(long, row)

        @wraps(whole.__new__)
        def __new__(cls: type, *arguments: Any, **keywords: Any) -> Any:
            if len(arguments) <= count and (not keywords or later.isdisjoint(keywords)):
                return older(cls, *arguments, **keywords)
            return _make(cls, whole.__new__(whole, *arguments, **keywords))

        def _replace(self: Any, /, **changes: Any) -> Any:
            row = _make(type(self), map(changes.pop, names, self if len(self) > count else self + unset))
            if changes:
                raise ValueError(f"Got unexpected field names: {list(changes)!r}")
            return row

        shared = {"__slots__": (), "__doc__": whole.__doc__, "__module__": whole.__module__}
        methods = {
            "__new__": __new__,
            "_make": classmethod(_make),
            "_replace": _replace,
            "__replace__": _replace,
            "__repr__": lambda self: f"{whole.__name__}({', '.join(f'{k}={v!r}' for k, v in self._asdict().items())})",
            "__annotations__": whole.__annotations__,
        }
        defaults = dict(zip(names[count:], unset, strict=True))
        short = type(whole.__name__, (whole,), shared | methods | defaults | {"_fields": names[:count]})
        items = {name: vars(whole)[name] for name in names[count:]}
        copied = {"__reduce__": lambda self: (short, tuple(self))}  # pickle cannot find this class by its name
        long = type(whole.__name__, (short,), shared | items | copied | {"_fields": names})
        return short

    return decorate


def all_fields(row: Any) -> dict[str, Any]:
    """`_asdict()`, with the later fields even if they are not set."""
    return {name: getattr(row, name) for name in row.__match_args__}
