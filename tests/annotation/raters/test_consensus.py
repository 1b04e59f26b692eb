import shutil
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.metrics import cohen_kappa_score

import reachmark
from annotation.edits.checking import with_seen
from annotation.edits.disputes import unsettled
from annotation.export.classes import TrackClasses
from annotation.model.contents import Edit
from annotation.model.labels import Label, LabelSet
from annotation.raters import consensus
from annotation.raters.agreement import Comparison, read
from annotation.raters.disagreements import coding, sort_out
from annotation.report.agreement import consensus_section
from annotation.report.html import Notes
from annotation.study.analyses.catalogue import analyse
from annotation.study.gathering import Gatherer
from benchmarks.support.reviews import at_rest, quietly, review_of, spans, times
from core.base.intervals import Intervals
from tests.annotation.raters.test_agreement import STEP_US, lanes, rated, with_labels


@pytest.fixture
def pair(tmp_path):
    """Two raters who checked `grip` up to 10 s. They agree at 1 s, and not at 3, 5 or 7 s."""
    with review_of(tmp_path, {"left_wrist": at_rest(times(20))}, rater="Ada") as a:
        a.set_details(participant="P1")
        a.add_track("grip", ["reposition", "transport"])
        for start, value in ((1, "transport"), (3, "transport"), (5, "reposition"), (12, "idle")):
            a.add_label("grip", start, start + 1, value, note="hers")
        a.set_attributes(a.labels("grip").index[2], {"grasp": "pinch"})
        a.add_label("walking", 14, 18)
        a.mark_fault(8, 9, "left_wrist", "noise")
        a.mark_checked(0, 10, "grip")
    with reachmark.copy(a.path, tmp_path / "ben.reachmark", "Ben") as b:
        for start, value in ((1, "transport"), (3, "reposition"), (5, "reposition"), (15, "idle")):
            b.add_label("grip", start, start + 1, value)
        b.add_label("grip", 12.5, 13.5, "transport")
        b.add_point("grip", 7, "idle")
        b.mark_checked(0, 10, "grip")
    return a.path, b.path, tmp_path / "both.reachmark"


def classes(review, *times_s):
    own = TrackClasses.of(review._live.contents, "grip", False)
    return own.at((np.array(times_s) * 1e6).astype(int)).to_pylist()


def codes(review):
    return [entry["code"] for entry in review.status()["to_check"]]


def test_a_blind_copy_has_the_same_keys_and_nothing_of_the_first_rater(pair):
    reachmark.copy(pair[0], pair[2], "Cy").close()
    first, copy = read(pair[0]), read(pair[2])
    keys = {"1": "reposition", "2": "transport", "3": "idle"}
    assert copy.track("grip").value_keys == first.track("grip").value_keys == keys
    assert (copy.scheme, len(copy.labels)) == (first.scheme, 0)
    assert not any(word in pair[2].read_bytes() for word in (b"hers", b"pinch", b"Ada"))


def test_a_consensus_keeps_what_was_not_compared_and_checks_only_what_is_settled(pair):
    assert reachmark.consensus(*pair) == {"agreed": 1, "disagreements": 3}
    with reachmark.open(pair[2]) as both, reachmark.open(pair[0]) as first:
        assert spans(both, "grip") == [(1, 2), (12, 13), (15, 16)]
        assert quietly(both.metrics) == quietly(first.metrics)
        assert classes(both, 2.5, 3.5, 5.5, 7) == ["none", *["not_checked"] * 3]
        assert "unsettled_disagreements" in codes(both)
        live = both._live
        live.change(with_seen, Edit(""), "grip", Intervals.span(0, 10**7))
        assert len(unsettled(live.contents)) == 3

        both.add_label("grip", 2.2, 3.1, "idle")
        assert len(unsettled(live.contents)) == 3
        both.undo()
        both.add_label("grip", 3.2, 4, "idle")
        assert classes(both, 3.1, 3.5, 5.5) == ["none", "idle", "not_checked"]
        both.undo()
        assert classes(both, 3.1) == ["not_checked"]
        both.mark_checked(3, 4, "grip")
        found = sort_out(consensus.comparison_of(live.contents, pair[2])[1]).disagreements
        live.change(consensus.take, found[1], 0)
        live.change(consensus.take, found[2], 1)
        assert live.contents.labels["grip"].live[1].attribute_values == {"grasp": "pinch"}
        assert live.contents.labels["grip"].points.starts.tolist() == [7_000_000]
        assert classes(both, 3.5, 5.5, 7.05) == ["none", "reposition", "none"]
        assert "unsettled_disagreements" not in codes(both)
        section = consensus_section(live.contents, pair[2], Notes())
    assert "Disagreements settled: 3 of 3." in section.sentences
    assert [[x.text for x in row] for row in section.matrices[0][1].rows] == [
        ["reposition", "1", "0"],
        ["transport", "1", "1"],
    ]


def test_what_only_the_second_rater_decided_replaces_an_untouched_proposal(detected, tmp_path):
    detected.mark_checked(0, 5, "p2p_left")
    with quietly(
        reachmark.copy, detected.path, tmp_path / "b.reachmark", "Ben", with_proposals=True
    ) as b:
        first, second = b.labels("p2p_left").index[:2]
        b.relabel(first, "reach"), b.reject(second), b.mark_checked(0, 17, "p2p_left")
    consensus.make_consensus(detected.path, b.path, tmp_path / "both.reachmark")
    with reachmark.open(tmp_path / "both.reachmark") as both:
        table = both.labels("p2p_left", rejected=True)[:3]
        assert table.state.tolist() == ["accepted", "rejected", "proposed"]
        assert (table.value.iloc[0], spans(both, "checked:p2p_left")) == ("reach", [(0, 17)])


def test_a_consensus_that_lists_no_disputes_is_unchecked_where_it_is_unsettled(pair):
    for path in pair[:2]:
        with reachmark.open(path) as review:
            review.mark_checked(0, 10, "checked")
    reachmark.copy(pair[0], pair[2], "consensus").close()
    reviews = [[path.name, str(path)] for path in pair[:2]]
    record = {"reviews": reviews, "fingerprint": "", "taken": {}}
    with reachmark.open(pair[2]) as both:
        both.add_label("checked", 0, 10)
        both.add_label("grip", 5, 6, "idle")
        live = both._live
        live.change(lambda now: Edit("Aged", documents=now.changes_to(consensus=record)))
        found = sort_out(consensus.comparison_of(live.contents, pair[2])[1]).disagreements
        live.change(consensus.list_disputes, found)
        assert classes(both, 2.5, 3.5, 5.5) == ["none", "not_checked", "idle"]
        assert [x.start_us for x in unsettled(live.contents)] == [3e6, 6.9e6, 8e6]
        assert {"earlier_consensus", "unsettled_disagreements"} <= set(codes(both))


def test_a_study_pools_the_counts_of_its_pairs_and_leaves_out_copies(pair):
    for path in pair[:2]:
        with reachmark.open(shutil.copy(path, path.with_stem(f"P2-{path.stem}"))) as review:
            review.set_details(participant="P2")
            review.add_label("grip", 9, 10, "idle")
    shutil.copy(pair[1], pair[1].with_stem("ben (conflicted copy)"))
    reachmark.consensus(*pair)
    cohort = Gatherer(pair[0].parent).gather()
    facts = cohort.agreement["grip"]
    assert (list(cohort.agreement), facts["review_pairs"], facts["compared_s"]) == (["grip"], 2, 20)
    expected = cohen_kappa_score(list("ttrttri"), list("trrtrri"))
    assert facts["category"]["kappa"] == pytest.approx(expected)
    assert analyse(cohort, "agreement").table.kappa[1] == pytest.approx(expected)
    assert analyse(cohort, "agreement", {"show": "grip: value"}).table.matched.sum() == 7


def test_a_disputed_night_stays_until_it_is_settled_and_is_not_cut_in_two():
    night = Label("sleep", 0, 30 * STEP_US, "sleep")
    both = Comparison(with_labels(rated([], [(10, 12)]), night), rated([], [(10, 12)]))
    contents, (only,) = made(both)
    assert only.dispute[:2] == (10 * STEP_US, 12 * STEP_US)
    assert contents.labels["sleep"].live.time == Intervals.span(0, 30 * STEP_US)
    assert [x[1:3] for x in taken(contents, only, 0).labels["sleep"]] == [night[1:3]]
    assert len(taken(contents, only, 1).labels["sleep"].live) == 2


def numbered(contents):
    labels = [x._replace(id=number) for number, x in enumerate(contents.labels, 1)]
    return replace(contents, labels=LabelSet().changed((), labels))


def made(comparison):
    found = sort_out(comparison)
    record = {"taken": {}, "disputes": [each.dispute for each in found.disagreements]}
    contents = replace(consensus.brought_together(comparison, found), consensus=record)
    return numbered(contents), found.disagreements


def taken(contents, disagreement, side):
    return numbered(contents.after(consensus.take(contents, disagreement, side)))


@settings(max_examples=60)
@given(lanes(), lanes(), lanes(), lanes(), st.sampled_from(["task", "posture"]))
def test_taking_the_first_raters_everywhere_keeps_all_of_theirs(a, b, seen_a, seen_b, track):
    both = Comparison(rated(a, seen_a, track), rated(b, seen_b, track))
    contents, disagreements = made(both)
    for each in disagreements:
        assert not contents.checked(track).clipped(each.start_us, each.end_us)
    for side in (1, 0):
        for each in disagreements:
            contents = taken(contents, each, side)
            assert contents.checked(track).covers(each.start_us, each.end_us)
    live = contents.labels[track].live
    assert (live.starts[1:] >= live.ends[:-1]).all()
    for label in both.a.labels[track]:
        same = Intervals.of(x[1:3] for x in live if coding(x) == coding(label))
        assert same.covers(*label[1:3])
    for_a = both.a.checked(track)
    assert for_a - contents.checked(track) == Intervals()
    assert live.time & for_a == both.a.labels[track].live.time & for_a
