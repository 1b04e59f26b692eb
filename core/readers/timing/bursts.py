"""Timestamps that come in bursts, and the sensor's even clock behind them.

A radio sends samples in packets, and many programs stamp them as they arrive: a few at almost the
same moment, and then none for a while. The sensor took them evenly. A packet can be late, but never
early, so lateness that passes is the radio's, and lateness that stays means lost samples.
"""

from dataclasses import dataclass

import numpy as np

from core.base.arrays import FloatArray, IntArray, norms
from core.base.jit import kernel

# Rows of one burst lie closer than this, in mean steps and in seconds.
CLOSE_STEPS, CLOSE_S = 0.45, 0.0035
LEAST_CLOSE_SHARE = 0.3
FEWEST_BURSTS = 12
# Beyond this it is a clock that counts whole seconds, and no radio.
LONGEST_PERIOD_S = 0.75
# Samples that really were taken close together differ less than this, against the others.
HONEST_CHANGE = 0.5
CATCH_UP_S = 2.0  # lateness that lasts this long is a loss
SMOOTHING_S = 30.0  # a sensor's clock is even over at least this long
ROUNDS = 3
# Lost packets that hide in the jitter make the rough step too long, so shorter ones are tried.
TRIAL_STEPS = (1.02, 1.0, 0.99, 0.98, 0.97, 0.96, 0.95, 0.93)
TRIAL_BURSTS = 3000
# Any radio scatters this much, so a closer fit is no reason to believe in more losses.
USUAL_SCATTER_S = 0.008


@dataclass(frozen=True)
class EvenClock:
    time_s: FloatArray  # for each row; the last of a burst lies, on average, at its stamp
    burst_size: int


def even_clock(stamps_s: FloatArray, values: FloatArray, mean_step_s: float) -> EvenClock | None:
    """Fit the sensor's even clock to rows in order of time; None unless stamps come in bursts."""
    is_close = np.diff(stamps_s) < min(CLOSE_STEPS * mean_step_s, CLOSE_S)
    if np.count_nonzero(is_close) < LEAST_CLOSE_SHARE * len(stamps_s):
        return None
    lasts = np.append(np.flatnonzero(~is_close), len(stamps_s) - 1)
    if len(lasts) < FEWEST_BURSTS:
        return None
    arrivals_s, sizes = stamps_s[lasts] - stamps_s[0], np.diff(lasts, prepend=-1)
    period_s = float(np.median(np.diff(arrivals_s)))
    if period_s > LONGEST_PERIOD_S or _is_honest(stamps_s, values, is_close, period_s):
        return None
    packet, some = _packet_size(sizes), slice(TRIAL_BURSTS)
    rough_s = _rough_step_s(arrivals_s, lasts, period_s)
    trials = (_fitted(arrivals_s[some], lasts[some], packet, rough_s * x) for x in TRIAL_STEPS)
    fit = _fitted(arrivals_s, lasts, packet, min(trials, key=lambda trial: trial.cost).step_s)
    lost = fit.numbers - lasts
    # A packet that lacks its last samples seems late by them, but they were lost after it.
    before = np.concatenate([[0], lost[:-1]])
    lost = np.where(lost - before <= -sizes % packet, before, lost)
    rows = np.arange(len(stamps_s)) + np.repeat(lost, sizes)
    time_s = stamps_s[0] + rows * fit.step_s + np.interp(rows, fit.numbers, fit.drift_s)
    return EvenClock(time_s, max(round(float(np.median(sizes))), 2))


@dataclass(frozen=True)
class _Fit:
    step_s: float
    numbers: IntArray  # of each burst's last sample, counting the lost ones
    drift_s: FloatArray
    # The information, per burst, that it takes to state its lateness and any loss. Losing part of a
    # packet is unlikely, and so takes more.
    cost: float


def _fitted(arrivals_s: FloatArray, lasts: IntArray, packet: int, step_s: float) -> _Fit:
    """Find the losses with this step, and a better step with those losses, a few times over."""
    period_s = step_s * (lasts[-1] + 1) / len(lasts)
    for _ in range(ROUNDS):
        lost = _lost_before(arrivals_s - lasts * step_s, step_s, packet, period_s)
        numbers = lasts + lost
        step_s = _slope(numbers - numbers.mean(), arrivals_s)
    late_s = arrivals_s - numbers * step_s
    drift_s = _smoothed(late_s, round(SMOOTHING_S / period_s))
    scatter_s = np.abs(late_s - drift_s).mean() + USUAL_SCATTER_S
    losses = np.diff(lost)
    share = (np.count_nonzero(losses) + 0.5) / len(lost)
    cost = np.log(scatter_s) + share * (1 - np.log(share)) + 3 * np.mean(losses % packet > 0)
    return _Fit(step_s, numbers, drift_s, float(cost))


def _is_honest(
    stamps_s: FloatArray, values: FloatArray, is_close: np.ndarray, period_s: float
) -> bool:
    """Whether the samples themselves show that close stamps were close in time."""
    some = slice(None, None, 2 * (len(is_close) // 2**15) + 1)
    changes = np.nan_to_num(norms(values[1:][some] - values[:-1][some]), posinf=0)
    is_apart = ~is_close[some] & (np.diff(stamps_s)[some] < 1.5 * period_s)
    if not (is_apart.any() and is_close[some].any()):
        return False
    close, apart = (np.quantile(changes[rows], 0.9) for rows in (is_close[some], is_apart))
    return bool(close < HONEST_CHANGE * apart)


def _packet_size(sizes: IntArray) -> int:
    """The most samples that nearly every burst is a multiple of: late packets arrive together."""
    shares = np.bincount(np.minimum(sizes, 1024)) / len(sizes)
    return max(n for n in range(1, len(shares)) if n == 1 or shares[n::n].sum() > 0.8)


def _rough_step_s(arrivals_s: FloatArray, lasts: IntArray, period_s: float) -> float:
    """From spans of a few bursts, without those that a lost packet has lengthened."""
    spans_s, rows = arrivals_s[4:] - arrivals_s[:-4], lasts[4:] - lasts[:-4]
    off_s = np.abs(spans_s - rows * np.median(spans_s / rows))
    is_whole = off_s <= max(1.5 * period_s, 3 * float(np.median(off_s)))
    return float(spans_s[is_whole].sum() / rows[is_whole].sum())


def _lost_before(late_s: FloatArray, step_s: float, packet: int, period_s: float) -> IntArray:
    """For each burst, the samples lost so far. `late_s` is its lateness had none been lost."""
    from scipy.ndimage import minimum_filter1d

    reach = max(round(CATCH_UP_S / period_s), 8)
    lasting_s = minimum_filter1d(late_s, reach, mode="nearest", origin=-(reach // 2))
    jitter_s = float(np.quantile(late_s - lasting_s, 0.95))
    lost = np.zeros(len(late_s), np.int64)
    _count_losses(late_s / step_s, lasting_s / step_s, reach, packet, jitter_s / step_s, lost)
    return lost


@kernel
def _count_losses(
    late: FloatArray, lasting: FloatArray, reach: int, packet: int, jitter: float, lost: IntArray
) -> None:
    """In samples. A loss is a rise from the least lateness of the bursts before to those after."""
    least = max(min(0.7 * packet, jitter + 0.6), jitter / 2)
    for burst in range(1, len(late)):
        lost[burst] = lost[burst - 1]
        if lasting[burst] - lasting[burst - 1] <= 0:
            continue
        before = np.inf
        for earlier in range(max(burst - reach, 0), burst):
            before = min(before, late[earlier] - lost[earlier])
        rise = lasting[burst] - lost[burst] - before
        if rise > least:
            # Whole packets, unless the stamps are precise enough to show otherwise.
            whole = packet * np.floor(rise / packet + 0.3)
            lost[burst] += int(whole if abs(rise - whole) <= jitter + 0.5 else np.rint(rise))


def _slope(centred: FloatArray, values: FloatArray) -> float:
    return float((centred * values).sum() / (centred * centred).sum())


def _smoothed(late_s: FloatArray, bursts: int) -> FloatArray:
    """The slow part of the lateness. Stalls of the radio are clipped, so they do not bend it."""
    from scipy.ndimage import uniform_filter1d

    def mean(series_s: FloatArray) -> FloatArray:
        return np.asarray(uniform_filter1d(series_s, bursts | 1, mode="reflect"))

    slow_s = mean(late_s)
    for _ in range(2):
        low_s, high_s = np.quantile(late_s - slow_s, [0.05, 0.9])
        slow_s = mean(np.clip(late_s, slow_s + low_s, slow_s + high_s))
    return mean(slow_s)
