"""Whether a gyroscope has a bias that could not be removed, and how large it is."""

from dataclasses import dataclass

import numpy as np

from core.base.arrays import FloatArray
from core.base.intervals import Intervals
from core.base.units import SECOND_US
from core.signals.grid import ACC, GYR
from core.signals.orientation import madgwick, rotate
from core.signals.sensor import Sensor

# Up to this, VQF finds a bias by itself, and Madgwick's filter corrects more than the tilt of it.
HARMFUL_DPS = 2.0
STANDARD_ERRORS = 3
WINDOW_S = 6
MOST_WINDOWS, FEWEST_WINDOWS = 100, 4
# A bias about an axis that is nearly always vertical tilts nothing, and so cannot be told.
LEAST_SEEN = 0.25


@dataclass(frozen=True)
class BiasDoubt:
    size_dps: float
    is_beyond_limit: bool  # it shows in still phases, but is too large for them to count as still

    def sentence(self, name: str) -> str:
        """The cause and the remedy, for the file or sensor of this name."""
        if self.is_beyond_limit:
            return (
                f"The gyroscope of `{name}` reads {self.size_dps:.1f} °/s while it lies still, "
                "which is too much to be taken for a bias, so it was not removed. Distances and "
                f"angles drift. Set `bias.rate_dps` to {self.limit_dps:g}, or calibrate the sensor."
            )
        return (
            f"The gyroscope of `{name}` has a bias of about {self.size_dps:.1f} °/s, which could "
            "not be removed because the sensor was never still. Distances and angles may drift. "
            "Let it lie still for a few seconds at the start of each recording."
        )

    @property
    def limit_dps(self) -> float:
        """A value of `bias.rate_dps` under which it would be removed."""
        return float(np.ceil(1.25 * self.size_dps))


def bias_doubt(sensor: Sensor) -> BiasDoubt | None:
    """A bias that is left in the sensor's samples; None if it was removed or does not matter."""
    if not sensor.grid.has_gyro or len(sensor.bias.time_s):
        return None
    key = ("bias doubt", sensor.key, sensor.has_gravity)
    return sensor.store.results.get(key, lambda: (_doubt(sensor),))[0]


def _doubt(sensor: Sensor) -> BiasDoubt | None:
    measured = sensor.usable - sensor.grid.standby - sensor.grid.bridged
    if (size_dps := _rate_when_steady_dps(sensor, measured)) > sensor.rules.bias.rate_dps:
        return BiasDoubt(size_dps, is_beyond_limit=True)
    if sensor.has_gravity and (size_dps := _rate_that_tilts_dps(sensor, measured)) > HARMFUL_DPS:
        return BiasDoubt(size_dps, is_beyond_limit=False)
    return None


def _rate_when_steady_dps(sensor: Sensor, measured: Intervals) -> float:
    """The angular rate over phases that are still in every other way. No arm turns so evenly."""
    grid, rule = sensor.grid, sensor.rules.bias
    limits = np.repeat([rule.acc_sd_mps2, rule.rate_sd_dps], 3)
    is_steady = np.asarray((grid.sd_per_second < limits).all(axis=1))
    steady = Intervals.from_mask(is_steady, SECOND_US) & measured
    starts_us = np.arange(len(grid.sd_per_second)) * SECOND_US
    seconds = steady.at_least(rule.shortest_s * SECOND_US).covers(starts_us, starts_us + SECOND_US)
    if not seconds.any():
        return 0.0
    return float(np.linalg.norm(np.median(grid.mean_per_second[seconds, GYR], axis=0)))


def _rate_that_tilts_dps(sensor: Sensor, measured: Intervals) -> float:
    """The bias that best explains how gravity wanders in the frame that the gyroscope carries.

    Zero unless it stands out from the scatter that the arm's own acceleration causes.
    """
    window_us, rows = WINDOW_S * SECOND_US, WINDOW_S * sensor.rate_hz
    starts_us = np.array(
        [
            at
            for start, end in measured.at_least(window_us)
            for at in range(start, end - window_us + 1, window_us)
        ]
    )
    if len(starts_us) < FEWEST_WINDOWS:
        return 0.0
    firsts = starts_us[:: len(starts_us) // MOST_WINDOWS + 1] // sensor.grid.step_us
    windows = [sensor.grid.samples[first : first + rows].astype(np.float64) for first in firsts]
    bias_dps = np.zeros(3)
    for _ in range(2):  # the second round takes what is not linear in a large bias
        pairs = [_wandering(window, bias_dps, sensor.rate_hz) for window in windows]
        effects, tilts_dps = map(np.concatenate, zip(*pairs, strict=True))
        inverse = np.linalg.pinv(effects, LEAST_SEEN)
        bias_dps += inverse @ tilts_dps
    error_dps = np.std(tilts_dps - effects @ inverse @ tilts_dps) * np.linalg.norm(inverse)
    size_dps = float(np.linalg.norm(bias_dps))
    return size_dps if size_dps > STANDARD_ERRORS * error_dps else 0.0


def _wandering(
    samples: FloatArray, bias_dps: FloatArray, rate_hz: int
) -> tuple[FloatArray, FloatArray]:
    """How a bias would tilt the frame about its two level axes, and how fast it does tilt."""
    turned = madgwick(samples[:, ACC], samples[:, GYR] - bias_dps, rate_hz, beta=0)
    half = len(samples) // 2
    # Tapered means, in which the arm's own acceleration nearly cancels.
    taper = np.hanning(half) / np.hanning(half).sum()

    def change(series: FloatArray) -> FloatArray:
        return np.asarray(taper @ (series[-half:] - series[:half]) * rate_hz / half)

    acc = rotate(turned, samples[:, ACC])
    x, y, _ = change(acc) / max(float(np.linalg.norm(acc.mean(axis=0))), 1.0)
    axes = (rotate(turned, np.tile(axis, (len(samples), 1))) for axis in np.eye(3))
    effects = np.column_stack([change(axis.cumsum(axis=0) / rate_hz) for axis in axes])
    return effects[:2], np.degrees([-y, x])
