from fractions import Fraction

import pytest

from tests.cli.support import run


@pytest.mark.parametrize("command", ["solve", "greedy", "twoperiod", "multiperiod", "mixed", "check"])
def test_every_command_takes_the_starter(command):
    assert run("init").code == 0
    done = run(command, "project.yaml", "--json")
    assert (done.code, done.json["name"]) == (0, "Road renewal")


def test_a_file_is_replaced_only_on_request(tmp_path):
    file = tmp_path / "project.yaml"
    file.write_text("mine")
    refused = run("init")
    assert (refused.code, file.read_text()) == (2, "mine")
    assert "--force" in refused.err
    assert run("init", "--force").code == 0
    assert file.read_text() == run("init", "-").out


@pytest.mark.parametrize("path", [".", "no/folder.yaml", "project.json"])
def test_a_path_that_will_not_do_is_refused(path, tmp_path):
    assert run("init", path).code == 2
    assert list(tmp_path.iterdir()) == []


def test_a_project_for_a_table_has_its_years_and_what_is_left_to_decide(tmp_path):
    (tmp_path / "my works.csv").write_text("Project,Ward: #,2027,2028\na,east,1.234,2\nb,east,0,3.5\nc,west,0,1\n")
    assert run("init", "--from", "my works.csv", "--slip", "1").code == 0
    text = (tmp_path / "project.yaml").read_text()
    for words in ("{id: 2028, budget: 6.5}", "To decide: no column holds", "effect: cost", "slip: 1", '["Ward: #"]'):
        assert words in text
    (tmp_path / "project.yaml").write_text(text.replace("# labels", "labels").replace("# limits", "limits"))
    assert run("check", "project.yaml", "--json").json["periods"][0]["budget"] == Fraction("1.234")


def test_options_for_a_table_need_a_table():
    assert "--from" in run("init", "--merge").err
