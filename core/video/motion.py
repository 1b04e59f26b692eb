"""How much the picture of a clip changes from each frame to the next."""

from contextlib import closing
from pathlib import Path

import cv2
import numpy as np
from av.video.reformatter import VideoReformatter

from core.base.arrays import FloatArray
from core.base.progress import SILENT, Progress
from core.video.container import Container
from core.video.index import FrameIndex
from core.video.picture import fitted

SMALL_PX = 160


def picture_change(
    path: Path, index: FrameIndex, noise_levels: float, progress: Progress = SILENT
) -> FloatArray:
    """For each frame, its mean difference from the one before, in grey levels beyond the noise.

    NaN for the first frame, and on both sides of one that cannot be decoded.
    """
    frame_of_packet = {packet: frame for frame, packet in enumerate(index.packets.tolist())}
    change = np.full(len(index), np.nan, np.float32)
    scaler, size, previous = VideoReformatter(), None, None
    with closing(Container(path)) as container:
        for packet, decoded in container.decode(enumerate(container.packets())):
            if (frame := frame_of_packet.get(packet)) is None:
                continue
            progress.report(frame / len(index))
            size = size or fitted((decoded.width, decoded.height), (SMALL_PX, SMALL_PX))
            grey = scaler.reformat(decoded, *size, "gray", interpolation="AREA", threads=1)
            # Blurred, an edge's difference grows with its speed instead of saturating.
            small = cv2.GaussianBlur(grey.to_ndarray().astype(np.float32), (0, 0), 1.0)
            if previous is not None and previous[0] == frame - 1:
                difference = cv2.absdiff(small, previous[1])
                change[frame] = np.maximum(difference - noise_levels, 0).mean()
            previous = frame, small
    return change
