"""A video file's sound, as one channel on the clock of its picture."""

import os
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import Self

import av
import numpy as np
from av import AudioFrame, AudioStream
from av.stream import Discard
from numpy.typing import NDArray

from core.base.errors import ReachmarkError
from core.video.container import COPY_AGAIN, NO_STAMP, Container

Samples = NDArray[np.float32]  # from −1 to 1
RATE_HZ = 48_000

_RUN_UPS_S = (0.25, 2.0, 10.0)  # a codec needs some sound to settle, and a seek may land late
_LONGEST_SKIP_S = 2.0  # to go further ahead, a seek is quicker than decoding on
_STAMP_SLACK_S = 0.005  # stamps are rounded, so a smaller step in them is not a gap


def has_sound(path: str | os.PathLike[str]) -> bool:
    """Whether a video has sound that can be decoded."""
    with closing(Container(Path(path))) as container:
        return _sound_stream(container) is not None


class SoundReader:
    """Reads one file's sound, on one thread at a time. Reading on needs no seek.

    Sample `i` sounds `i / rate_hz` after the first frame appears, whether the file's sound starts
    before or after that frame. Where there is no sound, or it is damaged, the samples are 0.
    """

    def __init__(self, path: str | os.PathLike[str], rate_hz: int = RATE_HZ) -> None:
        self._path, self.rate_hz = Path(path), rate_hz
        self._container = Container(self._path)
        try:
            self.has_sound = _sound_stream(self._container) is not None
            self._origin_s = _first_frame_s(self._container) if self.has_sound else 0.0
        except ReachmarkError:
            self._container.close()
            raise
        self._pieces: Iterator[tuple[int, Samples]] | None = None
        self._piece: tuple[int, Samples] | None = None  # the first that is not used up
        self._position = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._pieces = None
        self._container.close()

    def read(self, first: int, count: int) -> Samples:
        """`count` samples from sample `first`, which may be negative."""
        samples, end = np.zeros(count, np.float32), first + count
        if not self.has_sound:
            return samples
        is_near = 0 <= first - self._position <= _LONGEST_SKIP_S * self.rate_hz
        if self._pieces is None or not is_near:
            self._pieces = self._seek(first)
        self._position = end
        while self._piece is not None:
            start, piece = self._piece
            low, high = max(start, first), min(start + len(piece), end)
            if low < high:
                samples[low - first : high - first] = piece[low - start : high - start]
            if start + len(piece) > end:
                break
            self._piece = next(self._pieces, None)
        return samples

    def _seek(self, first: int) -> Iterator[tuple[int, Samples]]:
        """Decode from sample `first` or earlier. The start of the file is the last resort."""
        for run_up_s in _RUN_UPS_S:
            if (from_s := first / self.rate_hz - run_up_s) <= 0:
                break
            stream = self._only_sound()
            with suppress(av.FFmpegError):
                # By the picture's index, since not every format has one for the sound.
                self._container.file.seek(round((self._origin_s + from_s) * av.time_base))
                pieces = self._decode(stream)
                self._piece = next(pieces, None)
                if self._piece and self._piece[0] <= first - _RUN_UPS_S[0] / 2 * self.rate_hz:
                    return pieces
        fresh = Container(self._path)
        self._container.close()
        self._container = fresh
        pieces = self._decode(self._only_sound())
        self._piece = next(pieces, None)
        return pieces

    def _only_sound(self) -> AudioStream:
        """The sound's stream, with the file set to pass over all others."""
        sound = _sound_stream(self._container)
        assert sound is not None
        for stream in self._container.file.streams:
            stream.discard = Discard.default if stream.index == sound.index else Discard.all
        return sound

    def _decode(self, stream: AudioStream) -> Iterator[tuple[int, Samples]]:
        """Pieces of sound from the file's position on, each with the number of its first sample."""
        form, resampler, position = None, av.AudioResampler(), None
        for frame in self._frames(stream):
            if form != (found := (frame.format.name, frame.layout.name, frame.sample_rate)):
                # To whole numbers, since only then are channels mixed without growing louder.
                form, resampler = found, av.AudioResampler("s16", "mono", self.rate_hz)
            for mixed in resampler.resample(frame):
                if mixed.time is not None:
                    stamped = round((mixed.time - self._origin_s) * self.rate_hz)
                    if position is None or abs(stamped - position) > _STAMP_SLACK_S * self.rate_hz:
                        position = stamped
                if position is not None:
                    yield position, mixed.to_ndarray()[0].astype(np.float32) / 2**15
                    position += mixed.samples

    def _frames(self, stream: AudioStream) -> Iterator[AudioFrame]:
        try:
            for packet in self._container.file.demux(stream):
                with suppress(av.FFmpegError):  # a damaged packet leaves a moment of silence
                    yield from stream.decode(packet)
        except av.FFmpegError as error:
            raise ReachmarkError(
                f"The sound of `{self._path.name}` cannot be read to its end: it is damaged, or "
                f"its drive was disconnected. {COPY_AGAIN}"
            ) from error


def _sound_stream(container: Container) -> AudioStream | None:
    """The first that can be decoded. A phone's spatial sound cannot, but comes with a plain one."""
    return next((s for s in container.file.streams.audio if s.codec_context is not None), None)


def _first_frame_s(container: Container) -> float:
    """When the first frame appears on the file's clock. The file must be freshly opened."""
    stamps = []

    def numbered() -> Iterator[tuple[int, "av.Packet[av.VideoStream]"]]:
        for number, packet in enumerate(container.packets()):
            stamps.append(container.stamp(packet))
            yield number, packet

    stamp = next((stamps[number] for number, _ in container.decode(numbered())), NO_STAMP)
    if stamp == NO_STAMP:
        stamp = container.stream.start_time or 0
    return float(stamp * (container.stream.time_base or 0))
