"""Which activities to fund in which period, with a proof or an honest gap.

The public names are listed in `api.py`. It is imported on first use, so that a command loads only what it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from schedcli.version import __version__ as __version__

if TYPE_CHECKING:
    from schedcli.api import *  # noqa: F403
else:  # hidden from type checkers, which would otherwise accept any name

    def __dir__() -> list[str]:
        return sorted(["__version__", *(name for name in vars(import_module("schedcli.api")) if name[0] != "_")])

    def __getattr__(name: str) -> object:
        if name == "__all__":
            return __dir__()
        if not name.startswith("_") and hasattr(api := import_module("schedcli.api"), name):
            return getattr(api, name)
        raise AttributeError(f"module 'schedcli' has no attribute {name!r}")
