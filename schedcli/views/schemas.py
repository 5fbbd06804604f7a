"""JSON Schemas of what `--json` prints. They allow further keys, which a later release may add."""

from typing import Any, get_args

from schedcli.model.project import Divisible
from schedcli.model.result import Status
from schedcli.views.json_text import FORMAT

Schema = dict[str, Any]


def output_schema(kind: str) -> Schema:
    """For `result`, `check`, `errors`, `batch` or one of the questions."""
    from schedcli.views.questions.schemas import SCHEMAS

    body = SCHEMAS.get(kind) or {"result": _result, "check": _check, "errors": _errors, "batch": _batch}[kind]()
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": f"schedcli {kind}", **body}


def _value(types: str, description: str = "", **more: Any) -> Schema:
    names = types.split()
    return {
        "type": names if len(names) > 1 else names[0],
        **({"description": description} if description else {}),
        **more,
    }


def _object(optional: Schema | None = None, **required: Schema) -> Schema:
    return {"type": "object", "required": list(required), "properties": required | (optional or {})}


def _list(items: Schema, description: str = "") -> Schema:
    return _value("array", description, items=items)


_TEXT, _MAYBE_TEXT, _FLAG, _NUMBER = _value("string"), _value("string null"), _value("boolean"), _value("number")
_AMOUNTS = _value("number object", "With named resources, a number for each.", additionalProperties=_NUMBER)
_SHARE = _value("number", exclusiveMinimum=0, maximum=1)
_SHARED: dict[str, Schema] = {
    "format": {"const": FORMAT},
    "name": _MAYBE_TEXT,
    "objective": _value("number null", "The sum of q x effect."),
    "bound": _value("number null", "No schedule under the same rules and budgets is worth more."),
    "gap": _value("number null", "(bound - objective) / max(|bound|, |objective|), or 0 if both are 0.", minimum=0),
    "rules": _object(require_all=_FLAG, carry_over=_FLAG, split=_FLAG, divisible={"enum": list(get_args(Divisible))}),
    "periods": _list(
        _object(id=_TEXT, q=_NUMBER, budget=_AMOUNTS, spent=_AMOUNTS, effect=_NUMBER),
        "A budget includes any change, and an effect is before q.",
    ),
    "budget_changes": _list(_object(period=_TEXT, change=_NUMBER)),
    "notes": _list(_TEXT),
}
_PROBLEMS = _list(_object(file=_MAYBE_TEXT, line=_value("integer null"), field=_MAYBE_TEXT, message=_TEXT))


def _result() -> Schema:
    from schedcli.analysis.methods import METHOD_NAMES
    from schedcli.views.steps import STEPS_SCHEMA

    row = _object({"name": _TEXT}, activity=_TEXT, period=_TEXT, share=_SHARE, cost=_AMOUNTS, effect=_NUMBER)
    schema = _object(
        {"steps": STEPS_SCHEMA},
        **_SHARED,
        method={"enum": list(METHOD_NAMES)},
        status={"enum": list(get_args(Status)), "description": "optimal and infeasible are proved."},
        schedule=_list(row, "What each share costs, and earns before q."),
        unfunded=_list(_object({"name": _TEXT}, activity=_TEXT, share=_SHARE), "The share that is left undone."),
    )
    return schema | {
        "if": {"properties": {"status": {"enum": ["optimal", "feasible"]}}},
        "then": {"properties": dict.fromkeys(("objective", "bound", "gap"), _NUMBER)},
        "else": {"properties": {"objective": _value("null"), "schedule": {"maxItems": 0}, "notes": {"minItems": 1}}},
    }


def _check() -> Schema:
    switch = _value("boolean string")
    return _object(
        **_SHARED,
        valid=_value("boolean", "No rule is broken and no claim is false."),
        status={"enum": ["optimal", "feasible", "broken", None], "description": "Of the plan; null without one."},
        best=_value("number null", "The best objective known."),
        best_proved=_FLAG,
        shortfall=_value("number null", "best - objective."),
        violations=_list(_object(rule=_TEXT, message=_TEXT, activity=_MAYBE_TEXT, period=_MAYBE_TEXT)),
        false_claims=_list(_TEXT),
        rule_differences=_list(_object(rule=_TEXT, plan=switch, project=switch)),
    )


def _errors() -> Schema:
    return _object(format=_SHARED["format"], errors=_PROBLEMS | {"minItems": 1})


def _batch() -> Schema:
    line = _object({"result": _result(), "errors": _PROBLEMS}, file=_TEXT, exit=_value("integer"))
    return line | {"oneOf": [{"required": ["result"]}, {"required": ["errors"]}]}
