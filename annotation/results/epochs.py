"""The wrists' counts, ENMO and GMAC for each second or longer epoch."""

from collections.abc import Mapping
from numbers import Real
from typing import TYPE_CHECKING

import numpy as np

from annotation.model.contents import Contents
from annotation.model.tracks import LEFT_OUT
from core.base.arrays import FloatArray, IntArray, norms
from core.base.clock import SiteClock
from core.base.errors import ReachmarkError
from core.base.placements import SIDES
from core.base.progress import SILENT, Progress
from core.base.units import SECOND_US
from core.metrics import seconds
from core.signals.sensor import Sensor

if TYPE_CHECKING:
    import pandas as pd


def checked_epoch_s(length: object) -> int:
    if (
        isinstance(length, bool)
        or not isinstance(length, Real)
        or length % 1
        or not 1 <= float(length) <= 86400
    ):
        raise ReachmarkError(
            f"An epoch cannot last {length} s. Give a whole number of seconds, such as 1 or 60."
        )
    return int(float(length))


def wrists_among(sensors: Mapping[str, Sensor]) -> dict[str, Sensor]:
    return {side: sensors[name] for side in SIDES if (name := f"{side}_wrist") in sensors}


def epoch_count(contents: Contents, sensors: Mapping[str, Sensor], length_s: int) -> int:
    """How many whole epochs there are. `sensors` must include a wrist."""
    rate_hz = min(sensor.grid.source_rate_hz for sensor in wrists_among(sensors).values())
    # The last sample stands for a step of time too, so 1,800 samples at 30 Hz are a whole minute.
    step_us = round(SECOND_US / rate_hz) + 1
    return (contents.recording.duration_us + step_us) // SECOND_US // length_s


def epoch_table(
    contents: Contents,
    sensors: Mapping[str, Sensor],
    length_s: int = 1,
    progress: Progress = SILENT,
    accepted_only: bool = False,
) -> "pd.DataFrame":
    """A row for each whole epoch from the Recording's start."""
    import pandas as pd

    wrists = wrists_among(sensors)
    if not wrists:
        raise ReachmarkError(
            f"Epochs are of wrist sensors, and this Recording has only: {', '.join(sensors)}."
        )
    count = epoch_count(contents, sensors, length_s)
    starts_us = np.arange(count) * length_s * SECOND_US
    columns: dict[str, object] = {
        "start_s": starts_us // SECOND_US,
        "local_time": _local_times(contents.recording.clock, starts_us),
    }
    for number, (side, sensor) in enumerate(wrists.items()):
        of_wrist = _of_wrist(sensor, count, length_s, progress.nth(number, len(wrists)))
        columns |= {f"{side}.{name}": column for name, column in of_wrist.items()}
    for track in ("sleep", "walking"):
        lane = contents.labels[track]
        shared_us = lane.counted(accepted_only).time.shared_us(
            starts_us, starts_us + length_s * SECOND_US
        )
        is_known = track in contents.searched or lane.has_spans or contents.checked(track)
        columns[track] = shared_us / (length_s * SECOND_US if is_known else np.nan)
    if left_out := contents.labels[LEFT_OUT].live.time:
        shared_us = left_out.shared_us(starts_us, starts_us + length_s * SECOND_US)
        columns["left_out"] = shared_us / (length_s * SECOND_US)
    return pd.DataFrame(columns)


def _of_wrist(
    sensor: Sensor, count: int, length_s: int, progress: Progress
) -> dict[str, FloatArray | IntArray]:
    def summed(per_second: FloatArray) -> FloatArray:
        padded = np.full((count * length_s, *per_second.shape[1:]), np.nan)
        padded[: len(per_second)] = per_second[: len(padded)]
        return np.asarray(padded.reshape(count, length_s, *per_second.shape[1:]).sum(axis=1))

    counts = summed(seconds.counts(sensor, progress.nth(0, 3)))
    is_valid, enmo_mg, gmac_s = ~np.isnan(counts[:, 0]), *np.full((2, count), np.nan)
    if sensor.has_gravity:
        enmo_mg = summed(seconds.enmo_mg(sensor, progress.nth(1, 3))) / length_s
        gmac_s = summed(seconds.gmac_use(sensor, progress.nth(2, 3)))
    return {
        **{f"counts_{axis}": column for axis, column in zip("xyz", counts.T, strict=True)},
        "counts_vm": norms(counts).round(3),
        "enmo_mg": np.where(is_valid, enmo_mg.round(3), np.nan),
        "gmac_s": np.where(is_valid, gmac_s.round(3), np.nan),
        "valid": is_valid.astype(np.int64),
    }


def _local_times(clock: SiteClock, starts_us: IntArray) -> list[str]:
    """In ISO 8601, with the offset where it is known, so that a repeated hour can be told apart."""
    moments = map(clock.local, starts_us.tolist())
    return [moment.isoformat(timespec="seconds") if moment else "" for moment in moments]
