"""How surely a header means a key."""

import re
from functools import lru_cache

from schedcli.read import words
from schedcli.read.tables.years import year_in
from schedcli.read.words import LOOSE_SYNONYMS, SYNONYMS, plain

SURE, LOOSE, PARTLY = 3, 2, 1

_UNIT = re.compile(r"[(\[（].*|,.*", re.DOTALL)
_UNTIL = re.compile(r"\bto (?:date|complet|\d)")
_SIGN = re.compile(r"[$£€¥₽]")
_LONGEST = 7
"""Words in a header, before its unit. More are a sentence."""


def stem(header: str) -> str:
    """Its words without a unit, as in `Cost (USD)` or `Затраты, руб.`."""
    return plain(_UNIT.sub("", header[:200]))


@lru_cache(maxsize=8192)
def likeness(key: str, header: str) -> int:
    whole, start = plain(header), stem(header)
    if key == "cost" and any(whole in SYNONYMS[end] for end in ("cost_low", "cost_high")) and start in SYNONYMS[key]:
        return LOOSE  # `Cost (low)` is an end of a range before it is the cost
    if whole in SYNONYMS[key] or start in SYNONYMS[key]:
        return SURE
    if key not in ("effect", "cost"):
        return LOOSE if whole in LOOSE_SYNONYMS.get(key, ()) else 0
    found = set(whole.split())
    if len(start.split()) > _LONGEST or found & words.NOT_AN_AMOUNT:
        return 0
    if (key == "cost" and found & words.SAVING) or (found & SYNONYMS["effect"] and found & SYNONYMS["cost"]):
        return 0
    if start in LOOSE_SYNONYMS[key] or found & SYNONYMS[key]:
        return PARTLY if key == "cost" and found & words.RUNNING else LOOSE
    if key == "effect":
        doubted = found & SYNONYMS["cost"] or (found & words.NOT_AN_EFFECT and not found & words.EARNED)
        return PARTLY * bool(found & LOOSE_SYNONYMS[key] and not doubted)
    hinted = found & LOOSE_SYNONYMS[key] or "story point" in whole
    return PARTLY * bool(hinted and not found & (SYNONYMS["effect"] | words.RUNNING))


def speaks_of_money(header: str) -> bool:
    text = plain(header)
    if words.NOT_AN_AMOUNT.intersection(text.split()) - {"share", "source"}:
        return False
    return bool(likeness("cost", header) or is_total(header) or words.MONEY.search(text) or _SIGN.search(header))


@lru_cache(maxsize=8192)
def has_another_use(header: str) -> bool:
    """Whether it says that its figures are no cost to plan: a score, a count, income, or what is spent already."""
    text = plain(header)
    found = set(text.split())
    if (
        found & (words.SAVING | words.NOT_MONEY)
        or "%" in header
        or words.OTHER_MONEY.search(text)
        or is_outside(header)
    ):
        return True
    is_running = found & words.RUNNING and "the operation" not in text
    if is_running or any(text in SYNONYMS[end] for end in ("cost_low", "cost_high")):
        return True
    return bool(likeness("effect", header)) and "value" not in found


def own_words(text: str) -> frozenset[str]:
    """The words that make a column something else than the plain cost: `grant`, in `Approved grant ($000)`."""
    found = re.sub(r"(?<=000) s\b", "", plain(text)).split()
    return frozenset(word for word in found if word not in words.NEUTRAL and not word[0].isdigit())


def is_total(header: str) -> bool:
    """Whether it is the whole cost, if year columns stand beside it: `Total`, `5-year total`, `Project cost`."""
    found = year_in(header)
    if own_words(found[1] if found else header):
        return False
    return says_total(header) or bool(found[0].last if found else likeness("cost", header))


def says_total(header: str) -> bool:
    dated = year_in(header)
    return not words.TOTAL.isdisjoint(plain(dated[1] if dated else header).split())


def is_outside(header: str) -> bool:
    """Whether it is money spent before a plan, or due after it: `Prior years`, `FY26 actual`, `2032+`."""
    found, own = set(plain(header).split()), own_words(header)
    if found & SYNONYMS["effect"] or found & words.RUNNING:
        return False
    if found & words.SPENT or (found & words.OUTSIDE and found & SYNONYMS["cost"]):
        return True
    dated = year_in(header)
    until = _UNTIL.search(plain(header)) and not (dated and dated[0].last)
    marked = bool(found & words.OUTSIDE or until or re.search(r"\d ?\+", header))
    return marked and all(word in words.OUTSIDE | words.BESIDE_OUTSIDE or not word.isalpha() for word in own)
