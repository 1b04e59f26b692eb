"""From a decoded frame to an upright RGB picture."""

import math
from typing import Any

import cv2
import numpy as np
from av import VideoFrame
from av.video.reformatter import VideoReformatter
from numpy.typing import NDArray

from core.video.hdr import is_hdr, tone_mapped

Picture = NDArray[np.uint8]
Size = tuple[int, int]

_TURNS = {90: cv2.ROTATE_90_COUNTERCLOCKWISE, -90: cv2.ROTATE_90_CLOCKWISE, 180: cv2.ROTATE_180}


def orientation(frame: VideoFrame) -> tuple[int, bool]:
    """The anticlockwise quarter turn, in degrees, and whether to mirror before it.

    `frame.rotation` reads a mirrored picture as turned by 180°, which shows it upside down.
    """
    matrix = frame.side_data.get("DISPLAYMATRIX")
    if matrix is None:
        return 0, False
    a, b, _, c, d = np.frombuffer(bytes(matrix), np.int32)[:5].tolist()
    mirrored = a * d < b * c
    if mirrored:
        a, b = -a, -b
    return (0, 90, 180, -90)[round(-math.atan2(b, a) / (math.pi / 2)) % 4], mirrored


def fitted(size: Size, max_size: Size | None) -> Size:
    """`size` reduced to fit within `max_size`, in proportion; never enlarged."""
    scale = 1.0 if max_size is None else min(1.0, max_size[0] / size[0], max_size[1] / size[1])
    return max(round(size[0] * scale), 1), max(round(size[1] * scale), 1)


class Converter:
    """Converts in two steps, since a frame takes half the memory before the second."""

    def __init__(self, rotation: int, mirrored: bool) -> None:
        self._rotation = rotation
        self._mirrored = mirrored
        # One for each step: a reformatter is slow to change its settings.
        self._scaler = VideoReformatter()
        self._colourer = VideoReformatter()

    def scaled(self, frame: VideoFrame, size: Size) -> VideoFrame:
        """The frame at the scale at which it is `size` once upright; in 8 bits unless it is HDR."""
        width, height = size[::-1] if self._rotation % 180 else size
        layout = frame.format.name
        if is_hdr(frame):
            layout = "yuv420p10le" if layout.startswith("yuv") else "rgb48le"
        elif not layout.startswith("yuv"):
            layout = "rgb24"
        elif frame.format.components[0].bits > 8:
            layout = "yuv420p"
        return self._scaler.reformat(frame, width, height, layout, threads=1)

    def upright(self, scaled: VideoFrame) -> Picture:
        """A contiguous RGB array that shares no memory with the frame."""
        layout = "rgb48le" if is_hdr(scaled) else "rgb24"
        coloured = self._colourer.reformat(scaled, format=layout, threads=1)
        picture: NDArray[Any] = coloured.to_ndarray()
        if is_hdr(scaled):
            picture = tone_mapped(picture, scaled.color_trc, scaled.color_primaries)
        if self._mirrored:
            picture = cv2.flip(picture, 1)
        if self._rotation:
            picture = cv2.rotate(picture, _TURNS[self._rotation])
        return np.array(picture, np.uint8, order="C", copy=True if coloured is scaled else None)
