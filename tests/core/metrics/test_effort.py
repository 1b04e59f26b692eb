import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal
from scipy.spatial.transform import Rotation

from benchmarks.support.reviews import laid_end_to_end, review_of, times
from core.base.units import GRAVITY_MPS2
from core.metrics.effort import effort
from core.metrics.variables import EFFORT
from core.signals.derived import HIGH_PASSED_MPS2, MOTION_COLUMNS, ORIENTATION, VELOCITY_MPS


def of_one_label(count, **series):
    motion = np.zeros((count, MOTION_COLUMNS))
    motion[:, VELOCITY_MPS] = series.get("velocity", 0)
    motion[:, ORIENTATION] = np.roll(series.get("pose", Rotation.identity()).as_quat(), 1, -1)
    motion[:, HIGH_PASSED_MPS2] = 2
    columns = effort(motion, np.zeros((count, 3)), np.zeros((1, 3)), laid_end_to_end([count], 0.01))
    return {stem: column[0] for stem, column in columns.items()}


@pytest.mark.parametrize("pitch_deg", [0, 45, 90, -90])
def test_the_variances_of_wangs_table_7_give_3_504_in_any_pose_and_across_180_degrees(pitch_deg):
    signs = list(itertools.product([1, -1], repeat=3))
    wobble = Rotation.from_euler("xyz", signs * np.sqrt([4.1024, 6.3556, 0.0545]), degrees=True)
    found = of_one_label(8, pose=Rotation.from_euler("yz", [pitch_deg, 180], degrees=True) * wobble)
    assert found["smoothness_degree"] == pytest.approx(3.504, abs=2e-3)
    assert found["wac"] == pytest.approx(2 * 3.504, abs=4e-3)


@given(st.integers(0, 1000))
def test_the_smoothness_degree_depends_on_neither_mounting_nor_heading(seed):
    rng = np.random.default_rng(seed)
    pose = Rotation.from_rotvec(rng.normal(0, 0.1, (60, 3)).cumsum(axis=0))
    turned = (
        Rotation.from_euler("z", rng.uniform(0, 7)) * pose * Rotation.from_quat(rng.normal(size=4))
    )
    first, second = (of_one_label(60, pose=each)["smoothness_degree"] for each in (pose, turned))
    assert first == pytest.approx(second)


def test_ngec_of_a_minimum_jerk_movement_and_of_a_round_trip():
    x = np.linspace(0, 1, 61)
    speed = 0.3 / 0.6 * 30 * x**2 * (1 - x) ** 2
    assert of_one_label(61, velocity=np.outer(speed, [1, 0, 0]))["ngec"] == pytest.approx(
        0.879, abs=5e-4
    )
    trip = of_one_label(122, velocity=np.outer([*speed, *-speed], [0, 0, 1]))
    assert trip["ngec"] == pytest.approx(2 * 0.879, abs=1e-3)
    assert trip["ngec_absolute"] == pytest.approx(2 * 0.879 + 0.6 * GRAVITY_MPS2, abs=1e-3)
    assert (trip["travel_distance"], trip["excursion"]) == pytest.approx((0.6, 0.3), abs=1e-4)


def test_each_of_wangs_metrics_from_a_file_equals_a_plain_reference_on_the_true_motion(tmp_path):
    time_s = times(80, 100)
    turn = 2 * np.pi * np.outer(time_s, [1.0, 1.5, 0.75])
    peak_mps, per_s = np.array([0.4, 0.2, 0.3]), 2 * np.pi * np.array([1.0, 1.5, 0.75])
    velocity, free = peak_mps * np.sin(turn), peak_mps * per_s * np.cos(turn)

    def pose(at_s):
        angles = np.sin(2 * np.pi * np.outer(at_s, [0.5, 0.25, 0.4])) * [20, 15, 40]
        return Rotation.from_euler("xyz", angles, degrees=True)

    gyr = (pose(time_s - 1e-4).inv() * pose(time_s + 1e-4)).as_rotvec(degrees=True) / 2e-4
    acc = pose(time_s).inv().apply(free + np.array([0, 0, GRAVITY_MPS2]))
    review = review_of(tmp_path, {"left_hand": (time_s, acc, gyr)})

    high = signal.filtfilt(*signal.butter(2, 0.3, "high", fs=100), acc, axis=0)
    taps = signal.firwin(1101, [0.3, 16], pass_zero=False, fs=100)
    band = signal.fftconvolve(acc - acc.mean(axis=0), taps[:, None], "same")
    low = signal.filtfilt(*signal.butter(4, 20, fs=100), pose(time_s).inv().apply(free), axis=0)
    for first, last in ((3000, 3310), (3310, 3440), (4000, 5030)):
        label = review.add_label("task", first / 100 - 0.005, last / 100 - 0.005)
        v, part = velocity[first:last], slice(first, last)
        about_mean = pose(time_s[part]) * pose(time_s[part]).mean().inv()
        smoothness = about_mean.as_rotvec(degrees=True).var(axis=0).mean()
        ac = np.linalg.norm(high[part], axis=1).mean()
        kinetic = np.abs(np.diff((v**2).sum(axis=1))).sum() / 2
        expected = {
            "wac": smoothness * ac,
            "smoothness_degree": smoothness,
            "ac": ac,
            "dav": np.linalg.norm(acc[part] - acc[first - 20 : first].mean(axis=0), axis=1).mean(),
            "rms": np.sqrt((band[part] ** 2).sum(axis=1).mean()),
            "iaa": np.abs(low[part]).sum() / 100,
            "ngec": kinetic + GRAVITY_MPS2 * v[:, 2].sum() / 100,
            "ngec_absolute": kinetic + GRAVITY_MPS2 * np.abs(v[:, 2]).sum() / 100,
            "travel_distance": np.linalg.norm(v, axis=1).sum() / 100,
        }
        row = review.movements("task", "left_hand").loc[label]
        found = {variable.stem: row[variable.column] for variable in EFFORT}
        # Its two terms can nearly cancel, so NGEC is held to 2 cm of height.
        assert found.pop("ngec") == pytest.approx(expected.pop("ngec"), abs=0.02 * GRAVITY_MPS2)
        assert found == pytest.approx(expected, rel=0.03)
        assert row["dav_mps2"] == pytest.approx(expected["dav"], rel=1e-5)
