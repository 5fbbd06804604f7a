"""The command line: parse, call, show, exit."""

import gc
import os
import sys
from collections.abc import Sequence

__all__ = ["main"]


def main(args: Sequence[str] | None = None) -> int:
    """Run one command and return its exit code."""
    # Nothing here multiplies matrices, and OpenBLAS would start a thread for each core when NumPy loads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A large project is millions of small objects with no cycles, which the collector would walk again and again.
    thresholds = gc.get_threshold()
    gc.set_threshold(500_000, 20, 20)
    try:
        from schedcli.cli.app import run

        return run(list(sys.argv[1:] if args is None else args))
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return 130
    finally:
        gc.set_threshold(*thresholds)
