"""Judging a page of labels at once: which labels, in what order, and what the verdict changes."""

from collections.abc import Collection, Mapping
from typing import Literal, NamedTuple

import numpy as np

from annotation.edits import editing
from annotation.edits.checking import with_seen
from annotation.edits.replaying import net_effect
from annotation.live.distances import Distances
from annotation.model.contents import Contents, Edit
from annotation.model.faults import time_of
from annotation.model.labels import LabelArray, by_track
from core.base.intervals import Intervals

Order = Literal["time", "longest", "shortest", "confidence", "doubt"]
ORDERS: dict[Order, str] = {
    "time": "In order of time",
    "longest": "Longest distance first",
    "shortest": "Shortest distance first",
    "confidence": "Least confident first",
    "doubt": "Most doubtful distance first",
}
BY_DISTANCE = ("longest", "shortest", "doubt")


class Selection(NamedTuple):
    track: str
    order: Order = "time"
    accepted: bool | None = False  # False for proposals, True for accepted labels, None for both
    # What they must say: an attribute's name, or None for their value, and the text.
    saying: tuple[str | None, str] | None = None
    within: Intervals | None = None  # such as the time on video


def selected(
    contents: Contents, selection: Selection, distances: Distances, likelihoods: Mapping[int, float]
) -> LabelArray:
    """The labels to show. Those with no number to be sorted by come last, in order of time."""
    labels = contents.labels[selection.track].live
    if selection.accepted is not None:
        labels = labels.where(labels.accepted == selection.accepted)
    if selection.within is not None:
        labels = labels.where(selection.within.overlaps(*labels.spans))
    if selection.saying:
        name, text = selection.saying
        said = (x.value if name is None else x.attribute_values.get(name, "") for x in labels)
        labels = labels.where(np.fromiter((each == text for each in said), bool, len(labels)))
    if selection.order == "time":
        return labels
    if selection.order == "confidence":
        ranks = np.array([likelihoods.get(x.id, x.confidence) for x in labels], float)
    else:
        values = distances.shares if selection.order == "doubt" else distances.distance_m
        ranks = distances.look_up(values, labels.ids) * (1 if selection.order == "shortest" else -1)
    return labels.where(np.argsort(ranks, kind="stable"))


def decide_page(contents: Contents, ids: Collection[int], wrong: Collection[int]) -> Edit:
    """Reject the `wrong` ones of these labels, and accept the rest, as one step.

    Each label's own time becomes checked. The gaps between them were not shown, and do not.
    """
    right = [each for each in ids if each not in wrong]
    edits = [editing.reject(contents, wrong), editing.accept(contents, right)]
    both = net_effect(edits)
    edit = Edit(" · ".join(x.description for x in edits[::-1] if x), both.removed, both.added)
    for track, labels in by_track(editing.found(contents, ids)).items():
        edit = with_seen(contents, edit, track, time_of(labels))
    return edit
