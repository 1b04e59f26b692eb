"""Cohen's d, and tests on ranks. Each difference is first less second."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from core.base.arrays import FloatArray
from core.statistics.columns import FEWEST, ROUNDING_FLOOR, Z_95, complete, is_constant, too_few

_CONSTANT = "The variable is constant on both sides of the comparison."


class Moments(NamedTuple):
    n: int
    mean: float
    sd: float


class Effect(NamedTuple):
    d: float = math.nan
    d_low: float = math.nan  # the 95 % interval
    d_high: float = math.nan
    unavailable: str = ""


class RankTest(NamedTuple):
    statistic: float = math.nan
    p: float = math.nan  # two-sided
    unavailable: str = ""


def cohens_d(first: Moments, second: Moments) -> Effect:
    """Cohen's d of independent samples, with the pooled SD and Hedges and Olkin's error."""
    if min(first.n, second.n) < FEWEST:
        return Effect(unavailable=f"Too few values: it takes at least {FEWEST} on each side.")
    n = first.n + second.n
    pooled = math.sqrt(sum((each.n - 1) * each.sd**2 for each in (first, second)) / (n - 2))
    if is_constant(np.array([first.mean, first.mean + pooled])):
        return Effect(unavailable=_CONSTANT)
    d = (first.mean - second.mean) / pooled
    error = math.sqrt(n / (first.n * second.n) + d**2 / (2 * n))
    half = float(special.stdtrit(n - 2, 0.975)) * error
    return Effect(d, d - half, d + half)


def paired_d(first: FloatArray, second: FloatArray) -> Effect:
    """The mean difference over the root of the mean variance, with Bonett's (2008) interval."""
    first, second = complete(first, second)
    if len(first) < FEWEST:
        return Effect(unavailable=too_few(len(first)))
    if is_constant(first) and is_constant(second):
        return Effect(unavailable=_CONSTANT)
    covariances, freedom = np.cov(first, second), len(first) - 1
    variance, differences = float(np.trace(covariances)) / 2, first - second
    d = float(differences.mean()) / math.sqrt(variance)
    of_scale = d**2 * float(((covariances / variance) ** 2).sum()) / 8
    half = Z_95 * math.sqrt((of_scale + float(differences.var(ddof=1)) / variance) / freedom)
    return Effect(d, d - half, d + half)


def wilcoxon(first: FloatArray, second: FloatArray) -> RankTest:
    """The smaller sum of signed ranks. Pairs that do not differ are dropped."""
    from scipy import stats

    first, second = complete(first, second)
    if len(first) < FEWEST:
        return RankTest(unavailable=too_few(len(first)))
    if is_constant(first) and is_constant(second):
        return RankTest(unavailable=_CONSTANT)
    differences = _rounded(first - second, np.concatenate((first, second)))
    if not differences.any():
        return RankTest(unavailable="The two values are the same in every participant.")
    result = stats.wilcoxon(differences)
    return RankTest(float(result.statistic), float(result.pvalue))


def mann_whitney(first: FloatArray, second: FloatArray) -> RankTest:
    """U of the first group."""
    from scipy import stats

    (first,), (second,) = complete(first), complete(second)
    if min(len(first), len(second)) < FEWEST:
        return RankTest(
            unavailable=f"Too few participants: groups of {len(first)} and {len(second)}, and it "
            f"takes at least {FEWEST} in each."
        )
    both = np.concatenate((first, second))
    if is_constant(both):
        return RankTest(unavailable=_CONSTANT)
    result = stats.mannwhitneyu(_rounded(first, both), _rounded(second, both))
    return RankTest(float(result.statistic), float(result.pvalue))


def kruskal_wallis(groups: Sequence[FloatArray]) -> RankTest:
    """H, of groups that each have enough participants."""
    from scipy import stats

    groups = [complete(group)[0] for group in groups]
    if is_constant(every := np.concatenate(groups)):
        return RankTest(unavailable=_CONSTANT)
    result = stats.kruskal(*(_rounded(group, every) for group in groups))
    return RankTest(float(result.statistic), float(result.pvalue))


def _rounded(values: FloatArray, among: FloatArray) -> FloatArray:
    """Round the values, so that floating-point error neither breaks nor makes a tie."""
    size = max(float(np.abs(among).max()), ROUNDING_FLOOR)
    return np.round(values, min(10 - math.ceil(math.log10(size)), 13))
