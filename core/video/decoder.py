"""Exactly the frame that is asked for."""

import os
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import Self

import cv2
import numpy as np
from av import VideoFrame

from core.base.errors import ReachmarkError
from core.base.progress import SILENT, Progress
from core.base.units import to_s
from core.video.container import COPY_AGAIN, Container, Packet, size_bytes
from core.video.index import FrameIndex
from core.video.picture import Converter, Picture, Size, fitted


class Decoder:
    """Decodes one clip, on one thread at a time. Going forward needs no seek."""

    def __init__(
        self, path: str | os.PathLike[str], index: FrameIndex, thread_count: int | None = None
    ) -> None:
        self._path, self._thread_count = Path(path), thread_count
        self._index = index
        self.require_unchanged()
        self._container = Container(self._path, thread_count)
        self.converter = Converter(index.rotation, index.mirrored)
        self._frame_of_packet = np.full(index.packets.max() + 1, -1)
        self._frame_of_packet[index.packets] = np.arange(len(index))
        self._decoded: Iterator[tuple[int, VideoFrame]] | None = None
        self._entry = 0
        self._next_packet = 0
        self._latest: tuple[int, VideoFrame] | None = None
        self._needs_run_up: set[int] = set()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._decoded = self._latest = None
        self._container.close()

    def require_unchanged(self) -> None:
        """Raise `ReachmarkError` if the file is gone, or is no longer the one that was indexed."""
        if size_bytes(self._path) != self._index.size_bytes:
            raise ReachmarkError(
                f"`{self._path.name}` has changed since it was opened. Open the Review again."
            )

    def picture(
        self, frame: int, max_size: Size | None = None, progress: Progress = SILENT
    ) -> Picture:
        """Decode a frame as upright RGB, reduced to fit within `max_size` (width, height)."""
        while True:
            progress.check()
            number, decoded = self.step_towards(frame)
            if number == frame:
                break
        size = fitted((self._index.width, self._index.height), max_size)
        return self.converter.upright(self.converter.scaled(decoded, size))

    def step_towards(self, frame: int) -> tuple[int, VideoFrame]:
        """Decode one more frame on the way to `frame`, and give it with its number.

        A caller that goes step by step can keep the frames on the way, and change its mind.
        """
        if not 0 <= frame < len(self._index):
            raise IndexError(f"frame {frame} of {len(self._index)}")
        if self._latest and self._latest[0] == frame:
            return self._latest
        entry = max(int(self._index.entries[frame]) - (frame in self._needs_run_up), 0)
        if self._decoded is None or not self._lies_ahead(frame, entry):
            self._latest = self._decoded = None
            self._entry = entry
            self._decoded = self._decode_from(entry)
        self._latest = next(self._decoded, None)
        if self._latest is None:
            self._decoded = None
        elif self._latest[0] <= frame:
            return self._latest
        if frame not in self._needs_run_up:
            # Some key frames only begin a gradual refresh; the one before gives it time.
            self._needs_run_up.add(frame)
            return self.step_towards(frame)
        raise ReachmarkError(
            f"`{self._path.name}` is damaged at {to_s(self._index.times_us[frame]):.2f} s, so "
            f"that frame cannot be shown. {COPY_AGAIN}"
        )

    def _lies_ahead(self, frame: int, entry: int) -> bool:
        """Whether decoding on reaches the frame no later than a seek would."""
        return (
            self._latest is not None
            and self._latest[0] < frame
            and self._entry <= entry
            and self._index.keys[entry, 0] <= self._next_packet
        )

    def _decode_from(self, entry: int) -> Iterator[tuple[int, VideoFrame]]:
        first = int(self._index.keys[entry, 0])
        packets = self._seek(entry)

        def from_key() -> Iterator[tuple[int, Packet]]:
            for number, packet in packets:
                if number >= first:
                    self._next_packet = number + 1
                    yield number, packet

        for number, decoded in self._container.decode(from_key()):
            frame = self._frame_of_packet[number] if number < len(self._frame_of_packet) else -1
            # A frame that needs an earlier key frame may come out, but wrong.
            if frame >= 0 and self._index.entries[frame] >= entry:
                yield int(frame), decoded

    def _seek(self, entry: int) -> Iterator[tuple[int, Packet]]:
        """Numbered packets from that key packet or an earlier one.

        Where a seek lands differs between formats, so it counts only once a key packet has been
        recognised. The start of the file is the last resort.
        """
        keys = self._index.keys
        for row in dict.fromkeys(max(entry - back, 0) for back in (0, 1, 4)):
            if not self._container.seek(int(keys[row, 1]), int(keys[row, 2])):
                break
            packets = self._container.packets()
            for packet in packets:
                if not packet.is_keyframe:
                    continue
                stamp, position, size = self._container.mark(packet)
                alike = np.flatnonzero(keys[:, 1] == stamp)
                found = alike[(keys[alike, 2] == position) & (keys[alike, 3] == size)]
                if len(found) == 1 and found[0] <= entry:
                    return enumerate(chain([packet], packets), int(keys[found[0], 0]))
                if len(found) or stamp > keys[entry, 1]:
                    break
        fresh = Container(self._path, self._thread_count)
        self._container.close()
        self._container = fresh
        return enumerate(fresh.packets())


def save_picture(picture: Picture, path: str | os.PathLike[str]) -> None:
    """Write an RGB picture as PNG or JPEG, going by the name."""
    path = Path(path)
    if path.suffix.lower() not in (".png", ".jpg", ".jpeg"):
        raise ReachmarkError(
            f"`{path.name}` is not the name of a picture. End it in `.png` or `.jpg`."
        )
    # `cv2.imwrite` cannot open paths with accents on Windows.
    _, encoded = cv2.imencode(path.suffix.lower(), cv2.cvtColor(picture, cv2.COLOR_RGB2BGR))
    try:
        path.write_bytes(encoded.tobytes())
    except OSError as error:
        raise ReachmarkError(
            f"`{path.name}` cannot be written ({error.strerror}). Choose another folder."
        ) from error
