"""The hand's speed and position over an unbroken stretch, and where its speed is least."""

from dataclasses import dataclass

import numpy as np

from core.base.arrays import FloatArray, IntArray, norms
from core.signals.velocity import integrated

# About one cycle of a tremor (4 to 5 Hz), which therefore cancels over it.
TREMOR_CYCLE_S = 0.24
# Slower than this is noise, whose minima mean nothing.
STILL_MPS = 0.01


@dataclass(frozen=True)
class HandPath:
    rate_hz: int
    speed_mps: FloatArray
    position_m: FloatArray  # from the first sample
    steady_mps: FloatArray  # the net speed over a tremor's cycle around each sample
    cuts: IntArray  # both ends, the minima of speed, and where stillness starts and ends

    @classmethod
    def of(cls, velocity_mps: FloatArray, rate_hz: int) -> "HandPath":
        speed, position = norms(velocity_mps), integrated(velocity_mps, rate_hz)
        half = round(TREMOR_CYCLE_S * rate_hz / 2)
        held = np.pad(position, ((half, half), (0, 0)), mode="edge")
        steady = norms(held[2 * half :] - held[: -2 * half]) * (rate_hz / (2 * half))
        floored = np.maximum(speed, STILL_MPS)
        before, here, after = floored[:-2], floored[1:-1], floored[2:]
        least = (here <= before) & (here <= after) & ((here < before) | (here < after))
        cuts = np.flatnonzero(np.concatenate([[True], least, [True]]))
        return cls(rate_hz, speed, position, steady, cuts)

    def chords_m(self, starts: IntArray, ends: IntArray) -> FloatArray:
        return np.asarray(self.position_m[ends] - self.position_m[starts])

    def speed_beside_mps(self, samples: IntArray) -> FloatArray:
        """The steady speed just before or just after each sample, whichever is less."""
        half = round(TREMOR_CYCLE_S * self.rate_hz / 2)
        sides = self.steady_mps.take([samples - half, samples + half], mode="clip")
        return np.asarray(sides.min(axis=0))
