"""Bytes to text: by byte-order mark, as told, as UTF-8, or by a guess that is reported."""

import codecs
import re
from itertools import islice

from schedcli.model.faults import quoted
from schedcli.read.east_asian import FEW, check_is_utf8, east_asian_page
from schedcli.read.faults import OnNote, refusal

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE = 1 << 16
_HIGH_LETTER = rb"[\xc0-\xff\xa8\xb8]"
_OTHER_PAGES = ["cp1251", "cp1252", "koi8_r", "cp866", "mac_cyrillic", "mac_roman", "cp1250", "cp850"]
"""Left to choose among all that it knows, charset-normalizer takes a few Russian words for Japanese."""
_FIX = "save it as UTF-8, or name its encoding with --encoding"


def decode(data: bytes, file: str, encoding: str | None, on_note: OnNote) -> str:
    """The text of a file. A byte-order mark outranks `encoding`, since it cannot be mistaken."""
    chosen = next((name for mark, name in _MARKS if data.startswith(mark)), encoding) or _unmarked_utf16(data)
    try:
        text = data.decode(chosen or "utf-8")
    except LookupError:
        message = f"unknown encoding {quoted(chosen or '')}; try utf-8, utf-16, cp1251 or cp1252"
        raise refusal(message, file, field="--encoding") from None
    except UnicodeDecodeError as error:
        guessed = None if chosen else _guess(data, error.start, file)
        if guessed is None:
            line = data.count(b"\n", 0, error.start) + 1
            raise refusal(f"this is not {chosen or 'utf-8'} text; {_FIX}", file, line) from None
        text = data.decode(guessed)
        on_note(f"{file}: not UTF-8, so read as {guessed}; if names look wrong, give --encoding")
    except ValueError:
        raise refusal(f"this is not {quoted(chosen or '')} text; {_FIX}", file) from None
    if not chosen and 0 < len(data) - len(text) <= FEW:
        check_is_utf8(data, file)
    if chosen not in (None, "utf-8", "utf-16", "utf-32") and not text.isascii() and re.search("[\ud800-\udfff]", text):
        raise refusal(f"this is not {chosen} text; {_FIX}", file)
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    if not text or text.isspace():
        raise refusal("the file is empty; `schedcli init` writes a project to start from", file)
    return text


def is_utf8(data: bytes) -> bool:
    return _decodes(data, "utf-8")


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _unmarked_utf16(data: bytes) -> str | None:
    """Digits and separators have a zero byte in UTF-16, always on the same side."""
    even, odd = data[:_SAMPLE:2].count(0), data[1:_SAMPLE:2].count(0)
    if max(even, odd) * 16 < min(len(data), _SAMPLE) or min(even, odd) * 4 >= max(even, odd):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _guess(data: bytes, first_bad: int, file: str) -> str | None:
    """The legacy encoding of `data`, or None if it is damaged UTF-8 or no text at all."""
    start = max(0, first_bad - _SAMPLE // 2)
    sample = data[start : start + _SAMPLE]
    lenient = sample.decode("utf-8", "replace")
    bad = lenient.count("\ufffd")
    if b"\0" in sample:
        return None
    is_damaged_utf8 = sum(not letter.isascii() for letter in lenient) - bad > bad
    if not (is_damaged_utf8 and len(sample) > 2000) and (
        page := east_asian_page(data, file, guess=not is_damaged_utf8)
    ):
        return page
    if is_damaged_utf8:
        return None
    usual = _windows_page(sample)
    if usual and _decodes(data, usual):
        return usual
    from charset_normalizer import from_bytes

    lines = b"\n".join(islice((line for line in sample.splitlines()[:-1] if not line.isascii()), 500)) or sample
    matches = from_bytes(lines, cp_isolation=_OTHER_PAGES)
    return next((match.encoding for match in matches if _decodes(data, match.encoding)), None)


def _windows_page(sample: bytes) -> str | None:
    """Windows-1251 or -1252, where the words have the shape of one of them.

    A statistical guess needs more prose than a table has. But Cyrillic words are made of high bytes alone,
    capital first, while accented letters sit among plain ones.
    """
    accented = len(re.findall(rb"[A-Za-z]%s|%s[A-Za-z]" % (_HIGH_LETTER, _HIGH_LETTER), sample))
    runs = re.findall(rb"[\x80-\xff]{3,}", sample)
    alone = len(re.findall(rb"(?<![A-Za-z])[\xc1-\xd6\xd8-\xdf\xe1-\xff\xb9\x88](?![A-Za-z])", sample))
    if sum(map(len, runs)) + alone <= accented:
        return "cp1252"
    words = b" ".join(runs)
    odd = re.findall(rb"[\xe0-\xff][\xc0-\xdf]{3,}|[\x80-\x83\x8a-\x90\x9a-\x9f\xa1-\xa7\xac-\xae]", words)
    return "cp1251" if sum(map(len, odd)) * 10 <= len(words) else None
