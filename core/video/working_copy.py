"""A small copy of a clip, in which any frame is quick to reach.

The copy is a folder of pieces, each with a fixed run of the source's frames as upright H.264. It
stores no times: frame `n` of the copy is frame `n` of the source's `FrameIndex`. A piece is used
only if its checksum is right, and wherever there is no sound piece, the source is used.
"""

import os
import zlib
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple, Self

import av
import numpy as np
from av import VideoFrame
from av.video.reformatter import Interpolation, VideoReformatter

from core.base.arrays import BoolArray
from core.base.errors import ReachmarkError
from core.base.progress import Progress
from core.video.decoder import Decoder
from core.video.index import FrameIndex
from core.video.picture import Converter, Picture, Size, fitted

VERSION = 1  # part of a copy's name: raise it when the pieces or their pictures change
PIECE_FRAMES = 60
LARGEST = (960, 960)

_KEY_EVERY = 10
_ENCODING = {
    "preset": "superfast",
    "tune": "fastdecode,zerolatency",
    "crf": "25",
    "x264-params": f"keyint={_KEY_EVERY}:scenecut=0:bframes=0",
}
_ROW = np.dtype([("size", "<u4"), ("is_key", "u1")])  # a piece starts with one for each frame
_CHECKSUM_BYTES = 4
_SLOW_CODECS = ("hevc", "vp9", "av1")  # which are also those of HDR video
_SMALL_PIXELS = 1280 * 720
_QUICK_PIXELS = 40_000_000  # H.264 decodes about this many in a tenth of a second


def needs_copy(index: FrameIndex) -> bool:
    """Whether a clip is large, or has frames that are slow to reach from their key frame."""
    pixels, longest_run = index.width * index.height, int(np.bincount(index.entries).max())
    if index.codec in _SLOW_CODECS and max(index.width, index.height) > max(LARGEST):
        return True
    return pixels > _SMALL_PIXELS or pixels * longest_run > _QUICK_PIXELS


class _Packet(NamedTuple):
    data: bytes  # empty for a frame that is damaged in the source
    is_key: bool


class WorkingCopy:
    """The pieces of one clip's copy. Any number of threads and processes may share them."""

    def __init__(self, folder: Path, index: FrameIndex) -> None:
        self.folder, self.index = folder, index
        self.size = fitted((index.width, index.height), LARGEST)
        self.piece_count = -(-len(index) // PIECE_FRAMES)

    def path_of(self, piece: int) -> Path:
        return self.folder / str(piece)

    def frames_of(self, piece: int) -> range:
        return range(len(self.index))[piece * PIECE_FRAMES : (piece + 1) * PIECE_FRAMES]

    def present(self) -> BoolArray:
        """For each piece, whether it has a file. That file is checked when it is read."""
        found = np.zeros(self.piece_count, bool)
        with suppress(OSError):
            names = os.listdir(self.folder)  # noqa: PTH208 (much quicker)
            numbers = [int(name) for name in names if name.isdecimal()]
            found[[number for number in numbers if number < self.piece_count]] = True
        return found

    def encode(self, piece: int, source: Decoder, progress: Progress) -> bytes:
        """Make the contents of a piece's file. Frames that cannot be decoded are left out."""
        encoder = av.CodecContext.create("libx264", "w")
        assert isinstance(encoder, av.VideoCodecContext)
        encoder.width, encoder.height = (side + side % 2 for side in self.size)
        encoder.pix_fmt, encoder.time_base = "yuv420p", Fraction(1, 30)
        encoder.options, encoder.thread_count = dict(_ENCODING), 1
        reformatter, frames, encoded = VideoReformatter(), self.frames_of(piece), []
        for place, number in enumerate(frames):
            try:
                picture = source.picture(number, LARGEST, progress)
            except ReachmarkError:
                progress.check()
                source.require_unchanged()  # a drive that was pulled out is no damage
                continue
            frame = reformatter.reformat(
                VideoFrame.from_numpy_buffer(picture, "rgb24"),
                *(encoder.width, encoder.height, "yuv420p"),
                interpolation=Interpolation.BILINEAR | Interpolation.ACCURATE_RND,
                threads=1,
            )
            frame.pts = place
            encoded += encoder.encode(frame)
        by_place = {p.pts: _Packet(bytes(p), p.is_keyframe) for p in encoded + encoder.encode(None)}
        packets = [by_place.get(place, _Packet(b"", False)) for place in range(len(frames))]
        table = np.array([(len(packet.data), packet.is_key) for packet in packets], _ROW)
        body = b"".join([table.tobytes(), *(packet.data for packet in packets)])
        return body + self._checksum(piece, body)

    def read(self, piece: int) -> list[_Packet] | None:
        """A packet for each frame. None if the piece is absent or damaged, and then it is gone."""
        try:
            stored = self.path_of(piece).read_bytes()
        except OSError:
            return None
        body, count = stored[:-_CHECKSUM_BYTES], len(self.frames_of(piece))
        if stored[-_CHECKSUM_BYTES:] != self._checksum(piece, body):
            self.discard(piece)
            return None
        table = np.frombuffer(body, _ROW, count)
        ends = (table.nbytes + np.cumsum(table["size"])).tolist()
        rows = zip(ends, table.tolist(), strict=True)
        return [_Packet(body[end - size : end], bool(is_key)) for end, (size, is_key) in rows]

    def discard(self, piece: int) -> int:
        """Remove a piece, and return the bytes that this frees."""
        with suppress(OSError):
            size_bytes = self.path_of(piece).stat().st_size
            self.path_of(piece).unlink()
            return size_bytes
        return 0

    def _checksum(self, piece: int, body: bytes) -> bytes:
        """It covers the name too, so that a piece under another's name is refused."""
        name = zlib.crc32(f"{self.folder.name}/{piece}".encode())
        return zlib.crc32(body, name).to_bytes(_CHECKSUM_BYTES, "little")


class CopyReader:
    """Decodes a working copy, on one thread at a time."""

    def __init__(self, copy: WorkingCopy) -> None:
        self._copy = copy
        self._converter = Converter(0, mirrored=False)
        codec = av.CodecContext.create("h264", "r")
        assert isinstance(codec, av.VideoCodecContext)
        codec.thread_count = 1  # with more, a frame comes out only some packets later
        self._codec = codec
        self._piece, self._packets = -1, list[_Packet]()
        self._run: dict[int, VideoFrame] = {}  # from one key frame on, by place in the piece

    def picture(self, frame: int, max_size: Size | None = None) -> Picture | None:
        """Like `Decoder.picture`, but at most the copy's size. None if the copy lacks the frame."""
        piece, place = divmod(frame, PIECE_FRAMES)
        if piece != self._piece:
            if (packets := self._copy.read(piece)) is None:
                return None
            self._piece, self._packets, self._run = piece, packets, {}
        if not self._packets[place].data:
            return None
        try:
            decoded = self._decoded(place)
        except (av.FFmpegError, ValueError):
            self._piece = -1
            self._copy.discard(piece)
            return None
        size = min(
            fitted((self._copy.index.width, self._copy.index.height), max_size), self._copy.size
        )
        return self._converter.upright(self._converter.scaled(decoded, size))

    def _decoded(self, place: int) -> VideoFrame:
        key = max(n for n in range(place + 1) if self._packets[n].is_key)
        if key not in self._run:
            self._run = {}
        for number in range(key, place + 1):
            if number not in self._run and (data := self._packets[number].data):
                (self._run[number],) = self._codec.decode(av.Packet(data))
        return self._run[place]


class QuickDecoder:
    """Gives pictures from a working copy where it is made and large enough, or from the source."""

    def __init__(self, path: Path, index: FrameIndex, copy: WorkingCopy | None) -> None:
        self._path, self._index, self._copy = path, index, copy
        self._reader = CopyReader(copy) if copy else None
        self._source: Decoder | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._source:
            self._source.close()

    def picture(self, frame: int, max_size: Size | None = None) -> Picture:
        size = fitted((self._index.width, self._index.height), max_size)
        reader = self._reader if self._copy and size <= self._copy.size else None
        if reader and (picture := reader.picture(frame, max_size)) is not None:
            return picture
        self._source = self._source or Decoder(self._path, self._index)
        return self._source.picture(frame, max_size)
