"""What is said of a refused table: one error for each cause, and the options that get past them."""

import re
import shlex
from collections.abc import Iterable, Sequence

from schedcli.model.errors import Problem
from schedcli.model.numbers import to_text
from schedcli.model.project import Percent
from schedcli.read.faults import Fix, Option

_QUOTED = r"""(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
_SUBJECT = re.compile(rf"^row \d+: (?:the (?:effect|cost|score)(?: of {_QUOTED})? )?")
_PARTICULARS = re.compile(rf"{_QUOTED}|-?\d[\d.,]*")
_ROW_NAME = re.compile(rf"^row \d+: the [a-z ]+ of ({_QUOTED})")
_SAFE = re.compile(r"[\w=:.,%/+-]+")
_EXAMPLES = 3


def by_cause(problems: Iterable[Problem], file: str) -> list[Problem]:
    """The faults of the table's rows that differ only in their particulars become one, with a count and examples."""
    groups: dict[object, dict[int | None, Problem]] = {}
    for problem in problems:
        cause: object = problem
        if problem.file == file and problem.line and not problem.message.startswith(("no column", "the columns")):
            cause = _PARTICULARS.sub("", _SUBJECT.sub("", problem.message)).partition(";")[0]
        groups.setdefault(cause, {}).setdefault(problem.line, problem)
    return [_together(sorted(group.values(), key=lambda problem: problem.line or 0)) for group in groups.values()]


def _together(alike: Sequence[Problem]) -> Problem:
    first, *others = alike
    if not others:
        return first
    examples = [
        f"row {problem.line}" + (f" ({name[1]})" if (name := _ROW_NAME.match(problem.message)) else "")
        for problem in others[:_EXAMPLES]
    ]
    which = "such as" if len(others) > _EXAMPLES else "this one and"
    return first._replace(
        message=f"{first.message}. {len(alike):,} rows have this fault, {which} {', '.join(examples)}"
    )


def combined(first: Fix, second: Fix) -> Fix:
    both = first | second
    if "columns" in both:
        both["columns"] = first.get("columns", {}) | second.get("columns", {})
    return both


def with_options(problems: Sequence[Problem], fix: Fix) -> list[Problem]:
    """The last error ends with the options, so that they are the last thing on the screen."""
    if not fix:
        return list(problems)
    *others, last = problems
    joint = " " if last.message.endswith("?") else ". "
    return [*others, last._replace(message=f"{last.message}{joint}Options to add: {' '.join(_options(fix))}")]


def _options(fix: Fix) -> Iterable[str]:
    for key, value in fix.items():
        flag = "--budget" if key == "budgets" else Option.of(key).flag
        if key == "columns":
            texts = [f"{name}={header}" for name, header in value.items()]
        elif key == "budgets":
            named = (budget if isinstance(budget, dict) else {"": budget} for budget in value)
            texts = [",".join(f"{r}={to_text(n)}".removeprefix("=") for r, n in budget.items()) for budget in named]
        elif key == "rows":
            texts = [f"{value[0]}:{value[1]}"]
        else:
            texts = [str(Percent(value)) if key == "budget_share" else str(value)]
        yield from [flag] if value is True else (f"{flag} {shell_word(text)}" for text in texts)


def shell_word(text: str) -> str:
    """In double quotes where they will do, since those work on Windows too."""
    if _SAFE.fullmatch(text):
        return text
    return shlex.quote(text) if re.search(r'[$`"\\!]', text) else f'"{text}"'
