"""Axivity AX3 and AX6 `.cwa`: a header of 1,024 bytes, then blocks of 512.

cwa-reader-rs decodes the samples and times them. It ignores checksums and refuses a file that is
cut off, so it is given only the sound blocks, a range at a time.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path
from urllib.parse import parse_qs

import cwa_reader_rs
import numpy as np

from core.base.arrays import BoolArray
from core.base.progress import SILENT, Progress
from core.readers.devices.binary.logger import Logger, LoggerHeader, part_of
from core.readers.interface import Reading
from core.readers.timing.ordering import Rows

RANGE_BLOCKS = 2048
_HEADER_BYTES, _BLOCK_BYTES = 1024, 512
_MARK = np.frombuffer(b"AX\xfc\x01", np.uint8)
_RATE_AT, _AXES_AT = 24, 25


def _header(path: Path, answers: Mapping[str, str]) -> LoggerHeader:
    head, blocks, _ = next(_ranges(path, SILENT, Counter(), True), (b"", b"", False))
    if not blocks:
        return LoggerHeader(1, "", "")  # streaming then says that there are no samples
    with part_of(path, head + blocks[:_BLOCK_BYTES]) as part:
        stated = cwa_reader_rs.read_metadata(part)
    return LoggerHeader(
        rate_hz=3200 / 2 ** (15 - (blocks[_RATE_AT] & 15)),
        device_id=str(stated["device_id"]),
        worn_on=" ".join(parse_qs(stated["annotation"] or "").get("_p", ())),
        has_gyro=blocks[_AXES_AT] >> 4 >= 6,
        stored={"holes_at_damage": True},
    )


def _rows(path: Path, reading: Reading, progress: Progress, tally: Counter[str]) -> Iterator[Rows]:
    sensors = ("acc", "gyro") if reading["has_gyro"] else ("acc",)
    columns = [f"{sensor}_{axis}" for sensor in sensors for axis in "xyz"]
    before = b""
    splits = reading.get("holes_at_damage", False)
    for head, blocks, follows_damage in _ranges(path, progress, tally, splits):
        # A block's samples are timed from the end of the block before it, however far back that is.
        before = b"" if follows_damage else before
        with part_of(path, head + before + blocks) as part:
            table = cwa_reader_rs.read_cwa_file(
                part,
                cut=cwa_reader_rs.blocks(len(before) // _BLOCK_BYTES, None),
                include_magnetometer=False,
                include_temperature=False,
                include_light=False,
                include_battery=False,
            )
        before = blocks[-_BLOCK_BYTES:]
        time_s = table.index.as_unit("us").asi8 / 1e6
        yield time_s, table[columns].to_numpy(np.float64)


def _ranges(
    path: Path, progress: Progress, tally: Counter[str], splits: bool
) -> Iterator[tuple[bytes, bytes, bool]]:
    """The file's header, the sound blocks of each range, and whether damage comes before them.

    With `splits`, a range also ends at each damaged block. Without, damage is never reported.
    """
    size, axes, done, last = path.stat().st_size, None, 0, -1
    with path.open("rb") as file:
        head = file.read(_HEADER_BYTES)
        while data := file.read(RANGE_BLOCKS * _BLOCK_BYTES):
            progress.report(file.tell() / size)
            count, rest = divmod(len(data), _BLOCK_BYTES)
            tally["cut_off"] += bool(rest)
            blocks = np.frombuffer(data, np.uint8, count * _BLOCK_BYTES).reshape(-1, _BLOCK_BYTES)
            sound = np.flatnonzero(_are_sound(blocks))
            if len(sound):
                axes = axes or blocks[sound[0], _AXES_AT] >> 4
                sound = sound[blocks[sound, _AXES_AT] >> 4 == axes]
            tally["damaged"] += count - len(sound)
            for run in np.split(sound, np.flatnonzero((np.diff(sound) > 1) & splits) + 1):
                if len(run):
                    yield head, blocks[run].tobytes(), splits and done + run[0] > last + 1
                    last = done + run[-1]
            done += count


def _are_sound(blocks: np.ndarray) -> BoolArray:
    """Which blocks have the mark, a sum of zero, a date and samples."""
    words = blocks.view("<u2")
    has_date = words[:, 8] != 0
    is_marked = (blocks[:, :4] == _MARK).all(axis=1)
    adds_up = words.sum(axis=1, dtype=np.uint16) == 0
    return np.asarray(is_marked & adds_up & has_date & (words[:, 14] > 0))


LOGGER = Logger("block", _header, _rows)
