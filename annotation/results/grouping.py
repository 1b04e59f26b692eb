"""The ways to sort a Review's labels into groups: by their value, or by an attribute."""

from collections.abc import Collection, Iterator
from operator import attrgetter
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from annotation.model.contents import Contents
from annotation.model.labels import LabelArray, attributes_in
from annotation.model.scheme import ATTRIBUTE, NO, YES, YES_NO, number_in
from annotation.model.tracks import BUILT_IN, CHECKED, faulted_placement
from core.base.arrays import IntArray
from core.base.errors import ReachmarkError
from core.base.placements import SIDES

_MOVEMENTS = {"p2p": "P2P movements", "reach": "reaches"}
# An edit keeps the arrays of all other tracks, so they are not gone through again.
_places: WeakKeyDictionary[LabelArray, dict[str, dict[str, IntArray]]] = WeakKeyDictionary()


class Grouping(NamedTuple):
    title: str  # as in "By ..."
    tracks: tuple[str, ...]  # one track, or those of both arms, left and right in turn
    attribute: str = ""  # empty: by the labels' value
    is_coding: bool = True  # False for the values that detectors give

    @property
    def kinds(self) -> set[str]:
        """The kinds of movement that it sorts. It has none if it sorts stretches of time."""
        return {kind for kind in _MOVEMENTS if f"{kind}_left" in self.tracks}

    @property
    def meaning(self) -> str:
        if self.kinds:
            return "Each row has the metrics of the movements with that value."
        own = ", for each arm on its own track" * (len(self.tracks) > 1)
        return f"Each row has the metrics within the time of the labels with that value{own}."

    def sort(self, labels: LabelArray) -> dict[str, LabelArray]:
        """Group labels by their value. Those that lack one are under ""."""
        places = places_by(labels, self.attribute)
        return {value: labels.where(own) for value, own in places.items()}

    def ordered(self, contents: Contents, used: Collection[str]) -> list[str]:
        """The scheme's values in its order, then the others that are used, and last ""."""
        tracks = [contents.track(name) for name in self.tracks]
        described = [value.name for track in tracks for value in track.scheme.values]
        others = [value for track in tracks for value in track.values if value in used]
        if self.attribute:
            found = [x for track in tracks if (x := track.scheme.attribute(self.attribute))]
            described, others = [choice.name for x in found for choice in x.choices], []
            described += [YES, NO] * any(x.kind == YES_NO for x in found)
        rest = sorted(used, key=lambda x: (number_in(x) is None, number_in(x) or 0, x))
        return sorted(dict.fromkeys([*described, *others, *rest]), key=lambda value: not value)


def places_by(labels: LabelArray, attribute: str = "") -> dict[str, IntArray]:
    """The indices of the labels with each value, or with each value of an attribute."""
    known = _places.setdefault(labels, {})
    if attribute not in known:
        # Most labels share their text with many others, so each text is read only once.
        texts = list(map(attrgetter("attributes" if attribute else "value"), labels))
        numbers: dict[str, int] = {}
        of_text = {
            text: numbers.setdefault(value, len(numbers))
            for text in dict.fromkeys(texts)
            for value in [attributes_in(text).get(attribute, "") if attribute else text]
        }
        codes = np.fromiter(map(of_text.__getitem__, texts), np.int64, len(texts))
        parts = np.split(codes.argsort(kind="stable"), np.bincount(codes).cumsum())
        known[attribute] = dict(zip(numbers, parts, strict=False))
    return known[attribute]


def groupings(contents: Contents) -> dict[str, Grouping]:
    """The groupings that are worth offering, by name. It looks at no label, so it is quick."""
    offered = {}
    for name, way in _every(contents):
        lanes = [contents.labels[track] for track in way.tracks]
        has_points = any(len(lane.points) for lane in lanes)
        varies = name == "task" or any(len(contents.track(x).values) > 1 for x in way.tracks)
        is_used = has_points or any(len(lane.live) for lane in lanes)
        is_own = way.tracks[0] not in BUILT_IN
        is_fault = faulted_placement(way.tracks[0])
        if is_used and not is_fault and (way.attribute or has_points or varies or is_own):
            offered[name] = way
    return offered


def grouping_named(contents: Contents, name: str) -> Grouping:
    """Look up a track, an attribute, or `<track>.<attribute>` for an attribute of one track."""
    ways, name = dict(_every(contents)), name.strip()
    for stem, tracks in _families(contents).items():
        if stem in _MOVEMENTS:
            ways |= dict.fromkeys(tracks, ways[stem])
        elif len(tracks) > 1:
            ways |= {x: Grouping(contents.track(x).title, (x,)) for x in tracks}
    if found := ways.get(name) or (name.lower() in BUILT_IN and ways.get(name.lower())):
        return found
    attribute = name.removeprefix(ATTRIBUTE)
    having = {key: way for key, way in ways.items() if attribute and way.attribute == attribute}
    if moving := [track for way in having.values() if way.kinds for track in way.tracks]:
        return Grouping(attribute, tuple(moving), attribute)
    if len(having) == 1:
        return next(iter(having.values()))
    if having:
        raise ReachmarkError(
            f"Several tracks have the attribute `{attribute}`. Choose from: {', '.join(having)}."
        )
    names = [way.attribute or key for key, way in groupings(contents).items()]
    remedy = f"Choose from: {', '.join(dict.fromkeys(names))}." if names else "Label some tasks."
    raise ReachmarkError(f"This Review has no track or attribute `{name}` to group by. {remedy}")


def _families(contents: Contents) -> dict[str, tuple[str, ...]]:
    """Each track by its name, and each pair of tracks for both arms by the name that they share."""
    families: dict[str, tuple[str, ...]] = {}
    for name in dict.fromkeys(["task", *contents.track_names, *BUILT_IN]):
        stem, _, side = name.rpartition("_")
        if side in SIDES and (name in BUILT_IN or contents.track(name).scheme.both_arms):
            key = f"{stem}_both" if stem in contents.track_names else stem
            families[key] = tuple(f"{stem}_{each}" for each in SIDES)
        elif name != CHECKED:
            families[name] = (name,)
    return families


def _every(contents: Contents) -> Iterator[tuple[str, Grouping]]:
    for name, tracks in _families(contents).items():
        title, schemes = _MOVEMENTS.get(name, name), [contents.track(x).scheme for x in tracks]
        is_coding = name in ("task", *_MOVEMENTS) or tracks[0] not in BUILT_IN
        of_values = f"value of {title}" if name in _MOVEMENTS else title
        yield name, Grouping(of_values, tracks, "", is_coding or any(x.values for x in schemes))
        for each in {x.name: x for scheme in schemes for x in scheme.attributes}.values():
            way = Grouping(f"{each.name} of {title}", tracks, each.name)
            yield f"{name}.{each.name}", way
