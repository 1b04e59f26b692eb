"""Copies of a Review: one that takes the file's place, and two that are merged."""

import os
import shutil
import sqlite3
import warnings
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import reachmark
from annotation.storage import backups, lock
from annotation.storage.database import backup_folder
from benchmarks.support.reviews import command, label_at, quietly, spans
from core.base import scratch
from reachmark import ReachmarkError, ReachmarkWarning

IN_PLACE, BY_RENAMING = "in place", "by renaming"


def put(copy, path, how=IN_PLACE):
    """As programs that sync folders do: over the file's bytes, or under its name."""
    if how == IN_PLACE:
        shutil.copy2(copy, path)
    else:
        shutil.copy2(copy, path.with_suffix(".tmp")).replace(path)


def copy_of(path, name="copy.reachmark"):
    return shutil.copy2(path, path.with_name(name))


def draw(path, *starts_s):
    with quietly(reachmark.open, path) as review:
        for start_s in starts_s:
            review.add_label("task", start_s, start_s + 1)


def starts(path):
    with quietly(reachmark.open, path, read_only=True) as review:
        return [start for start, _ in spans(review, "task")]


def rescued(path):
    return sorted(backup_folder(path).glob("*.reachmark"))


@pytest.fixture
def path(review):
    review.add_label("task", 1, 2)
    review.close()
    return review.path


@pytest.mark.parametrize("how", [IN_PLACE, BY_RENAMING])
def test_an_older_copy_in_the_file_s_place_costs_no_label(path, how):
    older = copy_of(path)
    draw(path, *range(10, 50, 2))
    put(older, path, how)
    for read_only in (True, False):
        with pytest.warns(ReachmarkWarning, match="lacks 20 steps"):
            reachmark.open(path, read_only=read_only).close()
    for start_s in range(60, 72, 2):  # more backups than are kept
        draw(path, start_s)
    (kept,) = rescued(path)
    assert len(starts(kept)) == 21
    assert command("merge", path, kept).code == 0
    assert starts(path) == [1, *range(10, 50, 2), *range(60, 72, 2)]
    with warnings.catch_warnings(action="error"):
        reachmark.open(path).close()


def test_restore_puts_work_that_a_sound_file_lacks_beside_it(path):
    older = copy_of(path)
    draw(path, 10, 20)
    put(older, path)
    assert "lacks 2 steps" in command("restore", path).out
    assert starts(path.with_name("visit (rescued).reachmark")) == [1, 10, 20]
    assert "is sound" in command("restore", path).out


def test_a_new_review_under_a_deleted_one_s_name_keeps_its_work(path):
    draw(path, 10)
    path.unlink()
    assert "belonged to another Review" in command("new", path, *path.parent.glob("*.parquet")).err
    for start_s in range(60, 72, 2):
        draw(path, start_s)
    assert "visit (rescued).reachmark" in command("restore", path).out
    assert starts(path.with_name("visit (rescued).reachmark")) == [1, 10]


@pytest.mark.skipif(os.name == "nt", reason="Windows lets no open file be replaced")
@pytest.mark.parametrize("how", [IN_PLACE, BY_RENAMING])
def test_a_copy_over_an_open_review_is_noticed_and_both_are_kept(path, how):
    other = copy_of(path)
    draw(other, 30, 40)  # as many writes, so SQLite's own counter is the same in both
    with reachmark.open(path) as review:
        review.add_label("task", 10, 11)
        review.add_label("task", 20, 21)
        put(other, path, how)
        with pytest.raises(ReachmarkError, match=r"replaced while open.*lacks 2 steps"):
            review.add_label("task", 50, 51)
        assert starts(rescued(path)[0]) == [1, 10, 20]
        review.add_label("task", 50, 51)
        review.merge_copy(rescued(path)[0])
    assert starts(path) == [1, 10, 20, 30, 40, 50]


@pytest.mark.skipif(os.name == "nt", reason="Windows lets no open file be deleted")
def test_a_review_that_is_deleted_while_open_comes_back_with_its_last_edit(path):
    with reachmark.open(path) as review:
        review.add_label("task", 10, 11)
        path.unlink()
    assert command("restore", path).code == 0
    assert starts(path) == [1, 10]


def test_copies_are_merged_with_each_conflict_settled_by_a_person(detected):
    detected.close()
    path, other = detected.path, copy_of(detected.path)
    with reachmark.open(path) as here, reachmark.open(other) as there:
        ids = here.labels("p2p_left").index
        here.accept(ids[:4])
        here.set_settings({"counts": {"active_g": 0.2}})
        there.set_details(rater="Ben")
        there.accept(ids[3:6])  # the fourth alike
        there.reject(ids[:2])
        there.set_settings({"counts": {"active_g": 0.3}})
        conflicts = here.conflicts_with(other)
        assert conflicts.here.str[:8].tolist() == ["accepted", "accepted", "0.2"]
        assert conflicts.there.str[:8].tolist() == ["rejected", "rejected", "0.3"]
        with pytest.raises(ReachmarkError, match="3 places"):
            here.merge_copy(other)
        assert here.merge_copy(other, take=[2]) == "Merged 4 steps of another copy"
        states = here.labels("p2p_left", rejected=True).state.tolist()
        assert states[:7] == ["accepted", "rejected", *["accepted"] * 4, "proposed"]
        assert (here.settings()["counts"]["active_g"], here.details()["rater"]) == (0.2, "Ben")
        assert here.merge_copy(other) is None
        there.add_label("task", 1, 2)
        assert here.merge_copy(other) == "Merged 1 step of another copy"
        there.merge_copy(path, take=there.conflicts_with(path).index)
        columns = ["track", "start_s", "end_s", "state"]
        ours, theirs = (each.labels(rejected=True)[columns] for each in (here, there))
        assert ours.to_numpy().tolist() == theirs.to_numpy().tolist()


def test_the_command_lists_conflicts_and_merges_once_they_are_settled(path):
    other = copy_of(path)
    for each, end_s in ((path, 3), (other, 4)):
        with reachmark.open(each) as review:
            review.resize(label_at(review, "task", 1.5), 1, end_s)
    outcome = command("merge", path, other)
    assert (outcome.code, "1.000 to 4.000 s" in outcome.out) == (2, True)
    assert command("merge", path, other, "--take", "2").code == 2
    assert command("merge", path, other, "--take", "all").code == 0
    with reachmark.open(path) as review:
        assert spans(review, "task") == [(1, 4)]


def test_a_second_rater_s_review_is_no_copy_to_merge(path):
    reachmark.copy(path, path.with_name("Ben.reachmark"), rater="Ben").close()
    with reachmark.open(path) as review, pytest.raises(ReachmarkError, match="is not a copy"):
        review.merge_copy(path.with_name("Ben.reachmark"))


def test_a_study_counts_a_conflicted_copy_as_the_same_participant(path):
    copy_of(path, "visit (conflicted copy).reachmark")
    with pytest.warns(ReachmarkWarning, match="same participant"):
        table = reachmark.Study(path.parent).metrics()
    assert table.participant.tolist() == ["visit", "visit"]


def test_a_late_time_of_change_alone_does_not_load_the_review_again(path):
    with reachmark.open(path) as review:
        contents = review._live.contents
        os.utime(path, (1e9, 1e9))
        assert review._live.refresh() is contents
        review.add_label("task", 10, 11)
    assert starts(backups.backups_of(path)[0]) == [1, 10]


def test_no_second_connection_reads_the_file_for_a_backup(path, monkeypatch):
    opened, connect = [], sqlite3.connect
    monkeypatch.setattr(backups, "EVERY_S", 0)
    monkeypatch.setattr(sqlite3, "connect", lambda at, **k: opened.append(at) or connect(at, **k))
    draw(path, 10, 20, 30)
    assert opened.count(path) == 1
    assert starts(backups.backups_of(path)[0]) == [1, 10, 20, 30]


def test_a_rename_that_is_held_up_is_tried_again(tmp_path, monkeypatch):
    refusals, replace = [PermissionError()] * 2, Path.replace

    def held_up(path, target):
        if refusals:
            raise refusals.pop()
        return replace(path, target)

    (tmp_path / "a").touch()
    monkeypatch.setattr(Path, "replace", held_up)
    assert scratch.rename_patiently(tmp_path / "a", tmp_path / "b").exists()


def test_a_share_that_tells_no_file_from_another_is_locked_all_the_same(path, monkeypatch):
    monkeypatch.setattr(os.path, "samestat", lambda *_: False)
    assert lock.lock_for(path) is not None


MOVES = ["draw"] * 3 + ["undo", "redo", "revert", "reopen", "save a copy", IN_PLACE, BY_RENAMING]


@pytest.mark.skipif(os.name == "nt", reason="Windows lets no open file be replaced")
@settings(max_examples=15)
@given(st.lists(st.tuples(st.sampled_from(MOVES), st.integers(0, 9)), min_size=6, max_size=18))
@example([(move, 1) for move in ("draw", "undo", IN_PLACE, "draw", "draw", BY_RENAMING, "draw")])
def test_every_edit_that_was_shown_as_saved_can_be_had_back(path, tmp_path_factory, moves):
    folder = tmp_path_factory.mktemp("copies")
    copies = [shutil.copy2(path, folder / "0.copy")]
    path, saved = shutil.copy2(path, folder / path.name), {1}
    review = reachmark.open(path)
    with warnings.catch_warnings(action="ignore"):
        for number, (move, choice) in enumerate(moves):
            try:
                if move == "draw":
                    review.add_label("task", 10 + 2 * number, 11 + 2 * number)
                    saved.add(10 + 2 * number)
                elif move in ("undo", "redo"):
                    getattr(review, move)()
                elif move == "revert":
                    before = set(spans(review, "task"))
                    review.revert(1 + choice % max(len(review.history()), 1))
                    saved -= {start for start, _ in before - set(spans(review, "task"))}
                elif move == "save a copy":
                    copies.append(shutil.copy2(path, folder / f"{len(copies)}.copy"))
                else:
                    is_closed = move == "reopen" or choice % 2 == 0
                    if is_closed:
                        review.close()
                    if move != "reopen":
                        put(copies[choice % len(copies)], path, move)
                    review = reachmark.open(path) if is_closed else review
            except ReachmarkError:
                continue
        review.close()
        assert saved <= every_label_to_be_had(path)


def every_label_to_be_had(path):
    """By merging what was rescued, bringing back each run, and walking the whole history."""
    seen = set()

    def walk(review):
        for step in (review.undo, review.redo):
            while step():
                seen.update(start for start, _ in spans(review, "task"))
        seen.update(start for start, _ in spans(review, "task"))

    with reachmark.open(path) as review:
        for each in rescued(path):
            review.merge_copy(each, take=review.conflicts_with(each).index)
        for number in review.set_aside().index:
            walk(review)
            with suppress(ReachmarkError):  # a merge has brought it already
                review.bring_back(number)
        walk(review)
    return seen
