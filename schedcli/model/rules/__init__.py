"""Every rule, a file each. docs/internals/adding-a-rule.md has the recipe for adding one."""

from typing import cast

from schedcli.model.project import Project, Rules
from schedcli.model.rules.budget import Budget
from schedcli.model.rules.dependencies import Dependency
from schedcli.model.rules.duration import Duration
from schedcli.model.rules.exclusive import Exclusive
from schedcli.model.rules.funds import Funds
from schedcli.model.rules.limits import Limits
from schedcli.model.rules.required import RequireAll, Required
from schedcli.model.rules.rule import Honours, Rule
from schedcli.model.rules.switches import SWITCHES
from schedcli.model.rules.timing import TimedEffect
from schedcli.model.rules.windows import Earliest, Latest

__all__ = ["RULES", "Honours", "Rule", "in_force", "unkept", "unknown"]

RULES: tuple[Rule, ...] = (
    *SWITCHES,
    Duration(),
    Required(),
    RequireAll(),
    Earliest(),
    Latest(),
    Dependency("requires", 0),
    Dependency("after", 1),
    Exclusive(),
    TimedEffect(),
    Limits(),
    Funds(),
    Budget(),
)


def in_force(project: Project, rules: Rules) -> list[Rule]:
    """The rules that this project uses, then those that a question about it adds."""
    added = cast("tuple[Rule, ...]", project.added)
    return [rule for rule in (*RULES, *added) if rule.applies(project, rules)]


def unkept(honours: Honours, project: Project, rules: Rules) -> list[Rule]:
    """The rules in force that this solver's schedules may break."""
    return [rule for rule in in_force(project, rules) if rule.key not in honours.keeps]


def unknown(honours: Honours, project: Project, rules: Rules) -> list[Rule]:
    """The rules in force under which nothing that this solver says can be believed."""
    return [rule for rule in unkept(honours, project, rules) if rule.key not in honours.relaxes]
