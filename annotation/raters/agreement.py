"""Comparing two raters' Reviews of one Recording. No source file is needed."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from annotation.edits.draft import proposed_span
from annotation.live.scope import Scope
from annotation.model.contents import Contents
from annotation.model.labels import Label
from annotation.model.tracks import BUILT_IN, checked_name
from annotation.storage.store import Store
from core.base.errors import ReachmarkError
from core.base.intervals import Intervals
from core.base.units import SECOND_US
from core.statistics.agreement import kappa, matches

MEASURES = ("kappa", "event_f1", "start_error_s", "end_error_s")
PROPOSALS = {
    "none": "Neither rater had proposals.",
    "one": "Only one rater had proposals.",
    "shared": "Both raters had a detector's proposals, which inflates agreement.",
}
NO_TIME = "The raters have no checked time in common. Mark the same time as checked in both."
Report = dict[str, dict[str, Any]]


def read(path: Path) -> Contents:
    with closing(Store(path)) as store:
        return store.load()


@dataclass(frozen=True, eq=False)
class Comparison:
    a: Contents
    b: Contents
    is_one_file: bool = False

    @classmethod
    def of(cls, a: Path, b: Path) -> "Comparison":
        both = cls(read(a), read(b), a.samefile(b))
        files_a, files_b = ({s.source.sha256 for s in c.recording.sensors} for c in both.sides)
        if not files_a & files_b:
            raise ReachmarkError(
                f"`{a}` and `{b}` are Reviews of different Recordings: they have no sensor file "
                "in common. Give the second rater a copy of the first one's Review."
            )
        return both

    @property
    def sides(self) -> tuple[Contents, Contents]:
        return self.a, self.b

    @cached_property
    def checked(self) -> list[Intervals]:
        """The checked time of each rater who marked any."""
        return [time for side in self.sides if (time := side.labels["checked"].live.time)]

    @cached_property
    def time(self) -> Intervals:
        """The time that is compared: what all of `checked` has in common."""
        time = Intervals.span(0, min(side.recording.duration_us for side in self.sides))
        for checked in self.checked:
            time &= checked
        return time

    @property
    def basis(self) -> str:
        if not self.time:
            return NO_TIME
        return (
            "Neither rater marked checked time, so the whole Recording is compared.",
            "Only one rater marked checked time. That time is compared, on the assumption that "
            "the other rater went through it too.",
            "The time that both raters checked is compared.",
        )[len(self.checked)]

    @property
    def warnings(self) -> list[str]:
        clocks_a, clocks_b = (
            {(s.source.sha256, s.placement, s.clock) for s in side.recording.sensors}
            for side in self.sides
        )
        clips_a, clips_b = (
            {
                clip.source.sha256: (clip.offset_s, clip.drift_ppm)
                for camera in side.recording.cameras
                for clip in camera.clips
            }
            for side in self.sides
        )
        found = ["Both are the same file, so it agrees with itself."] if self.is_one_file else []
        found += [self.basis] if len(self.checked) == 1 or not self.time else []
        if clocks_a != clocks_b:
            found.append(
                "The two Reviews differ in their sensor files, placements or sensor sync, so "
                "their times may not correspond."
            )
        if any(clips_a[clip] != clips_b[clip] for clip in clips_a.keys() & clips_b.keys()):
            found.append("The two Reviews differ in a camera's sync, which can shift every edge.")
        return found

    def tracks(self, names: Iterable[str] | None = None) -> list[str]:
        """The named tracks, or else all on which either rater has a label, even a rejected one."""
        if not names:
            return sorted({*self.a.labels.lanes, *self.b.labels.lanes} - {"checked"})
        known = sorted({*self.a.track_names, *self.b.track_names})
        chosen = list(dict.fromkeys(map(checked_name, names)))
        for name in chosen:
            if name not in BUILT_IN and name not in known:
                raise ReachmarkError(
                    f"Neither Review has a track `{name}`. They have: {', '.join(known)}."
                )
        return chosen

    def labels(self, track: str, accepted_only: bool = False) -> list[list[Label]]:
        """For each rater, the labels that count and reach into the compared time."""
        rows = (side.labels[track].counted(accepted_only) for side in self.sides)
        return [list(row.where(self.time.overlaps(*row.spans))) for row in rows]

    def report(
        self,
        tracks: Iterable[str] | None = None,
        accepted_only: bool = False,
        accepted_movements: bool = False,
    ) -> Report:
        """`{track: {...}}`, ready for JSON. Each None has its reason under `unavailable`."""
        scope = Scope(accepted_only=accepted_only, accepted_movements=accepted_movements)
        return {
            track: self._measured(track, scope.leaves_out_proposals(track))
            for track in self.tracks(tracks)
        }

    def _measured(self, track: str, accepted_only: bool) -> dict[str, Any]:
        whole_a, whole_b = self.labels(track, accepted_only)
        a, b = self._trimmed(whole_a), self._trimmed(whole_b)
        pairs, count = matched(a, b), len(a) + len(b)
        numbers = {
            "kappa": kappa(_times(a), _times(b), self.time),
            "event_f1": 2 * len(pairs) / count if count else None,
        }
        for edge, key in (("start_us", "start_error_s"), ("end_us", "end_error_s")):
            # Where the compared time cut a label, the edge is not the rater's.
            errors = [
                abs(getattr(a[i], edge) - getattr(b[j], edge))
                for i, j in pairs
                if getattr(a[i], edge) == getattr(whole_a[i], edge)
                and getattr(b[j], edge) == getattr(whole_b[j], edge)
            ]
            numbers[key] = median(errors) / SECOND_US if errors else None
        untouched = sum(label.is_untouched for label in a + b)
        numbers["unreviewed_share"] = untouched / count if count else None
        missing = [key for key, number in numbers.items() if number is None]
        had_proposals = sum(_had_proposals(side, track) for side in self.sides)
        return numbers | {
            "labels_a": len(a),
            "labels_b": len(b),
            "matched": len(pairs),
            "values": sorted({label.value for label in a + b}),
            "proposals": list(PROPOSALS)[had_proposals],
            "accepted_only": accepted_only,
            "compared_s": self.time.total_s,
            "basis": self.basis,
            "warnings": self.warnings,
            "unavailable": {key: self._why_not(key, count, len(pairs)) for key in missing},
        }

    def _why_not(self, key: str, labels: int, pairs: int) -> str:
        if not self.time:
            return NO_TIME
        if not labels:
            return "Neither rater has a label that counts in the compared time."
        if key == "kappa":
            return "Both raters gave all of the compared time one value, so chance agrees fully."
        if not pairs:
            return "No label of one rater matches a label of the other."
        return "These edges of the matched labels lie outside the compared time."

    def _trimmed(self, labels: Sequence[Label]) -> list[Label]:
        """Cut each label to its first and last instant within the compared time."""
        time = self.time
        starts = time.starts[time.ends.searchsorted([x.start_us for x in labels], "right")]
        ends = time.ends[time.starts.searchsorted([x.end_us for x in labels]) - 1]
        return [
            x._replace(start_us=max(x.start_us, start), end_us=min(x.end_us, end))
            for x, start, end in zip(labels, starts.tolist(), ends.tolist(), strict=True)
        ]


def matched(a: Sequence[Label], b: Sequence[Label]) -> list[tuple[int, int]]:
    """Index pairs of the labels that mark the same event, with the same value."""
    values_a, values_b, pairs = _places(a), _places(b), list[tuple[int, int]]()
    for value in values_a.keys() & values_b.keys():
        in_a, in_b = values_a[value], values_b[value]
        spans = (
            np.array([(labels[n].start_us, labels[n].end_us) for n in places])
            for labels, places in ((a, in_a), (b, in_b))
        )
        pairs += [(in_a[i], in_b[j]) for i, j in zip(*matches(*spans), strict=True)]
    return sorted(pairs)


def figures(facts: dict[str, Any]) -> list[str]:
    """Format one track's measures for display."""
    return ["–" if facts[key] is None else f"{facts[key]:.3f}" for key in MEASURES]


def remarks(facts: dict[str, Any]) -> list[str]:
    """The sentences that go with one track's measures."""
    lines = [
        f"{facts['matched']:,} matched, of A's {facts['labels_a']:,} and B's "
        f"{facts['labels_b']:,} labels.",
        PROPOSALS[facts["proposals"]],
    ]
    if facts["unreviewed_share"] is not None:
        lines.append(f"{facts['unreviewed_share']:.0%} of the labels are untouched proposals.")
    return lines + list(dict.fromkeys(facts["unavailable"].values()))


def report_text(report: Report) -> str:
    """Format a report for the terminal."""
    if not report:
        return "Neither Review has any labels to compare."
    width, first = max(map(len, ["track", *report])), next(iter(report.values()))
    table = [("track", list(MEASURES)), *((t, figures(facts)) for t, facts in report.items())]
    lines = [name.ljust(width) + "".join(x.rjust(15) for x in cells) for name, cells in table]
    lines += ["", *dict.fromkeys([first["basis"], *first["warnings"]])]
    lines.append(f"Compared: {first['compared_s']:,.1f} s.")
    return "\n".join(lines + [f"{t}: {' '.join(remarks(facts))}" for t, facts in report.items()])


def _places(labels: Sequence[Label]) -> dict[str, list[int]]:
    places = defaultdict(list)
    for number, label in enumerate(labels):
        places[label.value].append(number)
    return places


def _times(labels: Sequence[Label]) -> dict[str, Intervals]:
    return {
        value: Intervals.of((labels[n].start_us, labels[n].end_us) for n in places)
        for value, places in _places(labels).items()
    }


def _had_proposals(contents: Contents, track: str) -> bool:
    """Whether a track had proposals, counting those since rejected, edited or drawn over."""
    lane = contents.labels[track]
    return any(proposed_span(label) for label in (*lane.live, *lane.rejected))
