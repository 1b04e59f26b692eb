import os
from pathlib import Path

import pytest

from annotation.study.files import review_files
from annotation.study.gathering import Gatherer


def test_a_linked_folder_counts_once_and_a_link_upwards_not_at_all(tmp_path):
    study, site = tmp_path / "study", tmp_path / "site"
    for folder in (study, site, tmp_path / "other"):
        folder.mkdir()
        (folder / f"{folder.name}.reachmark").touch()
    try:
        for name, target in (("a", site), ("b", site), ("self", study), ("up", tmp_path)):
            (study / name).symlink_to(target, target_is_directory=True)
    except OSError:
        pytest.skip("this account may not make links")
    assert review_files(study) == [study / "a" / "site.reachmark", study / "study.reachmark"]


def test_a_folder_that_cannot_be_read_is_reported(tmp_path, monkeypatch):
    (tmp_path / "site 2").mkdir()
    scan = os.scandir

    def refusing(path):
        if Path(path).name == "site 2":
            raise PermissionError(13, "Permission denied", path)
        return scan(path)

    monkeypatch.setattr(os, "scandir", refusing)
    ((name, reason),) = Gatherer(tmp_path).gather().failures
    assert name == "site 2"
    assert "Permission denied" in reason
