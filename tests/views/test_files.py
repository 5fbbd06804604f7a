import errno
import os

import pytest

from schedcli.model.errors import InputError
from schedcli.views.files import check_writable, write_atomically


@pytest.mark.parametrize(
    ("fault", "raised"), [(OSError(errno.ENOSPC, "No space"), InputError), (KeyboardInterrupt(), KeyboardInterrupt)]
)
def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch, fault, raised):
    def fail(descriptor):
        raise fault

    file = tmp_path / "plan.csv"
    file.write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(raised):
        write_atomically(file, b"new")
    assert (list(tmp_path.iterdir()), file.read_text()) == ([file], "old")


def test_a_link_is_followed_and_permissions_are_kept(tmp_path):
    file, link = tmp_path / "plan.csv", tmp_path / "link.csv"
    file.touch(mode=0o600)
    link.symlink_to(file)
    write_atomically(link, b"new")
    assert (link.is_symlink(), file.read_text(), file.stat().st_mode & 0o777) == (True, "new", 0o600)


def test_a_pipe_is_not_replaced_by_a_file(tmp_path):
    os.mkfifo(tmp_path / "plan.csv")
    with pytest.raises(InputError, match="not an ordinary file"):
        check_writable(tmp_path / "plan.csv")


def test_a_read_only_file_is_respected(tmp_path, monkeypatch):
    (tmp_path / "plan.csv").touch()
    monkeypatch.setattr(os, "access", lambda *_: False)  # root may write anything
    with pytest.raises(InputError, match="read-only"):
        check_writable(tmp_path / "plan.csv")
