"""Days pieced together from plain spells, for the detectors of long stretches."""

import numpy as np

from benchmarks.support.sensors import sensor_from
from core.base.intervals import Intervals
from core.base.units import GRAVITY_MPS2, to_us

RATE_HZ = 10
# For each kind of spell: seconds between changes of pose, and the shake in m/s² between them.
SPELLS = {"busy": (4, 1.0), "asleep": (20 * 60, 0.02), "flat": (10**9, 0.02), "off": (10**9, 0.02)}


def day(placement="left_wrist", *spells, seed=0, **more):
    """Spells are (kind, minutes). "off" is flat with no samples but at its ends: standby."""
    rng, poses, shakes, kept = np.random.default_rng(seed), [], [], []
    for kind, length_min in spells:
        count, (hold_s, shake_mps2) = round(length_min * 60 * RATE_HZ), SPELLS[kind]
        index = np.arange(count)
        held = index // (hold_s * RATE_HZ)
        up = rng.normal(size=(held[-1] + 1, 3))
        poses.append((up / np.linalg.norm(up, axis=1, keepdims=True))[held])
        shakes.append(np.full(count, shake_mps2))
        kept.append((kind != "off") | (np.minimum(index, index[::-1]) < 5 * RATE_HZ))
    acc = GRAVITY_MPS2 * np.concatenate(poses)
    acc += np.concatenate(shakes)[:, None] * rng.standard_normal(acc.shape)
    keep = np.concatenate(kept)
    return sensor_from(np.flatnonzero(keep) / RATE_HZ, acc[keep], None, placement, **more)


def minutes(*spans):
    return Intervals.of((to_us(60 * start), to_us(60 * end)) for start, end in spans)


def in_minutes(time):
    return [(round(start / 60e6), round(end / 60e6)) for start, end in time]


def starting_at(hour):
    """The noons of a Recording that starts at this hour of the day."""
    return tuple(to_us((noon - hour) * 3600) for noon in (12, 36))
