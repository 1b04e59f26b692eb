import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal, stats

from benchmarks.support.reviews import laid_end_to_end
from core.metrics.kinematics import kinematics
from core.metrics.ragged import Ragged
from core.metrics.rules import KinematicsRule
from core.metrics.variables import KINEMATIC

STEP_S = 0.01


def measured(*velocities):
    labels = laid_end_to_end(map(len, velocities), STEP_S)
    return kinematics(np.concatenate(velocities), labels, KinematicsRule())


def plain(velocity):
    """Lee's variables of one label, and its segments' distances."""
    along = velocity @ np.linalg.svd(velocity, full_matrices=False)[2][0]
    along *= np.sign(along.sum())
    distances, direction = [0.0], None
    for run in np.split(along, np.flatnonzero(np.diff(np.sign(along))) + 1):
        if abs(run.sum() * STEP_S) >= 0.001:
            if direction not in (None, run[0] > 0):
                distances.append(0.0)
            direction = run[0] > 0
        distances[-1] += run.sum() * STEP_S
    speed = np.abs(along)
    quantities = {
        "distance": np.abs(distances),
        "speed": speed,
        "acceleration": np.abs(np.gradient(along, STEP_S, edge_order=2)),
        "jerk": np.abs(np.pad(np.diff(along, 2), 1, "edge")) / STEP_S**2,
    }
    statistics = {
        "peak": np.max,
        "mean": np.mean,
        "rms": lambda x: np.sqrt(np.mean(x**2)),
        "variance": np.var,
        "cv": stats.variation,
    }
    variables = {f"{q}_{s}": f(x) for q, x in quantities.items() for s, f in statistics.items()}
    return variables | {
        "net_distance": along.sum() * STEP_S,
        "mean_over_peak_speed": speed.mean() / speed.max(),
        "speed_skewness": stats.skew(speed),
        "speed_peaks": len(signal.find_peaks(np.pad(speed, 1), prominence=0.05 * speed.max())[0]),
        "segment_duration": len(along) * STEP_S / len(distances),
        "segments": len(distances),
    }, quantities["distance"]


@given(st.integers(0, 1000), st.lists(st.integers(3, 150), min_size=1, max_size=5))
def test_every_variable_equals_a_plain_reference_for_each_label(seed, lengths):
    rng = np.random.default_rng(seed)
    velocities = [rng.normal(0, 0.03, (length, 3)).cumsum(axis=0) for length in lengths]
    columns, segments = measured(*velocities)
    assert {*columns, "duration"} == {variable.stem for variable in KINEMATIC}
    for number, velocity in enumerate(velocities):
        variables, distances = plain(velocity)
        found = {stem: column[number] for stem, column in columns.items()}
        assert found == pytest.approx(variables, rel=1e-6, abs=1e-9)
        assert segments.distance_m[segments.owner == number] == pytest.approx(distances)


def test_a_minimum_jerk_movement_has_its_closed_form_figures():
    labels = Ragged.of(np.array([0]), np.array([600_000]), 1000)
    x = labels.index / 600
    velocity = np.outer(0.3 / 0.6 * 30 * x**2 * (1 - x) ** 2, [0.6, -0.8, 0])
    columns, _ = kinematics(velocity, labels, KinematicsRule())
    assert columns["net_distance"] == pytest.approx([0.30])
    assert columns["speed_peak"] == pytest.approx([0.9375])
    assert columns["mean_over_peak_speed"] == pytest.approx([0.533], abs=5e-4)
    assert columns["acceleration_peak"] == pytest.approx([4.81], abs=5e-3)
    assert columns["jerk_rms"] == pytest.approx([37.3], abs=0.05)
    assert (columns["speed_peaks"], columns["segments"]) == ([1], [1])


@pytest.mark.parametrize(
    ("back_m", "distances_m"), [(0.0009, [0.1991]), (0.0011, [0.1, 0.0011, 0.1])]
)
def test_a_reversal_of_under_a_millimetre_is_no_segment(back_m, distances_m):
    along = np.repeat([1, -back_m * 10, 1], 10)
    assert measured(np.outer(along, [0, 0, 1]))[1].distance_m == pytest.approx(distances_m)
