"""The objective, the measures that a project names, and its scenarios."""

from collections.abc import Iterator, Mapping, Sequence

from schedcli.model import caps
from schedcli.model.building import scenario_of
from schedcli.model.faults import Faults, KeyPath, quoted
from schedcli.model.goal_validation import measure_fault
from schedcli.model.project import EFFECT, Limit, Project, Scenario
from schedcli.model.values import fold, is_list, kind_of, several
from schedcli.read.faults import OnNote
from schedcli.read.schema import ScenarioEntry
from schedcli.read.validate import Entry, settle_numbers, valid_entries

SENSES = ("most", "least")


def named_measures(settings: Entry, limits: Sequence[Limit], faults: Faults) -> dict[str, KeyPath]:
    """What the goal, the limits and `measures` name, with the first place that does. `effect` is the default goal."""
    named: dict[str, KeyPath] = {}
    for name, path in _namings(settings, limits):
        named.setdefault(name, path)
    if not any(sense in settings or faults.at(sense) for sense in SENSES):
        named.setdefault(EFFECT, ("most",))
    return named


def _namings(settings: Entry, limits: Sequence[Limit]) -> Iterator[tuple[str, KeyPath]]:
    for sense in SENSES:
        if sense in settings:
            yield settings[sense], (sense,)
    for n, limit in enumerate(limits):
        if limit.measure is not None:
            yield limit.measure, ("limits", n, "measure")
    for name in settings.get("measures", ()):
        yield name, ("measures",)


def check_measures(project: Project, further: Sequence[str], faults: Faults) -> None:
    """Those of `measures` must exist. `Carbon` beside `carbon` is a slip, which would leave an activity uncounted."""
    spellings: dict[str, str] = {}
    for name in project.measures:
        if (first := spellings.setdefault(fold(name) or name, name)) != name:
            i = next(i for i, activity in enumerate(project.activities) if name in activity.measures)
            message = f"is also spelt {quoted(first)}; spell a measure in one way, or give each a name of its own"
            faults.add(("activities", i, "measures", name), message)
    if project.activities:
        unknown = filter(None, (measure_fault(project, name) for name in further))
        if (fault := next(unknown, None)) is not None:
            faults.add(("measures",), fault)


def read_scenarios(
    settings: Entry, resources: tuple[str, ...], faults: Faults, on_note: OnNote
) -> tuple[Scenario, ...]:
    listed = settings.get("scenarios", [])
    if not isinstance(listed, list | tuple):
        faults.add(("scenarios",), f"must be a list, such as [{{id: cut, scale: 70%}}], not {kind_of(listed)}")
        return ()
    if len(listed) > caps.MAX_SCENARIOS:
        faults.add(("scenarios",), caps.TOO_MANY_SCENARIOS)
        faults.raise_any()
    entries = list(valid_entries(ScenarioEntry, "scenarios", listed, faults))
    _settle_budgets(entries, settings.get("decimal"), on_note)
    scenarios = (Scenario(**{"id": str(n + 1), **entry}) for n, entry in enumerate(entries))
    return tuple(scenario_of(each, resources, ("scenarios", n), faults) for n, each in enumerate(scenarios))


def _settle_budgets(entries: Sequence[Entry], decimal: str | None, on_note: OnNote) -> None:
    """The format of their numbers is decided for all the scenarios together, as it is for the periods."""
    having = [entry for entry in entries if is_list(entry.get("budgets"))]
    for entry in having:
        entry["budgets"] = several(entry["budgets"])
    budgets = [{"budget": dict(b) if isinstance(b, Mapping) else b} for entry in having for b in entry["budgets"]]
    settled, remarks = settle_numbers(budgets, ("budget",), decimal)
    for remark in remarks:
        on_note(f"scenarios: {remark}")
    rest = iter(settled)
    for entry in having:
        entry["budgets"] = [next(rest)["budget"] for _ in entry["budgets"]]
