"""The objective, the measures that a project names, and its scenarios."""

from collections.abc import Mapping, Sequence

from schedcli.model import caps
from schedcli.model.building import scenario_of
from schedcli.model.faults import Faults, quoted
from schedcli.model.goal_validation import measure_fault
from schedcli.model.project import EFFECT, Limit, Project, Scenario
from schedcli.model.values import fold, is_list, kind_of, several
from schedcli.read.faults import OnNote
from schedcli.read.schema import ScenarioEntry
from schedcli.read.validate import Entry, settle_numbers, valid_entries

SENSES = ("most", "least")


def named_measures(settings: Entry, limits: Sequence[Limit], faults: Faults) -> list[str]:
    """What the goal, `measures` and the limits name, in that order. A goal that could not be read names nothing."""
    goals = [settings[sense] for sense in SENSES if sense in settings]
    if not goals and not any(map(faults.at, SENSES)):
        goals = [EFFECT]
    limited = (limit.measure for limit in limits if limit.measure is not None)
    return list(dict.fromkeys((*goals, *settings["measures"], *limited)))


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


def check_typed_periods(scenarios: Sequence[Scenario], periods: int, faults: Faults) -> None:
    """If `--budget` has changed the number of periods, it is not the file that needs mending."""
    for n, scenario in enumerate(scenarios):
        if scenario.budgets is not None and len(scenario.budgets) != periods:
            counts = f"has {len(scenario.budgets)} amounts, but --budget makes {periods} period(s)"
            faults.add(("scenarios", n, "budgets"), f"{counts}; give --budget once for each, or change this scenario")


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
