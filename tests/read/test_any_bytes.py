"""Whatever the bytes, reading ends in a sound project or in an error that can be printed."""

import json

from hypothesis import given, settings
from hypothesis import strategies as st

from schedcli.model.errors import InputError
from schedcli.read import from_dict, load, load_plan

KEYS = "activities periods id name effect cost budget q requires after earliest latest required exclusive"
WORDS = [*KEYS.split(), "columns", "discount_rate", "decimal", "encoding", "Cost", "crew", "total", "a", "b", "1", ""]
NUMBERS = ["0", "2", "-1", "1,234", "1.234", "2,5", "5%", "$3", "1e30", "nan", "(4)", "#N/A"]
PIECES = [*WORDS, *NUMBERS, *"\n\r\t,;:\"'[]{}#!|>?\0\\ ", "- ", ": ", "&x ", "*x", "<<: ", "---\n", "\\ud800", "Я"]
SEEDS = {
    "p.yaml": "activities:\n- &x {id: a, effect: 1, cost: {crew: 2}}\n- {effect: 2, cost: 1, after: [a], latest: 2}\n"
    "periods:\n- {budget: {crew: 3}, q: 2}\n- {budget: {crew: 3}, q: 1}\nexclusive: [[a, 2]]\n",
    "p.json": '{"activities": [{"id": "a", "effect": 1, "cost": 2.5}],\n"periods": [{"budget": 3}], "split": true}',
    "t.csv": 'Plan\nid,name,effect,cost,after,exclusive\na,"x\ny",1,2,,g\nb,,2,"3,5",a,g\nTotal,,3,"5,5",,\n',
}
PLANS = {
    "p.csv": "activity,period,share\na,1,0.5\n",
    "p.json": '{"rules": {"split": true}, "schedule": [{"activity": "a", "period": "1", "share": 1}], "bound": 2}',
}


def source_of(data):
    def source(path):
        if path not in (*SEEDS, "unnamed"):
            raise InputError("no such file")
        return data

    return source


def ends_well(reading):
    try:
        project = reading()
    except InputError as error:
        assert error.problems and all(problem.message for problem in error.problems)
        assert str(error).encode()
    else:
        assert len(project.scaled.effect) == len(project.activity_position) > 0
        assert len(project.period_position) == len(project.periods)
        for activity in project.activities:
            assert len(activity.cost) == len(project.resources)
            assert {*activity.requires, *activity.after} <= project.activity_position.keys()
            assert project.window(activity)[0] <= project.window(activity)[1]


@st.composite
def damaged(draw, seeds):
    name = draw(st.sampled_from(sorted(seeds)))
    data = seeds[name].encode()
    pieces = st.sampled_from([piece.encode() for piece in PIECES]) | st.binary(max_size=3)
    for start, length, piece in draw(st.lists(st.tuples(st.integers(0, 200), st.integers(0, 5), pieces), max_size=4)):
        start %= len(data) + 1
        data = data[:start] + piece + data[start + length :]
    return name, data


@settings(max_examples=300)
@given(st.sampled_from([*SEEDS, "unnamed"]), st.binary(max_size=60))
def test_any_bytes(name, data):
    ends_well(lambda: load(name, source=source_of(data), budgets=[1]))


@settings(max_examples=1000)
@given(damaged(SEEDS))
def test_damaged_files(file):
    name, data = file
    ends_well(lambda: load(name, source=source_of(data), budgets=[1] if name == "t.csv" else []))


@settings(max_examples=400)
@given(st.lists(st.lists(st.sampled_from(["a", "b", "", "Total", "Parks total", *NUMBERS]), max_size=5), max_size=6))
def test_any_rows(rows):
    for header in ("id;effect;cost", "name;effect;cost;after", "x;effect;cost", "id;name;effect;cost"):
        data = "\n".join([header, *map(";".join, rows)]).encode()
        ends_well(lambda data=data: load("t.csv", source=source_of(data), budgets=[1]))


VALUES = st.recursive(
    st.sampled_from([*WORDS, *NUMBERS, None, True, 1, 0.5]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(WORDS), inner, max_size=3),
    max_leaves=6,
)
CHANGES = st.dictionaries(st.sampled_from(WORDS), VALUES, max_size=2)


@settings(max_examples=400)
@given(CHANGES, CHANGES, CHANGES)
def test_any_value_under_any_key(top, activity, period):
    data = {"activities": [{"effect": 1, "cost": 1} | activity], "periods": [{"budget": 1} | period]} | top
    ends_well(lambda: load("p.json", source=source_of(json.dumps(data).encode())))
    ends_well(lambda: from_dict(data))


@settings(max_examples=300)
@given(damaged(PLANS))
def test_damaged_plans(tmp_path, file):
    project = from_dict({"activities": [{"id": "a", "effect": 1, "cost": 1}], "periods": [{"budget": 1}]})
    (tmp_path / file[0]).write_bytes(file[1])
    try:
        assert all(part[:2] == (0, 0) for part in load_plan(tmp_path / file[0], project).plan)
    except InputError as error:
        assert str(error).encode()
