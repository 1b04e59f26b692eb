"""ActiGraph `.gt3x`: a zip of `info.txt` and either `log.bin` or the older `activity.bin`."""

import re
import zipfile
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path

import numpy as np

from core.base.arrays import FloatArray
from core.base.errors import ReachmarkError
from core.base.progress import SILENT, Progress
from core.readers.devices.binary import actigraph_log as log
from core.readers.devices.binary.logger import (
    Findings,
    Logger,
    LoggerHeader,
    damaged,
    fields_of,
    number_in,
    utc_offset_in,
)
from core.readers.interface import Reading
from core.readers.timing.ordering import Rows
from core.tables.zips import ZIP_ERRORS, unpacked_bytes

RANGE_BYTES = 9 << 16  # whole pairs of 12-bit samples
_TEXT_BYTES = 1 << 16
_TICKS_PER_S, _TICKS_AT_1970 = 10**7, 621_355_968 * 10**9  # .NET counts from the year 1
_COUNTS_PER_G = {"NEO": 341.0, "CLE": 341.0, "MRA": 341.0, "MOS": 256.0}  # by serial number
_IMU_RATE_HZ = 100.0


def _header(path: Path, answers: Mapping[str, str]) -> LoggerHeader:
    with _opened(path) as archive:
        names = archive.namelist()
        if "info.txt" not in names:
            raise damaged(path, "it has no `info.txt`, which gives the sampling rate")
        fields = fields_of(_text(archive, "info.txt"))
        calibration = _text(archive, "calibration.json") if "calibration.json" in names else b""
        is_log = "log.bin" in names
        ranges = _ranges(archive, "log.bin", SILENT) if is_log else iter(())
        settings = next(filter(None, log.records(ranges, Counter())), [])
    if re.search(rb'"isCalibrated"\s*:\s*false', calibration):
        raise ReachmarkError(
            f"The samples in `{path.name}` are not calibrated yet. Export them as a raw CSV with "
            "ActiGraph's software."
        )
    stored: dict[str, object] = {"counts_per_g": _counts_per_g(path, fields, settings)}
    if not is_log:
        ticks = number_in(path, fields, "Start Date", _TICKS_AT_1970, 1.1 * _TICKS_AT_1970)
        stored["start_s"] = round((ticks - _TICKS_AT_1970) / _TICKS_PER_S, 3)
    else:
        stored |= _log_traits(fields, settings)
    schemas = (log.imu_schema(record.payload) for record in settings if record.kind == log.SCHEMA)
    schema, warnings = next(filter(None, schemas), None), []
    choices = ("accelerometer", "imu") if schema else ("accelerometer",)
    choice = answers.get("sensor", choices[0])
    if choice not in choices:
        raise ReachmarkError(
            f"`{path.name}` has no sensor `{choice}`. Choose one of: {', '.join(choices)}."
        )
    if schema and choice == "imu":
        stored["imu"] = asdict(schema) | {"columns": [list(column) for column in schema.columns]}
    elif schema and "sensor" not in answers:
        warnings.append(
            f"`{path.name}` also holds an IMU with a gyroscope. The main accelerometer is read; "
            f"give the file as `{path.name}#imu` to read the IMU instead."
        )
    rate_hz = number_in(path, fields, "Sample Rate", 1, 2000)
    return LoggerHeader(
        rate_hz=_IMU_RATE_HZ if choice == "imu" else rate_hz,
        device_id=fields.get("Serial Number", ""),
        worn_on=f"{fields.get('Side', '')} {fields.get('Limb', '')}",
        utc_offset_s=utc_offset_in(
            ("counts_utc" in stored and _subjects_offset(settings)) or fields.get("TimeZone", "")
        ),
        has_gyro=choice == "imu",
        stored=stored,
        warnings=tuple(warnings),
    )


def _log_traits(fields: Mapping[str, str], settings: list[log.Record]) -> dict[str, object]:
    """What the Reading must say of a `log.bin`, beyond its scale."""
    traits: dict[str, object] = {"marks_idle_sleep": True}
    notes = (record.payload for record in settings if record.kind == log.METADATA)
    if any(re.search(rb'(?i)"UsedUtc\\?"\s*:\s*true', note) for note in notes):
        traits["counts_utc"] = True  # as CentrePoint sets a device up; ActiLife sets local time
    elif re.fullmatch(r"[0-9]{18}", ticks := fields.get("Last Sample Time", "")):
        traits["last_sample_s"] = (int(ticks) - _TICKS_AT_1970) // _TICKS_PER_S
    if fields.get("Serial Number", "").startswith("MOS") and fields.get("Firmware") == "1.6.0":
        traits["turns_axes"] = True  # ActiGraph's GT3X-File-Format, LogRecords/Activity.md
    return traits


def _subjects_offset(settings: list[log.Record]) -> str:
    """The wearer's zone, in a file that counts in UTC (GT3X-File-Format, Metadata.md)."""
    for record in settings:
        if record.kind == log.METADATA and b"SubjectTimeLog" in record.payload:
            found = re.search(rb'"UtcOffset\\?"\s*:\s*\\?"([+-]?[0-9:]+)', record.payload)
            return found[1].decode() if found else ""
    return ""


def _counts_per_g(path: Path, fields: Mapping[str, str], settings: list[log.Record]) -> float:
    for record in settings:
        scale = log.counts_per_g(record.payload) if record.kind == log.PARAMETERS else None
        if scale and scale >= 1:
            return scale
    by_model = _COUNTS_PER_G.get(fields.get("Serial Number", "")[:3])
    if by_model and "Acceleration Scale" not in fields:
        return by_model
    return number_in(path, fields, "Acceleration Scale", 1, 1e6)


def _rows(path: Path, reading: Reading, progress: Progress, tally: Findings) -> Iterator[Rows]:
    name, read = ("activity.bin", _old_rows) if "start_s" in reading else ("log.bin", _log_rows)
    with _opened(path) as archive:
        yield from read(_ranges(archive, name, progress), reading, tally)


def _old_rows(ranges: Iterator[bytes], reading: Reading, tally: Findings) -> Iterator[Rows]:
    done = 0
    for data in ranges:
        counts = log.counts_12_bit(data)
        time_s = reading["start_s"] + (done + np.arange(len(counts))) / reading["rate_hz"]
        done += len(counts)
        yield time_s, counts / reading["counts_per_g"]


def _log_rows(ranges: Iterator[bytes], reading: Reading, tally: Findings) -> Iterator[Rows]:
    schema = log.ImuSchema(**reading["imu"]) if "imu" in reading else None
    kinds = (log.SENSOR_DATA,) if schema else (log.ACTIVITY, log.ACTIVITY_16_BIT)
    rate_hz, last_second, skipped_s = reading["rate_hz"], None, 0
    sleep = log.IdleSleep(tally.asleep_s)

    def values_in(record: log.Record) -> FloatArray:
        if schema:
            return schema.values(record.payload)
        unpack = log.counts_12_bit if record.kind == log.ACTIVITY else log.counts_16_bit
        return unpack(record.payload) / float(reading["counts_per_g"])

    for records in log.records(ranges, tally):
        for record in records if reading.get("marks_idle_sleep") else ():
            sleep.note(record)
        # A record of one byte marks a USB connection, and gives no samples.
        found = [(r.second, v) for r in records if r.kind in kinds and len(v := values_in(r))]
        if not found:
            continue
        seconds = np.array([second for second, _ in found])
        sizes = np.array([len(values) for _, values in found])
        steps_s = np.diff(seconds, prepend=last_second or seconds[0])
        skipped_s, last_second = skipped_s + int((steps_s[steps_s > 1] - 1).sum()), seconds[-1]
        # The IMU has a clock of its own, and puts a sample more or less into some seconds.
        rates_hz = np.where(sizes > 0.95 * rate_hz, sizes, rate_hz)
        places = np.arange(sizes.sum()) - np.repeat(sizes.cumsum() - sizes, sizes)
        time_s = np.repeat(seconds, sizes) + places / np.repeat(rates_hz, sizes)
        values = np.concatenate([values for _, values in found])
        yield time_s, values[:, [1, 0, 2]] * [1, -1, 1] if reading.get("turns_axes") else values
    tally["idle_s"] = max(skipped_s - tally["damaged"] - round(sleep.total_s), 0)
    sleep.finish(0 if tally["cut_off"] or tally["damaged"] else reading.get("last_sample_s", 0))
    tally["asleep_s"] = round(sleep.total_s)


def _ranges(archive: zipfile.ZipFile, name: str, progress: Progress) -> Iterator[bytes]:
    member, done = archive.getinfo(name), 0
    if name == "log.bin":
        # Records have checksums of their own, and the zip's would refuse all for one bad byte.
        del member.CRC
    with archive.open(member) as file:
        while data := file.read(RANGE_BYTES):
            done += len(data)
            progress.report(done / member.file_size)
            yield data


def _text(archive: zipfile.ZipFile, name: str) -> bytes:
    with archive.open(name) as file:
        return file.read(_TEXT_BYTES)


@contextmanager
def _opened(path: Path) -> Iterator[zipfile.ZipFile]:
    with path.open("rb") as file:
        try:
            with zipfile.ZipFile(file) as archive:
                unpacked_bytes(path, archive)
                yield archive
        except (*ZIP_ERRORS, KeyError, OSError) as error:
            raise damaged(path, "it is cut off, or cannot be unpacked") from error
        except log.NotALog:
            raise damaged(path, "much of its `log.bin` is not records") from None


LOGGER = Logger("record", _header, _rows)
