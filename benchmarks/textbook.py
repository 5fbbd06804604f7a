"""A general solver on the textbook 0-1 model of a project: `python -m benchmarks.textbook SOLVER FILE SECONDS`.

It prints each funded activity's first period, as JSON. The model is built from the file, without schedcli, and each
solver needs a process of its own: OR-Tools carries a build of HiGHS that cannot be loaded beside highspy.
"""

import json
import sys
from collections.abc import Iterator
from fractions import Fraction
from itertools import accumulate
from math import lcm
from pathlib import Path
from typing import Any

Data = dict[str, Any]
Number = int | Fraction
Row = tuple[dict[int, Number], Number]
"""A weight for each of some columns, and the most that they may add up to."""
Answer = tuple[list[int] | None, bool]
"""The columns chosen, if any schedule was found, and whether the solver says that its answer is proved."""

PROJECT_KEYS = {"activities", "periods", "exclusive", "limits"}
ACTIVITY_KEYS = {"id", "effect", "cost", "required", "earliest", "latest", "requires", "after", "labels"}
LIMIT_KEYS = {"where", "each", "per", "min_spend", "max_spend"}


def _by_resource(figure: Any) -> Data:
    return figure if isinstance(figure, dict) else {"": figure}


class Model:
    """One 0-1 column for each activity and each period in which it may start."""

    def __init__(self, project: Data) -> None:
        self.project, self.activities = project, {row["id"]: row for row in project["activities"]}
        for entries, known in (
            ([project], PROJECT_KEYS),
            (project["activities"], ACTIVITY_KEYS),
            (project.get("limits", ()), LIMIT_KEYS),
        ):
            if unknown := {key for entry in entries for key in entry} - known:
                raise ValueError(f"the textbook model does not cover {', '.join(sorted(unknown))}")
        periods = project["periods"]
        self.period_ids = [str(period.get("id", k)) for k, period in enumerate(periods, 1)]
        self.budgets = [_by_resource(period["budget"]) for period in periods]
        self.costs: dict[str, dict[str, list[Number]]] = {}
        self.duration: dict[str, int] = {}
        self.starts: dict[str, dict[int, int]] = {}
        self.columns: list[tuple[str, str]] = []
        self.gains: list[Number] = []
        for name, row in self.activities.items():
            self.costs[name] = {r: c if isinstance(c, list) else [c] for r, c in _by_resource(row["cost"]).items()}
            self.duration[name] = duration = max(map(len, self.costs[name].values()))
            first = self.period_ids.index(row.get("earliest", self.period_ids[0]))
            last = self.period_ids.index(row.get("latest", self.period_ids[-1]))
            self.starts[name] = {}
            for k in range(first, last - duration + 2):
                self.starts[name][k] = len(self.columns)
                self.columns.append((name, self.period_ids[k]))
                self.gains.append(row["effect"] * periods[k + duration - 1].get("q", 1))
        self.rows = [*self._choices(), *self._dependencies(), *self._budgets(), *self._limits()]

    def _choices(self) -> Iterator[Row]:
        for name, row in self.activities.items():
            yield dict.fromkeys(self.starts[name].values(), 1), 1
            if row.get("required"):
                yield dict.fromkeys(self.starts[name].values(), -1), -1
        for group in self.project.get("exclusive", ()):
            yield {column: 1 for name in group for column in self.starts[name].values()}, 1

    def _dependencies(self) -> Iterator[Row]:
        """An activity has started by a period only if what it waits for has finished by then."""
        for name, row in self.activities.items():
            for lag, key in enumerate(("requires", "after")):
                for other in row.get(key, ()):
                    wait = self.duration[other] - 1 + lag
                    for k in self.starts[name]:
                        started = {column: 1 for start, column in self.starts[name].items() if start <= k}
                        finished = {column: -1 for start, column in self.starts[other].items() if start + wait <= k}
                        yield started | finished, 0

    def _spending(self, names: list[str], resource: str, periods: range) -> dict[int, Number]:
        spent = (
            (column, sum(cost for k, cost in enumerate(self.costs[name].get(resource, ()), start) if k in periods))
            for name in names
            for start, column in self.starts[name].items()
        )
        return {column: amount for column, amount in spent if amount}

    def _budgets(self) -> Iterator[Row]:
        for k, budget in enumerate(self.budgets):
            for resource, amount in budget.items():
                yield self._spending(list(self.activities), resource, range(k, k + 1)), amount

    def _limits(self) -> Iterator[Row]:
        resource, count = next(iter(self.budgets[0])), len(self.budgets)
        for limit in self.project.get("limits", ()):
            spans = [range(k, k + 1) for k in range(count)] if limit.get("per") == "period" else [range(count)]
            for names in self._groups(limit):
                for span in spans:
                    spent, budget = self._spending(names, resource, span), sum(self.budgets[k][resource] for k in span)
                    for key, sign in (("max_spend", 1), ("min_spend", -1)):
                        if (amount := limit.get(key)) is not None:
                            amount = budget * Fraction(amount[:-1]) / 100 if isinstance(amount, str) else amount
                            yield {column: sign * cost for column, cost in spent.items()}, sign * amount

    def _groups(self, limit: Data) -> list[list[str]]:
        groups: dict[str | None, list[str]] = {}
        for name, row in self.activities.items():
            labels, each = row.get("labels", {}), limit.get("each")
            if limit.get("where", {}).items() <= labels.items() and (each is None or each in labels):
                groups.setdefault(labels.get(each), []).append(name)
        return list(groups.values())


def highs(model: Model, seconds: float) -> Answer:
    import highspy

    solver, size = highspy.Highs(), len(model.gains)
    solver.silent()
    for option, value in (("time_limit", seconds), ("mip_rel_gap", 0.0), ("threads", 1)):
        solver.setOptionValue(option, value)
    solver.addVars(size, [0.0] * size, [1.0] * size)
    solver.changeColsCost(size, list(range(size)), [-float(gain) for gain in model.gains])
    solver.changeColsIntegrality(size, list(range(size)), [1] * size)
    *starts, entries = accumulate((len(weights) for weights, _ in model.rows), initial=0)
    columns = [column for weights, _ in model.rows for column in weights]
    values = [float(weight) for weights, _ in model.rows for weight in weights.values()]
    upper = [float(most) for _, most in model.rows]
    solver.addRows(len(upper), [-highspy.kHighsInf] * len(upper), upper, entries, starts, columns, values)
    solver.run()
    found = solver.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
    chosen = [column for column, value in enumerate(solver.getSolution().col_value) if value > 0.5] if found else None
    settled = (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible)
    return chosen, solver.getModelStatus() in settled


def scip(model: Model, seconds: float) -> Answer:
    import pyscipopt

    solver = pyscipopt.Model()
    solver.hideOutput()
    solver.setParams({"limits/time": seconds, "limits/gap": 0.0})
    x = [solver.addVar(vtype="B", obj=-float(gain)) for gain in model.gains]
    for weights, most in model.rows:
        solver.addCons(pyscipopt.quicksum(float(weight) * x[j] for j, weight in weights.items()) <= float(most))
    solver.optimize()
    chosen = [j for j, variable in enumerate(x) if solver.getVal(variable) > 0.5] if solver.getNSols() else None
    return chosen, solver.getStatus() in ("optimal", "infeasible")


def _whole(values: list[Number]) -> list[int]:
    scale = lcm(*(value.denominator for value in values))
    return [int(value * scale) for value in values]


def cpsat(model: Model, seconds: float) -> Answer:
    from ortools.sat.python import cp_model

    problem, solver, total = cp_model.CpModel(), cp_model.CpSolver(), cp_model.LinearExpr.weighted_sum
    x = [problem.new_bool_var("") for _ in model.gains]
    for weights, most in model.rows:
        *whole, most = _whole([*weights.values(), most])
        problem.add(total([x[j] for j in weights], whole) <= most)
    problem.maximize(total(x, _whole(model.gains)))
    # With fewer than 8 workers, CP-SAT leaves out some of its strategies, however few the cores.
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 8
    status = solver.solve(problem)
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    chosen = [j for j, variable in enumerate(x) if solver.value(variable)] if found else None
    return chosen, status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)


SOLVERS = {"HiGHS": highs, "SCIP": scip, "CP-SAT": cpsat}


def main() -> None:
    name, path, seconds = sys.argv[1:]
    model = Model(json.loads(Path(path).read_text(), parse_float=Fraction))
    chosen, proved = SOLVERS[name](model, float(seconds))
    print(json.dumps({"starts": None if chosen is None else [model.columns[j] for j in chosen], "proved": proved}))


if __name__ == "__main__":
    main()
