from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from benchmarks.driving.driver import click, write
from core.settings import THRESHOLDS, Settings
from gui.widgets import choosers


def in_settings(user, *handlers):
    for handler in handlers:
        user.expect(handler)
    user.press("Ctrl+,")


def enter(dialog, key, text):
    write(dialog.search, key)
    QTest.keyClick(dialog.search, Qt.Key.Key_Return)
    assert dialog.rows[key].isVisible()
    write(dialog.rows[key].field, text)


def test_changes_are_marked_and_applied_as_one_undo_step(at_work):
    def fill(dialog):
        assert len(dialog.rows) == sum(
            not x.is_retired for own in THRESHOLDS.values() for x in own.values()
        )
        enter(dialog, "counts.active_g", "0,1")
        enter(dialog, "sync.near_s", "60")
        enter(dialog, "sleep.nap_min", "5")
        click(dialog.rows["sleep.nap_min"].reset)
        write(dialog.search, "")
        click(dialog.only_changed)
        shown = [key for key, line in dialog.rows.items() if line.isVisible()]
        assert shown == ["counts.active_g", "sync.near_s"]
        assert all(dialog.rows[key].title.text().startswith("●") for key in shown)
        click(dialog.ok)

    in_settings(at_work, fill)
    wanted = {"counts": {"active_g": 0.1}, "sync": {"near_s": 60}}
    assert at_work.contents.settings == Settings().changed(wanted)
    assert not at_work.messages
    at_work.press("Ctrl+Z")
    assert at_work.contents.settings == Settings()


def test_stale_proposals_can_be_detected_again(at_work):
    def fill(dialog):
        enter(dialog, "p2p.distance_m", "0.9")  # the movements are of 0.3 m
        click(dialog.ok)

    def agree(message):
        assert "for P2P movements were made with other settings" in message.text.text()
        click(message.ok)

    agree.on_message = True
    assert at_work.labels("p2p_left")
    in_settings(at_work, fill, agree)
    assert not at_work.labels("p2p_left")


def test_a_wrong_value_is_brought_back_into_view_and_not_applied(at_work):
    def fill(dialog):
        enter(dialog, "counts.active_g", "3")
        write(dialog.search, "no such thing")
        assert dialog.nothing.isVisible()
        click(dialog.ok)
        assert "from 0 to 2 g" in dialog.problem.text()
        assert dialog.rows["counts.active_g"].isVisible()
        dialog.reject()

    in_settings(at_work, fill)
    assert at_work.contents.settings == Settings()


def test_settings_are_saved_reset_and_loaded_again(at_work, tmp_path, monkeypatch):
    file = tmp_path / "study.json"
    monkeypatch.setattr(choosers, "save_as", lambda *_: file)
    monkeypatch.setattr(choosers, "any_file", lambda *_: file)

    def fill(dialog):
        enter(dialog, "grid.rate_hz", "100")
        click(dialog.save)
        click(dialog.reset_all)
        assert dialog.answer() == Settings()
        click(dialog.load)
        write(dialog.search, "model")
        QApplication.processEvents()
        click(dialog.choose_model)
        assert "is a settings file" in dialog.problem.text()
        click(dialog.ok)

    in_settings(at_work, fill)
    assert at_work.contents.settings.grid.rate_hz == 100
    assert len(at_work.messages) == 1  # that the proposals are out of date
