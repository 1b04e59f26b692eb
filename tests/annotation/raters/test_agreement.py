from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.metrics import cohen_kappa_score, confusion_matrix

import reachmark
from annotation.model.contents import Contents
from annotation.model.labels import Label, LabelSet
from annotation.model.recording import Recording, Source, WornSensor
from annotation.model.scheme import Scheme
from annotation.raters.agreement import Comparison, read
from annotation.raters.consensus import make_consensus
from annotation.raters.second_rater import copy_for_rater
from annotation.raters.wording import MEASURES, report_text
from benchmarks.support.reviews import quietly, reaching, review_of, spans, times
from core.base.errors import ReachmarkError

STEP_US = 10**9  # so long that squared durations overflow 64 bits
SENSOR = WornSensor("left_wrist", Source("a", 1, "a"), {}, 0, 0, 50, True, True, 40_000)


def rated(tasks, checked=(), track="task"):
    rows = [(track, *x) for x in tasks] + [("checked", *x[:2], "checked") for x in checked]
    labels = [Label(t, a * STEP_US, b * STEP_US, value) for t, a, b, value in rows]
    return Contents(Recording((SENSOR,)), labels=LabelSet().changed((), labels))


def with_labels(contents, *labels):
    return replace(contents, labels=contents.labels.changed((), labels))


@st.composite
def lanes(draw):
    edges = sorted(draw(st.sets(st.integers(0, 40), max_size=14)))
    pieces = pairwise(edges)
    return [(a, b, v) for a, b in pieces if (v := draw(st.sampled_from(["x", "y", ""])))]


def on_grid(labels):
    grid = np.full(40, "-")
    for start, end, value in labels:
        grid[start:end] = value
    return grid


def measured(a, b):
    return Comparison(a, b).report(["task"])["task"]


@settings(max_examples=150)
@given(lanes(), lanes(), lanes(), lanes())
def test_exchanging_the_raters_changes_nothing(a, b, checked_a, checked_b):
    a, b = rated(a, checked_a), rated(b, checked_b)
    one, other = measured(a, b), measured(b, a)
    matrix = np.array(other["category"]["confusion"]).T
    other["category"]["confusion"] = matrix.tolist()
    assert one == other | {"labels_a": other["labels_b"], "labels_b": other["labels_a"]}
    assert all((one[key] is None) == (key in one["unavailable"]) for key in MEASURES)


@settings(max_examples=60)
@given(lanes(), lanes(), lanes())
def test_kappa_is_scikit_learns_on_a_grid_that_holds_every_edge(a, b, checked):
    seen = on_grid(checked) != "-" if checked else slice(None)
    x, y = on_grid(a)[seen], on_grid(b)[seen]
    expected = pytest.approx(cohen_kappa_score(x, y)) if len({*x, *y}) > 1 else None
    assert measured(rated(a, checked), rated(b, checked))["kappa"] == expected
    x, y = x == "-", y == "-"
    expected = pytest.approx(cohen_kappa_score(x, y)) if len({*x, *y}) > 1 else None
    assert measured(rated(a, checked), rated(b, checked))["timing"]["kappa"] == expected


@pytest.mark.parametrize("length", [STEP_US // 4, 0])
def test_values_and_attributes_are_scikit_learns_and_leave_timing_alone(length):
    random = np.random.default_rng(0)
    values, grasps = random.choice(list("xyz"), (2, 60)), random.choice(["", "p", "q"], (2, 60))
    grasp = {"name": "grasp", "kind": "choice", "choices": ["q", "p"]}
    scheme = Scheme.from_json({"tracks": [{"name": "task", "attributes": [grasp]}]})
    sides = []
    for side in (0, 1):
        starts = (np.arange(60) * STEP_US // 2 + side * 200_000).tolist()
        labels = [
            Label("task", start, start + length, str(value)).with_attributes({"grasp": str(own)})
            for start, value, own in zip(starts, values[side], grasps[side], strict=True)
        ]
        sides.append(replace(with_labels(rated([]), *labels), scheme=scheme))
    facts = measured(*sides) if length else measured(*sides)["points"]
    assert (facts["timing"]["f1"], facts["timing"]["start_error_s" if length else "error_s"]) == (
        1,
        0.2,
    )
    for own, answers in ((facts["category"], values), (facts["attributes"]["grasp"], grasps)):
        assert own["kappa"] == pytest.approx(cohen_kappa_score(*answers))
        assert own["confusion"] == confusion_matrix(*answers, labels=own["values"]).tolist()
    assert facts["attributes"]["grasp"]["values"] == ["q", "p", ""]


def test_points_match_one_to_one_within_the_tolerance_and_count_as_no_label():
    a, b = (
        with_labels(rated([]), *(Label("task", at * 1000, at * 1000, "x") for at in times_ms))
        for times_ms in ((1000, 1300, 5000), (1200, 5501))
    )
    facts = measured(a, b)
    assert (facts["points"]["timing"]["f1"], facts["points"]["timing"]["error_s"]) == (0.4, 0.1)
    assert (facts["labels_a"], facts["event_f1"]) == (0, None)


def test_only_the_tracks_and_time_that_both_coded_are_compared():
    def checked(track, start, end):
        return Label(f"checked:{track}", start * STEP_US, end * STEP_US, "checked")

    proposal = Label("p2p_left", 0, STEP_US, "p2p", "proposed", "detected")
    a = with_labels(rated([(0, 4, "x")]), proposal, Label("walking", 0, STEP_US, "walking"))
    b = with_labels(rated([(0, 4, "x"), (20, 22, "x")]), proposal._replace(state="accepted"))
    ((track, facts),) = Comparison(a, b).report().items()
    assert (track, facts["labels_b"], facts["not_compared"]) == ("task", 2, ["p2p_left", "walking"])
    a = with_labels(a, checked("task", 0, 30), checked("walking", 0, 30))
    b = with_labels(b, checked("task", 0, 10), checked("p2p_left", 0, 30))
    ((track, facts),) = Comparison(a, b).report().items()
    assert (track, facts["event_f1"], facts["compared_s"]) == ("task", 1, 10_000)


def test_events_match_one_to_one_from_half_of_their_union():
    a = rated([(0, 4, "x"), (10, 20, "x"), (30, 32, "x")])
    b = rated([(0, 2, "x"), (2, 4, "x"), (11, 20, "x"), (30, 32, "y")])
    assert [measured(a, b)[key] for key in MEASURES[1:]] == [4 / 7, 500, 1000]


def test_an_edge_outside_checked_time_is_not_measured_and_no_shared_time_says_so():
    a, b = rated([(0, 10, "x")], [(5, 20)]), rated([(2, 11, "x")])
    facts = measured(a, b)
    assert (facts["start_error_s"], facts["end_error_s"]) == (None, 1000)
    assert "Only one" in facts["warnings"][0]
    assert "in common" in measured(a, rated([], [(30, 40)]))["unavailable"]["kappa"]


def test_a_copy_holds_nothing_of_the_first_rater_and_the_comparison_knows_of_proposals(tmp_path):
    with review_of(tmp_path, {"left_wrist": reaching(times(20), [4, 8, 12])}, rater="Ines") as a:
        quietly(a.detect, ["p2p"])
        a.reject(a.labels("p2p_left").index[0])
        a.add_label("task", 1, 2, note="a secret")
    plain, proposed = tmp_path / "far" / "b.reachmark", tmp_path / "c.reachmark"
    copy_for_rater(a.path, plain, "Bo")
    assert b"Ines" not in plain.read_bytes()
    assert b"secret" not in plain.read_bytes()
    assert Comparison.of(a.path, plain).report()["p2p_left"]["proposals"] == "one"
    with reachmark.open(plain) as b:
        assert (len(b.labels(rejected=True)), len(b.history())) == (0, 0)
        quietly(b.detect, ["p2p"])
    assert "inflates" in report_text(Comparison.of(a.path, plain).report())
    copy_for_rater(a.path, proposed, "Bo", with_proposals=True)
    assert [x.is_untouched for x in read(proposed).labels["p2p_left"].live] == [True] * 3
    with pytest.raises(ReachmarkError, match="never overwritten"):
        copy_for_rater(a.path, plain, "Cy")
    agreed, disputed, (warning,) = make_consensus(a.path, plain, tmp_path / "d.reachmark")
    assert (agreed, disputed, "no track that both" in warning) == (2, 1, True)
    with reachmark.open(tmp_path / "d.reachmark") as both:
        assert len(spans(both, "p2p_left")) == 2
    with (
        review_of(tmp_path / "other", {"left_wrist": reaching(times(20), [5])}) as other,
        pytest.raises(ReachmarkError, match="different Recordings"),
    ):
        Comparison.of(a.path, other.path)
