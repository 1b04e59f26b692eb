"""Work out which time and which labels a request for metrics covers."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from annotation.live.body import body_of
from annotation.model.contents import Contents
from annotation.model.labels import ACCEPTED, Label
from annotation.model.tracks import LEFT_OUT, faulted_placement
from core.base.clock import duration_text
from core.base.errors import ReachmarkError
from core.base.intervals import NEVER, Intervals
from core.base.placements import SIDES, spoken
from core.base.plugins import PLUGINS
from core.base.units import checked_us, to_s
from core.metrics.activity import POSTURES
from core.metrics.inputs import MetricInputs
from core.metrics.interface import Missing, Spans, Value, lacking
from core.metrics.valid_days import counted_time
from core.signals.sensor import Sensor

_MOVEMENTS = ("p2p", "reach", *(plugin.name for plugin in PLUGINS.values() if plugin.detect))
MOVEMENT_TRACKS = tuple(f"{kind}_{side}" for kind in _MOVEMENTS for side in SIDES)
TRACKS = ("walking", "sleep", *MOVEMENT_TRACKS)

VALUED_TRACKS = ("posture", "arm_left", "arm_right", "task", "hold_left", "hold_right")
ARM_ACTIVITIES = {"arm_left": "Left arm moving", "arm_right": "Right arm moving"}


@dataclass(frozen=True)
class Scope:
    """A request for metrics: its time and its labels. Faults and sleep are always left out."""

    start_us: int | None = None
    end_us: int | None = None
    walking: bool = True
    accepted_only: bool = False  # no proposal counts, so proposed faults and sleep do not come off
    checked_only: bool = False  # for labels, their own track's checked time; for signals, any
    wanted: frozenset[str] | None = None  # the stems of the metrics on show; None: all of them
    activity: str | None = None  # a value of `posture`, or one of `ARM_ACTIVITIES`
    accepted_movements: bool = False  # no proposed P2P movement or reach counts
    every_day: bool = False  # also the days that are left out, or that the settings take off

    def leaves_out_proposals(self, track: str) -> bool:
        return self.accepted_only or (self.accepted_movements and track in MOVEMENT_TRACKS)

    def counts(self, label: Label) -> bool:
        """Whether a label that is not rejected counts in this Scope."""
        return label.state == ACCEPTED or not self.leaves_out_proposals(label.track)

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
        if self.activity is not None:
            selection &= _time_in(contents, self.activity, self.accepted_only)
        return selection & contents.checked_anywhere if self.checked_only else selection

    def time_for(self, contents: Contents, track: str, selection: Intervals) -> Intervals | Missing:
        """The part of a selection in which one track's labels count."""
        if not self.checked_only:
            return selection
        checked = selection & contents.checked(track)
        return checked or Missing(f"No time in this scope has been checked on `{track}`.")


def bounds_us(from_s: float | None, to_s: float | None) -> tuple[int | None, int | None]:
    start_us, end_us = (None if time_s is None else checked_us(time_s) for time_s in (from_s, to_s))
    return start_us, end_us


def accepted_only_warning(contents: Contents | None = None) -> str:
    """Word the warning on `accepted_only`. With `contents`, it says how much time is affected."""
    proposed = NEVER
    for track, lane in contents.labels.lanes.items() if contents else ():
        if track == "sleep" or faulted_placement(track):
            proposed |= lane.live.time - lane.accepted.time
    here = f" ({duration_text(proposed.total_s)} here)" if proposed else ""
    return (
        "With `--accepted-only`, sleep and faults that are proposed but not accepted count as "
        f"valid, awake time{here}, and proposed walking as no walking. To leave out only the "
        "unreviewed movements and reaches, use `--accepted-movements` (`accepted_movements=True`)."
    )


def activities(contents: Contents) -> dict[str, str]:
    """The title of each activity that has a label."""
    postures = contents.labels["posture"].live.by_value
    ordered = dict.fromkeys(
        [*(value for value in POSTURES if value in postures), *sorted(postures)]
    )
    return {value: spoken(value).capitalize() for value in ordered} | {
        track: title for track, title in ARM_ACTIVITIES.items() if contents.labels[track].live.time
    }


def checked_activity(contents: Contents, activity: str | None) -> str | None:
    """Validate an activity that a user named. A known posture that never occurs is allowed."""
    if activity is None or activity in activities(contents):
        return activity
    known = dict.fromkeys([*POSTURES, *ARM_ACTIVITIES, *activities(contents)])
    if activity not in known:
        raise ReachmarkError(f"`{activity}` is not an activity. Choose from: {', '.join(known)}.")
    track = activity if activity in ARM_ACTIVITIES else "posture"
    if track not in contents.searched and track not in contents.labels.lanes:
        raise ReachmarkError(
            f"The metrics cannot be limited to `{activity}`: nothing has been detected or "
            f"labelled on `{track}` yet. Detect posture first, or label it."
        )
    return activity


def _time_in(contents: Contents, activity: str, accepted_only: bool) -> Intervals:
    if activity in ARM_ACTIVITIES:
        return contents.labels[activity].counted(accepted_only).time
    spans = contents.labels["posture"].counted(accepted_only).by_value.get(activity)
    return NEVER if spans is None else Intervals(*spans)


def metric_inputs(
    contents: Contents, sensors: Mapping[str, Sensor], scope: Scope, within: Intervals | None = None
) -> MetricInputs:
    """Gather what the metrics of a Scope rest on, or those of the part of it `within` a time."""
    selection = scope.selection(contents)
    selection = selection if within is None else selection & within
    limited = TRACKS + VALUED_TRACKS if scope.checked_only else ()
    recording = contents.recording
    inputs = MetricInputs(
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
        checked={track: scope.time_for(contents, track, selection) for track in limited},
        asked=selection,
        days=tuple(day[1:] for day in recording.clock.days(recording.duration_us)),
        left_out=NEVER if scope.every_day else contents.labels[LEFT_OUT].live.time,
    )
    if scope.every_day:
        return inputs
    # Whether a day is valid does not depend on which part of it is asked about.
    whole = Intervals.span(0, recording.duration_us)
    counted = selection & counted_time(replace(inputs, asked=whole))
    if counted == selection:
        return inputs
    return replace(
        inputs, selection=counted, unreviewed_share=_unreviewed_share(contents, counted, scope)
    )


def _counted(
    contents: Contents, sensors: Mapping[str, Sensor], track: str, scope: Scope
) -> Spans | Missing:
    """The spans that count on a track; Missing if no detector or person has been over it."""
    if track in contents.searched or contents.labels[track].has_spans or scope.checked_only:
        return contents.labels[track].counted(scope.leaves_out_proposals(track)).spans
    sensor = sensors.get(contents.track(track).placement or "")
    if sensor and sensor.motion_obstacle:
        return lacking(sensor, sensor.motion_obstacle)
    return Missing(f"Nothing has been detected or labelled on `{track}` yet.")


def _unreviewed_share(contents: Contents, selection: Intervals, scope: Scope) -> Value:
    states = []
    for track, lane in contents.labels.lanes.items():
        # Faults, sleep and walking are taken off the time of every metric, checked or not.
        bears_on_all = track in ("sleep", "walking") or faulted_placement(track)
        if bears_on_all or track in TRACKS + VALUED_TRACKS:
            time = selection if bears_on_all else scope.time_for(contents, track, selection)
            labels = lane.counted(scope.leaves_out_proposals(track))
            if not isinstance(time, Missing):
                states.append(labels.accepted[time.overlaps(*labels.spans)])
    accepted = np.concatenate([np.empty(0, bool), *states])
    return (
        1 - float(accepted.mean()) if len(accepted) else Missing("No label counts in this scope.")
    )
