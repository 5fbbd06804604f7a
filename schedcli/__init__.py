"""Which activities to fund in which period, with a proof or an honest gap.

Names are imported on first use, so that a command loads only what it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from schedcli.version import __version__

if TYPE_CHECKING:
    from schedcli.analysis.check import CheckReport, check
    from schedcli.analysis.compare import compare
    from schedcli.analysis.frontier import frontier
    from schedcli.analysis.solve import solve
    from schedcli.analysis.what_if import what_if
    from schedcli.analysis.why import why
    from schedcli.model.clock import Clock, Progress
    from schedcli.model.errors import InputError, Problem
    from schedcli.model.project import Activity, Period, Project, Rules
    from schedcli.model.result import Result
    from schedcli.read import from_dict, load
    from schedcli.solvers.paper import greedy, mixed, multiperiod, twoperiod

__all__ = [
    "Activity",
    "CheckReport",
    "Clock",
    "InputError",
    "Period",
    "Problem",
    "Progress",
    "Project",
    "Result",
    "Rules",
    "__version__",
    "check",
    "compare",
    "from_dict",
    "frontier",
    "greedy",
    "load",
    "mixed",
    "multiperiod",
    "solve",
    "twoperiod",
    "what_if",
    "why",
]

_HOMES = {
    "analysis.check": ("CheckReport", "check"),
    "analysis.compare": ("compare",),
    "analysis.frontier": ("frontier",),
    "analysis.solve": ("solve",),
    "analysis.what_if": ("what_if",),
    "analysis.why": ("why",),
    "solvers.paper": ("greedy", "mixed", "multiperiod", "twoperiod"),
    "model.clock": ("Clock", "Progress"),
    "model.errors": ("InputError", "Problem"),
    "model.project": ("Activity", "Period", "Project", "Rules"),
    "model.result": ("Result",),
    "read": ("from_dict", "load"),
}


def __dir__() -> list[str]:
    return __all__


if not TYPE_CHECKING:  # hidden from type checkers, which would otherwise accept any name

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"schedcli.{home}"), name)
        raise AttributeError(f"module 'schedcli' has no attribute {name!r}")
