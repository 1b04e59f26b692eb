"""P-values adjusted for the number of tests. A NaN is no test, and stays one."""

import numpy as np

from core.base.arrays import FloatArray, IntArray


def holm(p: FloatArray) -> FloatArray:
    """Holm's adjusted p-values, which bound the chance of any false finding."""
    order, adjusted = _ascending(p), np.full(len(p), np.nan)
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(order), 0, -1))
    return adjusted.clip(max=1.0)


def benjamini_hochberg(p: FloatArray) -> FloatArray:
    """Benjamini and Hochberg's adjusted p-values, which bound the share of false findings."""
    order, adjusted = _ascending(p)[::-1], np.full(len(p), np.nan)
    adjusted[order] = np.minimum.accumulate(p[order] * len(order) / np.arange(len(order), 0, -1))
    return adjusted


def _ascending(p: FloatArray) -> IntArray:
    return np.argsort(p)[: np.count_nonzero(~np.isnan(p))]
