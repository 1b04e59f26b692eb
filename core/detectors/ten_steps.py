"""The ten calibration steps of Bhagubai et al. 2020 (Table 1), found in their order.

The search runs backwards from the bow. The pose before it is neutral, in which gravity lies along
every segment of the arm. That gives each sensor's long axis, against which the earlier poses are
told apart. Other poses may come between the steps, but where they leave a doubt nothing is found.
"""

from collections.abc import Iterator
from itertools import combinations, product

import numpy as np

from core.base.arrays import runs
from core.body.interface import NEUTRAL, STEPS
from core.body.steps import apart_deg, unit
from core.detectors.poses import CalibrationRule, FrameMeans, Span

# How many still poses may be looked back over: for one shoulder step, and for the five hand steps.
SHOULDER_POSES, HAND_POSES = 3, 14
LONGEST_BOW_S = 10.0
# The part whose axis each of the first five steps gives.
HAND_STEP_PARTS = ("hand", "hand", "thumb", "thumb", "wrist")
Steps = dict[str, Span]


def find_steps(frames: FrameMeans, side: str, rule: CalibrationRule) -> Steps:
    """All ten steps of one arm; or `neutral` alone, where only the last four are sure; or none."""
    if not {"sternum", f"{side}_upper_arm", f"{side}_wrist"} <= set(frames.acc_mps2):
        return {}
    arm = _Arm(frames, side, rule)
    found: Steps = {}
    for last_four in arm.endings():
        if first_six := arm.beginning(last_four):
            return first_six | last_four
        found = found or {NEUTRAL: last_four[NEUTRAL]}
    return found


class _Arm:
    def __init__(self, frames: FrameMeans, side: str, rule: CalibrationRule) -> None:
        self._frames, self._rule = frames, rule
        parts = {part: f"{side}_{part}" for part in ("upper_arm", "wrist", "hand", "thumb")}
        self._worn = {part: name for part, name in parts.items() if name in frames.acc_mps2}
        self._worn["sternum"] = "sternum"
        # About the axis that points to the shoulder, a right forearm pronates anticlockwise.
        self._pronating = 1 if side == "right" else -1
        self._stills = frames.stills(self._worn.values(), rule.still_dps, rule.step_s)
        self._up = {
            (part, still): frames.up(placement, still)
            for (part, placement), still in product(self._worn.items(), self._stills)
        }

    def endings(self) -> Iterator[Steps]:
        for neutral in self._stills:
            bow = self._bow(neutral)
            abducted = bow and self._shoulder_pose(neutral, neutral, 90)
            adducted = abducted and self._shoulder_pose(abducted, neutral, 0)
            if bow and abducted and adducted:
                yield dict(zip(STEPS[6:], (adducted, abducted, neutral, bow), strict=True))

    def beginning(self, ending: Steps) -> Steps:
        if not set(HAND_STEP_PARTS) <= set(self._worn):
            return {}
        neutral, adducted = ending[NEUTRAL], ending["shoulder_adducted"]
        turns = self._pronations(neutral, adducted[0])
        if not turns:
            return {}
        readings = list(self._hand_steps(self._before(turns[-1], HAND_POSES), neutral))
        if not readings:
            return {}
        best = max(readings, key=lambda poses: sum(last - first for first, last in poses))
        # Readings that differ only in which of two like poses they take give the same axes.
        for poses in readings:
            for part, one, other in zip(HAND_STEP_PARTS, poses, best, strict=True):
                if self._apart_deg(part, one, other) > self._rule.tolerance_deg / 2:
                    return {}
        return dict(zip(STEPS[:6], (*best, turns[-1]), strict=True))

    def _before(self, span: Span, count: int) -> list[Span]:
        return [still for still in self._stills if still[1] <= span[0]][-count:]

    def _apart_deg(self, part: str, one: Span, other: Span) -> float:
        return float(apart_deg(self._up[part, one], self._up[part, other]))

    def _is_at(self, part: str, pose: Span, other: Span, angle_deg: float) -> bool:
        return abs(self._apart_deg(part, pose, other) - angle_deg) <= self._rule.tolerance_deg

    def _bow(self, neutral: Span) -> Span | None:
        """The trunk's first bend after a pose, if the arm goes along with it."""
        frames, rule, start = self._frames, self._rule, neutral[1]
        end = start + round(LONGEST_BOW_S / frames.frame_s)
        end = min([end, *(first for first, _ in self._stills if first > start)])
        rates = frames.gyr_dps["sternum"][start:end]
        moving = runs(np.linalg.norm(rates, axis=1) > rule.still_dps)
        if not moving or np.isnan(rates).any():
            return None
        first, last = moving[0]
        # The way back may follow with no pause, so the bend ends where the rate turns round.
        forwards = rates[first:last] @ unit(rates[first]) > 0
        last = first + runs(forwards)[0][1]
        bow = (start + first, start + last)
        turned = {
            part: frames.gyr_dps[self._worn[part]][bow[0] : bow[1]].sum(axis=0) * frames.frame_s
            for part in ("sternum", "upper_arm", "wrist")
        }
        bent_deg = float(np.linalg.norm(turned["sternum"]))
        together = all(
            abs(np.linalg.norm(turn) - bent_deg) < bent_deg / 3
            and abs(apart_deg(unit(turn), self._up[part, neutral]) - 90) <= rule.tolerance_deg
            for part, turn in turned.items()
        )
        return bow if together and bent_deg >= rule.bow_deg else None

    def _shoulder_pose(self, before: Span, neutral: Span, raised_deg: float) -> Span | None:
        """The latest pose with the trunk upright, the forearm level and the upper arm raised so
        far.
        """
        wanted = {"sternum": 0, "wrist": 90, "upper_arm": raised_deg}
        for pose in reversed(self._before(before, SHOULDER_POSES)):
            if all(self._is_at(part, pose, neutral, angle) for part, angle in wanted.items()):
                return pose
        return None

    def _pronations(self, neutral: Span, end: int) -> list[Span]:
        """Turns of the forearm about itself, while the upper arm keeps nearly still."""
        frames, rule = self._frames, self._rule
        rates = frames.gyr_dps[self._worn["wrist"]][:end]
        along = self._pronating * rates @ self._up["wrist", neutral]
        speeds = frames.speeds_dps([self._worn["wrist"], self._worn["upper_arm"]])
        turns = []
        for first, last in runs(along > rule.still_dps):
            turned = along[first:last].sum()
            wrist, upper_arm = speeds[:, first:last].sum(axis=1)
            pure = turned >= wrist * np.cos(np.radians(rule.tolerance_deg)) > 3 * upper_arm
            if pure and turned * frames.frame_s >= rule.pronation_deg:
                turns.append((first, last))
        return turns

    def _hand_steps(self, poses: list[Span], neutral: Span) -> Iterator[tuple[Span, ...]]:
        level = [pose for pose in poses if self._is_at("wrist", pose, neutral, 90)]
        pairs = list(combinations(level, 2))
        hands = [pair for pair in pairs if self._rolls("hand", pair[1], pair[0], neutral)]
        thumbs = [pair for pair in pairs if self._rolls("thumb", *pair, neutral)]
        for hand, thumb, palm in product(hands, thumbs, level):
            if hand[1] < thumb[0] and thumb[1] < palm and self._is_at("hand", palm, hand[0], 0):
                yield (*hand, *thumb, palm)

    def _rolls(self, part: str, one: Span, other: Span, neutral: Span) -> bool:
        """Whether a quarter turn of pronation leads from one pose to the other."""
        # Seen from the sensor, the vertical turns the opposite way.
        axis = np.cross(self._up[part, other], self._up[part, one])
        pronates = self._pronating * axis @ self._up[part, neutral] > 0
        return bool(pronates) and self._is_at(part, one, other, 90)
