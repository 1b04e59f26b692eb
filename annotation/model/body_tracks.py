"""Which joint angles and body tracks a Recording's sensors allow, calibrated or not."""

from annotation.model.recording import Recording
from core.base.placements import SIDES
from core.body.interface import HAND_POSITION
from core.body.model import allows_a_series, made_from
from core.body.pose import SERIES, TRUNK
from core.body.rule import BodyRule
from core.readers.devices.text.mvnx import frames_named_in


def offered_series(recording: Recording) -> list[str]:
    """The joint angles and hand positions that these sensors can give."""
    able = _able(recording)
    if not allows_a_series(able):
        return []
    return [series for series in SERIES if able.issuperset(made_from(series, able, BodyRule()))]


def has_figure(recording: Recording) -> bool:
    """Whether a stick figure can be drawn. That needs a trunk sensor to hang the limbs from."""
    return bool(offered_series(recording)) and not _able(recording).isdisjoint(TRUNK)


def body_tracks(recording: Recording) -> set[str]:
    offered = offered_series(recording)
    has_posture = all(f"{side}_knee_flexion" in offered for side in SIDES)
    calls = {
        "calibration": bool(offered) and not _posed(recording),
        "posture": has_posture,
        "task": any("shoulder" in series for series in offered),
        **{f"arm_{side}": has_posture and f"{side}_{HAND_POSITION}" in offered for side in SIDES},
    }
    return {track for track, is_called_for in calls.items() if is_called_for}


def _able(recording: Recording) -> set[str]:
    """The placements whose orientation is known, from an MVNX file or from a full sensor."""
    worn = {each.placement for each in recording.sensors if each.has_gyro and each.has_gravity}
    return _posed(recording) or worn


def _posed(recording: Recording) -> set[str]:
    """The placements whose poses come from an MVNX file, which may lack angular rates."""
    return {each.placement for each in recording.sensors if frames_named_in(each.reading)}
