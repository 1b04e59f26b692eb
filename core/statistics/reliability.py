"""ICC(3,1) (Shrout and Fleiss 1979), and Bland and Altman's limits of agreement."""

from typing import NamedTuple

import numpy as np
from scipy import special

from core.base.arrays import FloatArray, IntArray
from core.statistics.columns import FEWEST, centred, reasons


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
