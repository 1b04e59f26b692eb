"""Checks of what the sensors recorded."""

from collections.abc import Iterator

from annotation.to_check.interface import Doubt, Subject
from core.placements import spoken
from core.signals.losses import losses_of


def lost_samples(subject: Subject) -> Iterator[Doubt]:
    """Of the files as they were recorded, so that neither a fault nor a repair changes it."""
    grids = subject.review.signals.grids(subject.contents)
    said = [
        sentence.replace(f"`{name}`", f"The {spoken(name)} sensor")
        for name, grid in grids.items()
        for sentence in losses_of(grid).sentences(name)
    ]
    if said:
        yield Doubt("lost_samples", "Samples were lost", " ".join(said), can_be_noted=True)
