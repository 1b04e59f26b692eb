"""What a radio link does to a sensor's samples: it stamps them in bursts, and loses packets."""

import numpy as np

from core.base.arrays import FloatArray, IntArray


def by_radio(
    time_s: FloatArray,
    packet: int,
    apart_s: float = 0.001,
    jitter_s: float = 0.0,
    lost: float = 0.0,
    hole_s: float = 0.0,
    seed: int = 0,
    every_s: float = 0.0,
) -> tuple[IntArray, FloatArray]:
    """The rows that arrive, and their stamps.

    A packet arrives after its last sample, late by up to `jitter_s`, and where `every_s` is given
    only at its multiples, as over Bluetooth. The share `lost` of the time goes missing in whole
    packets, in holes of about `hole_s`.
    """
    random = np.random.default_rng(seed)
    count = len(time_s) // packet
    arrivals_s = time_s[packet - 1 :: packet] + random.uniform(0, jitter_s, count)
    if every_s:
        arrivals_s = np.ceil(arrivals_s / every_s) * every_s
    run = max(round(hole_s / (time_s[packet] - time_s[0])), 1)
    arrives = np.ones(count, bool)
    places = np.arange(10, count - run - 10, run + 3)
    for first in random.choice(places, round(lost * count / run), replace=False):
        arrives[first : first + run] = False
    rows = np.flatnonzero(np.repeat(arrives, packet))
    # Rows are handled one after another, so a packet waits for the one before it.
    handling_s = np.arange(len(rows)) * apart_s
    return rows, np.maximum.accumulate(arrivals_s[rows // packet] - handling_s) + handling_s
