"""The straight line that best joins two clocks, and how well its slope is known."""

from typing import NamedTuple

import numpy as np

from core.base.arrays import FloatArray
from core.signals.motion_curve import RATE_HZ, Curve

SHORTEST_S = 120
_PIECE_S, _MOST_PIECES, _LEAST_PIECES, _DRAWS = 15, 96, 8, 200


class Line(NamedTuple):
    """What is now at `t` belongs at `t + shift_s + (t - pivot_s) * drift_ppm / 1e6`."""

    shift_s: float
    pivot_s: float
    drift_ppm: float
    error_ppm: float = 0.0  # the standard error of the drift
    span_s: float = 0.0  # the time that it rests on

    def shift_at(self, time_s: FloatArray) -> FloatArray:
        return self.shift_s + (time_s - self.pivot_s) * self.drift_ppm / 1e6


def best_line(probe: Curve, reference: Curve, rough: Line, within_ppm: float) -> Line | None:
    """The line near `rough` along which the correlations of short pieces add up to most.

    No piece has to be a sure match by itself. The error comes from drawing the pieces again with
    replacement (a bootstrap). None if the curves have under `SHORTEST_S` in common.
    """
    from scipy.interpolate import CubicSpline

    times_s = np.arange(probe.first, probe.last) / RATE_HZ
    places = (times_s + rough.shift_at(times_s)) * RATE_HZ - reference.first
    met = np.interp(places, np.arange(len(reference.values)), reference.values, np.nan, np.nan)
    common = np.flatnonzero(np.isfinite(met + probe.values))
    if len(common) < SHORTEST_S * RATE_HZ:
        return None
    start_s, span_s = float(times_s[common[0]]), float(np.ptp(times_s[common]))
    reach_s = min(0.2 + within_ppm / 1e6 * span_s, 2.0)
    lags = np.arange(-round(reach_s * RATE_HZ) - 4, round(reach_s * RATE_HZ) + 5)
    x, y = np.nan_to_num(probe.values), np.pad(np.nan_to_num(met), lags[-1])
    count = min(len(common) // (_PIECE_S * RATE_HZ), _MOST_PIECES)
    pieces = []
    for piece in np.array_split(common, count):
        a, b = piece[0], piece[-1] + 1
        if x[a:b].any():
            middle_s = np.average(times_s[a:b], weights=x[a:b] ** 2)
            fits = np.correlate(y[a : b + 2 * lags[-1]], x[a:b])
            pieces.append(((middle_s - start_s) / span_s, CubicSpline(lags / RATE_HZ, fits)))
    if len(pieces) < _LEAST_PIECES:
        return None
    draws = np.random.default_rng(0).multinomial(
        len(pieces), np.full(len(pieces), 1 / len(pieces)), _DRAWS
    )

    def search(about_s: FloatArray, either_side_s: float) -> tuple[FloatArray, float]:
        """The best shifts at the two ends, and the standard error of their difference."""
        steps_s = np.linspace(-either_side_s, either_side_s, 81)
        first_s, last_s = (grid.ravel() for grid in np.meshgrid(*(about_s[:, None] + steps_s)))
        fits = np.array([fit(first_s + share * (last_s - first_s)) for share, fit in pieces])
        best, drawn = fits.sum(axis=0).argmax(), (draws @ fits).argmax(axis=1)
        error_s = np.hypot(np.std(last_s[drawn] - first_s[drawn]), (steps_s[1] - steps_s[0]) / 2)
        return np.array([first_s[best], last_s[best]]), float(error_s)

    ends_s, wide_error_s = search(np.zeros(2), reach_s)
    ends_s, error_s = search(ends_s, 0.08)
    if wide_error_s > reach_s / 40 + 0.02:  # some draws preferred quite another line
        error_s = wide_error_s
    pivot_s = start_s + span_s / 2
    return Line(
        shift_s=float(rough.shift_at(np.array(pivot_s)) + ends_s.mean()),
        pivot_s=pivot_s,
        drift_ppm=rough.drift_ppm + float(ends_s[1] - ends_s[0]) / span_s * 1e6,
        error_ppm=error_s / span_s * 1e6,
        span_s=span_s,
    )
