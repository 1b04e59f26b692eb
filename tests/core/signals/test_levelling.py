import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from core.base.units import GRAVITY_MPS2
from core.signals.levelling import Bins, levelled, unknown_in_holes
from core.signals.orientation import up_in_sensor

TIME_S = np.arange(1000) / 50


@pytest.mark.parametrize("first_up", [(0, 0, 1), (0, 0, -1), (0.6, -0.48, -0.64)])
def test_a_turn_that_a_hole_hid_is_found_from_gravity(first_up):
    angles = np.sin(3 * TIME_S)
    ups = Rotation.from_rotvec(np.outer(-angles, [1, 0, 0])).apply(np.array(first_up, float))
    gyr = np.outer(np.degrees(3 * np.cos(3 * TIME_S)), [1, 0, 0])
    lost = (TIME_S >= 10) & (TIME_S < 11)
    gyr[lost] = 0
    found = up_in_sensor(levelled(GRAVITY_MPS2 * ups, gyr, lost, 50).orientation)
    assert found[~lost] == pytest.approx(ups[~lost], abs=0.02)


def test_a_line_across_one_period_of_a_sine_misses_by_its_closed_form():
    """The true integral is zero, and the line's is the sine's value at the hole's ends."""
    lost = (np.arange(1000) > 500) & (np.arange(1000) < 550)
    values = np.outer(np.sin(2 * np.pi * TIME_S), np.ones(3))
    assert unknown_in_holes(Bins.of(1000, 50), lost, values).sum() == pytest.approx(0.5, rel=0.02)
