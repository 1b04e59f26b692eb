"""Which frames a file shows, when, and where decoding has to start for each.

The packets' stamps predict all that, and decoding the first frames checks the prediction. Only
where it fails, as for AVI with B-frames, is the whole file decoded.
"""

from array import array
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain, islice
from pathlib import Path

import numpy as np
from av import VideoFrame
from numpy.typing import NDArray

from core.base.arrays import BoolArray
from core.base.errors import ReachmarkError
from core.base.progress import Progress
from core.base.units import SECOND_US
from core.video.container import COPY_AGAIN, LARGEST, NO_STAMP, Container

Int64Array = NDArray[np.int64]

# Longer than any usual pattern of B-frames.
_CHECKED_FRAMES = 12


@dataclass(frozen=True)
class Scan:
    """What reading a video through finds: the arrays of a `FrameIndex`."""

    times_us: Int64Array
    duration_us: int
    packets: Int64Array
    entries: Int64Array
    keys: Int64Array
    first_frame: VideoFrame


@dataclass(frozen=True)
class _Packets:
    """A row per packet, in stored order. Times are in the stream's ticks."""

    marks: Int64Array
    decode_stamps: Int64Array
    durations: Int64Array
    is_key: BoolArray
    is_hidden: BoolArray

    @property
    def stamps(self) -> Int64Array:
        return self.marks[:, 0]


def scan(container: Container, progress: Progress) -> Scan:
    """Read a freshly opened file to its end."""
    path = container.path
    if _is_cut_short(container):
        raise ReachmarkError(
            f"`{path.name}` is cut short: its end is missing. Copy it from the camera again."
        )
    table = _read_packets(container, progress.part(0, 0.5))
    with closing(Container(path)) as again:
        decoded = again.decode(enumerate(again.packets()))
        first = next(decoded, None)
        if first is None:
            # FFmpeg forgets the size of a picture that it finds too large.
            cause = "" if container.codec.width else f" It is damaged, or larger than {LARGEST}."
            raise ReachmarkError(
                f"`{path.name}` has no frame that can be shown.{cause} {COPY_AGAIN}"
            )
        head = [first[0], *(number for number, _ in islice(decoded, _CHECKED_FRAMES - 1))]
        _refuse_restarting_clock(container, table)
        shown = _predict_order(container, table, head, first[1].interlaced_frame)
        if shown is None:
            shown = _decode_order(head, decoded, len(table.marks), progress.part(0.5, 1))
        elif container.format == "mpegts" and not _ends_whole(container, table):
            shown = shown[shown != len(table.marks) - 1]
    times_us, duration_us = _times_us(container, table, shown)
    entries, keys = _entries(table, shown)
    progress.report(1)
    return Scan(times_us, duration_us, shown, entries, keys, first[1])


def _is_cut_short(container: Container) -> bool:
    """Whether an MP4 or AVI is shorter than it states. Other formats are valid however they end."""
    if container.format == "mov":
        listed = container.stream.index_entries
        last = listed[len(listed) - 1] if len(listed) else None
        return last is not None and last.pos + last.size > container.size_bytes
    return container.format == "avi" and _riff_bytes(container.path) > container.size_bytes


def _riff_bytes(path: Path) -> int:
    """The length that an AVI states; a long one is a chain of RIFF chunks."""
    end = 0
    with path.open("rb") as file:
        while (header := file.read(8))[:4] == b"RIFF":
            size = int.from_bytes(header[4:], "little")
            if size == 0xFFFFFFFF:  # written to a pipe, so never filled in
                break
            end = file.tell() + size
            file.seek(end + size % 2)
    return end


def _read_packets(container: Container, progress: Progress) -> _Packets:
    rows = array("q")
    for number, packet in enumerate(container.packets()):
        if number % 256 == 0 and packet.pos is not None:
            progress.report(packet.pos / container.size_bytes)
        progress.check()
        rows.extend(container.mark(packet))
        rows.append(NO_STAMP if packet.dts is None else packet.dts)
        rows.extend((packet.duration or 0, packet.is_keyframe, packet.is_discard))
    table = np.array(rows, dtype=np.int64).reshape(-1, 7)
    return _Packets(table[:, :3], table[:, 3], table[:, 4], table[:, 5] > 0, table[:, 6] > 0)


def _refuse_restarting_clock(container: Container, table: _Packets) -> None:
    stamps = table.decode_stamps[table.decode_stamps != NO_STAMP]
    if (
        container.format in ("mpegts", "mpeg")
        and (np.diff(stamps) * _tick_s(container) < -0.2).any()
    ):
        raise ReachmarkError(
            f"The clock of `{container.path.name}` starts again part of the way through, as when "
            "recordings are joined, so its frames cannot be timed. Add the camera's separate "
            "files instead."
        )


def _predict_order(
    container: Container, table: _Packets, head: list[int], interlaced: bool
) -> Int64Array | None:
    """The packet of each shown frame, going by stamps; None if they cannot be trusted."""
    if container.format in ("avi", "asf") and container.codec.has_b_frames:
        return None
    visible = ~table.is_hidden
    if interlaced and container.codec.name == "h264":
        visible &= ~_second_fields(container, table)
    shown = np.flatnonzero(visible)
    if (table.stamps[shown] == NO_STAMP).any():
        return None
    shown = shown[np.argsort(table.stamps[shown], kind="stable")]
    # A stream that begins in mid-flow has frames that depend on what was never recorded.
    shown = shown[table.stamps[shown] >= table.stamps[head[0]]]
    return shown if shown[:_CHECKED_FRAMES].tolist() == head else None


def _ends_whole(container: Container, table: _Packets) -> bool:
    """Whether the last packet decodes; a transport stream can stop in the middle of one."""
    # From the last key packet but one, since the GOP may be open.
    key = int(min(np.flatnonzero(table.is_key)[-2:], default=0))
    if table.marks[key, 1] < 0 or not container.seek(*table.marks[key, :2].tolist()):
        return True
    packets = container.packets()
    first = next(packets, None)
    if first is None or list(container.mark(first)) != table.marks[key].tolist():
        return True
    decoded = container.decode(enumerate(chain([first], packets), key))
    return len(table.marks) - 1 in [number for number, _ in decoded]


def _second_fields(container: Container, table: _Packets) -> BoolArray:
    """Which packets are the second half of a frame, as AVCHD stores each in two."""
    rate = container.codec.framerate or container.stream.average_rate
    is_field = table.durations * _tick_s(container) * float(rate or np.inf) < 0.75
    return np.asarray(is_field & (np.cumsum(is_field) % 2 == 0))


def _decode_order(
    head: list[int], rest: Iterator[tuple[int, VideoFrame]], count: int, progress: Progress
) -> Int64Array:
    order = dict.fromkeys(head)
    for number, _ in rest:
        order[number] = None
        progress.report(len(order) / count)
    return np.array(list(order), dtype=np.int64)


def _tick_s(container: Container) -> float:
    return float(container.stream.time_base or Fraction(1, SECOND_US))


def _times_us(container: Container, table: _Packets, shown: Int64Array) -> tuple[Int64Array, int]:
    """When each frame appears, and when the last one ends."""
    stamps, durations = table.stamps[shown], table.durations[shown]
    if (stamps == NO_STAMP).all():
        stamps[0] = 0
    known = int(np.argmax(stamps != NO_STAMP))
    stamps[0] = stamps[known] - durations[:known].sum()
    # MPEG streams need not stamp every frame: the others follow on without a gap.
    for frame in np.flatnonzero(stamps == NO_STAMP):
        stamps[frame] = stamps[frame - 1] + durations[frame - 1]
    stamps.sort()
    tick_us = _tick_s(container) * SECOND_US
    times_us = np.rint((stamps - stamps[0]) * tick_us).astype(np.int64)
    # Frames with one stamp are put a microsecond apart, so that a cursor can reach each.
    count = np.arange(len(times_us))
    times_us = np.maximum.accumulate(times_us - count) + count

    last = int(shown[-1])
    last_us = float(durations[-1]) * tick_us
    step_us = float(np.median(np.diff(times_us))) if len(shown) > 1 else 0.0
    is_field = last + 1 < len(table.marks) and last + 1 not in shown and last_us < 0.75 * step_us
    # Where an edit list hides later frames, FFmpeg's versions differ on the length of this one.
    is_trimmed = (table.stamps[table.is_hidden] > table.stamps[last]).any()
    if last_us <= 0 or is_field or (is_trimmed and step_us):
        last_us = step_us
    return times_us, int(times_us[-1]) + max(round(last_us), 1)


def _entries(table: _Packets, shown: Int64Array) -> tuple[Int64Array, Int64Array]:
    """For each frame the key packet to decode from, and the table of key packets."""
    frame_of = np.full(len(table.marks), -1)
    frame_of[shown] = np.arange(len(shown))
    usable = table.is_key & ((frame_of >= 0) | table.is_hidden)
    usable[0] = True
    numbers = np.flatnonzero(usable)
    entries = np.searchsorted(numbers, shown, side="right") - 1
    # In an open GOP, frames stored after a key frame but shown before it need the GOP before.
    key = numbers[entries]
    leading = np.where(
        frame_of[key] >= 0, frame_of[shown] < frame_of[key], table.stamps[shown] < table.stamps[key]
    )
    entries = np.maximum(entries - leading, 0)
    return entries.astype(np.int64), np.column_stack([numbers, table.marks[numbers]])
