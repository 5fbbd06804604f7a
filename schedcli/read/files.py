"""Tells what kind of file some bytes are, and parses a document."""

import gc
import re
from collections.abc import Iterator
from contextlib import contextmanager

from schedcli.model.caps import MAX_ACTIVITIES
from schedcli.read.document import Parsed
from schedcli.read.encoding import decode, is_utf8
from schedcli.read.faults import OnNote, refusal
from schedcli.read.json_text import NotJson, parse_json
from schedcli.read.source import DOCUMENT_SUFFIXES, TABLE_SUFFIXES, suffix

_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_JSON_START = re.compile(r"\s*[{\[]")
_DOCUMENT_SIGN = re.compile(rb"\A\s*(?:[{\[]|---)|(?:^|\r)[ \"']*(?:activities|periods)[ \"']*:", re.I | re.M)


def is_workbook(data: bytes) -> bool:
    return data.startswith(_WORKBOOK_STARTS)


def is_table(path: str, data: bytes) -> bool:
    """By the file's name where that says, else by how it starts."""
    if is_workbook(data) or suffix(path) in TABLE_SUFFIXES:
        return True
    if suffix(path) in DOCUMENT_SUFFIXES:
        return False
    start = data[: 1 << 16].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    return not _DOCUMENT_SIGN.search(start) and any(mark in start for mark in b",;\t|")


def parse_document(
    data: bytes, file: str, encoding: str | None, on_note: OnNote, longest: int = MAX_ACTIVITIES
) -> Parsed:
    """JSON or YAML. `encoding` may be meant for a table that the document names, so valid UTF-8 outranks it."""
    text = decode(data, file, None if encoding and is_utf8(data) else encoding, on_note)
    if suffix(file) == ".json" or _JSON_START.match(text):
        try:
            return parse_json(text, file, longest)
        except NotJson as error:
            if suffix(file) == ".json":
                raise refusal(error.message, file, error.line) from None
    from schedcli.read.yaml_text import parse_yaml

    return parse_yaml(text, file, on_note)


@contextmanager
def collector_paused() -> Iterator[None]:
    """Reading makes millions of objects and no garbage; looking for some would double its time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if gc.get_count()[0] > 100_000 and not gc.get_freeze_count():
            gc.freeze()  # with the next line, this makes them all old without visiting any
            gc.unfreeze()
        if was_on:
            gc.enable()
