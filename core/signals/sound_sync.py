"""Lining up two recordings of the same sound, and claps with their jolts on the wrists."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from core.base.arrays import FloatArray
from core.base.progress import SILENT, Progress
from core.signals.grid import ACC
from core.signals.motion_curve import RATE_HZ, Curve
from core.signals.sensor import BLOCK_S, Sensor
from core.signals.sync import CANDIDATES, Match, SyncRule, confidence_of, find, through

SOUND_HZ, LOUDNESS_HZ = 8000, 200
METHOD = 1  # part of the cache's key: raise it when `loudness` changes
_PIECE_S, _MOST_PIECES, _FRAME_S, _BAND_HZ = 20, 8, 2, (150, 3500)
_REACH_S = 0.4  # how far from the match of the loudness the waves are compared
_LEAST_SCORE = 10.0  # standard deviations, for a peak in the correlation of the waves
_CLAP_TIMES, _JOLT_MPS2, _JOLT_TIMES = 5.0, 5.0, 6.0
_APART_S, _TOGETHER_S, _MOST_CLAPS, _MOST_JOLTS = 0.15, 0.04, 30, 300
_CHANCE = 0.001  # how many fits as good as a sure one chance may give

Listen = Callable[[float, float], FloatArray]  # the sound between two Recording times


def loudness(blocks: Iterable[FloatArray]) -> FloatArray:
    """The RMS of a sound at `LOUDNESS_HZ`, with hum and wind turned down.

    Every block but the last must last whole seconds.
    """
    step, levels, last = SOUND_HZ // LOUDNESS_HZ, [np.zeros(0, np.float32)], np.zeros(1, np.float32)
    for block in blocks:
        rises, last = np.diff(block, prepend=last)[: len(block) // step * step], block[-1:]
        levels.append(np.sqrt((rises.reshape(-1, step) ** 2).mean(axis=1)))
    return np.concatenate(levels)


def match_sound(
    probe: Curve,
    reference: Curve,
    hear_probe: Listen,
    hear_reference: Listen,
    rule: SyncRule,
    progress: Progress = SILENT,
) -> Match:
    """The curves of loudness propose places, and only the waves themselves can confirm one."""
    rough = find(probe, reference, rule.far_s, rule, progress.part(0, 0.2))
    if rough.correlation is None:
        return rough
    places = [rough, *rough.rivals]
    heard = [
        _confirm(place, probe, reference, hear_probe, hear_reference, share)
        for n, place in enumerate(places)
        for share in [progress.part(0.2, 1).nth(n, len(places))]
    ]
    strengths = [max((score for score, _ in pieces), default=0.0) for pieces in heard]
    best = int(np.argmax(strengths))
    if strengths[best] < _LEAST_SCORE:
        return replace(rough, confidence=confidence_of(strengths[0] / _LEAST_SCORE), doubt="weak")
    sure = [match for score, match in heard[best] if score >= _LEAST_SCORE]
    match = through(sure, replace(rule, min_drift_s=0.004)) if len(sure) > 1 else sure[0]
    if rough.doubt == "inconsistent":
        return rough
    # Music that repeats, or a recorded instruction that is played twice, fits more than once.
    others = [
        strength
        for place, strength in zip(places, strengths, strict=True)
        if abs(place.shift_s - places[best].shift_s) > 2 * _REACH_S
    ]
    if max(others, default=0) > max(strengths[best] / 2, _LEAST_SCORE):
        return replace(rough, confidence=0.0, doubt="ambiguous")
    return match


def _confirm(
    place: Match,
    probe: Curve,
    reference: Curve,
    hear_probe: Listen,
    hear_reference: Listen,
    progress: Progress,
) -> list[tuple[float, Match]]:
    """Compare the waves in pieces spread over the common time. Gives each one's score and match."""
    start_s = max(probe.first / RATE_HZ, reference.first / RATE_HZ - place.shift_s)
    end_s = min(probe.last / RATE_HZ, reference.last / RATE_HZ - place.shift_s)
    length_s = min(_PIECE_S, end_s - start_s)
    count = min(max(int((end_s - start_s) / _PIECE_S), 1), _MOST_PIECES)
    pieces = []
    for number, at_s in enumerate(np.linspace(start_s, end_s - length_s, count).tolist()):
        progress.report(number / count)
        middle_s = at_s + length_s / 2
        shift_s = place.corrected_s(middle_s) - middle_s
        lag_s, score = _wave_lag(
            hear_probe(at_s, at_s + length_s),
            hear_reference(at_s + shift_s, at_s + shift_s + length_s),
        )
        confidence = confidence_of(score / _LEAST_SCORE)
        match = Match(confidence, None, shift_s + lag_s, middle_s, None, place.correlation)
        pieces.append((score, match))
    return pieces


def _wave_lag(own: FloatArray, other: FloatArray) -> tuple[float, float]:
    """How much later a sound is in `other`, and the height of that peak in standard deviations.

    This is the cross-correlation of phases alone (GCC-PHAT), on which gain and a microphone's
    colour have no effect. Short frames are added by power, so that drift cannot cancel them.
    """
    from scipy.ndimage import gaussian_filter1d
    from scipy.signal.windows import tukey

    size, reach = _FRAME_S * SOUND_HZ, round(_REACH_S * SOUND_HZ)
    hertz, window = np.fft.rfftfreq(2 * size, 1 / SOUND_HZ), tukey(size, 0.2)
    band = (hertz > _BAND_HZ[0]) & (hertz < _BAND_HZ[1])
    power = np.zeros(2 * reach + 1)
    for at in range(0, min(len(own), len(other)) - size + 1, size // 2):
        a, b = (np.fft.rfft(_even(x[at : at + size]) * window, 2 * size) for x in (own, other))
        cross = b * a.conj()
        fits = np.fft.irfft(band * cross / (np.abs(cross) + 1e-20))
        power += np.roll(fits, reach)[: len(power)] ** 2
    power = gaussian_filter1d(power, 0.0005 * SOUND_HZ)
    power -= gaussian_filter1d(power, 0.05 * SOUND_HZ)
    spread = 1.4826 * np.median(np.abs(power - np.median(power)))
    return (int(power.argmax()) - reach) / SOUND_HZ, float(power.max() / (spread + 1e-20))


def _even(sound: FloatArray) -> FloatArray:
    """A sound at constant loudness. Otherwise any two bangs would correlate."""
    from scipy.ndimage import uniform_filter1d

    rises = np.diff(sound.astype(np.float64), prepend=sound[:1])
    power = np.maximum(uniform_filter1d(rises**2, SOUND_HZ // 200), 0)
    return np.asarray(rises / np.sqrt(power + 1e-14))


def clap_times_s(levels: FloatArray) -> FloatArray:
    """When the loudest sharp sounds begin, from a clip's `loudness`."""
    from scipy.ndimage import maximum_filter1d
    from scipy.signal import find_peaks

    peaks, _ = find_peaks(levels, _CLAP_TIMES * np.median(levels), distance=_APART_S * LOUDNESS_HZ)
    recent = maximum_filter1d(levels, 11)  # over 55 ms
    peaks = peaks[(peaks >= 9) & (peaks < len(levels) - 30)]
    # Unlike a word, a clap is at its loudest within 20 ms, and has faded 100 ms later.
    is_sharp = levels[peaks] > np.maximum(3 * recent[peaks - 9], 2 * recent[peaks + 25])
    peaks = peaks[is_sharp]
    peaks = peaks[levels[peaks] > levels[peaks].max(initial=0) / 4]
    peaks = np.sort(peaks[np.argsort(-levels[peaks])[:_MOST_CLAPS]])
    onsets = [
        peak - 3 + np.argmax(levels[peak - 3 : peak + 1] > levels[peak] / 2) for peak in peaks
    ]
    return (np.array(onsets, np.float64) + 0.5) / LOUDNESS_HZ


def jolt_times_s(
    sensor: Sensor, start_s: float, end_s: float, progress: Progress = SILENT
) -> FloatArray:
    """When a sensor felt its hardest sudden jolts between two times."""
    from scipy.ndimage import median_filter
    from scipy.signal import find_peaks

    rate_hz, found = sensor.rate_hz, []
    first, last = (
        max(int(start_s * rate_hz), 0),
        min(int(end_s * rate_hz), len(sensor.grid.samples)),
    )
    for start in range(first, last, BLOCK_S * rate_hz):
        progress.report((start - first) / (last - first))
        end = min(start + BLOCK_S * rate_hz, last)
        for a, b in sensor.stretches(start - rate_hz, end + rate_hz):
            acc = np.nan_to_num(sensor.grid.samples[a:b, ACC])
            smooth = median_filter(acc, (round(0.1 * rate_hz) | 1, 1), mode="nearest")
            sudden = np.linalg.norm(acc - smooth, axis=1)
            for peak in find_peaks(sudden, _JOLT_MPS2, distance=_APART_S * rate_hz)[0]:
                usual = np.median(sudden[max(peak - rate_hz // 2, 0) : peak + rate_hz // 2])
                if start <= a + peak < end and sudden[peak] > _JOLT_TIMES * usual:
                    found.append((sudden[peak], (a + peak) / rate_hz))
    return np.sort([time_s for _, time_s in sorted(found)[-_MOST_JOLTS:]])


def match_claps(claps_s: FloatArray, wrists: Sequence[FloatArray]) -> Match:
    """The shift that puts most claps on jolts, given the times of each wrist's jolts.

    It is sure if chance would hardly fit so many, or if the only claps are the only jolts that
    both wrists felt at once.
    """
    jolts_s = np.sort(np.concatenate(wrists))
    if not len(claps_s) or not len(jolts_s):
        return Match(doubt="still")
    is_echo = np.diff(jolts_s, prepend=-np.inf) <= _TOGETHER_S
    of_both_s = (jolts_s[is_echo] + jolts_s[np.flatnonzero(is_echo) - 1]) / 2
    either = _fit_claps(claps_s, jolts_s[~is_echo], are_claps=False)
    if not len(of_both_s):
        return either
    both = _fit_claps(claps_s, of_both_s, are_claps=True)
    return either if both.doubt and not either.doubt else both


def _fit_claps(claps_s: FloatArray, jolts_s: FloatArray, are_claps: bool) -> Match:
    from scipy.stats import binom

    shifts_s = (jolts_s[:, None] - claps_s).ravel()
    moved_s = shifts_s[:, None] + claps_s
    nearest = np.searchsorted((jolts_s[1:] + jolts_s[:-1]) / 2, moved_s)
    off_s = jolts_s[nearest] - moved_s
    hits = np.abs(off_s) <= _TOGETHER_S
    counts = hits.sum(axis=1)
    places: list[int] = []
    for place in np.lexsort((np.abs(shifts_s), -counts)):
        if all(abs(shifts_s[place] - shifts_s[other]) > 2 * _TOGETHER_S for other in places):
            places.append(place)
        if len(places) == CANDIDATES:
            break
    best, *rivals = (
        Match(
            doubt="ambiguous",
            shift_s=float(shifts_s[place] + off_s[place, hits[place]].mean()),
            pivot_s=float(claps_s[hits[place]].mean()),
            correlation=float(hits[place].mean()),
        )
        for place in places
    )
    count, next_count = counts[places[0]], counts[places[1:]].max(initial=0)
    # Jolts come in bursts, so chance is reckoned from how dense they are around these claps.
    fitted_s = moved_s[places[0], hits[places[0]]]
    around = np.count_nonzero((jolts_s > fitted_s[0] - 10) & (jolts_s < fitted_s[-1] + 10))
    share = min(2 * _TOGETHER_S * around / (np.ptp(fitted_s) + 20), 1)
    starts = len(shifts_s) / count  # each of the pairs that fit proposes the same shift
    by_chance = starts * binom.sf(count - 2, len(claps_s) - 1, share)
    merit = np.log(max(by_chance, 1e-30)) / np.log(_CHANCE)
    if are_claps and count == len(claps_s) == len(jolts_s):
        merit = max(merit, 1.1)
    # Steps or a metronome fit nearly as well one beat later.
    merit = min(merit, (1 - next_count / count) / 0.25)
    doubt = best.doubt if merit < 1 else None
    return replace(best, confidence=confidence_of(merit), doubt=doubt, rivals=tuple(rivals))
