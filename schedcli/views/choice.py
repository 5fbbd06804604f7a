"""Which view shows an answer."""

from importlib import import_module

from schedcli.model.errors import InputError, Problem
from schedcli.views.view import View

_VIEWS = {
    "Result": ("result", "ResultView"),
    "Replan": ("replan", "ReplanView"),
    "CheckReport": ("check", "CheckView"),
    "Comparison": ("questions.compare", "ComparisonView"),
    "WhatIf": ("questions.what_if", "WhatIfView"),
    "Why": ("questions.why", "WhyView"),
    "Frontier": ("questions.frontier", "FrontierView"),
    "Front": ("tradeoff", "FrontView"),
    "Ranking": ("rank", "RankingView"),
    "RiskReport": ("risk", "RiskView"),
}
"""By name, so that showing one kind of answer does not load the code behind all the others."""


def view_of(answer: object) -> View:
    """With the settings that a command has by default."""
    for kind in type(answer).__mro__:
        if kind.__name__ in _VIEWS and kind.__module__.startswith("schedcli."):
            module, name = _VIEWS[kind.__name__]
            view: View = getattr(import_module(f"schedcli.views.{module}"), name)(answer)
            return view
    message = f"must be a schedcli.Result or the answer to a question, not a value of type {type(answer).__name__}"
    raise InputError([Problem(message, field="answer")])
