"""Opening a video file, and reading and decoding its packets by number."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, TypeAlias

import av
from av import VideoFrame, VideoStream
from av.container import InputContainer
from av.stream import Discard, Disposition

from core.base import threads
from core.base.errors import ReachmarkError

Packet: TypeAlias = "av.Packet[VideoStream]"

MOST_PIXELS, LONGEST_SIDE = 64_000_000, 16_384  # 8K video has 33 million
LARGEST = f"{MOST_PIXELS // 10**6} million pixels, or {LONGEST_SIDE:,} on a side"
NO_STAMP = -(2**63)
COPY_AGAIN = "Copy it from the camera again, or convert it to MP4 (H.264)."

# FFmpeg picks a format by content, and its playlist formats open whatever they name.
_SELF_CONTAINED = "mov,matroska,avi,mpegts,mpeg,asf,flv,mxf,dv,ogg"
# Before version 19, PyAV refuses a file whose tags are not UTF-8 unless it is told not to.
_LENIENT_METADATA: dict[str, Any] = (
    {"metadata_errors": "replace"} if int(av.__version__.split(".")[0]) < 19 else {}
)


class Container:
    """The one video stream of a local file."""

    def __init__(self, path: Path, thread_count: int | None = None) -> None:
        self.path = path
        self.size_bytes = size_bytes(path)
        try:
            self.file: InputContainer = av.open(
                f"file:{path.absolute()}",
                container_options={
                    "format_whitelist": _SELF_CONTAINED,
                    "protocol_whitelist": "file",
                },
                options={"max_pixels": str(MOST_PIXELS)},
                **_LENIENT_METADATA,
            )
        except av.FFmpegError as error:
            raise ReachmarkError(
                f"`{path.name}` is not a video, or is damaged or cut short. {COPY_AGAIN}"
            ) from error
        try:
            self.stream = self._choose_stream()
        except ReachmarkError:
            self.close()
            raise
        self.format = self.file.format.name.split(",")[0]
        self.codec = self.stream.codec_context
        self.codec.options = {"max_pixels": str(MOST_PIXELS)}
        self.codec.thread_type = "AUTO"
        self.codec.thread_count = thread_count or threads.count()

    def close(self) -> None:
        self.file.close()

    def packets(self) -> Iterator[Packet]:
        """The packets from the current position on, in stored order."""
        try:
            yield from (packet for packet in self.file.demux(self.stream) if packet.size)
        except av.FFmpegError as error:
            raise ReachmarkError(
                f"`{self.path.name}` cannot be read to its end: it is damaged, or its drive was "
                f"disconnected. {COPY_AGAIN}"
            ) from error

    def stamp(self, packet: Packet) -> int:
        """The time that the file gives a packet, in ticks. AVI stores only the decoding time."""
        stamp = packet.dts if self.format == "avi" else packet.pts
        return NO_STAMP if stamp is None else stamp

    def mark(self, packet: Packet) -> tuple[int, int, int]:
        """Stamp, byte position and size: what a packet is recognised by after a seek."""
        return self.stamp(packet), -1 if packet.pos is None else packet.pos, packet.size

    def seek(self, stamp: int, position: int) -> bool:
        """Go to about the packet with this mark; false if the file does not allow it."""
        try:
            # These have no index, and a search by time lands between key frames.
            if self.format in ("mpegts", "mpeg") and position >= 0:
                self.file.seek(position, unsupported_byte_offset=True)
            elif stamp != NO_STAMP:
                self.file.seek(stamp, stream=self.stream)
            else:
                return False
        except av.FFmpegError:
            return False
        return True

    def decode(self, numbered: Iterable[tuple[int, Packet]]) -> Iterator[tuple[int, VideoFrame]]:
        """Frames in the order of showing, each with the number of the packet that held it.

        The number rides through the codec in place of the time stamp, so frames are told apart
        even where stamps are missing, repeated or in decoding order.
        """
        for number, packet in numbered:
            packet.pts = number
            yield from self._frames_after(packet)
        yield from self._frames_after(None)

    def _frames_after(self, packet: "Packet | None") -> list[tuple[int, VideoFrame]]:
        try:
            frames = self.codec.decode(packet)
        except av.FFmpegError:
            # Whoever wants the damaged frame finds it missing; the others are still good.
            return []
        return [(frame.pts, frame) for frame in frames if frame.pts is not None]

    def _choose_stream(self) -> VideoStream:
        films = [s for s in self.file.streams.video if not s.disposition & Disposition.attached_pic]
        if not films:
            raise ReachmarkError(
                f"`{self.path.name}` holds no moving picture. Choose the camera's video file."
            )
        if films[0].codec_context is None:
            raise ReachmarkError(
                f"`{self.path.name}` is compressed in a way that Reachmark cannot decode. "
                "Convert it to MP4 (H.264)."
            )
        require_fitting(self.path, films[0].codec_context.width, films[0].codec_context.height)
        for stream in self.file.streams:
            if stream.index != films[0].index:
                stream.discard = Discard.all
        return films[0]


def require_fitting(path: Path, width: int, height: int) -> None:
    if width * height > MOST_PIXELS or max(width, height) > LONGEST_SIDE:
        raise ReachmarkError(
            f"The picture of `{path.name}` is {width:,} × {height:,}, and the limit is {LARGEST}. "
            "Convert it to a smaller size."
        )


def size_bytes(path: Path) -> int:
    try:
        if not path.is_file():
            raise ReachmarkError(
                f"`{path.name}` was not found in `{path.parent}`. Check the name, and that its "
                "drive is connected."
            )
        with path.open("rb") as file:
            size = file.seek(0, 2)
    except OSError as error:
        raise ReachmarkError(
            f"`{path.name}` cannot be opened ({error.strerror}). Check that you may read it."
        ) from error
    if not size:
        raise ReachmarkError(f"`{path.name}` is empty. Copy it from the camera again.")
    return size
