"""Real input and output validate against `schedcli schema`."""

import json

import pytest
import yaml
from jsonschema import Draft202012Validator

from tests.cli.support import SAMPLES, project_file, run

TWO = SAMPLES / "two-periods.yaml"


def validator(*kind):
    return Draft202012Validator(json.loads(run("schema", *kind).out))


def printed(*args):
    return json.loads(run(*args, "--json").out)


@pytest.mark.parametrize("kind", ["project", "result", "check", "errors", "batch"])
def test_each_is_a_schema_that_can_refuse(kind):
    checker = validator(kind)
    checker.check_schema(checker.schema)
    assert not checker.is_valid({"format": 2})


def test_the_starter_and_the_samples_are_projects():
    checker = validator()
    for text in (run("init", "-").out, *(path.read_text() for path in SAMPLES.glob("*.yaml"))):
        checker.validate(yaml.safe_load(text))


def test_results_validate_and_have_no_key_that_the_schema_lacks():
    checker = validator("result")
    resources = project_file([{"name": "A", "effect": 1, "cost": {"a": 1}}] * 2, [{"a": 1, "b": 2}], path="r.json")
    for args in (
        ["greedy", SAMPLES / "three-activities.yaml", "--tables"],
        ["twoperiod", TWO, "--tables"],
        ["multiperiod", SAMPLES / "three-periods.yaml", "--repair", "increase", "--tables"],
        ["multiperiod", SAMPLES / "three-periods.yaml"],
        ["mixed", SAMPLES / "mixed.yaml", "--tables"],
        ["solve", project_file([(1, 5)], [2], require_all=True)],
        ["solve", resources],
    ):
        result = printed(*args)
        checker.validate(result)
        assert set(result) <= set(checker.schema["properties"])
    assert not checker.is_valid(result | {"objective": None})
    assert not checker.is_valid(result | {"status": "infeasible"})


def test_checks_and_errors_validate(tmp_path):
    (tmp_path / "plan.csv").write_text("activity,period\n1,1\n2,1\n3,1\n")
    run("twoperiod", TWO, "-o", "plan.json")
    checker = validator("check")
    for plan in ([], ["plan.csv"], ["plan.json"]):
        report = printed("check", TWO, *plan)
        checker.validate(report)
        assert set(report) == set(checker.schema["required"])
    for args in (["solve", "missing.yaml"], ["solve", "--nonsense"]):
        validator("errors").validate(printed(*args))
