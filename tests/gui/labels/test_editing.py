import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QDialog

import reachmark
from benchmarks.driving.driver import ALT, CTRL, LEFT, SHIFT, choose, click, write

PIXEL_S = 0.03


def near(*times_s):
    return pytest.approx(times_s, abs=PIXEL_S)


def states(user, track="p2p_left"):
    lane = user.contents.labels[track]
    return [x.state for x in sorted([*lane.live, *lane.rejected], key=lambda x: x.start_us)]


def test_a_drawn_label_is_on_the_disk_when_it_is_shown_as_saved(at_work, minute):
    at_work.drag("walking", 9, 2)
    assert at_work.status.startswith("Saved · Drew a walking label")
    with reachmark.open(minute, read_only=True) as other:
        (row,) = other.labels("walking").itertuples()
    assert (row.start_s, row.end_s) == near(2, 9)
    assert (row.state, row.origin, row.rater) == ("accepted", "manual", "AB")


def test_a_drawn_movement_replaces_the_proposal_under_it_in_one_step(at_work):
    before = at_work.labels("p2p_left")
    at_work.drag("p2p_left", 3, 4.3, ALT)
    assert at_work.spans("p2p_left")[0] == near(3, 4.3)
    assert at_work.labels("p2p_left")[1:] == before[1:]
    at_work.press("Ctrl+Z")
    assert at_work.labels("p2p_left") == before


def test_an_edge_snaps_to_where_the_hand_stops_unless_alt_is_held(at_work):
    at_work.drag("reach_left", 2, 4.72)
    at_work.drag("reach_left", 6, 8.72, ALT)
    (_, snapped_s), (_, free_s) = at_work.spans("reach_left")
    assert snapped_s == pytest.approx(4.6, abs=0.09)
    assert round(snapped_s * 50, 6).is_integer()
    assert free_s == pytest.approx(8.72, abs=PIXEL_S / 2)


def test_a_dragged_label_stops_at_an_accepted_neighbour(at_work):
    at_work.drag("walking", 2, 4)
    at_work.drag("walking", 10, 12)
    at_work.drag("walking", 3, 15)
    (start_s, end_s), (next_s, _) = at_work.spans("walking")
    assert end_s == next_s
    assert (start_s, end_s) == near(8, 10)
    at_work.drag("walking", 12, 1)
    assert at_work.spans("walking")[1] == near(10, 10.01)


def test_the_cursor_follows_a_dragged_edge_and_escape_gives_the_drag_up(at_work):
    before, (_, end_s) = at_work.labels("p2p_left"), at_work.spans("p2p_left")[0]

    def give_up():
        assert at_work.focus.cursor_us / 1e6 == pytest.approx(6.5, abs=PIXEL_S)
        at_work.press("Esc")

    at_work.drag("p2p_left", end_s, 6.5, before_release=give_up)
    assert at_work.labels("p2p_left") == before


def test_enter_and_x_decide_and_go_on(at_work):
    at_work.click("p2p_left", 4.3)
    at_work.press("Return", "X", "Return")
    assert states(at_work)[:4] == ["accepted", "rejected", "accepted", "proposed"]
    assert at_work.focus.only.start_us / 1e6 == pytest.approx(16, abs=0.1)
    assert at_work.work.transport.progress.text() == "P2P left: 3 of 13 reviewed"
    assert at_work.shown("p2p_count").texts == ["12", "13", "0.92"]


def test_many_labels_are_decided_moved_and_deleted_at_once(at_work):
    at_work.drag_between(at_work.point("p2p_left", 2), at_work.point("p2p_left", 13), SHIFT)
    at_work.click("p2p_left", 8.3, CTRL)
    assert [round(x.start_us / 1e6) for x in at_work.focus.selected] == [4, 12]
    at_work.drag("p2p_left", 4.3, 5.3, ALT)
    assert [round(start) for start, _ in at_work.spans("p2p_left")[:3]] == [5, 8, 13]
    at_work.press("Ctrl+A", "Return")
    assert states(at_work) == ["accepted"] * 13
    at_work.press("Ctrl+A", "Del")
    assert not at_work.labels("p2p_left")
    at_work.press("Ctrl+Z")
    assert states(at_work) == ["accepted"] * 13


def test_labels_are_made_trimmed_split_and_merged_by_keys_alone(at_work):
    at_work.press("Home", *["Up"] * 6, "Shift+Right", "I", *["Shift+Right"] * 4, "O")
    assert at_work.spans("walking") == [(1, 5)]
    at_work.press("Left", "Left", "]", "Shift+Left", "S")
    assert at_work.spans("walking") == [(1, 3.96), (3.96, 4.96)]
    at_work.press("Alt+Left", "Right", "[", "M", "Ctrl+Right")
    assert at_work.spans("walking") == [(1.04, 4.98)]


def test_a_track_of_ones_own_takes_values_from_the_number_keys(at_work):
    def define(dialog):
        for name in ("<b>grasp & hold</b>", "pinch", "power"):
            write(dialog.details.name, name)
            QTest.keyClick(dialog.details.name, Qt.Key.Key_Return)
        click(dialog.ok)

    def annotate(dialog):
        write(dialog.note, "drops the cup")
        click(dialog.ok)

    at_work.expect(define)
    at_work.menu("new_track")
    at_work.drag("<b>grasp & hold</b>", 3, 6)
    at_work.press("2")
    at_work.expect(annotate)
    QTest.mouseDClick(at_work.work.timeline, LEFT, pos=at_work.point("<b>grasp & hold</b>", 4))
    at_work.settle()
    (label,) = at_work.labels("<b>grasp & hold</b>")
    assert (label.value, label.note) == ("power", "drops the cup")
    assert at_work.work.transport.progress.textFormat() == Qt.TextFormat.PlainText
    at_work.press("3")
    assert "It has: 1 pinch, 2 power" in at_work.status
    at_work.menu("remove_track")
    assert "<b>grasp & hold</b>" not in at_work.contents.track_names


def test_a_fault_on_all_sensors_is_one_step(at_work):
    def on_all(dialog):
        choose(dialog.sensors, "left_wrist right_wrist")
        choose(dialog.kind, "not_worn")
        click(dialog.ok)

    at_work.drag("left_wrist gyr", 2, 10)
    at_work.expect(on_all)
    click(at_work.work.transport.buttons["fault"])
    at_work.settle()
    assert at_work.metrics()["valid_s"] == pytest.approx(52, abs=2 * PIXEL_S)
    assert at_work.shown("p2p_count").texts[:2] == ["11", "11"]
    at_work.press("Ctrl+Z")
    assert at_work.metrics()["valid_s"] == 60


@pytest.mark.parametrize("key", ["F", "O", "[", "M", "Del", "E", "C", "Z", "Shift+Space"])
def test_a_key_with_nothing_to_work_on_says_what_to_do_first(at_work, key):
    before = at_work.contents
    at_work.press(key)
    assert at_work.contents is before
    assert at_work.window.status.message.property("role") == "warning"


def test_an_edit_that_cannot_be_saved_is_reported_and_not_shown(at_work):
    at_work.work.document.review._store._db.execute("PRAGMA query_only = ON")
    at_work.drag("walking", 2, 9)
    assert "could not be saved" in at_work.messages[0]
    assert not at_work.labels("walking")


def test_editing_in_a_sorted_and_filtered_table_changes_the_chosen_label(at_work):
    at_work.press("Ctrl+2")
    panel = at_work.work.side.labels
    choose(panel.track, "p2p_right")
    panel.table.sortByColumn(0, Qt.SortOrder.DescendingOrder)
    cell = panel.table.visualRect(panel.model.index(1, 0)).center()
    QTest.mouseClick(panel.table.viewport(), LEFT, pos=cell)
    assert round(at_work.focus.only.start_us / 1e6) == 49
    at_work.press("Down", "X")
    assert states(at_work, "p2p_right") == ["proposed"] * 10 + ["rejected"] + ["proposed"] * 2
    assert panel.count.text() == "12 labels"
    choose(panel.state, "rejected")
    assert [round(x.start_us / 1e6) for x in panel.model.labels] == [45]
    write(panel.search, "six sim")  # letters that are also keys of the window
    assert panel.count.text() == "No label fits these filters."
    assert states(at_work, "p2p_right").count("rejected") == 1


def click_step(user, number):
    """Double-click a row of the history, which must change nothing."""
    steps = user.work.side.history.steps
    spot = steps.visualItemRect(steps.item(number)).center()
    QTest.mouseClick(steps.viewport(), LEFT, pos=spot)
    QTest.mouseDClick(steps.viewport(), LEFT, pos=spot)


@pytest.fixture
def history(at_work):
    for start_s in (2, 6, 10):
        at_work.drag("walking", start_s, start_s + 2)
    at_work.press("Ctrl+3")
    return at_work.work.side.history


def test_a_click_in_the_history_goes_there_and_changes_nothing(at_work, history):
    click_step(at_work, 2)
    first, *others = at_work.labels("walking")
    assert (at_work.focus.cursor_us, len(others)) == (first.start_us, 2)
    assert "Walking · " in history.steps.item(2).text()


def test_the_history_takes_back_one_step_and_shows_a_label_s_own(at_work, history):
    first, _, last = at_work.labels("walking")
    click_step(at_work, 1)
    QTest.mouseClick(history.take_back, LEFT)
    assert at_work.labels("walking") == [first, last]
    history.of_label.click()
    at_work.focus.select([first])
    assert history.steps.count() == 1


def test_steps_that_an_edit_set_aside_are_brought_back(at_work, history):
    click_step(at_work, 2)
    QTest.mouseClick(history.travel, LEFT)
    at_work.drag("walking", 14, 16)
    assert len(at_work.labels("walking")) == 2
    assert history.steps.item(0).text().startswith("2 steps set aside")
    click_step(at_work, 0)
    QTest.mouseClick(history.bring_back, LEFT)
    assert len(at_work.labels("walking")) == 4


def test_a_label_that_was_held_across_an_edit_is_selected_as_it_is_now(at_work):
    at_work.drag("walking", 5, 6)
    held = at_work.focus.only
    at_work.press("Ctrl+Right")
    at_work.focus.select([held])
    assert at_work.focus.only.start_us > held.start_us
    at_work.press("Del")
    at_work.focus.select([held])
    assert at_work.focus.selected == []


def test_a_dialog_ends_the_drag_that_it_interrupts(at_work):
    def interrupt():
        dialog = QDialog(at_work.window, modal=True)
        dialog.show()
        dialog.reject()

    at_work.drag("walking", 2, 9, before_release=interrupt)
    assert not at_work.work.timeline.cancel_gesture()
    assert at_work.spans("walking") == []
