"""The JSON of a trade-off."""

from typing import get_args

from schedcli.model.project import Sense
from schedcli.model.result import Status
from schedcli.views.json_text import (
    FLAG,
    FORMAT,
    MAYBE_NUMBER,
    MAYBE_TEXT,
    NUMBER,
    TEXT,
    TEXTS,
    Schema,
    list_of,
    one_of,
    record,
)
from schedcli.views.result.data import READ, RESULT

_TWO: Schema = {"minItems": 2, "maxItems": 2}
_POINT = record(
    values=list_of(NUMBER).about("What the plan has of each goal, weighted by q.", **_TWO),
    proved=FLAG.about("It is proved that no plan is as good on both goals, and better on one."),
    result=RESULT.about(
        "For the first goal. Its status and bound hold among the plans that do at least as well on the second."
    ),
)
_SHARE = NUMBER.about("Of the points, those whose plans fund it, wholly or in part.", minimum=0, maximum=1)
FRONT = record(
    format=FORMAT,
    name=MAYBE_TEXT.at("project.name"),
    status=one_of(*get_args(Status)).about("optimal: both ends and every point are proved. infeasible is proved too."),
    goals=list_of(record(name=TEXT, sense=one_of(*get_args(Sense)))).about(**_TWO),
    bounds=list_of(MAYBE_NUMBER).about("For each goal by itself, a figure that no plan betters.", **_TWO),
    complete=FLAG.about("It is proved that no point is missing."),
    read=READ,
    points=list_of(_POINT, "From the best on the first goal to the best on the second."),
    core=list_of(record(activity=TEXT, share=_SHARE, name=TEXT.optional()), "Every activity, if there is a plan."),
    notes=TEXTS,
)
