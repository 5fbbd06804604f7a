"""Puts a project together from its file, its table and the options."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from schedcli.model import caps
from schedcli.model.entries import pooled
from schedcli.model.errors import InputError, Problem
from schedcli.model.faults import Faults, nearest
from schedcli.model.project import COST, EFFECT, Activity, Labels, Limit, Project, trusted, trusted_copy
from schedcli.model.validation import validate
from schedcli.model.values import fold, kind_of
from schedcli.read.activities import read_activities
from schedcli.read.document import Parsed
from schedcli.read.faults import Ask, CommandOption, Fix, OnNote, ignore
from schedcli.read.goals import SENSES, check_measures, check_typed_periods, named_measures, read_scenarios
from schedcli.read.limits import MAX_VALUES, TOO_MANY_VALUES
from schedcli.read.listed import TypedFund, TypedLimit, funds_over, given_funds, periods_of, read_limits
from schedcli.read.periods import Overrides, given_periods, weighted_periods
from schedcli.read.schema import ActivityEntry
from schedcli.read.source import FRAME, STDIN, Source, beside, label, read_bytes
from schedcli.read.validate import Entry, settle_numbers, valid_settings

if TYPE_CHECKING:
    from schedcli.read.tables.activities import ActivityTable

_AS_THEY_ARE = (
    *("name", "require_all", "carry_over", "split", "effect_at", "inflation", "income"),
    *("cost_range", "effect_range", "correlation", *SENSES),
)
"""The keys that are fields of a project, with nothing more to settle."""
_FOR_READING = ("columns", "sheet", "rows", "merge", "skip_bad_rows", "labels", "add_up")
_FOR_PLANNING = ("slip", "budget_share", "effect", "weights", "where", "expect_total", "funds_are")
"""The keys of a table. Beside a list of activities, the first kind would change nothing, and the second would."""


def is_frame(given: object) -> bool:
    return hasattr(given, "itertuples") or hasattr(given, "iter_rows")


@dataclass
class Assembly:
    """One project on its way in."""

    path: str = ""
    source: Source = read_bytes
    on_note: OnNote = ignore
    overrides: Overrides = field(default_factory=Overrides)
    options: Entry = field(default_factory=dict)
    limits: Sequence[TypedLimit] = ()
    funds: Sequence[TypedFund] = ()
    looking: bool = False
    """The table is only looked at, and so needs no budgets."""
    ask: Ask | None = None
    """With this, a table's questions are put to the user, and the advice of its refusals is followed."""
    content: Any = None
    """The table's bytes, frame or rows. It is set from the start if there is no project file."""
    table_path: str | None = None
    table: "ActivityTable | None" = None
    fix: Fix = field(default_factory=dict)
    answers: Fix = field(default_factory=dict)
    open_questions: Sequence[Problem] = ()

    def project(self, document: Parsed) -> Project:
        faults = Faults(document)
        try:
            return self._project(self._settings(document, faults), faults)
        except InputError as error:
            if self.table_path is None:
                raise
            from schedcli.read.tables.advice import advised, by_cause

            problems = by_cause(error.problems)
            problems.sort(key=lambda problem: problem.field in ("periods", "--budget") and problem.line is None)
            raise InputError(advised(problems, self.fix)) from None

    def _settings(self, document: Parsed, faults: Faults) -> Entry:
        """An option replaces the file's key of its name, and any other that would settle the same thing."""
        in_file, options = valid_settings(document.data, faults), self.options
        faults.origins |= {(key,): CommandOption.of(key) for key in options}
        if _sources_of_effect(options):
            columns = {key: header for key, header in in_file.get("columns", {}).items() if key != "effect"}
            in_file = {key: value for key, value in in_file.items() if key not in ("effect", "weights")}
            in_file["columns"] = columns
        if self.overrides.budgets and "funds_are" not in in_file | options:
            in_file.pop("budget_share", None)
        if any(sense in options for sense in SENSES):
            if (name := in_file.get("least")) in options.get("measures", ()) and name not in (
                options.get("least"),
                COST,
            ):
                self._note(
                    f"`least: {name}` is set aside; in `tradeoff`, more {name} is better unless you write least:{name}"
                )
            in_file = {key: value for key, value in in_file.items() if key not in SENSES}
        settings = in_file | options
        for key in ("columns", "where"):
            settings[key] = in_file.get(key, {}) | options.get(key, {})
        for key in ("labels", "add_up"):
            settings[key] = (*in_file.get(key, ()), *options.get(key, ()))
        settings["measures"] = (*options.get("measures", ()), *in_file.get("measures", ()))
        if len(ways := _sources_of_effect(settings)) > 1:
            faults.add((ways[0],), f"the effect is also given by `{ways[1]}`; keep one of the two")
        return settings

    def _project(self, settings: Entry, faults: Faults) -> Project:
        self._find_table(settings)
        shared = "budget_share" in settings and self.table_path is not None
        anew = "budget_share" in self.options
        funds = given_funds(settings, self.funds, faults, self._note, anew=anew and "funds_are" in settings)
        funded = bool(funds) or faults.at("funds") or "funds_are" in settings
        entries, resources = given_periods(
            settings, self.overrides, faults, self._note, shared=shared, anew=anew, funded=funded
        )
        if self.table_path is not None and not entries:
            named = (key.removeprefix("cost.") for key in settings["columns"] if key.startswith("cost."))
            resources = tuple(named) or ("",)
        elif funds and not entries and not faults.at("periods"):
            entries, resources = periods_of(funds), ("",)
        limits = read_limits(settings, self.limits, resources, faults, self._note)
        measures = named_measures(settings, limits, faults)
        if self.table_path is None:
            income = settings.get("income", False) or faults.at("income")
            listed = self._listed(settings, resources, faults)
            activities = read_activities(listed, resources, faults, income=income, needs_effect=EFFECT in measures)
        else:
            table = self._read_table(settings, entries, resources, limits, measures, funds, faults)
            activities, entries = table.activities, table.periods
            limits = tuple(_with_headers(limit, table) for limit in limits)
            funds = [fund | {"where": _by_headers(fund.get("where"), table)} for fund in table.funds]
        project = self._built(settings, activities, entries, resources, limits, funds, faults)
        validate(project, faults)
        if self.table is None:
            check_measures(project, settings["measures"], faults)
        faults.raise_any()
        if self.table is None:
            return project
        groups, total = (*project.exclusive, *self.table.groups), self.table.columns.total_header
        return trusted_copy(
            project, exclusive=groups, notes=self.table.notes, total_header=total, read=self.table.summary
        )

    def _built(
        self,
        settings: Entry,
        activities: tuple[Activity, ...],
        entries: list[Entry],
        resources: tuple[str, ...],
        limits: tuple[Limit, ...],
        fund_entries: list[Entry],
        faults: Faults,
    ) -> Project:
        periods = weighted_periods(entries, resources, settings, self.overrides, faults)
        funds = funds_over(len(periods), fund_entries, faults)
        scenarios = read_scenarios(settings, resources, faults, self._note)
        if self.overrides.budgets:
            check_typed_periods(scenarios, len(periods), faults)
        paths = dict.fromkeys((self.path, self.table_path))
        return trusted(
            activities,
            periods if any("budget" in entry for entry in entries) else pooled(periods, funds),
            funds=funds,
            resources=resources,
            exclusive=tuple(settings.get("exclusive", ())),
            sources=tuple(path for path in paths if path not in (None, "", STDIN, FRAME)),
            limits=limits,
            scenarios=scenarios,
            **{key: settings[key] for key in _AS_THEY_ARE if key in settings},
        )

    def _note(self, remark: str) -> None:
        self.on_note(f"{label(self.path)}: {remark}" if self.path else remark)

    def _find_table(self, settings: Entry) -> None:
        given = settings.get("activities")
        if self.content is not None:
            self.table_path = self.path
        elif type(given) is str and given.strip():
            self.table_path = beside(self.path, given)
        elif is_frame(given) or (not self.path and _is_rows(given, settings)):
            self.table_path, self.content = FRAME, given

    def _listed(self, settings: Entry, resources: tuple[str, ...], faults: Faults) -> Sequence[object]:
        given = settings.get("activities")
        if not isinstance(given, list | tuple) or not given:
            found = "there are none" if given is None or given in ("", [], ()) else f"this is {kind_of(given)}"
            example = "[{id: bridge, effect: 40, cost: 8.5}]"
            faults.add(("activities",), f"{found}; give a list such as {example}, or the path of a table")
            return ()
        if len(given) * max(len(resources), 1) > MAX_VALUES or len(given) > caps.MAX_ACTIVITIES:
            faults.add(
                ("activities",), caps.TOO_MANY_ACTIVITIES if len(given) > caps.MAX_ACTIVITIES else TOO_MANY_VALUES
            )
            return ()
        for key in _FOR_READING:
            if settings.get(key):
                self._note(f"`{key}` is for a table, and the activities are listed in the file; it was not used")
        for key in _FOR_PLANNING:
            if settings.get(key, {}) != {}:
                faults.add((key,), "this is for a table, but the activities are listed in the file; leave it out")
        entries, remarks = settle_numbers(given, ("effect", "cost", "running", "measures"), settings.get("decimal"))
        for remark in remarks:
            self._note(remark)
        return entries

    def _read_table(
        self,
        settings: Entry,
        entries: list[Entry],
        resources: tuple[str, ...],
        limits: Sequence[Limit],
        measures: Sequence[str],
        funds: list[Entry],
        faults: Faults,
    ) -> "ActivityTable":
        from schedcli.read.tables.reader import read_table
        from schedcli.read.tables.request import Request

        if any(map(faults.at, (*_FOR_PLANNING, *SENSES, "add_up"))) or any(
            path[:1] == ("funds",) for path in faults.paths
        ):
            # or the table would be refused for want of that key
            faults.raise_any()
        path = self.table_path or ""
        labels = [name for limit in limits for name in (limit.each, *limit.where) if name is not None]
        labels += [str(name) for fund in funds if isinstance(fund.get("where"), Mapping) for name in fund["where"]]
        needs_budgets = not self.looking and not faults.at("periods")
        request = Request(
            settings,
            entries,
            resources,
            list(dict.fromkeys(labels)),
            bool(self.overrides.budgets),
            needs_budgets,
            funds,
            measures=measures,
        )
        try:
            content = self.source(path) if self.content is None else self.content
        except InputError as error:
            raise InputError([*faults.problems, *error.problems]) from None
        read = read_table(content, label(path), request, self.on_note, self.ask)
        self.table, problems, self.fix, self.answers, self.open_questions = read
        if self.table is None or not self.ask:
            faults.extend(problems)
        if self.table is None:
            faults.raise_any()
        assert self.table is not None
        faults.origins["activities",] = self.table
        return self.table


def _sources_of_effect(settings: Entry) -> list[str]:
    named = ["columns"] if settings.get("columns", {}).get("effect") else []
    return [key for key in ("effect", "weights") if key in settings] + named


def _with_headers(limit: Limit, table: "ActivityTable") -> Limit:
    each = None if limit.each is None else table.label_name(limit.each)
    measure = None if limit.measure is None else table.measure_name(limit.measure)
    return limit._replace(where=Labels(_by_headers(limit.where, table)), each=each, measure=measure)


def _by_headers(where: Any, table: "ActivityTable") -> Any:
    if not isinstance(where, Mapping):
        return where
    return {table.label_name(str(name)): value for name, value in where.items()}


def _is_rows(given: object, settings: Entry) -> bool:
    """Whether a program's list is a table. Mappings with an activity's keys are not, even if one is misspelt."""
    if not isinstance(given, list | tuple) or not given:
        return False
    first = given[0]
    if not isinstance(first, Mapping):
        return isinstance(first, list | tuple | Activity) and (len(given) > 1 or hasattr(first, "_asdict"))
    keys = {fold(key): key for key in ActivityEntry.__annotations__}
    unknown = [str(key) for key in first if fold(str(key)) not in keys]
    if any(settings.get(key) for key in (*_FOR_PLANNING, *_FOR_READING[2:])) or (unknown and settings["columns"]):
        return True
    if isinstance(first.get("measures"), Mapping):
        return False
    if not _names_of_measures(settings).isdisjoint(map(fold, unknown)):
        return True
    has_other_goal = any(settings.get(sense, EFFECT) != EFFECT for sense in SENSES)
    if has_other_goal and all(nearest(key, keys.values()) for key in unknown):
        return False
    meant = {keys.get(fold(str(key))) or nearest(str(key), ("effect", "cost")) for key in first if len(str(key)) < 8}
    return bool(unknown) and not meant >= {"effect", "cost"}


def _names_of_measures(settings: Entry) -> set[str]:
    """Folded, and taken from the limits before those are validated."""
    limits = settings["limits"] if isinstance(settings.get("limits"), list | tuple) else ()
    limited = (limit.get("measure") for limit in limits if isinstance(limit, Mapping))
    names = (*map(settings.get, SENSES), *settings["measures"], *limited)
    return {fold(name) for name in names if isinstance(name, str)}
