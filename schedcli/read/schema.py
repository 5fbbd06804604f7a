"""The keys of a project file and the type of each, for pydantic to validate and to publish."""

from typing import Annotated, Any, NotRequired

from pydantic import ConfigDict, Field, PlainValidator, TypeAdapter, WithJsonSchema, with_config
from typing_extensions import TypedDict

from schedcli.model import caps
from schedcli.model.values import flag, group, identifier, identifiers, not_negative, one_of, text
from schedcli.read import values

_NUMBER = {"type": ["number", "string"], "minimum": -caps.MAX_NUMBER, "maximum": caps.MAX_NUMBER}
_SIZE = {**_NUMBER, "minimum": 0}
_ID = {"type": ["string", "number"], "minLength": 1}
_ID_LIST = {"type": "array", "items": _ID}
_TEXT = {"type": ["string", "number"]}
_TEXTS = {"type": "array", "items": _TEXT}
_RANGE = {"anyOf": [{"type": "array", "items": _NUMBER, "minItems": 2, "maxItems": 2}, {"type": "string"}]}


def _mapping(of: dict[str, Any]) -> dict[str, Any]:
    return {"type": "object", "additionalProperties": of}


def _over_time(one: dict[str, Any], each: dict[str, Any] | None = None) -> dict[str, Any]:
    return {"anyOf": [one, {"type": "array", "items": each or one, "minItems": 1, "maxItems": caps.MAX_PERIODS}]}


def _costs(one: dict[str, Any]) -> dict[str, Any]:
    return {"anyOf": [_over_time(one), _mapping(_over_time(one))]}


_BUDGET = {"anyOf": [_SIZE, _mapping(_SIZE)]}

Text = Annotated[str, PlainValidator(text), WithJsonSchema(_TEXT)]
Id = Annotated[str, PlainValidator(identifier), WithJsonSchema(_ID)]
Ids = Annotated[tuple[str, ...], PlainValidator(identifiers), WithJsonSchema({"anyOf": [_ID_LIST, _ID]})]
Group = Annotated[tuple[str, ...], PlainValidator(group), WithJsonSchema(_ID_LIST)]
Flag = Annotated[bool, PlainValidator(flag), WithJsonSchema({"type": "boolean"})]
Effect = Annotated[
    Any, PlainValidator(values.worth), WithJsonSchema(_over_time(_NUMBER, {"anyOf": [_NUMBER, {"type": "null"}]}))
]
Running = Annotated[Any, PlainValidator(values.running), WithJsonSchema({"anyOf": [_NUMBER, _mapping(_NUMBER)]})]
Where = Annotated[Any, PlainValidator(values.once_each), WithJsonSchema(_mapping(_TEXT))]
Size = Annotated[Any, PlainValidator(not_negative), WithJsonSchema(_SIZE)]
Budget = Annotated[Any, PlainValidator(values.budget), WithJsonSchema(_BUDGET)]
Cost = Annotated[Any, PlainValidator(values.cost), WithJsonSchema(_costs(_NUMBER))]
Spend = Annotated[Any, WithJsonSchema(_SIZE)]
Count = Annotated[Any, WithJsonSchema({"type": "integer", "minimum": 0})]
Range = Annotated[Any, PlainValidator(values.figure_range), WithJsonSchema(_RANGE)]
Columns = Annotated[dict[str, str], PlainValidator(values.column_keys), WithJsonSchema({"type": "object"})]
MeasureName = Annotated[str, PlainValidator(values.measure_name), WithJsonSchema(_ID)]
Total = Annotated[Any, WithJsonSchema(_NUMBER)]
Mark = Annotated[str, PlainValidator(values.decimal_mark), WithJsonSchema({"enum": [".", ","]})]


@with_config(ConfigDict(extra="forbid", title="Activity"))
class ActivityEntry(TypedDict):
    """A piece of work that can be funded."""

    id: NotRequired[Id]
    name: NotRequired[Text]
    effect: NotRequired[Effect]
    cost: Cost
    divisible: NotRequired[Flag]
    required: NotRequired[Flag]
    earliest: NotRequired[Id]
    latest: NotRequired[Id]
    requires: NotRequired[Ids]
    after: NotRequired[Ids]
    labels: NotRequired[Annotated[Any, PlainValidator(values.labels), WithJsonSchema(_mapping(_TEXT))]]
    cost_range: NotRequired[Range]
    effect_range: NotRequired[Range]
    running: NotRequired[Running]
    funds: NotRequired[
        Annotated[
            Any,
            PlainValidator(values.fund_names),
            WithJsonSchema({"anyOf": [{**_ID_LIST, "minItems": 1}, _ID]}),
            Field(description="Only these funds may pay for it. Default: all that allow it."),
        ]
    ]
    measures: NotRequired[Annotated[Any, PlainValidator(values.measures), WithJsonSchema(_mapping(_NUMBER))]]


@with_config(ConfigDict(extra="forbid", title="Period"))
class PeriodEntry(TypedDict):
    """A span of time with a budget."""

    id: NotRequired[Id]
    budget: Budget
    q: NotRequired[Size]


@with_config(ConfigDict(extra="forbid", title="Limit"))
class LimitEntry(TypedDict, total=False):
    """The least or the most that some activities may spend or bring, or how many of them may have work."""

    # The figures are put in their proper form by `model.building.limit_of`.
    name: Annotated[Text, Field(description="How results and explanations refer to it. Default: made from its keys.")]
    activities: Annotated[Ids, Field(description="The ids of the activities that count. Default: all.")]
    where: Annotated[Where, Field(description="Only the activities that have all these labels count.")]
    each: Id
    periods: Annotated[Ids, Field(description="The ids of the periods in which work counts. Default: all.")]
    per: Annotated[Any, WithJsonSchema({"enum": ["plan", "period"]})]
    resource: Id
    min_spend: Spend
    max_spend: Spend
    min_count: Count
    max_count: Count
    measure: MeasureName
    min_total: Total
    max_total: Total


@with_config(ConfigDict(extra="forbid", title="Fund"))
class FundEntry(TypedDict):
    """A source of money for the first resource."""

    # The budget and the share are judged by `model.building.fund_of`.
    id: Annotated[Id, Field(description="Unique text, exactly as typed.")]
    budget: NotRequired[
        Annotated[
            Any,
            WithJsonSchema(_over_time(_SIZE)),
            Field(description="One amount for each period, or a single one that every period gets."),
        ]
    ]
    activities: NotRequired[Annotated[Ids, Field(description="The ids of those that it may pay for. Default: all.")]]
    where: NotRequired[Annotated[Where, Field(description="It pays only for activities that have all these labels.")]]
    max_share: NotRequired[Annotated[Any, PlainValidator(values.part), WithJsonSchema({**_SIZE, "maximum": 1})]]
    carry_over: NotRequired[
        Annotated[Flag, Field(description="Its unspent money passes to later periods. Default: the project's.")]
    ]


@with_config(ConfigDict(extra="forbid", title="Scenario"))
class ScenarioEntry(TypedDict, total=False):
    """Budgets that may come about."""

    # The probability and the budgets are judged by `model.building.scenario_of`.
    id: Id
    probability: Annotated[Any, PlainValidator(values.part), WithJsonSchema({**_SIZE, "maximum": 1})]
    scale: Annotated[Any, PlainValidator(values.budget_share), WithJsonSchema(_SIZE)]
    budgets: Annotated[
        Any, WithJsonSchema({"type": "array", "items": _BUDGET, "minItems": 1, "maxItems": caps.MAX_PERIODS})
    ]
    funds: Annotated[
        Any,
        PlainValidator(values.fund_factors),
        WithJsonSchema(_mapping(_SIZE)),
        Field(description="What particular funds are multiplied by, on top of scale, such as {grant: 0%}."),
    ]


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
    effect_at: Annotated[
        str, PlainValidator(lambda when: one_of(when, "finish", "start")), WithJsonSchema({"enum": ["finish", "start"]})
    ]
    limits: Any
    funds: Any
    inflation: Annotated[Any, PlainValidator(values.part), WithJsonSchema(_NUMBER)]
    income: Flag
    most: MeasureName
    least: MeasureName
    measures: Annotated[
        Any,
        PlainValidator(values.measure_names),
        WithJsonSchema({"anyOf": [{**_ID_LIST, "maxItems": caps.MAX_MEASURES}, _ID]}),
        Field(description="Measures to report that no goal or limit names. For a table, the headers of their columns."),
    ]
    scenarios: Any
    cost_range: Range
    effect_range: Range
    correlation: Annotated[Any, PlainValidator(values.part), WithJsonSchema({**_SIZE, "maximum": 1})]
    columns: Columns
    effect: Annotated[
        str,
        PlainValidator(values.effect),
        WithJsonSchema({"enum": ["cost", "one"]}),
        Field(description="For a table with no scores: keep as much of the money, or as many activities, as possible."),
    ]
    weights: Annotated[Any, PlainValidator(values.weights), WithJsonSchema(_mapping(_NUMBER))]
    labels: Annotated[Ids, Field(description="For a table: the headers of the columns to keep as labels.")]
    slip: Annotated[
        Any,
        PlainValidator(values.slip),
        WithJsonSchema({"anyOf": [{"type": "integer", "minimum": 0}, {"const": "any"}]}),
    ]
    budget_share: Annotated[Any, PlainValidator(values.budget_share), WithJsonSchema(_SIZE)]
    merge: Flag
    add_up: Annotated[Any, PlainValidator(values.added_measures), WithJsonSchema({"anyOf": [_ID_LIST, _ID]})]
    funds_are: Annotated[str, PlainValidator(values.funds_are), WithJsonSchema({"enum": ["kept", "free"]})]
    where: Annotated[
        Any,
        PlainValidator(values.wanted_cells),
        WithJsonSchema({"anyOf": [_mapping({"anyOf": [_TEXT, _TEXTS]}), _TEXTS]}),
    ]
    expect_total: Annotated[Any, PlainValidator(values.rounded), WithJsonSchema(_SIZE)]
    rows: Annotated[Any, PlainValidator(values.row_span), WithJsonSchema({"type": ["string", "array"]})]
    skip_bad_rows: Flag
    sheet: Text
    encoding: Text
    decimal: Mark


_MEANINGS = {
    "id": "Unique text, exactly as typed. Default: the position, from 1.",
    "name": "A name to show.",
    "effect": "What the finished activity is worth. May be negative, and may be left out if nothing uses it. "
    "A list gives its effect if it counts in each period, with null where it may not count.",
    "measures": "The other figures that it brings, such as {carbon: 40, jobs: 3}. One that is left out is 0.",
    "most": "The objective is the most of this measure, or of cost, weighted by q. Default: effect.",
    "least": "In place of most: the objective is the least of this measure, or of cost, weighted by q.",
    "measure": "What min_total and max_total add up: a measure, effect or cost.",
    "min_total": "The least that the activities must bring of the measure in the periods. It is not weighted by q.",
    "max_total": "The most that the activities may bring of the measure in the periods. It is not weighted by q.",
    "scenarios": "The budgets that may come about. Only rank uses them.",
    "probability": "Such as 25%; on all scenarios or on none. Default: all are equally likely.",
    "scale": "What all budgets and funds are multiplied by, such as 70%. Default: 100%.",
    "budgets": "One for each period, in place of its own. The scale does not apply to them.",
    "running": "What it costs in every period after the one that finishes it. Below 0, it is a saving or an income.",
    "funds": "The sources of money that pay for the first resource. Earlier ones are used first.",
    "max_share": "The most that it pays of an activity's cost in a period, such as 80%. Default: 100%.",
    "inflation": "How much the costs of the first resource rise each period, such as 3%.",
    "income": "A cost may be negative: money that comes in, such as a sale or a refund.",
    "cost": "A number, or one for each resource; below 0 only with income. A resource that is left out costs 0. "
    "A list in place of a number gives the cost in the period where the work starts, and in each one after.",
    "divisible": "Any share can be done in any period, and earns that share of the effect.",
    "required": "This activity must be finished.",
    "earliest": "The id of the first period in which it may have work.",
    "latest": "The id of the last period in which it may have work.",
    "requires": "No work on it in a period unless these activities are finished by the end of that period.",
    "after": "No work on it in a period unless these activities were finished in an earlier one.",
    "labels": "Values by label, such as {ward: east}, for limits and for the report.",
    "cost_range": "The least and the most that a cost may be, as parts of the stated one, such as [90%, 150%]. "
    "At the top level, it is for the activities that state none.",
    "effect_range": "The same as cost_range, for the effect.",
    "correlation": "From 0 to 1: how far uncertain costs move together. Default: 0.",
    "effect_at": "For work that takes several periods: whether its effect counts in its last (finish) or its first.",
    "limits": "The least or the most that some activities may spend or bring, or how many of them may have work.",
    "each": "The name of a label. The limit holds for each of its values by itself.",
    "per": "plan (the default): the periods are judged together. period: each is judged by itself.",
    "resource": "What is spent. Default: the first resource that the budgets name.",
    "min_spend": "An amount, or a percentage of the budgets of the same periods, such as 15%.",
    "max_spend": "An amount, or a percentage of the budgets of the same periods, such as 25%.",
    "min_count": "At least this many of the activities must have work in the periods.",
    "max_count": "At most this many of the activities may have work in the periods.",
    "budget": "Zero or more: a number, or one for each resource. With funds and one resource, it may be left out.",
    "q": "The weight of an effect earned in this period. Never rising; on all periods or on none.",
    "activities": "A list, or the path of a CSV or Excel table, relative to this file.",
    "periods": "In order of time. May be left to --budget.",
    "discount_rate": "In place of q: q = 1/(1 + rate)^(k-1), rounded to 6 places. 0.08 or 8%.",
    "require_all": "Every activity must be finished. Default: true for twoperiod and multiperiod only.",
    "carry_over": "Unspent budget passes to later periods.",
    "split": "An indivisible activity may be paid over several periods; its effect counts when it is finished.",
    "exclusive": "Groups of activity ids. At most one activity of each group gets any work.",
    "columns": "For a table: the header of the column that holds each key.",
    "weights": "For a table: the effect is this weighted sum of columns, by header.",
    "slip": "For a table with year columns: how many periods late work may start, or any. Default: 0.",
    "budget_share": "For a table: a period with no budget gets this part of what its year asks for, such as 85%.",
    "merge": "For a table: rows with the same id are one activity, and their costs add up.",
    "add_up": "With merge: the headers of the measures of which each row holds a part. Any other is counted once.",
    "funds_are": "For a table with a row for each source of funds. kept: each amount is held to its own source. "
    "free: an activity may draw on any source that it names. With no fund to list, `funds: kept` says the same.",
    "where": "For a table: read only the rows that have this value, or one of these values, under each header. "
    "Or a list of conditions, such as [Status!=Cancelled, Score>=50].",
    "expect_total": "For a table: what the costs that are read must add up to, to the digits given.",
    "rows": "For a table: the header's row and the last row, as the spreadsheet numbers them, such as 7:40.",
    "skip_bad_rows": "For a table: leave out the rows that have an empty, negative or unreadable figure.",
    "sheet": "For a workbook: the sheet that holds the activities.",
    "encoding": "For a text table: its encoding, where that cannot be told.",
    "decimal": "The decimal mark of numbers such as 1,234, where that cannot be told.",
}


def _has_other_goal(sense: str) -> dict[str, Any]:
    return {"required": [sense], "properties": {sense: {"not": {"const": "effect"}}}}


def project_schema() -> dict[str, Any]:
    """The JSON Schema of a project file, in its usual spelling. The readers accept more, such as `yes` for true."""
    kinds = (Settings, ActivityEntry, PeriodEntry, LimitEntry, FundEntry, ScenarioEntry)
    project, activity, period, limit, fund, scenario = (TypeAdapter(kind).json_schema() for kind in kinds)
    funds = {"type": "array", "items": fund, "maxItems": caps.MAX_FUNDS}
    project["properties"]["funds"] = {"anyOf": [funds, {"enum": ["kept", "free"]}]}
    project["properties"]["limits"] = {"type": "array", "items": limit}
    project["properties"]["scenarios"] = {"type": "array", "items": scenario, "maxItems": caps.MAX_SCENARIOS}
    activities = {"type": "array", "items": activity, "minItems": 1, "maxItems": caps.MAX_ACTIVITIES}
    project["properties"]["activities"] = {"anyOf": [activities, {"type": "string"}]}
    project["properties"]["periods"] = {"type": "array", "items": period, "minItems": 1, "maxItems": caps.MAX_PERIODS}
    for schema in (project, activity, period, limit, fund, scenario):
        for key, entry in schema["properties"].items():
            entry.pop("title", None)
            entry["description"] = entry.get("description") or _MEANINGS[key]
    project["allOf"] = [
        {"if": {"required": ["budget_share"]}, "else": {"properties": {"funds": {"items": {"required": ["budget"]}}}}},
        {
            "if": {"anyOf": [{"required": ["budget_share"]}, {"required": ["funds"]}]},
            "else": {"properties": {"periods": {"items": {"required": period.pop("required")}}}},
        },
        {
            "if": {"required": ["income"], "properties": {"income": {"const": True}}},
            "else": {"properties": {"activities": {"items": {"properties": {"cost": _costs(_SIZE)}}}}},
        },
        {
            "if": {"anyOf": [_has_other_goal("most"), _has_other_goal("least")]},
            "else": {"properties": {"activities": {"items": {"required": ["effect"]}}}},
        },
        {"not": {"required": ["most", "least"]}},
    ]
    project["properties"]["$schema"] = {"type": "string", "description": "For editors; not read."}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **project, "required": ["activities"]}
