"""Xsens MVN's XML export, seen as a table with a row for each frame."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from core.base.arrays import FloatArray
from core.base.errors import ReachmarkError
from core.base.progress import Progress
from core.readers.devices.text.common import axes, starts_like
from core.readers.devices.text.mvnx_frames import SIGNALS, FrameLayout, Parser, decoded, digest_of
from core.readers.interface import Guess
from core.readers.table import Batch, Hints, SampleTable
from core.readers.tabular.dialect import table_reader
from core.tables.numbers import NumberStyle

FORMAT = "xsens_mvnx"
_SAMPLE_FRAMES, _BATCH_FRAMES = 1024, 8192
WORN_ON = {"T8": "sternum"}  # MVN names a sensor for its segment, and this one for a vertebra


class _Frames:
    def __init__(self, path: Path) -> None:
        self.path, self.style = path, NumberStyle()
        self.units: tuple[str, ...] = ()
        self.preamble: tuple[str, ...] = ()
        layout, self._first_rows = _opening(path, digest_of(path))
        if not layout.signals or not layout.sensors:
            raise ReachmarkError(
                f"`{path.name}` holds no sensor's acceleration. Export it from MVN again, with "
                "the sensor data ticked."
            )
        names = (f"{s}/{q}/{a}" for q in layout.signals for s in layout.sensors for a in "XYZ")
        self.names: tuple[str, ...] = (layout.clock, *names)

    def stored(self) -> dict[str, Any]:
        return {"frames": digest_of(self.path)}

    def sample(self, numbers: Sequence[int], others: Sequence[int]) -> list[Batch]:
        return [_batch(self._first_rows, (*numbers, *others))]

    def batches(
        self, numbers: Sequence[int], others: Sequence[int], progress: Progress, tally: Counter[str]
    ) -> Iterator[Batch]:
        frames = decoded(self.path, progress)
        if frames.is_cut_off:
            tally["cut_off"] += 1
        for first in range(0, len(frames.table), _BATCH_FRAMES):
            yield _batch(frames.table[first : first + _BATCH_FRAMES], (*numbers, *others))


@lru_cache(4)
def _opening(path: Path, digest: str) -> tuple[FrameLayout, FloatArray]:
    """The first frames of a file. They are remembered, since each sensor is guessed at in turn."""
    parser = Parser(path)
    with closing(parser.rows()) as rows:
        first = np.array(list(islice(rows, _SAMPLE_FRAMES)))
    return parser.layout, first


def _batch(rows: FloatArray, columns: Sequence[int]) -> Batch:
    import pyarrow as pa

    return {column: pa.array(np.array(rows[:, column])) for column in columns}


def frames_named_in(reading: object) -> list[str]:
    """The digests of the MVNX files of a Reading, be they in an archive or parts of a series."""
    if isinstance(reading, Mapping):
        if reading.get("format") == FORMAT:
            return [reading["table"]["frames"]] if "frames" in reading["table"] else []
        reading = list(reading.values())
    inner = reading if isinstance(reading, list | tuple) else ()
    return [digest for each in inner for digest in frames_named_in(each)]


def _hints(table: SampleTable) -> Hints:
    sensors = {}
    for sensor in dict.fromkeys(name.rsplit("/", 2)[0] for name in table.names[1:]):
        acc, free, gyr = (axes(table, f"{sensor}/{signal}/{{}}") for signal in SIGNALS)
        sensors[sensor] = Hints(
            acc=acc or free,
            gyr=gyr,
            lacks_gravity=acc is None,
            acc_unit="m/s2",
            gyr_unit="rad/s",
            time=0,
            tick_s=1e-3,
            tag=WORN_ON.get(sensor, sensor),
        )
    return Hints(sensors=sensors)


def _guess(path: Path, answers: Mapping[str, str]) -> Guess:
    """Guess as for any table, but word the lack of gravity for a file that also holds poses."""
    found = _AS_TABLE.guess(path, answers)
    if SIGNALS[0] in _opening(path, digest_of(path))[0].signals:
        return found
    free = (
        f"`{path.name}` holds no gravity, only free acceleration. Joint angles and hand positions "
        "come from its segment poses, if it has them. Elevation, velocity, movement distance, and "
        "proposals of walking and sleep cannot be computed."
    )
    others = (warning for warning in found.warnings if "gravity" not in warning)
    return replace(found, warnings=(free, *others))


_AS_TABLE = table_reader(FORMAT, starts_like(r"<mvnx\b"), _hints, lambda path, _: _Frames(path))
MVNX = replace(_AS_TABLE, guess=_guess)
