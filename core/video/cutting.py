"""Exactly the chosen frames as a new, upright MP4 with no metadata, and sound only if asked."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import av
import numpy as np
from av.container import OutputContainer

from core.base.errors import ReachmarkError
from core.base.progress import SILENT, Progress
from core.base.units import SECOND_US
from core.video.decoder import Decoder
from core.video.index import FrameIndex
from core.video.masking import NO_MASK, Mask
from core.video.picture import Picture, Size
from core.video.sound import RATE_HZ, Samples, SoundReader

_TICKS_PER_S = 90_000
_BT601 = 6  # the matrix by which the encoder's input is made from RGB
# One thread, so that the bytes do not depend on the number of cores.
_ENCODING = {"crf": "18", "preset": "veryfast", "bf": "0", "threads": "1"}


class Shot(NamedTuple):
    """Consecutive frames of one file."""

    path: Path
    frames: FrameIndex
    first: int
    edges_us: Sequence[int]  # when each frame appears and the last one ends, on any one clock


def write_cut(
    path: Path,
    shots: Sequence[Shot],
    progress: Progress = SILENT,
    mask: Mask = NO_MASK,
    with_sound: bool = False,
) -> int:
    """Gives the number of frames. They keep their spacing, and the first is at 0 s.

    They are encoded anew, since a copy could only begin at a key frame.
    """
    edges_us = [*(at for shot in shots for at in shot.edges_us[:-1]), shots[-1].edges_us[-1]]
    ticks = [0]
    for at_us in edges_us[1:]:
        ticks.append(max(round((at_us - edges_us[0]) * _TICKS_PER_S / SECOND_US), ticks[-1] + 1))
    durations = {start: end - start for start, end in pairwise(ticks)}
    time_base = Fraction(1, _TICKS_PER_S)
    # H.264 wants even sides.
    whole = shots[0].frames.width, shots[0].frames.height
    width, height = (side + side % 2 for side in mask.cropped_size(whole))
    rate = max(round(len(durations) * _TICKS_PER_S / ticks[-1]), 1)
    try:
        with path.open("wb") as file, av.open(file, "w", "mp4") as container:
            stream = container.add_stream("libx264", rate, dict(_ENCODING))
            assert isinstance(stream, av.VideoStream)
            encoder = stream.codec_context
            encoder.width, encoder.height, encoder.pix_fmt = width, height, "yuv420p"
            stream.time_base = encoder.time_base = time_base
            encoder.colorspace = _BT601
            sound = _SoundTrack(container, shots) if with_sound else None

            def encode(frame: av.VideoFrame | None) -> None:
                for packet in stream.encode(frame):
                    packet.duration = durations[packet.pts or 0]
                    container.mux(packet)

            for tick, picture in zip(durations, _pictures(shots, whole, mask), strict=True):
                progress.report(tick / ticks[-1])
                frame = av.VideoFrame.from_ndarray(_padded(picture, width, height), "rgb24")
                frame.pts, frame.time_base = tick, time_base
                encode(frame)
                if sound:
                    sound.write_until(tick / _TICKS_PER_S)
            encode(None)
            if sound:
                sound.finish()
    except av.FFmpegError as error:
        raise ReachmarkError(
            f"A clip of `{shots[0].path.name}` could not be written: {error.strerror}. Check the "
            "free space, or export without clips."
        ) from error
    return len(durations)


def _pictures(shots: Sequence[Shot], size: Size, mask: Mask) -> Iterator[Picture]:
    for shot in shots:
        with Decoder(shot.path, shot.frames) as decoder:
            for frame in range(shot.first, shot.first + len(shot.edges_us) - 1):
                yield mask.applied(decoder.picture(frame, size))


def _padded(picture: Picture, width: int, height: int) -> Picture:
    picture = picture[:height, :width]  # the crop of a smaller file can round to a pixel more
    return np.pad(picture, ((0, height - picture.shape[0]), (0, width - picture.shape[1]), (0, 0)))


class _SoundTrack:
    """Writes the shots' sound, a little at a time so that it lies among their frames."""

    def __init__(self, container: OutputContainer, shots: Sequence[Shot]) -> None:
        self._container, self._blocks, self._written = container, _sound_blocks(shots), 0
        self._stream = container.add_stream("aac", RATE_HZ, layout="mono")

    def write_until(self, time_s: float) -> None:
        while self._written < time_s * RATE_HZ and (block := next(self._blocks, None)) is not None:
            frame = av.AudioFrame.from_ndarray(block[None], "fltp", "mono")
            frame.sample_rate, frame.time_base = RATE_HZ, Fraction(1, RATE_HZ)
            frame.pts, self._written = self._written, self._written + len(block)
            self._container.mux(self._stream.encode(frame))

    def finish(self) -> None:
        self.write_until(math.inf)
        self._container.mux(self._stream.encode(None))


def _sound_blocks(shots: Sequence[Shot]) -> Iterator[Samples]:
    """The sound of the shots' frames, stretched as they are by drift, and silence between shots."""
    done, origin_us = 0, shots[0].edges_us[0]
    for shot in shots:
        edges = (np.array(shot.edges_us)[[0, -1]] - origin_us) * RATE_HZ / SECOND_US
        times_us = np.append(shot.frames.times_us, shot.frames.duration_us)
        in_file = times_us[[shot.first, shot.first + len(shot.edges_us) - 1]] * RATE_HZ / SECOND_US
        with SoundReader(shot.path) as reader:
            while done < edges[1]:
                numbers = np.arange(done, min(done + RATE_HZ, math.ceil(edges[1])))
                sources = np.rint(np.interp(numbers, edges, in_file)).astype(np.int64)
                samples = reader.read(int(sources[0]), int(sources[-1] - sources[0]) + 1)
                yield np.where(numbers >= edges[0], samples[sources - sources[0]], np.float32(0))
                done += len(numbers)
