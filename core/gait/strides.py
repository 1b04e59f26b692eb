"""A foot's strides, each from one flat phase to the next."""

from dataclasses import dataclass, fields
from itertools import pairwise

import numpy as np

from core.base.arrays import BoolArray, FloatArray, IntArray, norms, runs
from core.base.intervals import Intervals
from core.base.units import GRAVITY_MPS2, SECOND_US
from core.gait.path import Footing, foot_path, swing_of
from core.gait.rule import GaitRule
from core.signals.grid import ACC, GYR
from core.signals.orientation import madgwick, rotate
from core.signals.sensor import BLOCK_US, OVERHANG_S, Sensor

PROFILE_POINTS = 33
ANCHOR_WITHIN_S = 0.4  # of the movement, so that a long stand is not integrated


@dataclass(frozen=True)
class Strides:
    """A row per stride, in order of time."""

    toe_off_us: IntArray
    swing_s: FloatArray
    stance_s: FloatArray  # before the swing; NaN after a pause, a fault or the start
    travel_m: FloatArray  # (strides, 3), z up; the heading holds within a block's usable stretch
    profile_m: FloatArray  # (strides, PROFILE_POINTS, 2): distance along the stride, and height

    def __len__(self) -> int:
        return len(self.toe_off_us)

    @property
    def length_m(self) -> FloatArray:
        return np.asarray(np.hypot(self.travel_m[:, 0], self.travel_m[:, 1]))

    @property
    def lift_m(self) -> FloatArray:
        return np.asarray(self.profile_m[:, :, 1].max(axis=1), np.float64)

    @property
    def mid_swing_us(self) -> IntArray:
        return self.toe_off_us + (self.swing_s * SECOND_US / 2).astype(np.int64)

    @property
    def nbytes(self) -> int:
        return sum(column.nbytes for column in self._columns)

    def where(self, keep: BoolArray) -> "Strides":
        return Strides(*(column[keep] for column in self._columns))

    @classmethod
    def joined(cls, parts: list["Strides"]) -> "Strides":
        return cls(*map(np.concatenate, zip(*(p._columns for p in [_NONE, *parts]), strict=True)))

    @property
    def _columns(self) -> list[np.ndarray]:
        return [getattr(self, column.name) for column in fields(self)]


_NONE = Strides(
    np.empty(0, np.int64),
    np.empty(0),
    np.empty(0),
    np.empty((0, 3)),
    np.empty((0, PROFILE_POINTS, 2), np.float32),
)


def strides_in(sensor: Sensor, time: Intervals, rule: GaitRule) -> Strides:
    """The strides whose mid-swing is in `time`. Needs a gyroscope and gravity."""
    blocks = [_of_block(sensor, block, rule) for block in sensor.blocks_in(time & sensor.usable)]
    strides = Strides.joined(blocks)
    return strides.where(time.contains(strides.mid_swing_us))


def _of_block(sensor: Sensor, block: int, rule: GaitRule) -> Strides:
    """All strides of a block, also outside walking, so that moving a label recomputes nothing."""

    def make() -> Strides:
        first, last = sensor.block_samples(block)
        overhang = OVERHANG_S * sensor.rate_hz
        step_us = sensor.grid.step_us
        near = ((first - overhang) * step_us, (last + overhang) * step_us)
        # The turn within a hole is unknown, so no stride is carried across one.
        measured = sensor.usable.clipped(*near) - sensor.grid.bridged.clipped(*near)
        strides = Strides.joined(
            [
                find_strides(sensor.clean(a // step_us, b // step_us), sensor.rate_hz, rule, a)
                for a, b in measured
            ]
        )
        return strides.where(strides.mid_swing_us // BLOCK_US == block)

    return sensor.store.results.get(("strides", sensor.keys[block], rule), make)


def find_strides(samples: FloatArray, rate_hz: int, rule: GaitRule, start_us: int = 0) -> Strides:
    """Find the strides in one unbroken stretch of clean samples."""
    restless = unrest(samples, rate_hz, rule)
    flats = runs(restless < 1)
    if len(flats) < 2:
        return _NONE
    # The gyroscope alone: each stride is levelled anew by gravity at its start.
    # Its lag matters, since a foot accelerates hardest while it turns fastest.
    on_time = samples[:, GYR] + np.gradient(samples[:, GYR], axis=0) * rule.gyro_lag_s * rate_hz
    turned = madgwick(samples[:, ACC], on_time, rate_hz, beta=0)
    acc, gyr = rotate(turned, samples[:, ACC]), rotate(turned, samples[:, GYR])
    gravity, rolling = (windowed(signal, rate_hz, rule.window_s) for signal in (acc, gyr))
    near = round(ANCHOR_WITHIN_S * rate_hz)

    def footing(first: int, last: int) -> tuple[int, Footing]:
        at = first + int(restless[first:last].argmin())
        return at, Footing(gravity[at], rolling[at], float(acc[first:last].var(axis=0).mean()))

    rows, landed_s = [], np.nan
    for (settled, lifted), (landed, leaves) in pairwise(flats):
        if landed - lifted > rule.longest_move_s * rate_hz:
            landed_s = np.nan
            continue
        first, start = footing(max(settled, lifted - near), lifted)
        last, end = footing(landed, min(leaves, landed + near))
        stride = slice(first, last + 1)
        path = foot_path(acc[stride], gyr[stride], start, end, rate_hz, rule.sensor_height_m)
        if path.length_m < rule.shortest_m:
            continue  # a shift of weight, which is part of the stance
        if path.length_m > rule.longest_m:
            landed_s = np.nan
            continue
        toe_off_s, contact_s = ((first + at) / rate_hz for at in swing_of(path, rule.landing_share))
        stance_s = toe_off_s - landed_s
        rows.append(
            (
                start_us + round(toe_off_s * SECOND_US),
                contact_s - toe_off_s,
                stance_s if stance_s < rule.longest_stance_s else np.nan,
                path.position_m[-1],
                path.profile_m(PROFILE_POINTS),
            )
        )
        landed_s = contact_s
    return Strides(*map(np.array, zip(*rows, strict=True))) if rows else _NONE


def windowed(values: FloatArray, rate_hz: int, window_s: float) -> FloatArray:
    """The mean over a centred window."""
    from scipy.ndimage import uniform_filter1d

    return np.asarray(uniform_filter1d(values, round(window_s * rate_hz) | 1, axis=0))


def unrest(samples: FloatArray, rate_hz: int, rule: GaitRule) -> FloatArray:
    """How much the foot moves: under 1 where it is flat, however the sensor is mounted.

    This is the SHOE statistic (Skog et al. 2010). Differs from the paper: its two terms are scaled
    by thresholds rather than by the sensor's noise, which a foot in stance far exceeds.
    """
    acc, gyr = samples[:, ACC], samples[:, GYR]
    rate = windowed(norms(gyr) ** 2, rate_hz, rule.window_s)
    # The mean of |a − g·u|², where u is the direction of the window's mean acceleration.
    free = (
        windowed(norms(acc) ** 2, rate_hz, rule.window_s)
        - 2 * GRAVITY_MPS2 * norms(windowed(acc, rate_hz, rule.window_s))
        + GRAVITY_MPS2**2
    )
    return rate / rule.flat_dps**2 + free / rule.flat_mps2**2
