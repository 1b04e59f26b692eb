"""Pronation as Bhagubai et al. 2020 have it: the integral of one sensor's rate about its long axis.

It needs no upper arm, but it also counts what the shoulder turns the hand by.
"""

from functools import partial

import numpy as np

from core.base.arrays import FloatArray, norms
from core.base.intervals import Intervals
from core.body.rule import BodyRule
from core.signals.grid import GYR
from core.signals.sensor import BLOCK_S, Sensor


class RateIntegral:
    """Pronation by integration: zero at each neutral pose, and run backwards before the first."""

    def __init__(self, sensor: Sensor, axis: FloatArray, zeros: list[int], rule: BodyRule) -> None:
        self._sensor, self._axis, self._rule = sensor, axis, rule
        step_us = sensor.grid.step_us
        # As long as a heading would be trusted with nothing to anchor it.
        reach = round(60 * (rule.trusted_deg / rule.drift_deg) ** 2 * sensor.rate_hz)
        self._pieces: list[tuple[int, int, int]] = []
        for start, end in sensor.stretches(0, len(sensor.grid.samples)):
            inside = [zero for zero in zeros if start <= zero < end]
            for n, zero in enumerate(inside):
                until = min([end, zero + reach, *inside[n + 1 : n + 2]])
                self._pieces.append((zero if n else max(start, zero - reach), until, zero))
        self.usable = Intervals.of((a * step_us, b * step_us) for a, b, _ in self._pieces)

    def degrees(self, first: int, last: int) -> FloatArray:
        angles = np.full(last - first, np.nan)
        for start, end, zero in self._pieces:
            a, b = max(start, first), min(end, last)
            if a < b:
                low, high = min(a, zero), max(b, zero + 1)
                rates = self._rates_dps(low, high)
                turned = (np.cumsum(rates) - rates / 2) / self._sensor.rate_hz
                angles[a - first : b - first] = turned[a - low : b - low] - turned[zero - low]
        return angles

    def _rates_dps(self, first: int, last: int) -> FloatArray:
        sensor, size = self._sensor, BLOCK_S * self._sensor.rate_hz
        name = ("pronation", self._axis.tobytes(), self._rule.zero_rate_dps)
        blocks = [
            sensor.store.results.get((*name, sensor.keys[block]), partial(self._of_block, block))
            for block in range(first // size, -(-last // size))
        ]
        return np.concatenate(blocks)[first % size :][: last - first]

    def _of_block(self, block: int) -> FloatArray:
        rates = self._sensor.clean(*self._sensor.block_samples(block))[:, GYR]
        return np.where(norms(rates) < self._rule.zero_rate_dps, 0, rates @ self._axis)
