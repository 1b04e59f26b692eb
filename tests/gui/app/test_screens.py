"""What holds for every screen."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QHeaderView,
    QLabel,
    QLineEdit,
    QSlider,
    QWidget,
)

from benchmarks.driving.driver import wait_for
from benchmarks.driving.monkey.world import World
from benchmarks.driving.study_driver import StudyDriver
from benchmarks.support.reviews import at_rest, review_of, times
from gui.widgets.focus_ring import FocusRing
from tests.gui import screens

# What a 1920×1080 screen at 150 % leaves beside a task bar and a title bar.
SMALLEST = QSize(1280, 640)
CONTROLS = QAbstractButton | QComboBox | QLineEdit | QAbstractSpinBox | QSlider | QAbstractItemView


def tab_stops(window):
    window.activateWindow()
    wait_for(window.isActiveWindow)
    stops = []
    while True:
        QTest.keyClick(QApplication.focusWidget() or window, Qt.Key.Key_Tab)
        if (stop := QApplication.focusWidget()) in stops:
            return stops
        stops.append(stop)
        is_ringed = stop.findChild(FocusRing, options=Qt.FindChildOption.FindDirectChildrenOnly)
        assert is_ringed or len(stops) == 1, f"nothing shows that {stop} has the keys"


def needs_a_stop(widget, window):
    """Not what is a part of another control, or names the key that does the same."""
    return (
        isinstance(widget, CONTROLS)
        and widget.isVisible()
        and widget.isEnabled()
        and widget.window() is window
        and not isinstance(widget, QHeaderView)
        and not isinstance(widget.parent(), CONTROLS)
        and not (isinstance(widget, QAbstractButton) and widget.toolTip().endswith(")"))
    )


def test_each_screen_fits_a_small_one_and_tab_goes_visibly_to_every_control(user, tmp_path):
    world, seen, missed = World(tmp_path, with_demos=False), [], []

    def look(name, window):
        seen.append(name)
        least = window.minimumSizeHint().expandedTo(window.minimumSize())
        assert least.boundedTo(SMALLEST) == least, name
        stops = tab_stops(window)
        passed = [w for w in window.findChildren(QWidget) if w not in stops]
        missed.extend(f"{name}: {w} in {w.parent()}" for w in passed if needs_a_stop(w, window))

    screens.before_a_review(user, world, look)
    user.open(world.minute)
    for part in (screens.of_a_review, screens.dialogs, screens.of_raters, screens.of_a_study):
        part(user, world, look)
    assert not missed, "\n".join(missed)
    assert len(seen) == len(set(seen)) > 30


def words_on(widget):
    return " ".join(label.text() for label in widget.findChildren(QLabel) if label.isVisible())


def test_each_empty_state_says_what_to_do(user, tmp_path):
    assert "Drop sensor files" in words_on(user.window)
    (empty := tmp_path / "empty").mkdir()

    def told(*words):
        def meet(dialog):
            wait_for(lambda: getattr(dialog, "is_settled", True))
            assert all(each in words_on(dialog) for each in words), words_on(dialog)
            dialog.reject()

        user.expect(meet)

    told("Choose Add files")
    user.drop(empty)
    told("Choose the recordings")
    user.menu("batch")
    review_of(tmp_path / "still", {"left_wrist": at_rest(times(20))}).close()
    user.open(tmp_path / "still" / "visit.reachmark")
    assert "choose Detect" in user.status
    told("Choose a longer time")
    user.menu("accept_all")
    for action, advice in (
        ("labels", "Drag on a lane"),
        ("history", "Each edit will be listed"),
        ("faults", "Choose Detect ▸ Faults"),
        ("proposals", "Move the slider"),
        ("cameras", "Choose Video ▸ Add video"),
        ("edit", "First select a label"),
        ("fault", "first drag over"),
        ("loop", "first select"),
    ):
        user.menu(action)
        assert advice in words_on(user.window), action
    user.window.studies.open(empty)
    user.settle()
    study = StudyDriver(user)
    assert "Choose File ▸ Set up a Study" in study.table.empty_text
    study.menu("analyses")
    assert "Set up a Study" in study.analyses.notes.toPlainText()
