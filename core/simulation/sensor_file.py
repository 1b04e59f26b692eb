"""One worn sensor, logging scene after scene to its Parquet file."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from core.base.arrays import FloatArray
from core.base.placements import other_side
from core.simulation import body
from core.simulation.actor import Scene
from core.simulation.faults import FaultySensor, SimulatedFault
from core.simulation.imu import MARGIN, Imu

CHANNELS = (*(f"acc_{axis}_mps2" for axis in "xyz"), *(f"gyr_{axis}_dps" for axis in "xyz"))
# Long enough to spend the time inside NumPy, where the other threads can run.
CHUNK = 32768
ROW_GROUP = 131072


class SensorFile:
    def __init__(
        self,
        path: Path,
        placement: str,
        imus: Mapping[str, Imu],
        faults: Iterable[SimulatedFault],
        start_unix_s: float,
        rng: np.random.Generator,
    ) -> None:
        import pyarrow as pa
        import pyarrow.parquet as pq

        imu, self._imus = imus[placement], imus
        self._placement, self._imu, self._start_unix_s = placement, imu, start_unix_s
        # Faults draw apart, so that the samples outside them are those of a run without faults.
        self._rng, fault_rng, self._swap_rng = rng.spawn(3)
        own = (fault for fault in faults if fault.placement == placement)
        self._sensor = FaultySensor(imu, own, fault_rng)
        self._times_s: list[FloatArray] = []
        self._values: list[FloatArray] = []
        kinds = {"time_s": pa.float64(), **dict.fromkeys(CHANNELS, pa.float32())}
        schema = pa.schema(pa.field(name, kind, nullable=False) for name, kind in kinds.items())
        self._writer = pq.ParquetWriter(
            path, schema, compression="none", use_dictionary=False, write_statistics=["time_s"]
        )

    def record(self, scene: Scene, until_s: float) -> None:
        imu = self._imu
        end = imu.samples_before(min(scene.end_s, until_s))
        for first in range(imu.samples_before(scene.start_s), end, CHUNK):
            last = min(first + CHUNK, end)
            times_s = imu.times_s(first, last)
            frame = body.segment(scene.motion, self._placement, times_s)
            values = imu.read(frame, last - first, self._rng)
            if (swapped := self._sensor.swapped(times_s[MARGIN:-MARGIN])).any():
                values[:, swapped] = self._on_other_side(scene, times_s)[:, swapped]
            times_s, values = self._sensor.spoil(times_s[MARGIN:-MARGIN], values)
            self._times_s.append(times_s)
            self._values.append(values)
        if sum(map(len, self._times_s)) >= ROW_GROUP:
            self._flush()

    def close(self) -> None:
        try:
            self._flush()
        finally:
            self._writer.close()

    def _on_other_side(self, scene: Scene, times_s: FloatArray) -> FloatArray:
        """What this device reads when strapped on as its twin usually is."""
        side, _, part = self._placement.partition("_")
        twin = f"{other_side(side)}_{part}"
        imu = replace(self._imu, mounting=self._imus[twin].mounting)
        frame = body.segment(scene.motion, twin, times_s)
        return imu.read(frame, len(times_s) - 2 * MARGIN, self._swap_rng)

    def _flush(self) -> None:
        import pyarrow as pa

        if self._times_s:
            columns = [np.concatenate(self._times_s) + self._start_unix_s, *np.hstack(self._values)]
            self._times_s, self._values = [], []
            self._writer.write_table(pa.table(columns, schema=self._writer.schema))
