"""How an objective is spoken of, whatever the goal. Each figure is given as text, written as the caller sees fit."""

from typing import Literal

from schedcli.model.project import COST, EFFECT, Goal


def objective_title(goal: Goal) -> str:
    """`Objective`, or `Objective (least cost)`."""
    return "Objective" if goal == Goal() else f"Objective ({goal})"


def is_worth(goal: Goal, figure: str) -> str:
    """What a schedule does: `is worth 12`, `costs 12` or `brings 12 carbon`."""
    return _by_goal(goal, f"is worth {figure}", f"costs {figure}", f"brings {figure} {goal.name}")


def be_worth(goal: Goal, figure: str) -> str:
    """After "can" or "would": `be worth 12`, `cost 12` or `bring 12 carbon`."""
    return _by_goal(goal, f"be worth {figure}", f"cost {figure}", f"bring {figure} {goal.name}")


def worth(goal: Goal, figure: str) -> str:
    """After "a schedule": `worth 12`, `costing 12` or `with 12 carbon`."""
    return _by_goal(goal, f"worth {figure}", f"costing {figure}", f"with {figure} {goal.name}")


def better_than(goal: Goal, figure: str) -> str:
    """`more than 12` or `less than 12`, to be given to one of the three above."""
    return f"{'more' if goal.sense == 'most' else 'less'} than {figure}"


def worse_side(goal: Goal) -> Literal["below", "above"]:
    """Where a worse objective lies."""
    return "below" if goal.sense == "most" else "above"


def outwards(goal: Goal) -> Literal["up", "down"]:
    """The way to round a bound so that it stays true."""
    return "up" if goal.sense == "most" else "down"


def _by_goal(goal: Goal, of_effect: str, of_cost: str, of_measure: str) -> str:
    return {EFFECT: of_effect, COST: of_cost}.get(goal.name, of_measure)
