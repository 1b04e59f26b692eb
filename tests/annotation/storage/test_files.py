import stat
import sys
from pathlib import Path

import pytest

from annotation.storage import files
from annotation.storage.database import make_backup_folder
from annotation.storage.files import whole_folder
from annotation.storage.lock import lock_for
from core.base.errors import ReachmarkError


def write_two(folder):
    with whole_folder(folder) as scratch:
        (scratch / "a.tsv").write_text("a")
        (scratch / "b").mkdir()


def names_in(folder):
    return sorted(path.name for path in folder.iterdir())


def test_the_current_folder_is_filled_and_not_replaced(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_two(Path())
    assert names_in(Path()) == names_in(tmp_path) == ["a.tsv", "b"]


def test_a_folder_that_another_program_holds_is_filled(tmp_path, monkeypatch):
    def rmdir(folder, usual=Path.rmdir):
        if folder.name == "held":
            raise PermissionError
        usual(folder)

    (tmp_path / "held").mkdir()
    monkeypatch.setattr(Path, "rmdir", rmdir)
    write_two(tmp_path / "held")
    assert names_in(tmp_path / "held") == ["a.tsv", "b"]
    assert names_in(tmp_path) == ["held"]


def test_a_failed_move_leaves_the_current_folder_empty(tmp_path, monkeypatch):
    def rename(path, target):
        if path.name == "b":
            raise PermissionError
        return path.replace(target)

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(files, "rename_patiently", rename)
    with pytest.raises(ReachmarkError, match="could not be written"):
        write_two(Path())
    assert names_in(tmp_path) == []


def test_a_file_that_arrives_meanwhile_is_not_overwritten(tmp_path, monkeypatch):
    def write():
        with whole_folder(Path()) as scratch:
            (scratch / "a.tsv").write_text("ours")
            Path("a.tsv").write_text("theirs")

    monkeypatch.chdir(tmp_path)
    with pytest.raises(ReachmarkError, match="not an empty"):
        write()
    assert [path.read_text() for path in tmp_path.iterdir()] == ["theirs"]


def test_the_backups_and_the_lock_are_hidden(tmp_path):
    make_backup_folder(tmp_path / "visit.reachmark")
    lock = lock_for(tmp_path / "visit.reachmark")
    assert lock
    assert names_in(tmp_path) == [".visit.reachmark.backups", ".visit.reachmark.lock"]
    if sys.platform == "win32":
        for path in tmp_path.iterdir():
            assert path.stat().st_file_attributes & stat.FILE_ATTRIBUTE_HIDDEN
