"""A parsed YAML or JSON file that can say which line each of its values is on."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from schedcli.model.errors import Problem
from schedcli.model.faults import KeyPath, field_name
from schedcli.model.values import fold as fold


class RepeatedKey(str):
    """A key that its mapping already has. It equals nothing else, so both stay for validation to report.

    Pydantic looks at the text alone, so that gets a trailing space, which `fold` drops again.
    """

    __slots__ = ()
    __hash__ = object.__hash__

    def __new__(cls, key: str) -> "RepeatedKey":
        return super().__new__(cls, key + " ")

    def __eq__(self, other: object) -> bool:
        return self is other


@dataclass
class Parsed:
    """Plain data whose numbers are still text, exactly as typed."""

    data: Any
    file: str | None = None
    line_at: Callable[[Sequence[int]], int] | None = None
    """The line of a value, given its position in each mapping or list on the way down."""
    _keys: dict[int, dict[str, int]] = field(default_factory=dict)

    def problem(self, path: KeyPath, message: str) -> Problem:
        line = self.line_at(self._positions(path)) if self.line_at else None
        return Problem(message, self.file, line, field_name(path))

    def _positions(self, path: KeyPath) -> list[int]:
        """As far along `path` as the data goes: a missing key is placed at the mapping that lacks it."""
        node, positions = self.data, []
        for key in path:
            if isinstance(node, list) and isinstance(key, int) and key < len(node):
                positions.append(key)
                node = node[key]
            elif isinstance(node, dict) and isinstance(key, str):
                if id(node) not in self._keys:
                    folded = {fold(name): at for at, name in reversed(list(enumerate(node)))}
                    self._keys[id(node)] = {**folded, **{name: at for at, name in enumerate(node)}}
                position = self._keys[id(node)].get(key, self._keys[id(node)].get(fold(key)))
                if position is None:
                    break
                positions.append(position)
                node = node[key] if key in node else list(node.values())[position]
            else:
                break
        return positions
