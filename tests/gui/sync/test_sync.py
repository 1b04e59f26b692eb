import shutil

import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMenu

import reachmark
from benchmarks.driving.driver import choose, click, write
from core.base.units import to_us
from tests.filmed import FILM_STARTS_S, filmed_review
from tests.gui.pointing import column, shown


@pytest.fixture(scope="module")
def _filmed(tmp_path_factory):
    return filmed_review(tmp_path_factory.mktemp("filmed"))


@pytest.fixture
def watching(user, _filmed, tmp_path):
    user.open(shutil.copytree(_filmed.parent, tmp_path / "copy") / _filmed.name)
    user.press("F3")
    user.look_at(0, 20)
    return user


def clip(user):
    return user.contents.recording.cameras[0].clips[0]


def pair(user, from_s, to_s):
    for time_s in (from_s, to_s):
        user.focus.move_cursor(to_us(time_s))
        user.settle()
        user.press("Y")


def test_y_holds_a_frame_and_pairs_it_and_a_second_pair_sets_the_drift(watching):
    pair(watching, 2.03, 12)  # the frame on show appeared at 2 s
    assert (clip(watching).offset_s, clip(watching).drift_ppm) == (10, 0)
    panel = watching.work.sync.panel
    pair(watching, 62, 65)
    assert "60,000 ppm" in panel.problem.text()
    assert panel.held.isVisible()
    click(panel.release_button)
    pair(watching, 62, 62.01)
    assert clip(watching).drift_ppm == pytest.approx(200)


def test_a_run_of_nudges_asks_once_whether_the_labels_move(watching):
    watching.drag("p2p_left", 5, 6)
    ((start_s, _),) = watching.spans("p2p_left")
    watching.expect(lambda dialog: click(dialog.ok))
    watching.press("Alt+Shift+Right", "Ctrl+Alt+Shift+Right", "Alt+Shift+Left")
    assert clip(watching).offset_s == pytest.approx(10 / 15, abs=1e-4)
    assert watching.spans("p2p_left")[0][0] == pytest.approx(start_s + 10 / 15, abs=1e-4)
    watching.press("Ctrl+Z", "Ctrl+Z", "Ctrl+Z")
    watching.expect(lambda dialog: dialog.reject())
    watching.press("Alt+Shift+Right")
    assert clip(watching).offset_s == 0
    watching.expect(lambda dialog: click(dialog.leave))
    watching.press("Alt+Shift+Right")
    assert (clip(watching).offset_s > 0, watching.spans("p2p_left")[0][0]) == (True, start_s)


def test_matching_the_motion_sets_the_offset_and_shows_the_curves(watching):
    watching.menu("sync_auto")
    panel = watching.work.sync.panel
    assert panel.offset.value() == pytest.approx(FILM_STARTS_S, abs=1 / 30)
    assert "Matched" in panel.verdict.text()
    assert set(column(shown(panel.curves).chart, "Curve")) == {"Picture", "Sensors"}


def test_a_sensor_is_set_by_typing_and_by_an_event(watching):
    watching.menu("sync")
    panel = watching.work.sync.panel
    choose(panel.choice, 1)
    write(panel.offset, "1,5")
    watching.press("Return", "Esc")
    assert watching.contents.recording.sensors[0].offset_s == 1.5
    pair(watching, 10, 12)
    assert watching.contents.recording.sensors[0].offset_s == 3.5


def test_a_menu_has_opened_before_a_typed_offset_asks_about_the_labels(watching):
    """Qt does not survive a dialog that runs while a menu is still taking the focus."""
    watching.drag("p2p_left", 5, 6)
    watching.menu("sync")
    order, menu = [], watching.window.menuBar().findChild(QMenu)
    watching.expect(lambda dialog: (order.append("question"), click(dialog.ok)))
    write(watching.work.sync.panel.offset, "1.5")
    menu.popup(watching.window.pos())
    order.append("menu")
    watching.settle()
    assert order == ["menu", "question"]
    assert clip(watching).offset_s == 1.5


def test_closing_the_review_drops_an_offset_that_was_not_entered(watching):
    watching.menu("sync")
    path = watching.work.document.review.path
    write(watching.work.sync.panel.offset, "1.5")
    watching.menu("close")
    watching.open(path)
    assert clip(watching).offset_s == 0


def test_a_drawn_box_decides_which_motion_is_matched(watching):
    def drawing(*corners):
        def draw(dialog):
            whole = dialog.canvas.picture_rect
            start, end = (
                (whole.topLeft() + QPointF(x * whole.width(), y * whole.height())).toPoint()
                for x, y in corners
            )
            QTest.mousePress(dialog.canvas, Qt.MouseButton.LeftButton, pos=start)
            QTest.mouseMove(dialog.canvas, end)
            QTest.mouseRelease(dialog.canvas, Qt.MouseButton.LeftButton, pos=end)
            click(dialog.ok)

        watching.expect(draw)
        watching.menu("sync_box")

    drawing((0.02, 0.1), (0.12, 0.4))  # the arm never gets there
    assert "No sure match" in watching.work.sync.panel.verdict.text()
    drawing((0.85, 0.99), (0.15, 0.01))
    assert clip(watching).offset_s == pytest.approx(FILM_STARTS_S, abs=1 / 30)


def test_candidates_change_nothing_until_one_is_chosen(watching):
    path = watching.work.document.review.path
    watching.menu("close")
    with reachmark.open(path) as review:
        review.set_settings({"sync": {"min_lead": 1}})
    watching.open(path)
    watching.menu("sync_auto")
    panel = watching.work.sync.panel
    watching.expect(lambda dialog: dialog.reject())
    click(panel.candidates_button)
    assert (clip(watching).offset_s, clip(watching).is_synced) == (0, False)
    offsets_s = [each["offset_s"] for each in panel.finding.facts()["candidates"]]
    assert offsets_s[0] == pytest.approx(FILM_STARTS_S, abs=1 / 30)

    def second(dialog):
        click(dialog.choices.button(1))
        click(dialog.ok)

    watching.expect(second)
    click(panel.candidates_button)
    assert clip(watching).offset_s == offsets_s[1]
    assert not panel.candidates_button.isVisible()
