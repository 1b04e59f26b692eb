"""Faults put into a source's samples, before the resampler sees them."""

import numpy as np

from benchmarks.support.sensors import evidence_from, read_arrays, sensor_from
from core.base.intervals import Intervals
from core.base.units import to_us


def read_case(paths):
    """Each placement's times from the first sample of any, and its channels."""
    arrays = {path.stem: read_arrays(path) for path in paths}
    origin_s = min(time_s[0] for time_s, _, _ in arrays.values())
    return {
        placement: (time_s - origin_s, np.hstack([acc] if gyr is None else [acc, gyr]))
        for placement, (time_s, acc, gyr) in arrays.items()
    }


def sensors_of(case):
    return {
        p: sensor_from(t, v[:, :3], v[:, 3:] if v.shape[1] == 6 else None, p, origin_s=0)
        for p, (t, v) in case.items()
    }


def evidence_of_case(case):
    return evidence_from(*sensors_of(case).values())


def partner_of(placement):
    side, _, part = placement.partition("_")
    return {"left": f"right_{part}", "right": f"left_{part}"}.get(side)


def inject(case, placement, kind, start_s, end_s, rng):
    """The placements that change, and the time that the fault spoils."""
    time_s, values = case[placement]
    values, within = values.copy(), slice(*time_s.searchsorted([start_s, end_s]))
    part, channels = values[within], values.shape[1]
    spoilt = Intervals.span(to_us(start_s), to_us(end_s))
    if kind == "gap":
        return {placement: (np.delete(time_s, within), np.delete(values, within, 0))}, spoilt
    if kind == "swapped":
        pair, changed = (placement, partner_of(placement)), {}
        for own, other in (pair, pair[::-1]):
            (a, b), (c, d) = (case[p][0].searchsorted([start_s, end_s]) for p in (own, other))
            both = zip(case[own], case[other], strict=True)
            changed[own] = tuple(np.concatenate([x[:a], y[c:d], x[b:]]) for x, y in both)
        return changed, spoilt
    if kind == "stuck":
        part[:] = part[0]
    elif kind == "noise":
        sizes = np.repeat([4.0, 60.0], 3)[:channels] * rng.uniform(0.6, 2)
        part += sizes * rng.standard_normal(part.shape)
    elif kind == "not_worn":
        part[:] = rng.standard_normal(part.shape) * np.repeat([0.015, 0.08], 3)[:channels]
        part[:, 2] += 9.81
    elif kind == "inverted":
        long_axis = (
            np.abs(values[:, :3].mean(axis=0)).argmax() if "wrist" not in placement else None
        )
        kept = 2 if long_axis is None else (long_axis + rng.integers(1, 3)) % 3
        part *= np.tile(np.where(np.arange(3) == kept, 1, -1), 2)[:channels]
    elif kind == "clipped":
        # The gyroscope's range ends at half of the stretch's strongest turn.
        limit = np.abs(part[:, 3:]).max() / 2
        hits = time_s[within][(np.abs(part[:, 3:]) > limit).any(axis=1)]
        part[:, 3:] = part[:, 3:].clip(-limit, limit)
        spoilt = Intervals(hits * 1e6, hits * 1e6 + 20_000)
    return {placement: (time_s, values)}, spoilt
