"""A sensor file in a few numbers, for `inspect`."""

from collections.abc import Mapping
from datetime import UTC, datetime, timedelta, timezone
from pathlib import Path
from typing import Any

import numpy as np

from core.base.arrays import FloatArray, norms
from core.base.errors import ReachmarkError
from core.base.progress import SILENT, Progress
from core.readers import catalogue
from core.readers.archives import ONLY
from core.readers.interface import Guess
from core.readers.timing.holes import LONGEST_BRIDGED_S, Timing, TimingMeter, longest_bridged_step_s
from core.readers.timing.losses import Losses


def summarise(
    path: Path, answers: Mapping[str, str] = catalogue.NO_ANSWERS, progress: Progress = SILENT
) -> dict[str, Any]:
    """Read the whole file. Raises ReachmarkError where a Question must be answered first.

    Of a file with several sensors, the values are the chosen one's, and `sensors` has each one's.
    """
    guess = catalogue.guess(path, answers)
    if not guess.sensors:
        return _of_sensor(path, guess, answers, progress)
    catalogue.require_answers(guess)
    count, chosen = len(guess.sensors), None
    sensors: list[dict[str, Any]] = []
    for at, name in enumerate(guess.sensors):
        try:
            own = catalogue.guess(path, {**answers, "sensor": name})
            facts = _of_sensor(path, own, answers, progress.nth(at, count))
            chosen = facts if own.reading == guess.reading else chosen
        except ReachmarkError as error:  # one dead sensor does not hide the others
            facts = {"samples": 0, "warnings": [str(error)]}
        sensors.append({"name": name} | facts)
    return (chosen or _of_sensor(path, guess, answers, SILENT)) | {"sensors": sensors}


def _of_sensor(
    path: Path, guess: Guess, answers: Mapping[str, str], progress: Progress
) -> dict[str, Any]:
    catalogue.require_answers(guess)
    warnings = list(guess.warnings)
    if not guess.has_acc and ONLY not in answers:
        warnings.append(f"`{path.name}` holds only a gyroscope. Add its accelerometer's file too.")
    samples, last_s, burst_size = 0, guess.first_time_s, 0
    meter, acc, gyr = TimingMeter(), _Sizes(), _Sizes()
    for chunk in catalogue.stream(path, guess.reading, progress, warnings.append):
        samples, last_s = samples + len(chunk.time_s), float(chunk.time_s[-1])
        meter.add(chunk.time_s)
        burst_size = max(burst_size, chunk.burst_size)
        acc.add(chunk.acc_mps2)
        if chunk.gyr_dps is not None:
            gyr.add(chunk.gyr_dps)
    timing = meter.finish()
    rate_hz, losses = timing.rate_hz, _losses(timing, last_s - guess.first_time_s, burst_size)
    return {
        "format": guess.reading["format"],
        "samples": samples,
        "rate_hz": None if rate_hz is None else round(rate_hz, 4),
        "duration_s": round(last_s - guess.first_time_s, 6),
        "holes": losses.hole_count,
        "lost_s": round(losses.lost_s, 3),
        "lost_share": round(losses.lost_share, 6),
        "longest_hole_s": round(float(timing.lost_s.max(initial=0)), 3),
        "dropped_s": round(losses.dropped_s, 3),
        "burst_size": burst_size,
        "start": _start(guess),
        "has_gyro": guess.has_gyro,
        "has_gravity": guess.has_gravity if guess.has_acc else None,
        "median_acc_norm_mps2": acc.quantile(0.5) if guess.has_acc else None,
        "p99_gyr_norm_dps": gyr.quantile(0.99) if guess.has_gyro else None,
        "placement": guess.placement,
        "device_id": guess.device_id or None,
        "acc_unit": guess.acc_unit if guess.has_acc else None,
        "gyr_unit": guess.gyr_unit,
        "columns": dict(guess.columns),
        "warnings": warnings + losses.sentences(path.name),
    }


def _losses(timing: Timing, span_s: float, burst_size: int) -> Losses:
    longest_s = longest_bridged_step_s(LONGEST_BRIDGED_S, timing.rate_hz or 1)
    is_gap = timing.after_s - timing.before_s > longest_s
    short_s, long_s = timing.lost_s[~is_gap], timing.lost_s[is_gap]
    return Losses(
        span_s=span_s,
        bridged_count=len(short_s),
        bridged_s=float(short_s.sum()),
        gap_count=len(long_s),
        gap_s=float(long_s.sum()),
        dropped_s=timing.dropped_s,
        burst_size=burst_size,
        # Only the grid tells standby from a gap.
        fate_of_gaps="are not valid time, unless the sensor lay at rest across them",
    )


def _start(guess: Guess) -> str | None:
    if guess.clock == "elapsed":
        return None
    start = datetime(1970, 1, 1) + timedelta(milliseconds=round(guess.first_time_s * 1000))
    if guess.clock == "utc":
        zone = timezone(timedelta(seconds=guess.utc_offset_s or 0))
        start = start.replace(tzinfo=UTC).astimezone(zone)
    return start.isoformat(timespec="milliseconds")


class _Sizes:
    """Quantiles of vectors' lengths to 0.01 %, from a histogram with bins of equal ratio."""

    _SMALLEST, _LOG_STEP, _BINS = 1e-6, 1e-4, 300_000

    def __init__(self) -> None:
        self._counts = np.zeros(self._BINS, np.int64)

    def add(self, vectors: FloatArray) -> None:
        logs = np.log(np.maximum(norms(vectors), self._SMALLEST) / self._SMALLEST)
        bins = np.minimum(np.rint(logs / self._LOG_STEP), self._BINS - 1).astype(np.int64)
        self._counts += np.bincount(bins, minlength=self._BINS)

    def quantile(self, share: float) -> float:
        below = np.cumsum(self._counts)
        rank = share * (below[-1] - 1)
        bins = np.searchsorted(below, [np.floor(rank), np.ceil(rank)], side="right")
        low, high = self._SMALLEST * np.exp(bins * self._LOG_STEP)
        return round(float(low + (high - low) * (rank % 1)), 4)
