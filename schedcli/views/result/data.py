"""The JSON result, and the parts of it that other answers share."""

from typing import Any, get_args

from schedcli.analysis.methods import METHOD_NAMES
from schedcli.model.project import Divisible, EffectAt
from schedcli.model.result import BudgetChange, Result, Status
from schedcli.model.steps import Step
from schedcli.views.json_text import (
    AMOUNTS,
    FLAG,
    FORMAT,
    MAYBE_NUMBER,
    MAYBE_TEXT,
    NUMBER,
    SHARE,
    TEXT,
    TEXTS,
    Shape,
    constant,
    list_of,
    one_of,
    record,
    typed,
)

STANDING = record(
    status=one_of(*get_args(Status)).about("optimal and infeasible are proved."),
    objective=MAYBE_NUMBER.about("The sum of q x effect."),
    bound=MAYBE_NUMBER.about("No schedule under the same rules and budgets is worth more."),
    gap=MAYBE_NUMBER.about("(bound - objective) / max(|bound|, |objective|), or 0 if both are 0.", minimum=0),
)
RULES = record(
    require_all=FLAG,
    carry_over=FLAG,
    split=FLAG,
    divisible=one_of(*get_args(Divisible)),
    effect_at=one_of(*get_args(EffectAt)).at(lambda rules: rules.stated().get("effect_at")).optional(),
)
PERIODS = list_of(
    record(id=TEXT, q=NUMBER, budget=AMOUNTS, spent=AMOUNTS, effect=NUMBER),
    "A budget includes any change, and an effect is before q.",
)
BUDGET_CHANGES = list_of(typed(BudgetChange))

_KINDS = {
    step.kind: record(kind=constant(step.kind), **typed(step).members).about(" ".join((step.__doc__ or "").split()))
    for step in Step.__subclasses__()
}
STEPS = list_of(
    Shape(
        {"oneOf": [kind.schema for kind in _KINDS.values()]},
        lambda resources: lambda step: _KINDS[step.kind].encoder(resources)(step),
    ),
    "The method's working tables, in order. Present only with --tables.",
)
_ROW = record(activity=TEXT, period=TEXT, share=SHARE, cost=AMOUNTS, effect=NUMBER, name=TEXT.optional())
_ONLY_WITH_A_SCHEDULE: dict[str, Any] = {
    "if": {"properties": {"status": {"enum": ["optimal", "feasible"]}}},
    "then": {"properties": dict.fromkeys(("objective", "bound", "gap"), NUMBER.schema)},
    "else": {"properties": {"objective": {"type": "null"}, "schedule": {"maxItems": 0}, "notes": {"minItems": 1}}},
}
RESULT = record(
    format=FORMAT,
    name=MAYBE_TEXT,
    method=one_of(*METHOD_NAMES),
    **STANDING.members,
    rules=RULES,
    periods=PERIODS,
    schedule=list_of(_ROW, "What each share costs, and earns before q."),
    unfunded=list_of(record(activity=TEXT, share=SHARE, name=TEXT.optional()), "The share that is left undone."),
    budget_changes=BUDGET_CHANGES,
    notes=TEXTS,
    steps=STEPS.optional(),
).about(**_ONLY_WITH_A_SCHEDULE)


def result_json(result: Result) -> str:
    """It holds no timing, so the same result gives the same bytes."""
    return RESULT.text(result, result.project.resources)
