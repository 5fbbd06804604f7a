"""The keys of a project file and the type of each, for pydantic to validate and to publish."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, NotRequired

from pydantic import ConfigDict, PlainValidator, TypeAdapter, WithJsonSchema, with_config
from typing_extensions import TypedDict

from schedcli.model.numbers import Number
from schedcli.model.values import exact, flag, group, identifier, identifiers, kind_of, not_negative, text
from schedcli.read import limits
from schedcli.read.document import fold
from schedcli.read.faults import quoted, suggestion
from schedcli.read.words import SYNONYMS

Amount = Number | dict[str, Number]
"""A cost or a budget: one number, or one for each named resource."""


def _amount(value: object) -> Amount:
    if not isinstance(value, dict):
        return exact(value) if isinstance(value, str) and "-" not in value else not_negative(value)
    amounts, seen, faults = {}, set(), []
    for key, part in value.items():
        name = identifier(key).strip()
        try:
            if not fold(name):
                raise ValueError("is no name for a resource; use a word")
            if fold(name) in seen:
                raise ValueError("is repeated; keep one")
            seen.add(fold(name))
            amounts[name] = not_negative(part)
        except ValueError as error:
            faults.append((key, str(error)))
    if faults:
        raise PartFaults(faults)
    return amounts


class PartFaults(ValueError):
    """The faults of a mapping's values, each with its key."""

    def __init__(self, faults: list[tuple[str, str]]) -> None:
        self.faults = faults


def _columns(value: object) -> dict[str, str]:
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


def _mark(value: object) -> str:
    if value not in (".", ","):
        raise ValueError(f"must be '.' or ',', not {kind_of(value)}")
    return str(value)


_NUMBER = {"type": ["number", "string"], "minimum": -limits.MAX_NUMBER, "maximum": limits.MAX_NUMBER}
_SIZE = {**_NUMBER, "minimum": 0}
_ID = {"type": ["string", "number"], "minLength": 1}
_ID_LIST = {"type": "array", "items": _ID}
_AMOUNT = {"anyOf": [_SIZE, {"type": "object", "additionalProperties": _SIZE}]}

Text = Annotated[str, PlainValidator(text), WithJsonSchema({"type": ["string", "number"]})]
Id = Annotated[str, PlainValidator(identifier), WithJsonSchema(_ID)]
Ids = Annotated[tuple[str, ...], PlainValidator(identifiers), WithJsonSchema({"anyOf": [_ID_LIST, _ID]})]
Group = Annotated[tuple[str, ...], PlainValidator(group), WithJsonSchema(_ID_LIST)]
Flag = Annotated[bool, PlainValidator(flag), WithJsonSchema({"type": "boolean"})]
Signed = Annotated[Any, PlainValidator(exact), WithJsonSchema(_NUMBER)]
Size = Annotated[Any, PlainValidator(not_negative), WithJsonSchema(_SIZE)]
Amounts = Annotated[Any, PlainValidator(_amount), WithJsonSchema(_AMOUNT)]
Columns = Annotated[dict[str, str], PlainValidator(_columns), WithJsonSchema({"type": "object"})]
Mark = Annotated[str, PlainValidator(_mark), WithJsonSchema({"enum": [".", ","]})]


@with_config(ConfigDict(extra="forbid", title="Activity"))
class ActivityEntry(TypedDict):
    """A piece of work that can be funded."""

    id: NotRequired[Id]
    name: NotRequired[Text]
    effect: Signed
    cost: Amounts
    divisible: NotRequired[Flag]
    required: NotRequired[Flag]
    earliest: NotRequired[Id]
    latest: NotRequired[Id]
    requires: NotRequired[Ids]
    after: NotRequired[Ids]


@with_config(ConfigDict(extra="forbid", title="Period"))
class PeriodEntry(TypedDict):
    """A span of time with a budget."""

    id: NotRequired[Id]
    budget: Amounts
    q: NotRequired[Size]


@with_config(ConfigDict(extra="forbid", title="schedcli project"))
class Settings(TypedDict, total=False):
    """Activities, the periods that may fund them, and the rules."""

    name: Text
    activities: Any
    periods: Any
    discount_rate: Annotated[Any, WithJsonSchema(_SIZE)]
    require_all: Flag
    carry_over: Flag
    split: Flag
    exclusive: list[Group]
    columns: Columns
    sheet: Text
    encoding: Text
    decimal: Mark


_MEANINGS = {
    "id": "Unique text, exactly as typed. Default: the position, from 1.",
    "name": "A name to show.",
    "effect": "What the finished activity is worth. May be negative.",
    "cost": "Zero or more: a number, or one for each resource. A resource that is left out costs 0.",
    "divisible": "Any share can be done in any period, and earns that share of the effect.",
    "required": "This activity must be finished.",
    "earliest": "The id of the first period in which it may have work.",
    "latest": "The id of the last period in which it may have work.",
    "requires": "No work on it in a period unless these activities are finished by the end of that period.",
    "after": "No work on it in a period unless these activities were finished in an earlier one.",
    "budget": "Zero or more: a number, or one for each resource.",
    "q": "The weight of an effect earned in this period. Never rising; on all periods or on none.",
    "activities": "A list, or the path of a CSV or Excel table, relative to this file.",
    "periods": "In order of time. May be left to --budget.",
    "discount_rate": "In place of q: q = 1/(1 + rate)^(k-1), rounded to 6 places. 0.08 or 8%.",
    "require_all": "Every activity must be finished. Default: true for twoperiod and multiperiod only.",
    "carry_over": "Unspent budget passes to later periods.",
    "split": "An indivisible activity may be paid over several periods; its effect counts when it is finished.",
    "exclusive": "Groups of activity ids. At most one activity of each group gets any work.",
    "columns": "For a table: the header of the column that holds each key.",
    "sheet": "For a workbook: the sheet that holds the activities.",
    "encoding": "For a text table: its encoding, where that cannot be told.",
    "decimal": "The decimal mark of numbers such as 1,234, where that cannot be told.",
}


def project_schema() -> dict[str, Any]:
    """The JSON Schema of a project file, in its usual spelling. The readers accept more, such as `yes` for true."""
    project, activity, period = (TypeAdapter(kind).json_schema() for kind in (Settings, ActivityEntry, PeriodEntry))
    activities = {"type": "array", "items": activity, "minItems": 1, "maxItems": limits.MAX_ACTIVITIES}
    project["properties"]["activities"] = {"anyOf": [activities, {"type": "string"}]}
    project["properties"]["periods"] = {"type": "array", "items": period, "minItems": 1, "maxItems": limits.MAX_PERIODS}
    for schema in (project, activity, period):
        for key, entry in schema["properties"].items():
            entry.pop("title", None)
            entry["description"] = _MEANINGS[key]
    project["properties"]["$schema"] = {"type": "string", "description": "For editors; not read."}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **project, "required": ["activities"]}
