"""The one door to HiGHS: its options, its callbacks and what its statuses mean. Nothing that it says is checked here.

HiGHS runs in a thread of its own. It ties its number of threads to the thread that first runs it, and highspy
swallows an exception raised in a callback. So the calling program can still use HiGHS as it likes, and Ctrl-C,
which Python raises in the main thread, is never lost.
"""

import math
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from schedcli.model.clock import Clock
from schedcli.solvers.common.arrays import Flags, Floats, Indices
from schedcli.solvers.common.duals import Entries, Range

HighsOptions = Mapping[str, bool | int | float | str]

LIGHT: HighsOptions = {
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
"""Without the heuristics and restarts that cost more than they give on a small model."""

PROVING: HighsOptions = {"mip_heuristic_effort": 0.0} | {name: False for name in LIGHT if "heuristic" in name}
"""For a run that starts from a schedule which its own heuristics would hardly better."""

SECOND_OPINION: HighsOptions = {
    "presolve": "off",
    "mip_feasibility_tolerance": 1e-8,
    "primal_feasibility_tolerance": 1e-9,
}
"""Another way through, so as not to repeat a first run's mistake."""


@dataclass(frozen=True)
class Arrays:
    """Maximise gain x value over columns from 0 to `upper`. The rows are in compressed sparse form."""

    gain: Floats
    upper: Floats
    integer: Flags
    row_lower: Floats
    row_upper: Floats
    start: NDArray[np.int32]
    index: NDArray[np.int32]
    weight: Floats

    @staticmethod
    def of(gain: Floats, upper: Floats, integer: Flags, limits: Range, entries: Entries) -> "Arrays":
        """From entries in any order."""
        row, column, weight = entries
        order = np.argsort(row, kind="stable")
        start = np.searchsorted(row[order], np.arange(len(limits[1]) + 1))
        return Arrays(
            gain, upper, integer, *limits, start.astype(np.int32), column[order].astype(np.int32), weight[order]
        )

    @cached_property
    def entries(self) -> Entries:
        return np.repeat(np.arange(len(self.row_upper)), np.diff(self.start)), self.index.astype(np.intp), self.weight


@dataclass(frozen=True)
class HighsTask:
    arrays: Arrays
    start: Floats | None = None
    nodes: int | None = None
    """A limit on work, which, unlike one on time, ends every run at the same place."""
    gap: float = 0.0
    options: HighsOptions = field(default_factory=dict)
    enough: float = math.inf
    """After this many nodes, it stops as soon as it has any solution."""


@dataclass
class Findings:
    """What HiGHS believes."""

    points: list[Floats] = field(default_factory=list)
    """Its last few solutions, the best last."""
    value: float = -math.inf
    bound: float = math.inf
    """Minus infinity says that there is no solution. A linear programme has `duals` in place of any other bound."""
    finished: bool = False
    """It stopped because it had nothing left to search."""
    duals: Floats | None = None

    def within(self, gap: float) -> bool:
        return self.bound - self.value <= gap * max(abs(self.bound), abs(self.value)) < math.inf


@dataclass(frozen=True)
class HighsWork:
    """What HiGHS's steps take, in the clock's units. A model's size is its rows, columns and coefficients together.

    The figures were fitted to the times of runs on capital programmes, and then adjusted.
    """

    run: float = 150
    run_by_size: float = 0.12
    pivot: float = 13
    pivot_by_size: float = 0.0009
    tree: float = 2_000
    """To set up a branch and bound. HiGHS then says nothing of its pivots until the end, so its pauses are counted."""
    early_pauses: int = 30
    early_pause_by_size: float = 0.5
    pause_by_size: float = 0.15
    pause: float = 60
    thorough: float = 2.5
    """Without the `LIGHT` options, this many times as much is done between two pauses."""
    pivot_in_tree: float = 30
    slice: float = 300_000
    """A linear programme is solved in slices of this much, between which the clock is read."""


WORK = HighsWork()


class Solution(NamedTuple):
    cost: float
    values: Floats
    duals: Floats


class _Solver:
    """One model in HiGHS, and the thread that runs it."""

    def __init__(self, options: HighsOptions) -> None:
        import highspy

        self.api: Any = highspy
        self.highs = self.api.Highs()
        self.stop = False
        # Both gaps are 0, since by default HiGHS calls 0.01% optimal.
        for name, value in {
            "output_flag": False,
            "threads": 1,
            "mip_rel_gap": 0.0,
            "mip_abs_gap": 0.0,
            **options,
        }.items():
            self.highs.setOptionValue(name, value)  # an older HiGHS lacks some of the light ones, which only costs time

    def load(self, a: Arrays, integer: Flags) -> bool:
        sizes = len(a.gain), len(a.row_upper), len(a.index)
        form = int(self.api.MatrixFormat.kRowwise), int(self.api.ObjSense.kMinimize), 0.0
        columns, rows = (
            (-a.gain, np.zeros(len(a.gain)), a.upper),
            (a.row_lower, a.row_upper, a.start, a.index, a.weight),
        )
        return bool(
            self.highs.passModel(*sizes, *form, *columns, *rows, integer.astype(np.int32))
            != self.api.HighsStatus.kError
        )

    @property
    def size(self) -> int:
        return int(self.highs.getNumNz() + self.highs.getNumCol() + self.highs.getNumRow())

    @property
    def pivots(self) -> int:
        """After a run that failed, HiGHS has no count, and gives whatever was in memory."""
        status, count = self.highs.getInfoValue("simplex_iteration_count")
        return max(0, int(count)) if status == self.api.HighsStatus.kOk else 0

    def run(self, seconds: float) -> str:
        """The name of the status at which it ends."""
        self.highs.setOptionValue("time_limit", self.highs.getRunTime() + seconds)  # it counts over all runs
        raised: list[Exception] = []

        def in_thread() -> None:
            try:
                self.highs.run()
            except Exception as error:
                raised.append(error)

        running = threading.Thread(target=in_thread)
        running.start()
        try:
            while running.is_alive():
                running.join(0.02)
        except BaseException:
            self.stop = True
            raise
        if raised:
            raise raised[0]
        return str(self.highs.getModelStatus().name)


def run(task: HighsTask, clock: Clock, hear: Callable[[Findings], None] | None = None) -> Findings:
    """Run the task until it ends or the clock does. HiGHS heeds the clock only between its own steps.

    `hear` is told of each better solution and bound, at points that depend on the work done and not on the time.
    """
    linear, found = not task.arrays.integer.any(), Findings()
    limits = {"mip_rel_gap": 0.999 * min(task.gap, 1)} | ({} if task.nodes is None else {"mip_max_nodes": task.nodes})
    solver = _Solver({**task.options, **limits})
    highs = solver.highs
    if clock.expired or not solver.load(task.arrays, task.arrays.integer):
        return found
    if task.start is not None and not linear:
        highs.setSolution(len(task.start), np.arange(len(task.start), dtype=np.int32), task.start)
    size, pauses, told_at = solver.size, 0, 0
    thoroughness = 1 if LIGHT.items() <= task.options.items() else WORK.thorough

    def on_solution(event: Any) -> None:
        found.points = [*found.points[-3:], np.array(event.data_out.mip_solution)]
        found.value = -event.data_out.objective_function_value
        if hear is not None:
            hear(Findings(found.points[-1:], found.value))

    def on_pause(event: Any) -> None:
        nonlocal pauses, told_at
        pauses += 1
        early = pauses <= WORK.early_pauses
        clock.spend(thoroughness * (WORK.pause + size * (WORK.early_pause_by_size if early else WORK.pause_by_size)))
        found.bound = -event.data_out.mip_dual_bound if math.isfinite(event.data_out.mip_dual_bound) else math.inf
        if hear is not None and (early or pauses > 1.05 * told_at):
            told_at = pauses
            hear(Findings(bound=found.bound))
        content = (task.gap and found.within(task.gap)) or (
            found.points and event.data_out.mip_node_count > task.enough
        )
        if solver.stop or clock.expired or content:
            event.interrupt()

    highs.cbMipImprovingSolution.subscribe(on_solution)
    highs.cbMipInterrupt.subscribe(on_pause)
    ended = solver.run(clock.seconds_left)
    highs.clearCallbacks()
    clock.spend(WORK.tree + solver.pivots * (WORK.pivot_in_tree + WORK.pivot_by_size * size))
    if ended in ("kInfeasible", "kUnboundedOrInfeasible"):  # no column that gains is without a limit
        return Findings(bound=-math.inf, finished=True)
    if ended not in ("kOptimal", "kTimeLimit", "kSolutionLimit", "kInterrupt"):
        return Findings(found.points, found.value)
    found.finished = ended == "kOptimal"
    solution, info = highs.getSolution(), highs.getInfo()
    if info.primal_solution_status == int(solver.api.SolutionStatus.kSolutionStatusFeasible):
        found.points.append(np.array(solution.col_value))
        found.value = -info.objective_function_value
    if linear and solution.dual_valid:
        found.duals = -np.array(solution.row_dual)
    elif not linear and math.isfinite(info.mip_dual_bound):
        found.bound = max(-info.mip_dual_bound, found.value)
    return found


class Programme:
    """A linear programme that is changed and solved again, each time from the last basis. It minimises."""

    def __init__(self, lower: Floats, upper: Floats, clock: Clock, **options: str | int) -> None:
        """With no columns yet, and each row kept between `lower` and `upper`."""
        self._solver, self.clock = _Solver(options), clock
        self.pivots = 0
        """How many the last solve took: a measure of work that does not depend on the machine."""
        self._highs, none = self._solver.highs, np.zeros(0, np.int32)
        self._highs.addRows(len(lower), lower, upper, 0, np.zeros(len(lower), np.int32), none, np.zeros(0))

    @classmethod
    def relaxing(cls, arrays: Arrays, clock: Clock, **options: str | int) -> "Programme":
        """The linear relaxation, with each gain as a negative cost."""
        programme = cls(np.zeros(0), np.zeros(0), clock, presolve="off", **options)
        programme._solver.load(arrays, np.zeros(len(arrays.gain), bool))
        return programme

    def add_columns(self, cost: Floats, rows: Indices, entries: Floats) -> None:
        """A column of zero or more for each cost, with the `entries` in the `rows` on the same line of those arrays."""
        count, starts = len(cost), np.arange(0, rows.size, rows.shape[1], dtype=np.int32)
        lower, upper = np.zeros(count), np.full(count, np.inf)
        self._highs.addCols(
            count, cost, lower, upper, rows.size, starts, rows.ravel().astype(np.int32), entries.ravel()
        )

    def add_sets(self, cost: Floats, members: Flags) -> None:
        """A column of zero or more for each cost, with a 1 in each row that is true on the same line of `members`."""
        count, (column, row) = len(cost), np.nonzero(members)
        entries = np.searchsorted(column, np.arange(count)).astype(np.int32), row.astype(np.int32), np.ones(len(row))
        self._highs.addCols(count, cost, np.zeros(count), np.full(count, np.inf), len(row), *entries)

    def delete_columns(self, columns: Indices) -> None:
        self._highs.deleteCols(len(columns), columns.astype(np.int32))

    def set_costs(self, cost: Floats) -> None:
        """Change the costs of the first so many columns."""
        self._highs.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), cost)

    def reduced_costs(self) -> Floats:
        """Of every column, at the last solution."""
        return np.array(self._highs.getSolution().col_dual)

    def add_row(self, columns: Indices, entries: Floats, upper: float) -> None:
        self._highs.addRow(-np.inf, upper, len(columns), columns.astype(np.int32), entries)

    def confine(self, lower: Floats, upper: Floats) -> None:
        """Set the range of every column."""
        self._highs.changeColsBounds(len(lower), np.arange(len(lower), dtype=np.int32), lower, upper)

    def limit(self, lower: Floats, upper: Floats) -> None:
        """Set the range of every row."""
        self._highs.changeRowsBounds(len(lower), np.arange(len(lower), dtype=np.int32), lower, upper)

    def basis(self) -> tuple[Flags, Flags]:
        """Which columns and which rows are basic, at the last solution."""
        basis, basic = self._highs.getBasis(), int(self._solver.api.HighsBasisStatus.kBasic)
        columns, rows = (np.fromiter(map(int, side), np.int8) == basic for side in (basis.col_status, basis.row_status))
        return columns, rows

    def start_from(self, columns: Flags, rows: Flags) -> None:
        """Begin the next solve from the basis of a programme like this one."""
        basis, status = self._solver.api.HighsBasis(), self._solver.api.HighsBasisStatus
        basis.col_status = list(map((status.kLower, status.kBasic).__getitem__, columns.tolist()))
        basis.row_status = list(map((status.kUpper, status.kBasic).__getitem__, rows.tolist()))
        self._highs.setBasis(basis)

    def save(self) -> object:
        """The last basis, for `restore` on a programme of the same shape."""
        return self._highs.getBasis()

    def restore(self, basis: object) -> None:
        self._highs.setBasis(basis)

    def solve(self) -> Solution | None:
        """None if it has no solution, or if HiGHS failed. Raises `OutOfTime`."""
        self.pivots = 0
        if (ended := self._run()) == "kNotset":  # a basis with very large duals can make it give up at once
            self._highs.clearSolver()
            ended = self._run()
        if ended != "kOptimal":
            return None
        solution = self._highs.getSolution()
        return Solution(self._highs.getObjectiveValue(), np.array(solution.col_value), np.array(solution.row_dual))

    def _run(self) -> str:
        solver, ended = self._solver, "kIterationLimit"
        pivot = WORK.pivot + WORK.pivot_by_size * solver.size
        self._highs.setOptionValue("simplex_iteration_limit", max(500, int(WORK.slice / pivot)))
        while ended == "kIterationLimit":
            ended = solver.run(self.clock.seconds_left)
            self.pivots += solver.pivots
            self.clock.spend(WORK.run + WORK.run_by_size * solver.size + pivot * solver.pivots)
            self.clock.check()
        return ended

    def ray(self) -> Floats | None:
        """After a solve with no solution: multipliers of the rows that should show why, give or take their sign."""
        _, found, ray = self._highs.getDualRay()
        return np.array(ray) if found else None
