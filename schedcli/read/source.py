"""Where the bytes of a file come from."""

import os
import sys
from collections.abc import Callable
from typing import BinaryIO

from schedcli.read.faults import refusal
from schedcli.read.limits import MAX_BYTES, TOO_BIG

Source = Callable[[str], bytes]
"""Gives the bytes at a path, or raises InputError. A cluster worker has one that needs no disk."""

DOCUMENT_SUFFIXES = (".yaml", ".yml", ".json")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
TABLE_SUFFIXES = (".csv", ".tsv", ".tab", *WORKBOOK_SUFFIXES)

STDIN = "-"
FRAME = "<table>"
"""What messages call a data frame or a list of rows."""
_BLOCK = 1 << 20


def suffix(path: str) -> str:
    return os.path.splitext(path)[1].lower()


def label(path: str) -> str:
    """What messages call the file."""
    return "<stdin>" if path == STDIN else path


def beside(project: str, table: str) -> str:
    """The path of a table that a project file names. A project written on Windows works everywhere."""
    path = os.path.join(os.path.dirname(project), table.replace("\\", "/"))
    return os.path.join(os.curdir, path) if path == STDIN else path


def read_bytes(path: str) -> bytes:
    """The file at `path`, or standard input for `-`, up to the limit on size."""
    try:
        if path == STDIN:
            if sys.stdin is None:
                raise refusal("standard input is closed; give a file", label(path))
            return _read_capped(sys.stdin.buffer, label(path))
        if "\0" in path:
            raise FileNotFoundError
        if os.path.isdir(path):
            raise refusal("this is a folder; give a file in it", path)
        with open(path, "rb") as stream:
            too_big = os.fstat(stream.fileno()).st_size > MAX_BYTES
            if not too_big:
                return _read_capped(stream, path)
        raise refusal(f"the file is {TOO_BIG}", path)
    except FileNotFoundError:
        raise refusal("no such file; check the path", path) from None
    except OSError as error:
        raise refusal(f"cannot be read: {error.strerror or error}", label(path)) from None
    except UnicodeEncodeError:
        raise refusal("this system cannot spell that path; rename the file", ascii(path)) from None


def _read_capped(stream: BinaryIO, file: str) -> bytes:
    """A pipe or a device has no size to ask for, and may never end."""
    blocks, size = [], 0
    while block := stream.read(_BLOCK):
        size += len(block)
        if size > MAX_BYTES:
            raise refusal(f"the input is {TOO_BIG}", file)
        blocks.append(block)
    return b"".join(blocks)
