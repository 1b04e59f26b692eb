"""Comparing two raters' Reviews of one Recording. No source file is needed."""

from collections.abc import Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from annotation.edits.draft import proposed_span
from annotation.live.scope import Scope
from annotation.model.contents import Contents
from annotation.model.labels import ACCEPTED, Label
from annotation.model.scheme import CHOICE, NO, YES, YES_NO
from annotation.model.tracks import BUILT_IN, CHECKED, checked_name, is_checked_time
from annotation.raters.tally import Facts, TrackTally, tally_labels, tally_points
from annotation.storage.store import Store
from core.base.errors import ReachmarkError
from core.base.intervals import NEVER, Intervals
from core.base.units import to_us
from core.settings import ConsensusRule

PROPOSALS = {
    "none": "Neither rater had proposals.",
    "one": "Only one rater had proposals.",
    "shared": "Both raters had a detector's proposals, which inflates agreement.",
}
NO_TIME = "The raters have no checked time in common. Mark the same time as checked in both."
NO_TRACK = "There is no track that both raters labelled. Untouched proposals do not count."
_ONLY_PROPOSALS = (
    "There is no track that both raters labelled, so a detector's untouched proposals are "
    "compared. This says nothing of how well the raters agree."
)
NOT_CODED = "Not both raters coded this track, so it is not compared."
_BASES = (
    "Neither rater marked checked time, so the tracks that both labelled are compared over the "
    "whole Recording.",
    "Only one rater marked checked time. That time is compared on the tracks that the other "
    "labelled, on the assumption that the other went through it too.",
    "The time that both raters checked on a track is compared.",
)
Report = dict[str, Facts]


def read(path: Path) -> Contents:
    with closing(Store(path)) as store:
        return store.load()


@dataclass(frozen=True, eq=False)
class Comparison:
    a: Contents
    b: Contents
    is_one_file: bool = False
    # A consensus of version 0.1.0 rests on a comparison of every track, coded or not.
    as_first_release: bool = False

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

    @property
    def rule(self) -> ConsensusRule:
        rule: ConsensusRule = self.a.settings.rules["consensus"]
        return rule

    @property
    def point_match_us(self) -> int:
        return to_us(max(side.settings.rules["consensus"].point_match_s for side in self.sides))

    @cached_property
    def checkers(self) -> list[Contents]:
        """The Reviews that have any checked time."""
        return [side for side in self.sides if side.checked_anywhere]

    def time(self, track: str) -> Intervals:
        """The time over which a track is compared, if it is."""
        time = Intervals.span(0, min(side.recording.duration_us for side in self.sides))
        for side in self.checkers:
            time &= side.checked(track)
        return time

    @property
    def has_time_in_common(self) -> bool:
        return any(map(self.time, {*self.a.track_names, *self.b.track_names}))

    @cached_property
    def tracks_in_use(self) -> list[str]:
        """Those on which either rater has a label, even a rejected one."""
        tracks = {*self.a.labels.lanes, *self.b.labels.lanes}
        return sorted(track for track in tracks if not is_checked_time(track))

    @cached_property
    def _labelled_by_both(self) -> list[str]:
        others = [side for side in self.sides if side not in self.checkers]
        return [
            track
            for track in self.tracks_in_use
            if self.time(track)
            and (self.as_first_release or all(_has_labelled(side, track) for side in others))
        ]

    @cached_property
    def _coded_by_both(self) -> list[str]:
        """The tracks to compare. If there is no work of both raters, two detections will do."""
        in_both = self.a.labels.lanes.keys() & self.b.labels.lanes.keys()
        return self._labelled_by_both or [
            track for track in self.tracks_in_use if track in in_both and self.time(track)
        ]

    @property
    def basis(self) -> str:
        if not self.has_time_in_common:
            return NO_TIME
        if self._labelled_by_both or len(self.checkers) == 2:
            return _BASES[len(self.checkers)]
        return _ONLY_PROPOSALS if self._coded_by_both else NO_TRACK

    @cached_property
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
        found += [self.basis] if self.basis not in (_BASES[0], _BASES[2]) else []
        if clocks_a != clocks_b:
            found.append(
                "The two Reviews differ in their sensor files, placements or sensor sync, so "
                "their times may not correspond."
            )
        if any(clips_a[clip] != clips_b[clip] for clip in clips_a.keys() & clips_b.keys()):
            found.append("The two Reviews differ in a camera's sync, which can shift every edge.")
        if any(self._has_other_values(track) for track in self._coded_by_both):
            found.append(
                "The two Reviews' schemes differ in their values, so one thing may have two "
                "names. Load the same scheme into both."
            )
        return found

    def tracks(self, names: Iterable[str] | None = None, empty: bool = False) -> list[str]:
        """The named tracks, or else those with a label that both raters coded.

        With `empty`, also those on which both checked time and found nothing.
        """
        if empty and len(self.checkers) == 2:
            known = sorted({*self.a.track_names, *self.b.track_names} - {CHECKED})
            return [track for track in known if self.time(track)]
        if not names:
            return self._coded_by_both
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
        rows, time = (x.labels[track].counted(accepted_only) for x in self.sides), self.time(track)
        return [list(row.where(time.overlaps(*row.spans))) for row in rows]

    def points(self, track: str, accepted_only: bool = False) -> list[list[Label]]:
        rows, time = (side.labels[track].points for side in self.sides), self.time(track)
        within = (row.where(time.contains(row.starts)) for row in rows)
        return [[x for x in row if x.state == ACCEPTED or not accepted_only] for row in within]

    def report(
        self,
        tracks: Iterable[str] | None = None,
        accepted_only: bool = False,
        accepted_movements: bool = False,
    ) -> Report:
        """`{track: {...}}`, ready for JSON. Each None has its reason under `unavailable`."""
        scope = Scope(accepted_only=accepted_only, accepted_movements=accepted_movements)
        if chosen := self.tracks(tracks):
            return {track: measured([self.counted(track, scope)]) for track in chosen}
        # With nothing to compare, each track says why.
        return {x: measured([self.counted(x, scope, NEVER)]) for x in self.tracks_in_use}

    def with_uncompared(self, report: Report, accepted_only: bool) -> Report:
        """Add the tracks that not both raters coded. Each has no measure, and says why."""
        scope = Scope(accepted_only=accepted_only)
        return report | {
            track: measured([replace(self.counted(track, scope, NEVER), basis=NOT_CODED)])
            for track in self.tracks_in_use
            if track not in report
        }

    def counted(self, track: str, scope: Scope, time: Intervals | None = None) -> "Counted":
        time, only = self.time(track) if time is None else time, scope.leaves_out_proposals(track)
        choices = {
            each.name: tuple(x.name for x in each.choices) if each.kind == CHOICE else (YES, NO)
            for side in self.sides[::-1]
            for each in side.track(track).scheme.attributes
            if each.kind in (CHOICE, YES_NO)
        }
        labels_a, labels_b = self.labels(track, only) if time else ([], [])
        points_a, points_b = self.points(track, only) if time else ([], [])
        tally = TrackTally(
            tally_labels(labels_a, labels_b, time, choices),
            tally_points(points_a, points_b, self.point_match_us, choices),
            tuple(value for side in self.sides for value in side.track(track).values),
            choices,
        )
        is_forced = bool(time) and track in self.tracks_in_use and track not in self._coded_by_both
        return Counted(
            tally,
            only,
            time.total_s,
            sum(_had_proposals(side, track) for side in self.sides),
            self.basis if time or self.basis == NO_TRACK else NO_TIME,
            self.warnings + [f"Not both raters labelled `{track}`."] * is_forced,
            [each for each in self.tracks_in_use if each not in self._coded_by_both],
        )

    def _has_other_values(self, track: str) -> bool:
        of_a, of_b = ({x.name for x in side.track(track).scheme.values} for side in self.sides)
        return bool(of_a - of_b and of_b - of_a)


@dataclass(frozen=True)
class Counted:
    """One track of one comparison: its counts, and what they rest on."""

    tally: TrackTally
    accepted_only: bool
    compared_s: float
    raters_with_proposals: int
    basis: str
    warnings: list[str]
    not_compared: list[str]


def measured(parts: Sequence[Counted]) -> Facts:
    """The measures of one track, from the counts of one pair of Reviews or of many together."""
    compared_s = sum(part.compared_s for part in parts)
    basis = " ".join(dict.fromkeys(part.basis for part in parts))
    return TrackTally.pooled([part.tally for part in parts]).facts("" if compared_s else basis) | {
        "proposals": list(PROPOSALS)[max(part.raters_with_proposals for part in parts)],
        "accepted_only": parts[0].accepted_only,
        "compared_s": compared_s,
        "basis": basis,
        "warnings": list(dict.fromkeys(text for part in parts for text in part.warnings)),
        "not_compared": sorted(set.intersection(*(set(part.not_compared) for part in parts))),
    }


def _has_labelled(contents: Contents, track: str) -> bool:
    return not all(label.is_untouched for label in contents.labels[track])


def _had_proposals(contents: Contents, track: str) -> bool:
    """Whether a track had proposals, counting those since rejected, edited or drawn over."""
    return any(proposed_span(label) for label in contents.labels[track])
