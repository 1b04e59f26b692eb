import numpy as np
import pytest

from benchmarks.support.reviews import at_rest, shaking, times
from benchmarks.support.sensors import sensor_from
from core.base.errors import ReachmarkError
from core.base.intervals import NEVER, Intervals
from core.signals.grid import losses_of
from core.signals.gridding import SensorClock

HOLE = Intervals.span(10_000_000, 70_000_000)
TIMES = np.concatenate([times(10), times(10, start_s=70)])


@pytest.mark.parametrize("has_gyro", [True, False])
def test_a_hole_at_rest_in_one_pose_is_standby_and_valid(has_gyro):
    time_s, acc, gyr = at_rest(TIMES)
    sensor = sensor_from(time_s, acc, gyr + 0.5 if has_gyro else None)
    assert (sensor.grid.standby, sensor.grid.gaps) == (HOLE, NEVER)
    assert sensor.valid.total_s == 80
    held = [*acc[0], 0, 0, 0][: 6 if has_gyro else 3]
    np.testing.assert_allclose(sensor.clean(500, 3500), np.tile(held, (3000, 1)), atol=1e-5)


@pytest.mark.parametrize("cause", ["moving", "turning", "another pose"])
def test_any_other_hole_is_a_gap_and_never_valid(cause):
    time_s, acc, gyr = shaking(TIMES) if cause == "moving" else at_rest(TIMES)
    gyr[500:] += 20 * (cause == "turning")
    acc[500:, 0] += 1.5 * (cause == "another pose")
    sensor = sensor_from(time_s, acc, gyr)
    assert (sensor.grid.standby, sensor.grid.gaps) == (NEVER, HOLE)
    assert sensor.valid.total_s == 20
    assert np.isnan(sensor.grid.samples[500:3500]).all()


@pytest.mark.parametrize(("fault_s", "valid_s"), [((5, 10), 15), ((70, 75), 15), ((10, 40), 50)])
def test_faulty_samples_cannot_vouch_for_standby(fault_s, valid_s):
    faults = Intervals.span(*(10**6 * edge for edge in fault_s))
    assert sensor_from(*at_rest(TIMES), faults=faults).valid.total_s == valid_s


def test_time_before_the_first_sample_is_not_recorded():
    grid = sensor_from(*at_rest(times(10, start_s=5)), origin_s=0).grid
    assert list(grid.recorded) == [(5_000_000, 15_000_000)]
    assert np.isnan(grid.window(-10, 250)).all()
    assert np.isnan(grid.window(750, 760)).all()


def test_a_clock_has_an_offset_and_a_drift():
    assert SensorClock(100, 2, 1000).recording_s(np.array([100, 1100])) == pytest.approx([2, 1003])


@pytest.mark.parametrize(("origin_s", "words"), [(20, "next to no samples"), (-1e7, "days after")])
def test_samples_far_from_the_recording_are_refused(origin_s, words):
    with pytest.raises(ReachmarkError, match=words):
        sensor_from(*at_rest(times(10)), origin_s=origin_s)


def lacking(rate_hz, first, count, seconds=8):
    time_s = np.arange(round(seconds * rate_hz)) / rate_hz
    return np.delete(time_s, np.s_[first : first + count])


@pytest.mark.parametrize(
    ("rate_hz", "lost", "is_hole"),
    [(100, 3, False), (100, 4, True), (50, 1, False), (50, 2, True), (20, 1, False)],
)
def test_more_than_a_few_lost_samples_are_a_bridged_hole(rate_hz, lost, is_hole):
    grid = sensor_from(*shaking(lacking(rate_hz, 2 * rate_hz, lost))).grid
    hole = Intervals.span(2_000_000, 2_000_000 + lost * 10**6 // rate_hz)
    assert grid.bridged == (hole if is_hole else NEVER)
    assert grid.dropped_s == pytest.approx(0 if is_hole else lost / rate_hz)
    assert len(grid.recorded) == 1


@pytest.mark.parametrize("start_s", [0, 0.7, 1.7e9])
@pytest.mark.parametrize("rate_hz", [50, 100, 200])
def test_a_hole_of_one_second_is_bridged_and_one_sample_more_is_a_gap(rate_hz, start_s):
    exact, longer = (
        losses_of(sensor_from(*shaking(start_s + lacking(rate_hz, 2 * rate_hz, lost))).grid)
        for lost in (rate_hz, rate_hz + 1)
    )
    assert (exact.bridged_count, exact.gap_count) == (1, 0)
    assert (longer.bridged_count, longer.gap_count) == (0, 1)
    assert exact.lost_s == pytest.approx(1)
    assert exact.lost_share == pytest.approx(1 / 8, rel=0.01)


def test_the_two_sides_of_a_hole_are_not_mixed_and_only_bridged_samples_are_invented():
    time_s = lacking(286, 600, 30)
    acc = np.where(time_s[:, None] < 600 / 286, 1.0, 9.0) * np.ones(3)
    grid = sensor_from(time_s, acc).grid
    is_invented = np.abs(np.abs(grid.samples[:, 0] - 5) - 4) > 1e-4
    assert Intervals.from_mask(is_invented, grid.step_us) == grid.bridged != NEVER


def test_what_was_lost_is_counted_in_the_sources_samples():
    losses = losses_of(sensor_from(*shaking(0.001 + lacking(20, 40, 3)), origin_s=0).grid)
    assert (losses.hole_count, losses.lost_s) == (1, pytest.approx(0.15))
