"""JSON Schemas of what the questions print."""

from typing import get_args

from schedcli.analysis.methods import METHOD_NAMES
from schedcli.model.project import Rules
from schedcli.model.result import Status
from schedcli.views.schemas import _AMOUNTS, _FLAG, _NUMBER, _SHARE, _SHARED, _TEXT, Schema, _list, _object, _value

_STATUS = {"enum": list(get_args(Status)), "description": "optimal and infeasible are proved."}
_STANDING = {"status": _STATUS} | {key: _SHARED[key] for key in ("objective", "bound", "gap")}
_HEAD = {key: _SHARED[key] for key in ("format", "name")}
_PLACES = _list(_object(period=_TEXT, share=_SHARE), "Empty if the activity gets no work.")
_MOVES = _list(_object(activity=_TEXT, change={"enum": ["leaves", "enters", "moves"]}, before=_PLACES, after=_PLACES))

_METHOD = _object(
    method={"enum": list(METHOD_NAMES)},
    **_STANDING | {"status": {"enum": [*get_args(Status), "refused"]}},
    shortfall=_value("number null", "best - objective."),
    seconds=_NUMBER,
    rules=_SHARED["rules"] | {"type": ["object", "null"]},
    different_rules=_list({"enum": list(Rules._fields)}, "The rules in which it differs from solve on this project."),
    notes=_list(_TEXT),
)
_VERSION = _object(
    file=_TEXT,
    **_STANDING,
    change=_value("number null", "The objective less that of the first version."),
    proved=_value("boolean", "Both this version and the first are settled."),
    edits=_list(_TEXT, "How the project differs from the first, in words."),
    moves=_MOVES,
    notes=_list(_TEXT),
)
_CHOICE = _object(
    period=_value("string null", "Null forces the activity out."),
    status=_STATUS,
    objective=_SHARED["objective"],
    bound=_SHARED["bound"],
    loss=_value("number null", "The best objective less this one."),
    proved=_value("boolean", "The loss is exact, or the choice is proved impossible."),
    current=_value("boolean", "The best schedule makes this choice."),
    moves=_MOVES,
    ruled_out_by=_list(_TEXT),
)
_POINT = _object(
    scale=_NUMBER,
    budget=_AMOUNTS,
    **_STANDING,
    gain=_value("number null", "The objective less that of the point before."),
    gain_per_unit=_value("number null", "For each unit added to the first resource."),
    gain_proved=_FLAG,
    moves=_MOVES,
)

SCHEMAS: dict[str, Schema] = {
    "compare": _object(
        **_HEAD,
        best=_value("number null", "The best objective reached under the project's own rules."),
        best_proved=_FLAG,
        methods=_list(_METHOD),
    ),
    "what-if": _object(format=_SHARED["format"], versions=_list(_VERSION)),
    "why": _object(
        **_HEAD,
        activity=_TEXT,
        **_STANDING,
        places=_PLACES,
        choices=_list(_CHOICE),
        threshold=_object(effect=_NUMBER, period=_TEXT, proved=_FLAG)
        | {"type": ["object", "null"], "description": "Above this effect, an unfunded activity earns a place."},
        notes=_list(_TEXT),
    ),
    "frontier": _object(**_HEAD, points=_list(_POINT)),
}
