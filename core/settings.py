"""Every threshold in one value, which a Review stores and each export states."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from core.base.errors import ReachmarkError
from core.base.plugins import PLUGINS
from core.base.rules import Threshold, setting, thresholds_of
from core.body.rule import BodyRule
from core.detectors.catalogue import DETECTORS
from core.detectors.faults.not_worn import WearRule
from core.detectors.walking.lab_model import LabModel
from core.gait.rule import GaitRule
from core.metrics.reaching_space import ReachingSpaceRule
from core.metrics.rules import (
    ActigraphRule,
    CountsRule,
    GrossMovementRule,
    KinematicsRule,
    MetricRules,
)
from core.metrics.valid_days import ValidDayRule
from core.signals.bias import BiasRule
from core.signals.derived import FilterRule, GmacRule, SignalRules
from core.signals.gridding import GridRule
from core.signals.sync import SyncRule
from core.signals.velocity import VelocityRule


@dataclass(frozen=True)
class ConsensusRule:
    event_edge_s: float = setting(0.1, "Events agree within", "s", source="Reachmark")
    stretch_edge_s: float = setting(1.0, "Stretches agree within", "s", source="Reachmark")
    point_match_s: float = setting(0.5, "Points match within", "s", source="Reachmark")


# Each group's title and rule. A detector's group comes with it. A new group has an underscore
# in its name, so that it cannot take the name of a lab's plug-in.
_GROUPS: dict[str, tuple[str, type[Any]]] = {
    **{d.name: (d.title[0].upper() + d.title[1:], d.rule) for d in DETECTORS},
    "counts": ("Activity counts", CountsRule),
    "actigraph_counts": ("ActiGraph counts", ActigraphRule),
    "gmac_use": ("GMAC", GmacRule),
    "valid_day": ("Valid days", ValidDayRule),
    "gross_movement": ("Gross movement", GrossMovementRule),
    "kinematics": ("Kinematics", KinematicsRule),
    "reaching_space": ("Reaching space", ReachingSpaceRule),
    "gait": ("Gait", GaitRule),
    "body": ("Body model", BodyRule),
    "velocity": ("Hand velocity", VelocityRule),
    "filters": ("Filters", FilterRule),
    "bias": ("Gyroscope bias", BiasRule),
    "grid": ("Resampling", GridRule),
    "sync": ("Automatic sync", SyncRule),
    "consensus": ("Consensus of raters", ConsensusRule),
    **{p.name: (p.title[0].upper() + p.title[1:], p.rule) for p in PLUGINS.values()},
}
GROUPS = {name: rule for name, (_, rule) in _GROUPS.items()}
TITLES = {name: title for name, (title, _) in _GROUPS.items()}
THRESHOLDS = {name: thresholds_of(name, rule) for name, rule in GROUPS.items()}
# Beside the groups in JSON: a lab's walking model, and the groups of plug-ins.
MODEL, OF_PLUGINS = "walking_model", "plugins"
_WEAR = tuple(thresholds_of("fault", WearRule))
# Pairs of which the first may not be above the second.
_ORDERED = (
    ("gmac_use", "lowered_deg", "raised_deg"),
    ("filters", "rms_low_hz", "rms_high_hz"),
    ("sync", "near_s", "far_s"),
)
_OF_ARMS = ("p2p", "reach")  # they read the hand's velocity, and no detector reads their labels


@dataclass(frozen=True)
class Settings:
    rules: Mapping[str, Any] = field(
        default_factory=lambda: {name: rule() for name, rule in GROUPS.items()}
    )
    # By plug-in: stored values that this installation has no setting for. They are written back.
    absent: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

    @property
    def grid(self) -> GridRule:
        rule: GridRule = self.rules["grid"]
        return rule

    @property
    def body(self) -> BodyRule:
        rule: BodyRule = self.rules["body"]
        return rule

    @property
    def signals(self) -> SignalRules:
        return SignalRules(
            *(self.rules[name] for name in ("bias", "filters", "velocity", "gmac_use"))
        )

    @property
    def metrics(self) -> MetricRules:
        rules = self.rules
        return MetricRules(
            rules["counts"], rules["gross_movement"], rules["kinematics"], rules["actigraph_counts"]
        )

    @property
    def walking_model(self) -> LabModel | None:
        """None where the shipped one is in use."""
        model: LabModel | None = self.rules["walking"].model
        return model

    def value(self, threshold: Threshold) -> float:
        value: float = getattr(self.rules[threshold.group], threshold.name)
        return value

    def values(self) -> dict[str, dict[str, float]]:
        return {
            group: {name: self.value(each) for name, each in members.items()}
            for group, members in THRESHOLDS.items()
        }

    def to_json(self) -> dict[str, dict[str, Any]]:
        """All that `changed` needs to make these settings from the defaults."""
        model, values = self.walking_model, self.values()
        names = sorted({*PLUGINS, *self.absent})
        plugins = {
            name: {**(values.pop(name) if name in PLUGINS else {}), **self.absent.get(name, {})}
            for name in names
        }
        others = {MODEL: model.to_json() if model else {}, OF_PLUGINS: plugins}
        return values | {key: value for key, value in others.items() if value}

    def with_walking_model(self, model: LabModel | None) -> "Settings":
        walking = replace(self.rules["walking"], model=model)
        return replace(self, rules={**self.rules, "walking": walking})

    def changed(self, changes: Mapping[str, Mapping[str, object]]) -> "Settings":
        """With the values of `{group: {name: value}}`, each checked against its limits."""
        rules, absent, changes = dict(self.rules), dict(self.absent), dict(changes)
        for name, stored in dict(changes.pop(OF_PLUGINS, {})).items():
            known, absent[name] = _known_to_plugin(name, stored)
            if name in PLUGINS:
                changes[name] = known
        for group, values in changes.items():
            if group == MODEL:
                rules["walking"] = replace(rules["walking"], model=LabModel.from_json(values))
                continue
            if group not in GROUPS or not isinstance(values, Mapping):
                raise _no_group(group)
            if group == "sleep" and "fault" in changes and "flat_mps2" in values:
                # Some stored settings repeat the thresholds of wear here.
                values = {name: value for name, value in values.items() if name not in _WEAR}
            checked = {name: threshold(group, name).checked(v) for name, v in values.items()}
            rules[group] = replace(rules[group], **checked)
            if group in absent:
                absent[group] = {k: v for k, v in absent[group].items() if k not in checked}
        _check_together(rules)
        wear = WearRule(**{name: getattr(rules["fault"], name) for name in _WEAR})
        absent = {name: own for name, own in absent.items() if own or name not in PLUGINS}
        return Settings({**rules, "sleep": replace(rules["sleep"], wear=wear)}, absent)

    def ignored(self, before: "Settings") -> str | None:
        """A warning, where a setting that no longer has an effect was given a new value."""
        keys = [
            f"`{each.key}`"
            for members in THRESHOLDS.values()
            for each in members.values()
            if each.is_retired and self.value(each) not in (before.value(each), each.default)
        ]
        return (
            f"No effect: {', '.join(keys)}. Since version 0.2.0, velocity and reaches are found "
            "without such thresholds of rest. Leave them out."
            if keys
            else None
        )

    def detectors_changed_from(self, before: "Settings") -> list[str]:
        """Those that may now propose otherwise, if only because an earlier one does."""
        groups = {name for name in GROUPS if self.rules[name] != before.rules[name]}
        names, upstream = [], bool(groups & {"grid", "bias", "filters"})
        for name in (detector.name for detector in DETECTORS):
            upstream |= name == "calibration" and "body" in groups  # the first to use the body
            if upstream or name in groups or (name in _OF_ARMS and "velocity" in groups):
                names.append(name)
                upstream = upstream or name not in (*_OF_ARMS, *PLUGINS)
        return names


def threshold(group: str, name: str) -> Threshold:
    if group not in GROUPS:
        raise _no_group(group)
    if name not in (known := THRESHOLDS[group]):
        raise ReachmarkError(f"`{group}` has no setting `{name}`. It has: {', '.join(known)}.")
    return known[name]


def _known_to_plugin(name: str, stored: Any) -> tuple[dict[str, Any], dict[str, Any]]:
    """The stored values that the installed plug-in takes, and the rest, which are kept for it."""
    if not isinstance(stored, Mapping) or not all(
        type(v) in (bool, int, float) for v in stored.values()
    ):
        raise ReachmarkError(f"The settings of the plug-in `{name!s:.40}` must be numbers.")
    known = {}
    for key in stored.keys() & THRESHOLDS[name].keys() if name in PLUGINS else ():
        with suppress(ReachmarkError):  # another version of it had other limits
            known[key] = THRESHOLDS[name][key].checked(stored[key])
    return known, {key: value for key, value in stored.items() if key not in known}


def _no_group(group: str) -> ReachmarkError:
    return ReachmarkError(
        f"`{group}` is not a group of settings. The groups are: {', '.join(GROUPS)}."
    )


def _check_together(rules: Mapping[str, Any]) -> None:
    if rules["grid"].rate_hz not in (0, 50, 100):
        raise ReachmarkError("`grid.rate_hz` must be 50, 100, or 0 to choose from the sensors.")
    for group, lower, upper in _ORDERED:
        if getattr(rules[group], lower) > getattr(rules[group], upper):
            first, second = (threshold(group, name) for name in (lower, upper))
            raise ReachmarkError(
                f"`{first.key}` ({first.title}) must not be above `{second.key}` "
                f"({second.title}). Change one of them."
            )
