import subprocess
import sys
import threading

import numpy as np
import pandas as pd
import pytest
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication

import reachmark
from annotation.edits import editing
from benchmarks.driving.driver import choose, click, pixels, wait_for, write
from benchmarks.support.reviews import quietly, review_of, shaking, times
from core.detectors import catalogue
from gui.app.actions import ACTIONS, GESTURES, MENUS
from gui.widgets import choosers
from gui.widgets.form import Dialog
from gui.widgets.jobs import JobBar
from gui.widgets.key_sheet import key_sections


def test_the_import_dialog_asks_what_a_file_does_not_say(user, tmp_path):
    _, acc, _ = shaking(times(20, 100))
    pd.DataFrame(acc / 9.80665, columns=["ax", "ay", "az"]).to_csv(
        tmp_path / "unit 7.csv", index=False
    )

    def answer(dialog):
        wait_for(lambda: dialog.is_settled)
        (card,) = dialog.cards
        assert card.units["acc_unit"].currentData() == "g"
        assert card.placement.property("unsure")
        assert card.asked["rate_hz"].property("unsure")
        click(dialog.ok)
        wait_for(dialog.problem.isVisible)
        assert "has no time column" in dialog.problem.text()
        assert "--" not in dialog.problem.text()
        write(card.asked["rate_hz"], "100")
        choose(card.placement, "right_wrist")
        write(dialog.start, "2026-03-29 14:25")
        wait_for(lambda: dialog.is_settled)
        assert not card.asked["rate_hz"].property("unsure")
        click(dialog.ok)

    user.expect(answer)
    user.drop(tmp_path / "unit 7.csv")
    assert user.metrics()["right.activity_counts_per_min"] == pytest.approx(19, abs=0.15)
    assert user.work.transport.clock.text() == "14:25:00.000"
    assert "walking" in user.contents.searched


@pytest.mark.parametrize("content", [b"", b"name,age\nA,3\n", bytes(range(256))])
def test_a_wrong_file_is_explained_and_leaves_nothing(user, tmp_path, content):
    folder = tmp_path / "files"
    folder.mkdir()
    (folder / "left_wrist.csv").write_bytes(content)

    def give_up(dialog):
        wait_for(lambda: dialog.is_settled)
        assert "left_wrist.csv" in dialog.cards[0].notes.text()
        click(dialog.ok)
        wait_for(dialog.problem.isVisible)
        dialog.reject()

    user.expect(give_up)
    user.drop(folder)
    assert [path.name for path in folder.iterdir()] == ["left_wrist.csv"]
    (folder / "left_wrist.csv").rename(folder / "x.reachmark")
    user.drop(folder / "x.reachmark")
    (message,) = user.messages
    assert "x.reachmark" in message
    assert user.window.workspace is None


def test_labels_can_be_edited_during_detection_and_cancel_changes_nothing(at_work, monkeypatch):
    begun = threading.Event()

    def endless(evidence, rule, progress):
        begun.set()
        while not progress.cancelled.wait(0.01):
            progress.report(0.5)
        progress.check()

    last = catalogue.DETECTORS[-1]
    slowed = (*catalogue.DETECTORS[:-1], type(last)(last.name, last.title, last.rule, endless))
    monkeypatch.setattr("annotation.live.detection.DETECTORS", slowed)
    at_work.press("Ctrl+D", settle=False)
    wait_for(begun.is_set)
    at_work.press("Alt+Right", "Return", settle=False)
    edited = at_work.contents
    assert len(edited.labels["p2p_left"].accepted) == 1
    click(at_work.window.status.findChild(JobBar).cancel_button)
    at_work.settle()
    assert at_work.contents is edited
    assert at_work.status.startswith("Cancelled")


def test_a_missing_source_is_asked_for_and_the_labels_are_still_there(user, tmp_path, monkeypatch):
    with review_of(tmp_path / "a", {"left_wrist": shaking(times(21))}) as review:
        review.add_label("walking", 1, 3)
    (tmp_path / "b").mkdir()
    moved = (tmp_path / "a" / "left_wrist.parquet").rename(tmp_path / "b" / "renamed.parquet")
    user.open(review.path)
    assert "is no longer at" in user.messages[0]
    assert user.spans("walking") == [(1, 3)]
    assert not user.window.grab().isNull()
    monkeypatch.setattr(choosers, "any_file", lambda *_: moved)
    user.menu("locate")
    assert user.metrics()["walking_s"] == 2


def test_labels_go_out_to_a_table_and_come_back(at_work, tmp_path, monkeypatch):
    monkeypatch.setattr(choosers, "save_as", lambda *_: tmp_path / "labels.tsv")
    monkeypatch.setattr(choosers, "label_file", lambda *_: tmp_path / "labels.tsv")
    at_work.drag("walking", 2, 9)
    drawn = at_work.spans("walking")
    at_work.expect(lambda dialog: click(dialog.ok))
    at_work.menu("export_labels")
    at_work.press("Ctrl+Z")
    at_work.expect(lambda dialog: click(dialog.ok))
    at_work.menu("import_labels")
    assert at_work.spans("walking") == drawn


def test_a_report_is_saved_from_the_window(at_work, tmp_path, monkeypatch):
    monkeypatch.setattr(choosers, "save_as", lambda *_: tmp_path / "report.html")
    at_work.press("Ctrl+P")
    assert "P90 of distance" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_changing_the_affected_side_swaps_the_columns(at_work):
    def swap(dialog):
        choose(dialog.affected, "right")
        click(dialog.ok)

    at_work.click("p2p_left", 4.3)
    at_work.press("X")
    at_work.expect(swap)
    at_work.press("Ctrl+I")
    assert at_work.shown("p2p_count").texts == ["13", "12", "1.08"]
    assert at_work.work.timeline.tracks[2] == "fault_right_wrist"


def test_a_review_that_another_process_edits_opens_read_only(user, minute):
    script = "import reachmark, sys; r = reachmark.open(sys.argv[1]); print(flush=True); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script, minute], **pipes) as other:
        other.stdout.readline()
        user.open(minute)
        other.communicate(b"\n")
    assert user.status.startswith("Read-only: another window or script")
    user.drag("walking", 2, 9)
    user.press("X")
    with quietly(reachmark.open, minute) as review:
        assert len(review.history()) == 1


def test_every_key_does_one_thing_and_is_on_the_sheet(user):
    keys = [key for action in ACTIONS for key in action.keys.split()]
    assert len(keys) == len(set(keys))
    listed = {title for lines in key_sections(MENUS, GESTURES).values() for _, title in lines}
    unlisted = {a.name for a in ACTIONS if a.keys and a.title.rstrip("…") not in listed}
    assert unlisted == {f"value_{n}" for n in range(1, 10)}
    user.expect(lambda sheet: click(sheet.ok))
    user.press("?")


def test_the_theme_is_switched_and_remembered(at_work, tmp_path):
    dark = pixels(at_work.window.grab().toImage())
    at_work.press("Ctrl+T")
    assert np.median(dark) < 50 < 200 < np.median(pixels(at_work.window.grab().toImage()))
    assert '"theme": "light"' in (tmp_path / "config" / "preferences.json").read_text()


def test_an_answer_is_void_once_its_review_has_gone(at_work):
    def answer_late(dialog):
        dialog.finish("an answer")
        at_work.window.close_review()

    at_work.expect(answer_late)
    dialog = Dialog(at_work.work, "A question", "OK")
    dialog.arrange()
    assert dialog.ask() is None


def test_no_job_starts_for_a_review_that_has_closed(at_work):
    runner = at_work.work.document.runner
    at_work.window.close_review()
    runner.start("Working", lambda _: None, lambda _: None)
    assert not runner.is_busy


def test_a_jobs_edit_that_lands_as_the_review_closes_is_kept_and_wakes_no_widget(at_work):
    document, heard = at_work.work.document, []
    document.changed.connect(heard.append)
    job = threading.Thread(target=document.review.change, args=(editing.draw, "walking", 0, 10**6))
    job.start()
    job.join()
    at_work.window.close_review()
    QApplication.sendPostedEvents(None, QEvent.Type.MetaCall)
    assert heard == []
    at_work.open(document.review.path)
    assert at_work.spans("walking") == [(0, 1)]
