"""A foot's path through one stride, and when it left and met the ground."""

from dataclasses import dataclass

import numpy as np

from core.arrays import FloatArray


@dataclass(frozen=True)
class FootPath:
    """A row per sample, with z up."""

    position_m: FloatArray
    velocity_mps: FloatArray
    rate_dps: FloatArray

    @property
    def length_m(self) -> float:
        return float(np.hypot(*self.position_m[-1, :2]))

    @property
    def forwards(self) -> FloatArray:
        return np.append(self.position_m[-1, :2] / self.length_m, 0)

    def profile_m(self, points: int) -> FloatArray:
        """Distance along the stride and height, at even steps of time."""
        rows = np.arange(len(self.position_m))
        at = np.linspace(0, rows[-1], points)
        columns = (self.position_m @ self.forwards, self.position_m[:, 2])
        return np.array([np.interp(at, rows, column) for column in columns], np.float32).T


def foot_path(
    acc_mps2: FloatArray,
    gyr_dps: FloatArray,
    up_before: FloatArray,
    up_after: FloatArray,
    rate_hz: int,
) -> FootPath:
    """From signals in a frame that does not turn, and gravity in it at either end."""
    gravity = (up_before + up_after) / 2
    level = _levelling(gravity)
    velocity = _integral((acc_mps2 - gravity) @ level.T, rate_hz)
    velocity -= np.linspace(0, 1, len(velocity))[:, None] * velocity[-1]
    return FootPath(_integral(velocity, rate_hz), velocity, gyr_dps @ level.T)


def swing_of(path: FootPath) -> tuple[float, float]:
    """Toe-off and initial contact, in samples."""
    x, y, _ = path.forwards
    toes_down = path.rate_dps @ [-y, x, 0]
    speed = path.velocity_mps @ path.forwards
    fastest = int(speed.argmax())
    toe_off = int(toes_down[: fastest + 1].argmax())
    contact = fastest + int((speed[fastest:] < 0.15 * speed[fastest]).argmax())
    return toe_off, contact


def _integral(values: FloatArray, rate_hz: int) -> FloatArray:
    return np.asarray((values.cumsum(axis=0) - (values + values[0]) / 2) / rate_hz)


def _levelling(up: FloatArray) -> FloatArray:
    """The shortest turn that takes `up` to z."""
    x, y, z = up / np.linalg.norm(up)
    k = 1 / max(1 + z, 1e-12)
    return np.array([[1 - k * x * x, -k * x * y, -x], [-k * x * y, 1 - k * y * y, -y], [x, y, z]])
