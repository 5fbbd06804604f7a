"""Files that are written with -o."""

import os
from pathlib import Path

import pytest
from python_calamine import CalamineWorkbook

from tests.cli.support import SAMPLES, project_file, run

THREE = SAMPLES / "three-activities.yaml"


@pytest.fixture
def no_solving(monkeypatch):
    monkeypatch.setattr("schedcli.analysis.methods.run_method", lambda *_, **__: pytest.fail("it solved first"))


@pytest.mark.parametrize(("extension", "format"), [("json", "json"), ("CSV", "csv"), ("md", "markdown")])
def test_a_file_holds_what_its_format_prints(extension, format):
    done = run("greedy", THREE, "-o", f"plan.{extension}")
    assert (done.out, done.err) == (run("greedy", THREE).out, f"Wrote plan.{extension}\n")
    assert Path(f"plan.{extension}").read_text("utf-8-sig") == run("greedy", THREE, "--format", format).out
    assert os.listdir() == [f"plan.{extension}"]


def test_csv_lists_what_is_unfunded_with_no_period():
    assert run("greedy", project_file([(6, 2), (4, 4)], [3]), "--format", "csv").out.splitlines() == [
        "activity,name,period,share,cost,effect",
        "1,,1,1,2,6",
        "2,,1,0.25,1,1",
        "2,,,0.75,3,3",
    ]


def test_a_workbook_has_its_sheets_with_real_numbers():
    run("greedy", project_file([(6, 2), (4, 4)], [3]), "-o", "plan.xlsx")
    book = CalamineWorkbook.from_path("plan.xlsx")
    summary, schedule, unfunded = (book.get_sheet_by_name(name).to_python() for name in book.sheet_names[:3])
    assert book.sheet_names == ["Summary", "Schedule", "Unfunded", "Plan", "As written"]
    assert ["optimal", 7, 7, 0, "", ""] in summary
    assert ["1", 3, 3, 7, 1, 7] in summary
    assert schedule[1:] == [["1", "", "1", 1, 2, 6], ["2", "", "1", 0.25, 1, 1]]
    assert unfunded[1:] == [["2", "", 0.75, 3, 3]]


@pytest.mark.parametrize("source", ["project.json", "works.csv"])
@pytest.mark.parametrize("alias", [None, os.symlink, os.link])
def test_an_input_is_never_overwritten_by_any_name(source, alias, no_solving):
    Path("works.csv").write_text("id,effect,cost\na,1,1\n")
    Path("project.json").write_text('{"activities": "works.csv", "periods": [{"budget": 1}]}')
    before, output = Path(source).read_text(), f"./{source}"
    if alias:
        alias(source, output := "other.md")
    done = run("solve", "project.json", "-o", output)
    assert (done.code, done.out, Path(source).read_text()) == (2, "", before)
    assert "never overwritten" in done.err


def test_check_does_not_overwrite_the_plan():
    run("solve", THREE, "-o", "plan.csv")
    assert "never overwritten" in run("check", THREE, "plan.csv", "-o", "plan.csv").err


@pytest.mark.parametrize(
    "output", ["nowhere/plan.csv", "folder.csv", ".", "file/plan.csv", "x" * 300 + ".csv", "loop.md"]
)
def test_an_unwritable_output_is_found_before_solving(output, no_solving):
    Path("folder.csv").mkdir()
    Path("file").touch()
    os.symlink("loop.md", "loop.md")
    done = run("solve", THREE, "-o", output, "--json")
    assert (done.code, done.json["errors"][0]["file"]) == (2, output)


def test_a_file_that_fails_late_costs_neither_the_result_nor_the_other_files():
    file = project_file([{"name": "x" * 40_000, "effect": 1, "cost": 1}], [1])
    done = run("greedy", file, "--json", "-o", "plan.xlsx", "-o", "plan.csv")
    assert (done.code, done.json["objective"], sorted(os.listdir())) == (2, 1, ["plan.csv", file])
    assert "error: plan.xlsx: a cell holds 32,767 characters" in done.err


def test_html_without_its_extra_gives_the_install_command(monkeypatch, no_solving):
    monkeypatch.setattr("schedcli.views.page.find_spec", lambda name: None)
    done = run("solve", THREE, "-o", "plan.html")
    assert (done.code, os.listdir()) == (2, [])
    assert 'pip install ".[html]"' in done.err
