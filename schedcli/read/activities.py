"""Raw entries, from a document or a table, to activities."""

from collections.abc import Iterable

from schedcli.model.building import costs_of
from schedcli.model.faults import Faults
from schedcli.model.project import Activity, plain_activity
from schedcli.read.schema import ActivityEntry
from schedcli.read.validate import valid_entries


def read_activities(entries: Iterable[object], resources: tuple[str, ...], faults: Faults) -> tuple[Activity, ...]:
    """`resources` is empty if the budgets could not be read; costs are then not held against them."""
    single = len(resources) == 1
    activities = []
    for i, entry in enumerate(valid_entries(ActivityEntry, "activities", entries, faults)):
        cost = entry["cost"]
        if single and type(cost) not in (dict, list):
            cost = (cost,)
        else:
            cost, entry["profile"] = costs_of(cost, resources, ("activities", i, "cost"), faults)
        name = entry.pop("id", None) or str(i + 1)
        if len(entry) == 2:
            activities.append(plain_activity(name, entry["effect"], cost))
        else:
            entry["cost"] = cost
            activities.append(Activity(name, **entry))
    return tuple(activities)
