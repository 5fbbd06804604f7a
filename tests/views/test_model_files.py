"""CBC and GLPK find the project's optimum in an exported model, and never a wrong one."""

import random
import re
import shutil
import subprocess

import pytest

from schedcli import Activity, Period, Project
from schedcli.analysis.export import linear_model
from schedcli.views.questions.model_files import WRITERS
from tests.cli.support import SAMPLES, run
from tests.solvers.general.oracle import best_objective, capital_project

pytestmark = pytest.mark.skipif(not (shutil.which("cbc") and shutil.which("glpsol")), reason="needs CBC and GLPK")

AWKWARD = [
    Project([Activity("a", 1, [1, 1])], [Period(1, 1)]),
    Project([Activity("a", 1, [1, 1], required=True)], [Period(1, 1)]),
    Project([Activity("a", 0, 0)], [Period(1, 0)]),
    Project([Activity("a" * n, n, 1) for n in range(1, 12)], [Period(1, 3)]),
    Project(
        [Activity("é" + "x" * 40, 2, 1), Activity("y" * 40, 1 / 3, 1, after="é" + "x" * 40)],
        [Period("z" * 40, 1), Period("w" * 40, 1)],
    ),
]


def cbc(path):
    answer = path.with_suffix(".txt")
    answer.unlink(missing_ok=True)
    subprocess.run(["cbc", path, "solve", "solution", answer], capture_output=True, check=True, timeout=60)
    status, _, value = answer.read_text().splitlines()[0].partition(" - objective value ")
    return float(value) if status == "Optimal" else status.split()[-1].lower()


def glpk(path):
    answer, kind = path.with_suffix(".txt"), "--lp" if path.suffix == ".lp" else "--freemps"
    done = subprocess.run(["glpsol", kind, path, "-o", answer], capture_output=True, text=True, timeout=60)
    if done.returncode:
        return "refused"
    if re.search("NO (PRIMAL |INTEGER )?FEASIBLE", done.stdout):
        return "infeasible"
    return float(re.search(r"(?s)OPTIMAL.*?objective = (\S+)", answer.read_text())[1])


@pytest.mark.parametrize("solver", [cbc, glpk])
@pytest.mark.parametrize(("extension", "minimise"), [(".lp", False), (".lp", True), (".mps", True)])
def test_another_solver_finds_the_same_optimum(tmp_path, solver, extension, minimise):
    path = tmp_path / f"model{extension}"
    for project in [*AWKWARD, *(capital_project(random.Random(seed))[0] for seed in range(10))]:
        path.write_text(WRITERS[extension](linear_model(project), minimise))
        best = best_objective(project, project.rules())
        expected = "infeasible" if best is None else pytest.approx(float(-best if minimise else best), abs=1e-3)
        assert solver(path) == expected, path.read_text()


def test_a_solver_that_cannot_maximise_an_mps_file_gives_no_wrong_answer(tmp_path):
    path, best = tmp_path / "model.mps", pytest.approx(23)
    assert "--minimise" in run("export", SAMPLES / "two-periods.yaml", "-o", path).err
    assert cbc(path) in ("unbounded", best) and glpk(path) in ("refused", best)
    run("export", SAMPLES / "two-periods.yaml", "-o", path, "--minimise")
    assert cbc(path) == glpk(path) == -23
