import shutil

import pytest

import reachmark
from benchmarks.support.reviews import command


@pytest.fixture
def path(review):
    review.close()
    return review.path


def test_a_moved_folder_opens(path, tmp_path):
    moved = path.parent.rename(tmp_path / "déplacé")
    with reachmark.open(moved / path.name) as review:
        assert review.metrics()["valid_s"] == 120


@pytest.mark.parametrize("words", ["is no longer at", "has changed"])
def test_a_missing_or_changed_source_is_reported_and_found_again_by_content(tmp_path, path, words):
    own = tmp_path / "own.reachmark"
    assert command("new", own, path.parent).code == command("metrics", own).code == 0
    with reachmark.open(own) as review:
        review.add_label("task", 1, 2)
    source, archive = path.with_name("left_wrist.parquet"), tmp_path / "archive"
    archive.mkdir()
    shutil.move(source, archive / "renamed.bin")
    if words == "has changed":
        source.write_bytes((archive / "renamed.bin").read_bytes()[::-1])

    outcome = command("metrics", own)
    assert outcome.code == 2
    assert all(part in outcome.err for part in ("left_wrist.parquet", words, "relink"))
    assert "task\t1\t2" in command("labels", own).out
    assert command("relink", own, tmp_path / "nowhere").code == 2
    assert command("relink", own, archive).out == "Found: left_wrist.parquet\n"
    assert command("metrics", own).code == 0
