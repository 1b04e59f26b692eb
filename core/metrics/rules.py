"""The thresholds of the metrics."""

from dataclasses import dataclass, field

from core.base.rules import setting

_LEUENBERGER = "Leuenberger et al. 2017"


@dataclass(frozen=True)
class CountsRule:
    active_g: float = setting(0.05, "Active from", "g", source=_LEUENBERGER, high=2)
    intensity_limit: float = setting(
        7.0, "Intensity ratio is clipped to ±", source="Reachmark", low=1, high=20
    )


@dataclass(frozen=True)
class GrossMovementRule:
    """Leuenberger et al. 2017, eq. 4."""

    window_s: float = setting(2.0, "Window", "s", source=_LEUENBERGER, low=0.2, high=20)
    hop_s: float = setting(0.5, "Step between windows", "s", source=_LEUENBERGER, low=0.1, high=20)
    max_elevation_deg: float = setting(30.0, "Forearm within ±", "°", source=_LEUENBERGER, high=90)
    min_range_deg: float = setting(30.0, "Range of at least", "°", source=_LEUENBERGER, high=360)


@dataclass(frozen=True)
class KinematicsRule:
    shortest_segment_m: float = setting(0.001, "Shortest segment", "m", source="Reachmark", high=1)
    peak_prominence: float = setting(
        0.05, "A speed peak stands out by this share of the highest", source="Reachmark", high=1
    )
    reference_s: float = setting(
        0.2, "DAV: reference before the label", "s", source="Reachmark", low=0.02, high=5
    )
    doubtful_share: float = setting(
        0.25,
        "Doubtful: uncertain by more than this share of the distance",
        source="Reachmark",
        high=10,
    )


@dataclass(frozen=True)
class ActigraphRule:
    moving_counts: float = setting(
        2.0, "An arm moves from so many counts a second", source="Lang et al. 2017", low=0.1
    )


@dataclass(frozen=True)
class MetricRules:
    counts: CountsRule = field(default_factory=CountsRule)
    gross_movement: GrossMovementRule = field(default_factory=GrossMovementRule)
    kinematics: KinematicsRule = field(default_factory=KinematicsRule)
    actigraph: ActigraphRule = field(default_factory=ActigraphRule)
