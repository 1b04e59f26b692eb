"""The tracks that Reachmark knows, and those that a user adds."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

from annotation.model.scheme import LONGEST_NAME as LONGEST_NAME
from annotation.model.scheme import Scheme, TrackScheme, checked_word
from annotation.model.scheme_defaults import COLOURS, DIGITS
from core.base.placements import PLACEMENTS, SIDES, spoken
from core.base.plugins import PLUGINS
from core.body.interface import ITEMS, NEUTRAL, STEPS

CHECKED = "checked"  # the track whose labels mean that all tracks were checked
_CHECKED_ON = "checked:"
LEFT_OUT = "day_left_out"  # its labels take their time out of every metric; a note says why
FAULT_KINDS = ("not_worn", "swapped", "inverted", "gap", "clipped", "stuck", "noise", "other")


def repair_value(kind: str, about: str) -> str:
    return f"{kind}_repaired_{about}" if about else f"{kind}_repaired"


# A repair is held in the fault's value, so that it travels with the label through every format.
# For each such value: the kind of fault, and the axis of the half turn that mends it, if any.
REPAIRS = {
    repair_value(kind, about): (kind, about)
    for kind, axes in (("swapped", ("", *"xyz")), ("inverted", tuple("xyz")))
    for about in axes
}


def fault_kind(value: str) -> str:
    return REPAIRS[value][0] if value in REPAIRS else value


_NO_SCHEME = TrackScheme("")


@dataclass(frozen=True)
class Track:
    name: str
    title: str
    noun: str  # one of its labels, as in "Moved a ..."
    values: tuple[str, ...] = ()
    usual_value: str = ""
    # Long stretches are trimmed where another label needs the room; short events are replaced.
    is_stretch: bool = False
    placement: str | None = None  # the sensor whose signals it describes
    scheme: TrackScheme = _NO_SCHEME

    @property
    def is_built_in(self) -> bool:
        return self.name in BUILT_IN

    @cached_property
    def value_keys(self) -> dict[str, str]:
        """The value that each key chooses. One that the scheme lacks has its place's digit."""
        keys = {value.key: value.name for value in self.scheme.values if value.key}
        taken = dict(self.scheme.keys_in_use())
        described = {value.name for value in self.scheme.values}
        # Where a scheme gives the values, Reachmark's own are not chosen by key.
        described.update(BUILT_IN[self.name].values if described and self.is_built_in else ())
        for digit, value in zip(DIGITS, self.values, strict=False):
            if digit not in taken and value not in described:
                keys[digit] = value
        return keys

    @cached_property
    def colours(self) -> dict[str, str]:
        """The colour of each value that does not have the track's."""
        colours = {value.name: value.colour for value in self.scheme.values if value.colour}
        if colours or faulted_placement(self.name):
            return colours
        usual = BUILT_IN[self.name].values if self.is_built_in else ()
        own = [value for value in self.values if value not in usual]
        return dict(zip(own, COLOURS, strict=False)) if len(self.values) > 1 else {}


def track_named(name: str, own_values: tuple[str, ...], scheme: Scheme) -> Track:
    """A track as one Review has it: with the scheme's values first, and then any others."""
    if name != CHECKED and is_checked_time(name):
        title = track_named(name.removeprefix(_CHECKED_ON), (), scheme).title
        return replace(BUILT_IN[CHECKED], name=name, title=f"Checked on {title}")
    entry = scheme.by_track.get(name, _NO_SCHEME)
    described = tuple(value.name for value in entry.values)
    if faulted_placement(name):  # a repair is chosen by its own gesture, not from a list
        own_values = tuple(value for value in own_values if value not in REPAIRS)
    if built_in := BUILT_IN.get(name):
        # A lab's own tasks come before the Fugl-Meyer items, which few studies use.
        others = own_values + built_in.values if name == "task" else built_in.values + own_values
        return replace(built_in, values=tuple(dict.fromkeys(described + others)), scheme=entry)
    values = tuple(dict.fromkeys(described + own_values))
    title, placement = name, faulted_placement(name)
    if entry.both_arms:
        side = name.removeprefix(f"{entry.name}_")
        title, placement = f"{entry.name} {side}", f"{side}_wrist"
    return Track(name, title, "label", values, values[0] if values else "", False, placement, entry)


def checked_track(track: str) -> str:
    """The track whose labels say where `track` has been checked."""
    return CHECKED if track == CHECKED else _CHECKED_ON + track


def is_checked_time(track: str) -> bool:
    """Whether a track's labels mark checked time, for one track or for all."""
    return track == CHECKED or track.startswith(_CHECKED_ON)


def fault_track(placement: str) -> str:
    return f"fault_{placement}"


def faulted_placement(track: str) -> str | None:
    """The sensor that a track's labels take out. Faults that overflowed to `_2` count too."""
    placement = re.sub(r"_\d+$", "", track).removeprefix("fault_")
    return placement if track.startswith("fault_") and placement in PLACEMENTS else None


def _built_in() -> list[Track]:
    postures = ("sitting", "standing", "variable_walking", "cyclical_walking")
    tracks = [
        Track("walking", "Walking", "walking label", ("walking",), "walking", True),
        Track("sleep", "Sleep", "sleep label", ("sleep",), "sleep", True),
        Track(CHECKED, "Checked", "checked stretch", (CHECKED,), CHECKED, True),
        Track(LEFT_OUT, "Days left out", "day left out", ("left_out",), "left_out", True),
        Track("posture", "Posture", "posture label", postures, "standing", True),
        Track("task", "Tasks", "task", ITEMS),
        Track("calibration", "Calibration", "calibration label", STEPS, NEUTRAL, True),
    ]
    for side in SIDES:
        wrist = f"{side}_wrist"
        tracks += [
            Track(f"reach_{side}", f"Reaches {side}", "reach", ("reach",), "reach", False, wrist),
            Track(f"p2p_{side}", f"P2P {side}", "P2P label", ("p2p",), "p2p", False, wrist),
            Track(f"hold_{side}", f"Holds {side}", "hold", ITEMS, ITEMS[0]),
            Track(f"arm_{side}", f"Arm {side}", "arm label", ("moving",), "moving", True),
        ]
        for plugin in (each for each in PLUGINS.values() if each.detect):
            title, values = f"{plugin.title[0].upper()}{plugin.title[1:]} {side}", (plugin.name,)
            name, placement = f"{plugin.name}_{side}", f"{side}_{plugin.part}"
            tracks.append(Track(name, title, "label", values, plugin.name, False, placement))
    return tracks + [
        Track(fault_track(p), f"Faults, {spoken(p)}", "fault", FAULT_KINDS, "other", True, p)
        for p in PLACEMENTS
    ]


BUILT_IN = {track.name: track for track in _built_in()}


def checked_name(name: str) -> str:
    """A track's name as it is stored. A built-in one is recognised in any letter case."""
    name = name.strip()
    if name.startswith(_CHECKED_ON):
        return checked_track(checked_name(name.removeprefix(_CHECKED_ON)))
    name = checked_word(name, "a track")
    return name.lower() if name.lower() in BUILT_IN else name
