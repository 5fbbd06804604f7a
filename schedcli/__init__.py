"""Which activities to fund in which period, with a proof or an honest gap.

The public names are listed in `api.py`. It is imported on first use, so that a command loads only what it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from schedcli.model import display as _display
from schedcli.version import __version__ as __version__

_SHORTCUTS = {
    "read": ("from_dict", "load"),
    "model.clock": ("Clock", "Progress"),
    "model.errors": ("InputError", "Problem"),
    "model.project": ("Activity", "Fund", "Limit", "Period", "Project", "Rules", "Scenario"),
    "model.result": ("Result",),
    "analysis.check": ("check",),
    "analysis.solve": ("solve",),
    "solvers.paper": ("greedy", "mixed", "multiperiod", "twoperiod"),
    "views.saving": ("export", "render", "save"),
}
"""Where the commonest names are, so that a short script does not wait for all of `api.py`."""


def _notebook_view() -> _display.NotebookView:
    from schedcli.views import notebook

    return notebook


_display.show_with(_notebook_view)

if TYPE_CHECKING:
    from schedcli.api import *  # noqa: F403
else:  # hidden from type checkers, which would otherwise accept any name

    def __dir__() -> list[str]:
        return sorted(["__version__", *(name for name in vars(import_module("schedcli.api")) if name[0] != "_")])

    def __getattr__(name: str) -> object:
        if name == "__all__":
            return __dir__()
        home = next((module for module, names in _SHORTCUTS.items() if name in names), "api")
        if not name.startswith("_") and hasattr(module := import_module(f"schedcli.{home}"), name):
            return getattr(module, name)
        raise AttributeError(f"module 'schedcli' has no attribute {name!r}")
