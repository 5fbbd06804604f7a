"""A plan to be checked: a JSON result, or a table of `activity, period[, share]`."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, NamedTuple, cast, get_args

from schedcli.model import caps
from schedcli.model.errors import InputError, Problem, expect
from schedcli.model.faults import Faults, KeyPath, quoted
from schedcli.model.funding import FundingRow
from schedcli.model.numbers import Number, ratio
from schedcli.model.phrases import listed
from schedcli.model.project import Divisible, Goal, Project, Rules
from schedcli.model.validation import unknown_activity, unknown_period
from schedcli.model.values import exact, flag, identifier, kind_of, one_of, text
from schedcli.model.work import Part
from schedcli.read.document import RepeatedKey
from schedcli.read.faults import Fault, Kind, OnNote, ignore, is_of_kind, refusal
from schedcli.read.files import collector_paused, is_table, parse_document
from schedcli.read.plan_rows import PlanRow, parts_of, with_todays_durations
from schedcli.read.project import valid_options
from schedcli.read.source import Source, label, read_bytes
from schedcli.read.words import plain

_WHAT_TO_GIVE = "give a result saved with --json, or a table with activity and period columns"
_MOST_ROWS = 2 * caps.MAX_ACTIVITIES
"""An activity that is paid in shares has several."""


class Claims(NamedTuple):
    """What a JSON result says of itself. None of it has been checked."""

    method: str | None
    status: str | None
    objective: Number | None
    bound: Number | None
    confidence: Number | None = None


@dataclass(frozen=True)
class PlanFile:
    """A plan by positions in its project. Whether it keeps the rules is for the checker to say."""

    plan: list[Part]
    rules: Rules | None = None
    """Those that a JSON result was made under."""
    budget_changes: dict[int, Number] = field(default_factory=dict)
    """By the period's position."""
    claims: Claims | None = None
    history: int = 0
    """How many of the first periods a JSON result says were frozen."""
    dropped: tuple[str, ...] = ()
    """The ids of an outdated plan that the project no longer has."""
    notes: tuple[str, ...] = ()
    """What was done to bring an outdated plan up to date, as sentences for a result."""
    goal: Goal | None = None
    """The one that a JSON result was made for."""
    added_rules: tuple[str, ...] = ()
    """What a JSON result says that a question added to the project's rules."""
    funding: tuple[FundingRow, ...] | None = None
    """Who a JSON result says pays. It is a claim, and no part of the plan."""


def load_plan(
    path: str | os.PathLike[str],
    project: Project,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    outdated: bool = False,
    on_note: OnNote | None = None,
    source: Source = read_bytes,
) -> PlanFile:
    """Read a plan for `project`. `-` is standard input. Raises `InputError` with every fault that was found.

    Args:
        path: A JSON result, or a plan table.
        project: The project that the plan is for.
        sheet: The sheet of a workbook.
        encoding: The encoding of a text file.
        decimal: The decimal mark, "." or ",".
        outdated: Whether the plan may be older than the project. An activity that the project no longer has is then
            dropped, and one that now takes another number of periods keeps its start. The answer's `notes` say so.
        on_note: Is told what was guessed or skipped.
        source: Returns the bytes at a path.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError([Problem(f"must be a file's name, not a value of type {type(path).__name__}", field="path")])
    expect(project, Project, "project")
    path, on_note = os.fspath(path), on_note or ignore
    file, options = label(path), valid_options(sheet=sheet, encoding=encoding, decimal=decimal)
    data = source(path)
    if not data.strip():
        raise refusal(f"the plan is empty; {_WHAT_TO_GIVE}", file)
    gone: dict[str, None] | None = {} if outdated else None
    with collector_paused(), _explaining_unknown_periods(project, outdated):
        if is_table(path, data):
            from schedcli.read.tables.plan_sheets import PlanTables

            rows, stated = PlanTables(data, file, project, options, on_note, _MOST_ROWS, gone).read(), PlanFile([])
        else:
            document = parse_document(data, file, encoding, on_note, _MOST_ROWS)
            if not isinstance(document.data, dict) or not isinstance(document.data.get("schedule"), list):
                raise refusal(_why_not_a_plan(document.data), file, field="schedule")
            rows, stated = _ResultReader(project, Faults(document), gone).read(document.data)
    if gone and not rows:
        example = quoted(next(iter(gone)))
        raise refusal(f"the project has none of this plan's activities, such as {example}; is it the right plan?", file)
    dropped, notes = tuple(gone or ()), []
    if dropped:
        notes.append(f"Dropped from the plan, because the project no longer has them: {listed(dropped)}.")
    if project.total_header and any(_ignores_the_years(row, project) for row in rows):
        on_note(f"{file}: this plan does not keep to the table's year columns; {_use_the_total(project)}")
    if outdated:
        rows = with_todays_durations(rows, project, notes.append)
    return replace(stated, plan=parts_of(rows, project), dropped=dropped, notes=tuple(notes))


def _why_not_a_plan(data: object) -> str:
    keys = data.keys() if isinstance(data, dict) else set()
    if keys >= {"points", "complete"}:
        return (
            "this is the whole answer of `tradeoff`, with a plan for each point; "
            "save one of them with `tradeoff --point N -o plan.json`"
        )
    if keys >= {"scenarios", "list"}:
        return (
            "this is the whole answer of `rank`, with a plan for each scenario; "
            "save one of them with `rank --scenario ID -o plan.json`"
        )
    return f"this is not a plan; {_WHAT_TO_GIVE}"


@contextmanager
def _explaining_unknown_periods(project: Project, outdated: bool) -> Iterator[None]:
    """A plan may name a period that is past, or come from version 1.0, which took a table's total for the cost."""
    try:
        yield
    except InputError as error:
        advice = []
        if outdated:
            advice.append("If a period is past, keep it in the project and freeze it with --frozen")
        if project.total_header:
            advice.append(f"The periods come from the table's year columns; {_use_the_total(project)}")
        if not advice or not any(is_of_kind(p, Kind.UNKNOWN_PERIOD) for p in error.problems):
            raise
        *others, last = error.problems
        raise InputError([*others, last._replace(message=". ".join([last.message, *advice]))]) from None


def _ignores_the_years(row: PlanRow, project: Project) -> bool:
    activity = project.activities[row.activity]
    first, last = project.window(activity)
    return not first <= row.period <= last or (activity.duration > 1 and row.share == 1)


def _use_the_total(project: Project) -> str:
    from schedcli.read.tables.advice import shell_word

    option = shell_word(f"cost={project.total_header}")
    return f"if the plan was made with each total as the cost, give --column {option}"


class _ResultReader:
    """Reads the keys of a result that a plan needs. The others are worked out from these, so they are ignored."""

    def __init__(self, project: Project, faults: Faults, gone: dict[str, None] | None) -> None:
        self.project, self.faults = project, faults
        self.gone = gone
        """Collects the ids that the project does not have. If None, each is a fault."""

    def read(self, data: dict[str, Any]) -> tuple[list[PlanRow], PlanFile]:
        """The rows of its schedule, and what else it states."""
        self._mapping(data, ())
        if self._value(data, ("format",), exact, 1) != 1:
            self.faults.add(("format",), "only format 1 is known; use the schedcli that wrote this")
        rows = [
            PlanRow(
                self._position(row, (*path, "activity")),
                self._position(row, (*path, "period")),
                self._value(row, (*path, "share"), _figure, None),
            )
            for path, row in self._rows(data, "schedule")
        ]
        changes: dict[int, Number] = {}
        for path, row in self._rows(data, "budget_changes"):
            k = self._position(row, (*path, "period"))
            changes[k] = changes.get(k, 0) + self._value(row, (*path, "change"), _figure)
        words = [self._value(data, (key,), text, None) for key in ("method", "status")]
        figures = [self._value(data, (key,), _figure, None) for key in ("objective", "bound")]
        rules = None if data.get("rules") is None else self._rules(self._mapping(data["rules"], ("rules",)))
        history = 0 if data.get("frozen") is None else self._position(data, ("frozen",)) + 1
        if data.get("confidence") is not None:
            held = self._mapping(data["confidence"], ("confidence",))
            figures.append(self._value(held, ("confidence", "level"), _figure))
        stated = PlanFile(
            [],
            rules,
            changes,
            Claims(*words, *figures),
            history,
            goal=self._goal(data),
            added_rules=self._value(data, ("added_rules",), _texts, ()),
            funding=None if data.get("funding") is None else self._funding(data),
        )
        self.faults.raise_any()
        return [row for row in rows if row.activity >= 0], stated

    def _goal(self, data: Mapping[str, Any]) -> Goal | None:
        """A result of a release that had no goals names its method, and was made for the most effect."""
        if data.get("sense") is None and data.get("goal") is None:
            return None if data.get("method") is None else Goal()
        usual = self.project.goal
        sense = self._value(data, ("sense",), lambda word: one_of(word, "most", "least"), usual.sense)
        name = self._value(data, ("goal",), text, usual.name)
        if self.project.read and name and name not in self.project.measures:  # a header may be typed in several ways
            name = next((known for known in self.project.measures if plain(known) == plain(name) != ""), name)
        return Goal(name, sense)

    def _funding(self, data: Mapping[str, Any]) -> tuple[FundingRow, ...]:
        readers = {"activity": identifier, "period": identifier, "fund": identifier, "amount": _figure}
        return tuple(
            FundingRow(**{key: self._value(row, (*path, key), read) for key, read in readers.items()})
            for path, row in self._rows(data, "funding")
        )

    def _rules(self, given: Mapping[str, Any]) -> Rules:
        usual = self.project.rules()
        switches = [self._value(given, ("rules", key), flag, getattr(usual, key)) for key in Rules._fields[:3]]
        divisible = self._value(given, ("rules", "divisible"), text, usual.divisible)
        if divisible not in get_args(Divisible):
            self.faults.add(("rules", "divisible"), "must be all, none or marked")
        effect_at = self._value(given, ("rules", "effect_at"), lambda when: one_of(when, "finish", "start"), "finish")
        return Rules(switches[0], switches[1], switches[2], cast(Divisible, divisible), effect_at)

    def _mapping(self, value: object, path: KeyPath) -> Mapping[str, Any]:
        if not isinstance(value, dict):
            self.faults.add(path, f"must be a mapping, not {kind_of(value)}")
            return {}
        for key in value:
            if isinstance(key, RepeatedKey):
                self.faults.add((*path, key), "this key is repeated; keep one")
        return value

    def _rows(self, data: Mapping[str, Any], key: str) -> Sequence[tuple[KeyPath, Mapping[str, Any]]]:
        rows = data.get(key) or []
        if not isinstance(rows, list):
            self.faults.add((key,), f"must be a list, not {kind_of(rows)}")
            return []
        return [((key, i), self._mapping(row, (key, i))) for i, row in enumerate(rows)]

    def _value(self, mapping: Mapping[str, Any], path: KeyPath, read: Any, default: object = ...) -> Any:
        value = mapping.get(str(path[-1]))
        if value is None and default is not ...:
            return default
        try:
            return read(value)
        except ValueError as error:
            self.faults.add(path, "is missing; add it" if value is None else str(error))
            return 0

    def _position(self, row: Mapping[str, Any], path: KeyPath) -> int:
        is_period = path[-1] != "activity"
        known = self.project.period_position if is_period else self.project.activity_position
        name = self._value(row, path, identifier)
        if name and name not in known and not is_period and self.gone is not None:
            self.gone[name] = None
        elif name and name not in known and is_period:
            problem = self.faults.locate(path, unknown_period(name, self.project))
            self.faults.extend([Fault.of(problem, Kind.UNKNOWN_PERIOD)])
        elif name and name not in known:
            self.faults.add(path, unknown_activity(name, self.project, self.faults))
        return known.get(name, -1)


def _texts(value: object) -> tuple[str, ...]:
    if not isinstance(value, list):
        raise ValueError(f"must be a list, not {kind_of(value)}")
    return tuple(map(text, value))


def _figure(value: object) -> Number:
    """A result's figures are sums, products and ratios, so they may pass the limits on a project's numbers."""
    if isinstance(value, str) and re.fullmatch(r"-?[0-9]{1,60}(\.[0-9]{1,400})?([eE][-+]?[0-9]{1,2})?", value):
        return ratio(Fraction(value), 1)
    return exact(value)
