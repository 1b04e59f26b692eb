"""Sensors for tests of `core`, made through the real resampler and cache."""

import tempfile
import uuid
from pathlib import Path

import numpy as np
import pandas as pd

from core.base.progress import SILENT
from core.detectors.interface import Evidence
from core.readers.interface import Chunk
from core.readers.timing.holes import rate_of
from core.signals.cache import BlockStore
from core.signals.gridding import GridJob, GridRule, SensorClock, write_grid
from core.signals.sensor import Sensor

ACC = ["acc_x_mps2", "acc_y_mps2", "acc_z_mps2"]
GYR = ["gyr_x_dps", "gyr_y_dps", "gyr_z_dps"]
_scratch = tempfile.TemporaryDirectory(prefix="reachmark-", ignore_cleanup_errors=True)


def sensor_from(
    time_s, acc, gyr=None, placement="left_wrist", *, origin_s=None, rate_hz=None, **more
):
    """Recording time starts at `origin_s`, or at the first sample. `more` goes to `Sensor`."""
    time_s = np.asarray(time_s, float)
    source_rate_hz = rate_of(time_s)
    job = GridJob(
        name=placement,
        chunks=[Chunk(time_s, np.asarray(acc), None if gyr is None else np.asarray(gyr))],
        clock=SensorClock(time_s[0] if origin_s is None else origin_s, 0.0),
        source_rate_hz=source_rate_hz,
        rate_hz=rate_hz or (100 if source_rate_hz >= 90 else 50),
        rule=GridRule(),
        warnings=[],
    )
    folder = Path(_scratch.name) / uuid.uuid4().hex
    return Sensor(placement, write_grid(folder, job, SILENT), BlockStore(folder / "blocks"), **more)


def read_arrays(path):
    """Time, acceleration and angular rate (or None) of a `<placement>.parquet`."""
    table = pd.read_parquet(path).dropna()
    gyr = table[GYR].to_numpy() if GYR[0] in table else None
    return table["time_s"].to_numpy(), table[ACC].to_numpy(), gyr


def evidence_from(*sensors, **more):
    duration_us = max(sensor.grid.end_us for sensor in sensors)
    return Evidence({sensor.placement: sensor for sensor in sensors}, duration_us, **more)


def write_sensor(path, time_s, acc, gyr=None):
    """A source file, as CSV or Parquet by its suffix."""
    table = pd.DataFrame({"time_s": time_s})
    table[ACC] = np.asarray(acc)
    if gyr is not None:
        table[GYR] = np.asarray(gyr)
    if path.suffix == ".parquet":
        table.to_parquet(path)
    else:
        table.to_csv(path, index=False)
    return path
