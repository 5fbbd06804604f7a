"""Raw entries, from a document or a table, to activities."""

from collections.abc import Iterable

from schedcli.model.numbers import Number
from schedcli.model.project import Activity, Amounts
from schedcli.read.document import fold
from schedcli.read.faults import Faults, listed, quoted, suggestion
from schedcli.read.schema import ActivityEntry, Amount
from schedcli.read.validate import valid_entries


def read_activities(entries: Iterable[object], resources: tuple[str, ...], faults: Faults) -> tuple[Activity, ...]:
    """`resources` is empty if the budgets could not be read; costs are then not held against them."""
    positions = {fold(name): r for r, name in enumerate(resources)}
    single = len(resources) == 1
    activities = []
    for i, entry in enumerate(valid_entries(ActivityEntry, "activities", entries, faults)):
        cost = entry["cost"]
        cost = (cost,) if single and type(cost) is not dict else _costs(cost, resources, positions, i, faults)
        name = entry.pop("id", None) or str(i + 1)
        if len(entry) == 2:  # the usual entry, with nothing optional, is made in half the time
            activities.append(Activity(name, entry["effect"], cost))
        else:
            entry["cost"] = cost
            activities.append(Activity(name, **entry))
    return tuple(activities)


def _costs(cost: Amount, resources: tuple[str, ...], positions: dict[str, int], i: int, faults: Faults) -> Amounts:
    amounts: list[Number] = [0] * len(resources)
    if not resources:
        return ()
    path = ("activities", i, "cost")
    if not isinstance(cost, dict):
        if cost:
            faults.add(path, f"the budgets have several resources; say which it uses, as in {{{resources[0]}: ...}}")
        return tuple(amounts)
    for name, amount in cost.items():
        if fold(name) in positions:
            amounts[positions[fold(name)]] = amount
        elif resources == ("",):
            faults.add(path, f"names resources, but the budgets do not; write each as {{{quoted(name)}: ...}}")
        else:
            advice = suggestion(name, resources, f"add it to every budget, or use {listed(resources)}")
            faults.add((*path, name), f"no budget has the resource {quoted(name)}; {advice}")
    return tuple(amounts)
