"""Raw entries, from a document or a table, to activities."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import repeat
from typing import Any

from schedcli.model.building import costs_of, effects_of, plain_cost, running_of
from schedcli.model.faults import Faults
from schedcli.model.project import Activity
from schedcli.model.record import defaults_of, from_columns
from schedcli.model.values import exact
from schedcli.read.schema import ActivityEntry
from schedcli.read.validate import valid_entries

_NO_EFFECT = "is missing; add `effect:` with a number"
_OTHER_GOAL = ", or let no goal or limit use it: `most:` or `least:` names another goal"


def read_activities(
    entries: Iterable[object], resources: tuple[str, ...], faults: Faults, *, income: bool, needs_effect: bool
) -> tuple[Activity, ...]:
    """`resources` is empty if the budgets could not be read; costs are then not held against them."""
    single, form = len(resources) == 1, exact if income else plain_cost
    ids, effects, costs = [], [], []
    optional: dict[str, dict[int, Any]] = defaultdict(dict)
    for i, entry in enumerate(valid_entries(ActivityEntry, "activities", entries, faults)):
        cost = entry["cost"]
        if single and type(cost) not in (dict, list) and (income or cost.numerator >= 0):
            cost = (cost,)
        else:
            cost, entry["profile"] = costs_of(cost, resources, ("activities", i, "cost"), faults, form)
        effect = entry.pop("effect", None)
        if effect is None:
            effect = 0
            if needs_effect:
                faults.add(("activities", i, "effect"), _NO_EFFECT + (_OTHER_GOAL if "measures" in entry else ""))
        elif type(effect) is list:
            effect, entry["effects"] = effects_of(effect, ("activities", i, "effect"), faults)
        ids.append(entry.pop("id", None) or str(i + 1))
        effects.append(effect)
        costs.append(cost)
        del entry["cost"]
        for key, value in entry.items():
            optional[key][i] = value
    for i, running in optional.get("running", {}).items():
        optional["running"][i] = running_of(running, resources, ("activities", i, "running"), faults)
    columns: dict[str, Iterable[Any]] = {"id": ids, "effect": effects, "cost": costs}
    for key, given in optional.items():
        columns[key] = map(given.get, range(len(ids)), repeat(defaults_of(Activity)[key]))
    return tuple(from_columns(Activity, columns, len(ids)))
