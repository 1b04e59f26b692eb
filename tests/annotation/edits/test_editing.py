import numpy as np
import pytest

from annotation.edits import editing, scheme_edits
from annotation.live.live_review import LiveReview
from benchmarks.support.reviews import import_text, label_at, spans
from reachmark import ReachmarkError

PROPOSED = "track,start_s,end_s,state,origin\n"


def propose(review, track, *pairs):
    import_text(
        review, PROPOSED + "".join(f"{track},{a},{b},proposed,detected\n" for a, b in pairs)
    )
    return list(review.labels(track).index)


def test_a_drawn_event_replaces_the_proposals_under_it_in_one_step(review):
    propose(review, "p2p_left", (1, 2), (2, 3), (3, 4))
    review.add_label("p2p_left", 1.9, 3)
    assert spans(review, "p2p_left") == [(1.9, 3), (3, 4)]
    review.undo()
    assert spans(review, "p2p_left") == [(1, 2), (2, 3), (3, 4)]


def test_a_drawn_stretch_trims_proposals_and_flows_around_accepted_labels(review):
    propose(review, "walking", (10, 50))
    review.add_label("walking", 20, 25)
    review.add_label("walking", 15, 30)
    assert spans(review, "walking") == [(10, 15), (15, 20), (20, 25), (25, 30), (30, 50)]
    assert review.labels("walking")["state"].tolist() == ["proposed", *["accepted"] * 3, "proposed"]


def test_an_edited_proposal_is_accepted_remembers_itself_and_nudges_its_neighbour(review):
    first, _ = propose(review, "p2p_left", (1, 2), (2, 3))
    review.resize(first, end_s=2.2)
    review.resize(first, start_s=0.5)
    assert spans(review, "p2p_left") == [(0.5, 2.2), (2.2, 3)]
    (label,) = LiveReview(review.path).contents.labels.with_ids([first])
    assert (label.state, label.origin, label.rater) == ("accepted", "detected", "Zoë")
    assert (label.proposed_start_us, label.proposed_end_us) == (1_000_000, 2_000_000)


def test_splitting_merging_and_moving_many(review):
    label = review.add_label("task", 10, 20, "drink", "cup")
    review.split(label, 14)
    assert spans(review, "task") == [(10, 14), (14, 20)]
    review.move(review.labels().index, 5)
    review.relabel(label_at(review, "task", 20), note="spilt")
    review.merge(review.labels().index)
    assert review.labels()[["start_s", "end_s", "value", "note"]].to_numpy().tolist() == [
        [15, 25, "drink", "cup; spilt"]
    ]


def test_a_rejected_label_is_in_nobodys_way(review):
    label = review.add_label("p2p_left", 1, 2)
    review.reject(label)
    review.add_label("p2p_left", 1.5, 3)
    assert spans(review, "p2p_left") == [(1.5, 3)]
    with pytest.raises(ReachmarkError, match="would overlap"):
        review.accept(label)


def test_a_label_moved_to_another_track_takes_that_tracks_usual_value(review):
    label = review.add_label("p2p_left", 1, 2)
    for change in ({"track": "Reach_Right"}, {"value": ""}):
        review.relabel(label, **change)
        assert review.labels().loc[label, ["track", "value"]].tolist() == ["reach_right", "reach"]


@pytest.mark.parametrize(
    ("gesture", "words"),
    [
        (lambda r: r.add_label("task", 15, 25), "would overlap the accepted task"),
        (lambda r: r.add_label("task", 5, 5), "must end after"),
        (lambda r: r.add_label("task", 110, 130), "not within the Recording"),
        (lambda r: r.add_label("task", float("nan"), 5), "not a time"),
        (lambda r: r.add_label("a\nb", 1, 2), "cannot name a track"),
        (lambda r: r.move(1, -11), "not within the Recording"),
        (lambda r: r.split(1, 10), "cursor inside"),
        (lambda r: r.merge(1), "two or more"),
        (lambda r: r.delete([1, 7]), "no label with the id 7"),
        (lambda r: r.mark_fault(1, 2, "head"), "no sensor on `head`"),
        (lambda r: r.mark_fault(1, 2, kind="odd"), "not a kind of fault"),
        (lambda r: r.set_details(affected="both"), "`left` or `right`"),
        (lambda r: r.set_details(forearm_axes={"left_wrist": "w"}), "not a forearm axis"),
        (lambda r: r.sync(sensor="left_wrist", offset_s=-500), "before the Recording"),
    ],
)
def test_a_refused_gesture_says_why_and_changes_nothing(review, gesture, words):
    review.add_label("task", 10, 20)
    with pytest.raises(ReachmarkError, match=words):
        gesture(review)
    assert (spans(review, None), len(review.history())) == ([(10, 20)], 1)


def test_a_gesture_that_changes_nothing_is_no_undo_step(review):
    label = review.add_label("task", 10, 20)
    review.accept(label)
    review.resize(label, 10, 20)
    review.relabel(label, note="")
    review.set_details(affected="left", timezone="")
    assert len(review.history()) == 1


def test_times_may_come_straight_from_arrays(review):
    live, edges = LiveReview(review.path), np.array([1, 2, 3]) * 10**6
    (label,) = live.change(editing.draw, "task", *edges[:2]).added
    live.change(editing.resize, label.id, *edges[1:])
    assert spans(review, "task") == [(2, 3)]


def test_a_cleared_track_has_no_count_rather_than_a_count_of_zero(detected):
    LiveReview(detected.path).change(scheme_edits.remove_track, "p2p_left")
    assert detected.metrics()["left.p2p_count"] is None
