"""A full disk, a read-only folder, a source that goes, two editors, and kills."""

import errno
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

import reachmark
from annotation.edits import editing
from annotation.live.live_review import LiveReview
from annotation.storage.files import whole_file, whole_folder
from benchmarks.support.reviews import command, reaching, review_of, spans, times
from benchmarks.support.sensors import write_sensor
from core.base.scratch import scratch_name
from core.readers import catalogue
from reachmark import ReachmarkError

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs fork and resource limits")


@contextmanager
def room_for(size_bytes):
    """No file of this process can grow beyond it."""
    import resource

    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size_bytes, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
        signal.signal(signal.SIGXFSZ, handler)


def refusal(*arguments):
    outcome = command(*arguments)
    assert outcome.code == 2
    return outcome.err


@posix
def test_with_no_room_an_export_and_the_cache_say_so_and_leave_nothing(
    review, tmp_path, monkeypatch
):
    review.add_label("task", 1, 2, note="long " * 1000)
    right, out = review.metrics(), tmp_path / "out"
    out.mkdir()
    (out / "labels.tsv").write_text("as it was")
    review.close()
    with room_for(3000):
        messages = [
            refusal("export", review.path, out / "a", "--format", f) for f in ("csv", "bids")
        ]
        messages.append(refusal("labels", review.path, "--out", out / "labels.tsv"))
        messages.append(refusal("detect", review.path, "--only", "p2p"))
        monkeypatch.setenv("REACHMARK_CACHE", str(tmp_path / "cache"))
        messages.append(refusal("metrics", review.path))
    assert all("space" in message for message in messages)
    assert {path.name: path.read_text() for path in out.iterdir()} == {"labels.tsv": "as it was"}
    assert not list((tmp_path / "cache" / "grids").iterdir())
    with reachmark.open(review.path) as again:
        assert (spans(again, "task"), len(again.history())) == ([(1, 2)], 1)
        assert again.metrics() == right


def test_a_review_in_a_read_only_folder_is_read_and_says_why_not_edited(review, monkeypatch):
    def shut(path, *more):
        if Path(path).parent == review.path.parent:
            raise PermissionError(errno.EACCES, "Permission denied")
        return os_open(path, *more)

    review.add_label("task", 1, 2)
    review.close()
    os_open, before = os.open, review.path.read_bytes()
    monkeypatch.setattr(os, "open", shut)
    assert "task\t1\t2" in command("labels", review.path).out
    assert "Copy it elsewhere" in refusal("detect", review.path)
    assert review.path.read_bytes() == before


@posix
def test_a_review_that_is_moved_while_open_refuses_the_edit_and_keeps_the_rest(review):
    review.add_label("task", 1, 2)
    moved = review.path.rename(review.path.with_name("moved.reachmark"))
    with pytest.raises(ReachmarkError, match="was moved, replaced or deleted"):
        review.add_label("task", 3, 4)
    with reachmark.open(moved) as again:
        assert spans(again, "task") == [(1, 2)]


@pytest.mark.parametrize("what", ["changed", pytest.param("vanished", marks=posix)])
def test_a_source_that_goes_in_mid_import_leaves_no_review_and_no_grid(tmp_path, monkeypatch, what):
    def stream(*arguments):
        if what == "changed":
            write_sensor(source, *reaching(times(20), [9]))
        yield from real(*arguments)
        if what == "vanished":
            source.unlink()

    monkeypatch.setenv("REACHMARK_CACHE", str(tmp_path / "cache"))
    source = write_sensor(tmp_path / "left_wrist.csv", *reaching(times(20), [5]))
    real = catalogue.stream
    monkeypatch.setattr(catalogue, "stream", stream)
    assert f"{what} while it was being read" in refusal("new", tmp_path / "a.reachmark", source)
    assert not [*tmp_path.glob("*.reachmark"), *tmp_path.glob("cache/grids/*")]


def test_a_source_that_vanishes_while_open_stops_only_what_needs_it(tmp_path):
    review = review_of(tmp_path, {"left_wrist": reaching(times(20), [5])})
    review.add_label("task", 1, 2)
    right = review.metrics()
    review.path.with_name("left_wrist.parquet").unlink()
    assert review.metrics() == right
    review.set_settings({"grid": {"rate_hz": 100}})
    with pytest.raises(ReachmarkError, match=r"is no longer at.*labels are safe"):
        review.metrics()
    review.undo()
    assert (review.metrics(), spans(review, "task")) == (right, [(1, 2)])
    review.close()


def test_two_editors_in_one_process_lose_neither_edit_even_at_the_same_instant(review):
    def draw(contents):
        if not review.history().size:
            review.add_label("task", 1, 2)
        return editing.draw(contents, "task", 3 * 10**6, 4 * 10**6)

    other = LiveReview(review.path)
    other.change(draw)
    assert len(other.contents.labels) == 2
    other.close()
    assert spans(review, "task") == [(1, 2), (3, 4)]


def test_day_old_leftovers_go_with_the_next_result_and_nothing_else_does(tmp_path):
    old, young, folder = (scratch_name(tmp_path / "a") for _ in range(3))
    folder.mkdir()
    files = [old, Path(f"{old}.html"), folder / "a.csv", tmp_path / ".mine.part", young]
    for path in files:
        path.touch()
    for path in (*files[:-1], folder):
        os.utime(path, (time.time() - 90_000,) * 2)
    with whole_file(tmp_path / "new.txt") as scratch:
        scratch.touch()
    assert {path.name for path in tmp_path.iterdir()} == {".mine.part", young.name, "new.txt"}


def test_a_folder_that_was_removed_halfway_does_not_pass_for_whole(tmp_path):
    def write():
        with whole_folder(tmp_path / "out") as scratch:
            shutil.rmtree(scratch)
            (scratch / "the rest").mkdir(parents=True)

    with pytest.raises(ReachmarkError, match="could not be written"):
        write()
    assert not list(tmp_path.iterdir())


def test_a_folder_with_only_a_file_browsers_notes_counts_as_empty(tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / ".DS_Store").touch()
    with whole_folder(tmp_path / "out") as scratch:
        (scratch / "a").touch()
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["a"]


@pytest.mark.parametrize("ids", [[True, False], 1.5, "one", float("nan")])
def test_what_is_no_id_deletes_no_other_label(review, ids):
    review.add_label("task", 1, 2)
    with pytest.raises(ReachmarkError, match="not a label's id"):
        review.delete(ids)
    with pytest.raises(ReachmarkError):
        review.delete("11")
    assert len(review.labels()) == 1


@posix
def test_kills_at_random_moments_lose_nothing():
    run = [sys.executable, "-m", "benchmarks.kills", "--kills", "4"]
    done = subprocess.run(run, cwd=Path(reachmark.__file__).parent, capture_output=True, text=True)
    assert done.stdout.endswith("0 of 4 failed\n"), done.stderr
