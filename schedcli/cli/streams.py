"""Standard output carries the result alone; everything else goes to standard error.

Each `print_` function returns False if standard output takes no more, and the command goes on to write its files.
That is no fault if the reader has gone, as `head` does. Any other failure is reported, and sets `OUTPUT_FAILED`.
"""

import codecs
import errno
import io
import os
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from contextvars import ContextVar
from functools import cache
from typing import TYPE_CHECKING, TextIO

from schedcli.model.errors import Problem, Question
from schedcli.views.json_text import ascii_only
from schedcli.views.text import visible

if TYPE_CHECKING:
    from rich.console import RenderableType

_PLAIN = {"█": "#", "░": ".", "─": "-", "│": "|", "×": "x", "…": "...", "≤": "<=", "≥": ">=", "→": "->", "·": "-"}
CLEAR_LINE = "\r\x1b[K"
OUTPUT_FAILED = ContextVar("output failed", default=False)


def prepare_streams() -> None:
    """Whatever a stream's encoding lacks is replaced by plain signs or by escapes, and never ends in an error."""
    OUTPUT_FAILED.set(False)
    codecs.register_error("schedcli", _plainly)
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, io.StringIO())
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="schedcli")


def print_text(text: str) -> bool:
    return _guarded(lambda: sys.stdout.write(text))


def print_json(text: str) -> bool:
    """JSON stays exact and valid whatever the encoding of standard output."""
    return print_text(text if text.isascii() or _is_utf8(sys.stdout) else ascii_only(text))


def print_data(text: str) -> bool:
    """CSV or Markdown. On its way into a file or a program it is UTF-8, as any other encoding could lose a name."""
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8", errors="schedcli")
    return print_text(text)


def print_screen(render: Callable[[int], Iterable["RenderableType"]]) -> bool:
    """Print what `render` makes for the width of the screen."""
    from schedcli.views.terminal import PlainConsole

    console = PlainConsole(sys.stdout)
    return _guarded(lambda: console.show(render(console.width)))


def say(message: str, label: str = "", colour: int = 0) -> None:
    """A line on standard error. It is never wrapped, so a path or a command in it can be copied."""
    live = is_live(sys.stderr)
    if label and live and not os.environ.get("NO_COLOR"):
        label = f"\x1b[1;{colour}m{label}\x1b[0m"
    write_aside(f"{CLEAR_LINE if live else ''}{label}{' ' if label else ''}{visible(message)}\n")


def note(message: str) -> None:
    say(message, "note:", 33)


def complain(message: str) -> None:
    say(message, "error:", 31)


def complain_of(problem: Problem) -> None:
    """A question has a line for each of its answers."""
    if isinstance(problem, Question):
        complain(str(problem._replace(message=problem.text)))
        for answer in problem.answers:
            say(f"  {answer}")
    else:
        complain(str(problem))


def write_aside(text: str) -> None:
    """To standard error, whose failure must not cost the result."""
    try:
        sys.stderr.write(text)
        sys.stderr.flush()
    except OSError:
        _abandon(sys.stderr)


def aside_width() -> int:
    """The room for a line on standard error that is drawn again: it must not wrap, even with ^C echoed after it."""
    try:
        return max(0, (os.get_terminal_size(sys.stderr.fileno()).columns or 80) - 3)
    except (OSError, ValueError):
        return 77


def is_live(stream: TextIO) -> bool:
    """Whether a line can be drawn again in its place."""
    return stream.isatty() and os.environ.get("TERM") != "dumb" and _takes_escapes(stream)


@cache
def _takes_escapes(stream: TextIO) -> bool:
    """A Windows console shows escape codes as litter until it is asked to obey them, and an old one refuses."""
    if sys.platform == "win32":
        import ctypes
        import msvcrt

        try:
            handle = ctypes.c_void_p(msvcrt.get_osfhandle(stream.fileno()))
        except OSError:
            return False
        kernel, mode, virtual_terminal = ctypes.WinDLL("kernel32"), ctypes.c_ulong(), 4
        is_console = kernel.GetConsoleMode(handle, ctypes.byref(mode))
        return bool(is_console and kernel.SetConsoleMode(handle, mode.value | virtual_terminal))
    return True


def _guarded(write: Callable[[], object]) -> bool:
    try:
        write()
        sys.stdout.flush()
    except OSError as error:
        _abandon(sys.stdout)
        if not (isinstance(error, BrokenPipeError) or error.errno == errno.EINVAL):  # a closed pipe on Windows
            OUTPUT_FAILED.set(True)
            complain(f"standard output cannot be written: {(error.strerror or str(error)).lower()}")
        return False
    return True


def _abandon(stream: TextIO) -> None:
    """Or Python would try to flush it once more at exit, and print that failure."""
    with suppress(OSError, ValueError), open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())


def _is_utf8(stream: TextIO) -> bool:
    return codecs.lookup(stream.encoding or "utf-8").name == "utf-8"


def _plainly(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    lacking = error.object[error.start : error.end]
    return "".join(_PLAIN.get(sign) or sign.encode("ascii", "backslashreplace").decode() for sign in lacking), error.end
