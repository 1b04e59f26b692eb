import os
import sqlite3
import threading
import time
import zlib
from contextlib import closing

import pytest

import reachmark
from annotation.storage import backups
from annotation.storage.backups import backups_of
from annotation.storage.database import DamagedReview, backup_folder
from annotation.storage.snapshot import Snapshot
from annotation.storage.store import Store
from annotation.study.files import review_files
from benchmarks.support.damaging import back_up, run_sql, zero_page_of
from benchmarks.support.reviews import command, spans
from reachmark import ReachmarkError, ReachmarkWarning


@pytest.fixture
def path(review):
    """Closed, with two labels, which its newest backup has too."""
    review.add_label("task", 1, 2)
    review.add_label("task", 3, 4)
    review.close()
    return review.path


def labels_in(path):
    with closing(Store(path)) as store:
        return len(store.load().labels)


def test_a_few_are_kept_an_hour_apart_beside_the_newest(path):
    start_s = time.time() + 10**5
    for minute in range(0, 400, 25):
        os.utime(path, (start_s + 60 * minute,) * 2)
        back_up(path)
    minutes = [round((each.stat().st_mtime - start_s) / 60) for each in backups_of(path)]
    assert minutes == [375, 300, 225, 150]
    assert review_files(path.parent) == [path]


def test_they_are_taken_on_another_thread_and_only_of_what_is_new(path, monkeypatch):
    before, threads, write_to = backups_of(path), [], Snapshot.write_to
    monkeypatch.setattr(backups, "EVERY_S", 0)
    monkeypatch.setattr(
        Snapshot, "write_to", lambda *a: (threads.append(threading.current_thread()), write_to(*a))
    )
    with reachmark.open(path) as review:
        review._live._file.backups.wait()
        assert backups_of(path) == before
        review.add_label("task", 5, 6)
        review._live._file.backups.wait()
        assert labels_in(backups_of(path)[0]) == 3
    assert len(threads) == 2
    assert threading.current_thread() not in threads


DAMAGE = {
    "emptied": lambda path: path.write_bytes(b""),
    "cut short": lambda path: os.truncate(path, 9000),
    "overwritten": lambda path: path.write_bytes(b"x" * 50_000),
    "a page of labels": lambda path: zero_page_of(path, "labels"),
    "a page of history": lambda path: zero_page_of(path, "history"),
    "a page that nothing reads": lambda path: zero_page_of(path, "bookmarks"),
}


@pytest.mark.parametrize("damage", DAMAGE.values(), ids=DAMAGE)
def test_a_damaged_review_is_restored_and_kept_and_spoils_no_backup(path, damage):
    damage(path)
    damaged, before = path.read_bytes(), {p: p.read_bytes() for p in backups_of(path)}
    with pytest.raises(DamagedReview):
        back_up(path)
    assert {p: p.read_bytes() for p in backup_folder(path).iterdir()} == before
    outcome = command("labels", path)
    assert outcome.code == 2
    assert all(words in outcome.err for words in ("is damaged", "reachmark restore"))
    assert "less than a minute old" in command("restore", path).out
    assert path.with_name("visit.reachmark.damaged-1").read_bytes() == damaged
    with reachmark.open(path) as review:
        assert (spans(review, "task"), len(review.history())) == ([(1, 2), (3, 4)], 2)
    assert "is sound, so nothing was changed" in command("restore", path).out


def test_a_damaged_backup_is_passed_over_and_the_age_is_told(path):
    newest, older = backups_of(path)[:2]
    for each in (path, newest):
        zero_page_of(each, "labels")
    os.utime(older, (time.time() - 3.5 * 86400,) * 2)
    assert command("restore", path).code == 0
    assert labels_in(path) == 0
    zero_page_of(path, "labels")
    out = command("restore", path).out
    assert all(words in out for words in ("3 days old", "0 labels", "later edit", "damaged-2"))
    for each in (path, older):
        zero_page_of(each, "labels")
    outcome = command("restore", path)
    assert (outcome.code, path.exists()) == (2, True)
    assert "no sound backup" in outcome.err


def test_damage_that_only_an_undo_would_meet_is_found_at_once_and_costs_no_label(path):
    run_sql(path, "UPDATE labels SET note = 'newer than any backup'")
    run_sql(path, "UPDATE history SET edit = substr(edit, 1, 30) WHERE step = 1")
    with pytest.warns(ReachmarkWarning, match="is damaged"):
        reachmark.open(path).close()
    with reachmark.open(path) as review:
        review._live._file.backups.wait()
        with pytest.raises(DamagedReview):
            review.add_label("task", 5, 6)
    assert "only the undo history is lost" in command("restore", path).out
    with reachmark.open(path) as review:
        assert review.labels().note.tolist() == ["newer than any backup"] * 2
        assert review.metrics()["valid_s"] == 120


def test_a_history_that_does_not_fit_the_labels_changes_nothing(path):
    with closing(sqlite3.connect(path)) as db:
        (blob,) = db.execute("SELECT edit FROM history WHERE step = 1").fetchone()
    swapped = zlib.decompress(blob).replace(b"added", b"x").replace(b"removed", b"added")
    step = zlib.compress(swapped.replace(b'"x"', b'"removed"'))
    run_sql(path, "UPDATE history SET edit = ? WHERE step = 2", step)
    with reachmark.open(path) as review:
        with pytest.raises(DamagedReview, match="does not fit"):
            review.undo()
        assert len(spans(review, "task")) == 2
    assert "Its 2 labels" in command("restore", path).out


def test_a_deleted_review_comes_back_and_a_newer_one_is_left_alone(path):
    path.unlink()
    assert "reachmark restore" in command("labels", path).err
    assert command("restore", path).code == 0
    assert labels_in(path) == 2
    run_sql(path, "PRAGMA user_version = 99")
    newer = path.read_bytes()
    for name in ("restore", "detect"):
        outcome = command(name, path)
        assert (outcome.code, path.read_bytes()) == (2, newer)
        assert "Update Reachmark" in outcome.err


def test_one_that_is_being_edited_elsewhere_is_not_replaced(path, monkeypatch):
    zero_page_of(path, "labels")
    monkeypatch.setattr("annotation.storage.lock.take_lock", lambda _: False)
    assert "open in another window" in command("restore", path).err
    with pytest.raises(ReachmarkError, match="is damaged"):
        reachmark.open(path)
