"""Several scenarios in one model, in which their funded sets are nested.

One list serves all the scenarios exactly when, of any two, one funds all that the other does. Which of the two that is
need not follow from their budgets: with more money, it may be best to do fewer things sooner.
"""

import math
from collections.abc import Collection, Sequence
from fractions import Fraction
from itertools import combinations, pairwise

from schedcli.model.clock import Clock
from schedcli.model.numbers import Number
from schedcli.solvers.common.arrays import Floats
from schedcli.solvers.general.formulation import Formulation, Offered
from schedcli.solvers.general.instance import DIVISIBLE, Instance, Schedule
from schedcli.solvers.general.linear import Constraint, Model, Terms, Values


class Joint:
    """Each scenario's `Formulation`, side by side. An activity is finished in a scenario, or else has no work there.

    `weights` say what 1 of each instance's value adds to the expected value. With `order`, each of those scenarios
    funds all that the one before does. Without it, a 0-1 column for each pair says which of the two funds more.
    With `offered`, all other activities stay as they are in `around`.
    """

    def __init__(
        self,
        instances: Sequence[Instance],
        weights: Sequence[Number],
        clock: Clock,
        order: Sequence[int] | None = None,
        offered: Offered | None = None,
        around: Sequence[Schedule] | None = None,
    ) -> None:
        self.model = Model()
        self.unit = math.lcm(*(Fraction(weight).denominator for weight in weights))
        """So many of the model's units make 1 of the expected value."""
        held = around or [each.empty for each in instances]
        self._parts = [Formulation(each, clock, offered, held[s]) for s, each in enumerate(instances)]
        self._offsets: list[int] = []
        self._funding: list[dict[int, list[int]]] = []
        """By scenario and activity, the 0-1 columns whose sum says whether it is funded."""
        self._whole_of: dict[tuple[int, int], int] = {}
        """For a scenario and a divisible activity, the column that its shares add up to."""
        self._within: dict[tuple[int, int], int] = {}
        """For two scenarios, the column that is 1 if the first funds no more than the second."""
        for part, weight in zip(self._parts, weights, strict=True):
            self._add_scenario(part, int(weight * self.unit))
        if order is not None:
            for fewer, more in pairwise(order):
                self._nest(fewer, more, {}, 0)
            return
        for s, t in combinations(range(len(instances)), 2):
            within = self._within[s, t] = self.model.column(("within", s, t))
            self._nest(s, t, {within: 1}, 1)
            self._nest(t, s, {within: -1}, 0)
            self._break_tie(s, t, within)

    def _add_scenario(self, part: Formulation, weight: int) -> None:
        model, own, offset, s = self.model, part.model, len(self.model.gain), len(self._offsets)
        self._offsets.append(offset)
        model.labels += own.labels
        model.gain += [weight * gain for gain in own.gain]
        model.upper += own.upper
        model.integer += own.integer
        model.rows += [row._replace(terms={offset + c: w for c, w in row.terms.items()}) for row in own.rows]
        model.strict |= {offset + done: offset + share for done, share in own.strict.items()}
        model.amounts |= {offset + column for column in own.amounts}
        funding = {i: [offset + column for column in done.values()] for i, done in part.done.items()}
        for i, shares in part.work.items():
            if part.instance.kind[i] == DIVISIBLE:
                whole = self._whole_of[s, i] = model.column(("funded", i))
                terms = {offset + column: 1 for column in shares.values()} | {whole: -1}
                model.rows.append(Constraint(("funded", i), terms, 0, equal=True))
                funding[i] = [whole]
        self._funding.append(funding)

    def _nest(self, fewer: int, more: int, switch: Terms, slack: int) -> None:
        """The second scenario funds all that the first does, unless the switch and the slack let it off."""
        for i, columns in self._funding[fewer].items():
            if columns:
                terms = dict.fromkeys(columns, 1) | dict.fromkeys(self._funding[more].get(i, ()), -1)
                self.model.rows.append(Constraint(("nested", i), terms | switch, slack))

    def _break_tie(self, s: int, t: int, within: int) -> None:
        """Two scenarios that fund the same count as the first within the second, so that no list is searched twice."""
        first, second = ([column for columns in self._funding[each].values() for column in columns] for each in (s, t))
        terms = dict.fromkeys(second, 1) | dict.fromkeys(first, -1) | {within: -1 - len(self._funding[t])}
        self.model.rows.append(Constraint(("tie", s, t), terms, -1))

    def relax_all_but(self, whole: Collection[int]) -> None:
        """Let every other activity be done in fractions. Solutions are then only a guide."""
        for column, (word, *place) in enumerate(self.model.labels):
            if word != "within" and place[0] not in whole:
                self.model.integer[column] = False

    def funded(self, point: Floats) -> list[set[int]]:
        """For each scenario, the activities of which this point funds more than half."""
        return [{i for i, columns in each.items() if point[columns].sum() > 0.5} for each in self._funding]

    def values(self, schedules: Sequence[Schedule]) -> Values | None:
        """Nested schedules as a solution of the model; None if it has no columns for them."""
        values: Values = {}
        for part, offset, schedule in zip(self._parts, self._offsets, schedules, strict=True):
            if (own := part.values(schedule)) is None:
                return None
            values |= {offset + column: value for column, value in own.items()}
        funded = [schedule.start < part.instance.never for part, schedule in zip(self._parts, schedules, strict=True)]
        values |= {column: 1 for (s, i), column in self._whole_of.items() if funded[s][i]}
        return values | {column: 1 for (s, t), column in self._within.items() if (funded[s] <= funded[t]).all()}

    def schedules(self, values: Values) -> list[Schedule]:
        return [
            part.schedule({c - offset: value for c, value in values.items() if 0 <= c - offset < len(part.model.gain)})
            for part, offset in zip(self._parts, self._offsets, strict=True)
        ]
