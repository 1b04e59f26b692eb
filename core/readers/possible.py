"""Leaving out values that no worn sensor can measure, whatever format they come in."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import numpy as np

from core.base.arrays import FloatArray
from core.base.errors import ReachmarkError
from core.base.units import GRAVITY_MPS2
from core.readers.interface import Chunk

# The widest ranges of wearable chips: ST's H3LIS331DL, and Analog Devices' ADXRS649.
MOST_G, MOST_DPS = 400, 20_000
MOST_MPS2 = MOST_G * GRAVITY_MPS2
_LIMITS = f"over {MOST_G} g or {MOST_DPS:,} °/s"


def possible_samples(
    name: str, chunks: Iterable[Chunk], warn: Callable[[str], None]
) -> Iterator[Chunk]:
    """The chunks without their impossible samples, which become holes. No other one moves."""
    kept = left_out = 0
    for chunk in chunks:
        acc, gyr = chunk.acc_mps2, chunk.gyr_dps
        if not (_is_within(acc, MOST_MPS2) and (gyr is None or _is_within(gyr, MOST_DPS))):
            keep = (np.abs(acc) <= MOST_MPS2).all(axis=1)
            if gyr is not None:
                keep &= (np.abs(gyr) <= MOST_DPS).all(axis=1)
                gyr = gyr[keep]
            left_out += int((~keep).sum())
            chunk = replace(chunk, time_s=chunk.time_s[keep], acc_mps2=acc[keep], gyr_dps=gyr)
        if len(chunk.time_s):
            kept += len(chunk.time_s)
            yield chunk
    if left_out and not kept:
        raise ReachmarkError(
            f"Every sample of `{name}` is {_LIMITS}, which no worn sensor measures. Check its "
            "columns, and its units (`--acc-unit`, `--gyr-unit`)."
        )
    if left_out:
        warn(f"`{name}`: samples that no sensor measures ({_LIMITS}) were left out ({left_out:,}).")


def _is_within(values: FloatArray, most: float) -> bool:
    return bool(-most <= values.min(initial=0) and values.max(initial=0) <= most)
