import json
import shutil
from pathlib import Path

import jsonschema
import pytest

from tests.batch.support import batch, outcomes, write
from tests.cli.support import SAMPLES, run


def test_a_line_for_each_file_in_order_and_the_highest_exit_code():
    write("in/b.json", 7)
    write("in/a.yaml", 1)
    write("in/sub/c.yml", 9, require_all=True, periods=[{"budget": 0}])
    write("in/.hidden.json")
    Path("in/bad|.json").write_text("{")
    Path("in/notes.csv").write_text("effect,cost\n1,1\n")
    Path("empty").mkdir()
    write("z.json", 8)
    done, lines = batch("z.json", "in", "missing.json", "empty", "-", "--min-objective", 2, "--summary", "s.md", "-j2")
    assert outcomes(lines) == [
        ("z.json", 0, 8),
        ("in/a.yaml", 1, 1),
        ("in/b.json", 0, 7),
        ("in/bad|.json", 2, None),
        ("in/sub/c.yml", 3, None),
        ("missing.json", 2, None),
        ("empty", 2, None),
        ("-", 2, None),
    ]
    assert done.code == 3
    assert (lines[3]["errors"][0]["file"], lines[3]["errors"][0]["line"]) == ("in/bad|.json", 1)
    schema = json.loads(run("schema", "batch").out)
    for line in done.out.splitlines():
        jsonschema.validate(json.loads(line), schema)
    page = Path("s.md").read_text()
    for text in (page, " ".join(done.err.split())):
        assert "3 optimal, 1 infeasible, 4 with errors. 1 missed a gate." in text
        assert "--min-objective is 2" in text
    assert "| in/bad\\|.json | 2 | error |" in page


def test_results_are_those_of_the_single_command_on_a_line_and_on_disk():
    options = [SAMPLES / "three-periods.yaml", "--repair", "transfer", "--tables"]
    done, (line,) = batch(*options, "--method", "multiperiod", "--out", "new/out")
    alone = run("multiperiod", *options, "--json")
    assert (done.code, line["result"]) == (0, alone.json)
    assert [path.read_text() for path in Path("new/out").glob("*.json")] == [alone.out]


def test_tables_in_a_folder_count_once_there_are_budgets():
    Path("t.csv").write_text("Benefit;Cost\n3;2,5\n")
    done, lines = batch(".", "--budget", 2, "--budget", 2, "--carry-over")
    assert outcomes(lines) == [("./t.csv", 0, 3)]
    assert "decimal comma" in done.err


def test_tables_of_year_columns_take_a_share_for_their_budgets():
    Path("t.csv").write_text("id,ward,2027,2028\na,east,6,2\nb,west,2,2\nc,west,2,6\n")
    options = (".", "--budget-share", "80%", "--effect", "cost")
    assert outcomes(batch(*options)[1]) == [("./t.csv", 0, 16)]
    assert outcomes(batch(*options, "--limit", "where: {ward: west}, min_count: 2")[1]) == [("./t.csv", 0, 12)]


@pytest.mark.parametrize(("jobs", "workers"), [(1, 2), (2, 1)])
def test_searches_that_run_side_by_side_keep_to_one_process_each(monkeypatch, jobs, workers):
    def refuse(target, args):
        given.append(args[0].clock(args[2]).workers)
        raise OSError

    given = []
    monkeypatch.setattr("multiprocessing.context.SpawnContext.Process", staticmethod(refuse))
    write("a.json"), write("b.json")
    batch("a.json", "b.json", "--jobs", jobs)
    assert given == [workers, workers]


def test_resume_solves_again_only_what_has_changed(tmp_path, monkeypatch):
    for name in ("a/p.json", "b/p.json", "a-p.json", "damaged.json"):
        write(f"work/{name}")
    write("work/t.json", activities="t.csv")
    Path("work/t.csv").write_text("effect,cost\n3,1\n")
    monkeypatch.chdir("work")
    command = (".", "--out", ".", "--resume", "--method", "greedy", "-j1")
    first, _ = batch(*command)
    assert len(list(Path().glob("*.*.json"))) == 5

    shutil.copytree(tmp_path / "work", tmp_path / "moved")
    monkeypatch.chdir(tmp_path / "moved")
    again, _ = batch(*command)
    assert (again.out, "5 unchanged" in " ".join(again.err.split())) == (first.out, True)

    write("b/p.json", 6)
    Path("t.csv").write_text("effect,cost\n4,1\n")
    next(Path().glob("damaged.json.*.json")).write_text("{")
    changed, lines = batch(*command)
    assert [objective for *_, objective in outcomes(lines)] == [5, 5, 6, 5, 4]
    assert "2 unchanged" in " ".join(changed.err.split())

    other, lines = batch(*command, "--q", 2)
    assert ("unchanged" in other.err, lines[0]["result"]["objective"]) == (False, 10)


@pytest.mark.parametrize(
    ("args", "words"),
    [
        (["--resume"], "--out"),
        (["--jobs", 0], "--jobs"),
        (["--method", "best"], "--method"),
        (["--repair", "transfer"], "multiperiod"),
        (["--out", "p.json"], "cannot be used as a folder"),
        (["--summary", "p.json"], "never overwritten"),
        (["--summary", "works.csv"], "Markdown"),
        (["--summary", "no/s.md"], "no folder"),
    ],
)
def test_bad_usage_is_refused_before_any_work(args, words):
    write("p.json")
    done = run("batch", "p.json", *args)
    assert (done.code, done.out, words in done.err) == (2, "", True)


def test_the_results_of_an_earlier_batch_are_not_projects():
    write("in/a.json", 7)
    batch("in", "--out", "in/results")
    assert outcomes(batch("in")[1]) == [("in/a.json", 0, 7)]
