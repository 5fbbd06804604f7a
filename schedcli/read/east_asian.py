"""Tells Chinese, Japanese and Korean code pages from each other, and from Cyrillic, or refuses to guess.

All of them use nearly the same bytes, and a short table has too little text for statistics. What can be told is
whether a page gives only everyday characters, and whether it gives words that are known as headers.
"""

import re

from schedcli.model.faults import quoted
from schedcli.read import words
from schedcli.read.faults import ReadingChoice, question

_PAGES = {
    "cp932": ("Japanese", re.compile(rb"[\x81-\x83\x88-\x98][\x40-\xfc]")),
    "cp949": ("Korean", re.compile(rb"[\xa1\xa3\xb0-\xc8][\xa1-\xfe]")),
    "gbk": ("Chinese", re.compile(rb"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]")),
    "cp950": ("traditional Chinese", re.compile(rb"[\xa1\xa2\xa4-\xc6][\x40-\xfe]")),
}
"""Each page's language, and the bytes of its everyday characters: kana, Hangul and the first level of ideographs."""
_FOREIGN = re.compile(r"[^\x00-\x7f]+")
_HIGH_RUN = re.compile(rb"[\x80-\xff][\x40-\xff](?:[\x80-\xff][\x40-\xff])+|(?<![A-Za-z])[\x80-\xff]{2}(?![A-Za-z])")
_HEADERS = words.LIKELY_NAMES.union(*words.SYNONYMS.values(), *words.LOOSE_SYNONYMS.values(), words.TOTAL)
_CYRILLIC_WORD = re.compile(r"[«„“]?(?:[А-ЯЁІЇЄЎ]+|[А-ЯЁІЇЄЎ]?[а-яёіїєґў]+)[»“”]?|[№–—«»\xa0]+")
_ALPHABETS = ("cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257")
FEW = 8
"""So few characters of two bytes each can be valid UTF-8 by chance."""
_MOST_RUNS = 300
_ENOUGH = 12
"""Different characters, after which the everyday ones of a later page no longer pass for those of an earlier one."""


def east_asian_page(data: bytes, file: str, *, guess: bool) -> str | None:
    """The page that `data` is in, or None if it is in none. Without `guess`, only a known header will do."""
    if not _HIGH_RUN.search(data):
        return None
    readings = {page: runs for page in _PAGES if (runs := _runs(data, page))}
    for page, runs in readings.items():
        if any(len(run) > 1 and run in _HEADERS for run in runs):
            return page
    cyrillic = _runs(data, "cp1251")
    if not guess or not readings or any(len(run) > 2 and run.casefold() in _HEADERS for run in cyrillic):
        return None
    everyday = {page: _everyday_part(runs, page) for page, runs in readings.items()}
    fitting = [page for page in readings if everyday[page] >= 0.75]
    as_words = _part_in_words(cyrillic)
    if not fitting and (as_words >= 0.8 or max(everyday.values()) < 0.4):
        return None
    if (
        fitting
        and as_words < 0.5
        and len(set("".join(readings[fitting[0]]))) >= _ENOUGH
        and everyday[fitting[0]] > 0.95
    ):
        return fitting[0]
    pages = fitting or [max(everyday, key=everyday.__getitem__)]
    choices = [f"{quoted(readings[page][0])} in {page} ({_PAGES[page][0]})" for page in pages]
    if as_words >= 0.8:
        choices.append(f"{quoted(cyrillic[0])} in cp1251 (Cyrillic)")
    message = (
        f"this is not UTF-8, and it has too little text to tell its encoding. It would have {' or '.join(choices)}; "
        "name the right one with --encoding, or save it as UTF-8"
    )
    cyrillic_too = [ReadingChoice({"encoding": "cp1251"}, "Cyrillic")] if as_words >= 0.8 else []
    raise question(
        message, [*(ReadingChoice({"encoding": page}, _PAGES[page][0]) for page in pages), *cyrillic_too], file
    )


def check_is_utf8(data: bytes, file: str) -> None:
    """Refuse valid UTF-8 whose few letters belong to no one alphabet, if they are also everyday Chinese or Korean."""
    runs = _runs(data, "utf-8")
    letters = "".join(runs)
    if any(letters.encode(page, "ignore").decode(page) == letters for page in _ALPHABETS):
        return
    if len(letters.encode()) != 2 * len(letters) or re.search(rb"[A-Za-z][\x80-\xff]|[\x80-\xff][A-Za-z]", data):
        return
    for page in ("gbk", "cp949"):
        if len(letters) > 1 and (other := _runs(data, page)) and _everyday_part(other, page) == 1:
            message = (
                f"this has too little text to tell its encoding. It would have {quoted(other[0])} in {page} "
                f"({_PAGES[page][0]}) or {quoted(runs[0])} in utf-8; name the right one with --encoding"
            )
            choices = [
                ReadingChoice({"encoding": page}, _PAGES[page][0]),
                ReadingChoice({"encoding": "utf-8"}, "Unicode"),
            ]
            raise question(message, choices, file)


def _runs(data: bytes, page: str) -> list[str]:
    """The first runs of characters that are not ASCII. Empty if the data is not in this page."""
    try:
        found = _FOREIGN.finditer(data.decode(page))
    except UnicodeDecodeError:
        return []
    return [match[0] for match, _ in zip(found, range(_MOST_RUNS), strict=False)]


def _everyday_part(runs: list[str], page: str) -> float:
    characters = "".join(runs)
    everyday = _PAGES[page][1].fullmatch
    return sum(bool(everyday(character.encode(page, "replace"))) for character in characters) / len(characters)


def _part_in_words(runs: list[str]) -> float:
    """How much of the text has the shape of Cyrillic words, with no capital after a small letter and no signs."""
    return sum(len(run) for run in runs if _CYRILLIC_WORD.fullmatch(run)) / (sum(map(len, runs)) or 1)
