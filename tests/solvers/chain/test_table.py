"""However coarse its grid, a table never holds more than the true least reduced cost."""

from itertools import product

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from schedcli.solvers.chain.bounds.table import SlackTable

MOVE = st.tuples(st.integers(-40, 40), st.integers(0, 9).map(float))
STAGES = st.lists(st.lists(MOVE, min_size=1, max_size=3).map(lambda m: sorted(m, reverse=True)), max_size=4)


@given(STAGES, st.lists(st.sampled_from([1, 2, 5, 10, 20]), min_size=5, max_size=5))
def test_going_back_through_moves_gives_a_bound_that_is_exact_on_the_finest_grid(stages, steps):
    table = SlackTable.empty(steps[0], 0, 30)
    table.cells[:, 0] = table.edges(np.dtype(np.int64))[0]
    for moves, step in zip(reversed(stages), steps[1:], strict=False):
        table = table.coarsened(step).before(moves, -200, 200)
    ways = [(sum(m[0] for m in way), sum(m[1] for m in way)) for way in product(*stages)]
    slacks = np.arange(-170, 170)
    truth = [min((loss + s + shift for shift, loss in ways if 0 <= s + shift <= 30), default=np.inf) for s in slacks]
    assert (table.at(slacks) <= truth).all()
    assert table.step > 1 or (table.at(slacks) == truth).all()
