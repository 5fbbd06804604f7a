"""The JSON of a priority list."""

from operator import attrgetter
from typing import get_args

from schedcli.model.result import Status
from schedcli.views.json_text import (
    AMOUNTS,
    FORMAT,
    INTEGER,
    MAYBE_NUMBER,
    MAYBE_TEXT,
    NUMBER,
    TEXT,
    TEXTS,
    list_of,
    one_of,
    record,
)
from schedcli.views.questions import intervals, parts
from schedcli.views.result.data import GOAL, READ, RESULT, STANDING

_SCENARIO = record(
    id=TEXT,
    probability=NUMBER,
    count=INTEGER.or_null().about("It funds just so many, from the top of the list. Null if there is no list."),
    result=RESULT.or_null().about("Its schedule. The status and the bound are among those that fund the same."),
    alone=record(**STANDING.members).about("With a plan of its own.").at(lambda each: parts.standing(each.alone)),
)
_LINE = record(
    position=INTEGER,
    activity=TEXT,
    cost=AMOUNTS.about("As it is stated, without inflation or running costs."),
    running_total=AMOUNTS,
    chance=NUMBER.about("The probability that it is funded."),
    name=TEXT.optional(),
)
RANKING = record(
    format=FORMAT,
    name=MAYBE_TEXT.at("project.name"),
    status=one_of(*get_args(Status)).about("optimal and infeasible are proved, over all lists in any order."),
    objective=MAYBE_NUMBER.about("The sum of each scenario's objective times its probability."),
    bound=MAYBE_NUMBER.about("No list has a better objective."),
    gap=STANDING.members["gap"],
    **GOAL.within(attrgetter("project.goal")),
    separately=MAYBE_NUMBER.about("The expected objective with a plan for each scenario, as far as those were found."),
    loss_range=intervals.shape("how much worse this list is than the best plan for each scenario"),
    by_sorting=MAYBE_NUMBER.about("The expected objective of a list sorted by effect for the cost, as found."),
    gain_range=intervals.shape("how much better this list is than the sorted one"),
    sorting_fails=TEXTS.about("The scenarios that the sorted list is proved unable to serve."),
    read=READ,
    list=TEXTS.about("The id of every activity, from the top. Empty if there is no list."),
    lines=list_of(_LINE, "The same list, with its figures."),
    scenarios=list_of(_SCENARIO),
    notes=TEXTS,
)
