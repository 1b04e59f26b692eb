"""Where a new label may go, and making room for a fault among accepted ones."""

from collections.abc import Sequence

from annotation.contents import Contents
from annotation.draft import Draft, remains
from annotation.faults import time_of
from annotation.labels import NEW, Label, by_track
from core.errors import ReachmarkError
from core.intervals import Intervals
from core.units import to_s


def check_span(contents: Contents, start_us: int, end_us: int, old: Label | None = None) -> None:
    """An imported label may reach beyond the Recording; no edit takes it further."""
    first = min(old.start_us, 0) if old else 0
    last = max(old.end_us if old else 0, contents.recording.duration_us)
    span = f"{to_s(start_us):.3f} to {to_s(end_us):.3f} s"
    if end_us <= start_us:
        raise ReachmarkError(f"A label must end after it starts, and {span} does not.")
    if start_us < first or end_us > last:
        raise ReachmarkError(f"{span} is not within the Recording (0 to {to_s(last):.3f} s).")


def carved(label: Label, time: Intervals) -> list[Label]:
    """The label over each part of `time`. The first keeps its id."""
    return [
        label._replace(start_us=start, end_us=end, id=NEW if number else label.id)
        for number, (start, end) in enumerate(time)
    ]


def make_room(draft: Draft, new: Sequence[Label], spared: Sequence[Label] = ()) -> None:
    """Trim the accepted labels in the way of `new`, but for those that the caller replaces."""
    for track, labels in by_track(new).items():
        time, accepted = time_of(labels), draft.contents.labels[track].accepted
        for old in accepted.where(time.overlaps(*accepted.spans)):
            if old not in spared:
                draft.remove([old])
                draft.set_aside(remains(old, time, is_stretch=True))
