"""Past a limit comes an error that names it. `benchmarks/reading.py` shows the time and the memory that this takes."""

import io
import json
import sys

import pytest

from schedcli.model import caps
from schedcli.model.errors import InputError
from schedcli.read import limits, load, source

PERIODS = "periods: [{budget: 1}]\n"
LAUGHS = "a0: &a0 [xxxxxxxxxx]\n" + "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i},' * 10}]\n" for i in range(12))
DEEP_ALIASES = "a0: &a0 [x]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}]\n" for i in range(25))


@pytest.mark.parametrize(
    "number", ["1e999999999", "-1e999999999", "1000000000000000001", "9" * 5000, "1e" + "9" * 5000]
)
def test_a_number_beyond_the_limit(read, number):
    assert "limit of 1e18" in read.problem(f"effect,cost\n{number},1\n", "t.csv").message
    text = f'{{"activities": [{{"effect": {number}, "cost": 1}}], "periods": [{{"budget": 1}}]}}'
    assert "limit of 1e18" in read.problem(text, "p.json").message


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("p.yaml", f"activities: [{{effect: 1e-999999999, cost: 1}}]\n{PERIODS}", "60 decimal places"),
        ("p.yaml", f"activities: [{{effect: .nan, cost: 1}}]\n{PERIODS}", "finite"),
        ("p.json", '{"activities": [{"effect": NaN, "cost": 1}], "periods": [{"budget": 1}]}', "finite"),
        ("t.csv", "effect,cost\n-Infinity,1\n", "finite"),
        ("p.json", "[" * 100_000, "limit of 20"),
        ("p.json", '{"a":' * 21 + "1" + "}" * 21, "limit of 20"),
        ("p.yaml", "a: " + "[" * 100_000, "limit of 20"),
        ("p.yaml", "- " * 21 + "x", "limit of 20"),
        ("p.yaml", DEEP_ALIASES, "limit of 20"),
        ("p.yaml", LAUGHS, "aliases expanded"),
        ("p.yaml", "activities: [{effect: 1, cost: 1}]\nperiods:\n" + "- budget: 1\n" * 1001, "1,000 periods"),
        ("p.yaml", "activities:\n" + "- {}\n" * 1_000_001, "1,000,000 activities"),
        ("p.json", '{"activities": [' + "{}," * 1_000_000 + "{}]}", "1,000,000 activities"),
        ("t.csv", "effect,cost\n1,1" + "\n" * 10_000_001, "lines"),
    ],
    ids=lambda value: value[:20],
)
def test_past_a_limit(read, name, text, words):
    assert words in read.problem(text, name).message


def test_brackets_in_text_are_not_nesting(read):
    data = {"name": '\\"' + "[{" * 30 + "\\", "activities": [{"effect": 1, "cost": 1}], "periods": [{"budget": 1}]}
    assert read(json.dumps(data), "p.json").name == data["name"]


def test_a_table_may_have_as_many_rows_as_the_limit_and_a_total(read, monkeypatch):
    monkeypatch.setattr(caps, "MAX_ACTIVITIES", 3)
    assert len(read.table("id,effect,cost\na,1,1\nb,1,1\nc,1,1\nTotal,3,3\n")) == 3
    assert len(read.table("name,effect,cost\n1,2,3\na,1,1\nb,1,1\nc,1,1\n,3,3\n")) == 3
    for count in (4, 7, 5000):
        assert "activities" in read.problem("effect,cost\n" + "1,1\n" * count, "t.csv").message


def test_a_file_or_a_stream_beyond_the_limit(tmp_path, monkeypatch):
    with (tmp_path / "p.json").open("wb") as file:
        file.truncate(limits.MAX_BYTES + 1)
    with pytest.raises(InputError, match="200 MB"):
        load(tmp_path / "p.json")
    monkeypatch.setattr(source, "MAX_BYTES", 10)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(bytes(11))))
    with pytest.raises(InputError, match="limit"):
        load("-")


def test_errors_stop_at_a_thousand_and_say_so(read):
    problems = read.problems("activities:\n" + "- {effect: x, cost: 1}\n" * 5000, budgets=[1])
    assert (len(problems), problems[0].line, "stopped after" in problems[-1].message) == (1001, 2, True)
