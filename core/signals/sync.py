"""Finding where one curve of motion lies in another, and how far that can be trusted."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

import numpy as np

from core.base.arrays import FloatArray
from core.base.progress import SILENT, Progress
from core.base.rules import setting
from core.signals.clock_line import Line, best_line
from core.signals.motion_curve import RATE_HZ, Curve

Doubt = Literal["short", "still", "weak", "ambiguous", "inconsistent"]
SURE = 0.5  # the confidence of a match that just meets the rule
CANDIDATES = 3
_MOST_R = 0.99  # Fisher's scale has no end, so a higher correlation counts as this
_DAY_S, _SHORTEST_SEARCH_S = 86400, 900
_OWN = "Reachmark"


@dataclass(frozen=True)
class SyncRule:
    near_s: float = setting(900.0, "First search, either side", "s", source=_OWN)
    far_s: float = setting(86400.0, "Second search, either side", "s", source=_OWN)
    noise_levels: float = setting(1.0, "Noise in the picture", "grey levels", source=_OWN)
    smooth_s: float = setting(0.06, "Smoothing", "s", source=_OWN, low=0.01)
    trend_s: float = setting(1.0, "Trend that is removed", "s", source=_OWN, low=0.1)
    picture_smooth_s: float = setting(0.08, "Smoothing, for cameras", "s", source=_OWN, low=0.01)
    picture_trend_s: float = setting(3.0, "Trend, for cameras", "s", source=_OWN, low=0.1)
    min_overlap_s: float = setting(15.0, "Shortest overlap", "s", source=_OWN, low=1)
    min_score: float = setting(6.0, "Least height of the peak", "SD", source=_OWN, low=1)
    min_lead: float = setting(0.3, "Least lead over the next peak", source=_OWN, low=0.01, high=1)
    peak_s: float = setting(0.3, "Half width of a peak", "s", source=_OWN, low=0.05)
    piece_s: float = setting(150.0, "Pieces that drift is found from", "s", source=_OWN, low=30)
    most_pieces: int = setting(12, "Most pieces", source=_OWN, low=3)
    max_scatter_s: float = setting(0.1, "Most that a piece may be off the line", "s", source=_OWN)
    min_drift_s: float = setting(0.02, "Least drift from end to end", "s", source=_OWN)
    max_drift_ppm: float = setting(2000.0, "Most drift that is found", "ppm", source=_OWN)

    @property
    def for_pictures(self) -> "SyncRule":
        """A picture shows whole movements, which last seconds, and not the jolts within them."""
        return replace(self, smooth_s=self.picture_smooth_s, trend_s=self.picture_trend_s)


@dataclass(frozen=True)
class Match:
    """What is now at `t` belongs at `t + shift_s + (t - pivot_s) * drift_ppm / 1e6`."""

    confidence: float = 0.0
    doubt: Doubt | None = None
    shift_s: float = 0.0
    pivot_s: float = 0.0
    drift_ppm: float | None = None  # None where it cannot be told
    correlation: float | None = None
    drift_error_ppm: float | None = None  # a standard error; None if the time is too short for one
    rivals: tuple["Match", ...] = ()  # the next best places, best first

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
    probe: Curve,
    reference: Curve,
    reach_s: float,
    rule: SyncRule,
    progress: Progress = SILENT,
    tries: int = 1,
) -> Match:
    """Where `probe` lies in `reference`, within `reach_s` of where it is now.

    A long probe is matched piece by piece, since drift would smear the peak of the whole. `tries`
    is how many such searches the caller picks the best of: each is a chance of a false match.
    """
    probe, reference = rhythm(probe, rule), rhythm(reference, rule)
    pieces, matches = _pieces(probe, rule), []
    for number, piece in enumerate(pieces):
        progress.report(number / (len(pieces) + 1))
        matches.append(_peak(piece, reference, reach_s, rule, tries * len(pieces)))
    progress.check()
    sure = [match for match in matches if not match.doubt]
    if len(sure) > 1:
        match = through(sure, rule)
    else:
        # Pieces that are each too weak may be clear together.
        whole = _peak(probe, reference, reach_s, rule, tries)
        match = max([whole, *sure], key=lambda match: match.confidence)
    if match.correlation is not None and match.doubt != "inconsistent":
        rough = Line(match.shift_s, match.pivot_s, match.drift_ppm or 0)
        line = best_line(probe, reference, rough, 0 if len(sure) > 2 else rule.max_drift_ppm)
        if line and match.doubt and _shows_drift(line, rule):
            # The drift may be what made it weak. Every slope that could have won is another try.
            slopes = 1 + round(2 * rule.max_drift_ppm / 1e6 * line.span_s / rule.smooth_s)
            again = _peak(_moved(probe, line), reference, reach_s, rule, tries * slopes)
            if not again.doubt and abs(again.shift_s) < rule.peak_s:
                match = again
        if line and not match.doubt:
            match = _on_line(match, line, rule)
    progress.report(1)
    return match


def through(sure: list[Match], rule: SyncRule) -> Match:
    """Offset and drift through two or more matched pieces, if they agree on one."""
    times_s, shifts_s = np.array([(match.pivot_s, match.shift_s) for match in sure]).T
    pivot_s = float(times_s.mean())
    slope, shift_s = np.polyfit(times_s - pivot_s, shifts_s, 1)
    off_s = shifts_s - shift_s - slope * (times_s - pivot_s)
    best, *rest = sorted(sure, key=lambda match: -match.confidence)
    if np.abs(off_s).max() > rule.max_scatter_s or abs(slope) * 1e6 > rule.max_drift_ppm:
        places = [best]
        for match in rest:
            if all(abs(match.shift_s - place.shift_s) > rule.peak_s for place in places):
                places.append(replace(match, confidence=0.0, doubt="inconsistent", rivals=()))
        rivals = tuple(places[1:CANDIDATES])
        return replace(best, confidence=0.0, doubt="inconsistent", rivals=rivals)
    # Two pieces always lie on a line, so they show nothing of its error.
    scatter_s = np.sqrt(off_s @ off_s / (len(sure) - 2)) if len(sure) > 2 else rule.min_drift_s
    error_ppm = float(scatter_s / np.linalg.norm(times_s - pivot_s)) * 1e6
    line = Line(float(shift_s), pivot_s, float(slope) * 1e6, error_ppm, float(np.ptp(times_s)))
    return _on_line(best, line, rule)


def confidence_of(merit: float) -> float:
    """From 0 to 1, and `SURE` at a merit of 1, where a match just meets its rule."""
    return float(1 - (1 - SURE) ** (max(merit, 0) ** 2))


def _shows_drift(line: Line, rule: SyncRule) -> bool:
    least_ppm = max(3 * line.error_ppm, rule.min_drift_s / line.span_s * 1e6)
    return least_ppm < abs(line.drift_ppm) <= rule.max_drift_ppm


def _on_line(match: Match, line: Line, rule: SyncRule) -> Match:
    return replace(
        match,
        shift_s=line.shift_s,
        pivot_s=line.pivot_s,
        drift_ppm=line.drift_ppm if _shows_drift(line, rule) else None,
        # A drift too small to be set must lie within the error too.
        drift_error_ppm=line.error_ppm
        if _shows_drift(line, rule)
        else line.error_ppm + abs(line.drift_ppm) / 2,
        rivals=(),
    )


def _moved(curve: Curve, line: Line) -> Curve:
    times_s = np.arange(curve.first, curve.last) / RATE_HZ
    places = (times_s + line.shift_at(times_s)) * RATE_HZ
    steps = np.arange(int(np.ceil(places[0])), int(places[-1]) + 1)
    return Curve(int(steps[0]), np.interp(steps, places, curve.values))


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


def _peak(probe: Curve, reference: Curve, reach_s: float, rule: SyncRule, tries: int) -> Match:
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
    # Only the time in which the probe moves is evidence. On Fisher's scale, a step from 0.6 to 0.8
    # counts for more than one from 0.2 to 0.4, as it should.
    evidence = np.arctanh(np.clip(r, -_MOST_R, _MOST_R)) * np.sqrt(np.maximum(power_x, 0))
    peaks, _ = find_peaks(evidence, height=1e-9, distance=max(rule.peak_s * RATE_HZ, 1))
    if not len(peaks):
        return Match(doubt="weak")
    peaks = peaks[np.argsort(-evidence[peaks])]
    # Chance reaches higher in a longer search. This keeps the rate of false matches the same.
    searched_s = max(usable.sum() / RATE_HZ, _SHORTEST_SEARCH_S) * tries
    needed = np.sqrt(max(rule.min_score**2 + 2 * np.log(searched_s / _DAY_S), 1))

    def at(peak: int, lead: float) -> Match:
        # The evidence of a near-perfect match has a flat top, which says nothing between samples.
        before, top, after = (r if r[peak] > _MOST_R else evidence)[peak - 1 : peak + 2]
        between = 0.5 * (before - after) / min(before - 2 * top + after, -1e-12)
        met = y[peak : peak + len(x)] * has_x
        count = _independent(x * has_y[peak:][: len(x)], met)
        score = np.arctanh(min(r[peak], 0.99)) * np.sqrt(count)
        merit = min(score / needed, lead / rule.min_lead)
        doubt: Doubt = "weak" if score < needed else "ambiguous"
        weights = np.abs(x * met) + 1e-12
        return Match(
            confidence=confidence_of(merit),
            doubt=doubt if merit < 1 else None,
            shift_s=float(first + peak + between - probe.first) / RATE_HZ,
            pivot_s=float(probe.first + np.average(np.arange(len(x)), weights=weights)) / RATE_HZ,
            correlation=float(r[peak]),
        )

    best = at(peaks[0], 1 - evidence[peaks[1:]].max(initial=0) / evidence[peaks[0]])
    return replace(best, rivals=tuple(at(peak, 0) for peak in peaks[1:CANDIDATES]))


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
