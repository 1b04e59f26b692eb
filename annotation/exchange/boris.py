"""Reading BORIS projects, and pairing start and stop events into labels for its tables too."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from annotation.exchange.boris_ethogram import modifier_names, unnamed_modifier
from annotation.exchange.interface import LabelFile, Media, Tier, bounded_us, built_in_track
from annotation.model.labels import IMPORTED, Label, attributes_text
from annotation.model.tracks import is_checked_time
from core.base.errors import ReachmarkError
from core.base.units import to_s
from core.base.wording import listed

START, STOP, POINT = "start", "stop", "point"
TOGGLE = "toggle"  # a start if none is open, and else a stop
NO_VALUE = "(no value)"  # BORIS has no behaviour without a name
NO_MODIFIER = "None"
_NO_SUBJECT = "No focal subject"
ModifierNames = Mapping[str, Sequence[str]]  # for each behaviour, the names of its sets


class BorisEvent(NamedTuple):
    time_us: int
    kind: str
    subject: str
    behaviour: str
    modifiers: str
    comment: str
    end_us: int | None = None  # in a table that has paired them already
    attributes: str | None = None  # in Reachmark's own table, which names its modifiers


def read_project(path: Path, project: Mapping[str, Any]) -> LabelFile:
    try:
        is_state = {
            behaviour["code"]: "state" in behaviour["type"].lower()
            for behaviour in project["behaviors_conf"].values()
        }
        modifiers = {x["code"]: modifier_names(x) for x in project["behaviors_conf"].values()}
        parts = {
            name: _observation(path, name, observation, is_state, modifiers)
            for name, observation in project["observations"].items()
        }
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError):
        raise ReachmarkError(
            f"`{path.name}` is a damaged BORIS project. Open it in BORIS and save it again."
        ) from None
    return together(path, "boris_project", parts)


def together(path: Path, format: str, parts: Mapping[str, LabelFile]) -> LabelFile:
    """Combine observations into one LabelFile, which keeps each and counts the labels of all."""
    return LabelFile.of(
        path,
        format,
        (label for part in parts.values() for label in part.labels + part.points),
        warnings=tuple(dict.fromkeys(note for part in parts.values() for note in part.warnings)),
        tiers={name: tier for part in parts.values() for name, tier in part.tiers.items()},
        observations=parts,
    )


def paired(
    path: Path,
    format: str,
    name: str,
    events: Iterable[BorisEvent],
    notes: Sequence[str] = (),
    modifiers: ModifierNames | None = None,
) -> LabelFile:
    """Turn one observation's events into labels, pairing by subject, behaviour and modifiers."""
    whole: list[BorisEvent] = []
    opened: dict[tuple[str, ...], BorisEvent] = {}
    lone = []
    for event in sorted(events, key=lambda event: event.time_us):
        key = event.subject, event.behaviour, event.modifiers
        if event.kind == POINT or event.end_us is not None:
            whole.append(event)
        elif event.kind != START and (start := opened.pop(key, None)):
            comment = "; ".join(filter(None, dict.fromkeys([start.comment, event.comment])))
            whole.append(start._replace(end_us=event.time_us, comment=comment))
        elif event.kind == STOP:
            lone.append(event)
        else:
            lone += [opened[key]] if key in opened else []
            opened[key] = event
    warnings = list(notes)
    if lone := sorted([*lone, *opened.values()], key=lambda event: event.time_us):
        where = ", ".join(f"`{x.behaviour}` at {to_s(x.time_us):.3f} s" for x in lone[:5])
        warnings.append(
            f"{len(lone)} state event(s) of `{name or path.name}` were never closed or never "
            f"started, and were left out ({where}). Fix the unpaired events in BORIS."
        )
    subjects = {event.subject for event in whole} - {"", _NO_SUBJECT}
    labels, tiers = [], {}
    for event in whole:
        subject = event.subject if event.subject in subjects else ""
        # With one subject, `walking` goes to the built-in track. Several must not be mixed.
        is_track = built_in_track(subject) or is_checked_time(subject)
        is_plain = not subject or (len(subjects) == 1 and not is_track)
        track = (is_plain and built_in_track(event.behaviour)) or subject or event.behaviour
        tier = ": ".join(filter(None, [subject, event.behaviour]))
        tiers[tier] = Tier(track, subject, event.behaviour)
        named = {} if event.attributes else _named(event, modifiers or {})
        value = ": ".join(filter(None, [event.behaviour, ", ".join(named.values())]))
        span = event.time_us, event.time_us if event.end_us is None else event.end_us
        label = Label(tier, *span, value, origin=IMPORTED, note=event.comment)
        labels.append(label._replace(attributes=event.attributes or attributes_text(named)))
    return LabelFile.of(path, format, labels, warnings=tuple(warnings), tiers=tiers)


def _named(event: BorisEvent, modifiers: ModifierNames) -> dict[str, str]:
    """An event's modifiers, each under the name of its set."""
    names = modifiers.get(event.behaviour, ())
    return {
        names[place] if place < len(names) else unnamed_modifier(place): text
        for place, text in enumerate(event.modifiers.split("|"))
        if text not in ("", NO_MODIFIER)
    }


def _observation(
    path: Path,
    name: str,
    observation: Mapping[str, Any],
    is_state: Mapping[str, bool],
    sets: ModifierNames,
) -> LabelFile:
    events, notes = [], []
    for time, *words in observation["events"]:
        subject, behaviour, modifiers, comment = (str(word or "") for word in words[:4])
        kind = TOGGLE if is_state.get(behaviour) else POINT
        if str(time).lower() not in ("na", "nan", "none"):
            events.append(BorisEvent(_us(time), kind, subject, behaviour, modifiers, comment))
    if untimed := len(observation["events"]) - len(events):
        notes.append(f"{untimed} event(s) of `{name}` have no time, and were left out.")
    if unknown := sorted({event.behaviour for event in events} - set(is_state)):
        notes.append(f"The ethogram lacks {listed(unknown)}; in `{name}` they count as points.")
    offset_us = _us(observation.get("time offset") or 0)
    if observation.get("media_creation_date_as_offset"):
        events = _without_creation_dates(events, observation, offset_us)
    return replace(
        paired(path, "boris_project", name, events, notes, sets),
        media=tuple(_media(observation, offset_us)),
        video_start_us=offset_us,
        follows_media=True,
    )


def _without_creation_dates(
    events: list[BorisEvent], observation: Mapping[str, Any], offset_us: int
) -> list[BorisEvent]:
    """BORIS can add to each event the Unix time at which the video on show was made."""
    dates = observation["media_info"].get("media_creation_time") or {}
    first_player = {**observation, "file": {"1": observation["file"].get("1", [])}}
    starts = sorted(
        (media.start_us + _us(dates[media.path]), _us(dates[media.path]))
        for media in _media(first_player, offset_us)
        if media.start_us is not None and media.path in dates
    )

    def added_us(time_us: int) -> int:
        return next((date for start, date in reversed(starts) if start <= time_us), 0)

    return [event._replace(time_us=event.time_us - added_us(event.time_us)) for event in events]


def _media(observation: Mapping[str, Any], offset_us: int) -> Iterator[Media]:
    """Place an observation's videos: each player's files end to end, after its time offset."""
    info = observation.get("media_info") or {}
    for player, files in sorted(dict(observation.get("file") or {}).items()):
        # Events are timed by player 1's own position, so its offset is not in them.
        late_s = 0 if player == "1" else info.get("offset", {}).get(player, 0)
        if player == "2":  # before version 7
            late_s = observation.get("time offset second player", late_s) or 0
        start_us: int | None = offset_us + _us(late_s)
        for file in files:
            yield Media(str(file), start_us)
            length_s = info.get("length", {}).get(file)
            start_us = None if start_us is None or not length_s else start_us + _us(length_s)


def _us(seconds: Any) -> int:
    return bounded_us(float(seconds))
