"""What a Review holds at one moment, and the Edit that takes it to the next."""

import json
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from annotation.model.body_tracks import body_tracks
from annotation.model.detection_record import Records, records_from_json, records_to_json
from annotation.model.faults import Faults
from annotation.model.labels import REJECTED, Label, LabelSet, attributes_in
from annotation.model.recording import Recording
from annotation.model.scheme import COME_BACK, Scheme
from annotation.model.tracks import (
    BUILT_IN,
    CHECKED,
    Track,
    checked_name,
    checked_track,
    is_checked_time,
    track_named,
)
from core.base.errors import ReachmarkError
from core.base.intervals import NEVER, Intervals
from core.settings import Settings


def _read_upgrade(data: Mapping[str, Any]) -> dict[str, Any]:
    if not isinstance(data.get("kept_settings", []), list):
        raise ValueError("the record of its upgrade is not valid")
    return dict(data)


# Beside its labels a Review holds a few JSON documents: for each, how it is written and read.
_DOCUMENTS: dict[str, tuple[Callable[[Any], object], Callable[[Any], object]]] = {
    "recording": (Recording.to_json, Recording.from_json),
    "settings": (Settings.to_json, Settings().changed),
    "own_values": (dict, lambda data: {name: tuple(values) for name, values in data.items()}),
    "searched": (sorted, frozenset),
    "consensus": (dict, dict),
    "detections": (records_to_json, records_from_json),
    "noted": (sorted, lambda data: frozenset(map(str, data))),
    "upgrade": (dict, _read_upgrade),
    "scheme": (Scheme.to_json, Scheme.from_json),
}
# What an absent document stands for.
_OPTIONAL = {"consensus": "{}", "detections": "{}", "noted": "[]", "upgrade": "{}", "scheme": "{}"}


@dataclass(frozen=True)
class Edit:
    """One undo step. A label that changes is removed and added again under its id."""

    description: str
    removed: tuple[Label, ...] = ()
    added: tuple[Label, ...] = ()
    documents: Mapping[str, tuple[str, str]] = field(default_factory=dict)  # JSON before, after
    subjects: int = 0  # the first so many of `added` are what the Edit is about

    def __bool__(self) -> bool:
        return bool(self.removed or self.added or self.documents)

    @property
    def inverse(self) -> "Edit":
        documents = {name: (after, before) for name, (before, after) in self.documents.items()}
        return Edit(self.description, self.added, self.removed, documents)

    def followed_by(self, later: "Edit") -> "Edit":
        """Both as one step. `later` may not remove a label that this one adds."""
        documents = dict(self.documents)
        for name, (before, after) in later.documents.items():
            documents[name] = (documents.get(name, (before, after))[0], after)
        return Edit(
            " · ".join(filter(None, (self.description, later.description))),
            self.removed + later.removed,
            self.added + later.added,
            documents,
            self.subjects,
        )


@dataclass(frozen=True, eq=False)
class Contents:
    """Immutable, so background work never sees half an Edit."""

    recording: Recording
    settings: Settings = field(default_factory=Settings)
    labels: LabelSet = field(default_factory=LabelSet)
    # The user's own tracks with their values, and the values added to built-in tracks.
    own_values: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    searched: frozenset[str] = frozenset()  # the tracks that a detector has been over
    # Empty but in a consensus: the two raters' Reviews, and whose labels were taken where.
    consensus: Mapping[str, Any] = field(default_factory=dict)
    detections: Records = field(default_factory=dict)  # what each track's proposals rest on
    noted: frozenset[str] = frozenset()  # the entries of To check that a person has taken note of
    # Empty unless an earlier version made the Review: `from_format`, and the `kept_settings` whose
    # defaults have changed since.
    upgrade: Mapping[str, Any] = field(default_factory=dict)
    scheme: Scheme = field(default_factory=Scheme)

    @classmethod
    def from_documents(cls, documents: Mapping[str, str], labels: LabelSet) -> "Contents":
        documents = {**_OPTIONAL, **documents}
        return cls(labels=labels, **{name: _read(name, documents[name]) for name in _DOCUMENTS})

    def documents(self) -> dict[str, str]:
        return {name: _written(name, getattr(self, name)) for name in _DOCUMENTS}

    def changes_to(self, **values: object) -> dict[str, tuple[str, str]]:
        """For `Edit.documents`: those of the named documents that these values would change."""
        pairs = {
            name: (_written(name, getattr(self, name)), _written(name, value))
            for name, value in values.items()
        }
        return {name: pair for name, pair in pairs.items() if pair[0] != pair[1]}

    def after(self, edit: Edit) -> "Contents":
        documents = {name: _read(name, after) for name, (_, after) in edit.documents.items()}
        return replace(self, labels=self.labels.changed(edit.removed, edit.added), **documents)

    def track(self, name: str) -> Track:
        if name not in self._tracks:
            self._tracks[name] = track_named(name, self.own_values.get(name, ()), self.scheme)
        return self._tracks[name]

    @cached_property
    def _tracks(self) -> dict[str, Track]:
        return {}

    @cached_property
    def track_names(self) -> list[str]:
        """The tracks that this Recording's sensors call for, and every other one in use.

        Those that hold one track's checked time are not among them.
        """
        placements = self.recording.placements
        wanted = {"walking", "sleep", CHECKED} | body_tracks(self.recording)
        usual = [
            name
            for name, track in BUILT_IN.items()
            if track.placement in placements or name in wanted
        ]
        names = [*usual, *self.scheme.by_track, *self.own_values, *sorted(self.labels.lanes)]
        return [x for x in dict.fromkeys(names) if x == CHECKED or not is_checked_time(x)]

    def known_tracks(self, names: Iterable[str]) -> list[str]:
        """The names as they are stored. A misspelt one would pass for an empty track."""
        checked = list(dict.fromkeys(map(checked_name, names)))
        for name in checked:
            is_known = name in BUILT_IN or name in self.track_names
            if not is_known and name not in map(checked_track, self.track_names):
                raise ReachmarkError(
                    f"This Review has no track `{name}`. It has: {', '.join(self.track_names)}."
                )
        return checked

    def checked(self, track: str, accepted_only: bool = False) -> Intervals:
        """The time that a person has gone through for this track, or for all tracks at once."""
        own, all_tracks = self.labels[checked_track(track)], self.labels[CHECKED]
        return own.counted(accepted_only).time | all_tracks.counted(accepted_only).time

    @cached_property
    def checked_anywhere(self) -> Intervals:
        """The time that is checked for at least one track."""
        time = NEVER
        for track in filter(is_checked_time, self.labels.lanes):
            time |= self.labels[track].live.time
        return time

    def attribute_names(self, labels: Iterable[Label] = ()) -> list[str]:
        """The scheme's attributes in its order, then any others of these labels, the flag last."""
        described = [each.name for entry in self.scheme.tracks for each in entry.attributes]
        used = {name for text in {x.attributes for x in labels} for name in attributes_in(text)}
        return list(dict.fromkeys([*described, *sorted(used, key=lambda x: (x == COME_BACK, x))]))

    @cached_property
    def fault_state(self) -> Faults:
        return Faults.of(self.recording, self.labels)

    def faults(self, placement: str, accepted_only: bool = False) -> Intervals:
        """The time that is left out of this placement's metrics. Repaired time is not."""
        return self.fault_state.of_limb(placement, accepted_only)


def chosen_labels(
    contents: Contents, tracks: Collection[str] | None = None, rejected: bool = False
) -> list[Label]:
    """In order of time."""
    names = contents.labels.lanes if tracks is None else contents.known_tracks(tracks)
    lanes = [contents.labels[name] for name in names]
    labels = [label for lane in lanes for label in lane if rejected or label.state != REJECTED]
    return sorted(labels, key=lambda label: (label.start_us, label.track, label.end_us, label.id))


def _written(name: str, value: object) -> str:
    return json.dumps(_DOCUMENTS[name][0](value), allow_nan=False)


def _read(name: str, text: str) -> Any:
    return _DOCUMENTS[name][1](json.loads(text))
