"""A rule is a frozen dataclass of thresholds; each field is a setting that users can change."""

import math
from dataclasses import field
from typing import TypeVar

T = TypeVar("T", float, int, bool)


def setting(
    default: T, title: str, unit: str = "", *, source: str, low: float = 0, high: float = math.inf
) -> T:
    """A field of a rule. `source` is the paper that gives the default, or "Reachmark"."""
    metadata = {"title": title, "unit": unit, "source": source, "low": low, "high": high}
    return field(default=default, metadata=metadata)
