import numpy as np
import pytest

from benchmarks.support.real_data import real
from benchmarks.support.sensors import read_arrays, sensor_from
from benchmarks.truth import movement as known
from core.signals.filled_rows import is_filled_in

TIME_S = np.arange(1000) / 100


def moving():
    return np.random.default_rng(0).normal((0, 0, 9.8, 40, 0, 0), 1, (1000, 6))


@pytest.mark.parametrize(("rows", "is_lost"), [(2, False), (20, True), (250, False)])
@pytest.mark.parametrize("zeros", [False, True])
def test_a_short_run_of_repeats_or_zeros_in_movement_is_lost(rows, is_lost, zeros):
    values = moving()
    values[300 : 300 + rows] = 0 if zeros else values[299]
    assert (
        np.flatnonzero(is_filled_in(TIME_S, values)).tolist() == [*range(300, 300 + rows)] * is_lost
    )


def test_a_sensor_at_rest_and_a_file_that_repeats_every_sample_lose_nothing():
    resting = moving()
    resting[300:400] = (0, 0, 9.8, 0.5, 0, 0)
    assert not is_filled_in(TIME_S, resting).any()
    assert not is_filled_in(TIME_S, np.repeat(moving()[:200], 5, axis=0)).any()


def test_real_movements_keep_their_distance_beside_frozen_rows():
    case = known.broad_trials(every_piece=True)[0]
    time_s, acc, gyr = read_arrays(real(f"broad/{known.BROAD_TRANSLATIONS[0]}/right_wrist.parquet"))
    rows = np.maximum.accumulate(np.where(time_s % 30 > 29.5, 0, np.arange(len(time_s))))
    frozen = sensor_from(time_s, acc[rows], gyr[rows], origin_s=0.0)
    true, measured, _ = known.labelled(case._replace(sensor=frozen))
    assert len(frozen.grid.bridged) >= 4
    assert np.percentile(measured, 90) == pytest.approx(np.percentile(true, 90), rel=0.05)


def test_hard_cuts_in_a_real_signal_spoil_no_more_than_their_surroundings():
    sensor = sensor_from(*read_arrays(real("utd-mhad-joined/subject1/right_wrist.parquet")))
    spans_s = known.p2p_spans(sensor, end_speed_share=1, drift_m=100)
    # By the Kinect, no action takes the wrist further than 1.16 m from where it began.
    assert np.percentile(known.distances_m(sensor, spans_s), 90) < 1.16
