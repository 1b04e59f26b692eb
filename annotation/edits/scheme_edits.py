"""Changing a Review's scheme. What the scheme renames is renamed on the labels too."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from annotation.model.contents import Contents, Edit
from annotation.model.labels import Label, attributes_text
from annotation.model.scheme import (
    CHOICE,
    COME_BACK,
    Attribute,
    Scheme,
    SchemeValue,
    TrackScheme,
    check_scheme,
    checked_word,
)
from annotation.model.scheme_defaults import completed
from annotation.model.starters import STARTERS, joined
from annotation.model.tracks import (
    BUILT_IN,
    checked_name,
    checked_track,
    faulted_placement,
    is_checked_time,
)
from core.base.errors import ReachmarkError
from core.base.wording import counted, listed

Named = TypeVar("Named", SchemeValue, Attribute, TrackScheme)


def whole_scheme(contents: Contents) -> Scheme:
    """The scheme, with the tracks and values that were added to the Review without it."""
    scheme = contents.scheme
    for name, own in contents.own_values.items():
        if faulted_placement(name) or is_checked_time(name) or (name in BUILT_IN and not own):
            continue
        entry, track = scheme.by_track.get(name, TrackScheme(name)), contents.track(name)
        named = {value.name for value in entry.values}
        wanted = own if entry.values or name == "task" else track.values
        keys = {value: key for key, value in track.value_keys.items()} if not entry.values else {}
        more = [SchemeValue(x, keys.get(x, "")) for x in wanted if x not in named]
        scheme = scheme.with_track(replace(entry, values=(*entry.values, *more)))
    return completed(scheme)


def set_scheme(contents: Contents, scheme: Scheme) -> Edit:
    """Replace the scheme. No label is lost: a track or value that is in use stays on offer."""
    scheme = checked_scheme(scheme)
    present = whole_scheme(contents)
    earlier = _successors(present.tracks, scheme.tracks)
    removed: list[Label] = []
    added: list[Label] = []
    for entry in scheme.tracks:
        before = next((old for old, new in earlier.items() if new == entry), entry)
        olds = before.tracks if before.both_arms == entry.both_arms else entry.tracks
        for old, new in zip(olds, entry.tracks, strict=True):
            for label, renamed in _renamed(contents, present, entry, old, new):
                removed.append(label)
                added.append(renamed)
    labels = contents.labels.changed(removed, added)
    own_values = {}
    for name in dict.fromkeys([*scheme.by_track, *contents.own_values]):
        described = scheme.by_track.get(name, TrackScheme(name)).values
        used = {label.value for label in labels[name]}
        kept = [x for x in contents.own_values.get(name, ()) if x in used]
        built_in = BUILT_IN[name].values if name in BUILT_IN else ()
        own = [x for x in (*(value.name for value in described), *kept) if x not in built_in]
        if name in scheme.by_track or name in labels.lanes:
            own_values[name] = tuple(dict.fromkeys(own))
    renamed_count = sum(not is_checked_time(label.track) for label in added)
    return Edit(
        "Changed the scheme" + f", and {counted(renamed_count, 'label')} with it" * bool(added),
        tuple(removed),
        tuple(added),
        contents.changes_to(scheme=scheme, own_values=own_values),
    )


def add_starter(contents: Contents, name: str) -> Edit:
    if name not in STARTERS:
        raise ReachmarkError(f"There is no starter `{name}`. Choose from {listed(STARTERS)}.")
    return set_scheme(contents, joined(whole_scheme(contents), Scheme((STARTERS[name].track,))))


def checked_scheme(scheme: Scheme) -> Scheme:
    """The scheme as it is stored: names as Reachmark spells them, and every key and colour."""
    entries = []
    for entry in scheme.tracks:
        if entry.name.strip().lower() == "p2p":  # there is no such track, only one for each arm
            entry = replace(entry, both_arms=True)
        first = checked_name(replace(entry, name=checked_word(entry.name, "a track")).tracks[0])
        if faulted_placement(first) or is_checked_time(first):
            raise ReachmarkError(f"`{first}` is Reachmark's own track. Choose another name.")
        says_more = entry.values or entry.attributes or entry.definition
        if says_more or not (entry.both_arms and first in BUILT_IN):
            entries.append(replace(entry, name=first.removesuffix("_left" * entry.both_arms)))
    check_scheme(scheme := Scheme(tuple(entries)))
    return completed(scheme)


def define_track(contents: Contents, name: str, values: Sequence[str] = ()) -> Edit:
    """Add a track, or set the values that one offers. Labels keep the values that they have."""
    name = checked_name(name)
    names = [value for value in dict.fromkeys(value.strip() for value in values) if value]
    built_in = BUILT_IN[name].values if name in BUILT_IN else ()
    own, scheme = tuple(value for value in names if value not in built_in), contents.scheme
    own_values = {**contents.own_values, name: own}
    if entry := scheme.by_track.get(name):
        known = {value.name: value for value in entry.values}
        entry = replace(entry, values=tuple(known.get(x, SchemeValue(x)) for x in names))
        scheme = completed(scheme.with_track(entry))
        own_values |= dict.fromkeys(entry.tracks, own)
    verb = "Changed the values of" if name in contents.track_names else "Added the track"
    changes = contents.changes_to(own_values=own_values, scheme=scheme)
    return Edit(f"{verb} “{name}”", documents=changes)


def remove_track(contents: Contents, name: str) -> Edit:
    """Remove a track with its labels. One that shared its scheme with the other arm leaves it."""
    entries = [
        entry if name not in entry.tracks else replace(entry, name=other, both_arms=False, was=())
        for entry in contents.scheme.tracks
        for other in [next((track for track in entry.tracks if track != name), "")]
        if other
    ]
    return Edit(
        f"Removed the track “{name}”",
        removed=tuple({*contents.labels[name], *contents.labels[checked_track(name)]}),
        documents=contents.changes_to(
            own_values={track: x for track, x in contents.own_values.items() if track != name},
            searched=contents.searched - {name},
            scheme=Scheme(tuple(entries)),
        ),
    )


def _successors(old: Sequence[Named], new: Sequence[Named]) -> dict[Named, Named]:
    """What each old part has become: the new one whose list of names goes on from its own.

    Comparing whole lists makes loading a scheme twice harmless, even where two names were swapped.
    """
    found: dict[Named, Named] = {}
    free = sorted(new, key=lambda part: -len(part.was))
    for part in sorted(old, key=lambda part: -len(part.was)):
        names = _all_names(part)
        heirs = (each for each in free if _all_names(each)[: len(names)] == names)
        if (heir := next(heirs, None)) is not None:
            found[part] = heir
            free.remove(heir)
    return found


def _all_names(part: SchemeValue | Attribute | TrackScheme) -> tuple[str, ...]:
    return (*part.was, part.name)


def _new_names(old: Sequence[Named], new: Sequence[Named]) -> dict[str, str]:
    return {part.name: heir.name for part, heir in _successors(old, new).items()}


def _renamed(
    contents: Contents, present: Scheme, entry: TrackScheme, old: str, new: str
) -> list[tuple[Label, Label]]:
    """The labels of the track `old` that `entry` changes, each with what it becomes."""
    if old != new and old in BUILT_IN:
        return []  # a detector's track keeps its name and its labels
    if old != new and new in contents.labels.lanes and old in contents.labels.lanes:
        raise ReachmarkError(
            f"`{old}` cannot be renamed to `{new}`, which has labels of its own. Choose another "
            "name."
        )
    before = present.by_track.get(old, TrackScheme(old))
    values = _new_names(before.values, entry.values)
    attributes = {
        a.name: (a, b) for a, b in _successors(before.attributes, entry.attributes).items()
    }
    texts = {
        text: _renamed_attributes(label, attributes, entry)
        for text, label in {label.attributes: label for label in contents.labels[old]}.items()
    }
    pairs = [
        (
            x,
            x._replace(
                track=new, value=values.get(x.value, x.value), attributes=texts[x.attributes]
            ),
        )
        for x in contents.labels[old]
    ]
    pairs += [
        (x, x._replace(track=checked_track(new))) for x in contents.labels[checked_track(old)]
    ]
    return [pair for pair in pairs if pair[0] != pair[1]]


def _renamed_attributes(
    label: Label, attributes: Mapping[str, tuple[Attribute, Attribute]], entry: TrackScheme
) -> str | None:
    values: dict[str, str] = {}
    for name, text in label.attribute_values.items():
        if name in attributes:
            before, after = attributes[name]
            name, text = after.name, _new_names(before.choices, after.choices).get(text, text)
        if name in values:
            raise ReachmarkError(
                f"Labels on `{label.track}` have an attribute `{name}` already, so no other can "
                "be renamed to that. Choose another name."
            )
        values[name] = text if name == COME_BACK else _as_kind(entry.attribute(name), text, label)
    return attributes_text(values)


def _as_kind(attribute: Attribute | None, text: str, label: Label) -> str:
    """A label's text as the attribute's kind spells it. A choice that was dropped stays."""
    if attribute is None or attribute.kind == CHOICE:
        return text
    try:
        return attribute.text_of(text)
    except ReachmarkError as error:
        raise ReachmarkError(
            f"The scheme does not fit a label on `{label.track}`: {error} Correct that label "
            "first, or make the attribute text."
        ) from error
