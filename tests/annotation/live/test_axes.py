"""Doubts about the forearm axes: when they arise, and what ends them."""

from dataclasses import replace

import numpy as np
import pytest

import reachmark
from annotation.edits import recording_edits
from annotation.live import axes
from annotation.model.contents import Edit
from annotation.model.recording import GUESSED
from benchmarks.support.real_data import real
from benchmarks.support.reviews import at_rest, quietly, review_of, times
from benchmarks.support.sensors import write_sensor
from benchmarks.truth.axis import demo_wrists, wrists_of

LEFT, RIGHT = "left_wrist", "right_wrist"


def arms_of(name, with_gyro=True):
    return {w.name.partition("/")[2]: w.arrays[: 2 + with_gyro] for w in wrists_of(name)}


def doubts(review):
    found = axes.axis_doubts(review._live.contents, review._live.signals)
    return [(doubt.code, doubt.placement, doubt.suggested_axis) for doubt in found]


def as_released(review, stored):
    """With axes that an earlier guess stored."""

    def edit(contents):
        sensors = tuple(
            replace(sensor, forearm_axis=stored[sensor.placement], axis_state=GUESSED)
            for sensor in contents.recording.sensors
        )
        recording = replace(contents.recording, sensors=sensors)
        return Edit("Stored", documents=contents.changes_to(recording=recording))

    review._live.change(edit)


def test_packing_boxes_has_the_gross_movement_that_its_readme_gives(tmp_path):
    with review_of(tmp_path, arms_of("openpack-wrists"), forearm_axes={}) as review:
        assert review.details()["forearm_axes"] == {LEFT: "+y", RIGHT: "-y"}
        assert doubts(review) == []
        metrics = quietly(review.metrics)
    assert metrics["left.gross_movement_s"] == pytest.approx(215, rel=0.03)
    assert metrics["right.gross_movement_s"] == pytest.approx(277, rel=0.03)


def test_a_stored_axis_that_the_signals_contradict_is_kept_until_a_person_decides(tmp_path):
    with review_of(tmp_path, arms_of("openpack-wrists")) as review:
        as_released(review, {LEFT: "-x", RIGHT: "-x"})
        both = [("axis_contradicted", LEFT, "+y"), ("axis_contradicted", RIGHT, "-y")]
        assert doubts(review) == both
        assert review.details()["forearm_axes"] == {LEFT: "-x", RIGHT: "-x"}
        review.set_details(participant="P1")
        assert doubts(review) == both
        review.set_details(forearm_axes={LEFT: "+y"})
        assert doubts(review) == both[1:]
        review.set_details(forearm_axes={RIGHT: "-x"})
        assert doubts(review) == []
        review.undo()
        assert doubts(review) == both[1:]


def test_confirming_an_uncertain_axis_ends_the_doubt_for_good(tmp_path):
    with review_of(tmp_path, arms_of("openpack-wrists", False), forearm_axes={}) as review:
        assert doubts(review) == [("axis_uncertain", LEFT, "+y"), ("axis_uncertain", RIGHT, "-y")]
        review._live.change(recording_edits.confirm_axes, {LEFT: "+y", RIGHT: "-y"})
    with reachmark.open(review.path) as again:
        assert doubts(again) == []


@pytest.mark.parametrize("with_gyro", [True, False])
@pytest.mark.parametrize("wrong", [LEFT, RIGHT])
@pytest.mark.parametrize("name", ["openpack-wrists", "qmt-full-body"])
def test_a_mistyped_sign_shows_as_mirrored_arms(tmp_path, name, wrong, with_gyro):
    given = {w.name.partition("/")[2]: w.axis for w in wrists_of(name)}
    typed = given | {wrong: axes.reversed_axis(given[wrong])}
    with review_of(tmp_path, arms_of(name, with_gyro), forearm_axes=typed) as review:
        assert doubts(review) == [("axes_mirrored", wrong, given[wrong])]
        review.set_details(forearm_axes={wrong: given[wrong]})
        assert doubts(review) == []
        review.undo()
        review.set_details(forearm_axes={wrong: typed[wrong]})
        assert doubts(review) == []


def test_one_arm_that_stays_low_while_the_other_works_is_not_mirrored(tmp_path):
    time_s, random = times(120), np.random.default_rng(0)

    def arm(elevation_deg):
        angle = np.radians(elevation_deg)
        acc = 9.81 * np.column_stack([np.sin(angle), 0 * angle, np.cos(angle)])
        return time_s, acc + random.normal(0, 0.2, acc.shape)

    arms = {LEFT: arm(-45 + 5 * np.sin(0.37 * time_s)), RIGHT: arm(20 + 40 * np.sin(time_s))}
    with review_of(tmp_path, arms) as review:
        assert doubts(review) == []


def test_the_guess_leaves_out_faults(tmp_path):
    time_s, acc, gyr = arms_of("openpack-wrists")[LEFT]
    turn = np.where((time_s - time_s[0] > 200)[:, None], [-1, -1, 1], 1)
    with review_of(tmp_path, {LEFT: (time_s, acc * turn, gyr * turn)}, forearm_axes={}) as review:
        assert review.details()["forearm_axes"] == {LEFT: "-y"}
        review.mark_fault(200, 745, LEFT, "inverted")
        assert doubts(review) == [("axis_contradicted", LEFT, "+y")]


def test_a_label_edit_does_not_guess_again(tmp_path, monkeypatch):
    with review_of(tmp_path, arms_of("openpack-wrists", False), forearm_axes={}) as review:
        before = doubts(review)
        for slow in ("guess_forearm_axis", "mirrored_heights"):
            monkeypatch.setattr(axes, slow, None)
        review.add_label("walking", 5, 20)
        assert doubts(review) == before != []


def test_the_import_says_what_is_uncertain_and_what_contradicts_a_given_axis(tmp_path):
    files = [
        write_sensor(tmp_path / "left_wrist.parquet", *arms_of("qmt-full-body")[LEFT]),
        write_sensor(tmp_path / "right_wrist.parquet", *at_rest(times(100, 100, 40))),
    ]
    with pytest.warns(reachmark.ReachmarkWarning) as caught:
        reachmark.new(tmp_path / "a.reachmark", files, forearm_axes={LEFT: "+y"}).close()
    said = " ".join(str(warning.message) for warning in caught)
    assert "left wrist was given as +y and is kept, but its signals show -x" in said
    assert "uncertain guess, because the sensor hardly moves" in said


@pytest.mark.parametrize(("is_known", "axis"), [(True, "-y"), (False, "-z")])
def test_a_known_logger_that_lies_face_up_is_not_given_z(tmp_path, is_known, axis):
    head = real("formats/sensors/actigraph_csv/exampleRAW.csv").read_text().splitlines()[:10]
    rows = ["Accelerometer X,Accelerometer Y,Accelerometer Z", *["0.01,0.2,0.98"] * 3000]
    source = tmp_path / "left_wrist.csv"
    source.write_text("\n".join(head * is_known + rows))
    rate_hz = None if is_known else 30
    with quietly(reachmark.new, tmp_path / "a.reachmark", source, source_rate_hz=rate_hz) as review:
        assert review.details()["forearm_axes"] == {LEFT: axis}


@pytest.mark.parametrize(("seed", "hours", "affected"), [(1, 0.05, "left"), (2, 0.4, "right")])
def test_the_demo_has_both_axes_right_and_in_no_doubt(tmp_path, seed, hours, affected):
    files, truth = demo_wrists(tmp_path, seed, hours, affected)
    with quietly(
        reachmark.new, tmp_path / "a.reachmark", sensors=files, affected=affected
    ) as review:
        assert review.details()["forearm_axes"] == truth
        assert doubts(review) == []


def test_the_moments_on_show_hang_with_the_true_axis_alone(tmp_path):
    with review_of(tmp_path, arms_of("qmt-full-body"), forearm_axes={}) as review:
        evidence = axes.axis_evidence(review._live.contents, review._live.signals)
    for wrist in (LEFT, RIGHT):
        walking = [moment for moment in evidence[wrist].moments if moment.is_walking]
        assert len(walking) == 2
        for moment in walking:
            assert 40e6 < moment.time_us < 100e6  # the README has steps from 42 s on
            assert moment.elevation_deg("-x") < -60 < min(map(moment.elevation_deg, ("+y", "-z")))
