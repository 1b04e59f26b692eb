"""What the body model says of each reach label, remembered per block and per label."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np

from core.base.arrays import FloatArray, norms, runs
from core.base.memo import Memo
from core.base.units import SECOND_US
from core.body.interface import Body
from core.metrics.hand_space import sample_at
from core.metrics.interface import Spans
from core.signals.sensor import BLOCK_US

# The columns of `hand_rows`. The trace is the hand-pelvis distance at even steps through the reach.
FURTHEST_M, JERK_MPS3, TRACE_M = 0, 1, slice(2, None)
TRACE_POINTS = 40
MARGIN_US = SECOND_US  # read on each side, for the low-pass to settle

# From samples, and the first and the last of them that are the label's own, a row.
Measure = Callable[[FloatArray, int, int], FloatArray]


def hand_rows(body: Body, series: str, labels: Spans, low_pass_hz: float, memo: Memo) -> FloatArray:
    """A row per label. NaN for one that the series does not cover."""
    measure = partial(_of_hand, rate_hz=body.rate_hz, low_pass_hz=low_pass_hz)
    return _rows(body, series, labels, memo, measure, 2 + TRACE_POINTS, low_pass_hz)


def angle_ranges_deg(body: Body, series: str, labels: Spans, memo: Memo) -> FloatArray:
    return _rows(body, series, labels, memo, lambda x, a, b: np.ptp(x[a:b], axis=0), 1, None)[:, 0]


def _rows(
    body: Body,
    series: str,
    labels: Spans,
    memo: Memo,
    measure: Measure,
    columns: int,
    setting: float | None,
) -> FloatArray:
    end_us = body.samples * SECOND_US // body.rate_hz
    key_of = cache(partial(body.key, series))

    def name(start_us: int, stop_us: int) -> tuple[object, ...]:
        first, last = max(start_us - MARGIN_US, 0), min(stop_us + MARGIN_US, end_us) - 1
        blocks = range(first // BLOCK_US, last // BLOCK_US + 1)
        return ("reach", series, setting, *map(key_of, blocks))

    def row(start_us: int, stop_us: int) -> FloatArray:
        first, last = (sample_at(t, body.rate_hz) for t in (start_us, stop_us))
        margin = sample_at(MARGIN_US, body.rate_hz)
        origin = max(first - margin, 0)
        samples = body.series(series, origin, min(last + margin, body.samples)).astype(np.float64)
        for a, b in runs(np.isfinite(samples.sum(axis=1))):
            if origin + a <= first < last <= origin + b:
                return measure(samples[a:b], first - origin - a, last - origin - a)
        return np.full(columns, np.nan)

    def rows(spans: Spans) -> FloatArray:
        pairs = zip(spans.starts.tolist(), spans.ends.tolist(), strict=True)
        return np.array([memo.get((name(*p), p), partial(row, *p)) for p in pairs])

    table = np.full((len(labels.starts), columns), np.nan)
    covered = np.flatnonzero(body.usable(series).covers(*labels))
    seams = np.flatnonzero(np.diff(labels.starts[covered] // BLOCK_US)) + 1
    for group in np.split(covered, seams) if len(covered) else ():
        spans = Spans(labels.starts[group], labels.ends[group])
        whole = name(int(spans.starts[0]), int(spans.ends[-1]))
        key = (whole, spans.starts.tobytes(), spans.ends.tobytes())
        table[group] = memo.get(key, partial(rows, spans))
    return table


def _of_hand(
    position_m: FloatArray, first: int, last: int, rate_hz: int, low_pass_hz: float
) -> FloatArray:
    from scipy.signal import sosfiltfilt

    distance_m = norms(position_m[first:last])
    steps = np.linspace(0, len(distance_m) - 1, TRACE_POINTS)
    trace_m = np.interp(steps, np.arange(len(distance_m)), distance_m)
    padding = min(len(position_m) - 1, rate_hz)
    smooth_m = sosfiltfilt(_low_pass(low_pass_hz, rate_hz), position_m, axis=0, padlen=padding)
    # Each difference lies a sample and a half after its first sample.
    jerk_mps3 = norms(np.diff(smooth_m, 3, axis=0)[max(first - 1, 0) : last - 1]) * rate_hz**3
    rms_mps3 = np.sqrt(np.mean(jerk_mps3**2)) if len(jerk_mps3) else np.nan
    return np.concatenate([[distance_m.max(), rms_mps3], trace_m])


@cache
def _low_pass(cutoff_hz: float, rate_hz: int) -> FloatArray:
    from scipy.signal import butter

    return np.asarray(butter(4, cutoff_hz, fs=rate_hz, output="sos"))
