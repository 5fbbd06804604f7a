"""The working tables of the paper's methods, as data. Activities and periods go by id, in the project's own units."""

from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from schedcli.model.numbers import Number


@dataclass(frozen=True)
class Step:
    """One working table, with the period whose choice it belongs to, if there is just one."""

    kind: ClassVar[str]
    title: str
    period: str | None


@dataclass(frozen=True)
class Remark(Step):
    """Words between the tables, and no table: the title is all there is."""

    kind = "remark"


class Placing(NamedTuple):
    period: str
    share: Number


class Ranked(NamedTuple):
    """`efficiency` is effect / cost, or None for a free activity."""

    activity: str
    effect: Number
    cost: Number
    efficiency: Number | None
    placed: tuple[Placing, ...]


@dataclass(frozen=True)
class Ranking(Step):
    """Activities by falling efficiency, and where each went."""

    kind = "ranking"
    rows: tuple[Ranked, ...]


class Branch(NamedTuple):
    depth: int
    activities: tuple[str, ...]


@dataclass(frozen=True)
class Tree(Step):
    """The nodes of the binary tree from the root, at depth 0, each followed by those that it is made of."""

    kind = "tree"
    nodes: tuple[Branch, ...]


class Option(NamedTuple):
    """`picks` has a 1 or a 0 for each of the node's activities, such as "010"."""

    picks: str
    effect: Number
    cost: Number


@dataclass(frozen=True)
class Options(Step):
    """A node's options by cost (the paper's Tables 2, 3, 5 and 8). `chosen` is the one on the way back."""

    kind = "options"
    activities: tuple[str, ...]
    options: tuple[Option, ...]
    chosen: int | None


class Cell(NamedTuple):
    effect: Number
    cost: Number


@dataclass(frozen=True)
class Cross(Step):
    """Every option of one node with every option of the other (Tables 4 and 6).

    `cells[row][column]` is None where the paper has a dash. `chosen` is the row and the column of the best cell that
    costs from `low` to `high`.
    """

    kind = "cross"
    row_activities: tuple[str, ...]
    column_activities: tuple[str, ...]
    rows: tuple[Option, ...]
    columns: tuple[Option, ...]
    cells: tuple[tuple[Cell | None, ...], ...]
    low: Number
    high: Number
    chosen: tuple[int, int] | None


@dataclass(frozen=True)
class Curve(Step):
    """The corners of A2, the best effect of the divisible activities, which is straight between them (Table 9)."""

    kind = "curve"
    points: tuple[Cell, ...]


class Sum(NamedTuple):
    """With `spend` (Y) on whole activities and `rest` left: A1(Y), A2(rest), and both together."""

    spend: Number
    rest: Number
    whole: Number
    divisible: Number
    total: Number


@dataclass(frozen=True)
class Sums(Step):
    """A1(Y) + A2(R - Y) for each option of A1."""

    kind = "sums"
    rows: tuple[Sum, ...]
    chosen: int
