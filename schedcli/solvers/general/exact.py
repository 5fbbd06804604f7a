"""From a floating-point solution to an exact one, and the rows that shut out one that has no exact counterpart."""

from collections.abc import Callable, Collection

import numpy as np

from schedcli.solvers.common.arrays import Floats
from schedcli.solvers.general.linear import Model, Row, Terms, Values
from schedcli.solvers.general.matrix import GRID
from schedcli.solvers.general.simplex import maximise

_NOISE = 1e-9


def rounded(model: Model, point: Floats) -> Values:
    """The integer columns of a solution."""
    return {c: round(point[c]) for c in np.flatnonzero(point > 0.5).tolist() if model.integer[c]}


def rebuild(model: Model, point: Floats, check: Callable[[], None]) -> Values | None:
    """An exact solution near `point`, if there is one with the same columns at 0 and at 1.

    A corner has about as many other shares as there are budget rows, so the linear programme left is small.
    """
    fixed, free = rounded(model, point), set()
    for c in np.flatnonzero(point > _NOISE).tolist():
        if model.integer[c]:
            continue
        if model.upper[c] == 1 and point[c] > 1 - _NOISE:
            fixed[c] = 1
        else:
            free.add(c)
    return _complete(model, fixed, free, check)


def best_shares(model: Model, choice: Values, check: Callable[[], None]) -> Values | None:
    """The best exact solution with these integer columns. None proves that there is none."""
    return _complete(model, choice, {c for c, integer in enumerate(model.integer) if not integer}, check)


def _complete(model: Model, fixed: Values, free: Collection[int], check: Callable[[], None]) -> Values | None:
    rows = []
    for row in model.rows:
        excess = row.excess(fixed)
        if terms := {c: weight for c, weight in row.terms.items() if c in free}:
            rows.append(Row(row.label, terms, -excess, row.equal))
        elif excess > 0 or (row.equal and excess):
            return None
    shares = maximise({c: model.gain[c] for c in free}, rows, check)
    return None if shares is None else fixed | shares


def sharpen(model: Model, choice: Values) -> bool:
    """Restate, digit by digit, each budget that these integer columns alone overspend. Return whether any was.

    As in long addition, each digit has a row, and an integer column carries what is over into the next. All weights
    are then small enough for HiGHS to see an excess of one unit, whatever the size of the costs.
    """
    broken = [
        row for row in model.rows if row.label[0] == "budget" and min(row.terms.values()) > 0 and row.excess(choice) > 0
    ]
    for row in broken:
        terms, limit = {c: weight for c, weight in row.terms.items() if model.integer[c]}, row.limit // 1
        carried: Terms = {}
        while limit >= GRID or max(terms.values()) >= GRID:
            carry = model.column(("carry",), upper=len(terms) + 1)
            digits = {c: weight % GRID for c, weight in terms.items() if weight % GRID}
            model.rows.append(Row(("digit",), digits | carried | {carry: -GRID}, limit % GRID))
            terms, limit, carried = {c: weight // GRID for c, weight in terms.items()}, limit // GRID, {carry: 1}
        model.rows.append(Row(("digit",), {c: weight for c, weight in terms.items() if weight} | carried, limit))
    return bool(broken)


def exclusion(model: Model, choice: Values) -> Row:
    """A row that every setting of the model's 0-1 columns meets, except this one."""
    terms = {c: 1 if c in choice else -1 for c, integer in enumerate(model.integer) if integer}
    return Row(("tried",), terms, len(choice) - 1)
