"""Taking back one step, and bringing back steps that an edit after undoing had set aside."""

import pytest

import reachmark
from annotation.assist.reviewing import decide
from benchmarks.support.reviews import command, label_at, quietly, spans
from core.base.intervals import Intervals
from reachmark import ReachmarkError, ReachmarkWarning


def states(review, track="p2p_left"):
    return review.labels(track, rejected=True).state.tolist()


def decide_on(review, number, accept=True):
    """As the window does: the 5 s around the movement are checked too."""
    label, at_us = review.labels("p2p_left", rejected=True).index[number], (8 + 5 * number) * 10**6
    review._live.change(decide, [int(label)], accept, Intervals.span(at_us, at_us + 5 * 10**6))


def test_taking_back_one_step_keeps_all_later_work(review):
    for start_s in (1, 3, 5):
        review.add_label("task", start_s, start_s + 1)
    review.revert(2)
    assert spans(review, "task") == [(1, 2), (5, 6)]
    assert review.history().undone.tolist() == [False] * 4
    review.revert(4)
    assert spans(review, "task") == [(1, 2), (3, 4), (5, 6)]


def test_a_decision_in_the_middle_is_taken_back_with_its_checked_time(detected):
    for number in range(3):
        decide_on(detected, number)
    assert spans(detected, "checked:p2p_left") == [(8, 23)]
    detected.revert(3)
    assert states(detected)[:4] == ["accepted", "proposed", "accepted", "proposed"]
    assert spans(detected, "checked:p2p_left") == [(8, 13), (18, 23)]


@pytest.mark.parametrize(
    ("later", "named"),
    [
        (lambda review, label: review.resize(label, 1, 2.5), "at 1.000 s on `task`"),
        (lambda review, label: review.move(label, 20), "at 1.000 s on `task`"),
        (lambda review, label: review.add_label("task", 3, 4), "at 3.000 s on `task`"),
    ],
)
def test_later_work_in_the_way_is_named_and_nothing_changes(review, later, named):
    review.add_label("task", 1, 5)
    label = label_at(review, "task", 1.5)
    review.resize(label, 1, 2)
    later(review, label)
    before = review.labels()
    with pytest.raises(ReachmarkError, match=named):
        review.revert(2)
    assert review.labels().equals(before)
    assert len(review.history()) == 3


def test_a_setting_and_a_detail_are_taken_back_beside_later_ones(review):
    usual = review.settings()
    review.set_settings({"counts": {"active_g": 0.2}})
    review.set_details(visit="baseline")
    review.set_settings({"p2p": {"sensitivity": 0.9}})
    review.set_details(participant="P07", forearm_axes={"left_wrist": "-z"})
    review.revert(1)
    review.revert(2)
    assert review.settings() == usual | {"p2p": usual["p2p"] | {"sensitivity": 0.9}}
    assert (review.details()["visit"] or "", review.details()["participant"]) == ("", "P07")
    review.set_settings({"p2p": {"sensitivity": 0.8}})
    with pytest.raises(ReachmarkError, match=r"settings\.p2p\.sensitivity"):
        review.revert(3)


def test_a_sensor_s_sync_is_not_taken_back_from_under_a_later_fault(review):
    quietly(review.sync, sensor="right_wrist", offset_s=2)
    review.mark_fault(50, 60, "right_wrist")
    with pytest.raises(ReachmarkError, match="right wrist, whose faults would not move"):
        review.revert(1)


@pytest.mark.parametrize("step", [0, 2, 3, -1, "last", 1.5])
def test_a_step_that_is_not_in_force_is_refused(review, step):
    review.add_label("task", 1, 2)
    review.add_label("task", 3, 4)
    review.undo()
    with pytest.raises(ReachmarkError, match="step"):
        review.revert(step)
    assert spans(review, "task") == [(1, 2)]


def test_an_edit_after_looking_back_loses_no_work(detected):
    for number in range(12):
        decide_on(detected, number)
    detected.add_track("grasps", ["pinch"])
    detected.add_label("grasps", 1, 2)
    work = detected.labels(rejected=True)
    for _ in range(13):
        detected.undo()
    decide_on(detected, 19, accept=False)
    detected.close()

    with reachmark.open(detected.path) as review:
        assert review.set_aside()[["steps", "brought_back"]].to_numpy().tolist() == [[13, False]]
        assert review.bring_back(1) == "Brought back 13 steps"
        assert states(review) == ["accepted"] * 12 + ["proposed"] * 7 + ["rejected"]
        assert spans(review, "checked:p2p_left") == [(8, 68), (103, 108)]
        grasps = review.labels("grasps").to_numpy().tolist()
        assert str(grasps) == str(work.query("track == 'grasps'").to_numpy().tolist())
        assert review.set_aside().brought_back.tolist() == [True]
        with pytest.raises(ReachmarkError, match="already"):
            review.bring_back(1)
        review.undo()
        assert review.set_aside().brought_back.tolist() == [False]


def test_what_is_brought_back_wins_a_conflict_and_says_so(review):
    review.add_label("walking", 10, 20)
    review.undo()
    review.add_label("walking", 15, 30, note="later")
    with pytest.warns(ReachmarkWarning, match="walking label at 15.000 s"):
        review.bring_back(1)
    assert spans(review, "walking") == [(10, 20), (20, 30)]
    review.undo()
    assert spans(review, "walking") == [(15, 30)]


def test_a_label_whose_id_was_given_to_another_comes_back_beside_it(review):
    review.add_label("task", 1, 2)
    review.undo()
    review.close()
    with reachmark.open(review.path) as again:
        again.add_label("task", 5, 6)
        again.bring_back(1)
        assert spans(again, "task") == [(1, 2), (5, 6)]


def test_steps_come_back_with_those_that_they_were_made_upon(review):
    review.add_label("task", 1, 2)
    review.resize(label_at(review, "task", 1.5), 1, 3)
    review.undo()
    review.add_label("task", 5, 6)
    review.undo(), review.undo()
    review.add_label("task", 8, 9)
    assert review.bring_back(1) == "Brought back 2 steps"
    assert spans(review, "task") == [(1, 3), (8, 9)]


def test_the_history_says_where_and_a_label_has_its_own(detected):
    decide_on(detected, 0)
    label = label_at(detected, "p2p_left", 10.3)
    detected.add_label("task", 1, 2)
    detected.move(label, 2)
    detected.set_details(visit="baseline")
    history = detected.history()
    assert history.tracks.tolist()[1:] == ["p2p_left", "task", "p2p_left", ""]
    assert history.loc[3, ["start_s", "end_s"]].tolist() == [1, 2]
    assert detected.history(label).index.tolist() == [1, 2, 4]


def test_the_command_lists_takes_back_and_brings_back(review):
    review.add_label("task", 1, 2)
    review.undo()
    review.add_label("task", 3, 4)
    review.close()
    assert "Drew a task" in command("history", review.path, "--set-aside").out
    printed = command("history", review.path, "--bring-back", 1, "--revert", 1).out
    assert "Took back" in printed.splitlines()[-1]
    with reachmark.open(review.path) as again:
        assert spans(again, "task") == [(1, 2)]
