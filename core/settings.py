"""Every threshold in one value, which a Review stores and each export states."""

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from core.detectors.catalogue import DETECTORS
from core.errors import ReachmarkError
from core.metrics.rules import CountsRule, GrossMovementRule, KinematicsRule, MetricRules
from core.signals.bias import BiasRule
from core.signals.derived import FilterRule, SignalRules
from core.signals.gridding import GridRule
from core.signals.velocity import VelocityRule

GROUPS: dict[str, type[Any]] = {
    **{detector.name: detector.rule for detector in DETECTORS},
    "counts": CountsRule,
    "gross_movement": GrossMovementRule,
    "kinematics": KinematicsRule,
    "velocity": VelocityRule,
    "filters": FilterRule,
    "bias": BiasRule,
    "grid": GridRule,
}


@dataclass(frozen=True)
class Settings:
    rules: Mapping[str, Any] = field(
        default_factory=lambda: {name: rule() for name, rule in GROUPS.items()}
    )

    @property
    def grid(self) -> GridRule:
        rule: GridRule = self.rules["grid"]
        return rule

    @property
    def signals(self) -> SignalRules:
        return SignalRules(self.rules["bias"], self.rules["filters"], self.rules["velocity"])

    @property
    def metrics(self) -> MetricRules:
        rules = self.rules
        return MetricRules(rules["counts"], rules["gross_movement"], rules["kinematics"])

    def to_json(self) -> dict[str, dict[str, float]]:
        return {name: dataclasses.asdict(rule) for name, rule in self.rules.items()}

    def changed(self, changes: Mapping[str, Mapping[str, object]]) -> "Settings":
        """With the values of `{group: {name: value}}`, each checked against its limits."""
        rules = dict(self.rules)
        for group, values in changes.items():
            if group not in GROUPS or not isinstance(values, Mapping):
                raise ReachmarkError(
                    f"`{group}` is not a group of settings. The groups are: {', '.join(GROUPS)}."
                )
            checked = {name: _checked(group, name, value) for name, value in values.items()}
            rules[group] = dataclasses.replace(rules[group], **checked)
        if rules["grid"].rate_hz not in (0, 50, 100):
            raise ReachmarkError("`grid.rate_hz` must be 50, 100, or 0 to choose from the sensors.")
        return Settings(rules)


def _checked(group: str, name: str, value: object) -> float:
    known = {entry.name: entry for entry in dataclasses.fields(GROUPS[group])}
    if name not in known:
        raise ReachmarkError(f"`{group}` has no setting `{name}`. It has: {', '.join(known)}.")
    kind, limits = type(known[name].default), known[name].metadata
    low, high = (0, 1) if kind is bool else (limits["low"], limits["high"])
    if (
        not isinstance(value, int | float)
        or not math.isfinite(value)
        or not low <= value <= high
        or (kind is not float and value != int(value))
    ):
        what = "a number" if kind is float else "a whole number"
        span = f"from {low:g} to {high:g}" if math.isfinite(high) else f"of {low:g} or more"
        raise ReachmarkError(f"`{group}.{name}` must be {what} {span}, not `{value}`.")
    return float(value) if kind is float else bool(value) if kind is bool else int(value)
