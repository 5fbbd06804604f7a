"""The paper's methods and `solve` on one project, side by side."""

import math
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from typing import NamedTuple

from schedcli.analysis.methods import METHOD_NAMES, run_method
from schedcli.analysis.sharing import Solves, proved, repeatably
from schedcli.model.clock import DEFAULT_TIME_LIMIT, Clock
from schedcli.model.display import Displayed
from schedcli.model.errors import InputError, expect
from schedcli.model.numbers import Number
from schedcli.model.project import Project, Rules
from schedcli.model.result import Result
from schedcli.solvers.common.threads import same_on_any_cores


@dataclass(frozen=True)
class MethodRow:
    method: str
    result: Result | None
    """None if the method refused, or the time was up before its turn."""
    seconds: float
    shortfall: Number | None
    """How much worse this objective is than the best. Under other rules it may be negative."""
    different_rules: tuple[str, ...]
    """The keys of `Rules` that make a difference between this method and `solve` on this project."""
    refusal: str | None


@dataclass(frozen=True)
class Comparison(Displayed):
    project: Project
    methods: tuple[MethodRow, ...]
    best: Number | None
    """The best objective that any method reached under the project's own rules."""
    proved: bool
    """Whether `best` is proved best, or it is proved that there is no schedule."""


@same_on_any_cores
def compare(
    project: Project,
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    work_limit: float | None = None,
    gap: float = 0.0,
    clock: Clock | None = None,
) -> Comparison:
    """Run every method as its own command would, all within the one time limit.

    Args:
        project: What is to be planned.
        time_limit: The seconds for all the methods together.
        work_limit: Stop after this much work, with the same answer every time. 1 is about a second.
        gap: Each may stop once it is proved to be within this gap.
        clock: Overrides the limits and `gap`, and can report progress or be interrupted.
    """
    expect(project, Project, "project")
    clock = clock or Clock(time_limit, gap, work_limit=work_limit)
    for module in ("schedcli.solvers.paper", "schedcli.solvers.choice"):
        import_module(module)  # or the first method would be timed with the loading of them all
    runs = repeatably(partial(_run_each, project, clock), len(project.activities), clock)
    results = [run.result for run in runs.values()]
    differing = [() if result is None else _differences(project, result.rules) for result in results]
    alike = [result for result, keys in zip(results, differing, strict=True) if result is not None and not keys]
    best = max((result.value for result in alike if result.value is not None), default=None)
    rows = tuple(
        MethodRow(
            method=name,
            result=result,
            seconds=run.seconds,
            shortfall=None if best is None or result is None or result.value is None else best - result.value,
            different_rules=keys,
            refusal=run.refusal,
        )
        for (name, run), result, keys in zip(runs.items(), results, differing, strict=True)
    )
    return Comparison(project, rows, best and project.goal.sign * best, any(map(proved, alike)))


class _MethodRun(NamedTuple):
    result: Result | None = None
    seconds: float = 0.0
    refusal: str | None = None


def _run_each(project: Project, clock: Clock, solves: Solves) -> dict[str, _MethodRun]:
    """No method starts from another's schedule. One that was cut short may get a second turn, and begins again."""
    runs = dict.fromkeys(METHOD_NAMES, _MethodRun())

    def doubt(name: str) -> float:
        return 0 if runs[name].refusal or proved(runs[name].result) else math.inf

    for name, part in solves.turns({name: name for name in METHOD_NAMES}, doubt, clock, first_pass=1):
        started = part.now
        before = runs[name].result
        try:
            result = run_method(name, project, clock=part)
        except InputError as error:
            if name == "solve":
                raise
            runs[name] = _MethodRun(None, part.now - started, error.problems[0].message)
        else:
            if before is None or _merit(result) >= _merit(before):
                runs[name] = _MethodRun(result, part.now - started)
    return runs


def _merit(result: Result) -> tuple[object, ...]:
    """Orders the results for one project: proved, then with a schedule, then by value, then by bound."""
    return proved(result), result.objective is not None, result.value or 0, -(result.value_bound or 0)


def _differences(project: Project, rules: Rules) -> tuple[str, ...]:
    own = project.rules()
    activities = project.activities
    differs = {
        "require_all": any(rules.demands(a) != own.demands(a) for a in activities),
        "carry_over": rules.carry_over != own.carry_over,
        "split": rules.split != own.split,
        "divisible": any(rules.divides(a) != own.divides(a) for a in activities),
    }
    return tuple(key for key, different in differs.items() if different)
