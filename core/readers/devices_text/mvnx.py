"""Xsens MVN's XML export, seen as a table with a row for each frame."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from core.errors import ReachmarkError
from core.progress import SILENT, Progress
from core.readers.devices_text.common import axes, starts_like
from core.readers.dialect import table_reader
from core.readers.numbers import NumberStyle
from core.readers.table import Batch, Hints, Table

_SIGNALS = ("sensorAcceleration", "sensorFreeAcceleration", "sensorAngularVelocity")
_BATCH_FRAMES = 1024


class _Frames:
    def __init__(self, path: Path) -> None:
        self.path, self.style = path, NumberStyle()
        self.units: tuple[str, ...] = ()
        self.preamble: tuple[str, ...] = ()
        self._sensors: list[str] = []
        with closing(self._frames(SILENT, Counter())) as frames:
            first: dict[str, str] = next(frames, {})
        self._signals = [signal for signal in _SIGNALS if signal in first]
        if not self._signals or not self._sensors:
            raise ReachmarkError(
                f"`{path.name}` holds no sensor's acceleration. Export it from MVN again, with "
                "the sensor data ticked."
            )
        self._clock = "ms" if first.get("ms", "0") != "0" else "time"
        names = (f"{s}/{q}/{axis}" for q in self._signals for s in self._sensors for axis in "XYZ")
        self.names: tuple[str, ...] = (self._clock, *names)

    def stored(self) -> dict[str, Any]:
        return {}

    def sample(self, numbers: Sequence[int], others: Sequence[int]) -> list[Batch]:
        return list(islice(self.batches(numbers, others, SILENT, Counter()), 1))

    def batches(
        self, numbers: Sequence[int], others: Sequence[int], progress: Progress, tally: Counter[str]
    ) -> Iterator[Batch]:
        import pyarrow as pa

        frames = self._frames(progress, tally)
        while rows := [self._row(frame) for frame in islice(frames, _BATCH_FRAMES)]:
            values = np.array(rows)
            yield {column: pa.array(values[:, column]) for column in (*numbers, *others)}

    def _row(self, frame: dict[str, str]) -> list[float]:
        try:
            cells = " ".join(frame[key] for key in (self._clock, *self._signals)).split()
            row = [float(cell) for cell in cells]
        except (KeyError, ValueError):
            row = []
        return row if len(row) == len(self.names) else [np.nan] * len(self.names)

    def _frames(self, progress: Progress, tally: Counter[str]) -> Any:
        """Each frame's attributes and signals. The calibration poses that come first are none."""
        from defusedxml.ElementTree import ParseError, iterparse

        size, sensors, has_frames = self.path.stat().st_size, [], False
        with self.path.open("rb") as file:
            try:
                for _, element in iterparse(file):
                    if (tag := element.tag.rpartition("}")[2]) == "sensor":
                        sensors.append(element.get("label", ""))
                    elif tag == "frame" and element.get("type", "normal") == "normal":
                        progress.report(file.tell() / size)
                        self._sensors, has_frames = sensors, True
                        texts = {part.tag.rpartition("}")[2]: part.text or "" for part in element}
                        yield texts | element.attrib
                        element.clear()
            except (ParseError, ValueError):
                if not has_frames or file.read(1):
                    raise ReachmarkError(
                        f"`{self.path.name}` is a damaged MVNX file. Export it again."
                    ) from None
                tally["cut_off"] += 1


def _hints(table: Table) -> Hints:
    sensors = {}
    for sensor in dict.fromkeys(name.rsplit("/", 2)[0] for name in table.names[1:]):
        acc, free, gyr = (axes(table, f"{sensor}/{signal}/{{}}") for signal in _SIGNALS)
        sensors[sensor] = Hints(
            acc=acc or free,
            gyr=gyr,
            lacks_gravity=acc is None,
            acc_unit="m/s2",
            gyr_unit="rad/s",
            time=0,
            tick_s=1e-3,
            tag="sternum" if sensor == "T8" else sensor,
        )
    return Hints(sensors=sensors)


MVNX = table_reader("xsens_mvnx", starts_like(r"<mvnx\b"), _hints, lambda path, _: _Frames(path))
