"""Files are written whole or not at all, and never over an input."""

import os
import stat
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from schedcli.model.errors import InputError, Problem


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
    except OSError as error:
        raise _failure(path, error) from None


def write_atomically(path: str | Path, content: bytes) -> None:
    """Write beside the file, then rename. A symbolic link is followed, and a file keeps its permissions."""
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
            spare.replace(target)
        finally:
            spare.unlink(missing_ok=True)
    except OSError as error:
        raise _failure(path, error) from None


def _target(path: str | Path) -> Path:
    target = Path(os.path.realpath(path))
    if target.is_dir() or os.fspath(path).endswith(os.sep):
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
