"""The Review that scripts and the command line use. Times are seconds from the Recording's start.

Everything public here is a promise: it keeps working in every later version.
"""

import os
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from types import TracebackType
from typing import Any, Self, Unpack

import pandas as pd

from annotation import (
    auto_sync,
    body_tables,
    cameras,
    editing,
    recording_edits,
    settings_file,
    sync_edits,
    tables,
)
from annotation import repair as repairs
from annotation.contents import Edit
from annotation.days import day_table
from annotation.exchange import exporting, importing
from annotation.exchange.catalogue import read_labels
from annotation.export.dataset import export
from annotation.export.options import ExportChoices, ExportOptions
from annotation.export.plan import plan_of
from annotation.export.preview import Preview, preview
from annotation.learning import learn_review
from annotation.live_review import LiveReview
from annotation.metric_report import flat_metrics
from annotation.scope import Scope, basis_of, checked_activity
from core.errors import ReachmarkError, ReachmarkWarning
from core.metrics.basis import Basis
from core.metrics.fugl_meyer import NO_BODY
from core.progress import Listener, Progress
from core.settings import Settings
from core.units import SECOND_US, checked_us, to_s
from core.video.decoder import Decoder
from core.video.picture import Picture

PathLike = str | os.PathLike[str]
Ids = int | Iterable[int]
Names = str | Iterable[str]


class Review:
    """Get one from `reachmark.new` or `reachmark.open`. Each change is on disk when it returns."""

    def __init__(self, path: PathLike, *, read_only: bool = False) -> None:
        self._live = LiveReview(Path(path), read_only=read_only)
        if self._live.why_read_only and not read_only:
            warn(f"`{self.path.name}` was opened read-only: {self._live.why_read_only}.")

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None
    ) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Review {str(self.path)!r}>"

    def close(self) -> None:
        """Let other processes edit it. Nothing needs saving."""
        self._live.close()

    @property
    def path(self) -> Path:
        return self._live.path

    @property
    def read_only(self) -> bool:
        return self._live.why_read_only is not None

    @property
    def duration_s(self) -> float:
        return to_s(self._live.refresh().recording.duration_us)

    @property
    def placements(self) -> list[str]:
        return self._live.refresh().recording.placements

    def details(self) -> dict[str, Any]:
        """Participant, visit, rater, affected side, start, time zone and the forearm axes."""
        recording = self._live.refresh().recording
        names = (*recording_edits.DETAILS, "start", "simulated")
        axes = {
            s.placement: s.forearm_axis for s in recording.sensors if s.placement.endswith("wrist")
        }
        return {name: getattr(recording, name) for name in names} | {"forearm_axes": axes}

    def set_details(
        self,
        *,
        participant: str | None = None,
        visit: str | None = None,
        rater: str | None = None,
        affected: str | None = None,
        timezone: str | None = None,
        forearm_axes: Mapping[str, str] | None = None,
    ) -> None:
        """Change those that are given."""
        given = zip(
            recording_edits.DETAILS, (participant, visit, rater, affected, timezone), strict=True
        )
        details = {name: str(value) for name, value in given if value is not None}
        self._live.change(recording_edits.describe, details, forearm_axes or {})

    def settings(self) -> dict[str, dict[str, float]]:
        """Every threshold, as `{group: {name: value}}`."""
        return self._live.refresh().settings.values()

    def set_settings(
        self,
        changes: Mapping[str, Mapping[str, float]] | None = None,
        *,
        reset: bool = False,
        load: PathLike | None = None,
        walking_model: PathLike | None = None,
    ) -> None:
        """One undo step: `reset` or `load`, then `changes` and a model's file or `"shipped"`."""
        if reset and load is not None:
            raise ReachmarkError("Either reset the settings or load them; not both.")
        before = self._live.refresh().settings
        base = Settings() if reset else before
        if load is not None:
            base = settings_file.read_settings(Path(load))
        if walking_model == settings_file.SHIPPED:
            base = base.with_walking_model(None)
        elif walking_model is not None:
            base = base.with_walking_model(settings_file.read_walking_model(Path(walking_model)))
        self._live.change(recording_edits.change_settings, changes or {}, base)
        if stale := recording_edits.stale_detectors(self._live.contents, before):
            warn(f"The proposals of {', '.join(stale)} rest on other settings. Detect again.")

    def save_settings(self, path: PathLike) -> None:
        """As JSON, with the lab's walking model if one is in use."""
        settings = self._live.refresh().settings
        settings_file.write_settings(Path(path), settings, self._live.source_paths())

    def load_settings(self, path: PathLike) -> None:
        """Replace every setting with those of a saved file, in one undo step."""
        self.set_settings(load=path)

    def walking_model(self) -> dict[str, str] | None:
        """The `name`, `trained_on` and `sha256` of the lab's model; None for the shipped one."""
        if model := self._live.refresh().settings.walking_model:
            return {"name": model.name, "trained_on": model.trained_on, "sha256": model.sha256}
        return None

    def detect(
        self, only: Names | None = None, *, progress: Listener | None = None
    ) -> dict[str, int]:
        """Replace the untouched proposals. Gives the number of proposals now on each track."""
        _, skipped = self._live.detect(_names(only), Progress(progress))
        for sentence in skipped:
            warn(sentence)
        contents = self._live.contents
        lanes = {t: contents.labels[t] for t in contents.track_names if t in contents.searched}
        return {track: len(lane.live) - len(lane.accepted) for track, lane in lanes.items()}

    def labels(self, track: Names | None = None, *, rejected: bool = False) -> pd.DataFrame:
        """In order of time. The index holds the ids that the editing methods take."""
        return tables.label_table(
            tables.chosen_labels(self._live.refresh(), _names(track), rejected)
        )

    def add_label(
        self, track: str, start_s: float, end_s: float, value: str = "", note: str = ""
    ) -> int:
        """Gives its id. It replaces the proposals that it overlaps, or trims long stretches."""
        span = checked_us(start_s), checked_us(end_s)
        return _id(self._live.change(editing.draw, track, *span, str(value), str(note)))

    def mark_fault(
        self,
        start_s: float,
        end_s: float,
        placement: Names | None = None,
        kind: str = "other",
        note: str = "",
        *,
        repair: bool = False,
    ) -> None:
        """On the sensors named, or on all. An inverted or swapped stretch can be repaired."""
        placements, span = (
            _names(placement) or self.placements,
            (checked_us(start_s), checked_us(end_s)),
        )
        repairs.mark_fault(self._live, placements, *span, kind, str(note), repair)

    def repair(self, ids: Ids, repair: bool = True, about: str | None = None) -> None:
        """Correct inverted or swapped faults, or exclude them again. `about` is the turn's axis."""
        before = self._live.refresh()
        repairs.repair(self._live, _ids(ids), repair, about)
        for sentence in repairs.advice(before, self._live.contents):
            warn(sentence)

    def resize(self, id: int, start_s: float | None = None, end_s: float | None = None) -> None:
        """Move one edge of a label, or both."""
        (label,) = editing.found(self._live.refresh(), _ids(id))
        start_us = label.start_us if start_s is None else checked_us(start_s)
        end_us = label.end_us if end_s is None else checked_us(end_s)
        self._live.change(editing.resize, label.id, start_us, end_us)

    def move(self, ids: Ids, by_s: float) -> None:
        self._live.change(editing.move, _ids(ids), checked_us(by_s))

    def split(self, ids: Ids, at_s: float) -> None:
        self._live.change(editing.split, _ids(ids), checked_us(at_s))

    def merge(self, ids: Ids) -> None:
        self._live.change(editing.merge, _ids(ids))

    def relabel(
        self, ids: Ids, value: str | None = None, note: str | None = None, track: str | None = None
    ) -> None:
        value, note = (None if text is None else str(text) for text in (value, note))
        self._live.change(editing.relabel, _ids(ids), value=value, note=note, track=track)

    def accept(self, ids: Ids) -> None:
        self._live.change(editing.accept, _ids(ids))

    def reject(self, ids: Ids) -> None:
        self._live.change(editing.reject, _ids(ids))

    def delete(self, ids: Ids) -> None:
        """A detector's label stays behind as rejected, so that it is not proposed again."""
        self._live.change(editing.delete, _ids(ids))

    def add_track(self, name: str, values: Iterable[str] = ()) -> None:
        self._live.change(editing.define_track, name, [str(v) for v in _names(values) or ()])

    def undo(self) -> str | None:
        """Gives what was undone, or None where there is nothing to undo."""
        edit = self._live.undo()
        return edit.description if edit else None

    def redo(self) -> str | None:
        edit = self._live.redo()
        return edit.description if edit else None

    def history(self) -> pd.DataFrame:
        """A row per undo step, oldest first."""
        columns = ["step", "time_utc", "rater", "description", "undone"]
        return pd.DataFrame(self._live.history()[::-1], columns=columns).set_index("step")

    def import_labels(
        self,
        path: PathLike,
        track: str | None = None,
        rater: str | None = None,
        *,
        observation: str | None = None,
        tiers: Mapping[str, str | None] | None = None,
        clock: int | str | None = None,
        points_s: float | None = None,
    ) -> int:
        """One undo step. Gives the number of labels that were added, rejected ones aside.

        `tiers` maps tiers to tracks, or to None to skip them. `clock` is a camera's number or
        `"sensors"`. With `points_s`, point events are kept as labels of that length.
        """
        notes: list[str] = []
        file = read_labels(Path(path))
        choices = importing.Choices(observation, tiers or {}, clock, points_s)
        edit = self._live.change(importing.import_labels, file, track, rater, notes.append, choices)
        for note in notes:
            warn(note)
        return edit.subjects

    def preview_import(
        self,
        path: PathLike,
        track: str | None = None,
        rater: str | None = None,
        *,
        observation: str | None = None,
        tiers: Mapping[str, str | None] | None = None,
        clock: int | str | None = None,
        points_s: float | None = None,
    ) -> pd.DataFrame:
        """What `import_labels` would do with each of the file's events. Nothing is changed."""
        choices = importing.Choices(observation, tiers or {}, clock, points_s)
        plan = importing.plan(self._live.refresh(), read_labels(Path(path)), track, rater, choices)
        for note in plan.notes:
            warn(note)
        return pd.DataFrame(plan.rows(), columns=list(importing.PREVIEW_COLUMNS))

    def labels_as_text(
        self, track: Names | None = None, format: str = "tsv", *, camera: int | None = None
    ) -> str:
        """As `tsv`, `eaf`, `boris` or `audacity`. An .eaf can start with a `camera`."""
        return exporting.label_text(self._live, _names(track), format, camera, warn)

    def write_labels(
        self,
        path: PathLike,
        track: Names | None = None,
        format: str = "tsv",
        *,
        camera: int | None = None,
    ) -> None:
        exporting.write_labels(self._live, Path(path), _names(track), format, camera, warn)

    def metrics(
        self,
        from_s: float | None = None,
        to_s: float | None = None,
        *,
        accepted_only: bool = False,
        checked_only: bool = False,
        activity: str | None = None,
        progress: Listener | None = None,
    ) -> dict[str, Any]:
        """`{key: number or None}`, with the reason for each None under `"unavailable"`.

        `activity` limits them to a posture, such as `sitting`, or to `arm_left` or `arm_right`.
        """
        contents, bounds = self._live.refresh(), (_bound(from_s), _bound(to_s))
        activity = checked_activity(contents, activity)
        scope = Scope(*bounds, True, accepted_only, checked_only, activity=activity)
        return flat_metrics(self._live, scope, contents, Progress(progress))

    def days(
        self,
        by: str = "day",
        *,
        walking: bool = True,
        accepted_only: bool = False,
        progress: Listener | None = None,
    ) -> pd.DataFrame:
        """Each sensor's wear time and the headline metrics, a row per `"day"` or `"hour"`."""
        scope = Scope(walking=walking, accepted_only=accepted_only)
        return day_table(self._live, by, scope, Progress(progress))

    def movements(self, track: Names | None = None, placement: str | None = None) -> pd.DataFrame:
        """A row per P2P label, or per label of `track`, measured at the wrist or at `placement`."""
        contents = self._live.refresh()
        return tables.movements(
            contents, self._live.signals.sensors(contents), _names(track), placement
        )

    def joint_angles(self, from_s: float | None = None, to_s: float | None = None) -> pd.DataFrame:
        """The body model's angles and hand positions on the grid, as far as the sensors allow."""
        basis = self._basis(Scope(_bound(from_s), _bound(to_s)))
        if basis.body is None or not body_tables.body_columns(basis.body):
            why = basis.body.obstacle("left_elbow_flexion") if basis.body else NO_BODY.reason
            raise ReachmarkError(f"`{self.path.name}` has no joint angles. {why}")
        first, last = (-(-t * basis.body.rate_hz // SECOND_US) for t in next(iter(basis.selection)))
        return body_tables.body_table(basis.body, first, last)

    def items(self) -> pd.DataFrame:
        """A row for each repetition of a Fugl-Meyer item, with the angles over its hold."""
        return body_tables.item_table(self._basis(Scope()))

    def _basis(self, scope: Scope) -> Basis:
        contents = self._live.refresh()
        return basis_of(contents, self._live.signals.sensors(contents), scope)

    def signals(
        self, placement: str, from_s: float | None = None, to_s: float | None = None
    ) -> pd.DataFrame:
        """One sensor's samples on the grid, with a `valid` column."""
        contents = self._live.refresh()
        sensor = self._live.signals.sensors(contents)[
            contents.recording.sensor(placement).placement
        ]
        ((start_us, end_us),) = Scope(_bound(from_s), _bound(to_s)).selection(contents)
        return tables.signal_table(sensor, sensor.grid.index(start_us), sensor.grid.index(end_us))

    def export(
        self,
        folder: PathLike,
        format: str = "parquet",
        *,
        progress: Listener | None = None,
        **options: Unpack[ExportChoices],
    ) -> Path:
        """Write a curated dataset to a new folder. `ExportChoices` lists the options."""
        export(self._live, Path(folder), ExportOptions.of(format, options), Progress(progress))
        return Path(folder)

    def export_preview(self, format: str = "parquet", **options: Unpack[ExportChoices]) -> Preview:
        """The `files` that `export` would write, and `notes` on what it would leave out."""
        return preview(plan_of(self._live, ExportOptions.of(format, options)))

    def report(self, path: PathLike, *, progress: Listener | None = None) -> Path:
        """Write one self-contained HTML page."""
        from annotation.report.page import write_report  # Matplotlib is slow to load

        write_report(self._live, Path(path), Progress(progress))
        return Path(path)

    def add_video(self, path: PathLike, name: str | None = None, camera: int | None = None) -> int:
        """As a new camera, or as a further clip of `camera`. Gives the camera's number."""
        if camera is not None:
            warn(self._live.add_clips(camera, [Path(path)]))
            return camera
        warn(self._live.add_camera(Path(path), name))
        return len(self._live.contents.recording.cameras)

    def sync(
        self,
        camera: int = 1,
        *,
        sensor: str | None = None,
        clip: int | None = None,
        offset_s: float | None = None,
        drift_ppm: float | None = None,
        auto: bool = False,
        move_labels: bool = False,
        progress: Listener | None = None,
    ) -> dict[str, Any]:
        """Gives the sync of a camera, or of a `sensor`, after setting or finding it if asked.

        `offset_s` is the Recording time of its first frame or sample. A weak match changes nothing.
        """
        return auto_sync.sync(
            self._live,
            sync_edits.Subject(sensor) if sensor else sync_edits.Subject(camera, clip),
            warn,
            offset_s=offset_s,
            drift_ppm=drift_ppm,
            auto=auto,
            move_labels=move_labels,
            progress=Progress(progress),
        )

    def learn(
        self,
        *,
        save: PathLike | None = None,
        use: PathLike | None = None,
        drop: bool = False,
        progress: Listener | None = None,
    ) -> dict[str, dict[str, Any]]:
        """Learn from the rater's decisions, or `use` a saved model; `drop` the unlikely ones."""
        saved, used = (None if path is None else Path(path) for path in (save, use))
        return learn_review(self._live, saved, used, drop, Progress(progress))

    def frame(self, at_s: float, camera: int = 1) -> Picture:
        """The upright RGB picture that is on show at that instant."""
        chosen, at_us = self._live.refresh().recording.camera(camera), checked_us(at_s)
        if (clip := chosen.clip_at(at_us)) is None:
            near = chosen.nearest_clip(at_us)
            raise ReachmarkError(
                f"Camera {camera} shows nothing at {at_s:g} s: `{near.source.name}` runs from "
                f"{to_s(near.start_us):.3f} to {to_s(near.end_us):.3f} s. Choose a time within "
                "it, or correct its offset with `reachmark sync`."
            )
        path = self._live.find(clip.source)
        index = cameras.index_of(path, clip.source)
        with Decoder(path, index) as decoder:
            return decoder.picture(cameras.frame_at(clip, index, at_us))

    def relink(self, *places: PathLike) -> list[str]:
        """Find moved sources among these files and folders, by content. Gives their names."""
        self._live.require_editable()
        found = self._live.relink(map(Path, places))
        if not found:
            named = ", ".join(f"`{place}`" for place in places)
            raise ReachmarkError(
                f"None of the sources of `{self.path.name}` is in {named}. "
                "They are known by their content, so give the very files that were imported."
            )
        return [source.name for source in found]


def warn(message: str) -> None:
    warnings.warn(message, ReachmarkWarning, stacklevel=3)


def _bound(seconds: float | None) -> int | None:
    return None if seconds is None else checked_us(seconds)


def _id(edit: Edit) -> int:
    return edit.added[0].id


def _ids(ids: Ids) -> list[int]:
    return [int(each) for each in ids] if isinstance(ids, Iterable) else [int(ids)]


def _names(names: Names | None) -> list[str] | None:
    return None if names is None else [names] if isinstance(names, str) else list(names)
