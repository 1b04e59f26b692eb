"""A rule is a frozen dataclass of thresholds; each field is a setting that users can change."""

from dataclasses import dataclass, field, fields
from typing import Any, TypeVar

import numpy as np

from core.base.errors import ReachmarkError

T = TypeVar("T", float, int, bool)

# By unit. With no ceiling, a slip of the keys could overflow the clock or fill the memory.
_CEILINGS = {"s": 3600, "min": 14400, "h": 2400, "°": 180}


def setting(
    default: T,
    title: str,
    unit: str = "",
    *,
    source: str,
    low: float = 0,
    high: float | None = None,
) -> T:
    """A field of a rule. `source` is the paper that gives the default, or "Reachmark"."""
    if high is None:
        high = max(_CEILINGS.get(unit, 1000), 10 * default)
    metadata = {"title": title, "unit": unit, "source": source, "low": low, "high": high}
    return field(default=default, metadata=metadata)


def retired(
    default: T, title: str, unit: str = "", *, low: float = 0, high: float | None = None
) -> T:
    """A released setting that no longer has an effect. It is still read, stored and listed."""
    live: Any = setting(
        default, f"No effect: {title}", unit, source="Reachmark", low=low, high=high
    )
    metadata = {**live.metadata, "is_retired": True}
    return field(default=default, metadata=metadata, compare=False, repr=False)


@dataclass(frozen=True)
class Threshold:
    """The description of one setting: its key, default, title, unit and limits."""

    group: str
    name: str
    default: float
    title: str
    unit: str
    source: str
    low: float
    high: float
    is_retired: bool = False

    @property
    def key(self) -> str:
        return f"{self.group}.{self.name}"

    @property
    def allowed(self) -> str:
        if isinstance(self.default, bool):
            return "yes or no"
        kind = "a number" if isinstance(self.default, float) else "a whole number"
        return f"{kind} from {self.low:g} to {self.high:g} {self.unit}".strip()

    def checked(self, value: object) -> float:
        kind = type(self.default)
        value = value.item() if isinstance(value, np.generic) else value
        low, high = (0, 1) if kind is bool else (self.low, self.high)
        if (
            not isinstance(value, int | float)
            or (isinstance(value, bool) and kind is not bool)
            or not low <= value <= high
            or (kind is not float and value != int(value))
        ):
            raise ReachmarkError(f"`{self.key}` must be {self.allowed}, not `{value!s:.40}`.")
        return kind(value)

    def parsed(self, text: str) -> float:
        """Read a value that a person typed. `0,5` is a half; `1,000` is ambiguous, and refused."""
        word = text.strip().lower().replace("−", "-")
        if isinstance(self.default, bool) and word in ("yes", "true", "no", "false"):
            return word in ("yes", "true")
        whole, _, rest = word.partition(",")
        if len(rest) != 3 or not whole.strip("-0"):
            word = word.replace(",", ".")
        try:
            number = float(word)
        except ValueError:
            return self.checked(text)
        return self.checked(int(number) if number.is_integer() else number)


def written(value: float) -> str:
    """Write a setting's value so that `Threshold.parsed` reads it back exactly."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    return repr(value).removesuffix(".0")


def thresholds_of(group: str, rule: type[Any]) -> dict[str, Threshold]:
    """The settings of a rule by name, without its fields that are not settings."""
    made = (entry for entry in fields(rule) if "title" in entry.metadata)
    return {e.name: Threshold(group, e.name, getattr(rule, e.name), **e.metadata) for e in made}
