"""What each detector reads from a Review, so that a later change to it can be noticed."""

import hashlib
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from annotation.edits.draft import proposed_span
from annotation.model.contents import Contents
from annotation.model.detection_record import DetectionRecord, SensorRecord
from annotation.model.recording import WornSensor
from annotation.model.tracks import fault_track
from core.base.intervals import NEVER, Intervals
from core.base.placements import SIDES, is_wrist, side_of
from core.base.plugins import PLUGINS, VERSIONS
from core.body.interface import ANGLES, HAND_POSITION
from core.body.pose import segments_for
from core.detectors.catalogue import DETECTORS
from core.detectors.interface import Detector
from core.detectors.walking.model import MODEL_OF_PART, part_of
from core.metrics.reaching_space import has_arm
from core.settings import MODEL, THRESHOLDS
from core.signals.repair import Repair


def _no_sensor(contents: Contents, track: str) -> list[str]:
    return []


def _own_wrist(contents: Contents, track: str) -> list[str]:
    return [
        name for name in contents.recording.placements if name == contents.track(track).placement
    ]


def _wrists(contents: Contents, track: str) -> list[str]:
    return list(filter(is_wrist, contents.recording.placements))


def _walking_sensors(contents: Contents, track: str) -> list[str]:
    """In the order in which the detector turns to them."""
    recording, parts = contents.recording, list(MODEL_OF_PART)
    return sorted(
        (s.placement for s in recording.sensors if part_of(s.placement) in parts and s.has_gravity),
        key=lambda name: (parts.index(part_of(name)), side_of(name) == recording.affected, name),
    )


def _modelled(*names: str) -> Callable[[Contents, str], list[str]]:
    """The sensors behind these series of the body model, on the track's side if it has one."""

    def sensors(contents: Contents, track: str) -> list[str]:
        worn, side = contents.recording.placements, track.partition("_")[2]
        chains = (
            segments_for(f"{s}_{name}", worn) for s in ([side] if side else SIDES) for name in names
        )
        used = {name for chain in chains if set(chain) <= set(worn) for name in chain}
        return [name for name in worn if name in used]

    return sensors


class Inputs(NamedTuple):
    groups: tuple[str, ...]  # of settings, beside the detector's own
    sensors: Callable[[Contents, str], list[str]]  # for one of its tracks
    barred_by: tuple[str, ...] = ()  # the tracks in whose labels it proposes nothing
    labels: tuple[str, ...] = ()  # the tracks whose labels it builds on
    reads_axis: bool = False
    shortest_s: float = 2.0  # in less time than this it would find nothing more
    slack_s: float = 0.02  # a sensor's sync may change by this without moving its proposals


_of_hand = _modelled(HAND_POSITION)
_OF_BODY = ("grid", "bias", "body")
_OF_VELOCITY = ("grid", "bias", "velocity")
INPUTS = {
    # Faults move with their sensor, and are found whatever else is marked.
    "fault": Inputs(("grid",), _no_sensor),
    "walking": Inputs(("grid",), _walking_sensors, shortest_s=15, slack_s=1),
    "sleep": Inputs(("grid",), _wrists, shortest_s=300, slack_s=30),
    "calibration": Inputs(("grid",), _modelled(*ANGLES), reads_axis=True, slack_s=1),
    "posture": Inputs(
        _OF_BODY, _modelled("knee_flexion"), ("sleep",), ("calibration",), slack_s=0.2
    ),
    "arm": Inputs(_OF_BODY, _of_hand, ("sleep",), ("calibration",), slack_s=0.2),
    "p2p": Inputs(_OF_VELOCITY, _own_wrist, ("walking", "sleep")),
    "reach": Inputs(_OF_VELOCITY, _own_wrist, ("walking", "sleep")),
    "hold": Inputs(
        _OF_BODY, _modelled("shoulder_flexion"), labels=("calibration", "task"), slack_s=0.2
    ),
    **dict.fromkeys(PLUGINS, Inputs(_OF_VELOCITY, _own_wrist, ("sleep",), reads_axis=True)),
}
_REACH_BY_BODY = INPUTS["reach"]._replace(
    groups=(*_OF_VELOCITY, "body"),
    sensors=lambda contents, track: _of_hand(contents, track) or _own_wrist(contents, track),
    labels=("calibration",),
)


def inputs_of(contents: Contents, detector: Detector[Any]) -> Inputs:
    by_body = detector.name == "reach" and has_arm(contents.recording.placements)
    return _REACH_BY_BODY if by_body else INPUTS[detector.name]


def searched_tracks(contents: Contents, detector: Detector[Any]) -> list[str]:
    return sorted(t for t in contents.searched if t.partition("_")[0] == detector.name)


def detectors_run(contents: Contents) -> list[Detector[Any]]:
    return [detector for detector in DETECTORS if searched_tracks(contents, detector)]


def present_record(contents: Contents, detector: Detector[Any], track: str) -> DetectionRecord:
    """What a detection on this track would rest on now."""
    inputs, state = inputs_of(contents, detector), contents.fault_state
    settings: dict[str, float | str] = {
        threshold.key: contents.settings.value(threshold)
        for group in (detector.name, *inputs.groups)
        for threshold in THRESHOLDS[group].values()
        if not threshold.is_retired
        if not threshold.is_retired
    }
    if detector.name in PLUGINS:
        settings[f"{detector.name} version"] = VERSIONS[detector.name]
    if detector.name == "walking":
        model = contents.settings.walking_model
        settings[MODEL] = model.identity["sha256"] if model else ""
    sensors = {
        worn.placement: SensorRecord(
            worn.offset_s,
            worn.drift_ppm,
            worn.forearm_axis if inputs.reads_axis else "",
            state.of_limb(worn.placement),
            state.repairs.get(worn.placement, ()),
        )
        for worn in map(contents.recording.sensor, inputs.sensors(contents, track))
    }
    barred = NEVER
    for name in inputs.barred_by:
        barred |= contents.labels[name].live.time
    read = [
        f"{label.start_us} {label.end_us} {label.value!a}"
        for name in inputs.labels
        for label in contents.labels[name].live
    ]
    digest = hashlib.blake2b("\n".join(read).encode(), digest_size=8).hexdigest() if read else ""
    return DetectionRecord(detector.method, settings, sensors, barred, digest)


def stored_record(contents: Contents, detector: Detector[Any], track: str) -> DetectionRecord:
    """What the last detection on this track rested on.

    Version 0.1.0 kept no record. Its detectors had method 1, and are taken to have met every fault
    that was proposed, and no repair.
    """
    if record := contents.detections.get(track):
        return record
    now = present_record(contents, detector, track)

    def before_review(placement: str, sensor: SensorRecord) -> SensorRecord:
        lane = contents.labels[fault_track(placement)]
        proposed = Intervals.of(filter(None, map(proposed_span, (*lane.live, *lane.rejected))))
        return replace(sensor, faults=sensor.faults | proposed, repairs=())

    sensors = {name: before_review(name, sensor) for name, sensor in now.sensors.items()}
    return replace(now, method=1, settings={}, sensors=sensors)


def renewed(old: DetectionRecord, now: DetectionRecord, time: Intervals) -> DetectionRecord:
    """The record after a search of `time` alone."""

    def sensor(was: SensorRecord, new: SensorRecord) -> SensorRecord:
        repairs = [
            Repair(*span, repair.source, repair.about)
            for repair, part in (
                *((each, Intervals.span(*each[:2]) - time) for each in was.repairs),
                *((each, time.clipped(*each[:2])) for each in new.repairs),
            )
            for span in part
        ]
        faults = (was.faults - time) | (new.faults & time)
        return replace(was, faults=faults, repairs=tuple(sorted(repairs)))

    return replace(
        old,
        sensors={name: sensor(old.sensors.get(name, s), s) for name, s in now.sensors.items()},
        barred=(old.barred - time) | (now.barred & time),
    )


def moved_with(
    record: DetectionRecord, worn: WornSensor, moved_us: Callable[[int], int]
) -> DetectionRecord:
    """The record of proposals that have moved with their sensor, which is now synced as `worn`."""

    def moved(time: Intervals) -> Intervals:
        return Intervals.of(map(moved_us, span) for span in time)

    was = record.sensors[worn.placement]
    sensor = SensorRecord(
        worn.offset_s,
        worn.drift_ppm,
        was.axis,
        moved(was.faults),
        tuple(Repair(moved_us(a), moved_us(b), s, about) for a, b, s, about in was.repairs),
    )
    return replace(record, sensors={worn.placement: sensor}, barred=moved(record.barred))


def repaired_otherwise(before: tuple[Repair, ...], after: tuple[Repair, ...]) -> Intervals:
    """The time in which a sensor's samples are not the same under the two sets of repairs."""
    changed = NEVER
    for how in {repair[2:] for repair in (*before, *after)}:
        a, b = (Intervals.of(r[:2] for r in each if r[2:] == how) for each in (before, after))
        changed |= (a - b) | (b - a)
    return changed
