"""The packets of a Movesense log as a table, streamed by ijson."""

import codecs
import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import chain, islice
from operator import itemgetter
from pathlib import Path
from typing import Any, BinaryIO

import ijson
import numpy as np
import pyarrow as pa

from core.base.arrays import FloatArray
from core.base.errors import ReachmarkError
from core.base.progress import SILENT, Progress
from core.readers.devices.text.common import mentions
from core.readers.table import Batch
from core.tables.encoding import decoded, encoding_of, first_bytes
from core.tables.limits import TooLarge
from core.tables.numbers import NumberStyle

DEEPEST = 100
LARGEST_PACKET_BYTES = 4 * 10**6
_ACC, _GYR = "arrayacc", "arraygyro"
_BATCH_PACKETS = 1024
_CLOCK_SET_S = 1_514_764_800  # 2018: a sensor whose clock was never set starts in 2015


class _Source:
    """The file as UTF-8 in lower case, held to the limits before the parser sees it."""

    def __init__(self, path: Path, file: BinaryIO, progress: Progress) -> None:
        self._path, self._file, self._progress = path, file, progress
        encoding = encoding_of(first_bytes(path, 4096)) or "utf-8"
        self._decoder = codecs.getincrementaldecoder(encoding)("replace")
        self._size, self._depth, self._untimed = path.stat().st_size, 0, 0

    def read(self, count: int) -> bytes:
        data = self._decoder.decode(self._file.read(count)).lstrip("\ufeff").encode().lower()
        self._progress.report(self._file.tell() / self._size)
        letters = np.frombuffer(data, np.uint8) | 0x20  # makes `[` and `]` into `{` and `}`
        brackets = letters[(letters == 123) | (letters == 125)]
        depths = self._depth + np.cumsum(124 - brackets.astype(int))
        if depths.max(initial=0) > DEEPEST:
            raise TooLarge(self._path.name, f"{DEEPEST} levels of values inside one another")
        self._depth = int(depths[-1]) if len(depths) else self._depth
        self._untimed = 0 if b'"timestamp"' in data else self._untimed + len(data)
        if self._untimed > LARGEST_PACKET_BYTES:
            raise TooLarge(self._path.name, f"{LARGEST_PACKET_BYTES / 1e6:g} MB in one packet")
        return data


@contextmanager
def _opened(path: Path, progress: Progress = SILENT) -> Iterator[_Source]:
    try:
        with path.open("rb") as file:
            yield _Source(path, file, progress)
    except (ijson.JSONError, UnicodeError) as error:
        raise ReachmarkError(
            f"`{path.name}` is not valid JSON: it is damaged or cut off. Export it again."
        ) from error


@dataclass
class PacketTable:
    path: Path
    prefix: str  # where the packets are, as ijson spells it
    keys: Sequence[str]  # the arrays to read from each
    step: float = 0.0  # from one sample to the next, in the timestamps' unit
    style: NumberStyle = NumberStyle()  # noqa: RUF009
    units: tuple[str, ...] = ()
    preamble: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        channels = (f"{key.removeprefix('array')}_{axis}" for key in self.keys for axis in "xyz")
        self.names: tuple[str, ...] = ("timestamp", *channels)

    @classmethod
    def reopened(cls, path: Path, stored: Mapping[str, Any]) -> "PacketTable":
        return cls(path, stored["prefix"], stored["keys"], stored["step"])

    def stored(self) -> dict[str, Any]:
        return {"prefix": self.prefix, "keys": list(self.keys), "step": self.step}

    def sample(self, numbers: Sequence[int], others: Sequence[int]) -> list[Batch]:
        return list(islice(self.batches(numbers, others, SILENT, Counter()), 2))

    def batches(
        self, numbers: Sequence[int], others: Sequence[int], progress: Progress, tally: Counter[str]
    ) -> Iterator[Batch]:
        packets = self.packets(progress)
        while some := list(islice(packets, _BATCH_PACKETS)):
            values = self._rows(some)
            yield {column: pa.array(values[:, column]) for column in (*numbers, *others)}

    def packets(self, progress: Progress = SILENT) -> Iterator[dict[str, Any]]:
        with _opened(self.path, progress) as source:
            for packet in ijson.items(source, self.prefix, use_float=True, multiple_values=True):
                if isinstance(packet, dict) and _samples(packet, self.keys[0]):
                    yield packet

    def _rows(self, packets: list[dict[str, Any]]) -> FloatArray:
        counts = [len(packet[self.keys[0]]) for packet in packets]
        places = np.arange(sum(counts)) - np.repeat(np.cumsum(counts) - counts, counts)
        firsts = np.repeat([_number(packet, "timestamp") for packet in packets], counts)
        columns = [firsts + places * self.step]
        for key in self.keys:
            samples: list[Any] = []
            for packet, count in zip(packets, counts, strict=True):
                own = _samples(packet, key)[:count]
                samples += own + [None] * (count - len(own))
            columns.append(_vectors(samples))
        return np.column_stack(columns)


def packet_tables(path: Path) -> list[PacketTable]:
    """The accelerometer's packets, and then the gyroscope's if it has packets of its own."""
    prefixes: dict[str, str] = {}
    keys = [key for key in (_ACC, _GYR) if mentions(path, key)]
    with _opened(path) as source:
        for prefix, event, value in ijson.parse(source, use_float=True, multiple_values=True):
            if event == "map_key" and value in keys:
                prefixes.setdefault(value, prefix)
                if len(prefixes) == len(keys):
                    break
    if not prefixes:
        raise _untimed(path)
    keys = [key for key in keys if key in prefixes]
    tables = [PacketTable(path, prefixes[key], [key]) for key in keys]
    if len(keys) > 1 and _GYR in next(tables[0].packets(), ()):
        tables = [PacketTable(path, prefixes[_ACC], keys)]
    for table in tables:
        table.step = _step(table)
    return tables


def utc_origin_s(path: Path) -> float | None:
    """The Unix time of timestamp zero, if the log starts with both of the sensor's clocks."""
    head = first_bytes(path)
    text = decoded(head, encoding_of(head) or "utf-8")
    ms, us = (re.search(rf'(?i)"{k}Time"\s*:\s*"?(\d{{1,18}})', text) for k in ("relative", "utc"))
    if not (ms and us) or int(us[1]) / 1e6 < _CLOCK_SET_S:
        return None
    return int(us[1]) / 1e6 - int(ms[1]) / 1e3


def _step(table: PacketTable) -> float:
    """The mean step between samples, from the first packets that follow with none lost."""
    packets = list(islice(table.packets(), _BATCH_PACKETS))
    counts = [len(_samples(packet, table.keys[0])) for packet in packets[:-1]]
    steps = np.diff([_number(packet, "timestamp") for packet in packets]) / counts
    steps = steps[steps > 0]
    if not len(steps):
        raise _untimed(table.path)
    usual = np.quantile(steps, 0.5, method="lower")
    return float(steps[np.abs(steps - usual) < usual / 2].mean())


def _samples(packet: dict[str, Any], key: str) -> list[Any]:
    samples = packet.get(key)
    return samples if isinstance(samples, list) else []


def _vectors(samples: list[Any]) -> FloatArray:
    """The x, y and z of each sample, going number by number only if some are missing."""
    with suppress(KeyError, TypeError, ValueError, OverflowError):
        values = np.fromiter(chain.from_iterable(map(itemgetter(*"xyz"), samples)), float)
        return np.where(np.abs(values) < 1e18, values, np.nan).reshape(-1, 3)
    return np.array([[_number(sample, axis) for axis in "xyz"] for sample in samples])


def _number(holder: object, key: str) -> float:
    value = holder.get(key) if isinstance(holder, dict) else None
    try:
        number = float(value) if isinstance(value, int | float | str) else math.nan
    except (ValueError, OverflowError):
        return math.nan
    return number if abs(number) < 1e18 else math.nan


def _untimed(path: Path) -> ReachmarkError:
    return ReachmarkError(
        f"`{path.name}` has fewer than two packets with `ArrayAcc` and a rising `Timestamp`. "
        "Export it again."
    )
