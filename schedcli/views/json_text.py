"""JSON with exact decimals. The standard encoder would pass every `Fraction` through a float."""

import json
import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from json.encoder import encode_basestring as quote

from schedcli.model.errors import Problem
from schedcli.model.numbers import to_text
from schedcli.views.text import HIDDEN

__all__ = ["FORMAT", "Encoded", "ascii_only", "dumps", "errors_data", "quote"]

FORMAT = 1
"""The `format` of every JSON document. It rises only if a key changes its meaning."""

_HIDDEN = re.compile(f"[{HIDDEN}]")
_NOT_ASCII = re.compile(r"[^\x00-\x7f]+")


class Encoded(list[str]):
    """A list whose items are JSON already: the fast way to give a million rows."""


def dumps(data: object, *, one_line: bool = False) -> str:
    """JSON text with no final line break: a line for each top key and for each item of its list, or one line."""
    if one_line or not isinstance(data, Mapping):
        text = _inline(data)
    else:
        text = "{\n" + ",\n".join([f"  {quote(key)}: {_block(value)}" for key, value in data.items()]) + "\n}"
    return text if text.isascii() and "\x7f" not in text else _HIDDEN.sub(_escape, text)


def ascii_only(text: str) -> str:
    """The same JSON, for a stream that is not UTF-8."""
    return _NOT_ASCII.sub(_escape, text)


def errors_data(problems: Iterable[Problem]) -> dict[str, object]:
    errors = [{"file": p.file, "line": p.line, "field": p.field, "message": p.message} for p in problems]
    return {"format": FORMAT, "errors": errors}


def _escape(match: re.Match[str]) -> str:
    return json.dumps(match[0])[1:-1]


def _block(value: object) -> str:
    if isinstance(value, list | tuple) and value:
        return "[\n    " + ",\n    ".join(_items(value)) + "\n  ]"
    return _inline(value)


def _items(values: Iterable[object]) -> Iterable[str]:
    return values if isinstance(values, Encoded) else map(_inline, values)


def _inline(value: object) -> str:
    if isinstance(value, str):
        return quote(value)
    if type(value) is int or type(value) is Fraction:
        return to_text(value)
    if isinstance(value, list | tuple):
        return f"[{', '.join(_items(value))}]"
    if isinstance(value, Mapping):
        return "{" + ", ".join([f"{quote(key)}: {_inline(item)}" for key, item in value.items()]) + "}"
    return json.dumps(value, allow_nan=False)
