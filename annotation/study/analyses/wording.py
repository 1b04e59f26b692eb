"""Metrics, numbers and lists of names, as an analysis words them."""

import math
from collections.abc import Sequence
from functools import cache
from numbers import Integral, Real
from typing import NamedTuple

import pandas as pd

from core.metrics import catalogue
from core.metrics.display import number_text
from core.metrics.interface import Metric

SIDE_NAMES = ("affected", "unaffected", "left", "right")
_MOST_NAMES = 30
_COEFFICIENTS = ("r", "rho", "icc", "d", "g", "z", "kappa", "agreement", "f1")
_WITH_INTERVALS = (*_COEFFICIENTS, "change", "difference", "adjusted")
_HEADS = {
    "n": "n",
    "r": "r",
    "p": "p",
    "d": "d",
    "g": "Hedges' g",
    "rho": "ρ",
    "sem": "SEM",
    "mdc95": "MDC95",
    "icc_consistency": "ICC(3,1)",
    "p_wilcoxon": "p, Wilcoxon",
    "p_mann_whitney": "p, Mann–Whitney",
    "p_adjusted": "p, ANCOVA",
    "z": "Z",
    "icc": "ICC",
    "start_error_s": "Start error (s)",
    "end_error_s": "End error (s)",
    "n_a": "A's",
    "n_b": "B's",
    "p_holm": "p, Holm",
    "p_bh": "p, BH",
    "r_first": "r, first",
    "r_second": "r, second",
    "r_between": "r between",
    "r_median": "Median r",
    "r_least": "Least r",
    "r_most": "Greatest r",
    "sd_first": "SD, first",
    "sd_second": "SD, second",
    "tls_slope": "Slope",
    "tls_intercept": "Intercept",
    "limit_low": "Lower limit",
    "limit_high": "Upper limit",
    **{f"{name}_low": "95 % from" for name in _WITH_INTERVALS},
    **{f"{name}_high": "to" for name in _WITH_INTERVALS},
}


class Named(NamedTuple):
    title: str
    unit: str = ""

    @property
    def label(self) -> str:
        return self.title + f" ({self.unit})" * bool(self.unit)


def named(key: str) -> Named:
    """A metric's key in words. One that the catalogue lacks goes by its key."""
    return _names().get(key) or Named(key)


def metric_of(key: str) -> Metric | None:
    """The metric that a key is of. A ratio of two sides has none, since it has no unit."""
    side, _, rest = key.partition(".")
    return _metrics().get(rest if side in SIDE_NAMES else key)


def of_either_arm(key: str) -> Named:
    """An arm metric's key in words, where the key names no side."""
    title, unit = named(f"left.{key}")
    return Named(title.replace(", left", "").removeprefix("left."), unit)


def without_walking(key: str) -> str | None:
    """The key of the metric's variant without walking, or None if it has none."""
    return key if "_no_walking" in key else _walkless().get(key)


def with_walking(key: str) -> str:
    return key.replace("_no_walking", "")


def first_of(names: Sequence[str], between: str = ", ") -> str:
    more = len(names) - _MOST_NAMES
    return between.join(names[:_MOST_NAMES]) + f" and {more:,} more" * (more > 0)


def coefficient(value: float, decimals: int = 2) -> str:
    return f"{value:z.{decimals}f}".replace("-", "−")


def estimate(name: str, value: float, low: float, high: float) -> str:
    return f"{name} = {coefficient(value)} (95 % CI {coefficient(low)} to {coefficient(high)})"


def effect_text(value: float, low: float, high: float) -> str:
    """A coefficient with its interval, for a table."""
    if not math.isfinite(value + low + high):
        return "–"
    return f"{coefficient(value)} ({coefficient(low)} to {coefficient(high)})"


def p_text(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}"


def column_title(column: str) -> str:
    """The heading for a column of a result's table."""
    if " " in column:  # it is a heading already, and may hold a user's words
        return column.replace("at ", "At ", 1) if column.startswith("at ") else column
    for suffix, unit in (("_m", "m"), ("_deg", "°")):
        if column.endswith(suffix):
            return f"{column_title(column.removesuffix(suffix))} ({unit})"
    words = column.replace("_", " ")
    is_symbol = column.startswith("n_")
    return _HEADS.get(column) or (words if is_symbol else words[:1].upper() + words[1:])


def cell_text(column: str, value: object) -> str:
    """A cell of a result's table. A gap is a dash, which the row's `unavailable` explains."""
    if isinstance(value, Integral):
        return f"{value:,}"
    if column == "metric":
        return named(str(value)).label
    if not isinstance(value, Real):
        return "–" if value is None or value is pd.NA else str(value)
    number, symbol = float(value), column.partition("_")[0]
    if not math.isfinite(number):
        return "–"
    if symbol == "p":
        return "< 0.001" if number < 0.001 else f"{number:.3f}"
    if symbol in _COEFFICIENTS:
        return coefficient(number, 3)
    if column == "statistic" or (number.is_integer() and abs(number) < 1e9):
        return f"{number:z,.1f}".removesuffix(".0").replace("-", "−")
    if number and not 1e-4 <= abs(number) < 1e9:
        return f"{number:.2e}".replace("-", "−")
    return number_text(number)


@cache
def _names() -> dict[str, Named]:
    names = {}
    for walking, tail in ((False, ", no walking"), (True, "")):
        for metric in (*catalogue.OF_RECORDING, *catalogue.OF_PAIR):
            names[metric.key(walking)] = Named(metric.title + tail, metric.unit)
        for metric in catalogue.OF_ARM:
            title = metric.title
            if metric.stem == "p2p_distance_p90":
                title = "P90 of distance"
            elif (
                metric.aggregate
                and metric.stem.startswith(("p2p", "reach"))
                and not title.startswith("Reach")
            ):
                title = ("Reaches: " if metric.stem.startswith("reach") else "P2P: ") + title
            for side in SIDE_NAMES:
                names[f"{side}.{metric.key(walking)}"] = Named(
                    f"{title}, {side}{tail}", metric.unit
                )
            if metric.has_ratio:
                ratio = (
                    " ratio" if metric.stem == "actigraph_use" else ", ratio"
                )  # a term of its own
                names[metric.ratio_key(walking)] = Named(title + ratio + tail)
    return names


@cache
def _metrics() -> dict[str, Metric]:
    every = (*catalogue.OF_ARM, *catalogue.OF_PAIR, *catalogue.OF_RECORDING)
    return {metric.key(walking): metric for metric in every for walking in (True, False)}


@cache
def _walkless() -> dict[str, str]:
    return {with_walking(key): key for key in _names() if "_no_walking" in key}
