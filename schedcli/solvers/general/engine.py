"""The only code that calls HiGHS to solve: its options, its callbacks and what its statuses mean."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from schedcli.solvers.common.arrays import Floats
from schedcli.solvers.general.matrix import Matrix


@dataclass(frozen=True)
class Task:
    matrix: Matrix
    start: Floats | None = None
    nodes: int | None = None
    """A limit on work, which, unlike one on time, ends every run at the same place."""
    gap: float = 0.0
    second_opinion: bool = False
    """Go another way, without presolve and to a finer tolerance, so as not to repeat a first run's mistake."""
    light: bool = False
    """Skip the heuristics and restarts that cost more than they give on a small model."""
    relaxed: bool = False
    """Solve the linear relaxation, for its duals."""


@dataclass
class Findings:
    """What HiGHS believes, in the matrix's units. None of it has been checked."""

    points: list[Floats] = field(default_factory=list)
    """Its last few solutions, the best last."""
    value: float = -math.inf
    bound: float = math.inf
    """Minus infinity says that there is no solution."""
    finished: bool = False
    """It stopped because it had nothing left to search."""
    failed: bool = False
    lost: bool = False
    """It ran out of memory, or its process died. What it had found by then still stands."""
    duals: Floats | None = None

    def within(self, gap: float) -> bool:
        return self.bound - self.value <= gap * max(abs(self.bound), abs(self.value)) < math.inf


Watcher = Callable[[Findings], bool]
"""Called now and then with the findings so far; returns whether to stop."""


def run(task: Task, seconds: float, watch: Watcher) -> Findings:
    """Run HiGHS in this process. It looks at the time and calls `watch` only between its own steps."""
    import highspy

    highs, found, matrix = highspy.Highs(), Findings(), task.matrix  # type: ignore[no-untyped-call]
    for name, value in _options(task, seconds).items():
        highs.setOptionValue(name, value)  # an older HiGHS lacks some of the light ones, which only costs time
    loaded = highs.passModel(
        len(matrix.gain),
        len(matrix.row_upper),
        len(matrix.index),
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        0.0,
        -matrix.gain,
        np.zeros(len(matrix.gain)),
        matrix.upper,
        matrix.row_lower,
        matrix.row_upper,
        matrix.start,
        matrix.index,
        matrix.weight,
        (matrix.integer & (not task.relaxed)).astype(np.int32),
    )
    if loaded == highspy.HighsStatus.kError:
        return Findings(failed=True)
    linear = task.relaxed or not matrix.integer.any()
    if task.start is not None and not linear:
        highs.setSolution(len(task.start), np.arange(len(task.start), dtype=np.int32), task.start)

    def on_solution(event: Any) -> None:
        found.points = [*found.points[-3:], np.array(event.data_out.mip_solution)]
        found.value = -event.data_out.objective_function_value
        watch(found)

    def on_pause(event: Any) -> None:
        found.bound = -event.data_out.mip_dual_bound if math.isfinite(event.data_out.mip_dual_bound) else math.inf
        if watch(found) or (task.gap and found.within(task.gap)):
            event.interrupt()

    highs.cbMipImprovingSolution.subscribe(on_solution)
    highs.cbMipInterrupt.subscribe(on_pause)
    status = highspy.HighsModelStatus
    if highs.run() == highspy.HighsStatus.kError and highs.getModelStatus() == status.kNotset:
        highs.setOptionValue("threads", 0)  # the calling program has already given HiGHS another number of threads
        highs.run()

    ended, info = highs.getModelStatus(), highs.getInfo()
    highs.clearCallbacks()  # type: ignore[no-untyped-call]
    if ended in (status.kInfeasible, status.kUnboundedOrInfeasible):  # every column is bounded
        return Findings(bound=-math.inf, finished=True)
    if ended == status.kMemoryLimit:
        return replace(found, lost=True)
    if ended not in (status.kOptimal, status.kTimeLimit, status.kSolutionLimit, status.kInterrupt):
        return Findings(found.points, found.value, failed=True)
    found.finished = ended == status.kOptimal
    solution = highs.getSolution()
    if info.primal_solution_status == int(highspy.SolutionStatus.kSolutionStatusFeasible):
        found.points.append(np.array(solution.col_value))
        found.value = -info.objective_function_value
    if linear and solution.dual_valid:
        found.duals = -np.array(solution.row_dual)
        found.bound = matrix.priced(found.duals)[0]
    elif not linear and math.isfinite(info.mip_dual_bound):
        found.bound = max(-info.mip_dual_bound, found.value)
    return found


def _options(task: Task, seconds: float) -> dict[str, bool | int | float | str]:
    """Both gaps are 0, since by default HiGHS calls 0.01% optimal. The caller's gap is applied by interrupting."""
    options: dict[str, bool | int | float | str] = {
        "output_flag": False,
        "threads": 1,
        "time_limit": float(seconds),
        "mip_rel_gap": 0.0,
        "mip_abs_gap": 0.0,
    }
    if task.second_opinion:
        options |= {"presolve": "off", "mip_feasibility_tolerance": 1e-8, "primal_feasibility_tolerance": 1e-9}
    if task.nodes is not None:
        options["mip_max_nodes"] = task.nodes
    if task.relaxed and len(task.matrix.gain) > 5_000:
        options["solver"] = "ipm"
    if task.light:
        options |= {
            "mip_allow_restart": False,
            "mip_detect_symmetry": False,
            "mip_heuristic_run_feasibility_jump": False,
            "mip_heuristic_run_rins": False,
            "mip_heuristic_run_rens": False,
            "mip_heuristic_run_root_reduced_cost": False,
            "mip_allow_cut_separation_at_nodes": False,
            "mip_find_analytic_centre": False,
            "mip_pool_soft_limit": 10,
            "mip_pscost_minreliable": 0,
        }
    return options
