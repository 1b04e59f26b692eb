"""A Label, and an immutable set of them that is quick to search, draw and change."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import chain
from operator import attrgetter
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from annotation.model.scheme import COME_BACK
from core.base.arrays import BoolArray, IntArray
from core.base.intervals import Intervals
from core.metrics.interface import Spans

PROPOSED, ACCEPTED, REJECTED = STATES = ("proposed", "accepted", "rejected")
DETECTED, MANUAL, IMPORTED = ORIGINS = ("detected", "manual", "imported")
NEW = 0  # the id of a label that is not in a Review yet


class Label(NamedTuple):
    """The half-open interval `[start_us, end_us)` on a track, or a point, where both are equal."""

    track: str
    start_us: int
    end_us: int
    value: str = ""
    state: str = ACCEPTED
    origin: str = MANUAL
    rater: str = ""
    confidence: float | None = None
    note: str = ""
    # What a detector had proposed here, once a person has changed or replaced it.
    proposed_start_us: int | None = None
    proposed_end_us: int | None = None
    camera: int | None = None  # the id of the camera that its edges were judged from
    id: int = NEW
    # As JSON from `attributes_text`. Text is hashable, and labels with equal ones share it.
    attributes: str | None = None

    @property
    def duration_us(self) -> int:
        return self.end_us - self.start_us

    @property
    def is_point(self) -> bool:
        return self.start_us == self.end_us

    @property
    def is_untouched(self) -> bool:
        """Whether it is a detector's proposal that nobody has decided on, noted or flagged."""
        return self.state == PROPOSED and self.origin == DETECTED and self.proposed_end_us is None

    @property
    def attribute_values(self) -> Mapping[str, str]:
        return attributes_in(self.attributes)

    @property
    def is_flagged(self) -> bool:
        return COME_BACK in self.attribute_values

    def with_attributes(self, changes: Mapping[str, str]) -> "Label":
        """A copy with these attributes set. Empty text clears one."""
        return self._replace(attributes=attributes_text({**self.attribute_values, **changes}))


def attributes_text(values: Mapping[str, str]) -> str | None:
    """Write attributes as a Label holds them. Equal ones give equal text, and none gives None."""
    given = {name: value for name, value in values.items() if value}
    return json.dumps(given, ensure_ascii=False, sort_keys=True) if given else None


@lru_cache(4096)
def attributes_in(text: str | None) -> Mapping[str, str]:
    return MappingProxyType(json.loads(text) if text else {})


@dataclass(frozen=True, eq=False)
class LabelArray:
    """Labels in order of their start, with ids, edges and states as arrays for quick searches."""

    labels: NDArray[Any]
    ids: IntArray
    starts: IntArray
    ends: IntArray
    accepted: BoolArray

    @classmethod
    def of(cls, labels: Sequence[Label]) -> "LabelArray":
        count = len(labels)
        ids, starts, ends = (
            np.fromiter(map(attrgetter(name), labels), np.int64, count)
            for name in ("id", "start_us", "end_us")
        )
        accepted = np.fromiter((label.state == ACCEPTED for label in labels), bool, count)
        unsorted = cls(np.fromiter(labels, object, count), ids, starts, ends, accepted)
        return unsorted.where(np.lexsort((ids, starts)))

    @classmethod
    def joined(cls, arrays: Sequence["LabelArray"]) -> "LabelArray":
        """Concatenate several arrays. The result is not sorted by start."""
        return cls(*map(np.concatenate, zip(*(array._arrays for array in arrays), strict=True)))

    def __len__(self) -> int:
        return len(self.ids)

    def __iter__(self) -> Iterator[Label]:
        labels: list[Label] = self.labels.tolist()
        return iter(labels)

    def __getitem__(self, index: int) -> Label:
        label: Label = self.labels[index]
        return label

    def where(self, keep: BoolArray | IntArray | slice) -> "LabelArray":
        return LabelArray(*(array[keep] for array in self._arrays))

    def has(self, ids: IntArray) -> BoolArray:
        """A mask of the labels whose id is in `ids`."""
        return np.asarray(self.ids == ids[0]) if len(ids) == 1 else np.isin(self.ids, ids)

    def overlapping(self, start_us: int, end_us: int) -> "LabelArray":
        return self.where((self.starts < end_us) & (self.ends > start_us))

    def changed(self, removed: Collection[int], added: Sequence[Label]) -> "LabelArray":
        if not removed and not added:
            return self
        stays = np.concatenate(
            [~self.has(np.array(list(removed), np.int64)), np.ones(len(added), bool)]
        )
        joined, indices = LabelArray.joined([self, LabelArray.of(added)]), np.flatnonzero(stays)
        return joined.where(indices[np.argsort(joined.starts[indices], kind="stable")])

    @property
    def spans(self) -> Spans:
        return Spans(self.starts, self.ends)

    @cached_property
    def time(self) -> Intervals:
        return Intervals(self.starts, self.ends)

    @cached_property
    def by_value(self) -> dict[str, Spans]:
        values = np.array([label.value for label in self], object)
        return {value: self.spans.where(values == value) for value in dict.fromkeys(values)}

    @cached_property
    def samples_of_attributes(self) -> dict[str | None, Label]:
        """One label for each different set of attributes."""
        return dict(zip(map(attrgetter("attributes"), self), self, strict=True))

    def by_attribute(self, name: str) -> dict[str, "LabelArray"]:
        """The labels grouped by one attribute's value. Those that lack it are under ""."""
        values = np.array([label.attribute_values.get(name, "") for label in self], object)
        return {value: self.where(values == value) for value in dict.fromkeys(values)}

    @property
    def _arrays(self) -> tuple[NDArray[Any], ...]:
        return self.labels, self.ids, self.starts, self.ends, self.accepted


EMPTY = LabelArray.of([])


@dataclass(frozen=True, eq=False)
class Lane:
    """The labels of one track. `live` ones are proposed or accepted, and never overlap.

    Points are kept apart from those, so that nothing takes one for a movement or a stretch.
    """

    live: LabelArray = EMPTY
    rejected: LabelArray = EMPTY  # points too
    points: LabelArray = EMPTY  # proposed or accepted

    def __iter__(self) -> Iterator[Label]:
        return chain(self.live, self.rejected, self.points)

    @property
    def has_spans(self) -> bool:
        """Whether it has any label that is not a point."""
        return bool(len(self.live) or (self.rejected.ends > self.rejected.starts).any())

    @cached_property
    def shown(self) -> LabelArray:
        """The labels and points that are not rejected, in order of their start."""
        if not len(self.points):
            return self.live
        joined = LabelArray.joined([self.live, self.points])
        return joined.where(np.argsort(joined.starts, kind="stable"))

    @cached_property
    def accepted(self) -> LabelArray:
        return self.live.where(self.live.accepted)

    def counted(self, accepted_only: bool = False) -> LabelArray:
        """The labels that count in the metrics."""
        return self.accepted if accepted_only else self.live

    @property
    def arrays(self) -> tuple[LabelArray, LabelArray, LabelArray]:
        return self.live, self.rejected, self.points

    def changed(self, removed: Sequence[Label], added: Sequence[Label]) -> "Lane":
        gone, new = _by_array(removed), _by_array(added)
        return Lane(
            *(
                array.changed([label.id for label in old], labels)
                for array, old, labels in zip(self.arrays, gone, new, strict=True)
            )
        )


def _by_array(labels: Sequence[Label]) -> tuple[list[Label], list[Label], list[Label]]:
    """Sort labels into those for each of `Lane.arrays`."""
    parts: tuple[list[Label], list[Label], list[Label]] = ([], [], [])
    live, rejected, points = parts
    for label in labels:
        is_point = label.start_us == label.end_us
        (rejected if label.state == REJECTED else points if is_point else live).append(label)
    return parts


NO_LABELS = Lane()


@dataclass(frozen=True, eq=False)
class LabelSet:
    """All of a Review's labels at one moment, by track. Changed copies share unchanged lanes."""

    lanes: Mapping[str, Lane] = field(default_factory=dict)

    def __getitem__(self, track: str) -> Lane:
        return self.lanes.get(track, NO_LABELS)

    def __iter__(self) -> Iterator[Label]:
        for array in self._arrays():
            yield from array

    def __len__(self) -> int:
        return sum(map(len, self._arrays()))

    def with_ids(self, ids: Collection[int]) -> list[Label]:
        """The labels that have these ids, in order of time. Unknown ids are ignored."""
        if not len(ids):
            return []
        wanted = np.fromiter(ids, np.int64, len(ids))
        found = [label for array in self._arrays() for label in array.labels[array.has(wanted)]]
        return sorted(found, key=lambda label: (label.start_us, label.track, label.id))

    def changed(self, removed: Iterable[Label], added: Iterable[Label]) -> "LabelSet":
        gone, new = by_track(removed), by_track(added)
        lanes = dict(self.lanes)
        for track in sorted(gone.keys() | new.keys()):
            lanes[track] = self[track].changed(gone[track], new[track])
            if not any(map(len, lanes[track].arrays)):
                del lanes[track]
        return LabelSet(lanes)

    def _arrays(self) -> Iterator[LabelArray]:
        for lane in self.lanes.values():
            yield from lane.arrays


def by_track(labels: Iterable[Label]) -> defaultdict[str, list[Label]]:
    groups = defaultdict(list)
    for label in labels:
        groups[label.track].append(label)
    return groups
