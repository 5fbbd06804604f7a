"""Windows' shells leave `*.yaml` to the program. Only paths are expanded: an id or a header may hold a `*` too."""

import glob
import os
import sys

from schedcli.model.errors import InputError, Problem

LEFT_TO_US = sys.platform == "win32"


def expanded(given: str | list[str]) -> str | list[str]:
    """A pattern that matches nothing stays as it is, to be reported as a missing file."""
    if not LEFT_TO_US:
        return given
    if isinstance(given, list):
        return [path for pattern in given for path in _matches(pattern)]
    first, *others = _matches(given)
    if others:
        message = f"this matches {len(others) + 1} files, and one is needed here; name it, or use `schedcli batch`"
        raise InputError([Problem(message, given)])
    return first


def _matches(pattern: str) -> list[str]:
    """Brackets are ordinary in Windows' file names. Excel's lock files, `~$...`, are hidden there."""
    if "*" not in pattern and "?" not in pattern:
        return [pattern]
    paths = glob.glob(pattern.replace("[", "[[]"), recursive=True)
    return sorted(path for path in paths if not os.path.basename(path).startswith("~$")) or [pattern]
