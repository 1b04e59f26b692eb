"""A foot's path through one stride, and when it left and met the ground."""

from dataclasses import dataclass

import numpy as np

from core.base.arrays import FloatArray

# How far an acceleration's roughness counts as error, against the wobble of the flat foot.
JOLT_WEIGHT = 0.1


@dataclass(frozen=True)
class FootPath:
    """A foot's motion through one stride, with a row per sample and z up."""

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


@dataclass(frozen=True)
class Footing:
    """The stillest moment of a flat phase, in a frame that does not turn."""

    gravity: FloatArray  # the mean acceleration around it
    rate_dps: FloatArray
    wobble: float  # the variance of acceleration in the flat phase, per axis


def foot_path(
    acc_mps2: FloatArray,
    gyr_dps: FloatArray,
    start: Footing,
    end: Footing,
    rate_hz: int,
    sensor_height_m: float,
) -> FootPath:
    """Integrate a stride from one footing to the next, in a frame that does not turn."""
    level, progress = _levelling(start.gravity), np.linspace(0, 1, len(acc_mps2))
    # Any bias of the gyroscope tilts the frame steadily, which shows in gravity at the end.
    free = (acc_mps2 - start.gravity - np.outer(progress, end.gravity - start.gravity)) @ level.T
    # A flat foot still rolls over its sole, and carries the sensor above it forwards.
    first_mps, last_mps = (
        np.cross(np.radians(level @ footing.rate_dps), [0, 0, sensor_height_m])
        for footing in (start, end)
    )
    velocity = first_mps + _integral(free, rate_hz)
    # What is left at the end is error, of two kinds. A footing that wobbles gives a vertical that
    # is slightly off, so that level velocity drifts evenly. And acceleration changes faster than
    # it is sampled at the heel's impact, so that velocity jumps there.
    error = velocity[-1] - last_mps
    drift = error * [1, 1, 0] * _drift_share(free, (start.wobble + end.wobble) / 2)
    jolts = _integral((np.gradient(free, axis=0) ** 2).sum(axis=1) + 1e-12, rate_hz)
    velocity -= np.outer(progress, drift) + np.outer(jolts / jolts[-1], error - drift)
    return FootPath(_integral(velocity, rate_hz), velocity, gyr_dps @ level.T)


def _drift_share(free: FloatArray, wobble: float) -> float:
    """The share of the final velocity error to remove at each sample, by each cause's variance."""
    of_drift = wobble * len(free) ** 2
    of_jolts = JOLT_WEIGHT * float((np.diff(free, 2, axis=0) ** 2).sum()) / 3
    return of_drift / (of_drift + of_jolts + 1e-12)


def swing_of(path: FootPath, landing_share: float) -> tuple[float, float]:
    """Toe-off and initial contact, in samples.

    The foot pitches down fastest as it leaves the ground, and starts to pitch down again as the
    heel lands. A dropped foot does so in the air, so it must have slowed down too.
    """
    x, y, _ = path.forwards
    pitching = path.rate_dps @ np.array([-y, x, 0])
    speed = path.velocity_mps @ path.forwards
    fastest = int(speed.argmax())
    slowed = _rise(landing_share * speed[fastest] - speed, fastest)
    # A foot that is set down flat may never pitch: then it has landed once it has stopped.
    contact = max(slowed, min(_rise(pitching, fastest), _rise(-speed, fastest)))
    return _peak(pitching, int(pitching[: fastest + 1].argmax())), contact


def _rise(values: FloatArray, first: int) -> float:
    """The time, in fractional samples from `first` on, at which values first rise above zero."""
    above = np.flatnonzero(values[first:] > 0)
    if not len(above):
        return len(values) - 1
    at = first + int(above[0])
    return at - float(values[at] / (values[at] - values[at - 1])) if at > first else first


def _peak(values: FloatArray, at: int) -> float:
    """The top of the parabola through a peak and its neighbours."""
    if not 0 < at < len(values) - 1 or values[at] <= max(values[at - 1], values[at + 1]):
        return at
    before, top, after = values[at - 1 : at + 2]
    return at + float((before - after) / (before - 2 * top + after)) / 2


def _integral(values: FloatArray, rate_hz: int) -> FloatArray:
    return np.asarray((values.cumsum(axis=0) - (values + values[0]) / 2) / rate_hz)


def _levelling(up: FloatArray) -> FloatArray:
    """A turn that takes `up` to z."""
    if up[2] < 0:  # the shortest turn is ill-defined from straight down
        over = np.diag([1.0, -1.0, -1.0])
        return np.asarray(_levelling(over @ up) @ over)
    x, y, z = up / np.linalg.norm(up)
    k = 1 / (1 + z)
    return np.array([[1 - k * x * x, -k * x * y, -x], [-k * x * y, 1 - k * y * y, -y], [x, y, z]])
