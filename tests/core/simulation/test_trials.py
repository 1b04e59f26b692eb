import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import find_peaks

from benchmarks.truth.trials import Movement, perform
from core.base.arrays import norms
from core.base.units import GRAVITY_MPS2

directions = st.tuples(*[st.floats(-1, 1)] * 3).filter(lambda way: np.linalg.norm(way) > 0.1)
movements = st.builds(
    Movement,
    distance_m=st.floats(0.05, 0.5),
    duration_s=st.floats(0.3, 2.5),
    direction=directions,
    submovements=st.integers(1, 3),
    tremor_m=st.floats(0, 0.003),
    rest_s=st.just(0.5),
)


def test_a_movement_has_the_minimum_jerk_speed_and_acceleration():
    trial = perform([Movement(0.30, 0.60, (0, 1, 0))], noise=False, rate_hz=200)
    assert norms(trial.velocity_mps).max() == pytest.approx(0.9375, rel=1e-4)
    # Level acceleration and gravity are at right angles, however the sensor is turned.
    peak = np.sqrt(norms(trial.acc_mps2).max() ** 2 - GRAVITY_MPS2**2)
    assert peak == pytest.approx(4.81, abs=0.01)


def test_a_perfect_sensor_at_rest_reads_gravity_and_no_rotation():
    trial = perform([], noise=False)
    assert norms(trial.acc_mps2) == pytest.approx(GRAVITY_MPS2, abs=1e-5)
    assert not trial.gyr_dps.any()


def test_a_real_sensor_at_rest_has_noise_and_gyroscope_bias():
    trial = perform([], lead_s=60)
    assert trial.acc_mps2.std(axis=0) == pytest.approx(0.015, rel=0.1)
    assert 0.1 < np.linalg.norm(trial.gyr_dps.mean(axis=0)) < 2


@pytest.mark.parametrize("submovements", [1, 2, 3, 4])
def test_each_submovement_is_a_peak_of_speed_without_rest_between(submovements):
    trial = perform([Movement(0.3, 2.0, submovements=submovements)], noise=False)
    speed = norms(trial.velocity_mps)
    peaks, _ = find_peaks(speed, prominence=0.005)
    assert len(peaks) == submovements
    assert speed[peaks[0] : peaks[-1] + 1].min() > 0.05


@given(st.lists(movements, min_size=1, max_size=4), st.sampled_from(["left", "right"]))
def test_any_list_of_movements_covers_its_distances(listed, side):
    trial = perform(listed, noise=False, side=side)
    for movement, span in zip(listed, trial.spans_s, strict=True):
        before, after = trial.position_m[trial.time_s.searchsorted(span + np.array([-0.1, 0.1]))]
        way = np.array(movement.direction) / np.linalg.norm(movement.direction)
        assert after - before == pytest.approx(movement.distance_m * way, abs=1e-9)
