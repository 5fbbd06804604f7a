"""The forms of values that only a file or an option has. Each function raises ValueError with the reason."""

import re
from collections.abc import Mapping

from schedcli.model import building
from schedcli.model.numbers import Number
from schedcli.model.project import Labels, Range
from schedcli.model.values import exact, fold, identifier, is_list, kind_of, not_negative, text
from schedcli.read.document import RepeatedKey
from schedcli.read.faults import quoted, suggestion
from schedcli.read.formats import read_column
from schedcli.read.words import SYNONYMS


class PartFaults(ValueError):
    """The faults of a mapping's values, each with its key."""

    def __init__(self, faults: list[tuple[str, str]]) -> None:
        self.faults = faults


def budget(value: object) -> Number | dict[str, Number]:
    """One number, or one for each named resource."""
    if isinstance(value, list | tuple):
        raise ValueError("must be a number, not a list; give each period an entry of its own, with its budget")
    if not isinstance(value, dict):
        return not_negative(value)
    amounts, seen, faults = {}, set(), []
    for key, amount in value.items():
        name = identifier(key).strip()
        try:
            if not fold(name):
                raise ValueError("is no name for a resource; use a word")
            if fold(name) in seen:
                raise ValueError("is repeated; keep one")
            seen.add(fold(name))
            amounts[name] = not_negative(amount)
        except ValueError as error:
            faults.append((key, str(error)))
    if faults:
        raise PartFaults(faults)
    return amounts


def cost(value: object) -> object:
    """A list or a mapping is left for `building.costs_of`, which knows the resources."""
    if isinstance(value, str):
        return not_negative(value) if "-" in value else exact(value)
    if isinstance(value, Mapping):
        return dict(value)
    if not is_list(value):
        return not_negative(value)
    amounts = list(value)  # type: ignore[call-overload]
    if any(isinstance(amount, Mapping) for amount in amounts):
        raise ValueError("a list holds only numbers; give each resource its own, as in {money: [8, 7], crew: [2, 1]}")
    return amounts


def once_each(value: object) -> object:
    """A mapping of labels, if it gives each of them one value."""
    for key, given in value.items() if isinstance(value, Mapping) else ():
        if isinstance(key, RepeatedKey):
            raise PartFaults([(key, "is repeated; keep one")])
        if isinstance(given, list | tuple | dict):
            raise PartFaults([(str(key), f"a label has one value, such as east, and this is {kind_of(given)}")])
    return value


def labels(value: object) -> Labels:
    return building.labels(once_each(value))


def part(value: object) -> Number:
    """`15%` or `0.15`. No such figure is in the thousands, so a comma in it is a decimal one."""
    if isinstance(value, str):
        value = read_column([str(value)], "," if "," in value else ".").values[0]
    return exact(value)


def figure_range(value: object) -> Range:
    """`[90%, 150%]`, or `90%:150%` as on the command line."""
    ends = value.split(":") if isinstance(value, str) else value
    if not isinstance(ends, list | tuple) or len(ends) != 2:
        raise ValueError("must be the least and the most, as parts of the stated figure: [90%, 150%] or 90%:150%")
    return part(ends[0]), part(ends[1])


def column_keys(value: object) -> dict[str, str]:
    """Flat, with `cost: {crew: Staff}` as `cost.crew`. An empty header means that no column is to be used."""
    if not isinstance(value, Mapping):
        raise ValueError("must be a mapping, such as {effect: total_points, cost: funding_request}")
    columns: dict[str, str] = {}
    for key, header in value.items():
        parts = {f"{key}.{r}": h for r, h in header.items()} if isinstance(header, Mapping) else {key: header}
        for name, part in parts.items():
            proper = re.sub(r"\s*[.:]\s*", ".", text(name).strip().casefold(), count=1)
            if proper.partition(".")[0] not in SYNONYMS or ("." in proper and not proper.startswith("cost.")):
                advice = suggestion(proper, SYNONYMS, f"the keys are {', '.join(SYNONYMS)} and cost.RESOURCE")
                raise ValueError(f"unknown key {quoted(proper)}; {advice}")
            if proper in columns:
                raise ValueError(f"the key {quoted(proper)} is repeated; keep one")
            columns[proper] = "" if part is None else text(part)
    return columns


def decimal_mark(value: object) -> str:
    if value not in (".", ","):
        raise ValueError(f"must be '.' or ',', not {kind_of(value)}")
    return str(value)
