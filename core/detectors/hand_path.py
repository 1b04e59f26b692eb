"""The hand's speed and position over an unbroken stretch, and where its speed is least."""

from dataclasses import dataclass

import numpy as np

from core.arrays import FloatArray, IntArray, norms


@dataclass(frozen=True)
class HandPath:
    rate_hz: int
    speed_mps: FloatArray
    position_m: FloatArray  # from the first sample

    @classmethod
    def of(cls, velocity_mps: FloatArray, rate_hz: int) -> "HandPath":
        return cls(rate_hz, norms(velocity_mps), integral(velocity_mps, rate_hz))

    def cuts(self, floor_mps: float) -> IntArray:
        """The minima of speed and both ends. A run under `floor_mps` is cut where it meets it."""
        speed = np.maximum(self.speed_mps, floor_mps)
        before, here, after = speed[:-2], speed[1:-1], speed[2:]
        least = (here <= before) & (here <= after) & ((here < before) | (here < after))
        return np.flatnonzero(np.concatenate([[True], least, [True]]))

    def chords_m(self, starts: IntArray, ends: IntArray) -> FloatArray:
        return np.asarray(self.position_m[ends] - self.position_m[starts])


def integral(values: FloatArray, rate_hz: float) -> FloatArray:
    return np.asarray((np.cumsum(values, axis=0) - (values + values[0]) / 2) / rate_hz)
