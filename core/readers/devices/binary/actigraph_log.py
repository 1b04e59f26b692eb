"""The records of an ActiGraph's `log.bin`, and the samples and settings in them."""

import struct
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from core.base.arrays import FloatArray

ACTIVITY, PARAMETERS, SCHEMA, SENSOR_DATA, ACTIVITY_16_BIT = 0, 21, 24, 25, 26
EVENT, METADATA = 3, 6
_FALLS_ASLEEP, _WAKES = b"\x08", b"\x09"  # events
_LONGEST_DOZE_S = 2  # from the last stored second to the event of falling asleep

_SEPARATOR = 0x1E
_HEAD = struct.Struct("<BBIH")  # separator, type, second, size
_LONGEST_BYTES = _HEAD.size + 0xFFFF + 2
_MOST_FALSE_STARTS = 1_000_000
_ACCEL_SCALE = (0, 55)
_COLUMN = struct.Struct("<BBBI16s")  # flags, offset and size in bits, scale, label
_IMU_COLUMNS = [f"{sensor} {axis}" for sensor in ("Accelerometer", "Gyroscope") for axis in "XYZ"]


class Record(NamedTuple):
    kind: int
    second: int
    payload: bytes


class NotALog(Exception):
    """The file has so much damage that searching it for records would take hours."""


def records(ranges: Iterable[bytes], tally: Counter[str]) -> Iterator[list[Record]]:
    """The sound records in each range of bytes. After damage, the next sound one is searched."""
    data, is_lost, false_starts = b"", False, 0
    ranges = iter(ranges)
    is_last = False
    while not is_last:
        more = next(ranges, b"")
        data, is_last, found, at = data + more, not more, [], 0
        # With a running XOR, a checksum costs the same however long its record claims to be.
        xor = b"\0" + np.bitwise_xor.accumulate(np.frombuffer(data, np.uint8)).tobytes()
        stop = len(data) if is_last else len(data) - _LONGEST_BYTES
        while at < stop:
            if data[at] != _SEPARATOR:
                start = data.find(_SEPARATOR, at, stop)
                start = stop if start < 0 else start
                if not is_lost and data.count(0, at, start) < start - at:  # zeros are padding
                    tally["damaged"] += 1
                    is_lost = True
                at = start
                continue
            _, kind, second, size = _HEAD.unpack(data[at : at + _HEAD.size].ljust(_HEAD.size))
            end = at + _HEAD.size + size + 1
            is_sound = end <= len(data) and xor[end] ^ xor[at] == 0xFF
            if is_sound and is_lost:
                # One false start in 256 has the right checksum, so another record must follow.
                is_sound = end == len(data) or data[end] == _SEPARATOR
            if is_sound:
                if tally["cut_off"]:  # it was not the end, but a record with a damaged length
                    tally["damaged"] += tally.pop("cut_off")
                found.append(Record(kind, second, data[at + _HEAD.size : end - 1]))
                at, is_lost = end, False
                continue
            if not is_lost:
                runs_out = end > len(data) and len(data) - at < 4096
                tally["cut_off" if runs_out else "damaged"] += 1
            at, is_lost, false_starts = at + 1, True, false_starts + 1
            if false_starts > _MOST_FALSE_STARTS:
                raise NotALog
        data = data[at:]
        yield found


class IdleSleep:
    """Follows a log's records to find when the device slept, which it does while it lies still."""

    def __init__(self, spans_s: list[tuple[float, float]]) -> None:
        self.total_s = 0.0
        self._spans_s = spans_s
        self._since_s: int | None = None
        self._sampled_s: int | None = None  # the last second with samples
        self._last_s = 0

    def note(self, record: Record) -> None:
        self._last_s = record.second
        if record.kind in (ACTIVITY, ACTIVITY_16_BIT):
            if len(record.payload) > 1:
                # With no event of waking, records are missing, and nobody knows when it woke.
                self._since_s, self._sampled_s = None, record.second
            else:  # it was plugged in, and so not left lying
                self._end(record.second)
        elif record.kind == EVENT and record.payload == _WAKES:
            self._end(record.second, margin_s=1)
        elif record.kind == EVENT and record.payload == _FALLS_ASLEEP and self._sampled_s:
            follows = 0 <= record.second - self._sampled_s <= 1 + _LONGEST_DOZE_S
            if self._since_s is None:
                self._since_s = self._sampled_s if follows else record.second

    def finish(self, stated_end_s: float) -> None:
        """End a sleep that lasts to the end of the file, as its header or last record gives it."""
        is_credible = self._last_s < stated_end_s < self._last_s + 86_400
        self._end(stated_end_s if is_credible else self._last_s)

    def _end(self, second: float, margin_s: int = 0) -> None:
        if self._since_s is not None and second > self._since_s:
            self._spans_s.append((self._since_s, second + margin_s))
            self.total_s += second - self._since_s - (self._since_s == self._sampled_s)
        self._since_s = None


def counts_12_bit(data: bytes) -> FloatArray:
    """Samples of three 12-bit numbers, high bits first, in the order y, x, z; as x, y, z."""
    count = len(data) * 2 // 9
    a, b, c = np.frombuffer(data + bytes(-len(data) % 3), np.uint8).reshape(-1, 3).T.astype("i2")
    numbers = np.stack([a << 4 | b >> 4, (b & 15) << 8 | c], axis=1).ravel()[: 3 * count]
    return np.asarray((numbers ^ 2048) - 2048, np.float64).reshape(-1, 3)[:, [1, 0, 2]]


def counts_16_bit(data: bytes) -> FloatArray:
    return np.frombuffer(data, "<i2", len(data) // 6 * 3).reshape(-1, 3).astype(np.float64)


def counts_per_g(parameters: bytes) -> float | None:
    for space, key, value in struct.iter_unpack("<HHI", parameters[: len(parameters) // 8 * 8]):
        if (space, key) == _ACCEL_SCALE:
            return _real(value)
    return None


@dataclass(frozen=True)
class ImuSchema:
    """Where a Link's IMU records hold acceleration and angular rate."""

    number: int
    sample_bytes: int
    columns: list[tuple[int, str, float]]  # offset in bytes, type, counts per g or per deg/s

    def values(self, payload: bytes) -> FloatArray:
        count = (len(payload) - 2) // self.sample_bytes
        if count <= 0 or int.from_bytes(payload[:2], "little") != self.number:
            return np.empty((0, 6))
        columns = [
            np.ndarray(count, kind, payload, 2 + offset, (self.sample_bytes,)) / scale
            for offset, kind, scale in self.columns
        ]
        return np.stack(columns, axis=1)


def imu_schema(payload: bytes) -> ImuSchema | None:
    """None unless the schema has an accelerometer and a gyroscope, in signed 16-bit numbers."""
    if len(payload) != 6 + _COLUMN.size * int.from_bytes(payload[2:4], "little"):
        return None
    columns, offset = {}, 0
    for flags, _, bits, scale, label in _COLUMN.iter_unpack(payload[6:]):
        if bits == 16 and flags & 2 and _real(scale) > 0:
            kind = ">i2" if flags & 1 else "<i2"
            columns[label.decode("latin-1").strip()] = offset, kind, _real(scale)
        offset += bits // 8
    if not columns.keys() >= set(_IMU_COLUMNS):
        return None
    number = int.from_bytes(payload[:2], "little")
    return ImuSchema(number, offset, [columns[name] for name in _IMU_COLUMNS])


def _real(code: int) -> float:
    """ActiGraph's own floats: a signed exponent of one byte above a signed fraction of three."""
    exponent, fraction = (code >> 24 ^ 0x80) - 0x80, (code & 0xFFFFFF ^ 0x800000) - 0x800000
    return float(fraction * 2.0 ** (exponent - 23))
