"""Which of a wrist sensor's axes points to the hand, from a sample of short windows of movement.

Three cues each give a direction. In order of trust: the lever arm, since the wrist swings about
the elbow and the shoulder; down in walking; and down on average. A short lever that fits poorly
comes last instead.
"""

from typing import NamedTuple

import numpy as np

from core.arrays import FloatArray, norms
from core.signals.filters import low_pass
from core.signals.grid import ACC, GYR, Grid
from core.signals.orientation import offline_vqf, up_in_sensor
from core.units import GRAVITY_MPS2

WINDOW_S, MOST_WINDOWS = 4, 240
MOVING_SD_MPS2 = 0.3
SMOOTHING_HZ = 5.0
# The share of the acceleration that a lever must explain to be heard, and to overrule gravity.
LEVER_HEARD, LEVER_DECIDES = 0.15, 0.5
LEVER_M = (0.05, 0.8)
# A lever that is heard also overrules gravity when it is as long as a forearm.
FOREARM_M = 0.2
# A cue is clear when this much of its direction lies on one axis.
CLEAR = 0.8
STEP_S = (0.4, 1.3)
WALKING_WINDOWS = 5


class AxisGuess(NamedTuple):
    axis: str  # such as "+x"
    weak: bool


def guess_forearm_axis(grid: Grid) -> AxisGuess:
    """Weak unless two cues agree, one of them clearly, and the lever arm does not differ."""
    windows = _moving_windows(grid)
    if not windows:
        acc = grid.samples[:: len(grid.samples) // MOST_WINDOWS + 1, ACC]
        acc = acc[np.isfinite(acc).all(axis=1)]
        return AxisGuess(_nearest(-np.median(acc, axis=0)) if len(acc) else "+x", weak=True)
    down = -np.array([window[:, ACC].mean(axis=0) for window in windows]) / GRAVITY_MPS2
    walking = [_is_walking(window[:, ACC], grid.rate_hz) for window in windows]
    cues = [down.mean(axis=0)]
    if sum(walking) >= WALKING_WINDOWS:
        cues.insert(0, np.median(down[walking], axis=0))
    lever_m, explained = lever_arm(windows, grid.rate_hz) if grid.has_gyro else (np.zeros(3), 0.0)
    length_m = np.linalg.norm(lever_m)
    heard = explained >= LEVER_HEARD and LEVER_M[0] <= length_m <= LEVER_M[1]
    if heard:
        decides = explained >= LEVER_DECIDES or length_m >= FOREARM_M
        cues.insert(0 if decides else len(cues), lever_m)
    axis = _nearest(cues[0])
    points_clearly = np.abs(lever_m).max() >= CLEAR * length_m and length_m >= FOREARM_M / 2
    if axis[1] == "z" and points_clearly and _nearest(lever_m)[1] != "z":
        # Most devices have z through the case, which is also down for an arm that lies on a table.
        return AxisGuess(_nearest(lever_m), weak=True)
    agreeing = [cue for cue in cues if _nearest(cue) == axis]
    clear = any(np.abs(cue).max() >= CLEAR * np.linalg.norm(cue) for cue in agreeing)
    disputed = heard and _nearest(lever_m) != axis
    return AxisGuess(axis, weak=bool(len(agreeing) < 2 or not clear or disputed))


def lever_arm(windows: list[FloatArray], rate_hz: int) -> tuple[FloatArray, float]:
    """The r, in metres, that best fits a = α × r + ω × (ω × r), and the share of a it explains.

    Each window weighs the same, however violent, so that a few bad ones decide nothing.
    """
    products, moments = np.zeros((3, 3)), np.zeros(3)
    for window in windows:
        acc, gyr = window[:, ACC], window[:, GYR]
        free = acc - GRAVITY_MPS2 * up_in_sensor(offline_vqf(acc, gyr, rate_hz))
        smooth = low_pass(np.hstack([free, np.radians(gyr)]), rate_hz, SMOOTHING_HZ)
        target, spin = smooth[:, ACC].ravel(), smooth[:, None, GYR]
        swing = np.gradient(spin, axis=0) * rate_hz
        per_axis = np.cross(swing, np.eye(3)) + np.cross(spin, np.cross(spin, np.eye(3)))
        design = per_axis.transpose(0, 2, 1).reshape(-1, 3)
        # No arm's lever is under 5 cm: a wilder gyroscope than that allows must not dominate.
        energy = max(target @ target, LEVER_M[0] ** 2 * np.square(design).sum() / 3, 1e-9)
        products += design.T @ design / energy
        moments += design.T @ target / energy
    lever_m = np.linalg.lstsq(products, moments, rcond=1e-3)[0]
    return lever_m, float(lever_m @ moments / len(windows))


def _moving_windows(grid: Grid) -> list[FloatArray]:
    """Spread evenly over the time in which the sensor moves and reads like a worn one."""
    count = max(len(grid.sd_per_second) // WINDOW_S, 1)
    sd = grid.sd_per_second[: count * WINDOW_S, ACC]
    moving = np.flatnonzero((norms(sd) > MOVING_SD_MPS2).reshape(count, -1).any(axis=1))
    size = WINDOW_S * grid.rate_hz
    windows = []
    for index in moving[:: max(-(-len(moving) // MOST_WINDOWS), 1)]:
        # The last window takes the remainder, which is much of a short clip.
        last = (index + (2 if index == count - 1 else 1)) * size
        window = np.asarray(grid.samples[index * size : last], np.float64)
        whole = np.flatnonzero(np.isfinite(window).all(axis=1))
        if len(whole) >= grid.rate_hz and whole[-1] - whole[0] < len(whole):
            windows.append(window[whole])
    return [window for window in windows if _is_plausible(window[:, ACC], grid.rate_hz)]


def _is_plausible(acc_mps2: FloatArray, rate_hz: int) -> bool:
    """Whether it feels gravity, and changes like a limb rather than like noise."""
    lag = round(0.04 * rate_hz)
    jumps = np.square(acc_mps2[lag:] - acc_mps2[:-lag]).mean()
    size_g = np.median(norms(acc_mps2)) / GRAVITY_MPS2
    is_in_range = norms(acc_mps2).max() < 16 * GRAVITY_MPS2
    return bool(is_in_range and 0.6 < size_g < 2 and jumps < 1.2 * acc_mps2.var(axis=0).mean())


def _is_walking(acc_mps2: FloatArray, rate_hz: int) -> bool:
    """Whether steps shake a forearm that keeps its direction."""
    size = norms(acc_mps2)
    steady = np.linalg.norm(acc_mps2.mean(axis=0)) > 0.9 * size.mean()
    if not steady or len(size) < WINDOW_S * rate_hz or size.std() < MOVING_SD_MPS2:
        return False
    size = size - size.mean()
    likeness = np.correlate(size, size, "full")[len(size) - 1 :] / (size @ size)
    return bool(likeness[round(STEP_S[0] * rate_hz) : round(STEP_S[1] * rate_hz)].max() > 0.5)


def _nearest(direction: FloatArray) -> str:
    index = int(np.abs(direction).argmax())
    return ("-" if direction[index] < 0 else "+") + "xyz"[index]
