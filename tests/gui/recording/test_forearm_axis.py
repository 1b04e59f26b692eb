"""Checking a forearm axis in the window."""

import pytest

from annotation.live.axes import axis_doubts
from benchmarks.driving.driver import choose, click, write
from benchmarks.support.reviews import review_of
from gui.recording.forearm_axis_dialog import ForearmAxisDialog
from tests.annotation.live.test_axes import LEFT, RIGHT, arms_of, as_released


@pytest.fixture
def walker(user, tmp_path):
    """A Review of someone whose hands are at −x, with +x stored for the right wrist."""
    with review_of(tmp_path, arms_of("qmt-full-body")) as review:
        as_released(review, {LEFT: "-x", RIGHT: "+x"})
    return user.open(review.path)


def shown_dialogs(user):
    return [dialog for dialog in user.work.findChildren(ForearmAxisDialog) if dialog.isVisible()]


def asked(user):
    user.menu("axis")
    (dialog,) = shown_dialogs(user)
    return dialog


def in_doubt(user):
    return [x.placement for x in axis_doubts(user.contents, user.work.document.review.signals)]


def test_the_dialog_shows_the_arm_in_walking_and_changes_the_axis_in_one_step(walker):
    dialog = asked(walker)
    assert (dialog.placement, dialog.axis, dialog.ok.text()) == (RIGHT, "-x", "Change to −x")
    assert dialog.rows[0].title.text() == "Walking"
    assert dialog.rows[0].pictures["-x"].elevation_deg < -60
    assert dialog.rows[0].pictures["+x"].elevation_deg > 60
    click(dialog.jumps[0])
    assert 55e6 < walker.focus.cursor_us < 99e6  # the README's walk
    assert dialog.cursor_row.pictures["-x"].elevation_deg < -60
    click(dialog.ok)
    assert walker.metrics()["right.elevation_com_deg"] < -45
    assert (in_doubt(walker), shown_dialogs(walker)) == ([], [])
    walker.press("Ctrl+Z")
    assert walker.metrics()["right.elevation_com_deg"] > 45
    assert in_doubt(walker) == [RIGHT]


def test_confirming_keeps_the_axis_and_ends_the_doubt_and_cancelling_does_not(walker):
    asked(walker).reject()
    assert in_doubt(walker) == [RIGHT]
    dialog = asked(walker)
    choose(dialog.wrist, LEFT)
    assert dialog.ok.text() == "Confirm −x"
    choose(dialog.wrist, RIGHT)
    click(dialog.rows[1].pictures["+x"])
    assert dialog.ok.text() == "Confirm +x"
    click(dialog.ok)
    assert (in_doubt(walker), walker.contents.recording.sensor(RIGHT).forearm_axis) == ([], "+x")


def test_editing_other_details_confirms_no_axis_and_closes_the_pictures(walker):
    def answer(details):
        write(details.texts["participant"], "P07")
        click(details.ok)

    asked(walker)
    asked(walker)
    walker.expect(answer)
    walker.menu("details")
    assert (in_doubt(walker), shown_dialogs(walker)) == ([RIGHT], [])


def test_closing_the_review_closes_the_dialog_and_changes_nothing(walker):
    path = walker.work.document.review.path
    asked(walker)
    walker.window.close_review()
    assert in_doubt(walker.open(path)) == [RIGHT]
