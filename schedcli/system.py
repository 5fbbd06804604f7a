"""What the processes that schedcli starts need of the operating system."""

import os
import sys
from contextlib import suppress
from pathlib import Path


def python_command(module: str, function: str) -> list[str]:
    """The command that calls one of our functions in a new process, which finds its imports where this one does."""
    entry = f"import sys; sys.path[:] = sys.argv[1:]; from {module} import {function}; {function}()"
    return [sys.executable or "", "-c", entry, *map(str, sys.path), str(Path(__file__).parents[1])]


def resident_memory(pid: int | None = None) -> int:
    """The bytes of memory that a process holds, by default this one. One that has ended holds 0."""
    if sys.platform == "linux":
        with suppress(OSError):
            return int(Path(f"/proc/{pid or 'self'}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")
        return 0
    return _resident_elsewhere(pid)


def _resident_elsewhere(pid: int | None) -> int:
    """On Windows, the `python` of a virtual environment is a small launcher, and the real one is its child."""
    import psutil

    with suppress(psutil.Error):
        process = psutil.Process(pid)
        return sum(each.memory_info().rss for each in (process, *(process.children(recursive=True) if pid else ())))
    return 0
