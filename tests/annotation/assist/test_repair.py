"""A repaired stretch gives the numbers of the clean recording."""

import json

import numpy as np
import pytest

from annotation.assist import repair
from annotation.model.labels import Label
from benchmarks.support.reviews import at_rest, label_at, review_of, shaking, spans, sweeping, times
from benchmarks.truth.axis import renamed
from benchmarks.truth.mishandling import (
    LEFT,
    RIGHT,
    WRISTS,
    changes_after_repair,
    in_step,
    mark,
    mishandled,
    openpack,
)
from core.base.errors import ReachmarkError
from core.base.units import to_us


@pytest.mark.parametrize("kind", repair.REPAIRABLE)
def test_a_repair_brings_every_metric_within_1_percent_of_the_clean_recording(tmp_path, kind):
    same, again = changes_after_repair(tmp_path, in_step(50), kind, (20.013, 70.507))
    assert max(same, again)[0] < 0.01


@pytest.mark.parametrize("kind", repair.REPAIRABLE)
def test_a_repair_does_so_on_real_wrists_with_its_edges_in_movement(tmp_path, kind):
    same, again = changes_after_repair(tmp_path, openpack(), kind, (200, 450), "-x")
    assert max(same, again)[0] < 0.01


@pytest.fixture
def review(tmp_path):
    """The left arm shakes and has a hole; the right one rests, and records for longer."""
    time_s = times(1900)
    left = [array[(time_s < 40) | (time_s >= 45)] for array in shaking(time_s, hz=1.3)]
    with review_of(tmp_path, {LEFT: left, RIGHT: at_rest(times(1910))}) as review:
        yield review


def sensors(review):
    return review._live.signals.sensors(review._live.contents)


def test_a_swap_is_made_resized_deleted_and_undone_on_both_sensors_at_once(review):
    def both():
        return [spans(review, f"fault_{name}") for name in WRISTS]

    mark(review, "swapped", 10, 30)
    assert both() == [[(10, 30)]] * 2
    review.resize(label_at(review, "fault_right_wrist", 20), end_s=35)
    review.move(label_at(review, "fault_left_wrist", 20), 1)
    assert both() == [[(11, 36)]] * 2
    repair.repair(review._live, [label_at(review, "fault_left_wrist", 20)], False)
    assert list(review.labels().value) == ["swapped"] * 2
    review.undo()
    review.delete(label_at(review, "fault_left_wrist", 20))
    assert both() == [[], []]
    assert len(review.history()) == 4


def test_holes_and_faults_go_with_the_samples(review):
    review.mark_fault(20, 22, LEFT, "noise")
    mark(review, "swapped", 10, 60)
    review.mark_fault(50, 51, LEFT, "stuck")  # as it is on show
    left, right = (sensors(review)[name].valid.clipped(0, to_us(100)) for name in WRISTS)
    assert list(left) == [(0, 50e6), (51e6, 100e6)]
    assert list(right) == [(0, 20e6), (22e6, 40e6), (45e6, 100e6)]


def test_half_a_swap_or_a_mere_proposal_excludes_and_repairs_nothing(review):
    labels = (
        Label("fault_left_wrist", to_us(10), to_us(20), "swapped_repaired"),
        Label("fault_left_wrist", to_us(20), to_us(30), "inverted_repaired_z", "proposed"),
    )
    review._live.change(lambda _: repair.Edit("Imported", added=labels))
    assert list(sensors(review)[LEFT].faults) == [(10e6, 30e6)]
    assert list(sensors(review)[RIGHT].faults) == [(10e6, 20e6)]
    assert not any(sensor.grid.patches for sensor in sensors(review).values())


@pytest.mark.parametrize("span_s", [(100.3, 400.7), (1800.3, 1910)])
def test_the_pyramid_and_the_statistics_follow_the_repaired_samples(review, span_s):
    recorded = sensors(review)[LEFT].grid.samples.copy()
    mark(review, "swapped", *span_s)
    grid = sensors(review)[LEFT].grid
    assert np.ptp(grid.samples[grid.index(to_us(span_s[0] + 1)) :][:4000], axis=0).max() == 0
    for step, rows in grid.levels:
        firsts = np.arange(0, len(grid.samples), step)
        np.testing.assert_array_equal(rows[:, 0], np.fmin.reduceat(grid.samples, firsts))
        np.testing.assert_array_equal(rows[:, 1], np.fmax.reduceat(grid.samples, firsts))
    seconds = grid.samples.reshape(-1, 50, 6).astype(float)
    np.testing.assert_allclose(grid.sd_per_second, seconds.std(axis=1), atol=1e-5)
    review.undo()
    np.testing.assert_array_equal(sensors(review)[LEFT].grid.samples, recorded)


def test_a_repair_changes_only_the_keys_of_the_blocks_that_it_touches(review):
    before = sensors(review)[RIGHT].keys
    mark(review, "swapped", 800, 900)
    changed = [a != b for a, b in zip(before, sensors(review)[RIGHT].keys, strict=True)]
    assert changed == [False, True, False, False]


@pytest.mark.parametrize(("about", "signs"), [("y", (-1, 1, -1)), ("z", (-1, -1, 1))])
def test_the_turn_is_estimated_and_the_bias_stays_with_the_device(tmp_path, about, signs):
    time_s, acc, gyr = sweeping(times(90), 20, elevation_deg=-30)
    gyr[(time_s < 20) | (time_s > 70)] = 0
    arms = mishandled(dict.fromkeys(WRISTS, (time_s, acc, gyr)), "inverted", 30, 60, signs)
    arms[LEFT][2] += [1.0, -2.0, 0.5]
    with review_of(tmp_path, arms) as review:
        assert mark(review, "inverted", 30, 60).added[0].value == f"inverted_repaired_{about}"
        found = sensors(review)[LEFT].clean(1550, 2950)
        np.testing.assert_allclose(found, np.hstack([acc, gyr])[1550:2950], atol=1e-3)


@pytest.mark.parametrize("device_decides", [False, True])
def test_a_swap_of_wrists_with_opposite_axes_is_turned_only_if_the_device_decides(
    tmp_path, device_decides
):
    arms, turn = openpack(), np.array([-1, -1, 1])
    arms[RIGHT] = arms[RIGHT][0], arms[RIGHT][1] * turn, arms[RIGHT][2] * turn  # now both have +y
    if device_decides:
        arms = mishandled(arms, "swapped", 200, 450)
    arms[RIGHT] = arms[RIGHT][0], arms[RIGHT][1] * turn, arms[RIGHT][2] * turn
    if not device_decides:
        arms = mishandled(arms, "swapped", 200, 450)
    with review_of(tmp_path, arms, forearm_axes={LEFT: "+y", RIGHT: "-y"}) as review:
        values = {label.value for label in mark(review, "swapped", 200, 450).added}
        assert values == {"swapped_repaired_z" if device_decides else "swapped_repaired"}


def test_a_swap_is_judged_by_the_signals_whatever_the_stored_axes_are(tmp_path):
    def swapped_with_the_right_device_named(naming):
        arms = mishandled(openpack(), "swapped", 200, 450)
        arms[RIGHT] = renamed(arms[RIGHT], np.array(naming))
        return arms

    # Both devices have +y to the hand, and each was put on the other wrist the other way round.
    arms = swapped_with_the_right_device_named(np.diag([-1, -1, 1]))
    with review_of(tmp_path / "half", arms, forearm_axes={}) as review:
        assert {x.value for x in mark(review, "swapped", 200, 450).added} == {"swapped_repaired_z"}
    arms = swapped_with_the_right_device_named([[0, -1, 0], [1, 0, 0], [0, 0, 1]])
    with (
        review_of(tmp_path / "quarter", arms, forearm_axes={}) as review,
        pytest.raises(ReachmarkError, match="no half turn mends"),
    ):
        mark(review, "swapped", 200, 450)


def test_sensors_of_different_rates_are_bridged_with_no_overshoot(tmp_path):
    arms = {LEFT: at_rest(times(30, 128)), RIGHT: at_rest(times(30, 40))}
    for name, arrays in arms.items():  # the left arm reads +1 on y, and the right one -1
        is_swapped = (arrays[0] >= 10) & (arrays[0] < 20)
        arrays[1][:, 1] = np.where(is_swapped == (name == LEFT), -1, 1)
    with review_of(tmp_path, arms) as review:
        mark(review, "swapped", 10, 20)
        np.testing.assert_allclose(review.signals(LEFT, 5, 25).acc_y_mps2, 1, atol=0.05)


def test_other_faults_and_a_turn_about_the_forearm_are_refused(review):
    with pytest.raises(ReachmarkError, match="Only an inverted or a swapped"):
        mark(review, "noise", 1, 2)
    with pytest.raises(ReachmarkError, match="about z or y"):
        mark(review, "inverted", 1, 2, about="x")


def test_an_export_holds_the_repaired_signal_and_lists_the_repair(review, tmp_path):
    recorded = review.signals(LEFT, 11, 19)
    mark(review, "inverted", 10, 20, about="y")
    np.testing.assert_array_equal(review.signals(LEFT, 11, 19).acc_z_mps2, -recorded.acc_z_mps2)
    manifest = json.loads((review.export(tmp_path / "out") / "manifest.json").read_text("utf-8"))
    assert [list(each.values()) for each in manifest["repairs"]] == [
        [LEFT, 10, 20, "inverted", LEFT, "y"]
    ]
