"""From a Review's labels and a question to what the metrics rest on."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from annotation.body import body_of
from annotation.contents import Contents
from annotation.tracks import faulted_placement
from core.errors import ReachmarkError
from core.intervals import Intervals
from core.metrics.basis import Basis
from core.metrics.interface import Missing, Spans, Value, lacking
from core.placements import SIDES
from core.signals.sensor import Sensor
from core.units import to_s

TRACKS = ("walking", "sleep", *(f"{kind}_{side}" for kind in ("p2p", "reach") for side in SIDES))

VALUED_TRACKS = ("posture", "arm_left", "arm_right", "task", "hold_left", "hold_right")


@dataclass(frozen=True)
class Scope:
    """The time asked about. Faults and sleep always come off it."""

    start_us: int | None = None
    end_us: int | None = None
    walking: bool = True
    accepted_only: bool = False
    checked_only: bool = False
    wanted: frozenset[str] | None = None  # the stems of the metrics on show; None: all of them

    def selection(self, contents: Contents) -> Intervals:
        duration_us = contents.recording.duration_us
        start = 0 if self.start_us is None else self.start_us
        end = duration_us if self.end_us is None else self.end_us
        selection = Intervals.span(max(start, 0), min(end, duration_us))
        if not selection:
            raise ReachmarkError(
                f"From {to_s(start):g} to {to_s(end):g} s holds none of the Recording, which runs "
                f"from 0 to {to_s(duration_us):g} s. Give times within it, the earlier one first."
            )
        return selection & contents.labels["checked"].live.time if self.checked_only else selection


def basis_of(contents: Contents, sensors: Mapping[str, Sensor], scope: Scope) -> Basis:
    selection = scope.selection(contents)
    return Basis(
        sensors=sensors,
        selection=selection,
        tracks={
            track: _counted(contents, sensors, track, scope) for track in TRACKS + VALUED_TRACKS
        },
        affected=contents.recording.affected,
        unreviewed_share=_unreviewed_share(contents, selection, scope),
        rules=contents.settings.metrics,
        wanted=scope.wanted,
        body=body_of(contents, sensors, scope.accepted_only),
        valued={t: contents.labels[t].counted(scope.accepted_only).by_value for t in VALUED_TRACKS},
        settings=contents.settings.rules,
    )


def _counted(
    contents: Contents, sensors: Mapping[str, Sensor], track: str, scope: Scope
) -> Spans | Missing:
    """No label means "none" only once a detector or a person has looked."""
    if track in contents.searched or track in contents.labels.lanes or scope.checked_only:
        return contents.labels[track].counted(scope.accepted_only).spans
    sensor = sensors.get(contents.track(track).placement or "")
    if sensor and sensor.motion_obstacle:
        return lacking(sensor, sensor.motion_obstacle)
    return Missing(f"Nothing has been detected or labelled on `{track}` yet.")


def _unreviewed_share(contents: Contents, selection: Intervals, scope: Scope) -> Value:
    rows = [
        lane.counted(scope.accepted_only)
        for track, lane in contents.labels.lanes.items()
        if track in TRACKS + VALUED_TRACKS or faulted_placement(track)
    ]
    states = [row.accepted[selection.overlaps(*row.spans)] for row in rows]
    accepted = np.concatenate([np.empty(0, bool), *states])
    return (
        1 - float(accepted.mean()) if len(accepted) else Missing("No label counts in this scope.")
    )
