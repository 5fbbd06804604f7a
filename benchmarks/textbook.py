"""A general solver on the textbook 0-1 model of a project: `python -m benchmarks.textbook SOLVER FILE SECONDS`.

It prints the objective and each funded activity's first period, as JSON. Given scales after those, such as 0.7 1, it
seeks a priority list for them, and prints the expected objective.

The model is built from the file, without schedcli. Each solver needs its own process: OR-Tools carries a build of HiGHS
that cannot be loaded beside highspy.
"""

import json
import sys
from collections.abc import Collection, Iterable, Iterator
from fractions import Fraction
from itertools import accumulate
from math import lcm
from pathlib import Path
from typing import Any

Data = dict[str, Any]
Number = int | Fraction
Terms = dict[int, Number]
"""A weight for each of some columns."""
Row = tuple[Terms, Number]
"""Terms, and the most that they may add up to."""
Answer = tuple[list[float] | None, bool]
"""The value of each column, if any schedule was found, and whether the solver says that its answer is proved."""

PROJECT_KEYS = {
    "activities",
    "periods",
    "exclusive",
    "limits",
    "carry_over",
    "split",
    "effect_at",
    "funds",
    "inflation",
}
ACTIVITY_KEYS = {"id", "effect", "cost", "required", "earliest", "latest", "requires", "after", "labels", "divisible"}
ACTIVITY_KEYS |= {"running"}
FUND_KEYS = {"id", "budget", "where", "max_share", "carry_over"}
LIMIT_KEYS = {"activities", "where", "each", "periods", "per", "min_spend", "max_spend", "min_count", "max_count"}


def _by_resource(figure: Any) -> Data:
    return figure if isinstance(figure, dict) else {"": figure}


def _part(figure: Number | str) -> Number:
    return Fraction(figure[:-1]) / 100 if isinstance(figure, str) else figure


def _negated(terms: Terms) -> Terms:
    return {column: -weight for column, weight in terms.items()}


def _joined(parts: Iterable[Terms]) -> Terms:
    """The parts have no column in common."""
    return {column: weight for terms in parts for column, weight in terms.items()}


class Model:
    """One 0-1 column for each activity and each period in which it may start.

    A divisible or split activity also has a continuous column for its share in each period, and its 0-1 column says
    that it is finished by then. That may be later than its last share, so a `min_count` on such activities is right
    only for the whole plan.

    Activities that may use the same funds form a class, and a column of money says what each fund pays each class in
    each period. Inflation and running costs are for projects with one resource and no shares.
    """

    def __init__(self, project: Data) -> None:
        self.project, self.activities = (
            project,
            {row.get("id", str(i)): row for i, row in enumerate(project["activities"], 1)},
        )
        for entries, known in (
            ([project], PROJECT_KEYS),
            (project["activities"], ACTIVITY_KEYS),
            (project.get("limits", ()), LIMIT_KEYS),
            (project.get("funds", ()), FUND_KEYS),
        ):
            if unknown := {key for entry in entries for key in entry} - known:
                raise ValueError(f"the textbook model does not cover {', '.join(sorted(unknown))}")
        periods = project["periods"]
        self.period_ids = [str(period.get("id", k)) for k, period in enumerate(periods, 1)]
        self.budgets = [_by_resource(period.get("budget", {})) for period in periods]
        self.q = [period.get("q", 1) for period in periods]
        self.prices = [round((1 + _part(project.get("inflation", 0))) ** k, 6) for k in range(len(periods))]
        self.costs: dict[str, dict[str, list[Number]]] = {}
        self.duration: dict[str, int] = {}
        self.starts: dict[str, dict[int, int]] = {}
        self.shares: dict[str, dict[int, int]] = {}
        self.gains: list[Number] = []
        self.whole: list[bool] = []
        self.upper: list[int] = []
        self.rows: list[Row] = []
        for name, row in self.activities.items():
            self._add_activity(name, row)
        for rows in (self._choices(), self._dependencies(), self._budgets(), self._funds(), self._limits()):
            for row in rows:  # making one row may add others
                self.rows.append(row)

    def _column(self, gain: Number = 0, *, whole: bool = True, upper: int = 1) -> int:
        self.upper.append(upper)
        self.gains.append(gain)
        self.whole.append(whole)
        return len(self.gains) - 1

    def _add_activity(self, name: str, row: Data) -> None:
        self.costs[name] = {r: c if isinstance(c, list) else [c] for r, c in _by_resource(row["cost"]).items()}
        self.duration[name] = duration = max(map(len, self.costs[name].values()))
        first = self.period_ids.index(row.get("earliest", self.period_ids[0]))
        last = self.period_ids.index(row.get("latest", self.period_ids[-1]))
        delay = 0 if self.project.get("effect_at") == "start" else duration - 1
        gains = {k: row["effect"] * self.q[k + delay] for k in range(first, last - duration + 2)}
        divisible = bool(row.get("divisible"))
        split = self.project.get("split") and duration == 1 and row["effect"] >= 0 and not divisible
        self.starts[name] = {k: self._column(0 if divisible else gain) for k, gain in gains.items()}
        if not divisible and not split:
            return
        self.shares[name] = {k: self._column(gain if divisible else 0, whole=False) for k, gain in gains.items()}
        for k in gains:
            paid = {column: 1 for j, column in self.shares[name].items() if j <= k}
            self.rows.append((self._finished(name, k) | _negated(paid), 0))
        everything: Terms = dict.fromkeys(self.shares[name].values(), 1)
        self.rows.append((everything, 1) if divisible else (everything | _negated(self._finished(name, last)), 0))

    def _finished(self, name: str, by: int) -> Terms:
        return {column: 1 for start, column in self.starts[name].items() if start + self.duration[name] - 1 <= by}

    def _chosen(self, name: str, periods: Collection[int]) -> Terms:
        """The starts whose work falls in any of these periods."""
        starts = self.starts[name].items()
        return {column: 1 for start, column in starts if any(start + j in periods for j in range(self.duration[name]))}

    def _has_work(self, name: str, periods: Collection[int]) -> Terms:
        """At least 1 if the activity has any work in these periods."""
        if name not in self.shares:
            return self._chosen(name, periods)
        flag = self._column()
        self.rows.append(({column: 1 for k, column in self.shares[name].items() if k in periods} | {flag: -1}, 0))
        return {flag: 1}

    def _choices(self) -> Iterator[Row]:
        for name, row in self.activities.items():
            yield dict.fromkeys(self.starts[name].values(), 1), 1
            if row.get("required"):
                yield dict.fromkeys(self.starts[name].values(), -1), -1
        for group in self.project.get("exclusive", ()):
            yield _joined(self._has_work(name, range(len(self.q))) for name in group), 1

    def _dependencies(self) -> Iterator[Row]:
        """An activity has started by a period only if what it waits for has finished by then."""
        for name, row in self.activities.items():
            for lag, key in enumerate(("requires", "after")):
                for other in row.get(key, ()):
                    for k in self.starts[name]:
                        yield self._has_work(name, range(k + 1)) | _negated(self._finished(other, k - lag)), 0

    def _spending(
        self, names: Iterable[str], resource: str, periods: Collection[int], *, running: bool = False
    ) -> Terms:
        terms = {}
        for name in names:
            costs = self.costs[name].get(resource, [])
            if running and (upkeep := self.activities[name].get("running")):
                costs = costs + [upkeep] * len(self.q)
            for start, column in self.shares.get(name, self.starts[name]).items():
                if amount := sum(cost * self.prices[k] for k, cost in enumerate(costs, start) if k in periods):
                    terms[column] = amount
        return terms

    def _budgets(self) -> Iterator[Row]:
        for k, budget in enumerate(self.budgets):
            span = range(0 if self.project.get("carry_over") else k, k + 1)
            for resource in budget:
                spent = self._spending(self.activities, resource, span, running=True)
                yield spent, sum(self.budgets[j][resource] for j in span)

    def _funds(self) -> Iterator[Row]:
        funds, classes = self.project.get("funds", ()), dict[tuple[int, ...], list[str]]()
        for name, row in self.activities.items():
            labels = row.get("labels", {}).items()
            payers = tuple(f for f, fund in enumerate(funds) if fund.get("where", {}).items() <= labels)
            classes.setdefault(payers, []).append(name)
        if not funds:
            return
        most = 2 * sum(sum(fund["budget"]) for fund in funds)
        left: dict[int, int] = {}
        for k in range(len(self.q)):
            drawn: list[Terms] = [{} for _ in funds]
            for payers, names in classes.items():
                net = self._spending(names, "", [k], running=True)
                owed = self._column(whole=False, upper=most)
                pays = {f: self._column(whole=False, upper=most) for f in payers}
                yield {column: amount for column, amount in net.items() if amount > 0} | {owed: -1}, 0
                yield {owed: 1} | dict.fromkeys(pays.values(), -1), 0
                for f, column in pays.items():
                    drawn[f][column] = 1
                    if "max_share" in funds[f]:
                        yield {column: 1, owed: -_part(funds[f]["max_share"])}, 0
                if payers:
                    drawn[payers[0]] |= {column: amount for column, amount in net.items() if amount < 0}
            for f, fund in enumerate(funds):
                brought = {left[f]: -1} if f in left else {}
                if fund.get("carry_over", self.project.get("carry_over")):
                    left[f] = self._column(whole=False, upper=most)
                    drawn[f][left[f]] = 1
                yield drawn[f] | brought, fund["budget"][k]

    def _limits(self) -> Iterator[Row]:
        for limit in self.project.get("limits", ()):
            periods = [self.period_ids.index(period) for period in limit.get("periods", self.period_ids)]
            spans = [[k] for k in periods] if limit.get("per") == "period" else [periods]
            for names in self._groups(limit):
                for span in spans:
                    yield from self._limit(limit, names, span)

    def _limit(self, limit: Data, names: list[str], span: list[int]) -> Iterator[Row]:
        resource = next(iter(self.budgets[0]))
        spent, budget = self._spending(names, resource, span), sum(self.budgets[k][resource] for k in span)

        def amount(figure: Number | str) -> Number:
            return budget * Fraction(figure[:-1]) / 100 if isinstance(figure, str) else figure

        if "max_spend" in limit:
            yield spent, amount(limit["max_spend"])
        if "min_spend" in limit:
            yield _negated(spent), -amount(limit["min_spend"])
        if "max_count" in limit:
            yield _joined(self._has_work(name, span) for name in names), limit["max_count"]
        if "min_count" in limit:
            yield _negated(_joined(self._chosen(name, span) for name in names)), -limit["min_count"]

    def _groups(self, limit: Data) -> list[list[str]]:
        groups: dict[str | None, list[str]] = {}
        for name in limit.get("activities", self.activities):
            labels, each = self.activities[name].get("labels", {}), limit.get("each")
            if limit.get("where", {}).items() <= labels.items() and (each is None or each in labels):
                groups.setdefault(labels.get(each), []).append(name)
        return list(groups.values())

    def schedule(self, values: list[float]) -> list[tuple[str, str]]:
        """Each whole activity that is funded, and its first period."""
        return [
            (name, self.period_ids[k])
            for name, starts in self.starts.items()
            for k, column in starts.items()
            if values[column] > 0.5 and name not in self.shares
        ]


class ListModel(Model):
    """A copy of the model for each scale of the budgets, in which each funds all that the one before does.

    The scales are equally likely. That the richer fund more is assumed, which only makes the model easier.
    """

    def __init__(self, project: Data, scales: list[Number]) -> None:
        self.gains, self.whole, self.upper, self.rows, self.starts, self.shares = [], [], [], [], {}, {}
        poorer: dict[str, Terms] = {}
        for scale in sorted(scales):
            part, offset = Model(_scaled(project, scale)), len(self.gains)
            self.gains += [Fraction(gain) / len(scales) for gain in part.gains]
            self.whole += part.whole
            self.upper += part.upper
            self.rows += [({offset + c: weight for c, weight in terms.items()}, most) for terms, most in part.rows]
            funded: dict[str, Terms] = {
                name: {offset + column: 1 for column in starts.values()} for name, starts in part.starts.items()
            }
            self.rows += [(terms | _negated(funded[name]), 0) for name, terms in poorer.items() if terms]
            poorer = funded


def _scaled(project: Data, scale: Number) -> Data:
    def times(budget: Any) -> Any:
        if isinstance(budget, dict):
            return {resource: scale * amount for resource, amount in budget.items()}
        return [scale * amount for amount in budget] if isinstance(budget, list) else scale * budget

    entries = {key: project[key] for key in ("periods", "funds") if key in project}
    return project | {
        key: [entry | {"budget": times(entry["budget"])} if "budget" in entry else entry for entry in listed]
        for key, listed in entries.items()
    }


def highs(model: Model, seconds: float) -> Answer:
    import highspy

    solver, size = highspy.Highs(), len(model.gains)
    solver.silent()
    for option, value in (("time_limit", seconds), ("mip_rel_gap", 0.0), ("threads", 1)):
        solver.setOptionValue(option, value)
    solver.addVars(size, [0.0] * size, list(map(float, model.upper)))
    solver.changeColsCost(size, list(range(size)), [-float(gain) for gain in model.gains])
    solver.changeColsIntegrality(size, list(range(size)), list(map(int, model.whole)))
    *starts, entries = accumulate((len(weights) for weights, _ in model.rows), initial=0)
    columns = [column for weights, _ in model.rows for column in weights]
    values = [float(weight) for weights, _ in model.rows for weight in weights.values()]
    upper = [float(most) for _, most in model.rows]
    solver.addRows(len(upper), [-highspy.kHighsInf] * len(upper), upper, entries, starts, columns, values)
    solver.run()
    found = solver.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
    settled = (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible)
    return list(solver.getSolution().col_value) if found else None, solver.getModelStatus() in settled


def scip(model: Model, seconds: float) -> Answer:
    import pyscipopt

    solver = pyscipopt.Model()
    solver.hideOutput()
    solver.setParams({"limits/time": seconds, "limits/gap": 0.0})
    columns = zip(model.gains, model.whole, model.upper, strict=True)
    x = [solver.addVar(vtype="B" if whole else "C", ub=upper, obj=-float(gain)) for gain, whole, upper in columns]
    for weights, most in model.rows:
        solver.addCons(pyscipopt.quicksum(float(weight) * x[j] for j, weight in weights.items()) <= float(most))
    solver.optimize()
    values = [solver.getVal(variable) for variable in x] if solver.getNSols() else None
    return values, solver.getStatus() in ("optimal", "infeasible")


def _whole(values: list[Number]) -> list[int]:
    scale = lcm(*(value.denominator for value in values))
    return [int(value * scale) for value in values]


def cpsat(model: Model, seconds: float) -> Answer:
    from ortools.sat.python import cp_model

    if model.shares:
        raise ValueError("CP-SAT has no continuous columns, which divisible and split activities need")
    problem, solver, total = cp_model.CpModel(), cp_model.CpSolver(), cp_model.LinearExpr.weighted_sum
    x = [problem.new_int_var(0, upper, "") for upper in model.upper]  # funds pay whole units of money
    for weights, most in model.rows:
        *whole, most = _whole([*weights.values(), most])
        problem.add(total([x[j] for j in weights], whole) <= most)
    problem.maximize(total(x, _whole(model.gains)))
    # With fewer than 8 workers, CP-SAT leaves out some of its strategies, however few the cores.
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 8
    status = solver.solve(problem)
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    values = [float(solver.value(variable)) for variable in x] if found else None
    return values, status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)


SOLVERS = {"HiGHS": highs, "SCIP": scip, "CP-SAT": cpsat}


def main() -> None:
    name, path, seconds, *scales = sys.argv[1:]
    project = json.loads(Path(path).read_text(), parse_float=Fraction)
    model = ListModel(project, [*map(Fraction, scales)]) if scales else Model(project)
    values, proved = SOLVERS[name](model, float(seconds))
    answer: Data = {"starts": None, "objective": None, "proved": proved}
    if values is not None:
        answer["starts"] = model.schedule(values)
        answer["objective"] = sum(float(gain) * value for gain, value in zip(model.gains, values, strict=True))
    print(json.dumps(answer))


if __name__ == "__main__":
    main()
