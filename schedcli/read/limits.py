"""How much may be read, and what is said past that."""

from schedcli.model.caps import MAX_ACTIVITIES

MAX_BYTES = 200_000_000
MAX_DEPTH = 20
MAX_VALUES = 30_000_000
"""Cells of a table, or values of a document. A value takes two bytes on disk and fifty in memory."""
MAX_LINES = 10_000_000

TOO_MANY_VALUES = f"more than the limit of {MAX_VALUES:,} values in one file; remove what the plan does not need"
TOO_MANY_LINES = f"more than the limit of {MAX_LINES:,} lines, for at most {MAX_ACTIVITIES:,} activities"
TOO_BIG = f"larger than the limit of {MAX_BYTES // 10**6} MB a file"
TOO_DEEP = f"nesting is deeper than the limit of {MAX_DEPTH} levels; a project needs only four"
