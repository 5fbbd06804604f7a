"""Answers in the order of their files, each as soon as those before it are out."""

from collections.abc import Callable, Iterator, Sequence
from typing import Protocol

from schedcli.batch.store import Store
from schedcli.batch.work import Answer

POLL_SECONDS = 0.1
_MOST_WAITING, _MOST_WAITING_TEXT = 2000, 50_000_000
"""How far the others may run ahead of one slow file. This is what keeps memory flat."""


class Workers(Protocol):
    def has_room(self) -> bool: ...

    def start(self, position: int, file: str) -> None: ...

    def finished(self) -> list[tuple[int, Answer]]:
        """Wait up to `POLL_SECONDS` for any. Each file that was started is answered once, whatever befalls it."""

    def close(self) -> None:
        """Stop whatever is still running."""


def answers(
    projects: Sequence[str | Answer],
    workers: Workers,
    store: Store | None,
    stopped: Callable[[], bool],
    on_progress: Callable[[int], None],
) -> Iterator[Answer]:
    """A result is stored when it is ready, not when its turn comes. Once `stopped`, those that are ready follow."""
    waiting: dict[int, Answer] = {}
    started = given = text = 0
    while given < len(projects) and not stopped():
        ready: list[tuple[int, Answer]] = []
        has_room = len(waiting) < _MOST_WAITING and text < _MOST_WAITING_TEXT and workers.has_room()
        if started < len(projects) and has_room:
            project = projects[started]
            known = project if isinstance(project, Answer) else store.earlier(project) if store else None
            if known is not None:
                ready = [(started, known)]
            elif isinstance(project, str):
                workers.start(started, project)
            started += 1
        else:
            ready = [(position, store.keep(answer) if store else answer) for position, answer in workers.finished()]
        waiting.update(ready)
        text += sum(_size(answer) for _, answer in ready)
        on_progress(given + len(waiting))
        while given in waiting:
            text -= _size(waiting[given])
            yield waiting.pop(given)
            given += 1
    yield from (waiting[position] for position in sorted(waiting))


def _size(answer: Answer) -> int:
    return len(answer.result or "") + 200 * len(answer.problems)
