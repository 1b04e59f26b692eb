"""Metrics as a person reads them."""

import math

from core.metrics.interface import Metric


def scale_of(metric: Metric, largest: float) -> tuple[float, str]:
    """What to divide by, and the unit then: long times are shown in minutes or hours."""
    if metric.stem.endswith("_share"):
        return 0.01, "%"
    if metric.unit == "s" and largest >= 300:
        return (3600, "h") if largest >= 36000 else (60, "min")
    return 1, metric.unit


def number_text(value: float, metric: Metric | None = None) -> str:
    """About three significant digits, with a true minus sign."""
    size = abs(value)
    if metric and metric.stem.endswith("_count"):
        decimals = 0
    elif metric and metric.unit == "°":
        decimals = 1
    else:
        decimals = 0 if size == 0 else min(max(2 - math.floor(math.log10(size)), 0), 6)
    return f"{value:z,.{decimals}f}".replace("-", "−")


def ratio_text(value: float) -> str:
    return f"{value:z,.2f}".replace("-", "−")


def change_text(change: float, shown: str) -> str:
    """To the precision of the value on show; nothing where it is smaller than that."""
    text = f"{change:+,.{len(shown.partition('.')[2])}f}".replace("-", "−")
    return text if text.strip("+−0.") else ""
