"""ICCs (Shrout and Fleiss 1979), measurement error, and Bland and Altman's limits."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from core.base.arrays import FloatArray, IntArray
from core.statistics.columns import FEWEST, centred, complete, is_constant, reasons, too_few


class Consistency(NamedTuple):
    """An entry per variable, which is NaN where `unavailable` gives a reason."""

    n: IntArray
    icc: FloatArray
    icc_low: FloatArray  # the 95 % interval, from the F distribution
    icc_high: FloatArray
    unavailable: list[str]


class LimitsOfAgreement(NamedTuple):
    bias: FloatArray
    limit_low: FloatArray  # the bias ∓ 1.96 SD of the differences
    limit_high: FloatArray


class Retest(NamedTuple):
    icc: float = math.nan  # ICC(2,1): two-way, absolute agreement, single measure
    icc_low: float = math.nan  # the 95 % interval (McGraw and Wong 1996)
    icc_high: float = math.nan
    sem: float = math.nan  # the standard error of measurement, with any shift between the two
    mdc95: float = math.nan  # the minimal detectable change: 1.96 × √2 × SEM
    unavailable: str = ""


def retest(first: FloatArray, second: FloatArray) -> Retest:
    """The agreement of two measurements of each participant, over those who have both."""
    first, second = complete(first, second)
    if (n := len(first)) < FEWEST:
        return Retest(unavailable=too_few(n))
    if is_constant(first) or is_constant(second):
        return Retest(unavailable="The variable is constant: the same for every participant.")
    changes = second - first
    if np.abs(changes).max() <= 1e-10 * np.abs(first).max():
        return Retest(unavailable="The two values are the same in every participant.")
    # The mean squares of a two-way analysis of variance.
    people, error = float((first + second).var(ddof=1)) / 2, float(changes.var(ddof=1)) / 2
    visits = n * float(changes.mean()) ** 2 / 2
    within = error + (visits - error) / n
    icc = (people - error) / (people + error + 2 * (visits - error) / n)
    a, b = 2 * icc * visits, (n * (1 + icc) - 2 * icc) * error
    with np.errstate(divide="ignore", invalid="ignore"):
        freedom = np.float64(a + b) ** 2 / (a**2 + b**2 / (n - 1))
        low_f, high_f = special.fdtri(n - 1, freedom, 0.975), special.fdtri(freedom, n - 1, 0.975)
        rest = 2 * visits + (n - 2) * error
        low = n * (people - low_f * error) / (low_f * rest + n * people)
        high = n * (high_f * people - error) / (rest + n * high_f * people)
    why = "" if np.isfinite(low + high) else "The visits agree too little for an interval."
    sem = math.sqrt(within)
    return Retest(icc, float(low), float(high), sem, 1.96 * math.sqrt(2) * sem, why)


def icc_3_1(measurements: FloatArray) -> Consistency:
    """From an array of measurement × participant × variable, over the complete participants."""
    k, present = len(measurements), np.asarray(np.isfinite(measurements).all(axis=0))
    each = [centred(measurement, present) for measurement in measurements]
    why = reasons(each[0].n, {"The variable": np.any([m.constant for m in each], axis=0)})
    n = np.where([not reason for reason in why], each[0].n, np.nan)
    size = np.max([m.size for m in each], axis=0)
    deviations = [m.deviations * (m.size / size) for m in each]
    of_participant = np.mean(deviations, axis=0)
    between = k * (of_participant**2).sum(axis=0) / (n - 1)
    error = sum(((d - of_participant) ** 2).sum(axis=0) for d in deviations) / ((n - 1) * (k - 1))

    def icc(factor: FloatArray | float) -> FloatArray:
        value: FloatArray = (between * factor - error) / (between * factor + (k - 1) * error)
        return value

    low = icc(1 / special.fdtri(n - 1, (n - 1) * (k - 1), 0.975))
    high = icc(special.fdtri((n - 1) * (k - 1), n - 1, 0.975))
    return Consistency(each[0].n, icc(1.0), low, high, why)


def bland_altman(first: FloatArray, second: FloatArray) -> LimitsOfAgreement:
    """The bias and limits of first less second, each participant × variable. NaN with too few
    pairs.
    """
    differences = centred(first - second, np.isfinite(first) & np.isfinite(second))
    bias = np.where(differences.n >= FEWEST, differences.mean, np.nan)
    return LimitsOfAgreement(bias, bias - 1.96 * differences.sd, bias + 1.96 * differences.sd)
