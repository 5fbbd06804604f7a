from fractions import Fraction
from itertools import product

from hypothesis import given
from hypothesis import strategies as st

from schedcli.solvers.common.fractional import by_efficiency
from schedcli.solvers.common.knapsack.table import Table, best_pair, cross, undominated

ITEMS = st.lists(st.tuples(st.integers(-9, 9), st.integers(0, 12)), max_size=6)


def table_of(items, first=0):
    table = Table.nothing(0, 0)
    for item, (effect, cost) in enumerate(items, first):
        table = table.offered(item, effect, cost)
    return table


def options(table):
    return list(zip(table.effect.tolist(), table.cost.tolist(), strict=True))


def best_within(table, low, high):
    return max((effect for effect, cost in options(table) if low <= cost <= high), default=None)


@given(ITEMS, ITEMS)
def test_crossing_keeps_the_best_effect_for_each_cost_and_the_way_back_to_it(some, more):
    items = some + more
    best = {}
    for picks in product((0, 1), repeat=len(items)):
        effect, cost = (sum(item[n] * x for item, x in zip(items, picks, strict=True)) for n in (0, 1))
        best[cost] = max(effect, best.get(cost, effect))
    table = cross(table_of(some), table_of(more, len(some)))
    assert options(table) == [(best[cost], cost) for cost in sorted(best)]
    for row, option in enumerate(options(table)):
        assert option == tuple(sum(items[i][n] for i in table.picked(row)) for n in (0, 1))


def test_the_way_back_passes_through_hundreds_of_items():
    items = [(1 + i * 7 % 11, 1 + i * 5 % 3) for i in range(300)]
    table = table_of(items)
    assert table.trail.earlier.earlier is not None
    for row in range(0, len(table), 17):
        assert options(table)[row] == tuple(sum(items[i][n] for i in table.picked(row)) for n in (0, 1))


def test_a_table_has_no_more_rows_for_costs_in_the_billions():
    assert len(table_of([(1, 10**12), (2, 3 * 10**12 + 1)])) == 4


@given(ITEMS, st.integers(0, 12))
def test_dropping_dominated_options_changes_no_answer_for_any_window_of_that_width(items, width):
    table = table_of(items)
    one_sided, two_sided = undominated(table), undominated(table, width)
    for high in range(75):
        assert best_within(one_sided, 0, high) == best_within(table, 0, high)
        assert best_within(two_sided, high - width, high) == best_within(table, high - width, high)


def test_a_dearer_option_stays_where_a_lower_limit_may_need_it():
    table = table_of([(4, 8), (4, 10)])
    assert (4, 10) not in options(undominated(table))
    assert (4, 10) in options(undominated(table, 2))
    assert (4, 10) not in options(undominated(table, 9))


@given(ITEMS, ITEMS, st.integers(0, 60), st.integers(0, 30))
def test_the_best_pair_is_the_best_cell_of_the_cross_table(some, more, low, width):
    first, second = table_of(some), table_of(more)
    pair = best_pair(first, second, low, low + width)
    found = pair and first.effect[pair[0]] + second.effect[pair[1]]
    assert found == best_within(cross(first, second), low, low + width)
    assert pair is None or low <= first.cost[pair[0]] + second.cost[pair[1]] <= low + width


def test_efficiencies_that_tie_as_floats_are_ordered_exactly():
    big = 10**18
    assert big / (big - 1) == (big + 1) / big
    assert by_efficiency([big + 1, big, 1], [big, big - 1, 1]) == [1, 0, 2]
    assert by_efficiency([Fraction(1, 1001), Fraction(1, 1000)], [1, 1]) == [1, 0]


def test_free_gains_rank_first_free_losses_last_and_ties_stay_in_order():
    assert by_efficiency([2, -1, 4, 1, -5, 1], [2, 0, 4, 0, 1, 1]) == [3, 0, 2, 5, 4, 1]
