"""Files are written whole or not at all, and keep who may read them."""

import errno
import os
import stat
import subprocess
import sys
from pathlib import Path

import pytest

from casesquared import InputError
from casesquared._report.saving.writing import check_writable, write_files
from tests.cases.tables import refusal

posix = pytest.mark.skipif(os.name != "posix", reason="needs the permissions of Unix")


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


def new(path):
    path.write_text("new")


@pytest.fixture
def old(tmp_path):
    (tmp_path / "matched.csv").write_text("old")
    return tmp_path / "matched.csv"


@posix
@pytest.mark.parametrize("permissions", [0o600, 0o640, 0o666])
def test_a_rewritten_file_keeps_its_permissions_and_its_draft_is_private(old, permissions):
    seen = []
    usual = mode(old)
    old.chmod(permissions)
    os.utime(old, (0, 0))
    write_files(old.parent, {old.name: lambda path: (new(path), seen.append(mode(path))), "first.csv": new}, None)
    assert (old.read_text(), mode(old), seen) == ("new", permissions, [0o600])
    assert old.stat().st_mtime > 0
    assert mode(old.with_name("first.csv")) == usual


@posix
@pytest.mark.parametrize("may_keep", [True, False])
def test_the_rights_of_a_group_never_pass_to_another(old, monkeypatch, may_keep):
    def refuse(*arguments):
        raise PermissionError

    own = old.stat().st_gid
    other = next((group for group in ([own + 1] if os.geteuid() == 0 else os.getgroups()) if group != own), None)
    if other is None:
        pytest.skip("needs a second group")
    os.chown(old, -1, other)
    old.chmod(0o640)
    if not may_keep:
        monkeypatch.setattr(os, "chown", refuse)
    write_files(old.parent, {old.name: new}, None)
    assert (old.stat().st_gid, mode(old)) == ((other, 0o640) if may_keep else (own, 0o600))


def test_a_full_disk_leaves_the_old_files_and_no_drafts(old):
    def fill(path):
        path.write_text("half")
        raise OSError(errno.ENOSPC, "No space left on device")

    assert "No space left" in refusal(write_files, old.parent, {old.name: new, "report.html": fill}, None)
    assert (list(old.parent.iterdir()), old.read_text()) == ([old], "old")


@pytest.mark.parametrize("stopping", [PermissionError(errno.EACCES, "Access is denied"), KeyboardInterrupt()])
@pytest.mark.parametrize("failing", range(5))
def test_a_move_that_fails_leaves_every_file_as_it_was(old, monkeypatch, failing, stopping):
    """Two old files stand aside, and three new ones move in."""
    folder, replace, moves = old.parent, Path.replace, []
    (folder / "report.html").write_text("old report")

    def move(path, target):
        moves.append(target if path.name.startswith(".") else path)
        if len(moves) == failing + 1:
            raise stopping
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", move)
    with pytest.raises(InputError if isinstance(stopping, OSError) else KeyboardInterrupt) as caught:
        write_files(folder, dict.fromkeys(["report.html", "first.csv", old.name], new), None)
    assert {path.name: path.read_text() for path in folder.iterdir()} == {"report.html": "old report", old.name: "old"}
    if isinstance(stopping, OSError):
        assert f"Cannot replace {moves[failing]}, which is open in another program" in str(caught.value)


def test_no_old_file_is_left_once_all_are_replaced(old):
    write_files(old.parent, {old.name: new, "first.csv": new}, None)
    assert {path.name: path.read_text() for path in old.parent.iterdir()} == {old.name: "new", "first.csv": "new"}


def test_a_file_that_is_open_in_word_is_named_before_any_work(old, monkeypatch):
    def refuse(*arguments):
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(Path, "open", refuse)
    said = refusal(check_writable, old.parent, [old.name], None)
    assert (f"Cannot replace {old}," in said, "Close that file" in said) == (True, True)


def test_a_pipe_that_windows_has_closed_ends_the_command_quietly():
    code = """
import errno, io, sys
from casesquared._front.start import run

class Closed(io.TextIOWrapper):
    def write(self, text):
        raise OSError(errno.EINVAL, "Invalid argument")

sys.stdout = Closed(sys.stdout.buffer)
run()
"""
    done = subprocess.run([sys.executable, "-c", code, "table", "3", "1", "2", "4"], capture_output=True, check=False)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_disk_under_standard_output_gives_one_sentence():
    command = [sys.executable, "-m", "casesquared", "table", "30", "10", "20", "40"]
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True, check=False)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert done.stderr.startswith("Error: Cannot write the output")


def test_a_folder_that_may_not_be_written_is_tried_once(tmp_path, monkeypatch):
    tries = []

    def refuse(path, *arguments, **options):
        tries.append(path)
        raise PermissionError(errno.EACCES, "Access is denied")

    with monkeypatch.context() as patch:
        patch.setattr(os, "open", refuse)
        assert "Access is denied" in refusal(check_writable, tmp_path, ["a.csv"], None)
    assert len(tries) == 1


def test_drafts_lie_in_the_folder_itself_so_that_windows_gives_them_its_access_list(tmp_path):
    folders = []
    write_files(tmp_path, {"a.csv": lambda path: folders.append(path.parent)}, None)
    assert folders == [tmp_path]


@pytest.mark.parametrize("name", ["report.docx", "report.HTML"])
def test_the_name_of_a_file_is_refused_for_the_folder(tmp_path, name):
    assert "names a folder" in refusal(check_writable, tmp_path / name, [], None)
    assert not list(tmp_path.iterdir())
