import re
from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from benchmarks.driving.driver import wait_for
from core.detectors import catalogue
from gui.app.actions import ACTIONS, GESTURES, MENUS
from gui.study import window as study
from gui.widgets import keys
from gui.widgets.actions import Action
from gui.widgets.key_sheet import key_sections

STUDY_ACTIONS = [e for entries in study.MENUS.values() for e in entries if isinstance(e, Action)]
# Kept by macOS (Qt's Ctrl is Command there, and its Meta is Control), by Windows, or by GNOME.
OF_SYSTEMS = "Ctrl+H Ctrl+Alt+H Ctrl+M Ctrl+Space Ctrl+Tab Ctrl+` Ctrl+Alt+D Ctrl+Alt+Esc Ctrl+?"
OF_SYSTEMS += " Ctrl+Shift+Q Ctrl+Shift+3 Ctrl+Shift+4 Ctrl+Shift+5 Meta+Left Meta+Right Meta+Up"
OF_SYSTEMS += " F11 Alt+Tab Alt+Space Alt+F4 Alt+Esc Ctrl+Esc Ctrl+Alt+Left Ctrl+Alt+Right"


@pytest.mark.parametrize("actions", [ACTIONS, STUDY_ACTIONS])
def test_no_key_has_two_actions_or_is_the_system_s(qapp, actions):
    used = [QKeySequence(key).toString() for action in actions for key in action.keys.split()]
    assert all(used)
    assert len(used) == len(set(used))
    assert not set(used) & {QKeySequence(key).toString() for key in OF_SYSTEMS.split()}
    assert not [key for key in used if re.fullmatch(r"Alt\+\w", key)]  # those open the menus


def test_a_mac_is_shown_its_own_keys(monkeypatch):
    def sheet():
        return {
            meaning: key for rows in key_sections(MENUS, GESTURES).values() for key, meaning in rows
        }

    meanings = ("Undo", "Redo", "Delete", "Nudge 10 frames later", "Do not snap", "One view on")
    monkeypatch.setattr(keys, "IS_MAC", False)
    usual = ["Ctrl+Z", "Ctrl+Y", "Del", "Ctrl+Alt+Shift+→", "Alt+drag", "PgDown"]
    assert [sheet()[meaning] for meaning in meanings] == usual
    monkeypatch.setattr(keys, "IS_MAC", True)
    assert [sheet()[m] for m in meanings] == ["⌘Z", "⇧⌘Z", "⌫", "⌥⇧⌘→", "⌥ drag", "fn ↓"]
    assert not re.search("Ctrl|Alt|Shift", " ".join(sheet().values()))
    assert keys.key_name("Ctrl++") == "⌘+"


def test_menus_have_mnemonics_of_their_own_and_keep_their_entries_on_a_mac(at_work):
    window = at_work.window
    for menu in (window.menuBar(), *window.menus.by_title.values()):
        letters = [QKeySequence.mnemonic(a.text()).toString() for a in menu.actions() if a.text()]
        marked = [letter for letter in letters if letter]
        assert len(marked) == len(set(marked)) >= 0.85 * len(letters)
    assert all("&" in action.text() for action in window.menuBar().actions()[: len(MENUS)])
    moved = {n for n, a in window.menus.actions.items() if a.menuRole() != QAction.MenuRole.NoRole}
    assert moved == {"quit", "about", "settings"}


def choose_in_menu(user, *titles):
    menu = user.window.menus.by_title["View"]
    for title in titles:
        menu.aboutToShow.emit()
        action = next(a for a in menu.actions() if a.text().replace("&", "").strip() == title)
        menu = action.menu()
    action.trigger()


def test_what_a_drag_arranges_the_menus_do_too(at_work):
    work = at_work.work
    choose_in_menu(at_work, "Arrange a track", "Sleep", "Move up")
    assert work.timeline.tracks[:2] == ["sleep", "walking"]
    height = work.rows.all[0].height
    choose_in_menu(at_work, "Arrange a track", "Sleep", "Taller")
    assert work.rows.all[0].height > height
    width = work.side.width()
    at_work.menu("wider_side")
    assert work.side.width() == width + 40
    at_work.press("Ctrl+2")
    choose_in_menu(at_work, "Sort the label table by", "Start")
    starts = work.side.labels.model.labels.starts.tolist()
    assert starts == sorted(starts, reverse=True)
    assert starts[0] > starts[-1]


def test_enter_presses_the_button_that_tab_has_reached(at_work):
    def cancel(dialog):
        dialog.activateWindow()
        wait_for(dialog.isActiveWindow)
        QTest.keyClicks(dialog.details.name, "grasp")
        while getattr(QApplication.focusWidget(), "text", str)() != "Cancel":
            QTest.keyClick(QApplication.focusWidget(), Qt.Key.Key_Tab)
        QTest.keyClick(QApplication.focusWidget(), Qt.Key.Key_Return)
        assert not dialog.isVisible()

    at_work.expect(cancel)
    at_work.menu("new_track")
    assert "grasp" not in at_work.contents.track_names

    at_work.focus.select(at_work.labels("p2p_left")[:1])
    before = at_work.contents
    while getattr(QApplication.focusWidget(), "text", str)() != "?  Keys":
        at_work.press("Tab", settle=False)
    at_work.expect(lambda sheet: sheet.reject())
    at_work.press("Return")
    assert at_work.contents is before


def test_a_plug_in_s_detector_gets_one_entry_in_the_detect_menu(user, minute, monkeypatch):
    def titles():
        return [action.iconText() for action in user.window.menus.by_title["Detect"].actions()]

    before, asked = titles(), []
    added = replace(catalogue.DETECTORS[0], name="taps", title="taps & claps")
    monkeypatch.setattr(catalogue, "DETECTORS", (*catalogue.DETECTORS, added))
    for _ in range(2):
        user.open(minute)
        user.window.close_review()
    place = before.index("Target postures of items") + 1
    assert titles() == [*before[:place], "Taps & claps", *before[place:]]
    assert not user.window.menus.actions["detect_taps"].isEnabled()
    monkeypatch.setattr(user.open(minute).work.proposals, "detect", asked.append)
    user.menu("detect_taps")
    assert asked == [["taps"]]
