"""Means and their differences, with 95 % intervals: of one sample, and between groups."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from core.base.arrays import FloatArray
from core.statistics.columns import FEWEST, complete, is_constant, too_few

_CONSTANT = "The variable is constant within each group."


class Estimate(NamedTuple):
    value: float = math.nan
    low: float = math.nan  # the 95 % interval, from the t distribution
    high: float = math.nan
    p: float = math.nan  # two-sided, against zero
    unavailable: str = ""


class Anova(NamedTuple):
    f: float = math.nan
    df_between: float = math.nan
    df_within: float = math.nan
    p: float = math.nan
    unavailable: str = ""


def mean_of(values: FloatArray) -> Estimate:
    """The mean of the values that are known. Of changes, its p is that of the paired t-test."""
    (values,) = complete(values)
    if len(values) < FEWEST:
        return Estimate(unavailable=too_few(len(values)))
    if is_constant(values):
        why = "The value is constant: the same for every participant."
        return Estimate(float(values.mean()), unavailable=why)
    return _estimate(values.mean(), values.std(ddof=1) / math.sqrt(len(values)), len(values) - 1)


def welch(first: FloatArray, second: FloatArray) -> Estimate:
    """The first group's mean less the second's, without assuming equal variances."""
    groups = _known([first, second])
    if why := _obstacle(groups):
        return Estimate(unavailable=why)
    n = np.array([len(group) for group in groups])
    shares = np.array([group.var(ddof=1) for group in groups]) / n
    freedom = shares.sum() ** 2 / (shares**2 / (n - 1)).sum()
    return _estimate(groups[0].mean() - groups[1].mean(), math.sqrt(shares.sum()), freedom)


def hedges_g(first: FloatArray, second: FloatArray) -> Estimate:
    """Cohen's d over the pooled SD, corrected for its bias in small samples. It has no p."""
    a, b = groups = _known([first, second])
    if why := _obstacle(groups):
        return Estimate(unavailable=why)
    n = len(a) + len(b)
    pooled = math.sqrt((len(a) * a.var() + len(b) * b.var()) / (n - 2))
    g = (a.mean() - b.mean()) / pooled * (1 - 3 / (4 * n - 9))
    error = math.sqrt(n / (len(a) * len(b)) + g**2 / (2 * n))
    return _estimate(g, error, n - 2)._replace(p=math.nan)


def welch_anova(groups: Sequence[FloatArray]) -> Anova:
    """Whether the groups have one mean, without assuming equal variances (Welch 1951)."""
    groups = _known(groups)
    if why := _obstacle(groups):
        return Anova(unavailable=why)
    if any(map(is_constant, groups)):
        return Anova(unavailable="The variable is constant within a group.")
    k, n = len(groups), np.array([len(group) for group in groups])
    means = np.array([group.mean() for group in groups])
    weights = n / np.array([group.var(ddof=1) for group in groups])
    between = (weights * (means - np.average(means, weights=weights)) ** 2).sum() / (k - 1)
    spread = 3 * ((1 - weights / weights.sum()) ** 2 / (n - 1)).sum() / (k**2 - 1)
    f = float(between / (1 + 2 * (k - 2) * spread / 3))
    return Anova(f, k - 1, float(1 / spread), float(special.fdtrc(k - 1, 1 / spread, f)))


def adjusted_difference(
    earlier: Sequence[FloatArray], later: Sequence[FloatArray], first: int, second: int
) -> Estimate:
    """The later mean of group `first` less that of `second`, at equal earlier values (ANCOVA).

    Each sequence has an array for each group. All groups share one slope and one variance.
    """
    pairs = [complete(*pair) for pair in zip(earlier, later, strict=True)]
    before, after = [pair[0] for pair in pairs], [pair[1] for pair in pairs]
    if why := _obstacle(after):
        return Estimate(unavailable=why)
    if all(map(is_constant, before)):
        return Estimate(unavailable="The earlier value is constant, so nothing can be adjusted.")
    x, y = (np.concatenate([own - own.mean() for own in each]) for each in (before, after))
    slope, freedom = x @ y / (x @ x), len(x) - len(pairs) - 1
    residuals = y - slope * x
    if residuals @ residuals <= 1e-20 * (y @ y):
        return Estimate(unavailable="The earlier value predicts the later one exactly.")
    apart = before[first].mean() - before[second].mean()
    leverage = 1 / len(after[first]) + 1 / len(after[second]) + apart**2 / (x @ x)
    error = math.sqrt(residuals @ residuals / freedom * leverage)
    return _estimate(after[first].mean() - after[second].mean() - slope * apart, error, freedom)


def _known(groups: Sequence[FloatArray]) -> list[FloatArray]:
    return [group[np.isfinite(group)] for group in groups]


def _obstacle(groups: Sequence[FloatArray]) -> str:
    if (fewest := min(map(len, groups))) < FEWEST:
        return f"Too few participants: a group of {fewest}, and it takes at least {FEWEST} in each."
    return _CONSTANT if all(map(is_constant, groups)) else ""


def _estimate(value: float, error: float, freedom: float) -> Estimate:
    half = float(special.stdtrit(freedom, 0.975)) * error
    p = float(2 * special.stdtr(freedom, -abs(value / error)))
    return Estimate(float(value), float(value - half), float(value + half), p)
