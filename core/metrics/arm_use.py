"""Activity counts, forearm elevation and gross movement (Leuenberger et al. 2017).

Differs from the paper: counts per minute are taken over the whole scope at once, not averaged over
one-minute epochs. The two agree on whole minutes, and this one also holds for any selection.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from core.base.arrays import BoolArray, FloatArray, IntArray
from core.metrics.block_results import Recipe, cached_per_block
from core.metrics.interface import (
    LEUENBERGER,
    NO_TIME,
    Arm,
    ArmFamily,
    Metric,
    Missing,
    Value,
    lacking,
)
from core.metrics.rules import CountsRule, GrossMovementRule, MetricRules
from core.signals.cache import cache_key
from core.signals.derived import ACTIVITY_G, ELEVATION_DEG, YAW_DEG
from core.signals.sensor import BLOCK_US, Sensor

GROUP = "Arm use"
BIN_CENTRES_DEG = np.arange(-89.5, 90)


@dataclass(frozen=True)
class Totals:
    """Sums over a scope, which add up from block to block."""

    sums: FloatArray  # samples, counts, gross movement, then the elevation histogram

    @property
    def samples(self) -> float:
        return float(self.sums[0])

    @property
    def counts_per_min(self) -> float:
        return float(60 * self.sums[1] / self.sums[0])

    @property
    def gross_movement_s(self) -> float:
        return float(self.sums[2])

    @property
    def active_by_elevation(self) -> FloatArray:
        return self.sums[3:]


def counted_g(activity_g: FloatArray, rule: CountsRule) -> FloatArray:
    """Activity, zeroed under the threshold. NaN stays NaN."""
    return np.where(activity_g < rule.active_g, 0, activity_g)


def gross_movement_windows(
    elevation_deg: FloatArray, yaw_deg: FloatArray, rule: GrossMovementRule
) -> BoolArray:
    """Whether each window (a row) holds a wide movement of a roughly level forearm."""
    level = np.abs(elevation_deg).max(axis=1) <= rule.max_elevation_deg
    wide = np.ptp(elevation_deg, axis=1) + np.ptp(yaw_deg, axis=1) >= rule.min_range_deg
    return np.asarray(level & wide)


def elevation_histogram(arm: Arm) -> FloatArray | Missing:
    """The share of active samples in each 1° bin from −90° to 90°."""
    if not arm.sensor.has_gravity:
        return lacking(arm.sensor, "was saved with gravity removed")
    totals = _totals(arm)
    if not totals.samples:
        return NO_TIME
    active = totals.active_by_elevation
    return (
        active / active.sum() if active.any() else Missing("The arm is never active in this scope.")
    )


def centre_of_mass_deg(histogram: FloatArray) -> float:
    angles = np.radians(BIN_CENTRES_DEG)
    return float(np.degrees(np.arctan2(histogram @ np.sin(angles), histogram @ np.cos(angles))))


def _compute(arm: Arm) -> dict[str, Value]:
    totals, histogram, obstacle = _totals(arm), elevation_histogram(arm), arm.sensor.motion_obstacle
    gross: Value = totals.gross_movement_s if totals.samples else NO_TIME
    return {
        "activity_counts": totals.counts_per_min if totals.samples else NO_TIME,
        "gross_movement": lacking(arm.sensor, obstacle) if obstacle else gross,
        "elevation_com": histogram
        if isinstance(histogram, Missing)
        else centre_of_mass_deg(histogram),
    }


def _totals(arm: Arm) -> Totals:
    sensor, shared = arm.sensor, ("arm use", arm.sensor.forearm_axis, arm.rules)

    def recipe(block: int, spans_us: IntArray) -> Recipe:
        key = sensor.keys[block].encode() + spans_us.tobytes()
        return Recipe(block, key, partial(_block_sums, sensor, block, spans_us, arm.rules))

    def add_up() -> Totals:
        pieces = arm.scope.clipped(0, len(sensor.blocks) * BLOCK_US).pieces(BLOCK_US)
        recipes = [recipe(*piece) for piece in pieces]
        parts = cached_per_block(sensor.store, shared, recipes, arm.progress)
        return Totals(sum(parts, np.zeros(3 + len(BIN_CENTRES_DEG))))

    return sensor.store.results.get(cache_key(*shared, sensor.key, bytes(arm.scope)), add_up)


def _block_sums(sensor: Sensor, block: int, spans_us: IntArray, rules: MetricRules) -> FloatArray:
    first, last = sensor.block_samples(block)
    last = min(last, len(sensor.grid.samples))
    forearm, rate_hz = sensor.forearm(block), sensor.rate_hz
    rows = forearm.rows(first, last)
    inside = np.zeros(len(rows), bool)
    for start, end in spans_us.tolist():
        inside[sensor.grid.index(start) - first : sensor.grid.index(end) - first] = True
    inside &= ~np.isnan(rows[:, ACTIVITY_G])
    activity_g = counted_g(rows[inside, ACTIVITY_G], rules.counts)
    elevation_deg = rows[inside, ELEVATION_DEG][activity_g >= rules.counts.active_g]
    bins = np.minimum((elevation_deg + 90).astype(np.intp), len(BIN_CENTRES_DEG) - 1)

    rule = rules.gross_movement
    window, hop = round(rule.window_s * rate_hz), round(rule.hop_s * rate_hz)
    centres = np.arange(-first % hop, len(rows), hop)
    starts = centres[inside[centres]] + first - forearm.first - window // 2
    elevation, yaw = (
        sliding_window_view(np.ascontiguousarray(forearm.table[:, column]), window)[starts]
        for column in (ELEVATION_DEG, YAW_DEG)
    )
    gross_s = gross_movement_windows(elevation, yaw, rule).sum() * hop / rate_hz
    scalars = [len(activity_g), activity_g.sum(dtype=np.float64), gross_s]
    return np.concatenate([scalars, np.bincount(bins, minlength=len(BIN_CENTRES_DEG))])


ARM_USE = ArmFamily(
    (
        Metric(
            "gross_movement",
            "s",
            "Gross movement",
            "s",
            GROUP,
            "Time in which a roughly level forearm sweeps a wide angle. It ignores arm swing.",
            LEUENBERGER,
        ),
        Metric(
            "activity_counts",
            "per_min",
            "Activity counts",
            "/min",
            GROUP,
            "High-passed acceleration in g, zeroed where it is small, integrated, per minute.",
            LEUENBERGER,
        ),
        Metric(
            "elevation_com",
            "deg",
            "Mean elevation",
            "°",
            GROUP,
            "Centre of mass of the forearm's angle above the horizontal, while the arm is active.",
            LEUENBERGER,
            has_ratio=False,
        ),
    ),
    _compute,
)
