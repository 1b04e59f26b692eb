"""The few metrics that lead in the window, on the command line and in reports.

They follow the sensors that were worn, so that a Recording shows what it can give.
"""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple, Protocol

from core.base.placements import SIDES, is_wrist
from core.metrics import catalogue
from core.metrics.interface import Metric
from core.metrics.movements import P2P_MOVEMENTS, REACHES
from core.metrics.valid_days import TOTAL_OF


class Worn(Protocol):
    """What the choice of headlines needs to know of a sensor."""

    @property
    def placement(self) -> str: ...
    @property
    def has_gyro(self) -> bool: ...
    @property
    def has_gravity(self) -> bool: ...


class Headline(NamedTuple):
    metric: Metric
    title: str
    heading: str


# Where a stem is both an arm's and the Recording's, such as `valid`, this is the Recording's.
BY_STEM = {m.stem: m for m in (*catalogue.OF_ARM, *catalogue.OF_PAIR, *catalogue.OF_RECORDING)}
_OF_WRIST = frozenset(catalogue.OF_WRIST)
_OF_MOVEMENTS = frozenset([*REACHES.metrics, *P2P_MOVEMENTS.metrics])


def _under(heading: str, *stems: str, **short_titles: str) -> tuple[Headline, ...]:
    metrics = [BY_STEM[stem] for stem in (*stems, *short_titles)]
    return tuple(Headline(m, short_titles.get(m.stem, m.title), heading) for m in metrics)


_ARM_USE = _under(
    "Arm use",
    "gross_movement",
    "activity_counts",
    "elevation_com",
    "reach_count",
    "ratio.use",
    "ratio.intensity",
)
_MOVEMENTS = _under(
    "Point-to-point",
    p2p_count="Movements",
    p2p_distance_p90="P90 of distance",
    p2p_speed_peak_median="Peak speed",
    p2p_duration_median="Duration",
)
_OF_LABELS_ALONE = [x for x in _MOVEMENTS if x.metric.stem in ("p2p_count", "p2p_duration_median")]
_ACTIGRAPH = _under(
    "From ActiGraph counts",
    "actigraph_use",
    "actigraph_magnitude",
    "actigraph_variation",
    "actigraph_both",
    "actigraph_bilateral_magnitude",
)
_FROM_GRAVITY = _under("Other measures of arm use", "gmac", "enmo", "elevation_com")
_COUNTS = _under("Other measures of arm use", "activity_counts")
_GAIT = _under(
    "Speed and strides",
    "walking_speed",
    "cadence",
    stride_length="Stride length",
    stance="Stance time",
    swing="Swing time",
)
_TIME = _under("Time", "valid", "awake", "walking", "sleep")

# The headlines of two wrists with gyroscopes. Tables that programs read always have these columns.
OF_GYROSCOPES = (*_ARM_USE, *_MOVEMENTS)
# What most trials with two accelerometers report.
OF_ACCELEROMETERS = (*_ACTIGRAPH, *_FROM_GRAVITY, *_COUNTS)
EVERY_HEADLINE = tuple({x.metric: x for x in (*OF_GYROSCOPES, *OF_ACCELEROMETERS, *_GAIT)}.values())


def headlines_for(sensors: Iterable[Worn], tracks: Collection[str] = ()) -> list[Headline]:
    """The headlines for these sensors. `tracks` are those that have labels."""
    worn = list(sensors)
    wrists = [sensor for sensor in worn if is_wrist(sensor.placement)]
    if any(map(gives_movements, wrists)):
        chosen = _possible(OF_GYROSCOPES, wrists)
    else:
        chosen = _standard(wrists)
        if wrists and _has_movement_labels(tracks):
            chosen += _OF_LABELS_ALONE
    if any(sensor.placement.endswith("_foot") and gives_movements(sensor) for sensor in worn):
        chosen += _GAIT
    return chosen or list(_TIME)


def daily_headlines(sensors: Iterable[Worn]) -> list[Headline]:
    """The headlines, followed by the standard measures that any wrist gives."""
    worn = list(sensors)
    chosen = [each for each in headlines_for(worn) if each not in _TIME]
    standard = _standard([sensor for sensor in worn if is_wrist(sensor.placement)])
    return [*chosen, *(x for x in standard if all(x.metric is not y.metric for y in chosen))]


def wrists_allow(sensors: Iterable[Worn], metric: Metric, tracks: Collection[str] = ()) -> bool:
    """False for a metric that needs wrists, or gyroscopes on them, that were not worn."""
    wrists = [sensor for sensor in sensors if is_wrist(sensor.placement)]
    metric = TOTAL_OF.get(metric, metric)
    if metric.stem == "gross_movement":
        return any(map(gives_movements, wrists))
    if metric in _OF_MOVEMENTS:
        return any(map(gives_movements, wrists)) or _has_movement_labels(tracks)
    if metric in catalogue.OF_PAIR:
        return len(wrists) == 2
    return bool(wrists) or metric not in _OF_WRIST


def gives_movements(sensor: Worn) -> bool:
    """Whether its velocity can be estimated, which movements, reaches and strides need."""
    return sensor.has_gyro and sensor.has_gravity


def _has_movement_labels(tracks: Collection[str]) -> bool:
    """Labels drawn from video have a count and a duration, even with no gyroscope."""
    return any(f"{kind}_{side}" in tracks for kind in ("p2p", "reach") for side in SIDES)


def _standard(wrists: Sequence[Worn]) -> list[Headline]:
    """The headlines that need no gyroscope."""
    if any(sensor.has_gravity for sensor in wrists):
        return _possible(OF_ACCELEROMETERS, wrists)
    return _possible((*_ACTIGRAPH, *_COUNTS), wrists) if wrists else []


def _possible(headlines: Iterable[Headline], wrists: Sequence[Worn]) -> list[Headline]:
    """Without those that need two wrists, where there is only one."""
    return [each for each in headlines if len(wrists) > 1 or each.metric not in catalogue.OF_PAIR]
