"""What a table's figures show of its columns: which hold amounts, and how those amounts bear on each other."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from enum import Enum
from functools import cache
from itertools import combinations, pairwise
from statistics import median

from schedcli.read import words
from schedcli.read.tables.likeness import has_another_use, speaks_of_money
from schedcli.read.tables.sample import Sample

Parts = Sequence[int]
"""Columns whose figures are added up."""

_FEWEST = 3
"""Rows from which a column's look can be judged."""
_MANY = 20
_NEARLY_ALL = 0.9
_MOST_COMBINED, _MOST_IN_RUNS = 8, 30
"""Columns among which every set is tried as the parts of another, or every run of neighbours."""
_DATE = re.compile(r"(?:19|20)\d\d[01]\d[0-3]\d")
_CURRENCY = re.compile(r"[$¢-¥₠-⃀]")


class Look(Enum):
    """What figures that are no money look like."""

    ZEROS = "zeros"
    FLAGS = "flags of 0 and 1"
    PERCENTAGES = "percentages"
    DATES = "years or dates"
    CODES = "codes"


class Money:
    """Judges by the rows of a `Sample`, in floats. It only weighs readings, and reads nothing."""

    def __init__(self, header: Sequence[str], sample: Sample, decimal: str | None) -> None:
        self.header, self.sample, self.decimal = header, sample, decimal
        self.figures = cache(self._figures)
        self._size = cache(lambda j: sum(map(abs, self.figures(j))))
        self.unlike_money = cache(self._unlike_money)

    def row_sums(self, parts: Parts) -> list[float]:
        return list(map(sum, zip(*map(self.figures, parts), strict=True)))

    def size(self, parts: Parts) -> float:
        return sum(map(self._size, parts))

    def count(self, j: int) -> int:
        """How many rows have a figure other than 0."""
        return sum(map(bool, self.figures(j)))

    def is_named(self, j: int) -> bool:
        """Whether its header or a currency sign says that it is money, and nothing says that it is no cost."""
        signed = any(map(_CURRENCY.search, self.sample.filled(j)[:20]))
        return (speaks_of_money(self.header[j]) or signed) and not has_another_use(self.header[j])

    def could_be_money(self, j: int) -> bool:
        """Amounts may happen to look like codes, so that alone does not rule out a column that is headed as money."""
        look = self.unlike_money(j)
        return look is None or (look is Look.CODES and speaks_of_money(self.header[j]))

    def is_round(self, j: int) -> bool:
        """Whether most figures are whole hundreds or go to the cent, as estimates and accounts do."""
        figures = list(filter(None, self.figures(j)))
        like_money = sum(figure % 100 == 0 or (figure % 1 > 0 and round(figure, 2) == figure) for figure in figures)
        return 2 * like_money >= len(figures) > 0 and median(figures) >= 100

    def are_flags(self, parts: Parts) -> bool:
        figures = [figure for j in parts for figure in self.sample.numbers(j, self.decimal) if figure is not None]
        return len(self.sample.some) >= _FEWEST and set(figures) <= {0, 1}

    def are_equal(self, first: Parts, second: Parts) -> bool:
        """In nearly every row that has either, to within rounding."""
        count = len(first) + len(second)
        pairs = [(a, b) for a, b in zip(self.row_sums(first), self.row_sums(second), strict=True) if a or b]
        equal = sum(abs(a - b) <= min(count / 2, abs(a) / 1000) for a, b in pairs)
        return equal >= _NEARLY_ALL * len(pairs) > 0

    def is_within(self, part: Parts, whole: Parts) -> bool:
        """Whether it is no larger, in nearly every row in which it has a figure."""
        pairs = [(a, b) for a, b in zip(self.row_sums(part), self.row_sums(whole), strict=True) if a]
        return sum(a <= b * 1.001 for a, b in pairs) >= _NEARLY_ALL * len(pairs)

    def parts_of(self, whole: int, among: Iterable[int]) -> set[int]:
        """The columns that add up to `whole`, in any of the ways in which two or more of them do."""
        if len(self.sample.some) < 2:
            return set()
        smaller = [j for j in among if j != whole and 0 < self.size([j]) < self.size([whole])]
        if len(smaller) <= _MOST_COMBINED:
            sets = [each for count in range(2, len(smaller) + 1) for each in combinations(smaller, count)]
        elif len(smaller) <= _MOST_IN_RUNS:  # parts stand side by side
            sets = [tuple(smaller[first:stop]) for first, stop in combinations(range(len(smaller) + 1), 2)]
        else:
            sets = [tuple(smaller)]
        sums = {j: sum(self.figures(j)) for j in (whole, *smaller)}
        likely = (each for each in sets if abs(sum(sums[j] for j in each) - sums[whole]) <= abs(sums[whole]) / 20)
        return {j for each in likely if len(each) > 1 and self.are_equal([whole], each) for j in each}

    def _figures(self, j: int) -> list[float]:
        return [figure or 0.0 for figure in self.sample.numbers(j, self.decimal)]

    def _unlike_money(self, j: int) -> Look | None:
        """What a column of figures looks like, if that is not money."""
        cells = self.sample.filled(j)
        if not any(self.figures(j)):
            return Look.ZEROS
        if self.are_flags([j]):
            return Look.FLAGS
        if 2 * sum("%" in cell for cell in cells) > len(cells):
            return Look.PERCENTAGES
        figures = [cell.removesuffix(".0") for cell in cells if any(map(str.isdigit, cell))]
        digits = [cell for cell in figures if cell.isascii() and cell.isdigit() and len(cell) < 30 and cell.strip("0")]
        if len(digits) < _FEWEST or not _nearly_all(len(digits), len(figures) - figures.count("0")):
            return None
        if _nearly_all(sum(1950 <= int(cell) <= 2100 or bool(_DATE.fullmatch(cell)) for cell in digits), len(digits)):
            return Look.DATES
        is_headed_so = not words.CODES.isdisjoint(words.plain(self.header[j]).split())
        return Look.CODES if is_headed_so or _are_codes(digits) else None


def _are_codes(digits: Sequence[str]) -> bool:
    """Amounts are often round, and of many sizes. Codes are of one length, run in sequence, or come again and again."""
    if any(cell.startswith("0") for cell in digits):
        return True
    numbers = sorted(set(map(int, digits)))
    if len(numbers) < _FEWEST or 3 * sum(number % 10 == 0 for number in numbers) > len(numbers):
        return False
    length, count = Counter(map(len, digits)).most_common(1)[0]
    in_sequence = 2 * sum(b == a + 1 for a, b in pairwise(numbers)) > len(numbers) > _NEARLY_ALL * len(digits)
    come_again = length > 3 and len(digits) >= _MANY and 3 * len(numbers) < 2 * len(digits)
    return in_sequence or come_again or (length > 4 and _nearly_all(count, len(digits)))


def _nearly_all(count: int, among: int) -> bool:
    return count >= _NEARLY_ALL * among
