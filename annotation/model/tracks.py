"""The tracks that Reachmark knows, and those that a user adds."""

import re
from dataclasses import dataclass

from core.base.errors import ReachmarkError
from core.base.placements import PLACEMENTS, SIDES, spoken
from core.base.plugins import PLUGINS
from core.body.interface import ITEMS, NEUTRAL, STEPS

LONGEST_NAME = 100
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

    @property
    def is_built_in(self) -> bool:
        return self.name in BUILT_IN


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
        Track("checked", "Checked", "checked stretch", ("checked",), "checked", True),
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
    if not name or len(name) > LONGEST_NAME or not name.isprintable():
        raise ReachmarkError(
            f"{name[:LONGEST_NAME]!r} cannot name a track. Use one line of 1 to {LONGEST_NAME} "
            "characters."
        )
    return name.lower() if name.lower() in BUILT_IN else name
