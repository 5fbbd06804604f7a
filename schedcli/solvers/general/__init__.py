"""The search that takes every rule: HiGHS proposes, and exact arithmetic decides. See docs/rules.md."""

from schedcli.solvers.general.driver import solve_with_highs

__all__ = ["solve_with_highs"]
