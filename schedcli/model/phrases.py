"""Lists and amounts in a sentence."""

from collections.abc import Sequence

from schedcli.model.numbers import Number, to_text
from schedcli.model.project import Project


def listed(words: Sequence[str], between: str = ", ", last: str = " and ", most: int = 12) -> str:
    """`a, b and c`, or the first few and how many more."""
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1:,} more"]
    return last.join(filter(None, (between.join(words[:-1]), *words[-1:])))


def named(activity: str) -> str:
    """`bridge`, but `activity 7`: a bare number would read as a quantity."""
    return f"activity {activity}" if activity.isdigit() else activity


def amount(project: Project, r: int, value: Number) -> str:
    """Exact, so that it can be typed into the project: `8.5`, or `2 crew`."""
    return f"{to_text(value)} {project.resources[r]}".rstrip()


def span(project: Project, first: int, last: int) -> str:
    periods = project.periods
    return f"period {periods[first].id}" if first == last else f"periods {periods[first].id} to {periods[last].id}"
