"""What the loggers share: from a header and blocks of samples to a Guess and its Chunks."""

import math
import re
from collections import Counter
from collections.abc import Callable, Generator, Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from core.base.clock import zone_named
from core.base.errors import ReachmarkError
from core.base.progress import SILENT, Progress
from core.base.units import GRAVITY_MPS2
from core.readers.interface import Chunk, Guess, Reading
from core.readers.names import placement_from_name, placement_in
from core.readers.tabular.table_guess import PREVIEW_ROWS
from core.readers.timing.clock import Clock
from core.readers.timing.holes import rate_of
from core.readers.timing.ordering import Rows, TooDisordered, in_order
from core.tables.workbook import is_panic

EPOCH = datetime(1970, 1, 1)
_NOTES = {
    "damaged": "damaged data was left out ({count:,} {block}).",
    "cut_off": "the file ends in the middle of its last {one_block}, which was left out.",
    "missing": "the header promises {count:,} more {block} than the file holds. Download it again.",
    "asleep_s": "the sensor was in idle sleep for {count:,} s in all, which counts as rest.",
    "idle_s": (
        "the sensor stored nothing for {count:,} s in all, as in idle sleep mode. That time counts "
        "as rest where the sensor lies still in one pose before and after, and else as a gap."
    ),
    "wild": "samples with a time far from their neighbours' were left out ({count:,}).",
    "twice": "samples that were written twice were read once ({count:,}).",
    "repeated": "samples that share a time were spread evenly ({count:,}).",
    "unordered": "time steps back, and the samples were put in order.",
    "late": "samples too far out of order were left out ({count:,}).",
    "restarted": (
        "the clock starts again or is set back. The samples were kept in order with no pause "
        "there, so check the sync after it."
    ),
}


class Findings(Counter[str]):
    """What reading a file shows besides samples: flaws, counted as in `_NOTES`, and idle sleep."""

    def __init__(self) -> None:
        super().__init__()
        self.asleep_s: list[tuple[float, float]] = []  # on the logger's clock


@dataclass(frozen=True)
class LoggerHeader:
    """What a logger says about its recording."""

    rate_hz: float  # as set, not as measured
    device_id: str
    worn_on: str  # in the words of whoever set it up
    utc_offset_s: int | None = None
    has_gyro: bool = False
    stored: Mapping[str, Any] = field(default_factory=dict)  # for the Reading
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Logger:
    block: str  # what the format calls its unit of storage
    header: Callable[[Path, Mapping[str, str]], LoggerHeader]
    # Times on the logger's wall clock, with g and then deg/s.
    rows: Callable[[Path, Reading, Progress, Findings], Iterator[Rows]]

    def guess(self, format: str, path: Path, answers: Mapping[str, str]) -> Guess:
        header = self.header(path, answers)
        reading = {
            "format": format,
            "rate_hz": header.rate_hz,
            "has_gyro": header.has_gyro,
            "utc_offset_s": 0,
            **header.stored,
        }
        with closing(self.stream(path, reading, SILENT, lambda _: None)) as chunks:
            first = next(chunks)
        offset_s = header.utc_offset_s
        if offset_s is None and reading.get("counts_utc"):
            offset_s = 0
        if offset_s is None and "timezone" in answers:
            # A logger's clock runs straight through a change to or from summer time.
            start = EPOCH + timedelta(seconds=first.time_s[0])
            offset = zone_named(answers["timezone"]).utcoffset(start) or timedelta()
            offset_s = int(offset.total_seconds())
        reading["utc_offset_s"] = offset_s or 0
        time_s = first.time_s - _ahead_of_utc_s(reading)
        named, worn = placement_from_name(path), placement_in(header.worn_on)
        warnings = header.warnings
        if named and worn and named != worn:
            warnings += (
                f"The name of `{path.name}` says {named}, but the sensor was set up for {worn}. "
                "Check its Placement.",
            )
        rows = slice(PREVIEW_ROWS)
        gyr_dps = None if first.gyr_dps is None else first.gyr_dps[rows].copy()
        return Guess(
            reading=reading,
            placement=named or worn,
            clock="local" if offset_s is None else "utc",
            first_time_s=float(time_s[0]),
            utc_offset_s=offset_s,
            rate_hz=rate_of(time_s),
            has_gyro=header.has_gyro,
            has_gravity=True,
            acc_unit="g",
            gyr_unit="deg/s" if header.has_gyro else None,
            columns={},
            preview=Chunk(time_s[rows].copy(), first.acc_mps2[rows].copy(), gyr_dps),
            warnings=warnings,
            device_id=header.device_id,
            opening=(len(time_s), float(time_s[-1])),
        )

    def stream(
        self, path: Path, reading: Reading, progress: Progress, warn: Callable[[str], None]
    ) -> Generator[Chunk, None, None]:
        tally, samples, step_s = Findings(), 0, 1 / reading["rate_hz"]
        ahead_s = _ahead_of_utc_s(reading)
        clock = Clock((), "utc", "date_time", step_s=step_s, resolution_s=step_s)
        try:
            for time_s, values in in_order(self.rows(path, reading, progress, tally), clock, tally):
                if len(time_s):
                    samples += len(time_s)
                    acc_mps2 = values[:, :3] * GRAVITY_MPS2
                    gyr_dps = np.ascontiguousarray(values[:, 3:]) if reading["has_gyro"] else None
                    asleep_s = tuple((a - ahead_s, b - ahead_s) for a, b in tally.asleep_s)
                    yield Chunk(time_s - ahead_s, acc_mps2, gyr_dps, asleep_s=asleep_s)
        except TooDisordered:
            raise damaged(path, "its clock stands still or runs backwards") from None
        if not samples:
            raise ReachmarkError(
                f"`{path.name}` holds no readable samples. Check that the sensor was set to record "
                "raw data, and download it again."
            )
        for key, note in _NOTES.items():
            if count := tally[key]:
                block = self.block + "s" * (count != 1)
                warn(
                    f"`{path.name}`: {note.format(count=count, block=block, one_block=self.block)}"
                )


def _ahead_of_utc_s(reading: Reading) -> float:
    return 0 if reading.get("counts_utc") else float(reading["utc_offset_s"])


def damaged(path: Path, cause: str) -> ReachmarkError:
    return ReachmarkError(
        f"`{path.name}` is damaged: {cause}. Copy it again, or download it again from the sensor."
    )


@contextmanager
def part_of(path: Path, content: bytes) -> Iterator[str]:
    """A temporary file with a checked part of `path`, for a library that trusts what it reads."""
    with TemporaryDirectory(prefix="reachmark-") as folder:
        part = Path(folder, "part")
        part.write_bytes(content)
        try:
            yield str(part)
        except BaseException as error:
            if isinstance(error, RuntimeError | ValueError) or is_panic(error):
                raise damaged(path, f"its samples cannot be decoded ({error})") from error
            raise


def fields_of(text: bytes) -> dict[str, str]:
    """The `name: value` lines of a header."""
    lines = (line.partition(":") for line in text.decode("utf-8-sig", "replace").splitlines())
    return {name.strip(): value.strip(" \t\0") for name, _, value in lines}


def number_in(path: Path, fields: Mapping[str, str], name: str, low: float, high: float) -> float:
    """A header's number, which has a decimal comma if the computer that wrote it had."""
    try:
        number = float(fields.get(name, "").removesuffix("Hz").replace(",", "."))
    except ValueError:
        number = math.nan
    if not low <= number <= high:
        raise damaged(path, f"its header gives no usable `{name}`")
    return number


def utc_offset_in(text: str) -> int | None:
    """From `GMT +01:00`, `GMT -5` or `-05:00:00`; None where no zone is stated."""
    found = re.fullmatch(r"(?:GMT|UTC)? *([+-]?) *([01]?\d)(?::([0-5]\d))?(?::00)?", text)
    if not found:
        return 0 if text in ("GMT", "UTC") else None
    return (int(found[2]) * 3600 + int(found[3] or 0) * 60) * (-1 if found[1] == "-" else 1)
