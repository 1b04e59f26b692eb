"""Attributes, the flag, points, and each track's checked time."""

import math
import sqlite3
from contextlib import closing

import numpy as np
import pytest

import reachmark
from benchmarks.support.reviews import label_at, quietly, spans
from reachmark import ReachmarkError


def reopened(review):
    review.close()
    return reachmark.open(review.path)


def classes(review, folder, track):
    import pandas as pd

    quietly(review.export, folder, sensors="left_wrist", label_columns=True)
    (table,) = map(pd.read_parquet, folder.rglob("*left_wrist*.parquet"))
    (column,) = (name for name in table if name.endswith(track))
    return table.set_index("time_s")[column].astype(str)


def test_attributes_are_columns_after_the_released_ones_and_last(review):
    first, second = review.add_label("p2p_left", 10, 11), review.add_label("p2p_left", 15, 16)
    released = review.labels().columns.tolist()
    review.set_attributes([first, second], {"grasp": "pinch", "tries": np.int64(2)})
    review.set_attributes(second, {"grasp": None, "clean": True, "tries": math.nan})
    with reopened(review) as review:
        table = review.labels()
        names = ["attribute.grasp", "attribute.tries", "attribute.clean"]
        assert table.columns.tolist() == released + names
        assert table[names].to_numpy().tolist() == [["pinch", "2", ""], ["", "", "yes"]]
        review.undo(), review.undo()
        assert review.labels().columns.tolist() == released


def test_attributes_follow_a_label_through_its_edits(review):
    first, second = review.add_label("task", 10, 12), review.add_label("task", 13, 14)
    review.set_attributes(first, {"grasp": "pinch"})
    review.set_attributes(second, {"grasp": "power", "object": "cup"})
    review.split(first, 11)
    assert review.labels()["attribute.grasp"].tolist() == ["pinch", "pinch", "power"]
    review.merge(review.labels().index)
    assert review.labels().iloc[0, -2:].tolist() == ["pinch", "cup"]


def test_a_note_or_a_flag_accepts_nothing_and_outlasts_detection(detected):
    noted, flagged, coded = detected.labels("p2p_left").index[:3]
    detected.relabel(noted, note="is this two?")
    detected.set_attributes(flagged, {"come_back": True})
    detected.set_attributes(coded, {"grasp": "pinch"})
    quietly(detected.set_settings, {"p2p": {"sensitivity": 0.9}})
    detected.detect("p2p")
    table = detected.labels("p2p_left").loc[[noted, flagged, coded]]
    assert table.state.tolist() == ["proposed", "proposed", "accepted"]
    assert (table.note[noted], table["attribute.come_back"][flagged]) == ("is this two?", "yes")
    detected.set_attributes(flagged, {"come_back": False})
    assert "attribute.come_back" not in detected.labels()


def test_a_point_is_no_movement_and_is_in_no_label_s_way(detected):
    before = detected.metrics()
    within, between = (
        detected.add_point("p2p_left", 10.3, "touch"),
        detected.add_point("p2p_left", 12),
    )
    assert detected.metrics() == before
    assert len(detected.movements("p2p_left")) == 20
    detected.add_label("p2p_left", 11.5, 12.5)
    detected.move(within, 0.1)
    with reopened(detected) as review:
        table = review.labels("p2p_left").loc[[within, between]]
        assert table.start_s.tolist() == table.end_s.tolist() == [10.4, 12]
        assert table.value.tolist() == ["touch", ""]
        review.reject(within), review.delete(between)
        assert review.labels("p2p_left", rejected=True).state[within] == "rejected"
        assert review.learn()["p2p"]["rejected"] == 0


def test_points_alone_do_not_make_a_count_of_zero(review):
    review.add_point("p2p_left", 3)
    assert review.metrics()["left.p2p_count"] is None


def test_what_a_point_cannot_do_is_explained(review):
    point, label = review.add_point("contact", 5, "touch"), review.add_label("contact", 7, 8)
    for attempt, why in (
        (lambda: review.add_point("contact", 5, "touch"), "has that point at 5.000 s already"),
        (lambda: review.add_point("contact", 500), "not within the Recording"),
        (lambda: review.add_point("fault_left_wrist", 5), "takes no point"),
        (lambda: review.relabel(point, track="checked"), "takes no point"),
        (lambda: review.resize(point, end_s=6), "A point has no edges"),
        (lambda: review.merge([point, label]), "A point cannot be merged"),
        (lambda: review.add_label("contact", 9, 9), "must end after it starts"),
    ):
        with pytest.raises(ReachmarkError, match=why):
            attempt()
    assert len(review.history()) == 2


def test_a_point_stays_a_point_when_its_sensor_s_sync_changes(review):
    point = review.add_point("p2p_left", 5)
    review.sync(sensor="left_wrist", offset_s=1.5, move_labels=True)
    assert review.labels().loc[point, ["start_s", "end_s"]].tolist() == [6.5, 6.5]


def test_a_point_s_step_is_taken_back_alone(review):
    review.add_point("contact", 5, "touch"), review.add_label("contact", 4, 6, "hold")
    review.set_attributes(review.add_point("contact", 5, "slip"), {"force": "light"})
    review.set_attributes(label_at(review, "contact", 4.5), {"object": "cup"})
    review.revert(1), review.revert(4)
    table = review.labels()
    assert table.value.tolist() == ["hold", "slip"]
    assert table.columns[-2:].tolist() == ["note", "attribute.object"]


def test_checked_time_is_one_track_s_unless_it_is_on_checked(review, tmp_path):
    review.mark_checked(0, 30, "p2p_left")
    review.mark_checked(25, 40, ["p2p_left", "walking"])
    review.add_label("checked", 100, 110)
    assert spans(review, "checked:p2p_left") == [(0, 40)]
    assert review.detect("p2p")["p2p_left"] == 20 - 6 - 2
    for track, is_none in (("p2p_left", [1, 1, 0, 1]), ("walking", [0, 1, 0, 1])):
        found = classes(review, tmp_path / track, track)[[2.0, 32.0, 52.0, 102.0]]
        assert found.tolist() == ["none" if each else "not_checked" for each in is_none]
    with pytest.raises(ReachmarkError, match="no track `p2p_lft`"):
        review.mark_checked(0, 1, "p2p_lft")


def test_unchecking_one_track_leaves_the_others_checked(review):
    review.add_label("checked", 0, 50)
    review.mark_checked(40, 60, "p2p_left")
    review.mark_checked(20, 55, "p2p_left", checked=False)
    contents = review._live.contents
    assert list(contents.checked("p2p_left")) == [(0, 20 * 10**6), (55 * 10**6, 60 * 10**6)]
    assert list(contents.checked("walking")) == [(0, 50 * 10**6)]
    review.mark_checked(0, 120 - 1, "checked", checked=False)
    assert review.labels().empty


@pytest.mark.parametrize("text", ['["a"]', '{"a": 1}', "{", '{"a": "\\ud800"}'])
def test_damaged_attributes_are_reported(review, text):
    review.add_label("task", 1, 2)
    review.close()
    with closing(sqlite3.connect(review.path)) as db, db:
        db.execute("UPDATE labels SET attributes = ?", [text])
    with pytest.raises(ReachmarkError, match="damaged"):
        reachmark.open(review.path)
