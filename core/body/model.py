"""A `Body` from worn sensors and calibration labels."""

from collections.abc import Collection, Mapping, Sequence
from functools import cached_property, partial
from weakref import WeakKeyDictionary

import numpy as np

from core.base.arrays import FloatArray
from core.base.intervals import NEVER, Intervals
from core.base.memo import Memo
from core.base.placements import spoken
from core.base.wording import enumerated
from core.body.attitude import broken_at_holes, code_key, rotations, steadied
from core.body.calibration import Calibration
from core.body.interface import HAND_POSITION, NEUTRAL, UncertainTime
from core.body.pose import (
    SERIES,
    TRUNK,
    Pose,
    Z,
    about_vertical,
    joints_of,
    outwards,
    segments_for,
    series_of,
)
from core.body.pronation import RateIntegral
from core.body.rule import BodyRule
from core.body.skeleton import is_segment
from core.body.steps import CalibrationStep
from core.signals.cache import BlockStore, cache_key
from core.signals.sensor import BLOCK_S, Sensor

# Blocks of series, which each Scope and each reach ask for again.
RECENT_BYTES = 96 * 2**20
_recent: WeakKeyDictionary[BlockStore, Memo] = WeakKeyDictionary()


def made_from(series: str, placements: Collection[str], rule: BodyRule) -> tuple[str, ...]:
    """The sensors that a series is made from. Integrated pronation needs only one."""
    segments = segments_for(series, placements)
    lacking = not set(segments) <= set(placements)
    if series.endswith("pronation"):
        alone = segments[-1].endswith("hand") if lacking else rule.integrate_pronation
        return segments[-1:] if alone else segments
    return segments


def allows_a_series(placements: Collection[str]) -> bool:
    return any(set(segments_for(series, placements)) <= set(placements) for series in SERIES)


def listed(placements: Sequence[str]) -> str:
    return enumerated([spoken(placement) for placement in placements])


def _columns(series: str) -> int:
    return 3 if series.endswith(HAND_POSITION) else 1


class SensorBody:
    """A Body from worn sensors. Each part is worked out when it is first asked for."""

    def __init__(
        self,
        sensors: Mapping[str, Sensor],
        steps: Sequence[CalibrationStep],
        rule: BodyRule,
        taken_off: Mapping[str, Intervals] | None = None,
    ) -> None:
        self._worn, self._steps, self._rule = dict(sensors), tuple(steps), rule
        self._taken_off = dict(taken_off or {})
        self._usable: dict[tuple[str, ...], Intervals] = {}
        self._keys: dict[str, str] = {}

    @cached_property
    def calibration(self) -> Calibration:
        return Calibration(self._sensors, self._steps, self._rule)

    @property
    def needs_calibration(self) -> bool:
        return True

    @property
    def rate_hz(self) -> int:
        return next(iter(self._worn.values())).rate_hz

    @property
    def samples(self) -> int:
        return max(len(sensor.grid.samples) for sensor in self._worn.values())

    def obstacle(self, series: str) -> str | None:
        segments = self._segments(series)
        if lacking := [name for name in segments if name not in self._worn]:
            return f"Needs {'sensors' if lacking[1:] else 'a sensor'} on the {listed(lacking)}."
        for name in segments:
            if reason := self._worn[name].motion_obstacle:
                return f"The {spoken(name)} sensor {reason}."
        if not any(step.value == NEUTRAL for step in self._steps):
            return "Needs a `neutral` label on `calibration`: standing still, arms hanging."
        if restless := [name for name in segments if not self.calibration.readings(name)]:
            return (
                f"Needs a `neutral` label on `calibration` in which the {listed(restless)} "
                f"{'are' if restless[1:] else 'is'} held still, with no fault."
            )
        if segments[1:] and (lost := [n for n in segments if not self.calibration.mounting(n)]):
            remedy = "" if series.endswith("knee_flexion") else ", or a `hip_flexion` label"
            return (
                f"Nothing shows which way is forwards for the {listed(lost)}. It needs a few "
                f"steps of walking soon after the `neutral` label{remedy}."
            )
        return None

    def usable(self, series: str) -> Intervals:
        if self.obstacle(series):
            return NEVER
        segments = self._segments(series)
        trusted = self._trusted(segments)
        return trusted if segments[1:] else trusted & self._integral(segments[0]).usable

    def doubts(self, series: str) -> list[UncertainTime]:
        if self.obstacle(series):
            return []
        segments, found = self._segments(series), []
        left = self._recorded(segments) - self.usable(series)
        for name in segments:
            reason = (
                f"The {spoken(name)} sensor was taken off between the calibration and this time, "
                "so it may sit differently. Make a Review for each wearing."
            )
            found.append(UncertainTime(left - self._as_calibrated(name), reason))
            left &= self._as_calibrated(name)
        remedy = "Add a `neutral` label where the person stands still with hanging arms."
        for name in segments[1:]:
            pair = listed([self.calibration.proximal(name) or "", name])
            reason = (
                f"The heading between the {pair} is not known to within "
                f"{self._rule.trusted_deg:g}°: it has drifted, or was lost in a fault or with lost "
                f"samples. {remedy}"
            )
            found.append(UncertainTime(left - self._headed(name), reason))
        if not segments[1:]:
            reason = f"A fault or too much time lies between this and a neutral pose. {remedy}"
            found.append(UncertainTime(left, reason))
        return [doubt for doubt in found if doubt.time]

    def note(self, series: str) -> str | None:
        segments = self._segments(series)
        trunk = [name for name in TRUNK if name in segments]
        if not set(segments) <= set(self._sensors):
            return None
        if trunk == ["pelvis"]:
            return "With no sternum sensor, the trunk is taken to move with the pelvis."
        if trunk == ["sternum"] and series.endswith(HAND_POSITION):
            return "With no pelvis sensor, the pelvis is taken to move with the sternum."
        if not segments[1:]:
            return "Pronation is the integral of one sensor's rate, so the shoulder adds to it."
        if series.endswith("pronation") and not segments[-1].endswith("hand"):
            return "With no hand sensor, pronation is that of the forearm's sensor."
        return None

    def key(self, series: str, block: int) -> str:
        """Headings are smoothed over the whole Recording, so each block depends on all of it.

        Other sensors count only through the mountings, so a fault on a leg leaves the arms alone.
        """
        if series not in self._keys:
            segments = () if self.obstacle(series) else self._segments(series)
            parts: list[object] = [self.samples]
            for name in segments:
                mounting = self.calibration.mounting(name)
                parts += [name, self._sensors[name].key, list(self._taken_off.get(name, NEVER))]
                parts += [mounting and (mounting.axes.tobytes(), mounting.variance)]
            self._keys[series] = cache_key(code_key(), self._steps, self._rule, *parts)
        return f"{self._keys[series]}-{series}-{block}"

    def series(self, series: str, first: int, last: int) -> FloatArray:
        table = np.full((last - first, _columns(series)), np.nan)
        size, end = BLOCK_S * self.rate_hz, min(last, self.samples)
        recent = _recent.setdefault(next(iter(self._worn.values())).store, Memo(RECENT_BYTES))
        for block in range(max(first, 0) // size, -(-end // size)):
            origin = block * size
            make = partial(self._values, series, origin, min(origin + size, self.samples))
            start = max(first, origin)
            rows = recent.get(self.key(series, block), make)[start - origin : end - origin]
            table[start - first :][: len(rows)] = rows
        return table

    def joints(self, time_us: int) -> Mapping[str, FloatArray]:
        at = time_us // self._step_us
        known = [
            chain[-1] for chain in self._chains if self._trusted(chain).contains(at * self._step_us)
        ]
        points = joints_of(self._pose(known, at, at + 1), self._rule)
        return {name: point[0] for name, point in points.items()}

    @cached_property
    def _sensors(self) -> dict[str, Sensor]:
        return {
            name: broken_at_holes(steadied(sensor))
            for name, sensor in sorted(self._worn.items())
            if is_segment(name) and not sensor.motion_obstacle
        }

    @cached_property
    def _chains(self) -> list[tuple[str, ...]]:
        """The chain of calibrated segments from the trunk to each segment, the shortest first."""
        root = next((name for name in TRUNK if name in self._sensors), None)
        chains: list[tuple[str, ...]] = (
            [(root,)] if root and self.calibration.mounting(root) else []
        )
        for chain in chains:
            chains += [
                (*chain, name)
                for name in self._sensors
                if self.calibration.proximal(name) == chain[-1] and self.calibration.mounting(name)
            ]
        return chains

    @property
    def _step_us(self) -> int:
        return next(iter(self._worn.values())).grid.step_us

    def _segments(self, series: str) -> tuple[str, ...]:
        if series not in SERIES:
            raise KeyError(series)
        return made_from(series, self._sensors, self._rule)

    def _values(self, series: str, first: int, last: int) -> FloatArray:
        table = np.full((last - first, _columns(series)), np.nan)
        usable = self.usable(series).contains(np.arange(first, last) * self._step_us)
        if usable.any():
            segments = self._segments(series)
            if segments[1:]:
                values = series_of(series, self._pose(segments, first, last), self._rule)
            else:
                values = self._integral(segments[0]).degrees(first, last)[:, None]
            table[usable] = values[usable]
        return table

    def _pose(self, segments: Sequence[str], first: int, last: int) -> Pose:
        """The orientation of each segment, which must come after the one that it hangs from."""
        times_us = np.arange(first, last, dtype=float) * self._step_us
        turns: dict[str | None, FloatArray] = {}
        pose = {}
        for name in segments:
            mounting, above = (
                self.calibration.mounting(name),
                turns.get(self.calibration.proximal(name)),
            )
            assert mounting
            if above is None:
                turns[name] = np.zeros(last - first)
            else:
                turns[name] = above + self.calibration.heading(name).at(times_us)
            worn = rotations(self._sensors[name], first, last)
            seated = worn @ mounting.axes
            pose[name] = seated if above is None else about_vertical(turns[name]) @ seated
        return pose

    def _recorded(self, segments: Sequence[str]) -> Intervals:
        time = self._sensors[segments[0]].usable
        for name in segments[1:]:
            time &= self._sensors[name].usable
        return time

    def _trusted(self, segments: tuple[str, ...]) -> Intervals:
        if segments not in self._usable:
            time = self._recorded(segments) & self._as_calibrated(segments[0])
            for name in segments[1:]:
                time = time & self._as_calibrated(name) & self._headed(name)
            self._usable[segments] = time
        return self._usable[segments]

    def _headed(self, distal: str) -> Intervals:
        known = self.calibration.heading(distal).known_within(self._rule.trusted_deg)
        step_us = self._step_us
        return Intervals(-(-known.starts // step_us) * step_us, known.ends // step_us * step_us)

    def _as_calibrated(self, segment: str) -> Intervals:
        """The time in which a sensor is worn as it was in its first neutral pose."""
        at_us = self.calibration.readings(segment)[0].first * self._step_us
        worn = Intervals.span(0, self.samples * self._step_us) - self._taken_off.get(segment, NEVER)
        return Intervals.of(ends for ends in worn if ends[0] <= at_us < ends[1])

    def _integral(self, segment: str) -> RateIntegral:
        neutrals = self.calibration.readings(segment)
        mounting = self.calibration.mounting(segment)
        long_axis = mounting.axes[:, Z] if mounting else neutrals[0].axis
        axis = -outwards(segment.partition("_")[0]) * long_axis
        zeros = [(reading.first + reading.last) // 2 for reading in neutrals]
        return RateIntegral(self._sensors[segment], axis, zeros, self._rule)
