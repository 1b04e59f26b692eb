"""What a sensor reads: the derivatives of its frame, through an imperfect device."""

from dataclasses import dataclass, field

import numpy as np

from core.base.arrays import FloatArray
from core.base.units import GRAVITY_MPS2
from core.simulation.body import Frame, dot

NOMINAL_RATE_HZ = 50.0
# Derivatives are five-point differences, which need this many more samples at each end.
MARGIN = 2

CROOKED_DEG = 3.0
RATE_ERROR = 0.006

# Sensor axes as rows, in the segment's frame.
UPRIGHT = np.eye(3)
HALF_TURNED = np.diag([-1.0, -1.0, 1.0])


@dataclass(frozen=True)
class SensorErrors:
    """The standard deviation of each error on each axis: the accelerometer's, the gyroscope's."""

    noise: tuple[float, float]  # m/s², °/s
    bias: tuple[float, float]  # m/s², °/s
    gain: tuple[float, float] = (0.0, 0.0)  # shares


CALIBRATED = SensorErrors(noise=(0.015, 0.08), bias=(0.015, 0.4))
UNCALIBRATED = SensorErrors(noise=(0.04, 0.25), bias=(0.1, 0.4), gain=(0.01, 0.01))


@dataclass(frozen=True)
class Imu:
    """One device as it is strapped on. The defaults make a perfect one."""

    rate_hz: float = NOMINAL_RATE_HZ
    start_s: float = 0.0
    mounting: FloatArray = field(default_factory=lambda: UPRIGHT)
    bias: FloatArray = field(default_factory=lambda: np.zeros(6))
    noise: FloatArray = field(default_factory=lambda: np.zeros(6))
    gain: FloatArray = field(default_factory=lambda: np.ones(6))

    @classmethod
    def drawn(
        cls,
        rng: np.random.Generator,
        mounting: FloatArray = UPRIGHT,
        start_s: float = 0.0,
        errors: SensorErrors | None = None,
    ) -> "Imu":
        """A device with errors of its own, strapped on a little crooked."""
        errors = errors or CALIBRATED
        # Cayley's transform of a half-angle vector is an exact rotation.
        half = np.cross(np.eye(3), rng.uniform(-1, 1, 3) * np.radians(CROOKED_DEG) / 2)
        crooked = np.linalg.solve(np.eye(3) - half, np.eye(3) + half)
        return cls(
            rate_hz=NOMINAL_RATE_HZ * (1 + rng.uniform(-RATE_ERROR, RATE_ERROR)),
            start_s=start_s,
            mounting=crooked @ mounting,
            bias=rng.normal(size=6) * np.repeat(errors.bias, 3),
            noise=np.repeat(errors.noise, 3),
            gain=rng.normal(1, np.repeat(errors.gain, 3)) if any(errors.gain) else np.ones(6),
        )

    def samples_before(self, time_s: float) -> int:
        return max(0, int(np.ceil((time_s - self.start_s) * self.rate_hz)))

    def times_s(self, first: int, last: int) -> FloatArray:
        """When samples `first` up to `last` are taken, with `MARGIN` more at each end."""
        return self.start_s + np.arange(first - MARGIN, last + MARGIN) / self.rate_hz

    def read(self, frame: Frame, count: int, rng: np.random.Generator) -> FloatArray:
        """Acceleration (m/s²) and angular rate (°/s), as (6, count) float32.

        `frame` is the segment's, at `times_s`.
        """
        origin, x, y, z = (np.broadcast_to(part, (3, count + 2 * MARGIN)) for part in frame)
        force = _second_derivative(origin, self.rate_hz)
        force[2] += GRAVITY_MPS2
        # Axes are of unit size, so single precision is ample for their first derivative.
        force, x, y, z = (part.astype(np.float32) for part in (force, x, y, z))
        dx, dy, dz = (derivative(axis, self.rate_hz) for axis in (x, y, z))
        x, y, z = (axis[:, MARGIN:-MARGIN] for axis in (x, y, z))
        acc = np.array([dot(force, x), dot(force, y), dot(force, z)])
        gyr = np.array([dot(dy, z), dot(dz, x), dot(dx, y)])
        values = rng.standard_normal((6, count), np.float32)
        values *= self.noise.astype(np.float32)[:, None]
        values += self.bias.astype(np.float32)[:, None]
        to_device = self.gain[:, None] * np.vstack([self.mounting, np.degrees(self.mounting)])
        values[:3] += np.einsum("ij,jn->in", to_device[:3].astype(np.float32), acc)
        values[3:] += np.einsum("ij,jn->in", to_device[3:].astype(np.float32), gyr)
        return values


def derivative(values: FloatArray, rate_hz: float) -> FloatArray:
    """The five-point derivative along the second axis, without the margins."""
    near, far = values[:, 3:-1] - values[:, 1:-3], values[:, 4:] - values[:, :-4]
    return (8 * near - far) * (float(rate_hz) / 12)


def _second_derivative(values: FloatArray, rate_hz: float) -> FloatArray:
    second = np.diff(values, 2)
    return (14 * second[:, 1:-1] - second[:, 2:] - second[:, :-2]) * (rate_hz**2 / 12)
