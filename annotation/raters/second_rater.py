"""Copying a Review for a second rater. It is written afresh, so no label is left in the file."""

from contextlib import closing
from dataclasses import replace
from pathlib import Path

from annotation.live import detection
from annotation.live.live_review import LiveReview
from annotation.model.contents import Contents
from annotation.model.labels import LabelSet
from annotation.model.tracks import faulted_placement
from annotation.storage import sources, store
from annotation.storage.files import is_file, places_of
from annotation.storage.schema import Provenance, new_uid
from core.base.errors import ReachmarkError
from core.base.progress import SILENT, Progress


def copy_for_rater(
    review: Path, new: Path, rater: str, with_proposals: bool = False, progress: Progress = SILENT
) -> tuple[str, ...]:
    """Write the copy. Returns a sentence for each thing that the detectors could not search."""
    if not rater.strip() or not rater.isprintable():
        raise ReachmarkError(f"`{new.name}` needs its rater's name. Give one, on a single line.")
    store.refuse_existing(new)
    skipped: tuple[str, ...] = ()
    with closing(LiveReview(review, read_only=True)) as first:
        contents = blank(first.contents, rater.strip())
        if with_proposals:
            findings = detection.detect(contents, first.signals, None, progress)
            contents = contents.after(detection.proposing(contents, findings))
            skipped = findings.skipped
    create_from(review, new, contents)
    return skipped


def blank(contents: Contents, rater: str) -> Contents:
    """Copy the Recording, the settings and the tracks for another rater, without any label."""
    # Their order gives the keys. A fault track's own values tell of the first rater's repairs.
    values = {t: own for t, own in contents.own_values.items() if not faulted_placement(t)}
    return Contents(
        replace(contents.recording, rater=rater),
        contents.settings,
        own_values=values,
        upgrade=contents.upgrade,
        scheme=contents.scheme,
    )


def create_from(review: Path, new: Path, contents: Contents) -> None:
    """Write a new Review that finds the sources of `review` from its own place."""
    with closing(store.Store(review)) as first:
        known = first.locations()
        origin = Provenance("copied", new_uid(), *first.identity())
    locations = {}
    for source in contents.recording.sources:
        named = [*known.get(source.sha256, ()), Path(source.name).name]
        if places := places_of(named, review):
            there = (p for p in places if is_file(p) and p.stat().st_size == source.size)
            locations[source.sha256] = sources.location_of(next(there, places[0]), new)
    numbered = [label._replace(id=number) for number, label in enumerate(contents.labels, 1)]
    store.create(new, replace(contents, labels=LabelSet().changed((), numbered)), locations, origin)
