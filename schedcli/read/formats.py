"""Numbers as people write them. The format is decided for a whole column, never cell by cell."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from schedcli.model.errors import InputError
from schedcli.model.faults import quoted
from schedcli.model.numbers import Number, ratio
from schedcli.model.values import PLAIN, Numeral, Unreadable, exact, not_a_number

MARK_NAMES = {".": "decimal point", ",": "decimal comma"}
DASHES = frozenset(("-", "–", "—", "−", "－", "‐", "--"))
"""What a table puts in a cell for nothing."""

_CURRENCY = (
    r"(?:US|CA?|AU?|NZ|HK|R)?\$|[¢-¥₠-⃀]|руб(?:лей|ля|ль)?\.?|р\.?|грн\.?|тг\.?|zł|kr\.?|kč|euros?|[元円원]"
    r"|USD|EUR|GBP|RU[BR]|CHF|JPY|CNY|INR|CAD|AUD|NZD|PLN|CZK|HUF|SEK|NOK|DKK|UAH|KZT|BYN|BRL|MXN|ZAR|TRY"
)
_WRITTEN = (
    rf"(?i)(?P<open>\()? ?(?P<sign>[-+])? ?(?P<before>{_CURRENCY})? ?(?P<inner>[-+(])? ?"
    r"(?P<body>[0-9.,](?:[0-9.,' _]*[0-9])?[.,]?)(?P<exponent>e[-+]?[0-9]+)?"
    rf" ?(?P<after>%|{_CURRENCY})?(?P<minus>-)? ?(?P<close>\))?"
)
_ACCOUNTING_ZERO = rf"(?i)(?:{_CURRENCY}) ?-|- ?(?:{_CURRENCY})"
"""A spreadsheet's accounting format shows 0 as a dash beside the currency."""
_FULL_WIDTH = {wide: chr(wide - 0xFEE0) for wide in range(0xFF01, 0xFF5F)} | {0xFFE5: "¥", 0xFFE6: "₩"}
_LOOKALIKES = _FULL_WIDTH | str.maketrans(
    {"△": "-", "▲": "-", "−": "-", "–": "-", "’": "'", "\u200b": None, "\u200e": None, "\u200f": None}
)
_BODY = {
    mark: re.compile(
        rf"(?=.*[0-9])([0-9]*|[1-9][0-9]{{0,2}}(?P<gap>[{other}' _])(?:[0-9]{{3}}(?P=gap))*[0-9]{{3}}{indian})"
        rf"(?:[{mark}]([0-9]*))?"
    )
    for mark, other, indian in ((".", ",", r"|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}"), (",", ".", ""))
}
_NOT_DIGITS = str.maketrans("", "", ".,' _")
_POINT_OR_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2}\.[0-9]{3}")
_compiled = cache(re.compile)
"""For the patterns that are slow to compile, and that a file of plain numbers never needs."""
_LONGEST = 200
_ONES = bytes.maketrans(b"23456789", b"11111111")
_COMMA_TO_POINT = bytes.maketrans(b",", b".")
_EVERY_BYTE = bytes(range(256))


class _WrittenNumber(NamedTuple):
    """A value's plain text under each decimal mark (None if it makes no sense under that one), and its unit."""

    point: str | None
    comma: str | None
    unit: str = ""


@dataclass
class Column:
    """A column's values, each now a plain number or `Unreadable`, and what was found out about them."""

    values: Sequence[object]
    mark: str | None = None
    """The decimal mark, where some value proves it."""
    assumed: int | None = None
    """The position of a value such as 1.234, if the point was taken for a decimal one with no proof."""
    remarks: list[str] = field(default_factory=list)
    doubt: Unreadable | None = None
    """A fault of the whole column, though it is reported at one value: its decimal mark or its unit is unclear."""


def read_column(values: Sequence[object], decimal: str | None = None, *, table: bool = False) -> Column:
    """Settle the format of the text in `values`; other values pass through.

    In a table, `decimal` is the mark of every cell. Elsewhere it only settles what the values leave open, since
    a project file may be written with points and name a table that has commas.
    """
    texts = [value for value in values if type(value) is str]
    shapes = shapes_of(texts)
    examples: dict[bytes, str] = {}
    for shape, text in zip(shapes, texts, strict=True):
        if shape not in examples:
            examples[shape] = text
    if not (table and decimal == ",") and all(map(PLAIN.fullmatch, examples.values())):
        return _plain_column(values, examples.values())

    written = {text: _read(text) for text in examples.values()}
    proofs: dict[str, list[str]] = {".": [], ",": []}
    open_texts = []
    for text, (point, comma, _) in written.items():
        if point and comma and point != comma:
            open_texts.append(text)
        elif point != comma:
            proofs["." if point else ","].append(text)
    proved = max(proofs, key=lambda mark: len(proofs[mark])) if any(proofs.values()) else None
    mark = (decimal or proved) if table else (proved or decimal)
    because = f"--decimal {mark}" if table and decimal else quoted(proofs[mark][0]) if proved and mark else ""

    column = Column(values, proved)
    plain = {text: _settled(text, reading, mark or ".", because) for text, reading in written.items()}
    _check_units(written, plain, column)
    stripped = dict(zip(examples, _stripped(list(examples.values()), mark), strict=True))
    simple = {shape for shape, text in examples.items() if stripped[shape] == plain[text]}
    read = (
        Numeral(short) if shape in simple else plain.get(text) or _settled(text, _read(text), mark or ".", because)
        for text, shape, short in zip(texts, shapes, _stripped(texts, mark), strict=True)
    )
    settled = column.values = [next(read) if type(value) is str else value for value in values]
    if mark is None and open_texts:
        doubtful = next((text for text in open_texts if not _is_english(text)), None)
        if doubtful is not None:
            settled[values.index(doubtful)] = column.doubt = cannot_tell(doubtful)
        elif "." in open_texts[0]:
            column.assumed = values.index(open_texts[0])
        else:
            column.remarks.append(f"{quoted(open_texts[0])} was read as {plain[open_texts[0]]}")
    elif proved and not decimal:
        example = next((text for text in (*open_texts, *proofs[proved]) if not PLAIN.fullmatch(text.strip())), None)
        if example is not None and isinstance(plain[example], str):
            column.remarks.append(f"{MARK_NAMES[proved]}, so {quoted(example)} was read as {plain[example]}")
    return column


def looks_numeric(text: str) -> bool:
    """Whether it is a number under either decimal mark."""
    return any(_read(text)[:2])


def narrow(text: str) -> str:
    """With the full-width digits and letters of Chinese, Japanese and Korean text as ordinary ones."""
    return text if text.isascii() else text.translate(_FULL_WIDTH)


def numeral(number: float) -> Numeral:
    """The 15 digits that a spreadsheet shows and saves as CSV: there, =0.1+0.2 is 0.3."""
    return Numeral(int(number) if 1e15 <= abs(number) < 2**53 and number % 1 == 0 else f"{number + 0.0:.15g}")


def numerals(numbers: list[float]) -> Iterator[Numeral]:
    """The `numeral` of each, in half the time. None of them is zero."""
    text = "%.15g " * len(numbers) % tuple(numbers)
    return map(numeral, numbers) if "e+15" in text else map(Numeral, text.split())


class UnclearMark(Unreadable):
    """A number such as 1,234, which reads differently under each decimal mark."""


def cannot_tell(text: str) -> UnclearMark:
    point, comma, _ = _read(text)
    return UnclearMark(
        f"cannot tell whether {quoted(text)} is {point} or {comma}; "
        "give --decimal . for the first or --decimal , for the second"
    )


def parse_number(text: str | Number | float) -> Number:
    """One exact number, as typed on a command line: `1200.5`, `1e6`, `1 200,5`, `8%`, `2/3`."""
    try:
        if isinstance(text, str) and text.count("/") == 1:
            top, bottom = (exact(part.strip()) for part in text.split("/"))
            return exact(ratio(top, bottom))
        return exact(read_column([text]).values[0])
    except ZeroDivisionError:
        raise InputError(not_a_number(str(text))) from None
    except ValueError as error:
        raise InputError(str(error)) from None


def shapes_of(texts: list[str]) -> list[bytes]:
    """Each text with 1 for every digit but 0. Texts of one shape are read alike, and a column has few shapes."""
    return _translated(texts, _ONES, b"")


def digits_of(texts: list[str]) -> list[bytes]:
    """The digits of each text, after a 0 so that there is always one."""
    return _translated(texts, None, _EVERY_BYTE.translate(None, b"\n0123456789"), b"0")


def _stripped(texts: list[str], mark: str | None) -> list[str]:
    """Only the sign, the digits and the decimal mark, which for most shapes is all that reading comes to."""
    kept = b"\n-0123456789" + (mark or ".").encode()
    return [part.decode() for part in _translated(texts, _COMMA_TO_POINT, _EVERY_BYTE.translate(None, kept))]


def _translated(texts: list[str], table: bytes | None, dropped: bytes, start: bytes = b"") -> list[bytes]:
    """All in one call. A line break in a number means no more than a space does."""
    joined = "\n".join(texts)
    if joined.count("\n") >= len(texts):
        joined = "\n".join(text.replace("\n", " ") for text in texts)
    translated = joined.encode(errors="surrogatepass").translate(table, dropped)
    return (start + translated.replace(b"\n", b"\n" + start) if start else translated).split(b"\n") if texts else []


def _plain_column(values: Sequence[object], examples: Iterable[str]) -> Column:
    pointed = [text for text in examples if "." in text]
    if not all(map(_POINT_OR_THOUSANDS.fullmatch, pointed)):
        return Column(values, ".")
    return Column(values, assumed=values.index(pointed[0]) if pointed else None)


def _read(text: str) -> _WrittenNumber:
    if text.isascii() and text.isdigit():
        return _WrittenNumber(text, text)
    if len(text) > _LONGEST:
        return _WrittenNumber(text, text) if PLAIN.fullmatch(text) else _WrittenNumber(None, None)
    tidy = " ".join(text.translate(_LOOKALIKES).split()).removeprefix("'")
    match = _compiled(_WRITTEN).fullmatch(tidy)
    if match is None:
        return _WrittenNumber("0", "0") if _compiled(_ACCOUNTING_ZERO).fullmatch(tidy) else _WrittenNumber(None, None)
    opening, sign, before, inner, body, exponent, after, minus, closing = match.groups("")
    signs = opening + sign + inner + minus
    if len(signs) > 1 or (signs == "(") != bool(closing) or (after == "%" and (exponent or before)):
        return _WrittenNumber(None, None)
    start, end = "-" if signs in ("-", "(") else "", "e-2" if after == "%" else exponent
    readings: list[str | None] = []
    for pattern in _BODY.values():
        if parts := pattern.fullmatch(body):
            places = f".{parts[3]}" if parts[3] else ""
            readings.append(start + parts[1].translate(_NOT_DIGITS) + places + end)
        else:
            readings.append(None)
    return _WrittenNumber(readings[0], readings[1], (before or after).casefold().rstrip("."))


def _is_english(text: str) -> bool:
    """Whether 1.234 or 1,234 may be read the English way unasked: a bare point, or dollars and pounds."""
    return "$" in text[:2] or "£" in text[:2] or (("," not in text) and _read(text).unit in ("", "%"))


def _settled(text: str, reading: _WrittenNumber, mark: str, because: str) -> Numeral | Unreadable:
    plain = reading.point if mark == "." else reading.comma
    if plain is not None:
        return Numeral(plain)
    if reading.point is None and reading.comma is None:
        return Unreadable(not_a_number(text))
    return Unreadable(f"{quoted(text)} does not fit the {MARK_NAMES[mark]} of {because}; write all the numbers one way")


def _check_units(written: dict[str, _WrittenNumber], plain: dict[str, Numeral | Unreadable], column: Column) -> None:
    """Dollars cannot be added to euros, and 5 beside 12% may mean either 5 or 0.05."""
    examples: dict[str, str] = {}
    for text, reading in written.items():
        if isinstance(value := plain[text], str) and value.strip("0."):
            examples.setdefault(_SAME_UNIT.get(reading.unit, reading.unit), text)
    if "%" not in examples:
        examples.pop("", None)
    if len(examples) > 1:
        first, second, *_ = examples.values()
        message = f"{quoted(second)} is not in the same unit as {quoted(first)}; use one throughout"
        plain[second] = column.doubt = Unreadable(message)
    elif "%" in examples:
        column.remarks.append(f"percentages are fractions of 1, so {quoted(examples['%'])} is {plain[examples['%']]}")


_SAME_UNIT = {
    **dict.fromkeys(("usd", "us$"), "$"),
    **dict.fromkeys(("eur", "euro", "euros"), "€"),
    **dict.fromkeys(("rub", "rur", "р", "руб", "рубль", "рубля", "рублей"), "₽"),
    "gbp": "£",
}
