"""Read back by HiGHS, an exported model has the project's optimum."""

import random
from fractions import Fraction

import highspy
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from schedcli.analysis.export import linear_model
from schedcli.read import from_dict
from schedcli.views.questions.model_files import WRITERS
from tests.solvers.general.oracle import best_objective, capital_project
from tests.support import make_project

pytestmark = pytest.mark.parametrize("extension", WRITERS)


def capital_projects():
    return st.integers(0, 10**9).map(lambda seed: capital_project(random.Random(seed), most=3)[0])


def read_back(project, path):
    path.write_bytes(WRITERS[path.suffix](linear_model(project)).encode("ascii"))
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0.0)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    assert highs.getModelStatus() in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible)
    return highs.getObjectiveValue() if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal else None, highs


@settings(max_examples=60)
@given(project=capital_projects())
def test_the_optimum_is_the_same_under_every_rule(tmp_path, extension, project):
    optimum, best = read_back(project, tmp_path / f"model{extension}")[0], best_objective(project, project.rules())
    assert optimum == (None if best is None else pytest.approx(float(best), abs=1e-3))


def test_any_id_gives_a_safe_name_of_its_own(tmp_path, extension):
    ids = [
        "a b",
        "a_b",
        "a-b",
        "мост",
        "порт",
        "e1",
        "End\nMaximize",
        "x" * 400,
        "x" * 401,
        "a.b",
        "\\",
        "inf",
        "a_b~1",
    ]
    project = from_dict(
        {
            "activities": [{"id": name, "effect": i + 1, "cost": {"€ <= 3": 1}} for i, name in enumerate(ids)],
            "periods": [{"id": "FY 27/28", "budget": {"€ <= 3": 3}}],
        }
    )
    optimum, highs = read_back(project, tmp_path / f"model{extension}")
    assert (optimum, highs.getNumCol()) == (13 + 12 + 11, len(ids) + (extension == ".mps"))
    assert max(map(len, (tmp_path / f"model{extension}").read_text().splitlines())) < 255


@pytest.mark.parametrize("unit", [Fraction(1, 10**9), 10**17])
def test_costs_beyond_what_solvers_read_are_rescaled_and_the_file_says_so(tmp_path, extension, unit):
    project = make_project([7, 5, 5], [6 * unit, 5 * unit, 5 * unit], [4 * unit, 6 * unit], carry_over=True)
    assert read_back(project, tmp_path / f"model{extension}")[0] == pytest.approx(10)
    assert "are multiplied by" in (tmp_path / f"model{extension}").read_text()
