"""Readings that jump from sample to sample on every axis, as no limb can."""

from dataclasses import dataclass

import numpy as np

from core.base.arrays import FloatArray, IntArray
from core.base.intervals import Intervals
from core.base.progress import Progress
from core.base.rules import setting
from core.base.units import SECOND_US, to_us
from core.detectors.faults.not_worn import OURS
from core.detectors.faults.time_of_day import spoken_length
from core.detectors.interface import Evidence, Proposal
from core.signals.grid import ACC, GYR, Grid
from core.signals.sensor import Sensor

BATCH_S = 4096
LOWEST_RATE_HZ = 15  # below it, a limb too jumps from sample to sample
EVEN = 1.5  # the noisiest axis over the calmest
# The median size of the second difference of white noise with a standard deviation of 1.
WHITE = 0.6745 * 6**0.5
EDGE_US = 700_000  # a second that is partly noise passes for clean


@dataclass(frozen=True)
class NoiseRule:
    noise_mps2: float = setting(1.0, "Noise: acceleration jumps by", "m/s²", source=OURS, low=0.2)
    noise_dps: float = setting(15.0, "Noise: angular rate jumps by", "°/s", source=OURS)
    noise_share: float = setting(
        0.4, "Noise: jumps as a share of the variation, with a gyroscope", source=OURS, high=1
    )
    pure_noise_share: float = setting(
        0.7, "Noise: the same share, from acceleration alone", source=OURS, high=1
    )
    noise_s: float = setting(2.0, "Noise: shortest burst", "s", source=OURS, low=1)


def noise(
    sensor: Sensor, evidence: Evidence, rule: NoiseRule, progress: Progress
) -> list[Proposal]:
    grid = sensor.grid
    seconds = np.flatnonzero(grid.sd_per_second[:, ACC].min(axis=1) > rule.noise_mps2)
    if not len(seconds) or grid.source_rate_hz < LOWEST_RATE_HZ:
        return []
    batches = np.split(seconds, range(BATCH_S, len(seconds), BATCH_S))
    jumps = np.concatenate([_jumps(grid, batch) for batch in batches])
    progress.check()
    shares = jumps / np.maximum(grid.sd_per_second[seconds], 1e-6)

    def noisy(ease: float) -> Intervals:
        found = shares[:, ACC].mean(axis=1) > ease * rule.pure_noise_share
        if grid.has_gyro:
            wild = jumps[:, GYR].min(axis=1) > ease * rule.noise_dps
            found |= wild & (shares.mean(axis=1) > ease * rule.noise_share)
        starts = seconds[found & (jumps[:, ACC].min(axis=1) > ease * rule.noise_mps2)] * SECOND_US
        return Intervals(starts, starts + SECOND_US)

    # A burst needs a clear core, and then lasts for as long as the signs do.
    cores, proposals = noisy(1).at_least(to_us(rule.noise_s)), []
    for start, end in noisy(0.75).bridged(2 * SECOND_US):
        if cores.shared_us(start, end) < (end - start) / 4:
            continue
        within = slice(*seconds.searchsorted([start // SECOND_US, end // SECOND_US]))
        # Running is rough too, but much more so on one axis than on another.
        sizes = np.median(jumps[within], axis=0).reshape(-1, 3)
        even = (sizes.max(axis=1) < EVEN * sizes.min(axis=1)).all()
        if not even and np.median(shares[within, ACC], axis=0).min() < rule.pure_noise_share:
            continue
        note = (
            f"For {spoken_length(end - start)}, acceleration jumps at random by about "
            f"{np.median(jumps[within, ACC]):.1f} m/s² between samples, on every axis. "
            "A loose contact or a vibrating tool does that; a limb does not."
        )
        confidence = float(np.clip(np.median(shares[within]), 0.5, 0.95))
        edges = max(start - EDGE_US, 0), min(end + EDGE_US, grid.end_us)
        proposals.append(Proposal(*edges, confidence, "noise", note))
    return proposals


def _jumps(grid: Grid, seconds: IntArray) -> FloatArray:
    """The white noise in each second and channel. A median, so that a heel strike is none."""
    lag = max(round(grid.rate_hz / grid.source_rate_hz), 1)
    rows = grid.samples[seconds[:, None] * grid.rate_hz + np.arange(grid.rate_hz)]
    bends = np.abs(rows[:, 2 * lag :] - 2 * rows[:, lag:-lag] + rows[:, : -2 * lag])
    return np.asarray(np.sort(bends, axis=1)[:, bends.shape[1] // 2] / WHITE)
