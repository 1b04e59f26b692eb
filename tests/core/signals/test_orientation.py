from functools import partial

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from benchmarks.truth.movement import BROAD_ROTATION, BROAD_TRANSLATIONS, tilt_error_deg
from core.base.units import GRAVITY_MPS2
from core.signals.orientation import (
    composed,
    inverse,
    madgwick,
    matrices,
    offline_vqf,
    rotate,
    up_in_sensor,
)

TURNS = Rotation.from_quat(np.random.default_rng(0).normal(size=(200, 4)))
QUATERNIONS = TURNS.as_quat()[:, [3, 0, 1, 2]]
UP = np.array([0.0, 0.0, 1.0])


def textbook_madgwick(acc, gyr_dps, start, rate_hz, beta):
    """Madgwick's update in matrices, with the gyroscope's turn made exactly by scipy."""
    out, rates = [start], np.radians(gyr_dps)
    for i in range(1, len(acc)):
        turn = Rotation.from_rotvec((rates[i - 1] + rates[i]) / 2 / rate_hz)
        x, y, z, w = (Rotation.from_quat(np.roll(out[-1], -1)) * turn).as_quat()
        expected = [2 * (x * z - w * y), 2 * (w * x + y * z), 2 * (0.5 - x * x - y * y)]
        jacobian = 2 * np.array([[-y, z, -w, x], [x, w, z, y], [0, -2 * x, -2 * y, 0]])
        gradient = jacobian.T @ (expected - acc[i] / np.linalg.norm(acc[i]))
        gradient -= gradient @ [w, x, y, z] * np.array([w, x, y, z])  # our one departure
        moved = np.array([w, x, y, z]) - beta / rate_hz * gradient / np.linalg.norm(gradient)
        out.append(moved / np.linalg.norm(moved))
    return np.array(out)


def test_rotating_agrees_with_scipy():
    vectors = np.random.default_rng(1).normal(size=(200, 3))
    assert rotate(QUATERNIONS, vectors) == pytest.approx(TURNS.apply(vectors), abs=1e-12)


def test_up_agrees_with_scipy():
    assert up_in_sensor(QUATERNIONS) == pytest.approx(TURNS.inv().apply(UP), abs=1e-12)


def test_matrices_and_products_agree_with_scipy():
    assert matrices(QUATERNIONS) == pytest.approx(TURNS.as_matrix(), abs=1e-12)
    product = composed(QUATERNIONS, inverse(QUATERNIONS[::-1]))
    assert matrices(product) == pytest.approx((TURNS * TURNS[::-1].inv()).as_matrix(), abs=1e-12)


def test_the_compiled_madgwick_filter_agrees_with_the_textbook_step():
    rng = np.random.default_rng(2)
    acc, gyr = rng.normal((2, -3, 9), 2, (300, 3)), rng.normal(20, 100, (300, 3))
    ours = madgwick(acc, gyr, 50, 0.1)
    assert ours == pytest.approx(textbook_madgwick(acc, gyr, ours[0], 50, 0.1), abs=1e-4)


@pytest.mark.parametrize("up", [UP, -UP, (1, 0, 0), (0.6, -0.48, -0.64)])
def test_madgwick_is_level_from_the_first_sample_of_a_turning_sensor(up):
    rate_dps = np.array([40.0, -70.0, 20.0])
    turned = Rotation.from_rotvec(np.outer(np.arange(200) / 50, np.radians(rate_dps)))
    ups = turned.inv().apply(np.array(up, float))
    ours = madgwick(GRAVITY_MPS2 * ups, np.tile(rate_dps, (200, 1)), 50, 0.03)
    assert up_in_sensor(ours) == pytest.approx(ups, abs=0.003)


@pytest.mark.parametrize("trial", [BROAD_ROTATION, *BROAD_TRANSLATIONS])
def test_vqf_tilts_like_the_optical_reference(trial):
    # VQF's own real-time filter errs by 0.25° to 0.5° at these trials' full rate.
    assert tilt_error_deg(trial, offline_vqf) < 0.55


@pytest.mark.parametrize("trial", [BROAD_ROTATION, *BROAD_TRANSLATIONS])
def test_madgwick_tilts_like_the_optical_reference(trial):
    limit_deg = 3.0 if "fast" in trial else 1.5
    assert tilt_error_deg(trial, partial(madgwick, beta=0.03)) < limit_deg
