"""A `Body` from the segment poses of an Xsens MVNX file, which needs no calibration."""

from collections.abc import Mapping, Sequence

import numpy as np

from core.base.arrays import FloatArray
from core.base.intervals import NEVER, Intervals
from core.base.placements import SIDES, is_on_arm, spoken
from core.body.interface import HAND_POSITION, UncertainTime
from core.body.mvnx_poses import Poses
from core.body.pose import SERIES, about_vertical, heading_rad, segments_for, series_of
from core.body.rule import BodyRule
from core.readers.devices.text.mvnx_frames import cached
from core.signals.cache import cache_key
from core.signals.gridding import SensorClock
from core.signals.sensor import Sensor

_LIMBS = (  # our part, the joint at its origin, and MVN's segment
    ("upper_arm", "shoulder", "UpperArm"),
    ("wrist", "elbow", "ForeArm"),
    ("hand", "wrist", "Hand"),
    ("thigh", "hip", "UpperLeg"),
    ("shank", "knee", "LowerLeg"),
    ("foot", "ankle", "Foot"),
)
_SEGMENTS = {"pelvis": "Pelvis", "sternum": "T8", "head": "Head"} | {
    f"{side}_{part}": side.title() + name for side in SIDES for part, _, name in _LIMBS
}
# MVN's segments have the world's axes with the arms out sideways and the palms down. These are
# our axes, as columns, on those of an arm's segment.
_ARM_AXES = {
    "left": np.array([[1.0, 0, 0], [0, 0, -1], [0, 1, 0]]),
    "right": np.array([[1.0, 0, 0], [0, 0, 1], [0, -1, 0]]),
}
# Each point of `Body.joints`: the segment at whose origin it lies, and the sensor that moves it.
_POINTS = {"pelvis": ("Pelvis", "pelvis"), "neck": ("Neck", "sternum")} | {
    f"{side}_{joint}": (side.title() + name, f"{side}_{part}")
    for side in SIDES
    for part, joint, name in (*_LIMBS, ("foot", "toe", "Toe"))
}


class MvnxBody:
    """A Body from an MVNX file's poses. A fault on one of its `sensors` takes out that segment."""

    def __init__(
        self,
        digests: Sequence[str],
        clock: SensorClock,
        sensors: Mapping[str, Sensor],
        rule: BodyRule,
    ) -> None:
        self._digests, self._clock, self._rule = tuple(digests), clock, rule
        self._sensors = dict(sensors)
        self._grid = max((sensor.grid for sensor in sensors.values()), key=lambda g: g.end_us)
        parts = [frames for frames in map(cached, digests) if frames]
        self._is_lost = len(parts) < len(digests)
        self._poses = Poses(parts, clock, self._grid.step_us)
        self._known = [name for name, theirs in _SEGMENTS.items() if theirs in self._poses.segments]

    @property
    def has_poses(self) -> bool:
        """Whether the file has poses, even if the cache has lost them, so that `obstacle` can say
        so.
        """
        return self._is_lost or bool(self._known)

    @property
    def needs_calibration(self) -> bool:
        return False

    @property
    def rate_hz(self) -> int:
        return self._grid.rate_hz

    @property
    def samples(self) -> int:
        return len(self._grid.samples)

    def obstacle(self, series: str) -> str | None:
        if self._is_lost:
            return (
                "The MVNX file's poses are gone from the cache. Close the Review, delete the "
                "cache folder, and open it again."
            )
        for name in self._segments(series):
            if name not in self._known:
                return f"No pose of the {spoken(name)} is read from the MVNX file."
            # MVN fills in a pose for a limb that wore nothing, as in an upper-body suit.
            if self._unworn(name):
                return f"Needs a sensor on the {spoken(name)}."
        return None

    def usable(self, series: str) -> Intervals:
        return NEVER if self.obstacle(series) else self._clean(self._segments(series))

    def doubts(self, series: str) -> list[UncertainTime]:
        """None, since the file does not say how sure its poses are."""
        return []

    def note(self, series: str) -> str | None:
        return None

    def key(self, series: str, block: int) -> str:
        near = [
            self._sensors[n].keys[block : block + 1] for n in self._worn(self._segments(series))
        ]
        return cache_key(self._digests, self._clock, self.rate_hz, series, block, near)

    def series(self, series: str, first: int, last: int) -> FloatArray:
        side, _, name = series.partition("_")
        table = np.full((last - first, 3 if name == HAND_POSITION else 1), np.nan)
        times_us = np.arange(first, last) * self._grid.step_us
        usable = self.usable(series).contains(times_us)
        if not usable.any():
            return table
        if name == HAND_POSITION:
            table[usable] = self._from_pelvis([f"{side.title()}Hand"], times_us[usable])[:, 0]
        else:
            segments = self._segments(series)
            turns, _ = self._poses.at([_SEGMENTS[each] for each in segments], times_us[usable])
            pose = {each: turns[:, n] @ _axes(each) for n, each in enumerate(segments)}
            table[usable] = series_of(series, pose, self._rule)
        return table

    def joints(self, time_us: int) -> Mapping[str, FloatArray]:
        at_us = time_us // self._grid.step_us * self._grid.step_us
        if "pelvis" not in self._known or not self._clean(["pelvis"]).contains(at_us):
            return {}
        shown = {
            point: segment
            for point, (segment, sensor) in _POINTS.items()
            if segment in self._poses.segments
            and not self._unworn(sensor)
            and self._clean([sensor]).contains(at_us)
        }
        places = self._from_pelvis(list(shown.values()), np.array([at_us]))[0]
        points = dict(zip(shown, places, strict=True))
        # The file gives only where the head and the hands begin.
        tips = {"head": ("neck", np.array([0, 0, 0.06 * self._rule.height_m]))} | {
            f"{side}_hand": (f"{side}_wrist", np.array([0, 0, -self._rule.length_m("hand_m") / 2]))
            for side in SIDES
        }
        for name, (start, offset_m) in tips.items():
            if start in points and name in self._known:
                tip = self._from_pelvis(
                    [_SEGMENTS[name]], np.array([at_us]), _axes(name) @ offset_m
                )
                points[name] = tip[0, 0]
        return points

    def _from_pelvis(
        self, segments: list[str], times_us: np.ndarray, offset_m: FloatArray | None = None
    ) -> FloatArray:
        """Their origins, or a point on their own axes, on the axes of `HAND_POSITION`."""
        turns, places = self._poses.at(["Pelvis", *segments], times_us)
        away = places[:, 1:] - places[:, :1]
        if offset_m is not None:
            away += turns[:, 1:] @ offset_m
        return np.asarray(
            np.einsum("nij,nsj->nsi", about_vertical(-heading_rad(turns[:, 0])), away)
        )

    def _segments(self, series: str) -> tuple[str, ...]:
        if series not in SERIES:
            raise KeyError(series)
        segments = segments_for(series, self._known)
        if series.endswith(HAND_POSITION):
            return tuple(dict.fromkeys(["pelvis", *segments]))
        return segments

    def _unworn(self, segment: str) -> bool:
        return _SEGMENTS[segment] not in self._poses.sensors

    def _worn(self, segments: Sequence[str]) -> list[str]:
        return [name for name in segments if name in self._sensors]

    def _clean(self, segments: Sequence[str]) -> Intervals:
        time = self._poses.recorded
        for name in self._worn(segments):
            time &= self._sensors[name].usable
        return time


def _axes(segment: str) -> FloatArray:
    return _ARM_AXES[segment.partition("_")[0]] if is_on_arm(segment) else np.eye(3)
