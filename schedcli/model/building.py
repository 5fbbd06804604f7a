"""Plain numbers, lists and dicts to the exact, immutable form that a `Project` holds.

The readers make costs and limits with the same functions, so a file and a program are told of a fault in one way.
"""

from collections.abc import Callable, Mapping
from dataclasses import fields
from functools import lru_cache, partial
from itertools import zip_longest
from operator import attrgetter, is_
from typing import Any, NamedTuple, TypeVar

from schedcli.model import caps
from schedcli.model.entries import (
    COST,
    EFFECT,
    Activity,
    Amounts,
    Figures,
    Fund,
    Labels,
    Limit,
    Percent,
    Period,
    Pooled,
    Range,
    Scenario,
    pooled,
)
from schedcli.model.errors import Problem
from schedcli.model.faults import Faults, KeyPath, field_name, listed, quoted, suggestion
from schedcli.model.numbers import Number, ratio, to_text
from schedcli.model.project_data import Attachable, ProjectData, TableSummary
from schedcli.model.record import all_fields, defaults_of
from schedcli.model.validation import validate
from schedcli.model.values import (
    exact,
    flag,
    fold,
    group,
    identifier,
    identifiers,
    is_list,
    kind_of,
    not_negative,
    one_of,
    part,
    several,
    text,
)

Form = Callable[[object], Number]
Entry = TypeVar("Entry", Activity, Period, Limit, Fund, Scenario)

_ACTIVITY_DEFAULTS = defaults_of(Activity)
_optional_values = attrgetter(*_ACTIVITY_DEFAULTS)

NO_BUDGET = "is missing; give every period a budget or, if `funds` pay for the only resource, give none of them one"


def labels(value: object) -> Labels:
    """A label whose value is empty is left out."""
    if not isinstance(value, Mapping):
        raise ValueError(f"must be a mapping such as {{ward: east, kind: roads}}, not {kind_of(value)}")
    return Labels({identifier(label): kept for label, v in value.items() if v is not None and (kept := text(v))})


def _where(value: Any) -> Labels:
    if len(wanted := labels(value)) < len(value):
        raise ValueError("must give every label a value, as in {ward: east}")
    return wanted


def _figures(value: object, form: Form, example: str) -> Figures:
    """A name whose figure is empty is left out."""
    if not isinstance(value, Mapping):
        raise ValueError(f"must be a mapping such as {example}, not {kind_of(value)}")
    figures = {}
    for key, figure in value.items():
        name = identifier(key)
        try:
            if figure is not None:
                figures[name] = form(figure)
        except ValueError as error:
            raise ValueError(f"{quoted(name)}: {error}") from None
    return Figures(figures)


def measures_of(value: object) -> Figures:
    measures = _figures(value, exact, "{carbon: 40, jobs: 3}")
    for name in measures:
        if fold(name) in (EFFECT, COST):
            raise ValueError(f"{quoted(name)} is a key of the activity itself; move it there, or give it another name")
    return measures


def factor(value: object) -> Number:
    """What a scenario multiplies money by."""
    if not 0 <= (times := part(value)) <= caps.MAX_SCALE:
        limit = Percent(caps.MAX_SCALE)
        raise ValueError(f"must be from 0% to {limit}, written as 70% or 0.7, not {Percent(times)}")
    return times


def _probability(value: object) -> Number:
    if not 0 <= (chance := part(value)) <= 1:
        raise ValueError(f"must be from 0% to 100%, written as 25% or 0.25, not {Percent(chance)}")
    return chance


def _total_figure(value: object) -> Number:
    if isinstance(value, Percent) or (isinstance(value, str) and "%" in value):
        raise ValueError(f"must be an amount of the measure, such as 500, not the percentage {quoted(str(value))}")
    return exact(value)


def range_of(value: Any) -> Range:
    ends = tuple(value) if is_list(value) else ()
    if len(ends) != 2:
        raise ValueError("must be the least and the most, as parts of the stated figure, such as [90%, 150%]")
    return part(ends[0]), part(ends[1])


def _spend(value: object) -> Number | Percent:
    if isinstance(value, Percent) or (isinstance(value, str) and "%" in value):
        share = Percent(part(value.part if isinstance(value, Percent) else value))
        if share.part < 0:
            raise ValueError(f"must be zero or more, not {share}")
        return share
    return not_negative(value)


def _count(value: object) -> int:
    if isinstance(value, Percent) or (isinstance(value, str) and "%" in value):
        raise ValueError(f"must be a whole number of activities, not {quoted(str(value))}")
    if not isinstance(number := not_negative(value), int):
        raise ValueError(f"must be a whole number, not {to_text(number)}")
    return number


def _share(value: object) -> Number:
    if not 0 < (share := part(value)) <= 1:
        raise ValueError(f"must be above 0% and at most 100%, such as 80%, not {Percent(share)}")
    return share


def _draws(value: Any) -> tuple[tuple[str, tuple[Number, ...]], ...]:
    pairs = several(list(value.items()) if isinstance(value, Mapping) else value)
    if not all(is_list(pair) and len(pair) == 2 for pair in pairs):
        raise ValueError(
            "must give an amount, or a list of them, for each fund, as in {grant: [5, 20], bonds: [0, 10]}"
        )
    return tuple((identifier(fund), tuple(map(exact, several(costs)))) for fund, costs in pairs)


def plain_cost(value: object) -> Number:
    """A cost in a project without `income`."""
    if (number := exact(value)) < 0:
        raise ValueError(
            f"must be zero or more, not {to_text(number)}; if it is money that comes in, add `income: true`"
        )
    return number


def _texts(value: Any) -> tuple[str, ...]:
    return tuple(map(str, several(value)))


def _summary(value: object) -> TableSummary:
    if not isinstance(value, TableSummary):
        raise ValueError("says what was read from a table; leave it out")
    return value


def _added(value: Any) -> tuple[Attachable, ...]:
    if not isinstance(value, list | tuple) or not all(isinstance(rule, Attachable) for rule in value):
        raise ValueError("is for the rules that a question adds; leave it out")
    return tuple(value)


_FORMS: dict[str, Callable[[Any], object]] = {
    **dict.fromkeys(
        ("id", "earliest", "latest", "each", "resource", "priced_at", "measure", "most", "least"), identifier
    ),
    **dict.fromkeys(("requires", "after", "activities", "periods", "funds"), identifiers),
    **dict.fromkeys(("divisible", "required", "require_all", "carry_over", "split", "income"), flag),
    **dict.fromkeys(("cost_range", "effect_range"), range_of),
    **dict.fromkeys(("min_spend", "max_spend"), _spend),
    **dict.fromkeys(("min_total", "max_total"), _total_figure),
    **dict.fromkeys(("min_count", "max_count", "history"), _count),
    **dict.fromkeys(("sources", "notes"), _texts),
    **dict.fromkeys(("name", "total_header"), text),
    "read": _summary,
    "effect": exact,
    "q": not_negative,
    "labels": labels,
    "measures": measures_of,
    "probability": _probability,
    "scale": factor,
    "where": _where,
    "correlation": part,
    "inflation": part,
    "max_share": _share,
    "draws": _draws,
    "per": lambda value: one_of(value, "plan", "period"),
    "effect_at": lambda value: one_of(value, "finish", "start"),
    "added": _added,
}
"""What gives each key's value its proper form. Costs and budgets are not here, since they depend on the resources."""


class Program(NamedTuple):
    """The origin of values that a program gave. With no line to point to, a fault names its activity or period."""

    entries: Mapping[str, list[Any]]

    def problem(self, path: KeyPath, message: str) -> Problem:
        if len(path) > 2 and path[0] in ("activities", "periods") and path[2] != "id":
            entry = self.entries[str(path[0])][int(path[1])]
            message = f"{type(entry).__name__.lower()} {quoted(str(entry.id))}: {message}"
        return Problem(message, field=field_name(path))


def build(project: ProjectData) -> None:
    """Put the fields of a new project in their proper form, and validate it. Raises InputError with every fault."""
    state, given = vars(project), dict[str, list[Any]]()
    faults = Faults(Program(given))
    for key, kind in (
        ("activities", Activity),
        ("periods", Period),
        ("limits", Limit),
        ("funds", Fund),
        ("scenarios", Scenario),
        ("exclusive", object),
    ):
        given[key] = _entries(key, kind, state[key], faults)
    resources = _resources(project.resources, given["periods"], faults)
    faults.raise_any()
    for field in fields(project):
        if field.name not in (*given, "resources"):
            value = state[field.name]
            state[field.name] = _formed(value, field.default, (field.name,), faults)
    funds = tuple(fund_of(fund, len(given["periods"]), ("funds", n), faults) for n, fund in enumerate(given["funds"]))
    costs = exact if project.income else plain_cost
    state.update(
        resources=resources,
        activities=tuple(
            _activity(a, resources, costs, ("activities", i), faults) for i, a in enumerate(given["activities"])
        ),
        periods=_periods(given["periods"], resources, funds, faults),
        funds=funds,
        limits=tuple(limit_of(limit, resources, ("limits", n), faults) for n, limit in enumerate(given["limits"])),
        scenarios=tuple(scenario_of(s, resources, ("scenarios", n), faults) for n, s in enumerate(given["scenarios"])),
        exclusive=tuple(_tried(group, g, (), ("exclusive", n), faults) for n, g in enumerate(given["exclusive"])),
    )
    if project.inflation and project.read:
        state["activities"] = _in_their_years_prices(project.activities, dict(project.read.starts))
    if project.history > len(project.periods):
        faults.add(("history",), f"is more than the number of periods, {len(project.periods)}")
    validate(project, faults)
    faults.raise_any()


def _in_their_years_prices(activities: tuple[Activity, ...], starts: Mapping[str, str]) -> tuple[Activity, ...]:
    """For a table's year columns that were read before there was any inflation."""
    return tuple(a._replace(priced_at=a.priced_at or starts.get(a.id)) for a in activities)


def switches(**given: object) -> dict[str, Any]:
    """Those of a project's switches that are not None, in their proper form."""
    faults = Faults(Program({}))
    formed = {key: _formed(value, None, (key,), faults) for key, value in given.items() if value is not None}
    faults.raise_any()
    return formed


def limit_of(limit: Limit, resources: tuple[str, ...], path: KeyPath, faults: Faults) -> Limit:
    """From one with plain values, such as `Limit(each="ward", min_spend="15%")`."""
    limit = _entry(limit, path, faults)
    r = _positions(resources).get(fold(limit.resource or ""))
    return limit if limit.resource is None or r is None else limit._replace(resource=resources[r])


def fund_of(fund: Fund, periods: int, path: KeyPath, faults: Faults) -> Fund:
    """From one with plain values, such as `Fund("grant", 20, max_share="80%")`, for so many periods."""
    at = (*path, "budget")
    if isinstance(fund.budget, Mapping):
        faults.add(at, "must be an amount, or a list with one for each period; funds pay only the first resource")
    budget = _series(0 if faults.at(*at) else fund.budget, not_negative, at, faults)
    if not is_list(fund.budget):
        budget *= periods
    elif len(budget) != periods > 0:
        counts = f"has {len(budget)} amounts, but there are {periods} periods"
        faults.add(at, f"{counts}; give one for each period, or a single one that every period gets")
    return _entry(fund, path, faults, budget=tuple([*budget, *[0] * periods][:periods]))


def scenario_of(scenario: Scenario, resources: tuple[str, ...], path: KeyPath, faults: Faults) -> Scenario:
    """From one with plain values, such as `Scenario("no-grant", "25%", funds={"grant": "0%"})`."""
    budgets = None
    if is_list(scenario.budgets):
        given = enumerate(scenario.budgets or ())
        budgets = tuple(_budget(budget, resources, (*path, "budgets", k), faults) for k, budget in given)
    elif scenario.budgets is not None:
        faults.add((*path, "budgets"), "must be a list with a budget for each period, such as [60, 70, 70]")
    factors = partial(_figures, form=factor, example="{grant: 0%}")
    funds = _tried(factors, {} if scenario.funds is None else scenario.funds, Figures(), (*path, "funds"), faults)
    return _entry(scenario, path, faults, budgets=budgets, funds=funds)


def effects_of(effect: Any, path: KeyPath, faults: Faults) -> tuple[Number, tuple[Number | None, ...]]:
    """An activity's `effect` and `effects`, from a number, or a list by period with None where it may not count."""
    if not is_list(effect):
        return _tried(exact, effect, 0, path, faults), ()
    effects = tuple(
        None if each is None else _tried(exact, each, 0, (*path, k), faults) for k, each in enumerate(effect)
    )
    if all(each is None for each in effects):
        faults.add(path, "has no period in which the activity may count; give at least one number")
    return max((each for each in effects if each is not None), default=0), effects


def running_of(running: Any, resources: tuple[str, ...], path: KeyPath, faults: Faults) -> Amounts:
    """An activity's `running`, from a number or a mapping by resource. It is empty if every amount is 0."""
    if running is None or (type(running) is tuple and not running):
        return ()
    amounts = _amounts(running, resources, exact, path, faults)
    return amounts if any(amounts) else ()


def costs_of(
    cost: Any, resources: tuple[str, ...], path: KeyPath, faults: Faults, form: Form = plain_cost
) -> tuple[Amounts, tuple[Amounts, ...]]:
    """An activity's `cost` and `profile`, from a number, a list by period, or a mapping of either by resource.

    With `income`, the `form` of each amount is `exact`.
    """
    columns = _by_resource(cost, resources, path, faults)
    rows = tuple(zip_longest(*(_series(value, form, at, faults) for value, at in columns), fillvalue=0))
    return (_total(rows), rows) if len(rows) > 1 else (rows[0] if rows else (), ())


def _by_resource(given: Any, resources: tuple[str, ...], path: KeyPath, faults: Faults) -> list[tuple[Any, KeyPath]]:
    """What is given for each resource, and where. One that is left out has 0."""
    columns: list[tuple[Any, KeyPath]] = [(0, path)] * len(resources)
    if not _is_named(given):
        if len(resources) == 1:
            return [(given, path)]
        if resources and (is_list(given) or _tried(exact, given, 0, path, faults)):
            faults.add(path, f"the budgets have several resources; say which it uses, as in {{{resources[0]}: ...}}")
        return columns
    if not resources:
        return columns
    for key, value in given.items():
        name = str(key)
        r = _positions(resources).get(fold(name))
        if r is not None and columns[r][1] != path:
            faults.add((*path, name), "is repeated; keep one")
        elif r is not None:
            columns[r] = (value, (*path, name))
        elif resources == ("",):
            faults.add(path, f"names resources, but the budgets do not; write each as {{{quoted(name)}: ...}}")
        else:
            advice = suggestion(name, resources, f"add it to every budget, or use {listed(resources)}")
            faults.add((*path, name), f"no budget has the resource {quoted(name)}; {advice}")
    return columns


def _series(value: Any, form: Form, path: KeyPath, faults: Faults) -> list[Number]:
    if not is_list(value):
        return [_tried(form, value, 0, path, faults)]
    series = [_tried(form, cost, 0, (*path, k), faults) for k, cost in enumerate(value)]
    if not series:
        faults.add(path, "is an empty list; give the cost in each period, such as [5, 20, 10]")
    elif len(series) > caps.MAX_PERIODS:
        faults.add(path, f"has {caps.TOO_MANY_PERIODS}")
    return series[: caps.MAX_PERIODS] or [0]


def _activity(activity: Activity, resources: tuple[str, ...], form: Form, path: KeyPath, faults: Faults) -> Activity:
    if len(resources) == 1 and all(map(is_, _optional_values(activity), _ACTIVITY_DEFAULTS.values())):
        try:  # the usual activity, with one cost and nothing optional, needs none of the steps below
            only = activity.cost[0] if type(activity.cost) is tuple and len(activity.cost) == 1 else activity.cost
            return Activity(identifier(activity.id), exact(activity.effect), (form(only),))
        except ValueError:
            pass
    at, stated = (*path, "profile"), () if activity.profile is None else activity.profile
    cost, profile = costs_of(_named(activity.cost, resources), resources, (*path, "cost"), faults, form)
    if not is_list(stated):
        faults.add(at, f"must be a list, not {kind_of(stated)}; the simplest is to give `cost` as a list")
    elif rows := tuple(_amounts(row, resources, form, (*at, k), faults) for k, row in enumerate(stated)):
        if profile not in ((), rows) or cost != _total(rows):
            advice = "to change the costs, give the new ones as `cost`, with `profile=()`"
            faults.add(at, f"`cost` does not agree with `profile`, which holds the cost in each period; {advice}")
        profile = rows if len(rows) > 1 else ()
    effect, effects = effects_of(activity.effect, (*path, "effect"), faults)
    if not effects and (not is_list(activity.effects) or len(activity.effects)):
        largest, effects = effects_of(several(activity.effects), (*path, "effects"), faults)
        if effect != largest:
            advice = "to change them, give the new ones as `effect`, with `effects=()`"
            faults.add(
                (*path, "effect"), f"does not agree with `effects`, which holds the effect in each period; {advice}"
            )
    running = running_of(activity.running, resources, (*path, "running"), faults)
    return _entry(activity, path, faults, cost=cost, profile=profile, effect=effect, effects=effects, running=running)


def _periods(
    given: list[Period], resources: tuple[str, ...], funds: tuple[Fund, ...], faults: Faults
) -> tuple[Period, ...]:
    """With funds and one resource, the budgets may be left out: of all the periods, or of none."""
    unstated = [k for k, period in enumerate(given) if _is_unstated(period.budget)]
    if funds and len(resources) == 1 and len(unstated) == len(given):
        return pooled(tuple(_entry(p, ("periods", k), faults, budget=()) for k, p in enumerate(given)), funds)
    for k in unstated:
        faults.add(("periods", k, "budget"), NO_BUDGET)
    return tuple(_period(period, resources, ("periods", k), faults) for k, period in enumerate(given))


def _is_unstated(budget: object) -> bool:
    return budget is None or isinstance(budget, Pooled) or (type(budget) is tuple and not budget)


def _period(period: Period, resources: tuple[str, ...], path: KeyPath, faults: Faults) -> Period:
    return _entry(period, path, faults, budget=_budget(period.budget, resources, (*path, "budget"), faults))


def _budget(given: object, resources: tuple[str, ...], path: KeyPath, faults: Faults) -> Amounts:
    budget = _named(given, resources)
    if len(budget) < len(resources) if _is_named(budget) else len(resources) > 1:
        faults.add(path, every_resource(resources))
    return _amounts(budget, resources, not_negative, path, faults)


def every_resource(resources: tuple[str, ...]) -> str:
    """What is said of a budget that leaves a resource out."""
    example = ", ".join(f"{name or 'money'}: ..." for name in resources[:5])
    return f"must give every resource a limit, even if 0: {{{example}}}"


def _amounts(given: object, resources: tuple[str, ...], form: Form, path: KeyPath, faults: Faults) -> Amounts:
    """One amount for each resource, for a single period."""
    amounts, several = costs_of(_named(given, resources), resources, path, faults, form)
    if several:
        faults.add(path, "must be one amount for each resource; to name several, write {money: 17, crew: 6}")
    return amounts


def _named(given: Any, resources: tuple[str, ...]) -> Any:
    """In a program, a flat sequence may hold one amount for each of several resources."""
    if len(resources) > 1 and is_list(given) and not _is_named(given):
        given = tuple(given)
        if len(given) == len(resources) and not any(map(is_list, given)):
            return dict(zip(resources, given, strict=True))
    return given


def _is_named(given: Any) -> bool:
    """A row of a data frame counts as a mapping, so that its amounts are not taken by position."""
    return isinstance(given, Mapping) or (hasattr(given, "keys") and all(type(key) is str for key, _ in given.items()))


def _total(rows: tuple[Amounts, ...]) -> Amounts:
    return tuple(ratio(sum(column), 1) for column in zip(*rows, strict=True))


@lru_cache(maxsize=8)
def _positions(resources: tuple[str, ...]) -> dict[str, int]:
    return {fold(name): r for r, name in enumerate(resources)}


def _resources(given: Any, periods: list[Any], faults: Faults) -> tuple[str, ...]:
    """As they are stated, or else as the budgets name them."""
    names = _texts("" if given is None else given)
    if names == ("",):
        budgets = [period.budget for period in periods if _is_named(getattr(period, "budget", None))]
        names = next((tuple(str(name) for name, _ in budget.items()) for budget in budgets if len(budget)), names)
    if not names or len(_positions(names)) < len(names) or ("" in names and len(names) > 1):
        faults.add(("resources",), "must be names that differ from each other, such as ('money', 'crew')")
    elif len(names) > caps.MAX_RESOURCES:
        faults.add(("resources",), caps.TOO_MANY_RESOURCES)
    return names


def _entries(key: str, kind: type, given: Any, faults: Faults) -> list[Any]:
    if given is None and key in ("limits", "funds", "scenarios", "exclusive"):
        return []
    if not is_list(given) or isinstance(given, Activity | Period | Limit | Fund | Scenario):
        faults.add((key,), f"must be a list, even of one, not {kind_of(given)}")
        return []
    entries = list(given)
    if key == "periods" and not 0 < len(entries) <= caps.MAX_PERIODS:
        faults.add((key,), caps.TOO_MANY_PERIODS if entries else "there are none; give at least one Period")
    if key == "activities" and len(entries) > caps.MAX_ACTIVITIES:
        faults.add((key,), caps.TOO_MANY_ACTIVITIES)
    if key == "funds" and len(entries) > caps.MAX_FUNDS:
        faults.add((key,), caps.TOO_MANY_FUNDS)
    if key == "scenarios" and len(entries) > caps.MAX_SCENARIOS:
        faults.add((key,), caps.TOO_MANY_SCENARIOS)
    for i, entry in enumerate(entries):
        if not isinstance(entry, kind):
            advice = "`schedcli.from_dict` takes plain data"
            faults.add((key, i), f"must be made with {kind.__name__}(...), but is {kind_of(entry)}; {advice}")
            break
    return entries


def _entry(entry: Entry, path: KeyPath, faults: Faults, **settled: Any) -> Entry:
    """With every field in its proper form. Those in `settled` are so already."""
    defaults = defaults_of(type(entry))
    for key, value in all_fields(entry).items():
        if key not in settled and value is not (default := defaults.get(key, ...)):
            settled[key] = _formed(value, default, (*path, key), faults)
    return entry._replace(**settled)


def _formed(value: object, default: object, path: KeyPath, faults: Faults) -> Any:
    """None stands for the default, unless that is `...`, which marks a value that is needed."""
    if value is None and default is not ...:
        return default
    return _tried(_FORMS[str(path[-1])], value, "?" if default is ... else default, path, faults)


def _tried(form: Callable[[Any], object], value: object, otherwise: object, path: KeyPath, faults: Faults) -> Any:
    try:
        return form(value)
    except ValueError as error:
        faults.add(path, str(error))
        return otherwise
