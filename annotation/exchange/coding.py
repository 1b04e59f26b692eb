"""How imported labels meet the Review's scheme: their values, attributes and tracks of points."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

from annotation.exchange.interface import LabelFile, Tier, usable_name, used_attributes
from annotation.model.contents import Contents, Edit
from annotation.model.labels import Label, attributes_text, by_track
from annotation.model.scheme import (
    CHOICE,
    COME_BACK,
    NO,
    YES,
    YES_NO,
    Attribute,
    SchemeValue,
    TrackScheme,
)
from annotation.model.scheme_defaults import completed
from annotation.model.tracks import BUILT_IN, checked_track
from core.base.errors import ReachmarkError
from core.base.wording import counted
from core.tables.limits import TooLarge

MOST_ATTRIBUTES = 200
_MOST_POINT_VALUES = 40  # more than these are free prose, and no list to choose from
_FLAG = Attribute(COME_BACK, YES_NO)


def usual_track(contents: Contents, tier: Tier) -> str:
    """Where a tier goes unless a person says otherwise.

    A behaviour of BORIS that has no subject goes to the scheme's one track with that value.
    """
    if tier.subject or tier.track in contents.track_names:
        return tier.track
    offering = [
        name
        for name, entry in contents.scheme.by_track.items()
        if any(value.name == tier.behaviour for value in entry.values)
    ]
    return offering[0] if len(offering) == 1 else tier.track


def dependent_attributes(
    file: LabelFile, events: Sequence[Label], tiers: Collection[str]
) -> dict[int, dict[str, str]]:
    """By each event's number, the attributes that these dependent tiers give it."""
    numbers = {event[:3]: number for number, event in enumerate(events)} if tiers else {}
    given: dict[int, dict[str, str]] = {}
    for event in (each for each in events if each.track in tiers):
        parent = numbers[file.tier(event.track).parent, event.start_us, event.end_us]
        given.setdefault(parent, {})[usable_name(event.track)] = event.value
    return given


def as_in_scheme(
    contents: Contents, name: str, labels: Sequence[Label], warn: Callable[[str], None]
) -> list[Label]:
    """Spell the attributes of the file `name` as the scheme does. What does not fit is kept."""
    if len(used_attributes(labels)) > MOST_ATTRIBUTES:
        raise TooLarge(name, f"{MOST_ATTRIBUTES} attributes", "Save a copy with fewer")
    misfits: Counter[tuple[str, str]] = Counter()

    def spelt(label: Label) -> Label:
        entry, values = contents.track(label.track).scheme, {}
        for key, text in label.attribute_values.items():
            attribute = _FLAG if key == COME_BACK else _attribute(entry, key, text)
            try:
                values[attribute.name] = attribute.text_of(text)
            except ReachmarkError:
                values[attribute.name] = text.strip()
                misfits[attribute.name, attribute.kind] += attribute is not _FLAG
        if flag := values.get(COME_BACK):
            values[COME_BACK] = "" if flag == NO else YES
        return label._replace(attributes=attributes_text(values))

    spelt_labels = [spelt(label) if label.attributes else label for label in labels]
    for (attribute, kind), count in (+misfits).items():
        warn(
            f"On {counted(count, 'label')} of `{name}`, `{attribute}` is not what the scheme "
            f"allows. The text is kept{', and added to the choices' * (kind == CHOICE)}."
        )
    return spelt_labels


def _attribute(entry: TrackScheme, name: str, text: str) -> Attribute:
    """The scheme's attribute of this name. BORIS's tables name no modifier, so its choice tells."""
    if known := entry.attribute(name):
        return known
    if re.fullmatch(r"modifier( \d+)?", name):
        offering = [x for x in entry.attributes if any(c.name == text for c in x.choices)]
    else:
        offering = [x for x in entry.attributes if x.name.casefold() == name.casefold()]
    return offering[0] if len(offering) == 1 else Attribute(name)


def with_new_tracks(contents: Contents, edit: Edit) -> Edit:
    """Make each new track that holds only points a track of points, and add those only checked."""
    after, tracks = contents.after(replace(edit, removed=(), added=())), by_track(edit.added)
    scheme, own_values = after.scheme, dict(after.own_values)
    for name, labels in tracks.items():
        is_new = name not in BUILT_IN and name not in contents.track_names
        if is_new and all(label.is_point for label in labels):
            values = own_values[name] if len(own_values[name]) <= _MOST_POINT_VALUES else ()
            # Its keys are given anew, since those of points must be free on every track.
            known = scheme.by_track.get(name, TrackScheme(name)).attributes
            attributes = tuple(replace(each, key="") for each in known)
            entry = TrackScheme(name, tuple(map(SchemeValue, values)), attributes, points=True)
            scheme = scheme.with_track(entry)
        elif (checked := checked_by(name)) and checked not in BUILT_IN:
            own_values.setdefault(checked, ())
    scheme = scheme if scheme is after.scheme else completed(scheme)
    return replace(edit, documents=contents.changes_to(scheme=scheme, own_values=own_values))


def checked_by(track: str) -> str:
    """The one track whose checked time `track` holds, or nothing."""
    prefix = checked_track("")
    return track.removeprefix(prefix) if track.startswith(prefix) else ""
