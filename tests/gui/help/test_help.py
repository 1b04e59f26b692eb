from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QTextCursor
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from benchmarks.driving.driver import click, wait_for
from gui.app import next_step
from gui.help.topics import topic_for
from gui.state.preferences import Preferences


def top_line(view):
    return view.document().findBlock(view.place).text()


def click_link(view, words):
    cursor = view.document().find(words)
    cursor.movePosition(QTextCursor.MoveOperation.Left)
    cursor.movePosition(QTextCursor.MoveOperation.Right, n=2)
    view.setTextCursor(cursor)
    place = view.cursorRect().center()
    QTest.mouseMove(view.viewport(), place)
    left = view.place
    QTest.mouseClick(view.viewport(), Qt.MouseButton.LeftButton, pos=place)
    return left


def test_links_back_and_search(user):
    assert user.window.manual.window is None
    user.menu("numbers")
    manual = user.window.manual.window
    view = manual.view
    assert not manual.back.isEnabled()
    left = click_link(view, "The start and end of a night")
    assert (view.name, top_line(view)) == ("docs/accuracy.md", "Sleep")
    width = view.document().textWidth()
    manual.resize(manual.width() + 200, manual.height())
    wait_for(lambda: view.document().textWidth() > width and top_line(view) == "Sleep")
    manual.resize(manual.width() - 200, manual.height())
    click(manual.back)
    assert (view.name, view.place) == ("docs/numbers.md", left)
    assert left > 0
    view.anchorClicked.emit(QUrl("https://example.org/a"))
    assert (view.name, QApplication.clipboard().text()[-5:]) == ("docs/numbers.md", "org/a")
    manual.search.setText("long messages")
    QTest.keyClick(manual.search, Qt.Key.Key_Return)
    assert view.name == "docs/help.md"
    assert {x.cursor.selectedText().lower() for x in view.extraSelections()} == {"long", "messages"}
    manual.go("docs/cleaning.md")
    assert view.horizontalScrollBar().maximum() == 0  # its picture is wider than the page
    manual.go("docs/images/cleaning.png")
    assert view.horizontalScrollBar().maximum() > 0


def test_help_follows_the_screen_and_the_next_step_follows_the_review(at_work):
    window, bar = at_work.window, at_work.window.next_step
    at_work.press("Shift+F1")
    manual = window.manual.window
    assert manual.view.name == "docs/labelling.md"
    at_work.menu("history")
    assert topic_for(at_work.work.in_view) == "docs/safety.md#history"

    def ask(dialog):
        click(dialog.help)
        assert manual.view.name == "docs/safety.md"
        manual.search.setFocus()
        QTest.keyClick(manual.windowHandle(), "x")  # which a blocked window would not get
        wait_for(lambda: manual.search.text() == "x")
        dialog.reject()

    at_work.expect(ask)
    at_work.menu("cache")

    bar.greet()
    assert not bar.isVisible()  # this user has opened a Review before
    at_work.menu("next_step")
    assert bar.step is next_step.DECIDE
    at_work.focus.select(at_work.labels("p2p_left") + at_work.labels("p2p_right"))
    at_work.menu("accept")
    assert bar.step in (next_step.TO_CHECK, next_step.SAVE)
    at_work.menu("undo")
    assert bar.step is next_step.DECIDE
    steps = [step for step in vars(next_step).values() if isinstance(step, next_step.Step)]
    assert {step.action for step in steps if step.verb} <= set(window.menus.actions)


def test_a_first_start_shows_the_next_step_until_it_is_dismissed(user):
    bar = user.window.next_step
    assert not bar.isVisible()
    bar.greet()
    assert "try the demo" in bar.text.text()
    click(bar.dismiss)
    bar.greet()
    assert not bar.isVisible()
    assert Preferences().get(next_step.WANTED, True) is False


def test_a_message_that_is_cut_off_can_be_read_whole(user):
    status, text = user.window.status, "A <b>long</b> message. " * 20 + "The end."
    status.warn(text)
    click(status.more)
    assert user.messages == [text]
    status.say("Short.")
    assert not status.more.isVisible()
