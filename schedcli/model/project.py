"""What is to be planned. The layers above the model take a project and its entries from here."""

from dataclasses import dataclass
from typing import Any

from schedcli.model.building import build, switches
from schedcli.model.entries import (
    COST,
    EFFECT,
    Activity,
    Amounts,
    Divisible,
    EffectAt,
    Figures,
    Fund,
    Goal,
    Labels,
    Limit,
    Percent,
    Period,
    Range,
    Rules,
    Scenario,
    Sense,
    pooled,
)
from schedcli.model.numbers import Number, ratio
from schedcli.model.project_data import Attachable, ProjectData, Scaled, TableSummary

__all__ = [
    "COST",
    "EFFECT",
    "Activity",
    "Amounts",
    "Divisible",
    "EffectAt",
    "Figures",
    "Fund",
    "Goal",
    "Labels",
    "Limit",
    "Percent",
    "Period",
    "Project",
    "Range",
    "Rules",
    "Scaled",
    "Scenario",
    "Sense",
    "TableSummary",
    "trusted",
    "trusted_copy",
]


@dataclass(frozen=True)
class Project(ProjectData):
    """A planning problem, which is valid however it was built.

    `Project([Activity("a", 4, 3)], [Period(2027, 5.5)])` takes plain numbers, lists and dicts, and makes them exact. A
    float stands for the decimal that it prints as. Raises `InputError` with every fault, as `dataclasses.replace` does.
    """

    def __post_init__(self) -> None:
        build(self)

    def with_rules(
        self,
        *,
        require_all: bool | None = None,
        carry_over: bool | None = None,
        split: bool | None = None,
        effect_at: EffectAt | None = None,
    ) -> "Project":
        """A copy with the given switches overridden."""
        given = switches(require_all=require_all, carry_over=carry_over, split=split, effect_at=effect_at)
        return trusted_copy(self, **given)


def trusted(activities: tuple[Activity, ...], periods: tuple[Period, ...], **others: Any) -> Project:
    """A project from values that already have their proper form. Nothing is converted or validated."""
    if unknown := others.keys() - Project.__dataclass_fields__.keys():
        raise TypeError(f"a project has no field {min(unknown)!r}")
    project = object.__new__(Project)  # a field that is not set has its default, from the class
    vars(project).update(others, activities=activities, periods=periods)
    return project


def trusted_copy(project: Project, **changes: Any) -> Project:
    """`dataclasses.replace` for code that keeps a project valid, without the cost of validating it again."""
    return trusted(**{key: getattr(project, key) for key in Project.__dataclass_fields__} | changes)


def with_added(project: Project, rule: Attachable) -> Project:
    """A copy with one more rule of a question's."""
    return _sharing(project, added=(*project.added, rule))


def _sharing(project: Project, **changes: Any) -> Project:
    """A copy that keeps what has been worked out from the project's figures. None of that may depend on the changes."""
    copy = object.__new__(Project)
    vars(copy).update(vars(project), **changes)
    return copy


def with_goal(project: Project, goal: Goal) -> Project:
    """A copy with this objective, which must be valid: see `goal_validation.goal_fault`."""
    return _sharing(project, **{"most": None, "least": None, goal.sense: goal.name})


def with_funds(project: Project, funds: tuple[Fund, ...]) -> Project:
    """A copy with these funds, which must be valid. Periods that state no budget follow their sum."""
    return trusted_copy(
        project, funds=funds, periods=pooled(project.periods, funds) if project.pooled else project.periods
    )


def _fund_times(fund: Fund, factor: Number) -> Fund:
    return fund._replace(budget=tuple(ratio(each * factor, 1) for each in fund.budget))


def with_money_times(project: Project, factor: Number) -> Project:
    """A copy with every budget and every fund multiplied by the factor."""
    funds = tuple(_fund_times(fund, factor) for fund in project.funds)
    if project.pooled:
        return with_funds(project, funds)
    periods = (p._replace(budget=tuple(ratio(each * factor, 1) for each in p.budget)) for p in project.periods)
    return trusted_copy(project, periods=tuple(periods), funds=funds)


def in_scenario(project: Project, scenario: Scenario) -> Project:
    """A copy with the scenario's budgets and funds."""
    project = with_money_times(project, scenario.scale)
    if scenario.funds:
        funds = tuple(_fund_times(fund, scenario.funds.get(fund.id, 1)) for fund in project.funds)
        project = with_funds(project, funds)
    if scenario.budgets is None:
        return project
    periods = (p._replace(budget=budget) for p, budget in zip(project.periods, scenario.budgets, strict=True))
    return trusted_copy(project, periods=tuple(periods))
