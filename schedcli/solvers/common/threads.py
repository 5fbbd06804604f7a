"""One thread for linear algebra, since a long sum that is shared among threads rounds differently for each count."""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import wraps
from typing import ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")


class _OneThread:
    """The setting belongs to the whole process, so it is put back only when the last of its holders has left."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._holders = 0
        self._undo = ExitStack()

    @contextmanager
    def held(self) -> Iterator[None]:
        import numpy  # noqa: F401  (only a library that is loaded can be limited)
        from threadpoolctl import threadpool_limits

        with self._lock:
            if not self._holders:
                self._undo.enter_context(threadpool_limits(1, "blas"))
            self._holders += 1
        try:
            yield
        finally:
            with self._lock:
                self._holders -= 1
                if not self._holders:
                    self._undo.close()


_ONE_THREAD = _OneThread()


def same_on_any_cores(search: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
    """For a public function that takes `work_limit` and `clock` by keyword. Under a work limit it gets one thread."""

    @wraps(search)
    def limited(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Answer:
        on_work = getattr(kwargs.get("clock"), "runs_on_work", kwargs.get("work_limit") is not None)
        if not on_work or os.environ.get("OPENBLAS_NUM_THREADS") == "1":  # as the command line sets it
            return search(*args, **kwargs)
        with _ONE_THREAD.held():
            return search(*args, **kwargs)

    return limited
