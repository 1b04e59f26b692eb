"""Where a dragged edge may go, and what it snaps to."""

from collections.abc import Collection

import numpy as np

from annotation.model.contents import Contents
from core.base.units import SECOND_US
from core.signals.traces import Trace

SNAP_PX = 7
REST_MPS = 0.015
# Zoomed out further than this, a minimum of speed is no landmark that anyone can see.
WIDEST_SNAP_US = 400_000


def free_span_around(
    contents: Contents, track: str, time_us: int, moving: Collection[int] = ()
) -> tuple[int, int]:
    """The span between the accepted labels around an instant, or the Recording's ends."""
    accepted = contents.labels[track].accepted
    others = accepted.where(~np.isin(accepted.ids, list(moving))) if moving else accepted
    after = int(others.starts.searchsorted(time_us, "right"))
    first = int(others.ends[after - 1]) if after else 0
    last = int(others.starts[after]) if after < len(others) else contents.recording.duration_us
    return max(first, 0), min(last, contents.recording.duration_us)


def snapped(
    contents: Contents,
    track: str,
    speed: Trace | None,
    time_us: int,
    reach_us: int,
    moving: Collection[int] = (),
) -> int:
    """The nearest edge of a neighbour or minimum of speed within reach, or else `time_us`."""
    near = contents.labels[track].live.overlapping(time_us - reach_us, time_us + reach_us)
    marks = [edge for x in near if x.id not in moving for edge in (x.start_us, x.end_us)]
    if speed is not None and reach_us <= WIDEST_SNAP_US:
        marks += speed_minima_us(speed, time_us - reach_us, time_us + reach_us)
    marks = [mark for mark in marks if abs(mark - time_us) <= reach_us]
    return min(marks, key=lambda mark: abs(mark - time_us), default=time_us)


def speed_minima_us(speed: Trace, start_us: int, end_us: int) -> list[int]:
    """The times of the local minima of speed. A stretch of rest gives only its two ends."""
    step_us = SECOND_US // speed.rate_hz
    first = max(start_us // step_us - 1, 0)
    values = speed.samples(first, max(end_us // step_us + 3, first))[:, 0].clip(REST_MPS)
    before, here, after = values[:-2], values[1:-1], values[2:]
    lowest = (here <= before) & (here <= after) & ((here < before) | (here < after))
    return [(first + 1 + index) * step_us for index in np.flatnonzero(lowest).tolist()]
