"""Files are written whole or not at all, and never over an input."""

import os
import stat
import time
from collections.abc import Collection, Iterable
from contextlib import suppress
from itertools import count
from pathlib import Path

from schedcli.model.errors import InputError, Problem

_IN_USE = "this file is open in another program, such as Excel, or is protected"
_PAUSES = (0.05, 0.1, 0.2)


def check_extension(path: str, known: Collection[str], field: str) -> str:
    """The extension, in lower case, if it is one of those `known`. `field` is the option or parameter with the path."""
    if (extension := Path(path).suffix.lower()) in known:
        return extension
    *others, last = known
    message = f"this name does not say which format to write; end it with {', '.join(others)} or {last}"
    raise InputError([Problem(message, path, field=field)])


def check_writable(path: str | Path, inputs: Iterable[str | Path] = ()) -> None:
    """Refuse a path that cannot be written, or is one of `inputs` by any name, before any work is done for it."""
    for source in inputs:
        if _same_file(path, source):
            raise _refusal(path, f"this is the input {source}, which is never overwritten; choose another name")
    try:
        target = _target(path)
        spare = _spare(target)
        spare.touch(exist_ok=False)
        spare.unlink()
        if _is_held(target):
            raise _refusal(path, f"{_IN_USE}; close it and run this again, or choose another name")
    except OSError as error:
        raise _failure(path, error) from None


def write_atomically(path: str | Path, content: bytes) -> None:
    """Write beside the file, then rename. A symbolic link is followed, and a file keeps its permissions.

    If the file is in use by now, the content is saved beside it, and the error says under which name.
    """
    try:
        target = _target(path)
        spare = _spare(target)
        try:
            with spare.open("xb") as file:
                with suppress(OSError):
                    spare.chmod(stat.S_IMODE(target.stat().st_mode))
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if not _replaced(target, spare):
                kept = _set_aside(spare, target)
                raise _refusal(path, f"{_IN_USE}, so the new one was saved as {kept}; close it before the next run")
        finally:
            spare.unlink(missing_ok=True)
    except OSError as error:
        raise _failure(path, error) from None


def _is_held(target: Path) -> bool:
    """Windows lets no other program write to a file that Excel has open."""
    try:
        target.open("r+b").close()
    except OSError as error:
        return isinstance(error, PermissionError)
    return False


def _replaced(target: Path, spare: Path) -> bool:
    """A virus scanner or a sync client holds a file for a moment, so a refusal is not taken at once."""
    for pause in (0, *_PAUSES):
        time.sleep(pause)
        with suppress(PermissionError):
            spare.replace(target)
            return True
    return False


def _set_aside(spare: Path, target: Path) -> Path:
    """The name keeps its end, by which the kind of file is known."""
    names = (target.with_name(f"new{number if number > 1 else ''}-{target.name}") for number in count(1))
    return spare.rename(next(name for name in names if not os.path.lexists(name)))


def _target(path: str | Path) -> Path:
    target = Path(os.path.realpath(path))
    if target.is_dir() or os.fspath(path).endswith((os.sep, "/")):
        raise _refusal(path, "this is a folder; name a file")
    if not target.parent.is_dir():
        raise _refusal(path, f"there is no folder {Path(path).parent}; make it first")
    if os.path.lexists(target) and not target.is_file():
        raise _refusal(path, "this is not an ordinary file; choose another name")
    if target.exists() and not os.access(target, os.W_OK):
        raise _refusal(path, "this file is read-only; choose another name")
    return target


def _spare(target: Path) -> Path:
    return target.with_name(f".schedcli-{os.urandom(6).hex()}.tmp")


def _same_file(path: str | Path, source: str | Path) -> bool:
    """`-` is whatever standard input was redirected from."""
    try:
        return os.path.samestat(os.stat(path), os.fstat(0) if source == "-" else os.stat(source))
    except (OSError, ValueError):
        return False


def _failure(path: str | Path, error: OSError) -> InputError:
    return _refusal(path, f"cannot be written: {(error.strerror or str(error)).lower()}; choose another place")


def _refusal(path: str | Path, message: str) -> InputError:
    return InputError([Problem(message, os.fspath(path))])
