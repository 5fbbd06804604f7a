"""The simplex method in whole numbers, to turn a solver's approximate shares into exact ones."""

import math
from collections.abc import Callable, Iterable

from schedcli.model.numbers import ratio
from schedcli.solvers.general.linear import Constraint, Terms, Values

_CONSTANT, _OBJECTIVE = -1, -2


def maximise(gain: Terms, rows: Iterable[Constraint], check: Callable[[], None]) -> Values | None:
    """The best values, none negative, or None if the rows cannot hold. The objective must be bounded.

    Dual steps reach a feasible corner and primal steps the best one. Both choose the lowest column (Bland's rule),
    so neither can cycle. `check` is called before each step, and may raise.
    """
    tableau = _Tableau(gain, rows)
    equations = tableau.equations
    while short := [basic for basic, equation in equations.items() if basic >= 0 and equation.get(_CONSTANT, 0) < 0]:
        check()
        leaving = min(short)
        entering = _lowest_negative(equations[leaving])
        if entering is None:
            return None
        tableau.pivot(leaving, entering)
    while (entering := _lowest_negative(equations[_OBJECTIVE])) is not None:
        check()
        _, leaving = min(
            (ratio(equation.get(_CONSTANT, 0), equation[entering]), basic)
            for basic, equation in equations.items()
            if equation.get(entering, 0) > 0
        )
        tableau.pivot(leaving, entering)
    return {
        basic: ratio(equation[_CONSTANT], equation[basic])
        for basic, equation in equations.items()
        if basic in gain and _CONSTANT in equation
    }


def _lowest_negative(equation: Terms) -> int | None:
    return min((column for column, weight in equation.items() if column >= 0 and weight < 0), default=None)


class _Tableau:
    """One sparse equation for each basic column, in which that column's weight is positive: terms = constant."""

    def __init__(self, gain: Terms, rows: Iterable[Constraint]) -> None:
        self.equations = {_OBJECTIVE: {column: -weight for column, weight in gain.items() if weight} | {_OBJECTIVE: 1}}
        slack = max(gain, default=0)
        for row in rows:
            signs = (1, -1) if row.equal else (1,)  # an equality is two inequalities
            for sign in signs:
                slack += 1
                equation = {column: sign * weight * row.limit.denominator for column, weight in row.terms.items()}
                equation[slack] = 1
                if row.limit:
                    equation[_CONSTANT] = sign * row.limit.numerator
                self.equations[slack] = equation

    def pivot(self, leaving: int, entering: int) -> None:
        source = self.equations.pop(leaving)
        if source[entering] < 0:
            source = {column: -weight for column, weight in source.items()}
        scale = source[entering]
        for basic, equation in self.equations.items():
            if factor := equation.get(entering):
                merged = {column: weight * scale for column, weight in equation.items()}
                for column, weight in source.items():
                    merged[column] = merged.get(column, 0) - factor * weight
                common = math.gcd(*merged.values())
                self.equations[basic] = {column: weight // common for column, weight in merged.items() if weight}
        self.equations[entering] = source
