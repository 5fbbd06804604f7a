"""YAML text to a `Parsed`, built from the parser's events.

PyYAML's own constructor would turn `no` into False and `060` into 48, keep the last of two keys, and recurse without
limit. Here every scalar stays the text that was typed, and the key that it is under decides what it means.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import yaml

from schedcli.model import caps
from schedcli.model.faults import quoted
from schedcli.model.values import fold
from schedcli.read import limits
from schedcli.read.document import Parsed, RepeatedKey
from schedcli.read.faults import OnNote, refusal

_Parser = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NULLS = frozenset(("", "~", "null", "Null", "NULL"))
_FLAGS = ("required", "divisible", "requireall", "carryover", "split", "income")
_CUT_BY_COMMENT = re.compile(r"^[ -]*+(?:id|name): ++([^\s\"'#][^#\n]*?(?<! ) #\d\S*)", re.MULTILINE | re.IGNORECASE)
_NO_BREAK_SPACE = re.compile(r"^[ -]*+(?:\w++:)?\xa0", re.MULTILINE)
_TAGS = {"!", *(f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "null", "seq", "map"))}
_BLOCK_OF_ACTIVITIES = re.compile(r"^activities:[ \r]*(\n *-)[ \r\n]", re.MULTILINE | re.IGNORECASE)


class _Anchored(NamedTuple):
    """A value that aliases may repeat, with what each repeat adds to the expanded document."""

    value: Any
    size: int
    values: int
    height: int


@dataclass(slots=True)
class _Open:
    """A list or a mapping that is being read. A mapping's items are its keys and values in turn."""

    is_mapping: bool
    anchor: str | None = None
    size_before: int = 0
    count_before: int = 0
    is_flow: bool = False
    height: int = 0
    items: list[Any] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)


def parse_yaml(text: str, file: str, on_note: OnNote) -> Parsed:
    _check_length(text, file)
    if " #" in text and (cut := _CUT_BY_COMMENT.search(text)):
        line = text.count("\n", 0, cut.start()) + 1
        on_note(f"{file}:{line}: in {quoted(cut[1])} the # starts a comment; put the text in quotes to keep it all")
    builder = _Builder(file)
    try:
        builder.read(_Parser(text))
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        if "nesting" in (error.problem or ""):  # libyaml looks ahead, and may meet its own limit first
            raise refusal(limits.TOO_DEEP, file, mark.line + 1 if mark else None) from None
        begun = f" ({error.context} from line {error.context_mark.line + 1})" if error.context_mark else ""
        advice = "indent with spaces, close every bracket, and quote text that holds : # , or starts with a symbol"
        if pasted := _NO_BREAK_SPACE.search(text):
            line = text.count("\n", 0, pasted.start()) + 1
            advice = f"line {line} has a no-break space, as text from a web page does; type ordinary spaces"
        message = f"not valid YAML: {error.problem}{begun}; {advice}"
        raise refusal(message, file, mark.line + 1 if mark else None) from None
    except (yaml.YAMLError, UnicodeError):
        control = yaml.reader.Reader.NON_PRINTABLE.search(text)
        at = text.count("\n", 0, control.start()) + 1 if control else None
        raise refusal("not valid YAML: it holds a character that is not text; remove it", file, at) from None
    return Parsed(builder.root.items[0] if builder.root.items else None, file, builder.line_at)


def _check_length(text: str, file: str) -> None:
    """Count the dashes of a long list of activities, which is a hundred times quicker than parsing it."""
    if len(text) > 2 * caps.MAX_ACTIVITIES and (block := _BLOCK_OF_ACTIVITIES.search(text)):
        next_key = re.compile(r"\n[^\s#-]").search(text, block.end())
        if text.count(block[1], block.start(), next_key.start() if next_key else None) > caps.MAX_ACTIVITIES:
            raise refusal(caps.TOO_MANY_ACTIVITIES, file, field="activities")


class _Builder:
    def __init__(self, file: str) -> None:
        self.file = file
        self.root = _Open(is_mapping=False)
        self.stack = [self.root]
        self.anchors: dict[str, _Anchored] = {}
        self.lines: dict[int, tuple[Any, list[int]]] = {}
        """By a container's id: the container, kept so that its id stays its own, and the line of each entry."""
        self.size = self.count = 0
        """Characters and values so far, with aliases expanded."""

    def read(self, parser: Any) -> None:
        top = self.root
        while (event := parser.get_event()) is not None:
            kind, line = type(event), event.start_mark.line + 1
            if kind is yaml.ScalarEvent:
                value = event.value
                self.size += len(value) + 2
                self.count += 1
                if event.tag is not None:
                    self._check_tag(event.tag, line)
                if event.anchor is not None:
                    self.anchors[event.anchor] = _Anchored(value, len(value) + 2, 1, 0)
                if value in _NULLS and not event.style and _is_null(value, self.stack):
                    value = None
                top.items.append(value)
                top.lines.append(line)
            elif kind is yaml.MappingStartEvent or kind is yaml.SequenceStartEvent:
                if event.tag is not None:
                    self._check_tag(event.tag, line)
                top.lines.append(line)
                top = _Open(kind is yaml.MappingStartEvent, event.anchor, self.size, self.count, bool(event.flow_style))
                self.stack.append(top)
                self._grow(2, 1, 0, line)
            elif kind is yaml.MappingEndEvent or kind is yaml.SequenceEndEvent:
                self._close()
                top = self.stack[-1]
            elif kind is yaml.AliasEvent:
                self._repeat(event.anchor, line)
            elif kind is yaml.DocumentStartEvent and self.root.items:
                first = parser.get_event()
                if getattr(first, "value", None) != "":
                    raise refusal("a second YAML document starts here; keep one project in a file", self.file, line)
            if len(top.items) > caps.MAX_ACTIVITIES:
                raise refusal(f"a list holds {caps.TOO_MANY_ACTIVITIES}", self.file, line)

    def line_at(self, positions: Sequence[int]) -> int:
        if not self.root.items:
            return 1
        node, line = self.root.items[0], self.root.lines[0]
        for position in positions:
            line = self.lines[id(node)][1][position]
            node = node[position] if isinstance(node, list) else list(node.values())[position]
        return line

    def _check_tag(self, tag: str, line: int) -> None:
        if tag not in _TAGS:
            raise refusal(f"the YAML tag {quoted(tag)} is not read; remove it, or quote the text", self.file, line)

    def _grow(self, size: int, count: int, height: int, line: int) -> None:
        self.size += size
        self.count += count
        if len(self.stack) - 1 + height > limits.MAX_DEPTH:
            raise refusal(limits.TOO_DEEP, self.file, line)
        if self.size > limits.MAX_BYTES or self.count > limits.MAX_VALUES:
            fault = f"{limits.TOO_BIG}, or has {limits.TOO_MANY_VALUES}"
            raise refusal(f"with any aliases expanded, this is {fault}", self.file, line)

    def _repeat(self, anchor: str, line: int) -> None:
        if anchor not in self.anchors or any(parent.anchor == anchor for parent in self.stack):
            message = f"the alias {quoted('*' + anchor)} names no finished anchor; quote text that starts with *"
            raise refusal(message, self.file, line)
        value, size, count, height = self.anchors[anchor]
        self._grow(size, count, height, line)
        top = self.stack[-1]
        top.items.append(value)
        top.lines.append(line)
        top.height = max(top.height, height)

    def _close(self) -> None:
        done = self.stack.pop()
        value, lines = self._mapping(done) if done.is_mapping else (done.items, done.lines)
        self.lines[id(value)] = (value, lines)
        if done.anchor is not None:
            size, count = self.size - done.size_before, self.count - done.count_before
            self.anchors[done.anchor] = _Anchored(value, size, count, done.height + 1)
        parent = self.stack[-1]
        parent.items.append(value)
        parent.height = max(parent.height, done.height + 1)

    def _mapping(self, done: _Open) -> tuple[dict[str, Any], list[int]]:
        mapping: dict[str, Any] = {}
        lines, merged = [], []
        for key, value, line in zip(done.items[::2], done.items[1::2], done.lines[::2], strict=True):
            if not isinstance(key, str):
                raise refusal("a key must be plain text; look for a doubled bracket", self.file, line)
            if key == "<<":
                others = value if isinstance(value, list) else [value]
                merged += [(other, line) for other in others]
            else:
                mapping[RepeatedKey(key) if key in mapping else key] = value
                lines.append(line)
        for other, line in merged:
            if not isinstance(other, dict):
                raise refusal("`<<` merges mappings only; give it the alias of one", self.file, line)
            for key, value in other.items():
                if key not in mapping:
                    mapping[key] = value
                    lines.append(line)
        return mapping, lines


def _is_null(word: str, stack: list[_Open]) -> bool:
    """`null` and `~` mean nothing as a key's value or among effects, but an id, alone or in a list, stays as typed.

    Whoever writes `{id: a, required}` does not mean no, so that is left to be refused.
    """
    parent = stack[-1]
    if not parent.is_mapping:
        return not word or (len(stack) > 1 and _last_key(stack[-2]) == "effect")
    if len(parent.items) % 2 == 0:
        return False
    key = _last_key(parent)
    return key != "id" if word else not (parent.is_flow and key in _FLAGS)


def _last_key(node: _Open) -> str | None:
    return fold(node.items[-1]) if node.is_mapping and node.items and isinstance(node.items[-1], str) else None
