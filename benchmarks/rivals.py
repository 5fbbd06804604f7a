"""A general solver on the textbook 0-1 model of one project: `python -m benchmarks.rivals highs|cpsat FILE SECONDS`.

Each runs in a process of its own, since OR-Tools carries another build of HiGHS that cannot be loaded beside highspy.
"""

import json
import sys
from fractions import Fraction
from math import lcm
from pathlib import Path
from typing import Any

Answer = tuple[list[tuple[int, int]], bool]
"""The (activity, period) pairs chosen, and whether the solver called them optimal."""


def highs(effects: list[int], costs: list[int], budgets: list[int], q: list[int], seconds: float) -> Answer:
    import highspy
    import numpy as np

    solver, count, periods = highspy.Highs(), len(costs), len(budgets)
    solver.silent()
    solver.setOptionValue("time_limit", seconds)
    solver.setOptionValue("mip_rel_gap", 0.0)
    size, none = count * periods, np.zeros(0, np.int32)
    upper = np.array(budgets + [1] * count, dtype=float)
    solver.addRows(len(upper), np.zeros(len(upper)), upper, 0, np.zeros(len(upper), np.int32), none, np.zeros(0))
    activity, period = np.divmod(np.arange(size), periods)
    rows = np.column_stack([period, periods + activity]).astype(np.int32).ravel()
    entries = np.column_stack([np.array(costs)[activity], np.ones(size)]).ravel()
    gain = np.outer(effects, q).ravel() / q[0]
    starts = np.arange(0, 2 * size, 2, dtype=np.int32)
    solver.addCols(size, -gain, np.zeros(size), np.ones(size), 2 * size, starts, rows, entries)
    solver.changeColsIntegrality(size, np.arange(size, dtype=np.int32), np.ones(size, np.uint8))
    solver.run()
    chosen = np.flatnonzero(np.array(solver.getSolution().col_value) > 0.5).tolist()
    return [divmod(column, periods) for column in chosen], solver.getModelStatus() == highspy.HighsModelStatus.kOptimal


def cpsat(effects: list[int], costs: list[int], budgets: list[int], q: list[int], seconds: float) -> Answer:
    from ortools.sat.python import cp_model

    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    x = {(i, k): model.new_bool_var("") for i in range(len(costs)) for k in range(len(q))}
    for i in range(len(costs)):
        model.add_at_most_one(x[i, k] for k in range(len(q)))
    for k, budget in enumerate(budgets):
        model.add(cp_model.LinearExpr.weighted_sum([x[i, k] for i in range(len(costs))], costs) <= budget)
    model.maximize(cp_model.LinearExpr.weighted_sum(list(x.values()), [effects[i] * q[k] for i, k in x]))
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 8
    status = solver.solve(model)
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return [pair for pair in x if found and solver.value(x[pair])], status == cp_model.OPTIMAL


def _whole(values: list[Fraction]) -> tuple[list[int], int]:
    scale = lcm(*(value.denominator for value in values))
    return [int(value * scale) for value in values], scale


def run(name: str, project: dict[str, Any], seconds: float) -> dict[str, Any]:
    """The rival's answer, scored exactly. A schedule that breaks a budget has no objective."""
    activities, periods = project["activities"], project["periods"]
    effects, effect_scale = _whole([activity["effect"] for activity in activities])
    q, q_scale = _whole([period["q"] for period in periods])
    money, _ = _whole([activity["cost"] for activity in activities] + [period["budget"] for period in periods])
    costs, left = money[: len(activities)], money[len(activities) :]
    chosen, proved = {"highs": highs, "cpsat": cpsat}[name](effects, costs, list(left), q, seconds)
    for i, k in chosen:
        left[k] -= costs[i]
    objective = sum(effects[i] * q[k] for i, k in chosen) / (effect_scale * q_scale)
    return {"objective": objective if chosen and min(left) >= 0 else None, "proved": proved}


if __name__ == "__main__":
    loaded = json.loads(Path(sys.argv[2]).read_text(), parse_float=Fraction)
    print(json.dumps(run(sys.argv[1], loaded, float(sys.argv[3]))))
