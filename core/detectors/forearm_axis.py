"""Which of a wrist sensor's axes points to the hand.

Two cues can settle it. The forearm turns about the elbow, so the lever arm that explains
acceleration from the gyroscope points to the hand. And an arm hangs in walking. Where neither is
clear, the guess is marked as weak, and a person is asked.

Mean gravity is no cue, since forearms work level. It is only the last resort of a weak guess.
"""

from typing import NamedTuple

import numpy as np

from core.base.arrays import BoolArray, FloatArray, IntArray, norms
from core.base.intervals import Intervals
from core.base.units import GRAVITY_MPS2, SECOND_US
from core.detectors.walking.bouts import (
    HOP_US,
    WINDOW_US,
    WalkingRule,
    motion_per_second,
    moving_windows,
    window_starts,
)
from core.detectors.walking.features import features, windows_at
from core.detectors.walking.model import judges, load_models
from core.signals.derived import AXES
from core.signals.grid import ACC, GYR, Grid

# A long Recording is sampled: so many stretches with movement, and so many of their seconds.
STRETCH_S, MOST_STRETCHES, MOST_SECONDS = 15, 400, 1500
MOVING_SD_MPS2 = 0.15
SMOOTHING_S = 0.025  # the standard deviation of a Gaussian; about a low-pass at 5 Hz
# Turning the palm shows the few centimetres from the bone to the sensor as a lever too.
WRIST_RADIUS_M = 0.06
# A lever is clear where no other axis has more than this share of it, beyond its standard errors.
OTHER_AXIS_SHARE, STANDARD_ERRORS = 0.7, 2.0
# A forearm whose hand holds a handle turns about the hand, which reverses the lever. So a lever on
# its own settles the axis only where the forearm's elevation ranges as widely as a free arm's.
FREE_ARM_DEG = 25.0
# A second in which the wrist turns much and moves little weighs as if it had this lever.
LEAST_LEVER_M = 0.1
# Walking is clear with so many windows, of which this share hangs along one axis.
WALKING_WINDOWS, HANGING_SHARE = 4, 0.75
HANGING_DEG = 42.0
BOUNCE_MPS2 = 0.25
# An arm swings if it turns this fast in this share of its walking. A trunk turns more slowly.
SWINGING_DPS, SWINGING_SHARE = 40.0, 1 / 3
STEADY_SECONDS = 10  # the fewest from which the steadiest axis is believed

_NAMES = list(AXES)

# What a guess rests on. The first three settle it and follow "judged by". The others follow
# "uncertain, because".
REASONS = (
    LEVER_AND_WALKING := "how the forearm turns about the elbow and hangs in walking",
    LEVER := "how the forearm turns about the elbow",
    WALKING := "how the arm hangs in walking",
    DISAGREEING := "the wrist's movement and the arm's position in walking disagree",
    UNUSUAL_MOUNTING := "this kind of device is not usually worn that way",
    UNCLEAR_WALKING := "the arm does not clearly hang along one axis in walking",
    MAY_BE_HELD := "it rests on walking, in which this arm may be held bent",
    MAY_HOLD_ON := "the forearm hardly rises or sinks, as when the hand holds on to something",
    FAINT_LEVER := "there is no walking, and too little movement around the elbow",
    NO_GYROSCOPE := "there is no walking, and the sensor has no gyroscope",
    NO_MOVEMENT := "the sensor hardly moves",
)


class AxisGuess(NamedTuple):
    axis: str  # such as "+x"
    reason: str  # one of `REASONS`

    @property
    def weak(self) -> bool:
        return self.reason not in (LEVER_AND_WALKING, LEVER, WALKING)


class Lever(NamedTuple):
    """From the point that the wrist turns about to the sensor, on the sensor's axes."""

    arm_m: FloatArray
    error_m: FloatArray  # the standard error of each component
    elevation_range_deg: FloatArray  # of each axis, from P10 to P90

    def is_clear_along(self, axis: str) -> bool:
        along = float(self.arm_m @ AXES[axis])
        across = np.abs(self.arm_m[AXES[axis] == 0]).max()
        return bool(
            along >= WRIST_RADIUS_M
            and across <= OTHER_AXIS_SHARE * along
            and along - across > STANDARD_ERRORS * self.error_m.max()
        )


class Walks(NamedTuple):
    """The windows in which a wrist's own signals look like walking."""

    starts_us: IntArray
    downs: FloatArray  # the direction of gravity in each
    swing_dps: FloatArray  # how fast the arm turns about level axes; 0 without a gyroscope

    def time(self, chosen: BoolArray | slice = slice(None)) -> Intervals:
        return Intervals(self.starts_us[chosen], self.starts_us[chosen] + WINDOW_US)


def guess_forearm_axis(
    grid: Grid,
    within: Intervals | None = None,
    *,
    is_affected: bool = False,
    through_case: str | None = None,
) -> AxisGuess:
    """Guess from the samples in `within`, or from all of them.

    `through_case` is the axis ("z") that is known to go through the face of this kind of device.
    """
    within = grid.recorded if within is None else within & grid.recorded
    sample = sample_of(grid, within)
    walks = walks_in(grid, sample)
    # A wrist that is carried along in walking turns about the trunk, or about what it holds.
    rows = _smoothed_rows(grid, sample - walks.time(walks.swing_dps < SWINGING_DPS))
    lever = lever_arm(rows, grid.rate_hz) if grid.has_gyro else None
    names = [name for name in _NAMES if name[1] != through_case]
    # Only a gyroscope shows a swing. Without one, an arm that is not affected is taken to hang.
    may_be_held = grid.has_gyro or is_affected

    free = _from_cues(lever, walks, may_be_held, _NAMES)
    if free and not free.weak:
        return free if free.axis in names else AxisGuess(free.axis, UNUSUAL_MOUNTING)
    if guess := _from_cues(lever, walks, may_be_held, names):
        return guess
    return _last_resort(grid, within, rows, names)


def _from_cues(
    lever: Lever | None, walks: Walks, may_be_held: bool, names: list[str]
) -> AxisGuess | None:
    """Guess from the lever arm and from walking; None if there is neither."""
    by_lever = _nearest(lever.arm_m, names) if lever else None
    has_walks = len(walks.downs) >= WALKING_WINDOWS
    if lever and by_lever and lever.is_clear_along(by_lever):
        lowered = float(np.median(walks.downs @ AXES[by_lever])) if has_walks else 0.0
        if lowered < -0.5:
            # Nobody walks with a hand up. A hand that holds on to something reverses the lever.
            return AxisGuess(_nearest(-AXES[by_lever], names), DISAGREEING)
        if lowered > 0.5:
            return AxisGuess(by_lever, LEVER_AND_WALKING)
        # A forearm that is level in walking is held bent, which says nothing against the lever.
        is_free = lever.elevation_range_deg @ np.abs(AXES[by_lever]) >= FREE_ARM_DEG
        return AxisGuess(by_lever, LEVER if is_free else MAY_HOLD_ON)
    if not has_walks:
        return AxisGuess(by_lever, FAINT_LEVER) if by_lever else None

    # An arm that swings does not hold a rail, a stick or a bag.
    swinging = walks.swing_dps >= SWINGING_DPS
    swings = bool(swinging.mean() >= SWINGING_SHARE)
    downs = walks.downs[swinging] if swings else walks.downs
    # By a vote, since a mean would cancel out where the sensor was upside down for a while.
    lowered_each = downs @ np.array([AXES[name] for name in names]).T
    votes = np.where(lowered_each == lowered_each.max(axis=1, keepdims=True), lowered_each, 0)
    axis = names[int(votes.sum(axis=0).argmax())]
    lever_m = float(lever.arm_m @ AXES[by_lever]) if lever and by_lever else 0.0
    if by_lever != axis and lever_m >= WRIST_RADIUS_M:
        return AxisGuess(axis, DISAGREEING)
    if np.mean(downs @ AXES[axis] > np.cos(np.radians(HANGING_DEG))) < HANGING_SHARE:
        return AxisGuess(axis, UNCLEAR_WALKING)
    if by_lever == axis and lever_m >= WRIST_RADIUS_M / 2:
        return AxisGuess(axis, LEVER_AND_WALKING)
    return AxisGuess(axis, MAY_BE_HELD if may_be_held and not swings else WALKING)


def _last_resort(grid: Grid, within: Intervals, rows: FloatArray, names: list[str]) -> AxisGuess:
    """The lower end of the steadiest axis: a wrist's quick movements are across the forearm."""
    index = np.arange(0, len(grid.samples), len(grid.samples) // MOST_SECONDS + 1)
    poses = np.nan_to_num(grid.samples[index[within.contains(index * grid.step_us)], ACC])
    if len(rows) >= STEADY_SECONDS:
        bends = np.nansum(np.diff(rows[..., ACC], 2, axis=1) ** 2, axis=1) + 1e-12
        roughness = np.log(bends / bends.sum(axis=1, keepdims=True) + 0.02).mean(axis=0)
        steadiest = min(names, key=lambda name: np.abs(AXES[name]) @ roughness)
        names = [name for name in names if name[1] == steadiest[1]]
    reason = NO_GYROSCOPE if len(rows) and not grid.has_gyro else NO_MOVEMENT
    return AxisGuess(_nearest(-poses.sum(axis=0, dtype=float), names), reason)


def lever_arm(rows: FloatArray, rate_hz: int) -> Lever | None:
    """The r that best fits a = α × r + ω × (ω × r), from (seconds, samples, 6) with NaN in holes.

    The fit is made on the change of both sides as seen from the room. That removes gravity without
    an orientation, so nothing is integrated, and it favours quick movements, which come from the
    elbow more than from the shoulder or the trunk. Each second weighs the same, however violent.
    """
    spin = np.radians(rows[..., None, GYR])
    per_metre = np.cross(_slope(spin, rate_hz), np.eye(3))
    per_metre += np.cross(spin, np.cross(spin, np.eye(3)))
    vectors = np.concatenate([per_metre, rows[..., None, ACC]], axis=2)
    jerks = _slope(vectors, rate_hz) + np.cross(spin, vectors)
    jerks[~np.isfinite(jerks).all(axis=(2, 3))] = 0
    products = np.einsum("ntic,ntjc->nij", jerks, jerks, optimize=True)
    turning = np.trace(products[:, :3, :3], axis1=1, axis2=2) / 3
    sizes = products[:, 3, 3] + LEAST_LEVER_M**2 * turning
    products = products[turning > 0] / sizes[turning > 0, None, None]
    if not len(products):
        return None
    inverse = np.linalg.pinv(products[:, :3, :3].mean(axis=0), rcond=1e-3)
    arm_m = inverse @ products[:, :3, 3].mean(axis=0)
    pulls = (products[:, :3, 3] - products[:, :3, :3] @ arm_m) @ inverse
    error_m = pulls.std(axis=0) / np.sqrt(len(pulls) - 1) if len(pulls) > 1 else np.full(3, np.inf)
    return Lever(arm_m, error_m, _elevation_range_deg(rows))


def _elevation_range_deg(rows: FloatArray) -> FloatArray:
    halves = np.array_split(rows[..., ACC], 2, axis=1)
    ups = np.concatenate([np.nansum(half, axis=1) for half in halves])
    ups = ups[norms(ups) > 0]
    sines = np.clip(ups / norms(ups)[:, None], -1, 1)
    return np.asarray(np.ptp(np.percentile(np.degrees(np.arcsin(sines)), [10, 90], axis=0), axis=0))


def sample_of(grid: Grid, within: Intervals) -> Intervals:
    """All of `within`, or where that is long, stretches spread evenly over its movement."""
    stretches, moving_s = np.unique(_moving_seconds(grid, within) // STRETCH_S, return_counts=True)
    if len(stretches) <= MOST_STRETCHES:
        return within
    # By the amount of movement, so that a night's many small stirs do not crowd out the day.
    marks = np.linspace(0, moving_s.sum(), MOST_STRETCHES, endpoint=False)
    starts_us = stretches[moving_s.cumsum().searchsorted(marks, "right")] * STRETCH_S * SECOND_US
    return within & Intervals(starts_us, starts_us + STRETCH_S * SECOND_US)


def walks_in(grid: Grid, within: Intervals) -> Walks:
    """Find walking with the shipped wrist classifier, which needs no labels and no other sensor."""
    firsts = moving_windows(grid, window_starts(within, grid.step_us), WalkingRule())
    # The last window of a stretch can nearly repeat the one before.
    firsts = firsts[np.diff(firsts, prepend=-grid.index(HOP_US)) >= grid.index(HOP_US) // 2]
    if not len(firsts):
        return Walks(firsts, np.empty((0, 3)), np.empty(0))
    windows = windows_at(grid, firsts)
    rows, models = features(windows), judges(load_models(), "left_wrist", grid.has_gyro)
    walking = np.mean([model.margins(rows) for model in models], axis=0) > 0
    # Wiping a table is rhythmic too, but steps also shake the arm up and down.
    acc = windows[:, ACC]
    gravity = acc.mean(axis=2)
    downs = -gravity / (norms(gravity)[:, None] + 1e-9)
    walking &= np.einsum("wct,wc->wt", acc, downs).std(axis=1) > BOUNCE_MPS2
    # A window on its own is more likely a turn in bed, or a shake of the hand.
    pairs = walking[1:] & walking[:-1] & (np.diff(firsts) <= grid.index(HOP_US))
    walking = np.r_[pairs, False] | np.r_[False, pairs]
    downs = downs[walking]
    swing_dps = np.zeros(len(downs))
    if grid.has_gyro:
        level = np.cross(windows[walking, GYR].transpose(0, 2, 1), downs[:, None])
        swing_dps = np.sqrt(level.var(axis=1).sum(axis=1))
    return Walks(firsts[walking] * grid.step_us, downs, swing_dps)


def _moving_seconds(grid: Grid, within: Intervals) -> IntArray:
    """The seconds with movement of which at least half lies in `within`."""
    # A second that lacks samples has no statistics, and is much of a short clip.
    seconds = np.flatnonzero(~(motion_per_second(grid) <= MOVING_SD_MPS2))
    shared_us = within.shared_us(seconds * SECOND_US, (seconds + 1) * SECOND_US)
    return seconds[shared_us >= SECOND_US // 2]


def _smoothed_rows(grid: Grid, within: Intervals) -> FloatArray:
    """Moving seconds that read like a worn sensor. NaN near samples that were not measured."""
    seconds = _moving_seconds(grid, within)
    seconds = seconds[:: len(seconds) // MOST_SECONDS + 1]
    reach = round(2.5 * SMOOTHING_S * grid.rate_hz)
    index = seconds[:, None] * grid.rate_hz + np.arange(-reach - 2, grid.rate_hz + reach + 2)
    rows = grid.samples[index.clip(0, len(grid.samples) - 1)].astype(np.float64)
    measured = (within - grid.bridged).contains(index * grid.step_us)
    rows[~measured | (index >= len(grid.samples))] = np.nan
    rows = rows[np.isfinite(rows).all(axis=2).mean(axis=1) > 0.25]
    rows = rows[_is_plausible(rows, grid.rate_hz)]
    kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) / (SMOOTHING_S * grid.rate_hz)) ** 2)
    spans = np.lib.stride_tricks.sliding_window_view(rows, len(kernel), axis=1)
    return np.asarray(spans @ (kernel / kernel.sum()))


def _is_plausible(rows: FloatArray, rate_hz: int) -> BoolArray:
    """Whether each second feels gravity, and changes like a limb and not like noise."""
    acc, lag = rows[..., ACC], round(0.04 * rate_hz)
    size_g = np.nanmedian(np.linalg.norm(acc, axis=2), axis=1) / GRAVITY_MPS2
    steps = np.square(acc[:, lag:] - acc[:, :-lag]).sum(axis=2)
    jumps = np.nansum(steps, axis=1) / np.maximum(np.isfinite(steps).sum(axis=1), 1)
    return np.asarray((size_g > 0.5) & (size_g < 3) & (jumps < 1.2 * np.nanvar(acc, axis=1).sum(1)))


def _slope(rows: FloatArray, rate_hz: int) -> FloatArray:
    """The rate of change per second along each row, with NaN at its ends."""
    slope = np.full(rows.shape, np.nan)
    slope[:, 1:-1] = (rows[:, 2:] - rows[:, :-2]) * rate_hz / 2
    return slope


def _nearest(direction: FloatArray, names: list[str]) -> str:
    return max(names, key=lambda name: direction @ AXES[name])
