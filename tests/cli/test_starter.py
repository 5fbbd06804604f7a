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
