"""The five methods by name."""

from typing import Any, Literal

from schedcli.analysis.solve import solve
from schedcli.model.clock import Clock
from schedcli.model.errors import InputError
from schedcli.model.numbers import Number
from schedcli.model.project import Project
from schedcli.model.result import Result

METHOD_NAMES = ("greedy", "twoperiod", "multiperiod", "mixed", "solve")


def refuse_confidence(name: str, confidence: Number | None) -> None:
    if confidence is not None and name != "solve":
        raise InputError(f"{name} takes every cost as certain, so it cannot honour --confidence; use solve")


def run_method(
    name: str,
    project: Project,
    *,
    clock: Clock,
    tables: bool | Literal["auto"] = False,
    repair: Literal["transfer", "increase"] | None = None,
    confidence: Number | None = None,
) -> Result:
    """Run one method. `solve` has no working tables, and only `multiperiod` can repair."""
    if name not in METHOD_NAMES:
        raise InputError(f"there is no method {name!r}; choose from {', '.join(METHOD_NAMES)}")
    if repair is not None and name != "multiperiod":
        raise InputError(f"--repair is for multiperiod, not {name}")
    refuse_confidence(name, confidence)
    if name == "solve":
        return solve(project, confidence=confidence, clock=clock)

    from schedcli.solvers.paper import METHODS

    options: dict[str, Any] = {} if repair is None else {"repair": repair}
    return METHODS[name](project, clock=clock, tables=tables, **options)
