"""The command line: parse, call, show, exit."""

import gc
import os
import sys
import time
from collections.abc import Sequence
from contextvars import ContextVar

__all__ = ["main"]

STARTED: ContextVar[float] = ContextVar("started")
"""When the command began, before its imports."""


def main(args: Sequence[str] | None = None) -> int:
    """Run one command and return its exit code. With no `args`, the process is taken to exist for this command."""
    STARTED.set(time.monotonic())
    try:
        if args is None:
            _tune_process()
        from schedcli.cli.app import run

        return run(list(sys.argv[1:] if args is None else args))
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return 130
    finally:
        if args is None:
            gc.freeze()  # or the collector would walk every module once more, on the way out


def _tune_process() -> None:
    # The matrices here are small and the second core is for HiGHS, but OpenBLAS would start a thread for each core.
    for library in ("OPENBLAS", "MKL"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    # Looking for plugins reads the metadata of every installed package.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    # A large project is millions of small objects with no cycles, which the collector would walk again and again.
    gc.set_threshold(500_000, 20, 20)
