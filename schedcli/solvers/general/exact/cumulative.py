"""The same model with a column for "started by period k" in place of "started in period k".

Dependencies then need two columns a row, and a branch divides an activity's periods evenly, so HiGHS proves far more.
"""

from itertools import accumulate, pairwise

from schedcli.model.rules.rows import Measure
from schedcli.solvers.general.formulation import Formulation
from schedcli.solvers.general.linear import Constraint, Model, Terms, Values
from schedcli.solvers.general.problem import WHOLE, Schedule

MOST_PERIODS = 16
"""Up to this many, the sums of the budgets until each period are stated too, as HiGHS cuts deeper from them."""


class Cumulative:
    def __init__(self, plain: Formulation) -> None:
        self.plain, problem, model = plain, plain.problem, plain.model
        runs = [list(work.values()) for i, work in plain.work.items() if problem.kind[i] == WHOLE]
        self.before = {later: earlier for run in runs for earlier, later in pairwise(run)}
        rows = [row._replace(terms=self._restated(row.terms)) for row in model.rows]
        rows += [Constraint(("since",), {earlier: 1, later: -1}, 0) for later, earlier in self.before.items()]
        for family in problem.families if problem.never <= MOST_PERIODS else ():
            single = all(len(problem.totals[row].periods) == 1 for row in family.rows.tolist())
            if single and family.measure is Measure.SPEND and len(family.members) == len(problem.kind):
                rows += list(
                    accumulate(
                        (
                            plain.totals[row]._replace(terms=self._restated(plain.totals[row].terms))
                            for row in family.rows
                        ),
                        _sum,
                    )
                )[1:]
        gain = self._restated(dict(enumerate(model.gain)))
        gains = [gain.get(column, 0) for column in range(len(model.gain))]
        self.model = Model(model.labels, gains, model.upper, model.integer, rows, strict=model.strict)

    def _restated(self, terms: Terms) -> Terms:
        restated = dict(terms)
        for column, weight in terms.items():
            if (earlier := self.before.get(column)) is not None:
                restated[earlier] = restated.get(earlier, 0) - weight
        return {column: weight for column, weight in restated.items() if weight}

    def values(self, schedule: Schedule) -> Values | None:
        values = self.plain.values(schedule)
        for later, earlier in self.before.items() if values is not None else ():
            if values and earlier in values:
                values[later] = 1
        return values

    def schedule(self, values: Values) -> Schedule:
        return self.plain.schedule({c: value for c, value in values.items() if self.before.get(c) not in values})


def _sum(one: Constraint, other: Constraint) -> Constraint:
    terms = one.terms | {column: one.terms.get(column, 0) + weight for column, weight in other.terms.items()}
    return Constraint(
        other.label, {column: weight for column, weight in terms.items() if weight}, one.limit + other.limit
    )
