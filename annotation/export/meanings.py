"""What the sensors' axes, and the built-in tracks and their values, mean to a stranger."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from annotation.model.contents import Contents
from annotation.model.labels import Label
from annotation.model.tracks import (
    BUILT_IN,
    CHECKED,
    LEFT_OUT,
    REPAIRS,
    faulted_placement,
    is_checked_time,
)
from core.base.placements import SIDES
from core.body.interface import TITLES

AXES = (
    "x, y and z are each device's own axes, as it recorded them, so they can differ between the "
    "two wrists and between visits. Acceleration is in m/s² and includes gravity: at rest, an "
    "axis that points up reads about +9.81."
)
UNDEFINED = "The coding scheme gives no definition."
_FAULT = "fault_<sensor>"
_TRACKS = {
    "walking": "The participant walks.",
    "sleep": "The participant sleeps. This time is left out of the metrics of arm use.",
    CHECKED: "Time that a person has gone through, for every track.",
    "checked:<track>": "Time that a person has gone through for that track. Outside checked time, "
    "the lack of a label does not show that nothing happened.",
    LEFT_OUT: "A day that a person has left out. It counts in no metric.",
    "posture": "The posture of the whole body.",
    "task": "The task that the participant was doing.",
    "calibration": "A pose or movement that aligns the sensors with the body.",
    "reach_<side>": "A reach of that hand: out from its usual place, and back.",
    "p2p_<side>": "A point-to-point movement of that hand: fairly straight, and slow at both ends.",
    "hold_<side>": "That arm holds the target posture of a Fugl-Meyer item.",
    "arm_<side>": "That hand moves in relation to the pelvis.",
    _FAULT: "That sensor's samples are not sound. Unless repaired, they are marked as not valid, "
    "and left out of the metrics.",
}
_ITEMS = {item: f"Fugl-Meyer item {item}." for item in BUILT_IN["task"].values}
_VALUES = {
    _FAULT: {
        "not_worn": "The sensor was taken off.",
        "swapped": "The left and right sensors were on each other's limb.",
        "inverted": "The sensor was worn upside down.",
        "gap": "Nothing was recorded.",
        "clipped": "The movement exceeded the sensor's range.",
        "stuck": "The sensor repeated one reading.",
        "noise": "The signal is noise.",
        "other": "Another fault.",
        **{
            value: f"Was {kind}, and has been repaired"
            + (f" with a half turn about {about}" if about else "")
            + ". These samples are valid."
            for value, (kind, about) in REPAIRS.items()
        },
    },
    "posture": {
        "sitting": "Seated.",
        "standing": "Upright, with no step.",
        "variable_walking": "Single or irregular steps.",
        "cyclical_walking": "Three or more alternating steps.",
    },
    "calibration": {step: f"{title}." for step, title in TITLES.items()},
    "task": _ITEMS,
    "hold_<side>": _ITEMS,
}


class Meaning(NamedTuple):
    track: str
    value: str  # empty in the row of the track itself
    text: str


def label_meanings(contents: Contents, labels: Iterable[Label]) -> Iterator[Meaning]:
    """Each track and value of these labels, as the scheme defines it, or else as Reachmark does."""
    used = sorted({(label.track, label.value) for label in labels})
    rows: dict[tuple[str, str], str] = {}
    for name, value in used:
        track, family = contents.track(name), _family(name)
        usual = _TRACKS.get(family, "")
        rows[name, ""] = f"{usual} {track.scheme.definition}".strip() or UNDEFINED
        defined = {each.name: each.definition for each in track.scheme.values}
        text = defined.get(value) or _VALUES.get(family, {}).get(value)
        # The one value of a track such as `walking` says no more than the track does.
        if value and (text or not usual or track.values != (value,)):
            rows[name, value] = text or UNDEFINED
    return (Meaning(*key, text) for key, text in sorted(rows.items()))


def merged(meanings: Iterable[Meaning]) -> list[Meaning]:
    """One row for what means the same on both sides, or on every sensor."""
    tracks = defaultdict(list)
    for track, value, text in meanings:
        tracks[_family(track), value, text].append(track)
    rows = sorted(tracks.items())
    return [Meaning(", ".join(names), value, text) for (_, value, text), names in rows]


def _family(track: str) -> str:
    if faulted_placement(track):
        return _FAULT
    if track != CHECKED and is_checked_time(track):
        return "checked:<track>"
    stem, _, side = track.rpartition("_")
    return f"{stem}_<side>" if side in SIDES and f"{stem}_<side>" in _TRACKS else track
