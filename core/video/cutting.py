"""Exactly the chosen frames as a new, upright MP4 with no sound and no metadata."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import av
import numpy as np

from core.base.errors import ReachmarkError
from core.base.progress import SILENT, Progress
from core.base.units import SECOND_US
from core.video.decoder import Decoder
from core.video.index import FrameIndex
from core.video.picture import Picture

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


def write_cut(path: Path, shots: Sequence[Shot], progress: Progress = SILENT) -> int:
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
    width, height = (side + side % 2 for side in (shots[0].frames.width, shots[0].frames.height))
    rate = max(round(len(durations) * _TICKS_PER_S / ticks[-1]), 1)
    try:
        with path.open("wb") as file, av.open(file, "w", "mp4") as container:
            stream = container.add_stream("libx264", rate, dict(_ENCODING))
            assert isinstance(stream, av.VideoStream)
            encoder = stream.codec_context
            encoder.width, encoder.height, encoder.pix_fmt = width, height, "yuv420p"
            stream.time_base = encoder.time_base = time_base
            encoder.colorspace = _BT601

            def encode(frame: av.VideoFrame | None) -> None:
                for packet in stream.encode(frame):
                    packet.duration = durations[packet.pts or 0]
                    container.mux(packet)

            for tick, picture in zip(durations, _pictures(shots, width, height), strict=True):
                progress.report(tick / ticks[-1])
                frame = av.VideoFrame.from_ndarray(picture, "rgb24")
                frame.pts, frame.time_base = tick, time_base
                encode(frame)
            encode(None)
    except av.FFmpegError as error:
        raise ReachmarkError(
            f"A clip of `{shots[0].path.name}` could not be written: {error.strerror}. Check the "
            "free space, or export without clips."
        ) from error
    return len(durations)


def _pictures(shots: Sequence[Shot], width: int, height: int) -> Iterator[Picture]:
    for shot in shots:
        with Decoder(shot.path, shot.frames) as decoder:
            for frame in range(shot.first, shot.first + len(shot.edges_us) - 1):
                picture = decoder.picture(frame, (width, height))
                lacking = (0, height - picture.shape[0]), (0, width - picture.shape[1]), (0, 0)
                yield np.pad(picture, lacking)
