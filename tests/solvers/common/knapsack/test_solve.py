import random
from fractions import Fraction

import pytest

from schedcli.model.clock import Clock
from schedcli.solvers.common.knapsack import search, solve
from schedcli.solvers.common.knapsack.instance import Knapsack, Piece
from schedcli.solvers.common.knapsack.solve import pack
from tests.support import tune

KINDS = {
    "uncorrelated": lambda rng, w, size: (rng.randint(0, size), w),
    "signed": lambda rng, w, size: (rng.randint(-size, size), w),
    "strong": lambda rng, w, size: (w + size // 3, w),
    "inverse": lambda rng, w, size: (w, w + size // 3),
    "losing": lambda rng, w, size: (-w - size // 3, w),
    "subset sum": lambda rng, w, size: (w, w),
    "near ties": lambda rng, w, size: tuple(rng.randint(1, 3) * size + rng.randint(-2, 2) for _ in "aw"),
}


def draw(rng, kind, count, size):
    items = [KINDS[kind](rng, rng.randint(0, size), size) for _ in range(count)]
    return [a for a, _ in items], [w for _, w in items]


def random_knapsack(rng, kind):
    size = rng.choice([3, 10, 100, 10**6, 10**18, 10**40])
    effect, cost = draw(rng, kind, rng.randint(0, 11), size)
    high = rng.choice([rng.randint(0, sum(cost) + 2), sum(w for w in cost if rng.random() < 0.5)])
    low = rng.choice([0, 0, high, max(0, high - rng.randint(0, size))])
    drawn = zip(*draw(rng, kind, 0 if low else rng.randint(0, 2), size), strict=True)
    pieces = [Piece(Fraction(a, rng.choice([1, 3])), w) for a, w in drawn if a > 0 and w > 0]
    return Knapsack(effect, cost, high, low, sorted(pieces, key=lambda piece: -piece.effect / piece.cost))


def filled(knapsack, effect, cost):
    room = knapsack.high - cost
    for piece in knapsack.pieces:
        effect += piece.effect * min(room, piece.cost) / piece.cost
        room -= min(room, piece.cost)
    return effect


def brute_force(knapsack):
    best = {0: 0}
    for a, w in zip(knapsack.effect, knapsack.cost, strict=True):
        for cost, effect in list(best.items()):
            best[cost + w] = max(effect + a, best.get(cost + w, effect + a))
    return max((filled(knapsack, a, w) for w, a in best.items() if knapsack.low <= w <= knapsack.high), default=None)


def assert_honest(knapsack, packing, best):
    if packing.chosen is not None:
        effect, cost = (sum(of[i] for i in packing.chosen) for of in (knapsack.effect, knapsack.cost))
        assert knapsack.low <= cost <= knapsack.high
        assert packing.value == filled(knapsack, effect, cost)
    assert best is None or packing.bound >= best


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("tree", [0, 3, 11], ids=["search", "both", "tree"])
def test_it_proves_what_brute_force_finds(kind, tree, monkeypatch):
    tune(monkeypatch, solve, whole_tree=tree)
    tune(monkeypatch, solve, core=tree)
    rng = random.Random(f"{kind} {tree}")
    for _ in range(120):
        tune(monkeypatch, search, first_rows=rng.choice([1, 2, 512]))
        knapsack = random_knapsack(rng, kind)
        packing, best = pack(knapsack, Clock(600)), brute_force(knapsack)
        assert (packing.value, packing.bound) == (best, best)
        assert_honest(knapsack, packing, best)


class CountingClock(Clock):
    """Runs out after so many looks, so that a test can stop a search at any point, repeatably."""

    def __init__(self, looks):
        super().__init__(600)
        self.looks = looks

    @property
    def expired(self):
        self.looks -= 1
        return self.looks < 0


@pytest.mark.parametrize("kind", KINDS)
def test_the_bound_holds_wherever_a_cap_or_the_clock_stops_the_search(kind, monkeypatch):
    tune(monkeypatch, solve, whole_tree=0)
    tune(monkeypatch, solve, core=0)
    tune(monkeypatch, search, first_rows=1)
    rng, stopped = random.Random(kind), 0
    for _ in range(150):
        knapsack = random_knapsack(rng, kind)
        best = brute_force(knapsack)
        capped = pack(knapsack, Clock(600), max_rows=rng.choice([1, 2, 4, 16]))
        for packing in (capped, pack(knapsack, CountingClock(rng.randint(0, 25)))):
            assert_honest(knapsack, packing, best)
            stopped += not packing.proved
    assert stopped > 20


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("width", [0, 5, None])
def test_a_middling_knapsack_agrees_with_a_dense_table(kind, width):
    effect, cost = draw(random.Random(kind), kind, 90, 60)
    high = sum(cost) * 2 // 5
    knapsack = Knapsack(effect, cost, high, 0 if width is None else high - width)
    packing = pack(knapsack, Clock(600))
    assert packing.value == packing.bound == brute_force(knapsack)


@pytest.mark.parametrize("size", [1000, 10**6])
def test_counting_how_many_fit_proves_ten_thousand_strongly_correlated_items_with_small_tables(size):
    rng = random.Random(size)
    cost = [rng.randint(1, size) for _ in range(10_000)]
    high, bonus = sum(cost) // 3, size // 10
    most, spent = 0, 0
    for w in sorted(cost):
        spent += w
        most += spent <= high
    packing = pack(Knapsack([w + bonus for w in cost], cost, high), Clock(600), max_rows=2**15)
    assert packing.value == packing.bound == high + bonus * most


def test_two_small_tables_hit_a_window_of_no_width_among_large_costs():
    rng = random.Random(1)
    cost = [rng.randint(10**6, 10**7) for _ in range(300)]
    exactly = sum(cost[::2])
    packing = pack(Knapsack(cost, cost, exactly, exactly), Clock(600), max_rows=2**15)
    assert sum(cost[i] for i in packing.chosen) == exactly


def test_even_costs_are_proved_never_to_make_an_odd_sum():
    cost = [2 * (10**9 + 7 * i * i) for i in range(500)]
    odd = sum(cost) // 2 | 1
    packing = pack(Knapsack(cost, cost, odd, odd), Clock(0))
    assert (packing.chosen, packing.bound) == (None, None)


def test_of_identical_items_the_earliest_are_taken():
    assert pack(Knapsack([3] * 40, [2] * 40, 31), Clock(600)).chosen == list(range(15))
    assert pack(Knapsack([3] * 7, [2] * 7, 7), Clock(600)).chosen == [0, 1, 2]


def test_a_known_choice_is_kept_when_there_is_no_time_to_find_one():
    rng = random.Random(2)
    cost = [rng.randint(10**11, 10**12) for _ in range(60)]
    knapsack = Knapsack(cost, cost, sum(cost[::3]), sum(cost[::3]))
    assert pack(knapsack, Clock(0)).chosen is None
    assert pack(knapsack, Clock(0), start=range(0, 60, 3)).chosen == list(range(0, 60, 3))
