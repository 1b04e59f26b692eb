import numpy as np
import pytest

from core.errors import ReachmarkError
from core.intervals import NEVER, Intervals
from core.signals.gridding import SensorClock
from tests.reviews import at_rest, shaking, times
from tests.sensors import sensor_from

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
