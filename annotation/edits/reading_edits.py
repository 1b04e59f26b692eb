"""Giving sensors corrected Readings, with every label kept on the samples that it was made on."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import pairwise

from annotation.model.contents import Contents, Edit
from annotation.model.labels import REJECTED, Label, by_track
from annotation.model.recording import Recording, WornSensor
from annotation.model.tracks import faulted_placement
from core.base.errors import ReachmarkError
from core.base.placements import spoken
from core.base.units import to_s, to_us
from core.base.wording import counted, enumerated
from core.readers.corrections import Retiming

# A sensor that lies further than this from where its own clock puts it was placed by a person.
_BY_CLOCK_S = 600.0
# A file's times are this coarse, so an edge this close to a sample is on it.
_ON_SAMPLE_S = 2e-6


class TimeCorrection:
    """Where everything in a Recording belongs once some sensors' times are corrected.

    If all clocks were wrong alike, only the time of day changes. If one was, its sensor moves
    against the others, unless a person has synced it since.
    """

    def __init__(self, before: Recording, retimings: Mapping[str, Retiming]) -> None:
        self._before, self._retimings = before, retimings
        errors_s = {
            sensor.placement: self._first_shift_s(sensor)
            for sensor in before.sensors
            if _is_placed_by_clock(before, sensor)
        }
        common_s = min(errors_s.values(), key=abs, default=0.0)
        self._moves_s = {
            name: errors_s.get(name, common_s) - common_s for name in before.placements
        }
        # The Recording still starts with its first sensor.
        first_s = min(s.offset_s + self._moves_s[s.placement] for s in before.sensors)
        self._all_s = min(sensor.offset_s for sensor in before.sensors) - first_s
        self._start_s = common_s - self._all_s

    def recording(self) -> Recording:
        before, start = self._before, self._before.start
        if start and self._start_s:
            start = (datetime.fromisoformat(start) + timedelta(seconds=self._start_s)).isoformat()
        cameras = before.cameras
        if self._all_s:
            cameras = tuple(
                replace(
                    camera,
                    clips=tuple(
                        replace(clip, offset_s=clip.offset_s + self._all_s, pairs=())
                        for clip in camera.clips
                    ),
                )
                for camera in cameras
            )
        sensors = tuple(map(self._sensor, before.sensors))
        return replace(before, sensors=sensors, cameras=cameras, start=start)

    def label(self, contents: Contents, label: Label) -> Label:
        sensor = self._followed(contents, label)

        def moved(start_us: int, end_us: int) -> tuple[int, int]:
            # An end belongs to the sample before it, which may lie before a new hole.
            start_us += self._shift_us(sensor, to_s(start_us) + _ON_SAMPLE_S)
            end_us += self._shift_us(sensor, to_s(end_us) - _ON_SAMPLE_S)
            return start_us, max(end_us, start_us + 1)

        start_us, end_us = moved(label.start_us, label.end_us)
        if label.proposed_start_us is not None and label.proposed_end_us is not None:
            first_us, last_us = moved(label.proposed_start_us, label.proposed_end_us)
            label = label._replace(proposed_start_us=first_us, proposed_end_us=last_us)
        return label._replace(start_us=start_us, end_us=end_us)

    def _followed(self, contents: Contents, label: Label) -> WornSensor | None:
        """The sensor whose samples a label stays on, or None for one that stays with a video."""
        faulted = faulted_placement(label.track)
        if label.camera is not None and not faulted:
            return None
        own = faulted or contents.track(label.track).placement
        if own in self._before.placements:
            return self._before.sensor(str(own))
        # A label of the whole person follows a sensor that recorded then; a sound one if any did.
        start_s, end_s = to_s(label.start_us), to_s(label.end_us)
        under = [s for s in self._before.sensors if s.offset_s < end_s and start_s < s.end_s]
        return min(under, key=lambda sensor: sensor.placement in self._retimings, default=None)

    def _shift_us(self, sensor: WornSensor | None, time_s: float) -> int:
        if sensor is None:
            return to_us(self._all_s)
        shift_s = self._all_s + self._moves_s[sensor.placement]
        if retiming := self._retimings.get(sensor.placement):
            stretch = 1 + sensor.drift_ppm / 1e6
            own_s = sensor.origin_s + (time_s - sensor.offset_s) / stretch
            shift_s += (retiming.shift_s(own_s) - self._first_shift_s(sensor)) * stretch
        return to_us(shift_s)

    def _sensor(self, sensor: WornSensor) -> WornSensor:
        shift_s = self._all_s + self._moves_s[sensor.placement]
        if not shift_s and sensor.placement not in self._retimings:
            return sensor
        if (retiming := self._retimings.get(sensor.placement)) and retiming.rate_hz:
            sensor = replace(sensor, source_rate_hz=retiming.rate_hz)
        origin_s = sensor.origin_s + self._first_shift_s(sensor)
        return replace(sensor, origin_s=origin_s, offset_s=sensor.offset_s + shift_s, pairs=())

    def _first_shift_s(self, sensor: WornSensor) -> float:
        retiming = self._retimings.get(sensor.placement)
        return float(retiming.shifts_s[0]) if retiming else 0.0


def correct(contents: Contents, recording: Recording, times: TimeCorrection) -> Edit:
    """Put the corrected `recording` in place, and move the labels as `times` says."""
    moved = {label.id: times.label(contents, label) for label in contents.labels}
    in_the_way = _overlapped_proposals(
        [x for x in moved.values() if x.state != REJECTED and not x.is_point]
    )
    removed = tuple(x for x in contents.labels if moved[x.id] != x or x.id in in_the_way)
    added = tuple(moved[label.id] for label in removed if label.id not in in_the_way)
    names = [
        spoken(sensor.placement)
        for sensor in recording.sensors
        if sensor.reading != contents.recording.sensor(sensor.placement).reading
    ]
    description = f"Corrected the reading of the {enumerated(names)}"
    if added:
        description += f", and moved {counted(len(added), 'label')} with the samples"
    return Edit(description, removed, added, contents.changes_to(recording=recording))


def _is_placed_by_clock(recording: Recording, sensor: WornSensor) -> bool:
    if recording.start is None:
        return False
    start = datetime.fromisoformat(recording.start)
    start_s = start.timestamp() if start.tzinfo else (start - datetime(1970, 1, 1)).total_seconds()
    return abs(start_s + sensor.offset_s - sensor.origin_s) < _BY_CLOCK_S


def _overlapped_proposals(live: list[Label]) -> set[int]:
    """The untouched proposals that must give way. Raises if two labels of a person's overlap."""
    gone = set()
    for track, labels in by_track(live).items():
        labels.sort(key=lambda label: label.start_us)
        kept = [label for label in labels if not label.is_untouched]
        for first, second in pairwise(kept):
            if second.start_us < first.end_us:
                raise ReachmarkError(
                    f"With the corrected times, two labels on `{track}` would overlap, so nothing "
                    "was changed. The same time was labelled on two sensors whose clocks "
                    "disagreed. Delete one sensor's labels on that track, and correct it again."
                )
        last = labels[0]
        for label in labels[1:]:
            if label.start_us >= last.end_us:
                last = label
            elif label.is_untouched:
                gone.add(label.id)
            else:
                gone.add(last.id)
                last = label
    return gone
