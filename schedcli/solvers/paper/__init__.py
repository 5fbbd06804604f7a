"""The paper's four methods (DOI 10.26102/2310-6018/2024.44.1.014), a file each."""

from collections.abc import Callable

from schedcli.model.result import Result
from schedcli.solvers.paper.greedy import greedy
from schedcli.solvers.paper.mixed import mixed
from schedcli.solvers.paper.multiperiod import multiperiod
from schedcli.solvers.paper.twoperiod import twoperiod

METHODS: dict[str, Callable[..., Result]] = {
    "greedy": greedy,
    "twoperiod": twoperiod,
    "multiperiod": multiperiod,
    "mixed": mixed,
}

__all__ = ["METHODS", "greedy", "mixed", "multiperiod", "twoperiod"]
