"""Finding room for imported labels, since those of one track never overlap."""

from collections import Counter
from collections.abc import Callable

import numpy as np

from annotation.live.scope import TRACKS
from annotation.model.labels import ACCEPTED, REJECTED, Label, by_track
from core.base.intervals import Intervals
from core.tables.limits import TooLarge

MOST_TRACKS = 500


def require_few_tracks(name: str, labels: list[Label]) -> None:
    """Each track counts as often as its labels lie on top of one another."""
    tracks, count = by_track(labels), 0
    for own in tracks.values():
        spans = np.array([x[1:3] for x in own if x.state != REJECTED] or [(0, 1)])
        starts, ends = np.sort(spans, axis=0).T
        count += int((np.arange(len(starts)) + 1 - ends.searchsorted(starts, "right")).max())
        if count > MOST_TRACKS:
            raise TooLarge(
                name,
                f"{MOST_TRACKS} tracks, with those for labels that overlap",
                "Check its `track` column, and that it holds one recording's labels",
            )


def spread(
    labels: list[Label], track: str, taken: dict[str, Intervals], warn: Callable[[str], None]
) -> list[Label]:
    """Onto `track` where there is room, and else onto `track_2`, `track_3` and so on."""
    # Accepted labels get the room first.
    waiting = sorted(labels, key=lambda label: (label.state != ACCEPTED, label.start_us))
    placed: list[Label] = []
    number = 1
    while waiting:
        name = track if number == 1 else f"{track}_{number}"
        left: list[Label] = []
        for accepted in (True, False):
            group = [label for label in waiting if (label.state == ACCEPTED) == accepted]
            fitting, others = _fit(group, taken.get(name, Intervals()))
            taken[name] = taken.get(name, Intervals()) | Intervals.of(x[1:3] for x in fitting)
            placed += [label._replace(track=name) for label in fitting]
            left += others
        waiting, number = left, number + 1
    for name, count in Counter(label.track for label in placed if label.track != track).items():
        ignored = ", which the metrics do not count" * (track in (*TRACKS, "checked"))
        warn(f"{count} label(s) overlap others on `{track}`, and went to `{name}`{ignored}.")
    return placed


def _fit(labels: list[Label], taken: Intervals) -> tuple[list[Label], list[Label]]:
    fitting: list[Label] = []
    others = []
    blocked = taken.overlaps([x.start_us for x in labels], [x.end_us for x in labels]).tolist()
    for label, is_blocked in zip(labels, blocked, strict=True):
        if is_blocked or (fitting and label.start_us < fitting[-1].end_us):
            others.append(label)
        else:
            fitting.append(label)
    return fitting, others
