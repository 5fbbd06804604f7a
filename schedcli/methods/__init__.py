"""The paper's four methods (DOI 10.26102/2310-6018/2024.44.1.014), a file each."""

from collections.abc import Callable

from schedcli.methods.greedy import greedy
from schedcli.methods.mixed import mixed
from schedcli.methods.multiperiod import multiperiod
from schedcli.methods.twoperiod import twoperiod
from schedcli.model.result import Result

METHODS: dict[str, Callable[..., Result]] = {
    "greedy": greedy,
    "twoperiod": twoperiod,
    "multiperiod": multiperiod,
    "mixed": mixed,
}

__all__ = ["METHODS", "greedy", "mixed", "multiperiod", "twoperiod"]
