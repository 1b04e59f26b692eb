"""Marking time as checked. Each track has its own, as labels on `checked:<track>`."""

from collections.abc import Sequence
from dataclasses import replace

from annotation.edits.disputes import disputed_time, unsettled
from annotation.edits.draft import Draft, carved, check_span, remains
from annotation.model.contents import Contents, Edit
from annotation.model.faults import time_of
from annotation.model.labels import NEW, PROPOSED, Label
from annotation.model.tracks import CHECKED, checked_track, is_checked_time
from core.base.clock import duration_text
from core.base.errors import ReachmarkError
from core.base.intervals import Intervals
from core.base.units import to_s
from core.base.wording import counted


def mark_checked(contents: Contents, tracks: Sequence[str], start_us: int, end_us: int) -> Edit:
    """Mark a span as checked for these tracks. `checked` among them stands for all tracks."""
    check_span(contents, start_us, end_us)
    names, edit = _known(contents, tracks), Edit("")
    for name in names:
        edit = edit.followed_by(_checking(contents, name, Intervals.span(start_us, end_us)))
    return replace(edit, description=_described(contents, names, end_us - start_us, "checked"))


def uncheck(contents: Contents, tracks: Sequence[str], start_us: int, end_us: int) -> Edit:
    """Take a span out of these tracks' checked time. It stays checked for the other tracks."""
    check_span(contents, start_us, end_us)
    names, span, draft = _known(contents, tracks), Intervals.span(start_us, end_us), Draft(contents)
    others = [name for name in contents.track_names if name not in (CHECKED, *names)]
    others *= CHECKED not in names
    for name in {CHECKED, *contents.track_names} - {*others}:
        for label in contents.labels[checked_track(name)].live.overlapping(start_us, end_us):
            draft.remove([label])
            draft.set_aside(remains(label, span, is_stretch=True))
    edit = draft.edit(_described(contents, names, end_us - start_us, "not checked"))
    for label in contents.labels[CHECKED].live.overlapping(start_us, end_us):
        for lane in map(checked_track, others):
            time = span.clipped(label.start_us, label.end_us) - contents.labels[lane].live.time
            pieces = [x._replace(id=NEW) for x in carved(label._replace(track=lane), time)]
            edit = edit.followed_by(Edit("", added=tuple(pieces)))
    return edit


def with_seen(contents: Contents, edit: Edit, track: str, seen: Intervals) -> Edit:
    """Add to an Edit that a person has seen this time on `track`.

    Proposals that still wait after the Edit are left out: nobody has said what they are. So
    are the disagreements of a consensus that nobody has settled.
    """
    if not seen or is_checked_time(track):
        return edit
    near = contents.labels[track].live.overlapping(int(seen.starts[0]), int(seen.ends[-1]))
    gone = {label.id for label in edit.removed}
    after = [x for x in near if x.id not in gone] + [x for x in edit.added if x.track == track]
    waiting = time_of([label for label in after if label.state == PROPOSED])
    time = seen.clipped(0, contents.recording.duration_us) - waiting
    time -= disputed_time(unsettled(contents), track)
    checking = _checking(contents, track, time)
    if edit or not checking:
        return edit.followed_by(checking)
    length_us = round((time - contents.checked(track)).total_s * 1e6)
    return replace(checking, description=_described(contents, [track], length_us, "checked"))


def _checking(contents: Contents, track: str, time: Intervals) -> Edit:
    """Mark `time` as checked, by extending the rater's own labels where it touches them."""
    live = contents.labels[checked_track(track)].live
    if not (new := time - live.time - contents.labels[CHECKED].live.time):
        return Edit("")
    touching = live.overlapping(int(new.starts[0]) - 1, int(new.ends[-1]) + 1)
    touching = touching.where(new.widened(1).overlaps(*touching.spans))
    plain = Label(checked_track(track), 0, 0, CHECKED, rater=contents.recording.rater)
    own = [x for x in touching if x._replace(start_us=0, end_us=0, id=NEW) == plain]
    return Edit("", tuple(own), tuple(carved(plain, new | time_of(own))))


def _known(contents: Contents, tracks: Sequence[str]) -> list[str]:
    names = contents.known_tracks(tracks)
    if not names or any(name != CHECKED and is_checked_time(name) for name in names):
        raise ReachmarkError(
            f"Name the tracks that were checked, such as `p2p_left`, or `{CHECKED}` for all."
        )
    return [CHECKED] if CHECKED in names else names


def _described(contents: Contents, tracks: Sequence[str], length_us: int, state: str) -> str:
    where = "all tracks" if tracks == [CHECKED] else contents.track(tracks[0]).title
    where = counted(len(tracks), "track") if len(tracks) > 1 else where
    return f"Marked {duration_text(to_s(length_us))} as {state} on {where}"
