"""Reading a scheme from Reachmark's own file, from ELAN's or from BORIS's."""

import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from annotation.edits.scheme_edits import checked_scheme
from annotation.exchange import boris_ethogram, elan_vocabulary
from annotation.exchange.catalogue import is_xml, text_of_file
from annotation.exchange.interface import usable_name
from annotation.model.scheme import (
    COME_BACK,
    LONGEST_NAME,
    Attribute,
    Scheme,
    SchemeValue,
    TrackScheme,
    checked_key,
)
from annotation.model.tracks import checked_name, faulted_placement, is_checked_time
from annotation.storage.settings_file import read_scheme
from core.base.errors import ReachmarkError
from core.base.wording import listed

Keyed = TypeVar("Keyed", SchemeValue, Attribute)
MOST_TRACKS, MOST_VALUES = 200, 5000
FILE_PATTERNS = "*.json *.etf *.eaf *.ecv *.boris *.gz *.tsv *.csv *.txt *.xlsx *.xls *.ods"


def read_any_scheme(path: Path) -> tuple[Scheme, list[str]]:
    """Read a scheme from a file of any known kind. Also returns notes on what had to change."""
    if path.suffix.lower() == ".reachmark":
        return read_scheme(path), []  # which refuses a Review without opening it
    _, text = text_of_file(path)
    is_json = re.match(r'\s*[{\[]\s*["{}]', text) is not None
    if is_json and '"behaviors_conf"' not in text:
        return read_scheme(path), []
    notes: list[str] = []
    if is_json:
        tracks = boris_ethogram.from_project(path, text, notes)
    elif is_xml(text):
        tracks = elan_vocabulary.from_xml(path, text, notes)
    else:
        tracks = boris_ethogram.from_table(path, notes) or elan_vocabulary.from_table(path, text)
    if len(tracks) > MOST_TRACKS or sum(len(_parts(x)) for x in tracks) > MOST_VALUES:
        raise ReachmarkError(
            f"`{path.name}` has more than {MOST_TRACKS} tracks or {MOST_VALUES:,} values. Save a "
            "copy with only those that you code."
        )
    if not (tracks := _with_usable_names(tracks, notes)):
        raise ReachmarkError(
            f"`{path.name}` holds no scheme. Choose a scheme saved by Reachmark, a template or a "
            "vocabulary of ELAN, or a project or an ethogram of BORIS."
        )
    tracks = _for_both_arms(tracks)
    try:
        scheme = checked_scheme(Scheme(tuple(_with_usable_keys(tracks))))
    except ReachmarkError as error:
        raise ReachmarkError(f"`{path.name}` was not used. {error}") from error
    # By parts and not by tracks, since a built-in track that says nothing new has been dropped.
    before, after = (
        [x for track in each for x in _parts(track)] for each in (tracks, scheme.tracks)
    )
    for old, new in zip(before, after, strict=True):
        if old.key and old.key != new.key:
            notes.append(
                f"“{old.name}” cannot have the key {old.key}, which is in use or is no letter "
                f"or digit. It has {new.key or 'no key'} instead."
            )
    return scheme, list(dict.fromkeys(notes))


def _parts(entry: TrackScheme) -> list[SchemeValue | Attribute]:
    return [*entry.values, *entry.attributes, *(x for a in entry.attributes for x in a.choices)]


def _with_usable_names(tracks: Iterable[TrackScheme], notes: list[str]) -> list[TrackScheme]:
    def free(name: str, taken: set[str]) -> str:
        stem = usable_name(name) or "unnamed"
        names = (stem if n == 1 else f"{stem[:90]} {n}" for n in range(1, len(taken) + 2))
        found = next(each for each in names if each.lower() not in taken)
        taken.add(found.lower())
        if found != name.strip():
            notes.append(f"“{name[:LONGEST_NAME]}” is named “{found}” here.")
        return found

    entries, own = [], []
    track_names: set[str] = set()
    for entry in tracks:
        name = checked_name(free(entry.name, track_names))
        if faulted_placement(name) or is_checked_time(name):
            own.append(name)
            continue
        taken = {COME_BACK}
        attributes = tuple(
            replace(each, name=free(each.name, taken), choices=_distinct(each.choices))
            for each in entry.attributes
        )
        entries.append(
            replace(entry, name=name, values=_distinct(entry.values), attributes=attributes)
        )
    if own:
        notes.append(f"Left out, since they are Reachmark's own tracks: {listed(own)}.")
    return entries


def _distinct(values: Iterable[SchemeValue]) -> tuple[SchemeValue, ...]:
    """The first value of each name. One that has no name is dropped."""
    found: dict[str, SchemeValue] = {}
    for value in values:
        if name := value.name.strip():
            found.setdefault(name, replace(value, name=name))
    return tuple(found.values())


def _for_both_arms(tracks: list[TrackScheme]) -> list[TrackScheme]:
    """Make one entry of `x_left` and `x_right` where they are alike."""
    entries = {entry.name: entry for entry in tracks}
    for entry in tracks:
        stem = entry.name.removesuffix("_left")
        twin = replace(entry, name=f"{stem}_right")
        if stem and stem != entry.name and entries.get(twin.name) == twin:
            entries[entry.name] = replace(entry, name=stem, both_arms=True)
            del entries[twin.name]
    return list(entries.values())


def _with_usable_keys(tracks: list[TrackScheme]) -> list[TrackScheme]:
    """Drop each key that Reachmark cannot give, or has given already."""

    def kept(part: Keyed, taken: set[str]) -> Keyed:
        try:
            key = checked_key(part.key)
        except ReachmarkError:
            key = ""
        key = "" if key in taken else key
        taken.add(key)
        return replace(part, key=key)

    done: dict[str, TrackScheme] = {}
    everywhere: set[str] = set()
    # Points come last: their keys must be free on every track.
    for entry in sorted(tracks, key=lambda entry: entry.points):
        taken = everywhere if entry.points else set()
        values = tuple(kept(value, taken) for value in entry.values)
        attributes = tuple(
            replace(each, choices=tuple(kept(choice, taken) for choice in each.choices))
            for each in entry.attributes
        )
        done[entry.tracks[0]] = replace(entry, values=values, attributes=attributes)
        everywhere |= taken
    return [done[entry.tracks[0]] for entry in tracks]
