"""From a floating-point solution to an exact one."""

from collections.abc import Callable, Collection
from fractions import Fraction

import numpy as np

from schedcli.model.numbers import TOLERANCE, magnitude, ratio
from schedcli.solvers.common.arrays import Floats
from schedcli.solvers.general.exact.simplex import maximise
from schedcli.solvers.general.linear import Constraint, Model, Values

_NOISE = 1e-9
Check = Callable[[], None]
"""Called in every long loop; it may raise `OutOfTime`."""


def rounded(model: Model, point: Floats) -> Values:
    """The integer columns of a solution."""
    return {c: 1 for c in np.flatnonzero(point > 0.5).tolist() if model.integer[c]}


def rebuild(model: Model, point: Floats, check: Check) -> Values | None:
    """An exact solution near `point`, if there is one with the same columns at 0 and at 1.

    A corner has about as many other shares as there are totals, so the linear programme left is small.
    """
    fixed, free = rounded(model, point), set(model.amounts)
    for c in np.flatnonzero(point > _NOISE).tolist():
        if model.integer[c] or c in free:
            continue
        if model.upper[c] == 1 and point[c] > 1 - _NOISE:
            fixed[c] = 1
        else:
            free.add(c)
    values = _complete(model, fixed, free, check)
    return values if values is None or not _idle(model, values) else strictly(model, values, check)


def best_shares(model: Model, choice: Values, check: Check) -> Values | None:
    """The best exact solution with these integer columns, `Model.strict` aside. None proves that there is none."""
    return _complete(model, choice, _continuous(model), check)


def strictly(model: Model, values: Values, check: Check) -> Values | None:
    """A solution with the same integer columns that also keeps `Model.strict`. None proves that there is none.

    There may be no best one, as a smaller last share is always better. This one loses a tenth of the tolerance at most.
    """
    if not _idle(model, values):
        return values
    choice, least = {c: value for c, value in values.items() if model.integer[c]}, len(model.gain)
    rows = _rest(model, choice, _continuous(model)) or []
    rows += [
        Constraint(("strict",), {least: 1, share: -1}, 0) for done, share in model.strict.items() if done in choice
    ]
    inside = maximise(dict.fromkeys(_continuous(model), 0) | {least: 1}, rows, check)
    if inside is None or not inside.pop(least, 0):
        return None
    part, loss = Fraction(1), model.value(values) - model.value(choice | inside)
    while part * loss > TOLERANCE / 10 * magnitude(model.value(values)) and part > TOLERANCE**2:
        part /= 10
    mixed = {c: ratio((1 - part) * values.get(c, 0) + part * inside.get(c, 0), 1) for c in _continuous(model)}
    return choice | {c: share for c, share in mixed.items() if share}


def _idle(model: Model, values: Values) -> bool:
    return any(values.get(done) and not values.get(share) for done, share in model.strict.items())


def _continuous(model: Model) -> set[int]:
    return {c for c, integer in enumerate(model.integer) if not integer}


def _rest(model: Model, fixed: Values, free: Collection[int]) -> list[Constraint] | None:
    """The rows that are left for the free columns, or None if the fixed ones break a row by themselves."""
    rows = []
    for row in model.rows:
        excess = row.excess(fixed)
        if terms := {c: weight for c, weight in row.terms.items() if c in free}:
            rows.append(Constraint(row.label, terms, -excess, row.equal))
        elif excess > 0 or (row.equal and excess):
            return None
    return rows


def _complete(model: Model, fixed: Values, free: Collection[int], check: Check) -> Values | None:
    rows = _rest(model, fixed, free)
    shares = None if rows is None else maximise({c: model.gain[c] for c in free}, rows, check)
    return None if shares is None else fixed | shares
