"""How much each strip of a clip's picture changes from frame to frame, less the camera's motion."""

from contextlib import closing
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from av.video.reformatter import VideoReformatter

from core.base.arrays import FloatArray
from core.base.boxes import WHOLE, Box
from core.base.progress import SILENT, Progress
from core.video.container import Container
from core.video.index import FrameIndex
from core.video.picture import fitted

METHOD = 2  # part of the cache's key: raise it when the results change
STRIPS = 12  # the change is kept for so many upright strips, since people stand side by side
SMALL_PX, LARGEST_PX = 160, 480  # the longer side of the box, and at most of the whole picture
_LEAST_SHIFT_PX = 0.05  # a camera that moves less than this in a frame is standing still
_MISFIT_PX = 0.15  # how far off an edge may be once the camera's motion is taken out
_TILES = 8  # a corner is taken from each of 8 × 8 tiles, so that the background has most of them


def picture_change(
    path: Path,
    index: FrameIndex,
    noise_levels: float,
    box: Box = WHOLE,
    progress: Progress = SILENT,
) -> FloatArray:
    """Each frame's mean difference from the one before, in grey levels beyond the noise.

    There is a row for each frame, and a column for each upright strip of the box. A row is NaN for
    the first frame, and on both sides of one that cannot be decoded.
    """
    frame_of_packet = {packet: frame for frame, packet in enumerate(index.packets.tolist())}
    change = np.full((len(index), STRIPS), np.nan, np.float32)
    box_px = max((box.right - box.left) * index.width, (box.bottom - box.top) * index.height)
    side = min(round(SMALL_PX * max(index.width, index.height) / box_px), LARGEST_PX)
    width, height = fitted((index.width, index.height), (side, side))
    stored = (height, width) if index.rotation % 180 else (width, height)
    inside = (
        slice(int(box.top * height), int(np.ceil(box.bottom * height))),
        slice(int(box.left * width), int(np.ceil(box.right * width))),
    )
    scaler, previous = VideoReformatter(), None
    with closing(Container(path)) as container:
        for packet, decoded in container.decode(enumerate(container.packets())):
            if (frame := frame_of_packet.get(packet)) is None:
                continue
            progress.report(frame / len(index))
            grey = scaler.reformat(decoded, *stored, "gray", interpolation="AREA", threads=1)
            pixels = grey.to_ndarray()[:, :: -1 if index.mirrored else 1]
            upright = np.ascontiguousarray(np.rot90(pixels, index.rotation // 90), np.float32)
            # Blurred, an edge's difference grows with its speed instead of saturating.
            small = cv2.GaussianBlur(upright, (0, 0), 1.0)
            if previous is not None and previous[0] == frame - 1:
                moved = np.maximum(_difference(previous[1], small)[inside] - noise_levels, 0)
                change[frame] = cv2.resize(moved, (STRIPS, 1), interpolation=cv2.INTER_AREA)[0]
            previous = frame, small
    return change


def _difference(before: Any, after: Any) -> FloatArray:
    """What changed at each pixel, other than by the camera's motion or exposure."""
    plain = _unlike(before, after)
    if (warp := _camera_motion(before, after)) is None:
        return plain
    size = after.shape[::-1]
    steadied = _unlike(cv2.warpAffine(before, warp, size, borderMode=cv2.BORDER_REPLICATE), after)
    slope = cv2.magnitude(cv2.Sobel(after, -1, 1, 0), cv2.Sobel(after, -1, 0, 1)) / 8
    seen = cv2.warpAffine(np.ones_like(after), warp, size) > 0.99
    seen[:2] = seen[-2:] = seen[:, :2] = seen[:, -2:] = False  # the blur is one-sided there
    return np.asarray((steadied - _MISFIT_PX * slope) * seen)


def _unlike(before: Any, after: Any) -> FloatArray:
    difference = after - before
    return np.asarray(np.abs(difference - np.median(difference[::4, ::4])))


def _camera_motion(before: Any, after: Any) -> FloatArray | None:
    """The shift, turn and zoom of the background; None if it stood still or cannot be seen."""
    height, width = after.shape
    if min(height, width) < 4 * _TILES:
        return None
    first, second = before.astype(np.uint8), after.astype(np.uint8)
    strength = cv2.cornerMinEigenVal(first, 5)
    rows, columns = height // _TILES, width // _TILES
    tiles = strength[: rows * _TILES, : columns * _TILES]
    tiles = tiles.reshape(_TILES, rows, _TILES, columns).swapaxes(1, 2)
    tiles = tiles.reshape(_TILES, _TILES, -1)
    down, across = np.nonzero(tiles.max(axis=2) > 1e-5)
    if len(down) < 12:
        return None
    y, x = np.divmod(tiles.argmax(axis=2)[down, across], columns)
    corners: Any = np.column_stack([across * columns + x, down * rows + y]).astype(np.float32)
    found, is_found, _ = cv2.calcOpticalFlowPyrLK(
        first, second, corners, corners.copy(), winSize=(11, 11), maxLevel=2
    )
    corners, found = corners[is_found[:, 0] > 0], found[is_found[:, 0] > 0]
    if len(corners) < 12 or np.median(np.hypot(*(found - corners).T)) < _LEAST_SHIFT_PX:
        return None
    warp, agrees = cv2.estimateAffinePartial2D(corners, found, ransacReprojThreshold=0.4)
    # Corners that agree in only one part of the picture are a person before a bare wall.
    if warp is None or (np.ptp(corners[agrees[:, 0] > 0], axis=0) < (width / 2, height / 2)).any():
        return None
    return np.asarray(warp)
