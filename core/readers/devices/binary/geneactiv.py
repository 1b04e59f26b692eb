"""GENEActiv `.bin`: a text header, then pages of ten lines with 300 samples in hexadecimal.

actfast decodes, calibrates and times the samples. It reads only whole files and counts on every
line being in its place, so it is given small files of sound pages.
"""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from datetime import datetime
from pathlib import Path

import actfast
import numpy as np

from core.base.progress import Progress
from core.readers.devices.binary.logger import (
    Logger,
    LoggerHeader,
    fields_of,
    number_in,
    part_of,
    utc_offset_in,
)
from core.readers.interface import Reading
from core.readers.timing.ordering import Rows
from core.tables.encoding import first_bytes

RANGE_BYTES = 1 << 21
_HEADER_LINES = 59
_PAGE_MARK = b"Recorded Data"
_LONGEST_PAGE_BYTES = 8192
_PAGE = re.compile(
    rb"Page Time:(20\d\d)-(\d\d?)-(\d\d?) (\d\d?):(\d\d):(\d\d)[:.](\d{3})\s"
    rb".{0,400}?Measurement Frequency:[^\r\n]*+\s++([0-9A-Fa-f]{3600})(?![0-9A-Fa-f])",
    re.DOTALL,
)
_PLAIN_PAGE = (
    b"Recorded Data\nDevice Unique Serial Code:0\nSequence Number:0\n"
    b"Page Time:%04d-%02d-%02d %02d:%02d:%02d:%03d\nUnassigned:\nTemperature:0\n"
    b"Battery voltage:0\nDevice Status:Recording\nMeasurement Frequency:%g\n%b\n"
)


def _header(path: Path, answers: Mapping[str, str]) -> LoggerHeader:
    fields = fields_of(first_bytes(path).partition(_PAGE_MARK)[0])
    calibration = {
        f"{axis} {name}": round(number_in(path, fields, f"{axis} {name}", low, 1e6))
        for axis in "xyz"
        for name, low in (("gain", 1), ("offset", -1e6))
    }
    pages = fields.get("Number of Pages", "")
    return LoggerHeader(
        rate_hz=number_in(path, fields, "Measurement Frequency", 1, 2000),
        device_id=fields.get("Device Unique Serial Code", ""),
        worn_on=fields.get("Device Location Code", ""),
        utc_offset_s=utc_offset_in(fields.get("Time Zone", "")),
        stored={
            "calibration": calibration,
            "pages": int(pages) if re.fullmatch(r"\d{1,9}", pages) else 0,
        },
    )


def _rows(path: Path, reading: Reading, progress: Progress, tally: Counter[str]) -> Iterator[Rows]:
    lines = ["Device Identity", "Calibration Data"]
    lines += [f"{name}:{number}" for name, number in reading["calibration"].items()]
    head = ("\n".join(lines) + "\n" * (_HEADER_LINES + 1 - len(lines))).encode()
    count = 0
    for pages, is_last in _ranges(path, progress):
        plain = [_plain(page, reading["rate_hz"]) for page in pages]
        count += len(plain)
        if is_last and plain == [b""]:
            tally["cut_off"] += 1
        else:
            tally["damaged"] += plain.count(b"")
        if any(plain):
            with part_of(path, head + b"".join(plain)) as part:
                samples = actfast.read(part)["timeseries"]["high_frequency"]
            yield samples["datetime"] // 1000 / 1e6, samples["acceleration"].astype(np.float64)
    tally["missing"] = max(reading["pages"] - count, 0)


def _ranges(path: Path, progress: Progress) -> Iterator[tuple[list[bytes], bool]]:
    """The pages, and whether they are the last. The last page comes alone."""
    size, rest = path.stat().st_size, b""
    with path.open("rb") as file:
        while data := file.read(RANGE_BYTES):
            progress.report(file.tell() / size)
            before, *pages = (rest + data).split(_PAGE_MARK)
            rest = _PAGE_MARK + pages.pop() if pages else before
            if len(rest) > 2 * _LONGEST_PAGE_BYTES:  # junk follows; its end may start a mark
                rest = rest[:_LONGEST_PAGE_BYTES] + rest[-len(_PAGE_MARK) :]
            yield pages, False
    yield rest.split(_PAGE_MARK)[1:], True


def _plain(page: bytes, rate_hz: float) -> bytes:
    """A page with only its time and samples; nothing if either is damaged."""
    found = _PAGE.search(page, 0, _LONGEST_PAGE_BYTES)
    if not found:
        return b""
    year, month, day, hour, minute, second, ms = map(int, found.groups()[:7])
    try:
        datetime(year, month, day, hour, minute, second)
    except ValueError:
        return b""
    return _PLAIN_PAGE % (year, month, day, hour, minute, second, ms, rate_hz, found[8])


LOGGER = Logger("page", _header, _rows)
