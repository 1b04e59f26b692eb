import shutil
import threading
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QPushButton
from scipy import stats

import reachmark
from annotation.study import gathering, running
from annotation.study.analyses.catalogue import ANALYSES
from annotation.study.kept import read_kept
from benchmarks.driving.driver import LEFT, choose, click, pixels, wait_for, write
from benchmarks.driving.study_driver import StudyDriver
from benchmarks.support.reviews import quietly, reaching, review_of, times
from gui.study import document as document
from gui.study.folders import is_study
from gui.widgets import choosers
from tests.cohorts import made_up_cohort, made_up_trial
from tests.gui.pointing import click_at, hover, shown

NAMES = ["P1", "P2", "P10", "P11", "<b>$x$ & =1"]
DISTANCES_M, FMA = [0.20, 0.35, 0.25, 0.40, 0.30], [22, 50, 41, 60, 35]
P90, TIP = "P90 of distance, m", Qt.ItemDataRole.ToolTipRole


@pytest.fixture(scope="session")
def _five(tmp_path_factory):
    folder, time_s = tmp_path_factory.mktemp("five"), times(60)
    for number, (name, distance_m) in enumerate(zip(NAMES, DISTANCES_M, strict=True)):
        signals = {"left_wrist": reaching(time_s, range(3, 58, 2), distance_m)}
        with review_of(folder / str(number), signals, affected="left", participant=name) as review:
            quietly(review.detect, ["p2p"])
    rows = [*zip(["p01", "p02", "p10", "p11", NAMES[4]], FMA, strict=True), ("P77", 12)]
    pd.DataFrame(rows, columns=["participant", "FMA"]).to_csv(folder / "scores.csv", index=False)
    return folder


@pytest.fixture
def folder(_five, tmp_path, monkeypatch):
    def one_by_one(function, tasks, where, progress):
        """A single task starts no process, which would take longer than these Reviews do."""
        for number, each in enumerate(tasks):
            yield number, next(running.run_tasks(function, [each], where, progress))[1]

    monkeypatch.setattr(gathering, "run_tasks", one_by_one)
    monkeypatch.setattr(document, "POLL_MS", 30)
    return shutil.copytree(_five, tmp_path / "trial")


@pytest.fixture
def enter(user):
    def entered(folder):
        user.drop(folder)
        return StudyDriver(user)

    return entered


def by_name(study, title):
    return dict(zip(study.column("Participant"), study.column(title), strict=True))


def agreeing(dialog):
    click(dialog.ok)


agreeing.on_message = True


def test_a_dropped_folder_shows_its_reviews_its_scores_and_all_that_is_wrong(enter, folder):
    (folder / "broken.reachmark").write_bytes(b"not a database")
    study = enter(folder)
    assert not study.main.window.isVisible()
    distances, scores = by_name(study, P90), by_name(study, "FMA")
    assert [float(distances[name]) for name in NAMES] == pytest.approx(DISTANCES_M, abs=0.02)
    assert [int(scores[name]) for name in NAMES] == FMA
    assert by_name(study, "Valid, h")["P1"] == "0.02"
    assert by_name(study, "Status")["broken"] == "No result"
    assert "broken.reachmark" in study.window.reviews.review_notes.toPlainText()
    assert "P77" in study.window.reviews.score_notes.toPlainText()
    cells = study.table.cells
    for at, head in enumerate(cells.heads):
        assert {row[at].text for row in cells.rows.values()} != {"–"}, head.title
    assert "broken.reachmark" in study.column(P90, TIP)[-1]

    study.click_title("FMA")
    assert study.column("FMA") == ["22", "35", "41", "50", "60", "–"]
    study.click_title("FMA")
    assert study.column("FMA") == ["60", "50", "41", "35", "22", "–"]
    study.click_title("Participant")
    study.press("Ctrl+F")
    QTest.keyClicks(QApplication.focusWidget(), "p1")
    assert study.column("Participant") == ["P1", "P10", "P11"]
    study.press("Down", "Shift+Down", "Ctrl+C")
    copied = [line.split("\t") for line in QApplication.clipboard().text().splitlines()]
    assert [(row[0], row[-1]) for row in copied] == [
        ("Participant", "FMA"),
        ("P1", "22"),
        ("P10", "41"),
    ]
    study.press("Esc")
    assert len(study.table.keys) == 6


def test_an_edit_in_the_review_window_reaches_its_row_and_the_correlation(enter, folder):
    study = enter(folder)
    study.click_title("FMA")
    write(study.window.reviews.filter, "p1")
    study.click_row(1, twice=True)
    user = study.main
    user.settle()
    assert user.contents.recording.participant == "P10"
    before = by_name(study, "Movements")
    study.press("Ctrl+2")
    assert study.column("n") == ["5"]
    r = study.analyses.answer.result.table.r[0]
    assert r == pytest.approx(stats.pearsonr(DISTANCES_M, FMA)[0], abs=0.01)

    user.focus.select(user.labels("p2p_left"), "p2p_left")
    user.press("X")
    wait_for(lambda: study.column("n") == ["4"])
    r = study.analyses.answer.result.table.r[0]
    assert r == pytest.approx(
        stats.pearsonr(np.delete(DISTANCES_M, 2), np.delete(FMA, 2))[0], abs=0.01
    )
    user.press("Ctrl+W")
    study.press("Ctrl+1")
    assert by_name(study, "Movements") == before | {"P10": "0"}
    assert by_name(study, "Reviewed, %") == {"P1": "0", "P10": "100", "P11": "0"}
    assert study.table.selected == ["2/visit.reachmark"]
    study.press("Up", "Return")
    user.settle()
    assert user.contents.recording.participant == "P1"


def test_other_settings_are_flagged_and_one_file_is_applied_to_all(enter, folder, monkeypatch):
    study = enter(folder)
    assert not study.window.reviews.apply.isVisible()
    with reachmark.open(folder / "1" / "visit.reachmark") as review:
        quietly(review.set_settings, {"gross_movement": {"min_range_deg": 41}})
        review.save_settings(folder / "lab.json")
    wait_for(study.window.reviews.apply.isVisible)
    assert [name for name, flag in by_name(study, "Status").items() if flag] == ["P2"]
    assert "is 41, not 30" in study.window.reviews.review_notes.toPlainText()
    monkeypatch.setattr(choosers, "any_file", lambda *_: folder / "lab.json")
    click(study.window.reviews.apply)  # and the question is dismissed
    study.settle()
    assert study.window.reviews.apply.isVisible()
    study.click_row(1, twice=True)  # an open Review holds a lock
    study.main.settle()
    study.main.expect(agreeing)
    click(study.window.reviews.apply)
    study.settle()
    assert "applied to 4 of 5" in study.messages[-1]
    assert set(study.column("Status")) == {""}


def test_scores_are_dropped_mended_and_remembered(enter, folder, tmp_path):
    study, table = enter(folder), tmp_path / "clinic.csv"
    table.write_bytes(b"")
    study.drop(table)
    assert len(study.table.keys) == 5
    assert "clinic.csv" in study.window.reviews.score_notes.toPlainText()
    table.write_text("participant;ARAT\nP1;12,5\n")
    wait_for(lambda: study.table.cells.heads[-1].title == "ARAT")
    study.press("Ctrl+W", settle=False)
    user = study.main
    assert user.window.isVisible()
    click(next(b for b in user.window.findChildren(QPushButton) if "trial (Study)" in b.text()))
    user.settle()
    study = StudyDriver(user)
    assert by_name(study, "ARAT")["P1"] == "12.5"
    study.menu("no_scores")
    study.press("Ctrl+2")
    assert study.analyses.headline.text() == "5 participants."
    assert "Choose scores" in study.analyses.notes.toPlainText()


def test_scores_that_are_put_into_the_folder_later_are_taken_up(enter, folder):
    aside = (folder / "scores.csv").rename(folder.with_name("aside.csv"))
    study = enter(folder)
    assert study.window.document.scores is None
    aside.rename(folder / "scores.csv")
    wait_for(lambda: study.window.document.roster.cohort.score_names)


def test_a_metric_is_searched_drawn_in_the_theme_and_saved(enter, folder, tmp_path, monkeypatch):
    study = enter(folder)
    study.press("Ctrl+2", "Tab")
    picker = study.analyses.pickers["metric"]
    QTest.keyClick(QApplication.focusWidget(), "p")
    QTest.keyClicks(picker.search.words, "2p_speed_peak_median affected")
    QTest.keyClick(picker.search.words, Qt.Key.Key_Return)
    study.settle()
    assert study.column("Metric") == ["P2P: Peak speed, median, affected (m/s)"]
    dark = pixels(shown(study.analyses.figure).grab().toImage())
    study.press("Ctrl+T")
    light = pixels(shown(study.analyses.figure).grab().toImage())
    assert np.median(dark) < 50 < 200 < np.median(light)

    def save(widget, path):
        monkeypatch.setattr(choosers, "save_as", lambda *_: path)
        click(widget)
        study.settle()
        return path

    assert np.median(pixels(QImage(save(study.analyses.save_figure, tmp_path / "f.png")))) == 255
    assert len(pd.read_csv(tmp_path / "f-numbers.csv")) == 5
    assert pd.read_csv(save(study.analyses.save_table, tmp_path / "t.csv")).n.tolist() == [5]
    assert "P77" in save(study.analyses.save_table, folder / "scores.csv").read_text()
    assert not save(study.analyses.save_figure, tmp_path / "f.doc").exists()
    assert len(study.messages) == 2


def test_a_point_names_its_participant_and_leads_to_their_row(enter, folder, monkeypatch):
    cohort = made_up_cohort(60)
    monkeypatch.setattr(gathering.Gatherer, "gather", lambda *_, **__: cohort)
    monkeypatch.setattr(gathering.Gatherer, "has_changed", lambda *_: False)
    study, member = enter(folder), cohort.members[-1]
    study.window.reviews.filter.setText("P01")
    study.press("Ctrl+2")
    point = member.scores["FMA-UE"], member.summary.metrics["affected.p2p_distance_p90_m"]
    assert f"Participant: {member.participant}" in hover(study.analyses.figure, *point)
    click_at(study.analyses.figure, *point)
    assert study.window.page is study.window.reviews
    assert study.table.selected == [member.file]
    assert study.table.rowAt(0) > 0  # scrolled down to it


def test_every_analysis_is_shown_and_rows_keep_their_place(enter, folder, monkeypatch):
    cohorts = [made_up_cohort(30, ("clinic", "home"), simulated=True)]
    monkeypatch.setattr(gathering.Gatherer, "gather", lambda *_, **__: cohorts[-1])
    monkeypatch.setattr(gathering.Gatherer, "has_changed", lambda *_: False)
    study = enter(folder)
    assert "Simulated" in study.window.caption.text()
    study.table.verticalScrollBar().setValue(30)
    study.click_row(35)
    chosen = study.table.selected
    cohorts.append(made_up_cohort(33, ("clinic", "home")))
    study.press("F5")
    assert (len(study.table.keys), study.table.selected, study.table.rowAt(0)) == (66, chosen, 30)
    study.press("Ctrl+2")
    listing, headlines = study.analyses.list, set()
    for row in range(len(ANALYSES)):
        listing.scrollToItem(listing.item(row))
        spot = listing.visualItemRect(listing.item(row)).center()
        QTest.mouseClick(listing.viewport(), LEFT, pos=spot)
        study.settle()
        assert study.table.keys
        headlines.add(study.analyses.headline.text())
    assert len(headlines) == len(ANALYSES)


def test_a_trials_analyses_are_kept_ordered_captioned_and_reported(enter, folder, monkeypatch):
    trial = made_up_trial()

    def gather(*_, **__):
        return replace(trial, kept=read_kept(folder))

    monkeypatch.setattr(gathering.Gatherer, "gather", gather)
    monkeypatch.setattr(gathering.Gatherer, "has_changed", lambda *_: False)
    monkeypatch.setattr(choosers, "save_as", lambda *_: folder / "paper.html")
    study = enter(folder)
    assert study.column("Visit")[:3] == ["before", "after", "6 months"]
    assert study.column("group")[0] == "therapy"
    assert "–" not in study.column("ActiGraph use ratio")
    study.press("Ctrl+2", "Ctrl+K", "Down", "Down", "Ctrl+K", "Down", "Ctrl+K")
    hidden = {x.name for at, x in enumerate(ANALYSES) if study.analyses.list.isRowHidden(at)}
    assert {"percentile", "reliability", "effort"} <= hidden
    study.press("Ctrl+3")
    study.menu("discard")
    study.press("Ctrl+Up")
    write(study.window.report.caption, "Who took part")
    study.press("Ctrl+Shift+R")
    kept = [(each.analysis, each.caption) for each in read_kept(folder)]
    assert kept == [("participants", "Who took part"), ("correlation", "")]
    assert "<b>Table 1.</b> Who took part." in (folder / "paper.html").read_text("utf-8")


def test_accepted_labels_alone_are_counted_and_exported(enter, folder):
    with reachmark.open(folder / "0" / "visit.reachmark") as review:
        review.accept(review.labels("p2p_left").index[:3])
    for number in "234":
        shutil.rmtree(folder / number)
    study = enter(folder)
    click(study.window.accepted)
    study.settle()
    assert study.column("Movements") == ["3", "0"]

    def answer(dialog):
        choose(dialog.dataset, "none")
        click(dialog.ok)

    study.expect(answer)
    study.press("Ctrl+E")
    assert "results" in study.status
    metrics = pd.read_csv(folder / "results" / "metrics.csv")
    assert metrics["affected.p2p_count"].tolist() == [3, 0]


def test_computing_is_cancelled_resumed_and_closed_on(user, folder, monkeypatch):
    begun = threading.Semaphore(0)

    def endless(*_, progress):
        begun.release()
        progress.cancelled.wait(20)
        progress.check()

    gathering.Gatherer(folder).gather()
    with reachmark.open(folder / "3" / "visit.reachmark") as review:
        review.reject(review.labels("p2p_left").index[:7])
    monkeypatch.setattr(gathering, "summarise_file", endless)
    user.drop(folder)
    window = user.window.studies.window
    wait_for(lambda: len(window.reviews.table.keys) == 4 and begun.acquire(blocking=False))
    assert window.document.scores == folder / "scores.csv"
    click(window.job.cancel_button)
    wait_for(lambda: "F5" in window.reviews.halted.text())
    window.menus.actions["refresh"].trigger()
    wait_for(lambda: begun.acquire(blocking=False))
    window.close()
    assert not [thread for thread in threading.enumerate() if "reachmark" in thread.name]


def test_an_empty_study_says_what_to_do_and_fills_by_itself(user, folder, tmp_path, monkeypatch):
    (empty := tmp_path / "empty").mkdir()
    monkeypatch.setattr(choosers, "directory", lambda *_: empty)
    user.press("Ctrl+Shift+O")
    study = StudyDriver(user)
    assert "Set up a Study" in study.table.empty_text
    assert not study.window.export.isEnabled()
    study.press("Ctrl+2")
    assert not study.analyses.save_figure.isVisible()
    study.press("Ctrl+1")
    (folder / "0").rename(empty / "0")
    wait_for(lambda: study.table.keys == ["0/visit.reachmark"])
    empty.rename(tmp_path / "moved")
    wait_for(study.window.reviews.halted.isVisible)
    study.expect(lambda sheet: click(sheet.ok))
    study.press("?")


def test_a_folder_with_sensor_files_is_no_study_however_many_reviews_it_has(folder):
    assert is_study(folder)
    shutil.copy(folder / "1" / "visit.reachmark", folder / "0" / "second rater.reachmark")
    assert not is_study(folder / "0")
    (folder / "0" / "left_wrist.parquet").rename(folder / "0" / "unit 7.parquet")
    assert not is_study(folder / "0")
    (folder / "0" / "unit 7.parquet").unlink()
    assert is_study(folder / "0")
    (folder / "0" / "second rater.reachmark").unlink()
    assert not is_study(folder / "0")
