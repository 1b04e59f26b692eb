import pandas as pd
import pytest

from annotation.edits.proposals import propose
from annotation.live.live_review import LiveReview
from benchmarks.support.reviews import import_text, label_at, spans
from core.detectors.interface import Proposal


def test_detecting_again_unchanged_is_no_step_at_all(detected):
    before = detected.labels()
    detected.detect()
    pd.testing.assert_frame_equal(detected.labels(), before)
    assert len(detected.history()) == 1


@pytest.mark.parametrize("settings", [{}, {"velocity": {"smoothing_hz": 2}}])
def test_detecting_again_leaves_every_human_decision_as_it_was(detected, settings):
    def at(time_s):
        return label_at(detected, "p2p_left", time_s + 0.3)

    detected.accept(at(10))
    detected.resize(at(15), 14.5, 16.5)
    detected.resize(at(20), 20.1, 20.2)
    detected.split(at(25), 25.3)
    detected.merge([at(30), at(35)])
    detected.reject(at(40))
    detected.delete(at(45))
    detected.add_label("p2p_left", 49.9, 50.1)
    import_text(detected, "track,start_s,end_s\np2p_left,55.5,56\n")
    detected.move(at(60), 2)
    detected.relabel(at(65), track="task")
    detected.delete(detected.add_label("p2p_left", 70, 70.5))
    detected.move(at(75), 20)  # past three proposals, onto a fourth
    detected.add_label("checked", 99, 103)
    detected.sync(sensor="right_wrist", offset_s=0.5)
    detected.set_settings(settings)

    def decided():
        return detected.labels(rejected=True).query("state != 'proposed' or 99 < start_s < 101")

    before = decided()
    detected.detect()
    pd.testing.assert_frame_equal(decided(), before)
    assert detected.sync(sensor="right_wrist")["offset_s"] == 0.5
    proposed = detected.labels("p2p_left").query("state == 'proposed'")
    assert proposed["start_s"].round().tolist() == [80, 85, 90, 100, 105]


def test_merging_a_label_that_came_from_afar_costs_no_proposal_on_the_way(detected):
    moved = label_at(detected, "p2p_left", 10.3)
    detected.move(moved, 22)
    detected.merge([label_at(detected, "p2p_left", 30.3), moved])
    before = spans(detected, "p2p_left")
    detected.detect()
    assert spans(detected, "p2p_left") == before


def test_what_a_person_took_out_of_a_stretch_stays_out(review):
    live, found = LiveReview(review.path), {"walking": [Proposal(10**7, 10**8, 0.9)]}
    live.change(propose, found)
    review.delete(review.add_label("walking", 30, 40))
    review.resize(label_at(review, "walking", 50), end_s=70)
    live.change(propose, found)
    assert spans(review, "walking") == [(10, 30), (40, 70)]


def test_nothing_new_is_proposed_in_checked_time(review):
    review.add_label("checked", 0, 103)
    review.detect("p2p")
    assert review.labels().query("track != 'checked'")["start_s"].round().tolist() == [105]


def test_stale_proposals_are_withdrawn_and_one_undo_brings_them_back(detected):
    detected.add_label("walking", 0, 52)
    assert detected.detect("p2p")["p2p_left"] == 11
    detected.undo()
    assert len(detected.labels("p2p_left")) == 20
