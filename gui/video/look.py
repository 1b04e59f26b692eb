"""How a camera's picture is shown: turned, mirrored, brightened and zoomed. No file changes."""

from functools import cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QRectF
from PySide6.QtGui import QImage, QTransform

if TYPE_CHECKING:
    from core.video.picture import Picture, Size

MOST_BRIGHTNESS = 4  # steps either way
_GAMMA_PER_STEP = 1.25


class Look(NamedTuple):
    turns: int = 0  # quarter turns, clockwise
    is_mirrored: bool = False  # left for right on the screen, after the turn
    brightness: int = 0

    @classmethod
    def from_json(cls, data: object) -> "Look":
        """Read a bookmark. Anything unexpected gives the plain picture."""
        match data:
            case [int(turns), bool(is_mirrored), int(steps)] if abs(steps) <= MOST_BRIGHTNESS:
                return cls(turns % 4, is_mirrored, steps)
        return cls()

    def size_before(self, size: "Size") -> "Size":
        """The size to decode at, for a picture that is to fit `size` once it is turned."""
        return (size[1], size[0]) if self.turns % 2 else size

    def applied(self, image: QImage) -> QImage:
        if self.turns or self.is_mirrored:
            mirror = QTransform.fromScale(-1 if self.is_mirrored else 1, 1)
            image = image.transformed(QTransform().rotate(90 * self.turns) * mirror)
        if self.brightness:
            import cv2  # loaded by now, since there is a picture

            image = image.convertedTo(QImage.Format.Format_RGB32).copy()
            values = np.frombuffer(image.bits(), np.uint8).reshape(image.height(), -1)
            cv2.LUT(values, _curve(self.brightness), values)
        return image


class Framing(NamedTuple):
    """What a pane shows of its camera, so that small pictures can show the same."""

    look: Look = Look()
    part: tuple[float, float, float, float] = (0, 0, 1, 1)  # left, top, width, height, as shares

    def size_before(self, size: "Size") -> "Size":
        """The size to decode the whole picture at, so that the part is sharp at `size`."""
        share = max(self.part[2:])
        return self.look.size_before((round(size[0] / share), round(size[1] / share)))

    def applied(self, picture: "Picture") -> QImage:
        image = self.look.applied(image_of(picture))
        (left, top, width, height), whole = self.part, image.size()
        across, down = whole.width(), whole.height()
        return image.copy(QRectF(left * across, top * down, width * across, height * down).toRect())


def image_of(picture: "Picture") -> QImage:
    height, width, _ = picture.shape
    image = QImage(picture.data, width, height, 3 * width, QImage.Format.Format_RGB888)
    return image.convertedTo(QImage.Format.Format_RGB32)


@cache
def _curve(brightness: int) -> NDArray[np.uint8]:
    """Lifts or lowers the shadows. Black stays black, and white, as in the alpha byte, white."""
    shares = np.linspace(0, 1, 256) ** _GAMMA_PER_STEP**-brightness
    return np.asarray(np.round(255 * shares), np.uint8)
