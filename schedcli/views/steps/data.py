"""The working tables as plain data, and its JSON Schema."""

from collections.abc import Iterable
from dataclasses import fields
from typing import Any

from schedcli.model.steps import Step


def steps_json(steps: Iterable[Step]) -> list[dict[str, object]]:
    """An object for each step: its `kind`, then its fields. Nothing is left out, and numbers stay exact."""
    return [{"kind": step.kind} | {f.name: _plain(getattr(step, f.name)) for f in fields(step)} for step in steps]


def _plain(value: object) -> object:
    if not isinstance(value, tuple):
        return value
    items = [_plain(item) for item in value]
    names = getattr(value, "_fields", None)
    return items if names is None else dict(zip(names, items, strict=True))


Schema = dict[str, Any]


def _record(**properties: Schema) -> Schema:
    return {"type": "object", "properties": properties, "required": list(properties)}


def _list(items: Schema) -> Schema:
    return {"type": "array", "items": items}


def _or_null(schema: Schema) -> Schema:
    return schema | {"type": [schema["type"], "null"]}


def _step(kind: str, description: str, **properties: Schema) -> Schema:
    record = _record(kind={"const": kind}, title=_TEXT, period=_or_null(_TEXT), **properties)
    return {"description": description} | record


_TEXT, _NUMBER, _INDEX = {"type": "string"}, {"type": "number"}, {"type": "integer"}
_IDS = _list(_TEXT)
_CELL = _record(effect=_NUMBER, cost=_NUMBER)
_OPTIONS = _list(_record(picks={"type": "string", "pattern": "^[01]*$"}, effect=_NUMBER, cost=_NUMBER))
_RANKED = _record(
    activity=_TEXT,
    effect=_NUMBER,
    cost=_NUMBER,
    efficiency=_or_null(_NUMBER),
    placed=_list(_record(period=_TEXT, share=_NUMBER)),
)
_SUM = _record(spend=_NUMBER, rest=_NUMBER, whole=_NUMBER, divisible=_NUMBER, total=_NUMBER)

STEPS_SCHEMA: Schema = {
    "description": "The method's working tables, in order. Present only with --tables.",
    "type": "array",
    "items": {
        "oneOf": [
            _step("remark", "Words between the tables."),
            _step("ranking", "Activities by falling effect / cost, which is null if free.", rows=_list(_RANKED)),
            _step("tree", "Each node, followed by its halves.", nodes=_list(_record(depth=_INDEX, activities=_IDS))),
            _step(
                "options",
                "A node's options by cost. `picks` has a 1 or a 0 for each activity.",
                activities=_IDS,
                options=_OPTIONS,
                chosen=_or_null(_INDEX),
            ),
            _step(
                "cross",
                "cells[row][column] is null above the upper limit. `chosen` is a row and a column.",
                row_activities=_IDS,
                column_activities=_IDS,
                rows=_OPTIONS,
                columns=_OPTIONS,
                cells=_list(_list(_or_null(_CELL))),
                low=_NUMBER,
                high=_NUMBER,
                chosen=_or_null(_list(_INDEX)),
            ),
            _step("curve", "The corners of A2(Y).", points=_list(_CELL)),
            _step("sums", "A1(spend) + A2(rest) for each option of A1.", rows=_list(_SUM), chosen=_INDEX),
        ]
    },
}
