"""Finding where one curve of motion lies in another, and how far that can be trusted."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

import numpy as np

from core.base.arrays import FloatArray
from core.base.progress import SILENT, Progress
from core.base.rules import setting
from core.signals.motion_curve import RATE_HZ, Curve

Doubt = Literal["short", "still", "weak", "ambiguous", "inconsistent"]
SURE = 0.5  # the confidence of a match that just meets the rule
_OWN = "Reachmark"


@dataclass(frozen=True)
class SyncRule:
    near_s: float = setting(900.0, "First search, either side", "s", source=_OWN)
    far_s: float = setting(86400.0, "Second search, either side", "s", source=_OWN)
    noise_levels: float = setting(1.0, "Noise in the picture", "grey levels", source=_OWN)
    smooth_s: float = setting(0.06, "Smoothing", "s", source=_OWN, low=0.01)
    trend_s: float = setting(1.0, "Trend that is removed", "s", source=_OWN, low=0.1)
    min_overlap_s: float = setting(15.0, "Shortest overlap", "s", source=_OWN, low=1)
    min_score: float = setting(6.0, "Least height of the peak", "SD", source=_OWN, low=1)
    min_lead: float = setting(0.3, "Least lead over the next peak", source=_OWN, low=0.01, high=1)
    peak_s: float = setting(0.3, "Half width of a peak", "s", source=_OWN, low=0.05)
    piece_s: float = setting(150.0, "Pieces that drift is found from", "s", source=_OWN, low=30)
    most_pieces: int = setting(12, "Most pieces", source=_OWN, low=3)
    max_scatter_s: float = setting(0.1, "Most that a piece may be off the line", "s", source=_OWN)
    min_drift_s: float = setting(0.02, "Least drift from end to end", "s", source=_OWN)
    max_drift_ppm: float = setting(2000.0, "Most drift that is found", "ppm", source=_OWN)


@dataclass(frozen=True)
class Match:
    """What is now at `t` belongs at `t + shift_s + (t - pivot_s) * drift_ppm / 1e6`."""

    confidence: float = 0.0
    doubt: Doubt | None = None
    shift_s: float = 0.0
    pivot_s: float = 0.0
    drift_ppm: float | None = None  # None where it cannot be told
    correlation: float | None = None

    def corrected_s(self, time_s: float) -> float:
        return time_s + self.shift_s + (time_s - self.pivot_s) * (self.drift_ppm or 0) / 1e6


def rhythm(curve: Curve, rule: SyncRule) -> Curve:
    """The ups and downs of a curve, evened out so that a walk does not drown the reaches."""
    from scipy.ndimage import gaussian_filter1d, uniform_filter1d

    known = np.isfinite(curve.values)
    if not known.any():
        return curve
    weight = known.astype(np.float64)
    root = np.sqrt(np.maximum(np.nan_to_num(curve.values), 0), dtype=np.float64)

    def mean(values: FloatArray, sd_s: float) -> FloatArray:
        def blur(series: FloatArray) -> FloatArray:
            if sd_s * RATE_HZ < 4:
                return np.asarray(gaussian_filter1d(series, sd_s * RATE_HZ, mode="constant"))
            width = round(sd_s * RATE_HZ * 6**0.5) | 1  # two passes of this have that SD
            once = uniform_filter1d(series, width, mode="constant")
            return np.asarray(uniform_filter1d(once, width, mode="constant"))

        return blur(values * weight) / np.maximum(blur(weight), 1e-9)

    wave = mean(root, rule.smooth_s) - mean(root, rule.trend_s)
    power = np.maximum(mean(wave**2, 2 * rule.trend_s), 0)
    # The floor keeps the noise of a rest from being raised to the size of a movement.
    floor = 0.1 * np.mean(wave[known] ** 2) + 1e-4 * np.mean(root[known] ** 2) + 1e-12
    return Curve(curve.first, np.where(known, wave / np.sqrt(power + floor), np.nan))


def find(
    probe: Curve, reference: Curve, reach_s: float, rule: SyncRule, progress: Progress = SILENT
) -> Match:
    """Where `probe` lies in `reference`, within `reach_s` of where it is now.

    A long probe is matched piece by piece, since drift would smear the peak of the whole.
    """
    probe, reference = rhythm(probe, rule), rhythm(reference, rule)
    pieces, matches = _pieces(probe, rule), []
    for number, piece in enumerate(pieces):
        progress.report(number / (len(pieces) + 1))
        matches.append(_peak(piece, reference, reach_s, rule))
    progress.check()
    sure = [match for match in matches if not match.doubt]
    if len(sure) > 1:
        return _line(sure, rule)
    # Pieces that are each too weak may be clear together.
    whole = _peak(probe, reference, reach_s, rule)
    progress.report(1)
    return max([whole, *sure], key=lambda match: match.confidence)


def _pieces(probe: Curve, rule: SyncRule) -> list[Curve]:
    """The liveliest stretch of each of several equal parts of a long probe; none if it is short."""
    length = round(rule.piece_s * RATE_HZ)
    count = min(len(probe.values) // length, rule.most_pieces)
    if count < 3:
        return []
    energy = np.concatenate([[0], np.cumsum(np.nan_to_num(probe.values) ** 2)])
    ahead = energy[length:] - energy[:-length]
    edges = np.arange(count + 1) * len(probe.values) // count
    starts = [int(a + ahead[a : b - length + 1].argmax()) for a, b in pairwise(edges)]
    return [probe.window(probe.first + a, probe.first + a + length) for a in starts]


def _peak(probe: Curve, reference: Curve, reach_s: float, rule: SyncRule) -> Match:
    from scipy.signal import find_peaks, oaconvolve

    reach, least = round(reach_s * RATE_HZ), rule.min_overlap_s * RATE_HZ
    first = max(probe.first - reach, reference.first - len(probe.values))
    last = min(probe.last + reach, reference.last + len(probe.values))
    has_x = np.isfinite(probe.values).astype(np.float64)
    if has_x.sum() < least or last - first < len(has_x):
        return Match(doubt="short")
    around = reference.window(first, last).values.astype(np.float64)
    x, y, has_y = np.nan_to_num(probe.values), np.nan_to_num(around), np.isfinite(around) * 1.0

    def slid(long: FloatArray, short: FloatArray) -> FloatArray:
        return np.asarray(oaconvolve(long, short[::-1], "valid"))

    overlap = np.rint(slid(has_y, has_x))
    if overlap.max() < least:
        return Match(doubt="short")
    power_x, power_y = slid(has_y, x * x), slid(y * y, has_x)
    usable = (overlap >= least) & (np.minimum(power_x, power_y) > 1e-3 * overlap)
    if not usable.any():
        return Match(doubt="still")
    r = np.where(usable, slid(y, x) / np.sqrt(np.maximum(power_x * power_y, 1e-12)), 0)
    # Only the time in which the probe moves is evidence.
    evidence = r * np.sqrt(np.maximum(power_x, 0))
    peaks, _ = find_peaks(evidence, height=1e-9)
    if not len(peaks):
        return Match(doubt="weak")
    best = int(peaks[evidence[peaks].argmax()])
    rival = evidence[peaks[np.abs(peaks - best) > rule.peak_s * RATE_HZ]].max(initial=0)
    lead = 1 - rival / evidence[best]
    before, top, after = evidence[best - 1 : best + 2]
    between = 0.5 * (before - after) / min(before - 2 * top + after, -1e-12)

    met = y[best : best + len(x)] * has_x
    score = np.arctanh(min(r[best], 0.99)) * np.sqrt(_independent(x * has_y[best:][: len(x)], met))
    merit = min(score / rule.min_score, lead / rule.min_lead)
    doubt: Doubt = "weak" if score < rule.min_score else "ambiguous"
    weights = np.abs(x * met) + 1e-12
    return Match(
        confidence=float(1 - (1 - SURE) ** (merit**2)),
        doubt=doubt if merit < 1 else None,
        shift_s=float(first + best + between - probe.first) / RATE_HZ,
        pivot_s=float(probe.first + np.average(np.arange(len(x)), weights=weights)) / RATE_HZ,
        correlation=float(r[best]),
    )


def _independent(x: FloatArray, y: FloatArray) -> float:
    """How many independent samples a correlation rests on, by Bartlett's formula.

    Periodic motion has few, however long it lasts, and so has one burst amid stillness.
    """

    def autocorrelation(values: FloatArray) -> FloatArray:
        lags = np.fft.irfft(np.abs(np.fft.rfft(values, 2 * len(values))) ** 2)[: 10 * RATE_HZ]
        return np.asarray(lags / lags[0])

    def moving(values: FloatArray) -> float:
        # 3 is a normal distribution's kurtosis, for which every sample counts.
        return min(
            3 * float(np.sum(values**2) ** 2 / np.sum(values**4)), int(np.count_nonzero(values))
        )

    alike = 2 * float(autocorrelation(x) @ autocorrelation(y)) - 1
    return min(moving(x), moving(y)) / max(alike, 1)


def _line(sure: list[Match], rule: SyncRule) -> Match:
    """Offset and drift through the pieces, if they agree on one."""
    times_s, shifts_s = np.array([(match.pivot_s, match.shift_s) for match in sure]).T
    pivot_s = float(times_s.mean())
    slope, shift_s = np.polyfit(times_s - pivot_s, shifts_s, 1)
    off_s = shifts_s - shift_s - slope * (times_s - pivot_s)
    best = max(sure, key=lambda match: match.confidence)
    if np.abs(off_s).max() > rule.max_scatter_s or abs(slope) * 1e6 > rule.max_drift_ppm:
        return replace(best, confidence=0.0, doubt="inconsistent")
    error = np.sqrt(off_s @ off_s / max(len(sure) - 2, 1)) / np.linalg.norm(times_s - pivot_s)
    # Two pieces always lie on a line, so they need more to show for it.
    least_s = rule.min_drift_s if len(sure) > 2 else rule.max_scatter_s
    is_told = abs(slope) > 3 * error and abs(slope) * np.ptp(times_s) > least_s
    drift_ppm = float(slope) * 1e6 if is_told else None
    return replace(best, shift_s=float(shift_s), pivot_s=pivot_s, drift_ppm=drift_ppm)
