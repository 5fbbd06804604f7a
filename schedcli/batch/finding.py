"""The projects that some paths stand for."""

import os
from collections.abc import Iterable, Iterator

from schedcli.batch.store import is_output
from schedcli.batch.work import Answer, refused
from schedcli.model.errors import InputError
from schedcli.read.source import DOCUMENT_SUFFIXES, STDIN, TABLE_SUFFIXES, suffix


def find_projects(paths: Iterable[str], *, tables: bool) -> list[str | Answer]:
    """Each file in the order given, and each folder's projects by name, subfolders included.

    A folder's tables count only if `tables`, since they cannot stand alone without budgets. A path that gives nothing
    to solve gets its answer at once: an empty folder in CI must not pass for success.
    """
    suffixes = DOCUMENT_SUFFIXES + (TABLE_SUFFIXES if tables else ())
    found: list[str | Answer] = []
    for path in paths:
        if path != STDIN and os.path.isdir(path):
            inside = [each for each in _walk(path, suffixes) if not (isinstance(each, str) and is_output(each))]
            advice = "" if tables else "; to solve the tables in it, give --budget or --budget-share"
            found += inside or [refused(path, InputError(f"this folder has no {', '.join(suffixes)} files{advice}"))]
        else:
            found.append(_file(path))
    return found


def _file(path: str) -> str | Answer:
    if path == STDIN or (os.path.exists(path) and not os.path.isfile(path)):
        return refused(path, InputError("batch reads ordinary files, not streams; save it as one"))
    return path


def _walk(folder: str, suffixes: tuple[str, ...]) -> Iterator[str | Answer]:
    """Hidden names, a spreadsheet's lock files and links to folders are passed over."""
    try:
        names = sorted(name for name in os.listdir(folder) if not name.startswith((".", "~$")))
    except OSError as error:
        yield refused(folder, InputError(f"this folder cannot be read: {error.strerror}"))
        return
    for name in names:
        path = os.path.join(folder, name)
        if not os.path.isdir(path):
            if suffix(name) in suffixes:
                yield _file(path)
        elif not os.path.islink(path):
            yield from _walk(path, suffixes)
