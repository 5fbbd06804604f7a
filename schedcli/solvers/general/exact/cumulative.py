"""The same model with a column for "started by period k" in place of "started in period k".

Dependencies then need two columns a row, and a branch divides an activity's periods evenly, so HiGHS proves far more.
"""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise

from schedcli.model.numbers import Number
from schedcli.model.rules.rows import Measure
from schedcli.solvers.general.formulation import Formulation
from schedcli.solvers.general.instance import SPLIT, WHOLE, Instance, Schedule
from schedcli.solvers.general.linear import Constraint, Model, Terms, Values
from schedcli.solvers.general.usage import Family

MOST_PERIODS = 16
"""Up to this many, the sums of the budgets until each period are stated too, as HiGHS cuts deeper from them."""


class Cumulative:
    """Each plain column is the new one in its place, less the new one for the period `before`."""

    def __init__(self, plain: Formulation) -> None:
        self.plain = plain
        instance, model = plain.instance, plain.model
        # `Model.strict` speaks of finishing in one period, so where it is used, columns for finishing stay as they are.
        runs = [list(done.values()) for i, done in plain.done.items() if instance.kind[i] == WHOLE or not model.strict]
        self.before = {later: earlier for run in runs for earlier, later in pairwise(run)}
        rows = [row._replace(terms=self._restated(row.terms)) for row in (*model.rows, *_sums(plain))]
        rows += [Constraint(("since",), {earlier: 1, later: -1}, 0) for later, earlier in self.before.items()]
        gain = self._restated(dict(enumerate(model.gain)))
        gains = [gain.get(column, 0) for column in range(len(model.gain))]
        self.model = Model(
            model.labels, gains, model.upper, model.integer, rows, strict=model.strict, amounts=model.amounts
        )

    def _restated(self, terms: Terms) -> Terms:
        restated = dict(terms)
        for column, weight in terms.items():
            if (earlier := self.before.get(column)) is not None:
                restated[earlier] = restated.get(earlier, 0) - weight
        return {column: weight for column, weight in restated.items() if weight}

    def values(self, schedule: Schedule) -> Values | None:
        """An activity that has started by one period has started by every later one."""
        if (values := self.plain.values(schedule)) is None:
            return None
        for later, earlier in self.before.items():
            if earlier in values:
                values[later] = 1
        return values

    def schedule(self, values: Values) -> Schedule:
        return self.plain.schedule({c: value for c, value in values.items() if self.before.get(c) not in values})


def _sums(plain: Formulation) -> Iterator[Constraint]:
    """What the budgets imply for all periods up to each one.

    A split activity that is finished by then is paid in full by then. So its cost may stand on the columns for
    finishing, in place of those for its shares, which gives HiGHS a row of 0-1 columns to cut from.
    """
    instance = plain.instance
    if instance.never > MOST_PERIODS:
        return
    finishing = {
        plain.work[i][k]: c for i, done in plain.done.items() if instance.kind[i] == SPLIT for k, c in done.items()
    }
    for family in filter(partial(_is_plain_budget, instance), instance.families):
        terms: Terms = {}
        limit: Number = 0
        for k, row in enumerate(plain.totals[t] for t in family.rows.tolist()):
            for column, weight in row.terms.items():
                column = finishing.get(column, column)
                terms[column] = terms.get(column, 0) + weight
            limit += row.limit
            if k > 0 or finishing:
                yield Constraint(row.label, dict(terms), limit)


def _is_plain_budget(instance: Instance, family: Family) -> bool:
    """Whether it limits all spending in each single period, at constant prices and with no money coming in."""
    spans = [list(instance.totals[row].periods) for row in family.rows.tolist()]
    return (
        family.measure is Measure.SPEND
        and family.sign > 0
        and len(family.members) == len(instance.kind)
        and spans == [[k] for k in range(instance.never)]
        and not (family.given_back or family.at_finish or family.peaks.max() > 1)
        and (instance.funding is None or family.rows[0] < instance.funding.first)
    )
