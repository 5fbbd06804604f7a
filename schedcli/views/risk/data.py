"""The JSON of `risk`."""

from schedcli.model.work import Violation
from schedcli.views.json_text import (
    AMOUNTS,
    FLAG,
    FORMAT,
    INTEGER,
    MAYBE_NUMBER,
    MAYBE_TEXT,
    NUMBER,
    SHARE,
    TEXT,
    TEXTS,
    Shape,
    list_of,
    record,
    typed,
)
from schedcli.views.result.data import CHANCE, GOAL, READ, RULES, STANDING


def _percentiles(figure: Shape) -> Shape:
    about = "One trial in ten is below p10, half are below p50, and one in ten is above p90."
    return record(p10=figure, p50=figure, p90=figure).about(about)


_PERIOD = record(
    id=TEXT,
    overrun_chance=CHANCE,
    spend=_percentiles(AMOUNTS),
    reserve=AMOUNTS.about("The extra budget that brings the chance of an overrun down to 10%."),
    budget=AMOUNTS,
    planned=AMOUNTS.about("What it spends at the stated costs."),
    excess=_percentiles(AMOUNTS).about(
        "Spending less the budget. With carry-over, both count from the first period. "
        "Where the funds fall short by more, it is their shortfall; if only they limit spending, it is never below 0."
    ),
    can_overrun=FLAG.at("overruns.possible").about("False if it keeps its budget even with every cost at its most."),
)
_DRIVER = record(
    activity=TEXT,
    periods=TEXTS,
    range=list_of(NUMBER, "The least and the most, as parts of the stated figure."),
    share=SHARE.about("Its part of the risk."),
    name=TEXT.optional(),
)
RISK = record(
    format=FORMAT,
    name=MAYBE_TEXT.at("project.name"),
    trials=INTEGER.about("How many were drawn: fewer than asked for at the time limit, and 0 with no schedule."),
    seed=INTEGER,
    correlation=NUMBER.at("project.correlation"),
    **GOAL.within(lambda report: report.project.goal),
    read=READ,
    rules=RULES,
    search=STANDING.at("result").or_null().about("What solve gave, or null if a plan was given."),
    planned_objective=MAYBE_NUMBER.about("At the stated figures."),
    objective=_percentiles(NUMBER).or_null(),
    any_overrun_chance=CHANCE.or_null()
    .at(lambda report: report.overruns and report.overruns.value)
    .about("That at least one period overruns."),
    periods=list_of(_PERIOD),
    cost_drivers=list_of(_DRIVER, "The activities that add most to the risk of an overrun, the largest first."),
    effect_drivers=list_of(_DRIVER, "Those that add most to the variance of the objective, if the goal is the effect."),
    violations=list_of(typed(Violation), "The rules that the plan breaks at the stated figures."),
    notes=TEXTS,
)
