"""Cropping a picture, and blurring regions of it beyond recognition."""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from core.base.boxes import WHOLE, Box

if TYPE_CHECKING:
    from core.video.picture import Picture, Size

# A Gaussian blur or a fine mosaic can be partly undone. So all that is kept of a region is the
# mean colour of at most this many cells each way, and that only roughly.
CELLS = 3
_SMALLEST_CELL_PX = 8
_COLOUR_STEP = 8
_SLACK_PX = 1e-6  # so that a rounding error does not move an edge by a whole pixel


class Mask(NamedTuple):
    """What is hidden of a camera's picture. Every box is a part of the whole, uncropped one."""

    crop: Box = WHOLE
    blurred: tuple[Box, ...] = ()

    def cropped_size(self, size: "Size") -> "Size":
        rows, columns = self._kept(size)
        return columns.stop - columns.start, rows.stop - rows.start

    def applied(self, picture: "Picture") -> "Picture":
        size, masked = (picture.shape[1], picture.shape[0]), picture.copy()
        for box in self.blurred:
            region = masked[_touched(box.top, box.bottom, size[1])]
            _blur(region[:, _touched(box.left, box.right, size[0])])
        return np.ascontiguousarray(masked[self._kept(size)])

    def _kept(self, size: "Size") -> tuple[slice, slice]:
        left, top, right, bottom = self.crop
        return _within(top, bottom, size[1]), _within(left, right, size[0])


NO_MASK = Mask()


def _touched(start: float, end: float, pixels: int) -> slice:
    """Every pixel that has any part between two fractions of a side."""
    first = min(math.floor(start * pixels + _SLACK_PX), pixels - 1)
    return slice(first, max(math.ceil(end * pixels - _SLACK_PX), first + 1))


def _within(start: float, end: float, pixels: int) -> slice:
    """The pixels that lie wholly between two fractions of a side; at least one."""
    first = min(math.ceil(start * pixels - _SLACK_PX), pixels - 1)
    return slice(first, max(math.floor(end * pixels + _SLACK_PX), first + 1))


def _blur(region: "Picture") -> None:
    import cv2  # slow to load

    size = region.shape[1], region.shape[0]
    cells = [min(max(side // _SMALLEST_CELL_PX, 1), CELLS) for side in size]
    means = cv2.resize(region, cells, interpolation=cv2.INTER_AREA).astype(np.uint8)
    rough = means // _COLOUR_STEP * _COLOUR_STEP + _COLOUR_STEP // 2
    region[:] = cv2.resize(rough, size, interpolation=cv2.INTER_CUBIC)
