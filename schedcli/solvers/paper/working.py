"""The working tables: the very tables that made each choice, put in the project's ids and units."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from schedcli.model.checker import Plan
from schedcli.model.numbers import Number, ratio, to_text
from schedcli.model.steps import (
    Branch,
    Cell,
    Cross,
    Curve,
    Option,
    Options,
    Placing,
    Ranked,
    Ranking,
    Remark,
    Step,
    Sum,
    Sums,
    Tree,
)
from schedcli.solvers.common.knapsack.filler import Filler
from schedcli.solvers.common.knapsack.solve import Packing
from schedcli.solvers.common.knapsack.table import cells
from schedcli.solvers.common.knapsack.tree import MergeNode
from schedcli.solvers.paper.setting import Setting


def ranking(setting: Setting, plan: Plan) -> Iterator[Step]:
    """The table of the cost-effect method."""
    if not setting.tables:
        return
    placed = defaultdict(list)
    for i, k, share in sorted(plan):
        placed[i].append(Placing(setting.period(k), share))
    rows = (_ranked(setting, i, setting.effect[i], setting.cost[i], placed[i]) for i in setting.ranking)
    yield Ranking("Activities by efficiency", None, tuple(rows))


def dichotomy(
    setting: Setting, k: int, activities: Sequence[int], packing: Packing, *, every_cell: bool = False
) -> Iterator[Step]:
    """The tree, each node's options and the root's cross table, for period k's choice among `activities`.

    Options above the upper limit are left out, unless `every_cell` or there is no choice: a remedy may need them.
    """
    if not setting.tables:
        return
    sheet = _TreeReader(setting, k, activities, packing, every_cell or packing.chosen is None)
    root = packing.core.root
    if packing.chosen is None and len(root.items) < len(activities):
        yield Remark(
            f"No set was chosen, and the tables of {len(activities):,} activities are too large to show.", sheet.period
        )
        return
    yield from sheet.below_root()
    yield sheet.cross() if root.halves else sheet.options(root)


def sums(
    setting: Setting, k: int, whole: Sequence[int], divisible: Sequence[int], packing: Packing, paid: Mapping[int, int]
) -> Iterator[Step]:
    """A1(Y) with the tables under it, the ranking of the divisible activities, A2(Y), and the sums."""
    if not setting.tables:
        return
    sheet = _TreeReader(setting, k, whole, packing, every_cell=False)
    knapsack, period = packing.core.knapsack, sheet.period
    yield from sheet.below_root()
    steps = sheet.options(packing.core.root, "A1(Y), the whole activities")
    yield steps
    if not divisible:
        return

    placed = {i: [Placing(period, ratio(paid[i], setting.cost[i]))] if i in paid else [] for i in divisible}
    rows = (_ranked(setting, i, *piece, placed[i]) for i, piece in zip(divisible, knapsack.pieces, strict=True))
    yield Ranking("Divisible activities by efficiency", period, tuple(rows))
    filler = Filler(knapsack)
    room = knapsack.high
    corners = [*(start for start in filler.spent[:-1].tolist() if start < room), room]
    points = (Cell(setting.worth(filler.at(y)), setting.money(y)) for y in corners)
    yield Curve("A2(Y), the divisible activities", period, tuple(points))
    totals = []
    for option, spend in zip(steps.options, map(int, packing.core.root.table.cost), strict=False):
        rest = setting.worth(filler.at(room - spend))
        totals.append(Sum(option.cost, setting.money(room - spend), option.effect, rest, option.effect + rest))
    assert steps.chosen is not None
    yield Sums(f"A1(Y) + A2({setting.amount(room)} - Y)", period, tuple(totals), steps.chosen)


def _ranked(setting: Setting, i: int, effect: Number, cost: int, placed: Sequence[Placing]) -> Ranked:
    worth = setting.worth(effect)
    money = setting.money(cost)
    return Ranked(setting.project.activities[i].id, worth, money, ratio(worth, money) if cost else None, tuple(placed))


class _TreeReader:
    """Reads one period's tree."""

    def __init__(self, setting: Setting, k: int, activities: Sequence[int], packing: Packing, every_cell: bool) -> None:
        self.setting, self.activities, self.core = setting, activities, packing.core
        self.period = setting.period(k)
        self.limit = float("inf") if every_cell else self.core.knapsack.high

    def ids(self, node: MergeNode) -> tuple[str, ...]:
        return tuple(self.setting.project.activities[self.activities[j]].id for j in node.items)

    def cell(self, effect: int, cost: int) -> Cell:
        return Cell(self.setting.worth(int(effect)), self.setting.money(int(cost)))

    def options(self, node: MergeNode, title: str | None = None) -> Options:
        table = node.table
        ids = self.ids(node)
        picked = self.core.picked
        options = tuple(
            Option("".join("1" if j in table.picked(row) else "0" for j in node.items), *self.cell(effect, cost))
            for row, (effect, cost) in enumerate(zip(table.effect.tolist(), table.cost.tolist(), strict=True))
            if cost <= self.limit
        )
        chosen = None
        if picked is not None:
            chosen = [option.picks for option in options].index("".join(str(int(j in picked)) for j in node.items))
        return Options(title or f"Options for {', '.join(ids) or 'no activities'}", self.period, ids, options, chosen)

    def below_root(self) -> Iterator[Step]:
        """What was settled outside the tree, the tree, and the options of its inner nodes from the bottom up."""
        root = self.core.root
        given = [self.activities[j] for j in self.core.given]
        if outside := len(self.activities) - len(root.items):
            effect, cost = self.cell(*(sum(of[i] for i in given) for of in (self.setting.effect, self.setting.cost)))
            yield Remark(
                f"These tables show only the core: the {len(root.items)} of {len(self.activities):,} whole activities "
                f"that were most in doubt. Bounds and larger tables took {len(given):,} of the others (effect "
                f"{to_text(effect)}, cost {to_text(cost)}) and left {outside - len(given):,}. "
                "The limits below are what that leaves.",
                self.period,
            )
        if not root.halves:
            return
        yield Tree("The tree", self.period, tuple(self._downwards(root, 0)))
        for half in root.halves:
            yield from self._upwards(half)

    def _downwards(self, node: MergeNode, depth: int) -> Iterator[Branch]:
        yield Branch(depth, self.ids(node))
        for half in node.halves:
            yield from self._downwards(half, depth + 1)

    def _upwards(self, node: MergeNode) -> Iterator[Step]:
        for half in node.halves:
            yield from self._upwards(half)
        if node.halves:
            yield self.options(node)

    def cross(self) -> Cross:
        """As in the paper, the smaller node gives the rows."""
        down, across = sorted(self.core.root.halves, key=lambda node: len(node.items))
        rows, columns = self.options(down), self.options(across)
        effect, cost = (
            grid[: len(rows.options), : len(columns.options)].tolist() for grid in cells(across.table, down.table)
        )
        grid = tuple(
            tuple(self.cell(a, w) if w <= self.limit else None for a, w in zip(*line, strict=True))
            for line in zip(effect, cost, strict=True)
        )
        low, high = self.setting.money(self.core.knapsack.low), self.setting.money(self.core.knapsack.high)
        chosen = None if rows.chosen is None or columns.chosen is None else (rows.chosen, columns.chosen)
        return Cross(
            "Cross table",
            self.period,
            rows.activities,
            columns.activities,
            rows.options,
            columns.options,
            grid,
            low,
            high,
            chosen,
        )
