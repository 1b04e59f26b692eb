"""Simulated rhythms of the leg that are not walking, which no open set has from a shank."""

import numpy as np

from benchmarks.support.sensors import sensor_from
from core.base.arrays import FloatArray
from core.base.intervals import NEVER
from core.detectors.walking.fitting import Example
from core.simulation.body import Frame
from core.simulation.imu import NOMINAL_RATE_HZ, Imu

BOUT_S = 15
BOUTS = 40
THIGH_M = SHANK_M = 0.44


def drills(seed: int = 0) -> list[Example]:
    """Pedalling, swinging a leg from a chair, and the shaking of a vehicle."""
    rng = np.random.default_rng(seed)
    examples = []
    for drill in (_pedalling, _pedalling, _swinging, _riding):
        values = np.concatenate([_read(drill, rng) for _ in range(BOUTS)])
        # A hole after each bout keeps windows from spanning two.
        index = np.arange(len(values))
        time_s = index / NOMINAL_RATE_HZ + 5 * (index // (BOUT_S * NOMINAL_RATE_HZ))
        sensor = sensor_from(time_s, values[:, :3], values[:, 3:], "left_shank")
        examples.append(Example(sensor, NEVER, sensor.grid.recorded - sensor.grid.standby))
    return examples


def _read(drill, rng: np.random.Generator) -> FloatArray:
    imu, count = Imu(), round(BOUT_S * NOMINAL_RATE_HZ)
    time_s = imu.times_s(0, count)
    knee, pitch, shake_mps2 = drill(time_s, rng)
    pitch = pitch + _wander(time_s, rng, rng.uniform(0, 0.02), 1.5)
    roll, yaw = (_wander(time_s, rng, rng.uniform(0, 0.04), 1.5) for _ in range(2))
    yaw = yaw + rng.uniform(-0.4, 0.4) * (pitch - pitch.mean())
    down = np.array([np.sin(pitch) * np.cos(roll), np.sin(roll), -np.cos(pitch) * np.cos(roll)])
    forward = np.cross(down, [-np.sin(yaw), np.cos(yaw), 0 * yaw], axis=0)
    forward /= np.linalg.norm(forward, axis=0)
    origin = np.array([knee.real, 0 * time_s, knee.imag]) + rng.uniform(0.1, 0.4) * down
    values = imu.read(Frame(origin, forward, np.cross(down, forward, axis=0), down), count, rng)
    for axis in values[:3]:
        axis += _wander(time_s[:count], rng, shake_mps2 * rng.uniform(0.5, 1.5), 8)
    return values.T


def _wander(time_s: FloatArray, rng: np.random.Generator, sd: float, top_hz: float) -> FloatArray:
    """Smooth noise, with frequencies up to `top_hz`."""
    turns = rng.uniform(0, top_hz, (40, 1)) * time_s + rng.random((40, 1))
    return np.sin(2 * np.pi * turns).sum(axis=0) * sd / np.sqrt(20)


def _phase(time_s: FloatArray, rng: np.random.Generator, low_hz: float, high_hz: float):
    steady = 2 * np.pi * rng.uniform(low_hz, high_hz) * time_s
    return steady + _wander(time_s, rng, rng.uniform(0, 1), 0.15)


def _pedalling(time_s, rng):
    """A four-bar linkage in the sagittal plane, as complex numbers with the hip at zero."""
    crank_m = rng.uniform(0.1, 0.18)
    axle = (rng.uniform(0.72, 0.83) - crank_m) * np.exp(-1j * rng.uniform(0.3, 1.4))
    ankle = axle + crank_m * np.exp(-1j * _phase(time_s, rng, 0.6, 1.5))
    knee = THIGH_M * ankle / abs(ankle) * np.exp(1j * np.arccos(abs(ankle) / (THIGH_M + SHANK_M)))
    return knee, np.angle(1j * (ankle - knee)), rng.uniform(0.05, 1.5)


def _swinging(time_s, rng):
    pitch = rng.uniform(0.03, 0.5) * np.sin(_phase(time_s, rng, 0.4, 2.0))
    return 0j * time_s, rng.uniform(-0.2, 0.6) + pitch, rng.uniform(0.02, 0.2)


def _riding(time_s, rng):
    pitch = _wander(time_s, rng, rng.uniform(0, 0.15), 0.5)
    return 0j * time_s, rng.uniform(0, 0.8) + pitch, rng.uniform(0.15, 1.2)
