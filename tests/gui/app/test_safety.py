import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QTextDocument
from PySide6.QtWidgets import QApplication, QLabel

import reachmark
from annotation.edits import editing
from benchmarks.driving.driver import click, wait_for, write
from benchmarks.support.damaging import run_sql, zero_page_of
from core.cache import limit
from gui.widgets import messages


@pytest.fixture
def offers(monkeypatch):
    """The text of each question, all of which are answered with yes."""
    asked = []
    monkeypatch.setattr(messages, "confirm", lambda _, __, text, ___: asked.append(text) or True)
    return asked


def test_the_cache_is_cleared_and_limited_from_the_window(user, minute, tmp_path, monkeypatch):
    def clear(dialog):
        wait_for(lambda: "of which" in dialog.used.text())
        assert dialog.used.text().startswith("5.")
        click(dialog.clear_button)
        wait_for(lambda: dialog.used.text().startswith("0."))
        write(dialog.limit, "3,5")
        click(dialog.ok)

    monkeypatch.setenv("REACHMARK_CACHE", str(tmp_path / "cache"))
    before = user.open(minute).metrics()
    (old := tmp_path / "cache" / "blocks" / f"{'0' * 32}.npy").write_bytes(bytes(5 * 10**6))
    user.expect(clear)
    user.menu("cache")
    assert (old.exists(), limit.limit_gb(), user.metrics()) == (False, 3.5, before)
    assert len(list((tmp_path / "cache" / "grids").iterdir())) == 2


def test_a_damaged_review_is_offered_its_newest_backup(user, minute, offers):
    zero_page_of(minute, "labels")
    user.open(minute)
    (offer,) = offers
    assert all(words in offer for words in ("is damaged", "backup is", "old", "26 labels"))
    assert len(user.contents.labels) == 26
    assert minute.with_name("visit.reachmark.damaged-1").exists()


def test_damage_in_the_history_is_offered_a_remedy_before_any_undo(user, minute, offers):
    run_sql(minute, "UPDATE history SET edit = substr(edit, 1, 30)")
    user.open(minute)
    wait_for(lambda: offers)
    user.settle()
    assert "No label is missing" in offers[0]
    user.press("Ctrl+Z")
    assert (len(user.contents.labels), len(offers)) == (0, 1)


def test_a_newer_review_and_a_full_disk_are_explained(at_work, minute):
    at_work.work.document.review._store._db.execute("PRAGMA max_page_count = 1")
    at_work.work.document.perform(editing.draw, "task", 0, 10**6, note="long " * 10_000)
    wait_for(lambda: at_work.messages)
    assert "the disk is full. All earlier changes are safe" in at_work.messages[0]
    assert not at_work.spans("task")
    at_work.menu("close")
    run_sql(minute, "PRAGMA user_version = 99")
    at_work.open(minute)
    assert "made by a newer Reachmark" in at_work.messages[1]


def test_two_windows_of_one_process_lose_neither_edit(open_window, minute):
    windows = [open_window().open(minute) for _ in range(2)]
    for number, user in enumerate(windows):
        user.look_at(0, 20)
        user.drag("walking", 2 + 8 * number, 6 + 8 * number)
    assert len(windows[1].spans("walking")) == 2


def test_markup_in_names_is_shown_as_it_is(user, minute):
    markup = "<a href='x'><img src='x'>marked</a>"
    with reachmark.open(minute) as review:
        review.set_details(participant=markup, visit=markup, rater=markup)
        review.add_label(markup, 1, 2, markup, markup)
    user.open(minute)
    user.click(markup, 1.5)
    texts = [widget.toolTip() for widget in QApplication.allWidgets()]
    labels = user.window.findChildren(QLabel)
    texts += [x.text() for x in labels if x.textFormat() != Qt.TextFormat.PlainText]
    marked = [text for text in texts if "marked" in text]
    assert marked
    for text in marked:
        (page := QTextDocument()).setHtml(text)
        assert markup in page.toPlainText()
    assert not any(label.openExternalLinks() for label in labels)
