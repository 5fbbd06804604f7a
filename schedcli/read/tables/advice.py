"""What is said of a refused table: one error for each cause, the answers to a question, and the options to add."""

import re
import shlex
from collections.abc import Iterable, Iterator, Sequence

from schedcli.model.errors import Problem, Question
from schedcli.model.faults import quoted
from schedcli.model.numbers import Number, to_text
from schedcli.model.project import Percent
from schedcli.read.faults import CommandOption, Fault, Fix, choices_of

_SAFE = re.compile(r"[\w=:.,%/+-]+")
_EXAMPLES = 3
_ADDED_TO = ("columns", "where")


def by_cause(problems: Iterable[Problem]) -> list[Problem]:
    """The faults of one kind become one, with a count and examples."""
    groups: dict[object, dict[int | None, Problem]] = {}
    for problem in problems:
        cause = (problem.kind, problem.cause) if isinstance(problem, Fault) and problem.kind else problem
        groups.setdefault(cause, {}).setdefault(problem.line, problem)
    return [_together(sorted(group.values(), key=lambda problem: problem.line or 0)) for group in groups.values()]


def _together(alike: Sequence[Problem]) -> Problem:
    first, *others = alike
    if not others:
        return first
    examples = [
        f"row {problem.line}"
        + (f" ({quoted(problem.subject)})" if isinstance(problem, Fault) and problem.subject else "")
        for problem in others[:_EXAMPLES]
    ]
    which = "such as" if len(others) > _EXAMPLES else "this one and"
    message = f"{first.message}. {len(alike):,} rows have this fault, {which} {', '.join(examples)}"
    return Fault.of(first._replace(message=message), choices=next(filter(None, map(choices_of, alike)), ()))


def combined(first: Fix, second: Fix) -> Fix:
    both = first | second
    for key in both.keys() & _ADDED_TO:
        both[key] = (first.get(key) or {}) | (second.get(key) or {})
    for key in (first.get("where") or {}).keys() & (second.get("where") or {}).keys():
        both["where"][key] = (*first["where"][key], *second["where"][key])
    return both


def advised(problems: Sequence[Problem], fix: Fix) -> list[Problem]:
    """Each question gets its answers. The last error ends with the options, as the last thing on the screen."""
    in_order = sorted(problems, key=lambda problem: not choices_of(problem)) if fix else problems
    *others, last = map(_with_answers, in_order)
    if fix:
        last = Problem(*last._replace(message=f"{_sentence(last.message)} Options to add: {options(fix)}"))
    return [*others, last]


def _with_answers(problem: Problem) -> Problem:
    answers = [f"{options(choice.fix)} for {choice.outcome}" for choice in choices_of(problem)]
    if not answers:
        return problem
    text = f"{_sentence(problem.message)} {'Choose' if len(answers) > 1 else 'If that is right, give'}:"
    asked = Question(*problem._replace(message=f"{text} {'; or '.join(answers)}"))
    asked.text, asked.answers = text, answers
    return asked


def _sentence(message: str) -> str:
    return message if message.endswith("?") else f"{message}."


def options(fix: Fix) -> str:
    """As they would be typed."""
    return " ".join(_options(fix))


def _options(fix: Fix) -> Iterator[str]:
    for key, value in fix.items():
        flag = "--budget" if key == "budgets" else CommandOption.of(key).flag
        if key == "columns":
            texts = [f"{name}={header}" for name, header in value.items()]
        elif key == "where":
            texts = [f"{name.removesuffix('=')}={cell}" for name, cells in value.items() for cell in cells]
        elif key == "budgets":
            named = (budget if isinstance(budget, dict) else {"": budget} for budget in value)
            texts = [",".join(f"{r}={to_text(n)}".removeprefix("=") for r, n in budget.items()) for budget in named]
        elif key == "add_up":
            texts = list(value)
        elif key == "rows":
            texts = [f"{value[0]}:{value[1]}"]
        else:
            texts = [str(Percent(value)) if key == "budget_share" else str(value)]
        yield from [flag] if value is True else (f"{flag} {shell_word(text)}" for text in texts)


def of_rows(count: int, total: Number | float) -> str:
    return f"{count:,} row{'s' * (count != 1)}: {money(total)} in all"


def money(amount: Number | float) -> str:
    """A sum in a question, to be recognised at a glance."""
    return f"{float(amount):,.2f}".removesuffix(".00") if not 0 < abs(float(amount)) < 1 else f"{float(amount):.3g}"


def shell_word(text: str) -> str:
    """In double quotes where they will do, since those work on Windows too."""
    if _SAFE.fullmatch(text):
        return text
    return shlex.quote(text) if re.search(r'[$`"\\!]', text) else f'"{text}"'
