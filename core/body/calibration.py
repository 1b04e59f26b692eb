"""How each sensor sits on its segment, and how its frame is headed against its neighbour's.

A segment's axes come from its two steps of the protocol. Without them the neutral pose gives its
long axis, and forwards comes from the hip flexion, from the knees and elbows, or from a neighbour:
all segments face one way in the neutral pose.
"""

import math
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from core.base.arrays import FloatArray
from core.base.memo import SMALL_BYTES, Memo
from core.base.units import SECOND_US
from core.body import facing
from core.body.attitude import rotations, turn_between_rad
from core.body.evidence import WINDOW_S, HeadingEvidence, evidence
from core.body.headings import Heading, KnownHeading, RightAngle, follow
from core.body.interface import NEUTRAL
from core.body.pose import Y, Z, about_vertical
from core.body.rule import BodyRule
from core.body.skeleton import JOINTS, above_m, proximal_of
from core.body.steps import (
    HIP_FLEXION,
    CalibrationStep,
    StepMeasurement,
    bending_axis,
    frame,
    good_readings,
    mount_from_steps,
    part_of,
    unit,
)
from core.signals.grid import GYR
from core.signals.sensor import Sensor

T = TypeVar("T")

STEPS, BENDING, KNEE, ELBOW, NEIGHBOURS = "steps", "hip flexion", "knee", "elbow", "neighbours"
# How far forwards may be off, in degrees, by where it came from.
_DOUBT_DEG = {STEPS: 2, BENDING: 2, KNEE: 6, ELBOW: 15}
_STANCE_DEG = 5  # how far neighbours may face apart in the neutral pose
_BENDING_DEG = 1


class Mounting(NamedTuple):
    """How a sensor is turned on its body segment."""

    axes: FloatArray  # the segment's, as columns, on the sensor's
    source: str
    variance: float  # of forwards, in rad²


class Calibration:
    """Each sensor's mounting and each joint's heading, worked out once, when first asked for."""

    def __init__(
        self, sensors: Mapping[str, Sensor], steps: Sequence[CalibrationStep], rule: BodyRule
    ) -> None:
        self.sensors, self._steps, self._rule = sensors, steps, rule
        self._known = Memo(1000 * SMALL_BYTES)

    def readings(self, segment: str, value: str = NEUTRAL) -> list[StepMeasurement]:
        sensor = self.sensors[segment]
        return self._once(
            (segment, value), lambda: good_readings(sensor, self._steps, value, self._rule)
        )

    def proximal(self, segment: str) -> str | None:
        return proximal_of(segment, self.sensors)

    def mounting(self, segment: str) -> Mounting | None:
        """How a sensor sits; None without a neutral pose, or if nothing says where forwards is."""
        return self._once(("mounting", segment), lambda: self._mounting(segment))

    def heading(self, distal: str) -> Heading:
        """The heading between a joint's two sensors, which must both have a mounting."""
        return self._once(("heading", distal), lambda: self._heading(distal))

    def _once(self, key: Hashable, make: Callable[[], T]) -> T:
        return self._known.get(key, lambda: (make(),))[0]

    def _joint(self, distal: str) -> tuple[str, str]:
        proximal = self.proximal(distal)
        assert proximal
        return proximal, distal

    def _pair(self, distal: str) -> tuple[Sensor, Sensor]:
        return self.sensors[self._joint(distal)[0]], self.sensors[distal]

    def _long_axes(self, distal: str) -> FloatArray:
        return np.array([self.readings(segment)[0].axis for segment in self._joint(distal)])

    def _shared(self, distal: str, value: str) -> list[tuple[StepMeasurement, StepMeasurement]]:
        """The labels that are good for both sensors of a joint."""
        first, second = (self.readings(segment, value) for segment in self._joint(distal))
        return [(a, b) for a in first for b in second if a.step == b.step and _overlap(a, b)]

    def _evidence(self, distal: str) -> HeadingEvidence:
        def make() -> HeadingEvidence:
            centres_m = self._long_axes(distal) * np.array(above_m(*self._joint(distal)))[:, None]
            return evidence(*self._pair(distal), centres_m)

        return self._once(("evidence", distal), make)

    def _free_heading(self, distal: str) -> Heading:
        """A joint's heading from movement alone, which needs no mountings."""
        return self._once(
            ("free", distal), lambda: follow(self._pair(distal), self._evidence(distal), self._rule)
        )

    def _mounting(self, segment: str) -> Mounting | None:
        if not self.readings(segment):
            return None
        own = self._own_mounting(segment)
        if own and own.source != ELBOW:
            return own
        if not (votes := list(self._votes(segment, None))):
            return None
        weights = np.array([1 / variance for _, variance in votes])
        left = unit(weights @ np.array([axis for axis, _ in votes]))
        axes = frame({Z: self.readings(segment)[0].axis, Y: left})
        return Mounting(axes, ELBOW if own else NEIGHBOURS, 1 / weights.sum())

    def _own_mounting(self, segment: str) -> Mounting | None:
        return self._once(("own", segment), lambda: self._find_own_mounting(segment))

    def _find_own_mounting(self, segment: str) -> Mounting | None:
        def mounting(axes: FloatArray, source: str) -> Mounting:
            return Mounting(axes, source, math.radians(_DOUBT_DEG[source]) ** 2)

        neutral, (side, _, part) = self.readings(segment)[0], segment.partition("_")
        if mount := mount_from_steps(self.sensors[segment], self._steps, neutral, self._rule):
            return mounting(mount.axes, STEPS)
        left, source = None, BENDING
        if part in ("thigh", "shank"):
            axes = self._once(("knee", side), lambda: self._knee(f"{side}_shank"))
            left, source = axes[part == "shank"] if axes else None, KNEE
        elif bends := self.readings(segment, HIP_FLEXION):
            left = bending_axis(bends[0], neutral)
        elif part == "upper_arm" and self._is_joined(forearm := f"{side}_wrist"):
            seen, source = self._evidence(forearm), ELBOW
            middles_us = (np.arange(len(seen.turn_rad)) + 0.5) * WINDOW_S * SECOND_US
            heading, long_axes = self._free_heading(forearm), self._long_axes(forearm)
            left = facing.from_elbow(seen, heading, middles_us, long_axes, self._rule)
        return None if left is None else mounting(frame({Z: neutral.axis, Y: left}), source)

    def _knee(self, shank: str) -> list[FloatArray] | None:
        if not self._is_joined(shank):
            return None
        return facing.from_knee(self._pair(shank), self._shared(shank, NEUTRAL)[0], self._rule)

    def _is_joined(self, distal: str) -> bool:
        return bool(
            distal in self.sensors and self.proximal(distal) and self._shared(distal, NEUTRAL)
        )

    def _votes(self, segment: str, asker: str | None) -> Iterator[tuple[FloatArray, float]]:
        """Estimates of a segment's y axis, each with a variance, from the segments that know their
        own.
        """
        if own := self._own_mounting(segment):
            yield own.axes[:, Y], own.variance
            if own.source != ELBOW:
                return
        for distal in filter(self._is_joined, sorted(self.sensors)):
            ends = self._joint(distal)
            if segment not in ends or (other := ends[ends[0] == segment]) == asker:
                continue
            heading = self._free_heading(distal)
            poses = [self._held(distal, pair) for pair in self._shared(distal, NEUTRAL)]
            time_us, first, second = min(poses, key=lambda pose: heading.variance_at(pose[0]))
            variance = heading.variance_at(time_us)
            if variance <= math.radians(self._rule.trusted_deg) ** 2:
                inwards = first.T @ about_vertical(heading.at(time_us)) @ second
                carried = inwards if other == distal else inwards.T
                for axis, doubt in self._votes(other, segment):
                    yield carried @ axis, doubt + variance + math.radians(_STANCE_DEG) ** 2

    def _held(
        self, distal: str, readings: tuple[StepMeasurement, StepMeasurement]
    ) -> tuple[int, FloatArray, FloatArray]:
        """The middle of a pose, and both sensors' orientations then."""
        at, pair = sum(_overlap(*readings) or ()) // 2, self._pair(distal)
        first, second = (rotations(sensor, at, at + 1)[0] for sensor in pair)
        return at * pair[0].grid.step_us, first, second

    def _heading(self, distal: str) -> Heading:
        first, second = (self.mounting(segment) for segment in self._joint(distal))
        assert first
        assert second
        anchors = [self._bent(distal, pair) for pair in self._shared(distal, HIP_FLEXION)]
        variance = first.variance + second.variance + math.radians(_STANCE_DEG) ** 2
        # The user's word that this is the neutral pose must be enough to be trusted.
        variance = min(variance, math.radians(self._rule.trusted_deg * 2 / 3) ** 2)
        for pair in self._shared(distal, NEUTRAL):
            time_us, above, below = self._held(distal, pair)
            turn = turn_between_rad(below @ second.axes[:, [Y]], above @ first.axes[:, [Y]])
            anchors.append(KnownHeading(time_us, turn, variance))
        squares = [
            RightAngle(first.axes[:, a], second.axes[:, b], math.radians(give_deg))
            for a, b, give_deg in JOINTS[part_of(distal)].squares
        ]
        return follow(self._pair(distal), self._evidence(distal), self._rule, anchors, squares)

    def _bent(self, distal: str, readings: tuple[StepMeasurement, StepMeasurement]) -> KnownHeading:
        """A heading from the hip flexion, in which both segments turn about one level axis."""
        first, last = _overlap(*readings) or (0, 0)
        pair = self._pair(distal)
        above, below = (
            rotations(sensor, first, last) @ sensor.clean(first, last)[:, GYR, None]
            for sensor in pair
        )
        time_us = (first + last) // 2 * pair[0].grid.step_us
        return KnownHeading(
            time_us, turn_between_rad(below, above), math.radians(_BENDING_DEG) ** 2
        )


def _overlap(a: StepMeasurement, b: StepMeasurement) -> tuple[int, int] | None:
    first, last = max(a.first, b.first), min(a.last, b.last)
    return (first, last) if first < last else None
