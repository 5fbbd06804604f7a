"""The conditions of `where`, as they are typed: `Ward=east`, `Status!=Cancelled`, `Score>=50`."""

import re
from collections.abc import Iterable

from schedcli.model.faults import quoted

_TYPED = re.compile(r"(.*?)(!=|<>|≠|<=|>=|≤|≥|==|=|<|>)(.*)", re.DOTALL)
_ENDING = re.compile(r"(.*?)\s*(!=|<>|≠|<=|>=|≤|≥|==|=|<|>|!)?", re.DOTALL)
_SPELLINGS = {"<>": "!=", "≠": "!=", "!": "!=", "≤": "<=", "≥": ">=", "==": "=", None: "="}


def by_key(typed: Iterable[str]) -> dict[str, list[str]]:
    """In the form of a project file, where a key is a header and any operator but `=`: `{"Score>=": ["50"]}`."""
    where: dict[str, list[str]] = {}
    for condition in typed:
        match = _TYPED.fullmatch(condition)
        if not match or not match[1].strip():
            raise ValueError(f"write HEADER=VALUE, or compare with !=, <, <=, > or >=, not {quoted(condition)}")
        operator = _SPELLINGS.get(match[2], match[2])
        where.setdefault(match[1].strip() + ("" if operator == "=" else operator), []).append(match[3].strip())
    return where


def header_and_operator(key: str) -> tuple[str, str]:
    match = _ENDING.fullmatch(key.strip())
    assert match is not None  # every part of the pattern may be empty
    return match[1], _SPELLINGS.get(match[2], match[2])
