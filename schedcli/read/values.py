"""The forms of values that only a file or an option has. Each function raises ValueError with the reason."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

from schedcli.model import building, caps
from schedcli.model.faults import quoted, suggestion
from schedcli.model.numbers import Number, to_text
from schedcli.model.project import COST, EFFECT, Figures, Labels, Range
from schedcli.model.values import (
    Unreadable,
    exact,
    fold,
    identifier,
    identifiers,
    is_list,
    kind_of,
    not_negative,
    several,
    text,
)
from schedcli.read.conditions import by_key
from schedcli.read.document import RepeatedKey
from schedcli.read.formats import read_column
from schedcli.read.words import COLUMN_KEYS

_MOST_DIGITS = 30
_CUT_NUMBER = "has no figure; inside { } a comma ends a value, so write a number without one, or in quotes"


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
    """A list, a mapping and the sign are left for `building.costs_of`, which knows the resources and `income`."""
    if isinstance(value, str):
        return exact(value)
    if isinstance(value, Mapping):
        return dict(value)
    if not is_list(value):
        return exact(value)
    amounts = list(value)  # type: ignore[call-overload]
    if any(isinstance(amount, Mapping) for amount in amounts):
        raise ValueError("a list holds only numbers; give each resource its own, as in {money: [8, 7], crew: [2, 1]}")
    return amounts


def worth(value: object) -> object:
    """An activity's effect. A list by period is left for `building.effects_of`."""
    return exact(value) if isinstance(value, str) or not is_list(value) else list(several(value))


def running(value: object) -> object:
    """A mapping is left for `building.running_of`."""
    if is_list(value) or (isinstance(value, Mapping) and any(map(is_list, value.values()))):
        raise ValueError("must be one amount, such as 3 or {operating: 3}, not a list; every later period pays it")
    return dict(value) if isinstance(value, Mapping) else exact(value)


def fund_names(value: object) -> tuple[str, ...]:
    if isinstance(value, Mapping):
        raise ValueError("must be a list of the funds that may pay, such as [grant, bonds], with no amounts")
    if not (names := identifiers(value)):
        raise ValueError("is an empty list; name some funds, or leave the key out to mean all")
    return names


def once_each(value: object) -> object:
    """A mapping of labels, if it gives each of them one value."""
    if not isinstance(value, Mapping):
        return value
    for key, given in value.items():
        if isinstance(key, RepeatedKey):
            raise PartFaults([(key, "is repeated; keep one")])
        if isinstance(given, list | tuple | dict):
            raise PartFaults([(str(key), f"a label has one value, such as east, and this is {kind_of(given)}")])
    return value


def labels(value: object) -> Labels:
    return building.labels(once_each(value))


def measures(value: object) -> Figures:
    """An activity's figures by name. One that is empty is left out."""
    if not isinstance(value, Mapping):
        raise ValueError(f"must be a mapping such as {{carbon: 40, jobs: 3}}, not {kind_of(value)}")
    if len(value) > caps.MAX_MEASURES:
        raise ValueError(caps.TOO_MANY_MEASURES)
    for name, figure in value.items():
        if figure is None and (str(name)[:1].isdigit() or ":" in str(name)):
            raise PartFaults([(str(name), _CUT_NUMBER if ":" not in str(name) else "put a space after the colon")])
    return building.measures_of(_by_name(value, _measure))


def _measure(value: object) -> Number | None:
    if is_list(value):
        raise ValueError("must be one number, not a list; only `effect` may differ from period to period")
    return None if value is None else exact(value)


def measure_name(value: object) -> str:
    """`effect` and `cost` are keys, and so may be spelt in any case."""
    if is_list(value) or isinstance(value, Mapping):
        raise ValueError(f"must be the name of one measure, or cost, not {kind_of(value)}")
    name = identifier(value)
    return fold(name) if fold(name) in (EFFECT, COST) else name


def measure_names(value: object) -> tuple[str, ...]:
    if isinstance(value, Mapping):
        raise ValueError("must be a list of names here, such as [carbon, jobs]; the figures belong to the activities")
    if len(names := identifiers(value)) > caps.MAX_MEASURES:
        raise ValueError(caps.TOO_MANY_MEASURES)
    return tuple(map(measure_name, names))


def added_measures(value: object) -> tuple[str, ...]:
    names = measure_names(value)
    if EFFECT in names:
        raise ValueError("the rows of an activity must agree on its effect; only other measures can be added up")
    return names


def fund_factors(value: object) -> dict[str, Number]:
    if not isinstance(value, Mapping):
        raise ValueError(f"must give a part of each fund's budget, such as {{grant: 0%}}, not {kind_of(value)}")
    return _by_name(value, budget_share)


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
            proper = re.sub(r"^(cost|effect)[ -](low|high)$", r"\1_\2", proper)
            if proper.partition(".")[0] not in COLUMN_KEYS or (
                "." in proper and not proper.startswith(("cost.", "running."))
            ):
                advice = suggestion(proper, COLUMN_KEYS, f"the keys are {', '.join(COLUMN_KEYS)} and cost.RESOURCE")
                raise ValueError(f"unknown key {quoted(proper)}; {advice}")
            if proper in columns:
                raise ValueError(f"the key {quoted(proper)} is repeated; keep one")
            columns[proper] = "" if part is None else text(part)
    return columns


def budget_share(value: object) -> Number:
    share = not_negative(part(value))
    if share > 2 and "%" not in str(value):
        raise ValueError(f"{to_text(share)} would be {to_text(share * 100)}%; write {to_text(share)}%")
    return share


def effect(value: object) -> str:
    if not isinstance(value, str) or fold(value) not in ("cost", "one", "1"):
        raise ValueError(f"must be cost or one, not {kind_of(value)}; --column effect=HEADER names a column of scores")
    return "cost" if fold(value) == "cost" else "one"


def funds_are(value: object) -> str:
    if not isinstance(value, str) or fold(value) not in ("kept", "free"):
        raise ValueError(f"must be kept or free, not {kind_of(value)}; --fund 'id: grant, budget: 20' adds a fund")
    return fold(value)


def slip(value: object) -> int | str:
    if isinstance(value, str) and fold(value) == "any":
        return "any"
    if not re.fullmatch(r"[0-9]{1,9}", str(value).strip()):
        raise ValueError(f"must be a whole number of periods, such as 2, or any; this is {quoted(str(value))}")
    return int(str(value))


def row_span(value: object) -> tuple[int, int | None]:
    """`7:40`, or `7:` for all the rows from the seventh."""
    typed = ":".join(str(end or "") for end in value) if isinstance(value, list | tuple) else str(value)
    match = re.fullmatch(r" *([0-9]{1,9}) *[:-] *([0-9]{1,9})? *", typed)
    if not match or not 0 < int(match[1]) < int(match[2] or 10**10):
        raise ValueError(f"must be the header's row and the last row, such as 7:40, not {quoted(typed)}")
    return int(match[1]), int(match[2]) if match[2] else None


def weights(value: object) -> dict[str, Number]:
    return _by_header(value, part, "{Safety: 0.75, Condition: 0.25}")


def wanted_cells(value: object) -> dict[str, tuple[str, ...]]:
    """One value or several for each header, or a list of typed conditions. An empty value stands for an empty cell."""

    def cells(given: Any) -> tuple[str, ...]:
        each = given if is_list(given) else [given]
        return tuple("" if cell is None else text(cell) for cell in each)

    if is_list(value) or isinstance(value, str):
        value = by_key(cells(value))
    return _by_header(value, cells, "{Ward: [east, west]}")


@dataclass(frozen=True)
class Rounded:
    """A figure that is known to the digits with which it was written: 1.2e6 stands for 1,150,000 to 1,250,000."""

    value: Number
    last_digit: Number

    def __str__(self) -> str:
        return to_text(self.value)

    def covers(self, number: Number) -> bool:
        return -self.last_digit <= 2 * (number - self.value) <= self.last_digit


def rounded(value: object) -> Rounded:
    plain = read_column([value]).values[0]
    if isinstance(plain, Unreadable):
        raise ValueError(
            f"cannot read {quoted(str(value))}; write digits with no separators, such as 1250000 or 1.25e6"
        )
    number = not_negative(plain)
    exponent = Decimal(plain.strip() if isinstance(plain, str) else to_text(number)).as_tuple().exponent
    return Rounded(number, Fraction(10) ** max(-_MOST_DIGITS, min(int(exponent), _MOST_DIGITS)))


def _by_header(value: object, read: Callable[[object], Any], example: str) -> dict[str, Any]:
    if not isinstance(value, Mapping) or not value:
        raise ValueError(f"must be a mapping by the headers of columns, such as {example}")
    return _by_name(value, read)


def _by_name(value: Mapping[Any, Any], read: Callable[[object], Any]) -> dict[str, Any]:
    done = {}
    for name, given in value.items():
        try:
            if isinstance(name, RepeatedKey):
                raise ValueError("is repeated; keep one")
            done[identifier(name)] = read(given)
        except ValueError as error:
            raise PartFaults([(name, str(error))]) from None
    return done


def decimal_mark(value: object) -> str:
    if value not in (".", ","):
        raise ValueError(f"must be '.' or ',', not {kind_of(value)}")
    return str(value)
