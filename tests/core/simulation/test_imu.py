import numpy as np
import pytest
from scipy.interpolate import CubicSpline
from scipy.spatial.transform import Rotation

from core.base.units import GRAVITY_MPS2
from core.simulation import body
from core.simulation.imu import HALF_TURNED, MARGIN, Imu
from core.simulation.life import live
from core.simulation.participant import MOUNTINGS


@pytest.fixture(scope="module")
def filmed():
    return live(3600, 0.6, np.random.default_rng(0)).filmed


def reading(filmed, placement, start_s, count):
    """A crooked but noiseless sensor's values, and its true positions and orientations."""
    rng = np.random.default_rng(1)
    imu = Imu(49.8, start_s, Imu.drawn(rng, HALF_TURNED).mounting)
    times = imu.times_s(0, count)
    frame = body.segment(filmed.scene.motion, placement, times)
    origin, *axes = (np.broadcast_to(part, (3, len(times))).T[MARGIN:-MARGIN] for part in frame)
    orientation = Rotation.from_matrix(np.stack(axes, axis=2) @ imu.mounting.T)
    return times[MARGIN:-MARGIN], imu.read(frame, count, rng).T.astype(float), origin, orientation


def test_a_sensor_on_a_turntable_reads_its_rate_and_the_centripetal_force():
    imu, rate, radius = Imu(), 3.0, 0.5
    angle = rate * imu.times_s(0, 100)
    frame = body.turned(body.column(0, 0, 0), np.array([angle, 0 * angle, 0 * angle]))
    values = imu.read(frame._replace(origin=radius * frame.x), 100, np.random.default_rng(0))
    expected = [-(rate**2) * radius, 0, GRAVITY_MPS2, 0, 0, np.degrees(rate)]
    assert np.abs(values.T - expected).max() < 2e-3


@pytest.mark.parametrize("placement", MOUNTINGS)
def test_integrating_the_gyroscope_follows_a_walk_a_turn_and_table_work(filmed, placement):
    times, values, _, orientation = reading(filmed, placement, filmed.span_s[0] - 5, 1500)
    turns = np.diff(CubicSpline(times, np.radians(values[:, 3:])).antiderivative()(times), axis=0)
    integrated = [orientation[0].as_matrix()]
    for turn in Rotation.from_rotvec(turns).as_matrix():
        integrated.append(integrated[-1] @ turn)
    assert np.degrees((orientation * orientation[0].inv()).magnitude().max()) > 60
    assert (
        np.degrees((Rotation.from_matrix(integrated) * orientation.inv()).magnitude()).max() < 0.3
    )


@pytest.mark.parametrize("placement", MOUNTINGS)
def test_integrating_acceleration_twice_gives_the_path(filmed, placement):
    times, values, path, orientation = reading(filmed, placement, filmed.seated_s - 4, 1000)
    acceleration = orientation.apply(values[:, :3]) - (0, 0, GRAVITY_MPS2)
    integrated = CubicSpline(times, acceleration).antiderivative(2)(times)
    # Acceleration cannot tell where the sensor started, nor how fast.
    difference = path - integrated
    line = np.polynomial.polynomial.polyfit(times, difference, 1)
    assert np.ptp(path, axis=0).max() > 0.25
    assert np.abs(difference - line[0] - np.outer(times, line[1])).max() < 0.002
