"""The kinematic variables of a point-to-point movement (Lee et al. 2024).

Differs from the paper: it does not list its 110 variables, so this is the full cross of the
quantities and statistics that it names. Statistics of distance are over a movement's segments;
those of speed, acceleration and jerk are over time, of the absolute value along its axis.
"""

from typing import NamedTuple

import numpy as np

from core.base.arrays import FloatArray, IntArray
from core.metrics.ragged import Ragged, quotient
from core.metrics.rules import KinematicsRule


class Segments(NamedTuple):
    owner: IntArray
    distance_m: FloatArray  # absolute
    duration_s: FloatArray


def along_axis(velocity_mps: FloatArray, labels: Ragged) -> FloatArray:
    """Velocity along each label's first principal direction (uncentred), forwards overall."""
    outer = np.einsum("ni,nj,n->nij", velocity_mps, velocity_mps, labels.weight_s)
    axes = np.linalg.eigh(np.add.reduceat(outer, labels.firsts))[1][:, :, -1]
    along = np.einsum("ni,ni->n", velocity_mps, axes[labels.owner])
    return np.asarray(along * np.where(labels.integral(along) < 0, -1, 1)[labels.owner])


def segments(along_mps: FloatArray, labels: Ragged, rule: KinematicsRule) -> Segments:
    """Split at zero crossings. One that moves too little stays in the segment around it."""
    moved_m = along_mps * labels.weight_s
    crossings = np.flatnonzero(np.diff(along_mps < 0)) + 1
    runs = np.union1d(crossings, labels.firsts)
    run_m = np.add.reduceat(moved_m, runs)
    real = np.abs(run_m) >= rule.shortest_segment_m
    runs, backwards = runs[real], run_m[real] < 0
    turns = (np.diff(labels.owner[runs]) == 0) & np.diff(backwards)
    opens = np.union1d(runs[1:][turns], labels.firsts)
    distance_m = np.abs(np.add.reduceat(moved_m, opens))
    return Segments(labels.owner[opens], distance_m, np.add.reduceat(labels.weight_s, opens))


def kinematics(
    velocity_mps: FloatArray, labels: Ragged, rule: KinematicsRule
) -> tuple[dict[str, FloatArray], Segments]:
    """A column for each variable, by its stem, and the segments of all the labels."""
    along = along_axis(velocity_mps, labels)
    parts = segments(along, labels, rule)
    acceleration, jerk = labels.derivatives(along)
    speed = np.abs(along)
    count = np.bincount(parts.owner).astype(np.float64)
    firsts = np.flatnonzero(np.diff(parts.owner, prepend=-1))
    by_segment = Ragged(parts.owner, parts.owner, np.ones(len(parts.owner)), firsts, firsts, 1.0)
    columns = {
        "net_distance": labels.integral(along),
        **_statistics("distance", parts.distance_m, by_segment),
        **_statistics("speed", speed, labels),
        **_statistics("acceleration", np.abs(acceleration), labels),
        **_statistics("jerk", np.abs(jerk), labels),
        "mean_over_peak_speed": quotient(labels.mean(speed), labels.peak(speed)),
        "speed_skewness": quotient(labels.moment(speed, 3), labels.moment(speed, 2) ** 1.5),
        "speed_peaks": _peaks(speed, labels, rule),
        "segment_duration": labels.duration_s / count,
        "segments": count,
    }
    return columns, parts


def _statistics(quantity: str, values: FloatArray, labels: Ragged) -> dict[str, FloatArray]:
    mean, variance = labels.mean(values), labels.moment(values, 2)
    return {
        f"{quantity}_peak": labels.peak(values),
        f"{quantity}_mean": mean,
        f"{quantity}_rms": np.sqrt(mean**2 + variance),
        f"{quantity}_variance": variance,
        f"{quantity}_cv": quotient(np.sqrt(variance), mean),
    }


def _peaks(speed: FloatArray, labels: Ragged, rule: KinematicsRule) -> FloatArray:
    from scipy.signal import find_peaks

    # Each label is scaled to a height of 1 and walled in by 0, 2, 0, so one search serves all.
    walled = np.zeros(len(speed) + 3 * len(labels.firsts) + 1)
    places = np.arange(len(speed)) + 3 * labels.owner + 1
    walled[places] = np.nan_to_num(quotient(speed, labels.peak(speed)[labels.owner]))
    walls = places[labels.lasts] + 2
    walled[walls] = 2
    peaks, _ = find_peaks(walled, height=(None, 1.5), prominence=rule.peak_prominence)
    return np.bincount(walls.searchsorted(peaks), minlength=len(walls)).astype(np.float64)
