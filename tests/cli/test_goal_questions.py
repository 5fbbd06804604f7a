"""What the questions say under `least`, and with a measure as the goal."""

import json

import jsonschema
import pytest

from tests.cli.support import run
from tests.cli.test_questions import write

ODD = "[red]<b>$x$\x1b"


def project(target=9, measure="carbon"):
    works = [("pumps", 10, 6), ("panels", 6, 4), ("lights", 5, 3), ("trees", 12, 1)]
    return {
        "least": "cost",
        "activities": [{"id": name, "cost": cost, "measures": {measure: n}} for name, cost, n in works],
        "periods": [{"budget": 20, "q": 1}, {"budget": 10, "q": 0.5}],
        "limits": [{"measure": measure, "min_total": target}],
    }


@pytest.fixture
def files(tmp_path):
    write(tmp_path / "a.json", project())
    write(tmp_path / "b.json", project(13))
    write(tmp_path / "c.json", project() | {"least": None, "most": "carbon", "limits": []})
    run("solve", "a.json", "-o", "plan.json")


@pytest.mark.parametrize(
    ("command", "schema", "said"),
    [
        ("why a.json trees", "why", ["Cost 12. Measures: carbon 1.", "adds 12 to the cost", "No figure for cost"]),
        ("why c.json trees", "why", ["with carbon above 4.5; it has 1"]),
        ("frontier a.json --step 50", "frontier", ["fall in cost", "takes 2.5 from the objective (least cost)"]),
        ("compare a.json", "compare", ["the best objective (least cost) is 10"]),
        ("compare a.json b.json c.json", "what-if", ["(least cost) +6", "cannot be compared", "carbon 13 against 9"]),
        ("replan b.json plan.json --max-changes 1", "replan", ["the old plan costs 10", "reaches the best possible"]),
        ("replan c.json plan.json", "replan", ["was made for the least cost"]),
        ("risk a.json --cost-range 90%:150%", "risk", ["(least cost) is between", "At the stated costs it is 10."]),
    ],
)
def test_words_and_json(files, command, schema, said):
    screen = " ".join(run(*command.split()).out.split())
    assert all(words in screen for words in said), screen
    data = json.loads(run(*command.split(), "--json").out)
    jsonschema.validate(data, json.loads(run("schema", schema).out))
    data = data["versions"][0] if schema == "what-if" else data
    assert (data["sense"], data["goal"]) == (
        ("most", "carbon") if command.split()[1] == "c.json" else ("least", "cost")
    )


def test_the_name_of_a_measure_stays_text(tmp_path):
    write(tmp_path / "odd.json", project(measure=ODD) | {"least": ODD})
    for command in (["why", "odd.json", "trees"], ["frontier", "odd.json", "--step", "100", "-o", "page.html"]):
        assert "[red]<b>$x$\\x1b" in run(*command).out
    assert "<b>$x$" not in (tmp_path / "page.html").read_text()
