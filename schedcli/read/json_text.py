"""JSON text to a `Parsed`. Lines cost nothing until a fault asks for one."""

import json
import re
from collections.abc import Sequence
from typing import Any

from schedcli.model import caps
from schedcli.model.values import Numeral
from schedcli.read import limits
from schedcli.read.document import Parsed, RepeatedKey
from schedcli.read.faults import refusal

_BETWEEN = re.compile(r"[ \t\r\n,:]*")
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{},'))
_AS_LISTS = bytes.maketrans(b"{}", b"[]")
_BLOCK = 1 << 20


class NotJson(Exception):
    """The text breaks JSON's syntax. It may still be YAML."""

    def __init__(self, error: json.JSONDecodeError) -> None:
        self.line = error.lineno
        self.message = (
            f"not valid JSON at column {error.colno}: {error.msg.removesuffix(' at').lower()}; "
            "look for a missing or extra comma, quote or bracket (JSON has no comments)"
        )


def parse_json(text: str, file: str, longest: int = caps.MAX_ACTIVITIES) -> Parsed:
    """`longest` is the most entries that a list under a top-level key may have."""
    _check_shape(text, file, longest)
    try:
        data = json.loads(
            text, parse_float=Numeral, parse_int=Numeral, parse_constant=Numeral, object_pairs_hook=_mapping
        )
    except json.JSONDecodeError as error:
        raise NotJson(error) from None
    return Parsed(data, file, _Lines(text).line_at)


def _mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping = dict(pairs)
    if len(mapping) < len(pairs):
        mapping = {}
        for key, value in pairs:
            mapping[RepeatedKey(key) if key in mapping else key] = value
    return mapping


def _check_shape(text: str, file: str, longest: int) -> None:
    """Hold the limits on the brackets and commas alone, before the parser takes memory for what they hold."""
    marks = text.encode().replace(b"\\\\", b"").replace(b'\\"', b"").translate(None, _NOT_STRUCTURE)
    marks = marks.replace(b'""', b"")
    if len(marks) < longest and _is_shallow(marks):
        return
    import numpy as np

    steps = np.zeros(256, np.int32)
    steps[list(b"[{")], steps[list(b"]}")] = 1, -1
    quotes = level = values = entries = 0
    for start in range(0, len(marks), _BLOCK):
        block = np.frombuffer(marks[start : start + _BLOCK], np.uint8)
        is_quote = block == ord('"')
        quotes_so_far = quotes + np.cumsum(is_quote)
        quotes = int(quotes_so_far[-1])
        block = block[~is_quote & (quotes_so_far % 2 == 0)]
        if not len(block):
            continue
        step = steps[block]
        depth = level + np.cumsum(step)
        level = int(depth[-1])
        commas = entries + np.cumsum((step == 0) & (depth == 2))
        in_this_list = commas - np.maximum.accumulate(np.where(depth < 2, commas, 0))
        entries = int(in_this_list[-1])
        values += int(np.count_nonzero(step >= 0))
        if depth.max() > limits.MAX_DEPTH:
            raise refusal(limits.TOO_DEEP, file)
        if in_this_list.max() >= longest:
            raise refusal(f"a list holds {caps.TOO_MANY_ACTIVITIES}", file)
        if values > limits.MAX_VALUES:
            raise refusal(limits.TOO_MANY_VALUES, file)


def _is_shallow(marks: bytes) -> bool:
    """A quick proof for the usual file: each pass takes off the innermost level, and nothing may be left."""
    left = b"".join(marks.split(b'"')[::2]).translate(_AS_LISTS, b",")
    for _ in range(limits.MAX_DEPTH):
        left = left.replace(b"[]", b"")
    return not left


class _Lines:
    """Finds a value in valid JSON by stepping over its elder siblings, each container at most once."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.newline = "\n" if "\n" in text else "\r"
        self.decoder = json.JSONDecoder(parse_int=str, parse_float=str)
        self.children: dict[int, list[int]] = {}
        """For the container at an offset, the offsets of the keys and values found in it so far."""
        self.last = (0, 1)

    def line_at(self, positions: Sequence[int]) -> int:
        node = shown = self._skip(0)
        for position in positions:
            if self.text[node] == "{":
                shown, node = self._child(node, 2 * position), self._child(node, 2 * position + 1)
            else:
                shown = node = self._child(node, position)
        offset, line = self.last
        line += self.text.count(self.newline, offset, shown) - self.text.count(self.newline, shown, offset)
        self.last = (shown, line)
        return line

    def _child(self, container: int, position: int) -> int:
        found = self.children.setdefault(container, [self._skip(container + 1)])
        while len(found) <= position:
            found.append(self._skip(self.decoder.raw_decode(self.text, found[-1])[1]))
        return found[position]

    def _skip(self, offset: int) -> int:
        match = _BETWEEN.match(self.text, offset)
        return match.end() if match else offset
