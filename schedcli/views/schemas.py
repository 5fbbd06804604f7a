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


def value_of(types: str, description: str = "", **more: Any) -> Schema:
    names = types.split()
    return {
        "type": names if len(names) > 1 else names[0],
        **({"description": description} if description else {}),
        **more,
    }


def object_of(optional: Schema | None = None, **required: Schema) -> Schema:
    return {"type": "object", "required": list(required), "properties": required | (optional or {})}


def list_of(items: Schema, description: str = "") -> Schema:
    return value_of("array", description, items=items)


TEXT, _MAYBE_TEXT, FLAG, NUMBER = value_of("string"), value_of("string null"), value_of("boolean"), value_of("number")
AMOUNTS = value_of("number object", "With named resources, a number for each.", additionalProperties=NUMBER)
SHARE = value_of("number", exclusiveMinimum=0, maximum=1)
SHARED: dict[str, Schema] = {
    "format": {"const": FORMAT},
    "name": _MAYBE_TEXT,
    "objective": value_of("number null", "The sum of q x effect."),
    "bound": value_of("number null", "No schedule under the same rules and budgets is worth more."),
    "gap": value_of("number null", "(bound - objective) / max(|bound|, |objective|), or 0 if both are 0.", minimum=0),
    "rules": object_of(require_all=FLAG, carry_over=FLAG, split=FLAG, divisible={"enum": list(get_args(Divisible))}),
    "periods": list_of(
        object_of(id=TEXT, q=NUMBER, budget=AMOUNTS, spent=AMOUNTS, effect=NUMBER),
        "A budget includes any change, and an effect is before q.",
    ),
    "budget_changes": list_of(object_of(period=TEXT, change=NUMBER)),
    "notes": list_of(TEXT),
}
_PROBLEMS = list_of(object_of(file=_MAYBE_TEXT, line=value_of("integer null"), field=_MAYBE_TEXT, message=TEXT))


def _result() -> Schema:
    from schedcli.analysis.methods import METHOD_NAMES
    from schedcli.views.steps import STEPS_SCHEMA

    row = object_of({"name": TEXT}, activity=TEXT, period=TEXT, share=SHARE, cost=AMOUNTS, effect=NUMBER)
    schema = object_of(
        {"steps": STEPS_SCHEMA},
        **SHARED,
        method={"enum": list(METHOD_NAMES)},
        status={"enum": list(get_args(Status)), "description": "optimal and infeasible are proved."},
        schedule=list_of(row, "What each share costs, and earns before q."),
        unfunded=list_of(object_of({"name": TEXT}, activity=TEXT, share=SHARE), "The share that is left undone."),
    )
    return schema | {
        "if": {"properties": {"status": {"enum": ["optimal", "feasible"]}}},
        "then": {"properties": dict.fromkeys(("objective", "bound", "gap"), NUMBER)},
        "else": {"properties": {"objective": value_of("null"), "schedule": {"maxItems": 0}, "notes": {"minItems": 1}}},
    }


def _check() -> Schema:
    switch = value_of("boolean string")
    return object_of(
        **SHARED,
        valid=value_of("boolean", "No rule is broken and no claim is false."),
        status={"enum": ["optimal", "feasible", "broken", None], "description": "Of the plan; null without one."},
        best=value_of("number null", "The best objective known."),
        best_proved=FLAG,
        shortfall=value_of("number null", "best - objective."),
        violations=list_of(object_of(rule=TEXT, message=TEXT, activity=_MAYBE_TEXT, period=_MAYBE_TEXT)),
        false_claims=list_of(TEXT),
        rule_differences=list_of(object_of(rule=TEXT, plan=switch, project=switch)),
    )


def _errors() -> Schema:
    return object_of(format=SHARED["format"], errors=_PROBLEMS | {"minItems": 1})


def _batch() -> Schema:
    line = object_of({"result": _result(), "errors": _PROBLEMS}, file=TEXT, exit=value_of("integer"))
    return line | {"oneOf": [{"required": ["result"]}, {"required": ["errors"]}]}
