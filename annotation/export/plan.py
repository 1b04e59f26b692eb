"""The part of a Review that an export holds. Both the preview and the files follow from it."""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from functools import cached_property

import pandas as pd

from annotation.edits.scheme_edits import whole_scheme
from annotation.exchange.coding import checked_by
from annotation.export.classes import TrackClasses
from annotation.export.options import ExportOptions
from annotation.live.live_review import LiveReview
from annotation.live.scope import Scope, bounds_us, metric_inputs
from annotation.model.contents import Contents, chosen_labels
from annotation.model.labels import Label, attributes_text
from annotation.model.recording import Recording
from annotation.model.scheme import COME_BACK, TEXT, YES_NO, Attribute, Scheme, TrackScheme
from annotation.model.tracks import checked_track
from annotation.results.body_tables import item_table
from core.base.errors import ReachmarkError
from core.base.intervals import Intervals
from core.base.progress import SILENT, Progress
from core.base.units import SECOND_US, to_s
from core.metrics.inputs import MetricInputs
from core.signals.sensor import Sensor

LONGEST = 40  # MATLAB's names end at 63 characters, and these get a prefix and a suffix


@dataclass(frozen=True, eq=False)
class ExportPlan:
    """What an export holds. Writers use `recording` and `labels`, which honour `anonymous`."""

    options: ExportOptions
    contents: Contents
    scope: Scope
    sensors: Mapping[str, Sensor]
    tracks: tuple[str, ...]
    inputs: MetricInputs  # for the metrics, which use all of the Review's sensors

    @cached_property
    def items(self) -> pd.DataFrame:
        return item_table(self.inputs)

    @cached_property
    def recording(self) -> Recording:
        recording = self.contents.recording
        if not self.options.anonymous:
            return recording
        return replace(
            recording, cameras=(), start=None, timezone=None, participant="", visit="", rater=""
        )

    @cached_property
    def labels(self) -> list[Label]:
        """The labels to export. One that reaches into the time range is kept whole."""
        start_us, end_us = self.scope.start_us, self.scope.end_us
        labels = [
            label
            for label in chosen_labels(self.contents, [*self.tracks, *self._checked_tracks])
            if self.scope.counts(label)
            if start_us is None or label.end_us > start_us or label.start_us == start_us
            if end_us is None or label.start_us < end_us
        ]
        if self.options.anonymous:
            return [anonymous_label(x, self.contents.track(x.track).scheme) for x in labels]
        return labels

    @cached_property
    def _checked_tracks(self) -> list[str]:
        """Those that hold the checked time of one exported track, or were asked for by name."""
        wanted = self.contents.known_tracks(self.options.tracks or ())
        own = filter(self.contents.labels.lanes.__contains__, map(checked_track, self.tracks))
        return [name for name in (*own, *wanted) if checked_by(name)]

    @cached_property
    def attribute_names(self) -> list[str]:
        return self.contents.attribute_names(self.labels)

    @cached_property
    def scheme(self) -> Scheme:
        """The scheme of the exported tracks. If anonymous, it holds no earlier names."""
        entries = whole_scheme(self.contents).tracks
        scheme = Scheme(tuple(x for x in entries if set(x.tracks) & set(self.tracks)))
        if not self.options.anonymous:
            return scheme
        return Scheme.from_json(
            asdict(scheme, dict_factory=lambda pairs: {k: v for k, v in pairs if k != "was"})
        )

    @cached_property
    def span_us(self) -> tuple[int, int]:
        (span,) = self.scope.selection(self.contents)
        return span

    @cached_property
    def track_names(self) -> dict[str, str]:
        """Each track's name as it is spelt in the names of columns and files."""
        names = plain_names([*self.contents.track_names, *self.tracks])
        return {track: names[track] for track in self.tracks}

    @cached_property
    def classes(self) -> dict[str, TrackClasses]:
        """Each track's classes, by its name in `track_names`."""
        return {
            name: TrackClasses.of(self.contents, track, self.scope.leaves_out_proposals(track))
            for track, name in self.track_names.items()
        }

    @property
    def rate_hz(self) -> int:
        return next(iter(self.sensors.values())).rate_hz

    @property
    def step_us(self) -> int:
        return SECOND_US // self.rate_hz

    @property
    def first(self) -> int:
        """The grid sample at which every sensor's table begins."""
        return -(-self.span_us[0] // self.step_us)

    def last(self, placement: str) -> int:
        grid = self.sensors[placement].grid
        wanted = len(grid.samples) if self.scope.end_us is None else grid.index(self.scope.end_us)
        return max(min(wanted, len(grid.samples)), self.first)

    def time(self, placement: str) -> Intervals:
        return Intervals.span(self.first * self.step_us, self.last(placement) * self.step_us)

    def valid(self, placement: str) -> Intervals:
        return self.time(placement) & self.sensors[placement].usable

    def written(self, placement: str) -> Intervals:
        """The time for which a sensor's table has rows."""
        return self.valid(placement) if self.options.faulty == "cut" else self.time(placement)

    def rows(self, placement: str) -> int:
        return round(self.written(placement).total_s * self.rate_hz)


def plan_of(review: LiveReview, options: ExportOptions, progress: Progress = SILENT) -> ExportPlan:
    """Plan an export of the Review as it is now. Later edits are not in it."""
    contents = review.refresh()
    recording = contents.recording
    chosen = [recording.sensor(name).placement for name in options.sensors or recording.placements]
    tracks = contents.track_names if options.tracks is None else options.tracks
    scope = Scope(
        *bounds_us(options.from_s, options.to_s),
        accepted_only=options.accepted_only,
        accepted_movements=options.accepted_movements,
    )
    scope.selection(contents)
    if options.clips:
        for number in (1, *dict(options.masks)):
            recording.camera(number)
    sensors = review.signals.sensors(contents, options.accepted_only, progress)
    plan = ExportPlan(
        options,
        contents,
        scope,
        {name: sensors[name] for name in recording.placements if name in chosen},
        tuple(name for name in contents.known_tracks(tracks) if not checked_by(name)),
        metric_inputs(contents, sensors, scope),
    )
    if not any(plan.time(name) for name in plan.sensors):
        raise ReachmarkError(
            f"The chosen sensors have no sample from {to_s(plan.span_us[0]):g} to "
            f"{to_s(plan.span_us[1]):g} s. Choose other sensors or another time."
        )
    return plan


def anonymous_label(label: Label, entry: TrackScheme) -> Label:
    """The label without free text. An attribute stays only if the scheme says what it can be."""
    kept = {}
    for name, text in label.attribute_values.items():
        attribute = Attribute(name, YES_NO) if name == COME_BACK else entry.attribute(name)
        if attribute and attribute.kind != TEXT:
            with suppress(ReachmarkError):
                kept[name] = attribute.text_of(text)
    return label._replace(rater="", note="", attributes=attributes_text(kept))


def plain_name(text: str, separator: str = "_") -> str:
    """Reduce a text to ASCII letters and digits for files, MATLAB and BIDS; or else hash it."""
    bare = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return separator.join(re.findall(r"[A-Za-z0-9]+", bare))[:LONGEST] or _digest(text)


def plain_names(texts: Sequence[str]) -> dict[str, str]:
    """Give each text a plain name, all of them different even if letter case is ignored."""
    names = {text: plain_name(text) for text in texts}
    uses = Counter(name.lower() for name in names.values())
    return {
        text: name if uses[name.lower()] == 1 or text == name.lower() else f"{name}_{_digest(text)}"
        for text, name in names.items()
    }


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:8]
