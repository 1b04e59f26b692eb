"""A part of a picture."""

from typing import NamedTuple


class Box(NamedTuple):
    """A part of an upright picture, in fractions of its width and height from the top left."""

    left: float
    top: float
    right: float
    bottom: float


WHOLE = Box(0.0, 0.0, 1.0, 1.0)
