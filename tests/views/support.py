"""A small programme with long work, labels and limits, and ways to look at an answer."""

import io
import re

from schedcli import from_dict
from schedcli.model.result import scheduled
from schedcli.model.work import Part, started
from schedcli.views.terminal import PlainConsole


def planned(data, **places):
    """The result of a plan that gives each activity a start, or shares by period; periods go by position."""
    project, plan = from_dict(data), []
    for name, place in places.items():
        i = project.activity_position[name]
        plan += [Part(i, *each) for each in place.items()] if isinstance(place, dict) else started(project, i, place)
    return scheduled(project, project.rules(), "solve", plan, None)


def city():
    activities = [
        {"id": "bridge", "name": "Mill bridge", "effect": 90, "cost": [5, 0, 10], "labels": {"ward": "east"}},
        {"id": "park", "effect": 8, "cost": 4, "requires": ["bridge"], "labels": {"ward": "west"}},
        {"id": "pool", "effect": 9, "cost": [20, 20], "labels": {"ward": "west"}},
        {"id": "signs", "effect": 1, "cost": 1.5},
    ]
    periods = [{"id": year, "budget": 15} for year in (2027, 2028, 2029)]
    limits = [{"name": "Fair shares", "each": "ward", "min_spend": 4}, {"name": "Office", "max_count": 4}]
    return planned({"activities": activities, "periods": periods, "limits": limits}, bridge=0, park=2, signs=1)


def shown(view, width=80):
    console = PlainConsole(text := io.StringIO())
    console.width = width
    console.show(view.terminal(width))
    return re.sub(r"\x1b\[[\d;]*m", "", text.getvalue())
