"""Acceleration at 30 Hz in whole mg, as ActiGraph's software makes it before it counts.

It is made from the source's own samples while they are read, since counts are floored, and even the
grid's slight smoothing would change them. The method is that of Neishabouri et al. 2022.
"""

import math
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from core.base.arrays import FloatArray
from core.base.jit import kernel
from core.base.units import GRAVITY_MPS2

RATE_HZ = 30
Milligravities = NDArray[np.int16]
_NOMINAL_SHARE = 0.03  # how far a logger's true rate may be from the one that it was set to
_ROWS_AT_ONCE = 2**17


def nominal_rate_hz(source_rate_hz: float) -> int | None:
    """The rate of 30, 40, ... 100 Hz that the method is defined for, if the source has one."""
    nearest = 10 * round(source_rate_hz / 10)
    is_near = abs(source_rate_hz - nearest) <= _NOMINAL_SHARE * nearest
    return nearest if is_near and RATE_HZ <= nearest <= 100 else None


class CountsInputWriter:
    """Writes row `i` for the Recording time `i / 30` s. A long hole holds the last value."""

    def __init__(self, file: BinaryIO, rate_hz: int, longest_step_s: float, was_in_g: bool) -> None:
        self._was_in_g = was_in_g
        self._file, self._rate_hz, self._longest_step_s = file, rate_hz, longest_step_s
        self._first_s: float | None = None
        self._row = 0  # the next to be written; negative before the Recording's start
        self._last = np.zeros(4)  # the time and the three values of the last source sample
        self._filtered = np.zeros(3)
        self._taken = 0  # samples at the nominal rate

    def add(self, times_s: FloatArray, acc_mps2: FloatArray) -> None:
        if not len(times_s):
            return
        acc_g = acc_mps2.astype(np.float64, order="C") / GRAVITY_MPS2
        if self._was_in_g:  # undo the error of going through m/s², which tips a half mg
            acc_g = acc_g.round(6)
        if self._first_s is None:
            self._first_s, self._row = float(times_s[0]), round(times_s[0] * RATE_HZ)
        self._write(np.require(times_s, np.float64, ["C", "W"]), acc_g, self._first_s)

    def finish(self, end_s: float) -> None:
        """Hold the last value until `end_s`, as over an idle sleep at the file's end."""
        if self._first_s is not None:
            until_s = max(end_s, self._last[0]) + 2 / RATE_HZ
            self._write(np.array([until_s]), self._last[None, 1:].copy(), self._first_s)

    def _write(self, times_s: FloatArray, acc_g: FloatArray, first_s: float) -> None:
        up = RATE_HZ // math.gcd(RATE_HZ, self._rate_hz)
        rows, done = np.empty((_ROWS_AT_ONCE, 3)), 0
        while done < len(times_s):
            used, count, self._taken = _to_30_hz(
                times_s[done:],
                acc_g[done:],
                (first_s, float(self._rate_hz), self._longest_step_s),
                (up, up * self._rate_hz // RATE_HZ, self._taken),
                self._last,
                self._filtered,
                rows,
            )
            self._file.seek(6 * max(self._row, 0))
            self._file.write(in_mg(rows[max(-self._row, 0) : count]).data)
            done, self._row = done + used, self._row + count


def in_mg(acc_g: FloatArray) -> Milligravities:
    return np.asarray(np.rint(acc_g * 1000).clip(-(2**15) + 1, 2**15 - 1), np.int16)


@kernel
def _to_30_hz(
    times_s: FloatArray,
    acc_g: FloatArray,
    clock: tuple[float, float, float],
    steps: tuple[int, int, int],
    last: FloatArray,
    filtered: FloatArray,
    rows: FloatArray,
) -> tuple[int, int, int]:
    """Fill `rows` until they or the source run out. Gives how many of each, and the new `taken`.

    The source is taken at its nominal rate, zeros are put between its samples to raise that `up`
    times, a first-order filter smooths them, and every `down`th is kept.
    """
    (first_s, rate_hz, longest_step_s), (up, down, taken) = clock, steps
    gain, feedback = up * np.pi / (np.pi + 2 * up), (np.pi - 2 * up) / (np.pi + 2 * up)
    near_s, count, value = 0.25 / rate_hz, 0, np.empty(3)
    for i in range(len(times_s)):
        while first_s + taken / rate_hz <= times_s[i] + near_s:
            at_s = first_s + taken / rate_hz
            if count == len(rows):
                return i, count, taken
            # A sample that is nearly on time is taken as it is, so rounded timestamps do no harm.
            share, step_s = 1.0, times_s[i] - last[0]
            if at_s < times_s[i] - near_s:
                is_held = at_s - last[0] <= near_s or step_s > longest_step_s
                share = 0.0 if is_held else (at_s - last[0]) / step_s
            for axis in range(3):
                value[axis] = share * acc_g[i, axis] + (1 - share) * last[1 + axis]
            for phase in range(up):
                for axis in range(3):
                    pair = value[axis] * (phase < 2)  # this raised sample plus the one before
                    filtered[axis] = (
                        value[axis] if up == 1 else gain * pair - feedback * filtered[axis]
                    )
                if (taken * up + phase) % down == 0:
                    for axis in range(3):
                        rows[count, axis] = filtered[axis]
                    count += 1
            taken += 1
        last[0] = times_s[i]
        for axis in range(3):
            last[1 + axis] = acc_g[i, axis]
    return len(times_s), count, taken
