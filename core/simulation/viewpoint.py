"""A pinhole camera."""

from typing import NamedTuple

import numpy as np

from core.base.arrays import FloatArray

WIDTH, HEIGHT = 640, 360
FOCAL_PX = 900.0


class PinholeCamera(NamedTuple):
    """In the room, in metres."""

    eye: tuple[float, float, float]
    target: tuple[float, float, float]

    def project(self, points: FloatArray) -> FloatArray:
        """Points (..., 3) as pixel column, pixel row and depth."""
        ahead = np.subtract(self.target, self.eye)
        right = np.cross(ahead, (0, 0, 1))
        axes = np.array([right, np.cross(ahead, right), ahead])
        seen = (points - self.eye) @ (axes.T / np.linalg.norm(axes, axis=1))
        seen[..., :2] = FOCAL_PX * seen[..., :2] / seen[..., 2:] + (WIDTH / 2, HEIGHT / 2)
        return np.asarray(seen)
