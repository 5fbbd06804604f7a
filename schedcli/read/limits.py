"""How much may be read, and what is said past that."""

MAX_ACTIVITIES = 1_000_000
MAX_PERIODS = 1_000
MAX_RESOURCES = 1_000
MAX_BYTES = 200_000_000
MAX_DEPTH = 20
MAX_NUMBER = 10**18
MAX_PLACES = 60
"""Numbers are exact, so 1e-999999999 would be as costly as 1e999999999."""
MAX_VALUES = 30_000_000
"""Cells of a table, or values of a document. A value takes two bytes on disk and fifty in memory."""
MAX_LINES = 10_000_000
MAX_PROBLEMS = 1_000

TOO_MANY_ACTIVITIES = f"more than the limit of {MAX_ACTIVITIES:,} activities; split the project"
TOO_MANY_PERIODS = f"more than the limit of {MAX_PERIODS:,} periods; merge some"
TOO_MANY_RESOURCES = f"more than the limit of {MAX_RESOURCES:,} resources; merge some"
TOO_MANY_VALUES = f"more than the limit of {MAX_VALUES:,} values in one file; remove what the plan does not need"
TOO_MANY_LINES = f"more than the limit of {MAX_LINES:,} lines, for at most {MAX_ACTIVITIES:,} activities"
TOO_BIG = f"larger than the limit of {MAX_BYTES // 10**6} MB a file"
TOO_DEEP = f"nesting is deeper than the limit of {MAX_DEPTH} levels; a project needs only four"
