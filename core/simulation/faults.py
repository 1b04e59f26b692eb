"""What goes wrong with the sensors. A fault changes the samples within it, and no others."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from core.base.arrays import BoolArray, FloatArray
from core.base.placements import SIDES
from core.base.units import GRAVITY_MPS2
from core.simulation.imu import HALF_TURNED, Imu
from core.simulation.life import HOUR_S, HOURS_FOR_A_NIGHT

FACE_UP = np.array([0, 0, GRAVITY_MPS2, 0, 0, 0])
LOOSE_CONTACT = np.repeat([4.0, 60.0], 3)  # standard deviations, in m/s² and °/s


class SimulatedFault(NamedTuple):
    placement: str
    kind: str
    start_s: float
    end_s: float


def usual_faults(
    duration_s: float, video_span_s: tuple[float, float]
) -> tuple[SimulatedFault, ...]:
    """Noise on camera, then a hole in table work. Wrong wear needs many walks around it."""
    first_s, last_s = video_span_s
    noise_s = first_s + 0.75 * (last_s - first_s)
    off_s, stuck_s = min(0.78 * duration_s, 2400), min(0.94 * duration_s, 5400)
    faults = [
        SimulatedFault("left_wrist", "noise", noise_s, noise_s + 3.5),
        SimulatedFault("right_wrist", "gap", last_s + 5, last_s + 11),
        SimulatedFault("right_wrist", "not_worn", off_s, off_s + min(0.12 * duration_s, 2400)),
        SimulatedFault("left_shank", "stuck", stuck_s, stuck_s + min(0.03 * duration_s, 25)),
    ]
    if duration_s >= HOURS_FOR_A_NIGHT * HOUR_S:
        put_back_s = faults[2].end_s
        faults.append(SimulatedFault("right_wrist", "inverted", put_back_s, put_back_s + 2700))
    if duration_s >= 24 * HOUR_S:
        faults += [
            SimulatedFault(f"{side}_wrist", "swapped", 13 * HOUR_S, 15.5 * HOUR_S) for side in SIDES
        ]
    return tuple(faults)


class FaultySensor:
    """Spoils one sensor's samples, which must be handed over in order."""

    def __init__(
        self, imu: Imu, faults: Iterable[SimulatedFault], rng: np.random.Generator
    ) -> None:
        self._imu, self._faults, self._rng = imu, tuple(faults), rng
        self._stuck_at: dict[SimulatedFault, FloatArray] = {}

    def swapped(self, times_s: FloatArray) -> BoolArray:
        """When the sensor is on the other side's limb, whose motion the caller must supply."""
        swapped = np.zeros(len(times_s), bool)
        for fault in self._faults:
            if fault.kind == "swapped":
                swapped[slice(*times_s.searchsorted([fault.start_s, fault.end_s]))] = True
        return swapped

    def spoil(self, times_s: FloatArray, values: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The times and the (6, n) values that reach the file. `values` is overwritten."""
        for fault in self._faults:
            within = slice(*times_s.searchsorted([fault.start_s, fault.end_s]))
            part = values[:, within]
            if not part.size or fault.kind == "swapped":
                continue
            if fault.kind == "gap":
                times_s, values = np.delete(times_s, within), np.delete(values, within, axis=1)
            elif fault.kind == "stuck":
                part[:] = self._stuck_at.setdefault(fault, part[:, :1].copy())
            elif fault.kind == "noise":
                part += LOOSE_CONTACT[:, None] * self._rng.standard_normal(part.shape)
            elif fault.kind == "inverted":
                # The bias belongs to the device, and does not turn with it.
                bias = self._imu.bias[:, None]
                part[:] = np.tile(HALF_TURNED.diagonal(), 2)[:, None] * (part - bias) + bias
            elif fault.kind == "not_worn":
                noise = self._imu.noise[:, None] * self._rng.standard_normal(part.shape)
                part[:] = (FACE_UP + self._imu.bias)[:, None] + noise
            else:
                raise ValueError(f"A {fault.kind} fault cannot be simulated")
        return times_s, values
