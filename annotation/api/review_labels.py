"""The public `Review`'s labels: proposing, editing, and taking them in and out."""

from collections.abc import Iterable, Mapping
from pathlib import Path

import pandas as pd

from annotation.api.review_base import Ids, Names, OpenReview, id_list, name_list
from annotation.assist import repair as repairs
from annotation.edits import editing
from annotation.exchange import exporting, importing
from annotation.exchange.catalogue import read_labels
from annotation.model.contents import chosen_labels
from annotation.results import tables
from annotation.storage.files import PathLike
from core.base.errors import warn
from core.base.progress import Listener, Progress
from core.base.units import checked_us


class ReviewLabels(OpenReview):
    def detect(
        self, only: Names | None = None, *, progress: Listener | None = None
    ) -> dict[str, int]:
        """Replace the untouched proposals. Gives the number of proposals now on each track."""
        _, skipped = self._live.detect(name_list(only), Progress(progress))
        for sentence in skipped:
            warn(sentence)
        contents = self._live.contents
        lanes = {t: contents.labels[t] for t in contents.track_names if t in contents.searched}
        return {track: len(lane.live) - len(lane.accepted) for track, lane in lanes.items()}

    def labels(self, track: Names | None = None, *, rejected: bool = False) -> pd.DataFrame:
        """In order of time. The index holds the ids that the editing methods take."""
        return tables.label_table(chosen_labels(self._live.refresh(), name_list(track), rejected))

    def add_label(
        self, track: str, start_s: float, end_s: float, value: str = "", note: str = ""
    ) -> int:
        """Gives its id. It replaces the proposals that it overlaps, or trims long stretches."""
        span = checked_us(start_s), checked_us(end_s)
        edit = self._live.change(editing.draw, track, *span, str(value), str(note))
        return edit.added[0].id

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
            name_list(placement) or self.placements,
            (checked_us(start_s), checked_us(end_s)),
        )
        repairs.mark_fault(self._live, placements, *span, kind, str(note), repair)

    def repair(self, ids: Ids, repair: bool = True, about: str | None = None) -> None:
        """Correct inverted or swapped faults, or exclude them again. `about` is the turn's axis.

        The detectors that have been run search that time again, in the same undo step.
        """
        before = self._live.refresh()
        repairs.repair(self._live, id_list(ids), repair, about)
        for sentence in repairs.advice(before, self._live.contents):
            warn(sentence)

    def resize(self, id: int, start_s: float | None = None, end_s: float | None = None) -> None:
        """Move one edge of a label, or both."""
        (label,) = editing.found(self._live.refresh(), id_list(id))
        start_us = label.start_us if start_s is None else checked_us(start_s)
        end_us = label.end_us if end_s is None else checked_us(end_s)
        self._live.change(editing.resize, label.id, start_us, end_us)

    def move(self, ids: Ids, by_s: float) -> None:
        self._live.change(editing.move, id_list(ids), checked_us(by_s))

    def split(self, ids: Ids, at_s: float) -> None:
        self._live.change(editing.split, id_list(ids), checked_us(at_s))

    def merge(self, ids: Ids) -> None:
        self._live.change(editing.merge, id_list(ids))

    def relabel(
        self, ids: Ids, value: str | None = None, note: str | None = None, track: str | None = None
    ) -> None:
        value, note = (None if text is None else str(text) for text in (value, note))
        self._live.change(editing.relabel, id_list(ids), value=value, note=note, track=track)

    def accept(self, ids: Ids) -> None:
        self._live.change(editing.accept, id_list(ids))

    def reject(self, ids: Ids) -> None:
        self._live.change(editing.reject, id_list(ids))

    def delete(self, ids: Ids) -> None:
        """A detector's label stays behind as rejected, so that it is not proposed again."""
        self._live.change(editing.delete, id_list(ids))

    def add_track(self, name: str, values: Iterable[str] = ()) -> None:
        self._live.change(editing.define_track, name, [str(v) for v in name_list(values) or ()])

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
        choices = importing.LabelImportChoices(observation, tiers or {}, clock, points_s)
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
        choices = importing.LabelImportChoices(observation, tiers or {}, clock, points_s)
        plan = importing.plan(self._live.refresh(), read_labels(Path(path)), track, rater, choices)
        for note in plan.notes:
            warn(note)
        return pd.DataFrame(plan.rows(), columns=list(importing.PREVIEW_COLUMNS))

    def labels_as_text(
        self, track: Names | None = None, format: str = "tsv", *, camera: int | None = None
    ) -> str:
        """As `tsv`, `eaf`, `boris` or `audacity`. An .eaf can start with a `camera`."""
        return exporting.label_text(self._live, name_list(track), format, camera, warn)

    def write_labels(
        self,
        path: PathLike,
        track: Names | None = None,
        format: str = "tsv",
        *,
        camera: int | None = None,
    ) -> None:
        exporting.write_labels(self._live, Path(path), name_list(track), format, camera, warn)
