"""Pearson's r, Spearman's rho, the total-least-squares line, and Steiger's Z."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from core.base.arrays import BoolArray, FloatArray, IntArray
from core.statistics.columns import (
    FEWEST,
    ROUNDING_FLOOR,
    ROUNDING_SHARE,
    Z_95,
    centred,
    reasons,
    too_few,
)

_PERFECT = 1 - 1e-12


class Correlations(NamedTuple):
    """An entry per metric, which is NaN where `unavailable` gives a reason.

    A line is metric = intercept + slope × score. Total least squares depends on the units, so
    `tls` is fitted to both variables in units of their SD, and `tls_raw` to them as they are.
    """

    n: IntArray
    r: FloatArray
    p: FloatArray  # two-sided
    r_low: FloatArray  # the 95 % interval, by Fisher's z
    r_high: FloatArray
    tls_slope: FloatArray
    tls_intercept: FloatArray
    tls_raw_slope: FloatArray
    tls_raw_intercept: FloatArray
    unavailable: list[str]


def pearson(metrics: FloatArray, score: FloatArray) -> Correlations:
    """Each column of `metrics` against `score`, over the rows that have both.

    `score` is one column for all, or has a column for each of `metrics`.
    """
    scores = score if score.ndim == 2 else score[:, None]
    present = np.isfinite(metrics) & np.isfinite(scores)
    y, x = centred(metrics, present), centred(scores, present)
    why = reasons(y.n, {"The score": x.constant, "The metric": y.constant})
    known = np.array([not reason for reason in why], bool)
    n = np.where(known, y.n, np.nan)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        r = np.einsum("ij,ij->j", x.deviations, y.deviations) / np.sqrt(x.squares * y.squares)
        r = np.where(known, r.clip(-1, 1), np.nan)
        p = special.betainc((n - 2) / 2, 0.5, (1 - r) * (1 + r))
        z, half = np.arctanh(r), Z_95 / np.sqrt(n - 3)
        low = np.where(n == 3, -1.0, np.tanh(z - half))
        high = np.where(n == 3, 1.0, np.tanh(z + half))
        ratio = y.sd / x.sd
        has_line = np.abs(r) > 1e-12
        slope = np.where(has_line, np.sign(r) * ratio, np.nan)
        # The first principal axis, in the form that does not cancel for either sign of `lean`.
        lean = (ratio - 1 / ratio) / 2
        root = np.hypot(lean, r)
        raw = np.where(has_line, np.where(lean > 0, (lean + root) / r, r / (root - lean)), np.nan)
        lines = slope, y.mean - slope * x.mean, raw, y.mean - raw * x.mean
    for column in np.flatnonzero(known & ~has_line):
        why[column] = "There is no line, as r is zero."
    return Correlations(y.n, r, p, low, high, *lines, why)


def spearman(metrics: FloatArray, score: FloatArray) -> Correlations:
    """Pearson's r of the ranks, with its p and interval. It has no line."""
    present = np.isfinite(metrics) & np.isfinite(score)[:, None]
    found = pearson(_ranks(metrics, present), _ranks(score[:, None], present))
    why = [text * bool(np.isnan(r)) for text, r in zip(found.unavailable, found.r, strict=True)]
    none = np.full(len(why), np.nan)
    return Correlations(*found[:5], none, none, none, none, why)


def _ranks(columns: FloatArray, present: BoolArray) -> FloatArray:
    """Rank each column's present rows. Values that differ only by rounding error are ties."""
    import pandas as pd

    known = centred(columns, present)
    scaled: FloatArray = np.where(present, columns, np.nan) / known.size * ~known.constant
    used = known.n > 0  # most metrics need sensors that a Study did not use
    scaled[:, used] = pd.DataFrame(scaled[:, used].round(10)).rank().to_numpy(float)
    return scaled


class Steiger(NamedTuple):
    z: float = math.nan
    p: float = math.nan  # two-sided
    unavailable: str = ""


def steiger(r1: float, r2: float, r12: float, n: int) -> Steiger:
    """Whether two variables, which correlate by `r12`, correlate equally with a third.

    Steiger 1980, with the mean of `r1` and `r2` in the covariance.
    """
    if n < 4:
        return Steiger(unavailable=too_few(n, 4))
    if abs(r12) > _PERFECT:
        return Steiger(unavailable="The two metrics have the same values, or differ only in scale.")
    if max(abs(r1), abs(r2)) > _PERFECT:
        return Steiger(unavailable="One correlation is perfect, so its Fisher's z is infinite.")
    square = ((r1 + r2) / 2) ** 2
    covariance = r12 * (1 - 2 * square) - square * (1 - 2 * square - r12**2) / 2
    variance = 2 - 2 * covariance / (1 - square) ** 2
    if variance <= 0:
        return Steiger(unavailable="The two metrics are too nearly the same to be told apart.")
    z = (math.atanh(r1) - math.atanh(r2)) * math.sqrt((n - 3) / variance)
    return Steiger(z, math.erfc(abs(z) / math.sqrt(2)))


class Sums(NamedTuple):
    """The sums that correlations are made from, of several variables in each of several groups."""

    n: IntArray
    means: FloatArray  # group × variable
    products: FloatArray  # group × variable × variable: the sums of products of deviations


def pooled(groups: Sums) -> Sums:
    """The one group that all their rows make."""
    n = groups.n.sum(keepdims=True)
    mean = (groups.n[:, None] * groups.means).sum(axis=0, keepdims=True) / n
    apart = groups.means - mean
    between = np.einsum("g,gi,gj->ij", groups.n, apart, apart)
    return Sums(n, mean, groups.products.sum(axis=0, keepdims=True) + between)


def r_of_sums(groups: Sums, first: int, second: int) -> FloatArray:
    """Pearson's r in each group; NaN where it has too few rows or a constant variable."""
    both = [first, second]
    sds = np.sqrt(groups.products[:, both, both] / groups.n[:, None])
    rounding = np.maximum(ROUNDING_SHARE * np.abs(groups.means[:, both]), ROUNDING_FLOOR)
    known = (groups.n >= FEWEST) & (sds > rounding).all(axis=1)
    scale = np.where(known, groups.n * sds.prod(axis=1), np.nan)
    r: FloatArray = (groups.products[:, first, second] / scale).clip(-1, 1)
    return r
