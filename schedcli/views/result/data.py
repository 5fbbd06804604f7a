"""The JSON result, and the parts of it that other answers share."""

from operator import attrgetter, itemgetter
from typing import Any, get_args

from schedcli.analysis.decision import decision_of
from schedcli.analysis.methods import METHOD_NAMES
from schedcli.analysis.plans import added_rules
from schedcli.model.project import Divisible, EffectAt, Sense
from schedcli.model.result import BudgetChange, Result, Status
from schedcli.model.rules.limits import MEASURES
from schedcli.model.steps import Step
from schedcli.views.json_text import (
    AMOUNTS,
    FLAG,
    FORMAT,
    INTEGER,
    MAYBE_NUMBER,
    MAYBE_TEXT,
    NUMBER,
    NUMBERS_BY_NAME,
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
from schedcli.views.result.breakdown import label_lines
from schedcli.views.result.decision import MOST_LARGEST

STANDING = record(
    status=one_of(*get_args(Status)).about("optimal and infeasible are proved."),
    objective=MAYBE_NUMBER.about("The sum of q x effect, or of q x what the goal names."),
    bound=MAYBE_NUMBER.about("No schedule under the same rules and budgets has a better objective."),
    gap=MAYBE_NUMBER.about("|bound - objective| / max(|bound|, |objective|), or 0 if both are 0.", minimum=0),
)
GOAL = record(
    sense=one_of(*get_args(Sense)).about("Under least, a lower objective is better.").at("sense"),
    goal=TEXT.about("What the objective adds up: effect, cost or another measure.").at("name"),
)
"""Read from a `Goal`."""
TOTALS = NUMBERS_BY_NAME.about("Of the effect, the cost and each other measure, before q. Empty with no schedule.")
RULES = record(
    require_all=FLAG,
    carry_over=FLAG,
    split=FLAG,
    divisible=one_of(*get_args(Divisible)),
    effect_at=one_of(*get_args(EffectAt)).at(lambda rules: rules._asdict().get("effect_at")).optional(),
)
PERIODS = list_of(
    record(id=TEXT, q=NUMBER, budget=AMOUNTS, spent=AMOUNTS, effect=NUMBER),
    "A budget includes any change, and an effect is before q.",
)
BUDGET_CHANGES = list_of(typed(BudgetChange))

_LIMIT = record(
    name=TEXT.about("The limit's own name, or one made from its keys."),
    value=MAYBE_TEXT.about("Of the label that `each` names."),
    periods=TEXTS,
    key=one_of(*MEASURES),
    resource=MAYBE_TEXT.about("Null for a count, for a total, and for costs that name no resource.").at(
        lambda row: None if row.measure else row.resource
    ),
    measure=TEXT.about("What min_total or max_total adds up. Present only for those.").optional(),
    limit=NUMBER.about("A percentage is given as the amount that it comes to."),
    reached=NUMBER,
    holds=FLAG,
    binds=FLAG.about("It is met exactly, or no activity could be added to a maximum or taken from a minimum."),
)
_SPEND = list_of(record(id=TEXT.at(itemgetter(0)), spent=AMOUNTS.at(itemgetter(1))), "Only the periods with work.")
_LABEL = record(
    label=TEXT.at("got.label"),
    value=MAYBE_TEXT.about("Null stands for the activities that do not have the label.").at("got.value"),
    activities=INTEGER.at("got.activities"),
    funded=INTEGER.about("How many of them have any work.").at("got.funded"),
    asked=AMOUNTS.about("What they would all cost."),
    spent=AMOUNTS.at("got.spent"),
    inflation=NUMBER.about("How much of the first resource's spent is due to inflation. Present if any is.")
    .at(lambda line: line.inflation or None)
    .optional(),
    periods=_SPEND.at(lambda line: list(line.got.periods.items())),
)
BREAKDOWN = {
    "limits": list_of(_LIMIT, "Present if the project has limits.")
    .at(lambda answer: answer.limits if answer.project.limits else None)
    .optional(),
    "spend_by_label": list_of(_LABEL, "Present if any activity has a label.")
    .at(lambda answer: label_lines(answer) if answer.project.uses("labels") else None)
    .optional(),
}
"""The fields that a result and a check both have for a project with limits or labels."""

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
CHANCE = NUMBER.about("The part of the trials, to the first digit of its standard error.", minimum=0, maximum=1)
_CONFIDENCE = record(
    level=NUMBER.about("The least chance with which each period keeps its budget."),
    trials=INTEGER.about("How many judged the schedule. The search saw none of them."),
    overrun_chances=list_of(CHANCE, "For each period.").at(lambda held: [each.value for each in held.overruns]),
    plain_objective=MAYBE_NUMBER.about("The best objective found when the stated costs are taken as certain."),
    plain_proved=FLAG,
    cost=MAYBE_NUMBER.about("What this schedule gives up: how much worse than plain_objective it is."),
).about("Only with --confidence. The status and the bound are then among the schedules that hold with that chance.")
READ = (
    record(
        activities=INTEGER,
        asked=AMOUNTS.about("What they cost, in all the periods together."),
        left_out=record(rows=INTEGER.at("rows_left_out"), amount=AMOUNTS.at("amount_left_out"))
        .at(lambda read: read)
        .about("The rows that --where and --skip-bad-rows left out, and their readable costs."),
        columns=TEXTS.about("The headers of the columns of costs."),
        outside=AMOUNTS.about("What the activities spend before the periods or after them."),
    )
    .about("Present if the activities were read from a table.")
    .at("project.read")
    .optional()
)
_TALLY = record(activities=INTEGER, asked=AMOUNTS, funded=AMOUNTS)
_DROP = record(activity=TEXT.at("id"), cost=AMOUNTS, name=TEXT.optional())
_DELAY = record(
    **_DROP.within(attrgetter("activity")),
    asked_start=TEXT,
    start=TEXT,
    late_by=INTEGER.about("By how many periods it ends later than it asked to."),
)
_DECISION = record(
    as_asked=_TALLY.about(
        "Funded in full, no later than the years in a table, or else than `earliest`, if it is given."
    ),
    delayed=_TALLY.about("Funded in full, but later."),
    in_part=_TALLY,
    dropped=_TALLY,
    inflation=AMOUNTS.about("What inflation adds to the amounts that are funded. Present if it adds anything.")
    .at(lambda decision: decision.inflation if any(decision.inflation) else None)
    .optional(),
    running=AMOUNTS.about("All the running costs. Present unless they come to nothing.")
    .at(lambda decision: decision.running if any(decision.running) else None)
    .optional(),
    unspent=AMOUNTS.about("Of all the budgets together or, if the periods state none, of all the funds."),
    largest_delayed=list_of(_DELAY, "By the first resource.").at(lambda decision: decision.delays[:MOST_LARGEST]),
    largest_dropped=list_of(_DROP, "By the first resource.").at(lambda decision: decision.drops[:MOST_LARGEST]),
).about("Present if there is a schedule. Each activity counts in one of the first four.")
_ROW = record(activity=TEXT, period=TEXT, share=SHARE, cost=AMOUNTS, effect=NUMBER, name=TEXT.optional())
_FUND = record(
    id=TEXT,
    period=TEXT,
    budget=NUMBER,
    spent=NUMBER.about("Less its income, so that it is the sum of the fund's rows of funding."),
    brought_forward=NUMBER,
    income=NUMBER,
    left=NUMBER,
    carries=FLAG.about("Whether what is left passes to a later period. Otherwise it is lost."),
)
_FUNDING = record(activity=TEXT, period=TEXT, fund=TEXT, amount=NUMBER.about("Money that comes in is below 0."))
MONEY = {
    "funding": list_of(_FUNDING, "Who pays for each activity. Present if the project has funds.")
    .at(lambda answer: answer.funding if answer.project.funds else None)
    .optional(),
    "funds": list_of(_FUND, "Each fund's account for each period. Present if the project has funds.")
    .at(lambda answer: answer.funds if answer.project.funds else None)
    .optional(),
    "running": list_of(
        record(activity=TEXT, period=TEXT, cost=AMOUNTS),
        "What finished work costs to run, which a period's spent includes. Present if any activity has such a cost.",
    )
    .at(lambda answer: answer.running if answer.project.uses("running") else None)
    .optional(),
}
_ONLY_WITH_A_SCHEDULE: dict[str, Any] = {
    "if": {"properties": {"status": {"enum": ["optimal", "feasible"]}}},
    "then": {"properties": dict.fromkeys(("objective", "bound", "gap"), NUMBER.schema)},
    "else": {"properties": {"objective": {"type": "null"}, "schedule": {"maxItems": 0}, "notes": {"minItems": 1}}},
}
RESULT = record(
    format=FORMAT,
    name=MAYBE_TEXT,
    method=one_of(*METHOD_NAMES, "replan"),
    **STANDING.members,
    **GOAL.within(attrgetter("project.goal")),
    totals=TOTALS,
    added_rules=TEXTS.about(
        "Present if a question added rules to the project's. Status and bound hold only under them."
    )
    .at(lambda result: added_rules(result) or None)
    .optional(),
    read=READ,
    decision=_DECISION.at(lambda result: None if result.objective is None else decision_of(result)).optional(),
    rules=RULES,
    periods=PERIODS,
    schedule=list_of(_ROW, "What each share costs, and earns before q."),
    unfunded=list_of(record(activity=TEXT, share=SHARE, name=TEXT.optional()), "The share that is left undone."),
    **MONEY,
    **BREAKDOWN,
    budget_changes=BUDGET_CHANGES,
    notes=TEXTS,
    confidence=_CONFIDENCE.optional(),
    steps=STEPS.optional(),
).about(**_ONLY_WITH_A_SCHEDULE)


def result_json(result: Result) -> str:
    """It holds no timing, so the same result gives the same bytes."""
    return RESULT.text(result, result.project.resources)
