"""The shape of a JSON value: one definition gives both its text and its JSON Schema, so the two cannot drift apart.

    PLACE = record(period=TEXT, share=SHARE.about("Of the whole activity."), late=FLAG.at(is_late))

A field of a record is read from the attribute of the same name, unless `at` says where else. Numbers are written
as exact decimals; the standard encoder would pass every `Fraction` through a float.
"""

import json
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import repeat
from json.encoder import encode_basestring as quote
from operator import attrgetter
from types import NoneType
from typing import Any, ClassVar, get_args, get_origin, get_type_hints

from schedcli.model.numbers import Number, to_text
from schedcli.views.text import HIDDEN

Schema = dict[str, Any]
Getter = Callable[[Any], Any]
Encoder = Callable[[Any], str]

_HIDDEN = re.compile(f"[{HIDDEN}]")
_NOT_ASCII = re.compile(r"[^\x00-\x7f]+")


@dataclass(frozen=True)
class Shape:
    schema: Schema
    encoder: Callable[[Sequence[str]], Encoder] = lambda resources: json.dumps
    """Given the project's resources, which name the parts of an amount."""
    get: Getter | None = None
    required: bool = True
    members: dict[str, "Shape"] = field(default_factory=dict)
    """Of a record, each with its `get`."""
    item: "Shape | None" = None
    """Of a list."""

    def about(self, description: str = "", **keywords: Any) -> "Shape":
        """With a description, and any other keywords of JSON Schema."""
        return replace(self, schema=self.schema | ({"description": description} if description else {}) | keywords)

    def at(self, source: str | Getter) -> "Shape":
        """Read from this attribute, which may be dotted, or by this function."""
        return replace(self, get=attrgetter(source) if isinstance(source, str) else source)

    def optional(self) -> "Shape":
        """Its key is left out while its value is None. The first key of a record cannot be optional."""
        return replace(self, required=False)

    def within(self, source: Getter) -> dict[str, "Shape"]:
        """This record's fields, for another record from whose value `source` gives this one's."""
        return {key: shape.at(partial(_through, source, shape.read)) for key, shape in self.members.items()}

    def or_null(self) -> "Shape":
        def encoder(resources: Sequence[str]) -> Encoder:
            encode = self.encoder(resources)
            return lambda value: "null" if value is None else encode(value)

        return replace(self.about(type=[self.schema["type"], "null"]), encoder=encoder, members={}, item=None)

    @property
    def read(self) -> Getter:
        return self.get or (lambda value: value)

    def text(self, answer: object, resources: Sequence[str] = ("",)) -> str:
        """A record as `--json` prints it: a line for each key, and for each item of a key's list."""
        pieces: list[str] = []
        for key, shape in self.members.items():
            value, start = shape.read(answer), ",\n  " if pieces else "{\n  "
            if shape.item and value:
                pieces += (f'{start}"{key}": [\n    ', ",\n    ".join(shape.item.texts(value, resources)), "\n  ]")
            elif shape.required or value is not None:
                pieces.append(f'{start}"{key}": {shape.encoder(resources)(value)}')
        text = "".join([*pieces, "\n}\n"])
        return text if text.isascii() and "\x7f" not in text else _HIDDEN.sub(_escape, text)

    def texts(self, values: Sequence[Any], resources: Sequence[str]) -> Iterable[str]:
        """Records are encoded a column at a time, as there may be a million of them."""
        if not self.members:
            return map(self.encoder(resources), values)
        columns: list[Iterable[str]] = []
        for key, shape in self.members.items():
            start, encode = f'{", " if columns else "{"}"{key}": ', shape.encoder(resources)
            column = map(shape.read, values)
            if shape.required:
                columns += (repeat(start), map(encode, column))
            else:
                columns.append(["" if value is None else start + encode(value) for value in column])
        return map("".join, zip(*columns, repeat("}")))


def record(**members: Shape) -> Shape:
    """An object. Its schema allows further keys, which a later release may add."""
    required = [key for key, shape in members.items() if shape.required]
    made: Shape = Shape(
        {"type": "object", "required": required, "properties": {key: shape.schema for key, shape in members.items()}},
        lambda resources: lambda value: "".join(made.texts([value], resources)),
        members={key: shape if shape.get else shape.at(key) for key, shape in members.items()},
    )
    return made


def list_of(item: Shape, description: str = "") -> Shape:
    made = Shape(
        {"type": "array", "items": item.schema},
        lambda resources: lambda values: f"[{', '.join(item.texts(values, resources))}]",
        item=item,
    )
    return made.about(description)


def one_of(*values: object) -> Shape:
    return Shape({"enum": list(values)})


def constant(value: object) -> Shape:
    return Shape({"const": value}).at(lambda _: value)


def typed(hint: Any) -> Shape:
    """From the type hints of a named tuple or a dataclass whose fields are the JSON's keys, in order."""
    if hint in _PLAIN:
        return _PLAIN[hint]
    kinds = [kind for kind in get_args(hint) if kind is not NoneType]
    if get_origin(hint) is tuple:
        return list_of(typed(kinds[0]))
    if NoneType in get_args(hint):
        return typed(kinds[0] if len(kinds) == 1 else kinds[0] | kinds[1]).or_null()
    hints = {key: kind for key, kind in get_type_hints(hint).items() if get_origin(kind) is not ClassVar}
    return record(**{key: typed(kind) for key, kind in hints.items()})


def ascii_only(text: str) -> str:
    """The same JSON, for a stream that is not UTF-8."""
    return _NOT_ASCII.sub(_escape, text)


def _escape(match: re.Match[str]) -> str:
    return json.dumps(match[0])[1:-1]


def _through(first: Getter, second: Getter, value: object) -> object:
    return second(first(value))


def _by_name(numbers: Mapping[str, Number]) -> str:
    return "{" + ", ".join(f"{quote(name)}: {to_text(number)}" for name, number in numbers.items()) + "}"


def _amounts(resources: Sequence[str]) -> Encoder:
    if not resources[0]:
        return lambda amounts: to_text(amounts[0])
    keys = [f"{quote(resource)}: " for resource in resources]
    return lambda amounts: "{" + ", ".join([key + to_text(n) for key, n in zip(keys, amounts, strict=True)]) + "}"


TEXT = Shape({"type": "string"}, lambda resources: quote)
NUMBER = Shape({"type": "number"}, lambda resources: to_text)
INTEGER, FLAG = Shape({"type": "integer"}), Shape({"type": "boolean"})
TEXTS, MAYBE_TEXT, MAYBE_NUMBER = list_of(TEXT), TEXT.or_null(), NUMBER.or_null()
SHARE = NUMBER.about(exclusiveMinimum=0, maximum=1)
AMOUNTS = Shape({"type": ["number", "object"], "additionalProperties": NUMBER.schema}, _amounts).about(
    "With named resources, a number for each."
)
NUMBERS_BY_NAME = Shape({"type": "object", "additionalProperties": NUMBER.schema}, lambda resources: _by_name)
FORMAT = constant(1)
"""The `format` of every JSON document. It rises only if a key changes its meaning."""
PROBLEMS = list_of(record(file=MAYBE_TEXT, line=INTEGER.or_null(), field=MAYBE_TEXT, message=TEXT))
ERRORS = record(format=FORMAT, errors=PROBLEMS.about(minItems=1).at(list))
"""Written from a list of what is wrong with the input."""
_PLAIN = {str: TEXT, Number: NUMBER, int: INTEGER, bool: FLAG, bool | str: Shape({"type": ["boolean", "string"]})}
