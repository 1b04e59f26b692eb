"""The Review that scripts and the command line use.

Everything public here keeps working in every later version.
"""

import json
import numbers
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, Unpack

import numpy as np
import pandas as pd

from annotation.assist import auto_sync
from annotation.assist import repair as repairs
from annotation.assist.learning import learn_review
from annotation.edits import cameras, checking, coding, editing, recording_edits, scheme_edits
from annotation.edits import days as day_edits
from annotation.edits.replaying import Conflict, overruled
from annotation.edits.sync_edits import SyncTarget
from annotation.exchange import exporting, importing
from annotation.exchange.catalogue import read_labels
from annotation.exchange.schemes import read_any_scheme
from annotation.exchange.timing import from_first_frames
from annotation.export.dataset import export
from annotation.export.options import ExportChoices, ExportOptions
from annotation.export.plan import plan_of
from annotation.export.preview import Preview, preview
from annotation.live.live_review import LiveReview
from annotation.live.scope import Scope, accepted_only_warning, bounds_us, checked_activity
from annotation.model.contents import Contents, Edit, chosen_labels
from annotation.model.scheme import Scheme
from annotation.results import body_tables, breakdown, tables
from annotation.results.days import day_table
from annotation.results.epochs import checked_epoch_s, epoch_table
from annotation.results.grouping import grouping_named
from annotation.storage import settings_file
from annotation.storage.database import DamagedReview
from annotation.storage.files import PathLike
from annotation.storage.history import SetAside
from annotation.study.diary import importing as diaries
from annotation.study.diary.reading import read_diary
from annotation.study.diary.timing import DiaryAnswers
from annotation.to_check.catalogue import take_note, to_check, with_codes
from annotation.to_check.interface import entries
from annotation.to_check.readings import correct_readings
from annotation.to_check.upgrade import take_defaults
from core.base.errors import ReachmarkError, warn
from core.base.progress import Listener, Progress
from core.base.units import checked_us, to_s
from core.base.wording import counted
from core.metrics.headlines import headlines_for

if TYPE_CHECKING:
    from core.video.picture import Picture

Ids = int | Iterable[int]
Names = str | Iterable[str]


class Review:
    """An open `.reachmark` file: one Recording, its labels and their history.

    Get one from `reachmark.new` or `reachmark.open`. Each edit is one undo step, and is on disk
    when its method returns. Times are seconds from the Recording's start. Editing a proposal
    accepts it, unless only its note or flag changes. An edit that would overlap an accepted label
    raises `ReachmarkError`.

    path: The Review's file.
    read_only: Open it for reading, so that another process can edit it meanwhile.
    >>> with reachmark.Review("P01.reachmark", read_only=True) as review:
    ...     len(review.labels("p2p_left"))
    4
    """

    def __init__(self, path: PathLike, *, read_only: bool = False) -> None:
        self._live = LiveReview(Path(path), read_only=read_only)
        self._damage_reported = False  # a backup can find damage at any time
        if self._live.why_read_only and not read_only:
            warn(f"`{self.path.name}` was opened read-only: {self._live.why_read_only}.")
        if self._live.upgrade_note:
            warn(self._live.upgrade_note)
        for rescued in self._live.rescued:
            warn(rescued.warning(self.path))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        self._damage_reported |= isinstance(error, DamagedReview)
        self.close()

    def __repr__(self) -> str:
        return f"<Review {str(self.path)!r}>"

    def close(self) -> None:
        """Close the file, so that other processes can edit it. Nothing needs saving.

        >>> review.close()
        """
        self._live.close()
        if self._live.damage and not self._damage_reported:
            self._damage_reported = True
            warn(str(self._live.damage))

    # The Recording and the settings

    @property
    def path(self) -> Path:
        """The absolute path of the Review's file.

        >>> review.path.name
        'P01.reachmark'
        """
        return self._live.path

    @property
    def read_only(self) -> bool:
        """Whether edits are refused: by request, or because the file is locked or protected.

        >>> review.read_only
        False
        """
        return self._live.why_read_only is not None

    @property
    def duration_s(self) -> float:
        """The Recording's length, up to the end of the sensor that ends last.

        >>> round(review.duration_s)
        70
        """
        return to_s(self._live.refresh().recording.duration_us)

    @property
    def placements(self) -> list[str]:
        """Where the sensors were worn.

        >>> review.placements
        ['left_wrist', 'right_wrist']
        """
        return self._live.refresh().recording.placements

    def details(self) -> dict[str, Any]:
        """Say who was recorded, when and how.

        Returns: `participant`, `visit`, `rater`, `affected`, `timezone`, `start`, `simulated`,
            and `forearm_axes` by placement.
        >>> review.details()["affected"]
        'left'
        """
        return recording_edits.details_of(self._live.refresh().recording)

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
        """Change the details that are given, and leave the others.

        participant, visit: Their names, as in the Study's table of scores.
        rater: Who labels from now on.
        affected: `"left"` or `"right"`.
        timezone: The site's, such as `"Europe/Zurich"`.
        forearm_axes: By wrist, the axis that points to the hand. Giving it unchanged confirms it.
        >>> review.set_details(visit="baseline", forearm_axes={"left_wrist": "+x"})
        """
        values = participant, visit, rater, affected, timezone
        named = zip(recording_edits.DETAILS, values, strict=True)
        details = {name: str(value) for name, value in named if value is not None}
        self._live.change(recording_edits.describe, details, forearm_axes or {})

    def settings(self) -> dict[str, dict[str, float]]:
        """List the thresholds of the detectors and the metrics.

        Returns: `{group: {name: value}}`.
        >>> review.settings()["gross_movement"]["max_elevation_deg"]
        30.0
        """
        return self._live.refresh().settings.values()

    def set_settings(
        self,
        changes: Mapping[str, Mapping[str, float]] | None = None,
        *,
        reset: bool = False,
        load: PathLike | None = None,
        walking_model: PathLike | None = None,
    ) -> None:
        """Change settings. It warns if that leaves proposals out of date, and does not detect.

        changes: `{group: {name: value}}`, applied after `reset` or `load`.
        reset: Start from the defaults.
        load: Start from a file that `save_settings` wrote.
        walking_model: A file that `reachmark.train_walking` wrote, or `"shipped"`.
        >>> review.set_settings({"counts": {"active_g": 0.1}})
        """
        before = self._live.refresh().settings
        base = settings_file.starting_settings(before, reset, load, walking_model)
        self._live.change(recording_edits.change_settings, changes or {}, base)
        for note in recording_edits.settings_warnings(self._live.contents, before):
            warn(note)

    def save_settings(self, path: PathLike) -> None:
        """Write every setting to a file, with the lab's walking model if one is in use.

        path: The JSON file to write.
        >>> review.save_settings("lab.json")
        """
        settings = self._live.refresh().settings
        settings_file.write_settings(Path(path), settings, self._live.source_paths())

    def load_settings(self, path: PathLike) -> None:
        """Replace every setting with those of a file.

        path: A file that `save_settings` wrote.
        >>> review.load_settings("lab.json")
        """
        self.set_settings(load=path)

    def walking_model(self) -> dict[str, str] | None:
        """Say which model detects walking.

        Returns: The `name`, `trained_on` and `sha256` of a lab's model; None for the shipped one.
        >>> review.walking_model() is None
        True
        """
        model = self._live.refresh().settings.walking_model
        return model.identity if model else None

    def relink(self, *places: PathLike) -> list[str]:
        """Find source files that have moved. They are recognised by their content.

        places: The files and folders to look in.
        Returns: The names of the sources that were found.
        >>> review.relink("recordings/P01")
        ['left_wrist.csv', 'right_wrist.csv']
        """
        self._live.require_editable()
        if not (found := self._live.relink(map(Path, places))):
            named = ", ".join(f"`{place}`" for place in places)
            raise ReachmarkError(
                f"None of the sources of `{self.path.name}` is in {named}. "
                "They are known by their content, so give the very files that were imported."
            )
        return [source.name for source in found]

    # Video and sync

    def add_video(self, path: PathLike, name: str | None = None, camera: int | None = None) -> int:
        """Add a video. A warning says how it was placed in time.

        path: The video file.
        name: The new camera's name; by default the file's.
        camera: Add the file as a further clip of this camera instead.
        Returns: The camera's number, counted from 1.
        >>> review.add_video("side.mp4", "Side")
        2
        """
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
        by: str = "motion",
        box: Sequence[float] | None = None,
        to_camera: int | None = None,
        progress: Listener | None = None,
    ) -> dict[str, Any]:
        """Show, set or find where a camera or a sensor lies in the Recording's time.

        camera, clip: The camera, and optionally one of its clips. Both are counted from 1.
        sensor: The placement of a sensor to sync instead of a camera.
        offset_s: The Recording time of its first frame or sample.
        drift_ppm: How much longer a second of its clock really is, in parts per million.
        auto: Find both from the motion. A weak match warns, and changes nothing.
        move_labels: Take along the labels that were made from this camera or sensor.
        by: Find them by `motion`, by another camera's `sound`, or by a `clap` felt on the wrists.
        box: Match only the motion within (left, top, right, bottom), in fractions of the picture.
        to_camera: The camera whose sound to match; by default one that is synced.
        progress: Called with the fraction done and a text.
        Returns: `offset_s`, `drift_ppm`, and the match's `confidence` (None without a search).
            A search adds `matched`, `verdict`, `drift_found`, `drift_uncertainty_ppm` and, if it
            is unsure, `candidates`: each has an `offset_s` that you can set, and its `fit`.
        >>> review.sync(camera=1, offset_s=2.5)
        {'offset_s': 2.5, 'drift_ppm': 0.0, 'confidence': None}
        """
        target = SyncTarget(sensor) if sensor else SyncTarget(camera, clip)
        share, options = Progress(progress), auto_sync.SearchOptions(by, box, to_camera)
        return auto_sync.sync(
            self._live, target, warn, offset_s, drift_ppm, auto, move_labels, share, options
        )

    def frame(self, at_s: float, camera: int = 1) -> "Picture":
        """Decode the video frame that is on show at an instant.

        at_s: The instant.
        camera: The camera's number, counted from 1.
        Returns: The upright picture, as a uint8 array of height × width × RGB.
        >>> review.frame(0.1).shape
        (96, 160, 3)
        """
        return cameras.picture_at(self._live.refresh().recording, camera, at_s, self._live.find)

    # Labels

    def detect(
        self, only: Names | None = None, *, progress: Listener | None = None
    ) -> dict[str, int]:
        """Run the detectors. They replace untouched proposals, and nothing that a person decided.

        only: The detectors to run, such as `"p2p"` or `["walking", "sleep"]`; by default all.
        progress: Called with the fraction done and a text.
        Returns: The number of proposals now on each track that has been searched.
        >>> review.detect("p2p")["p2p_left"]
        4
        """
        _, skipped = self._live.detect(name_list(only), Progress(progress))
        for note in skipped:
            warn(note)
        return tables.proposal_counts(self._live.contents)

    def labels(self, track: Names | None = None, *, rejected: bool = False) -> pd.DataFrame:
        """List labels in order of time.

        track: One track or several; by default all.
        rejected: Include the rejected labels.
        Returns: `track`, `start_s`, `end_s`, `value`, `state`, `origin`, `rater`, `confidence`
            and `note`, then `attribute.<name>` for each attribute. A point's `end_s` equals its
            `start_s`. The index holds the ids that the editing methods take.
        >>> review.labels("p2p_left").start_s.round().tolist()
        [10.0, 25.0, 40.0, 55.0]
        """
        contents = self._live.refresh()
        return tables.label_table(contents, chosen_labels(contents, name_list(track), rejected))

    def add_label(
        self, track: str, start_s: float, end_s: float, value: str = "", note: str = ""
    ) -> int:
        """Add an accepted label, which replaces the proposals that it overlaps.

        On a track of long stretches, such as `walking`, it trims the proposals instead, and fills
        the time around accepted labels.

        track: The track, which is made if it is new.
        start_s, end_s: The label's edges.
        value, note: Its value, by default the track's usual one, and any free text.
        Returns: The label's id.
        >>> label = review.add_label("posture", 0, 30, "sitting")
        """
        span = checked_us(start_s), checked_us(end_s)
        return self._live.change(editing.draw, track, *span, str(value), str(note)).added[0].id

    def add_point(self, track: str, at_s: float, value: str = "", note: str = "") -> int:
        """Mark an instant. A point may lie within a label, and never counts as a movement.

        track: The track, which is made if it is new.
        at_s: The instant.
        value, note: Its value, by default the first of a track of your own, and any free text.
        Returns: The point's id.
        >>> point = review.add_point("contact", 10.6, "touch")
        """
        edit = self._live.change(coding.add_point, track, checked_us(at_s), str(value), str(note))
        return edit.added[0].id

    def set_attributes(self, ids: Ids, attributes: Mapping[str, object]) -> None:
        """Say more about labels. An attribute that the scheme lacks is added to it, as text.

        ids: One id or several, from the index of `labels`.
        attributes: `{name: value}`. None clears one, and those that are not named stay.
            `{"come_back": True}` sets the flag, which does not accept a proposal.
        >>> review.set_attributes(review.labels("p2p_left").index[:2], {"grasp": "pinch"})
        >>> review.labels("p2p_left")["attribute.grasp"].tolist()
        ['pinch', 'pinch', '', '']
        """
        if not isinstance(attributes, Mapping):
            raise ReachmarkError('Give attributes by name, as in `{"grasp": "pinch"}`.')
        plain = {n: x.item() if isinstance(x, np.generic) else x for n, x in attributes.items()}
        plain = {name: None if value is pd.NA else value for name, value in plain.items()}
        self._live.change(coding.set_attributes, _id_list(ids), plain)

    def mark_checked(
        self, start_s: float, end_s: float, track: Names, checked: bool = True
    ) -> None:
        """Say that a person has gone through this time, so that no label there means nothing there.

        Detection leaves a track's checked time alone, and exports give it as `none`.

        start_s, end_s: The time.
        track: One track or several. `"checked"` stands for all tracks.
        checked: False marks the time as not checked instead.
        >>> review.mark_checked(0, 30, ["p2p_left", "walking"])
        >>> review.labels("checked:p2p_left").end_s.tolist()
        [30.0]
        """
        make = checking.mark_checked if checked else checking.uncheck
        self._live.change(make, name_list(track) or [], checked_us(start_s), checked_us(end_s))

    def add_track(self, name: str, values: Iterable[str] = ()) -> None:
        """Add a track of your own, or set the values that a track offers.

        name: The track's name.
        values: The values that its labels can have, the usual one first.
        >>> review.add_track("grasp", ["power", "pinch"])
        """
        self._live.change(
            scheme_edits.define_track, name, [str(v) for v in name_list(values) or ()]
        )

    def scheme(self) -> dict[str, Any]:
        """Describe the lab's tracks, with their values in order, keys, colours and attributes.

        Returns: `{"tracks": [...]}`, as a scheme's file holds it. Empty fields are left out.
        >>> review.add_track("grasp", ["power", "pinch"])
        >>> [value["name"] for value in review.scheme()["tracks"][0]["values"]]
        ['power', 'pinch']
        """
        scheme = scheme_edits.whole_scheme(self._live.refresh()).to_json()
        return {"tracks": [], **json.loads(json.dumps(scheme))}

    def set_scheme(self, scheme: Mapping[str, Any]) -> None:
        """Replace the scheme. Labels keep what they say, unless the scheme renames it.

        scheme: As `scheme` gives it. A value can be a bare name, and gets a key and a colour.
            To rename something with its labels, put its old name at the end of its list `was`.
        >>> review.set_scheme({"tracks": [{"name": "p2p", "values": ["reach", "transport"]}]})
        """
        self._live.change(scheme_edits.set_scheme, Scheme.from_json(scheme))

    def load_scheme(self, path: PathLike) -> None:
        """Replace the scheme with a file's. A warning says if a key had to change.

        path: What `save_scheme` wrote, an ELAN template or vocabulary, or a BORIS ethogram.
        >>> review.save_scheme("scheme.json")
        >>> review.load_scheme("scheme.json")
        """
        scheme, notes = read_any_scheme(Path(path))
        self._live.change(scheme_edits.set_scheme, scheme)
        for note in notes:
            warn(note)

    def add_starter(self, name: str) -> None:
        """Add a published scheme to this Review's.

        name: `"tasks"` (Lee's ten), `"primitives"` (reach, transport, reposition, stabilise and
            idle), `"functional"`, or to code each P2P movement, `"p2p_primitives"` or
            `"p2p_functional"`.
        >>> review.add_starter("tasks")
        """
        self._live.change(scheme_edits.add_starter, name)

    def save_scheme(self, path: PathLike) -> None:
        """Write the scheme to a file, for another Review, a batch or a Study.

        path: The JSON file to write.
        >>> review.save_scheme("scheme.json")
        """
        scheme = scheme_edits.whole_scheme(self._live.refresh())
        settings_file.write_scheme(Path(path), scheme, self._live.source_paths())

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
        """Mark time as faulty, which leaves it out of the metrics.

        start_s, end_s: The fault's edges.
        placement: One sensor or several; by default all.
        kind: `not_worn`, `swapped`, `inverted`, `gap`, `clipped`, `stuck`, `noise` or `other`.
        note: Any free text.
        repair: Correct an `inverted` or `swapped` stretch instead of leaving it out.
        >>> review.mark_fault(50, 60, "left_wrist", "noise", "strap came loose")
        """
        placements = name_list(placement) or self.placements
        span = checked_us(start_s), checked_us(end_s)
        repairs.mark_fault(self._live, placements, *span, kind, str(note), repair)

    def repair(self, ids: Ids, repair: bool = True, about: str | None = None) -> None:
        """Correct inverted or swapped faults. Detectors that have run search that time again.

        ids: One fault's id or several, from the index of `labels`.
        repair: False takes the repair back, so that the time is left out again.
        about: The sensor's axis for the half turn, `"x"`, `"y"` or `"z"`; by default estimated.
        >>> review.mark_fault(30, 35, "left_wrist", "inverted")
        >>> review.repair(review.labels("fault_left_wrist").index, about="z")
        """
        before = self._live.refresh()
        repairs.repair(self._live, _id_list(ids), repair, about)
        for note in repairs.advice(before, self._live.contents):
            warn(note)

    def resize(self, id: int, start_s: float | None = None, end_s: float | None = None) -> None:
        """Move one edge of a label, or both.

        id: The label's id, from the index of `labels`.
        start_s, end_s: Its new edges. One that is not given stays.
        >>> review.resize(review.labels("p2p_left").index[0], end_s=10.8)
        """
        (label,) = editing.found(self._live.refresh(), _id_list(id))
        start_us = label.start_us if start_s is None else checked_us(start_s)
        end_us = label.end_us if end_s is None else checked_us(end_s)
        self._live.change(editing.resize, label.id, start_us, end_us)

    def move(self, ids: Ids, by_s: float) -> None:
        """Shift labels in time.

        ids: One id or several, from the index of `labels`.
        by_s: How far; a negative number moves them earlier.
        >>> review.move(review.labels("p2p_left").index, -0.04)
        """
        self._live.change(editing.move, _id_list(ids), checked_us(by_s))

    def split(self, ids: Ids, at_s: float) -> None:
        """Cut labels in two. The earlier part keeps the id.

        ids: One id or several, from the index of `labels`.
        at_s: Where to cut. Labels that do not hold this instant are left alone.
        >>> review.split(review.labels("p2p_left").index[0], 10.3)
        """
        self._live.change(editing.split, _id_list(ids), checked_us(at_s))

    def merge(self, ids: Ids) -> None:
        """Join labels into one on each track, from the first one's start to the last one's end.

        ids: Two or more ids, from the index of `labels`.
        >>> review.merge(review.labels("p2p_left").index[:2])
        """
        self._live.change(editing.merge, _id_list(ids))

    def relabel(
        self, ids: Ids, value: str | None = None, note: str | None = None, track: str | None = None
    ) -> None:
        """Change what labels say, or move them to another track.

        ids: One id or several, from the index of `labels`.
        value, note, track: The new ones. One that is not given stays.
        >>> review.relabel(review.labels("p2p_left").index[0], note="reached for the cup")
        """
        value, note = (None if text is None else str(text) for text in (value, note))
        self._live.change(editing.relabel, _id_list(ids), value=value, note=note, track=track)

    def accept(self, ids: Ids) -> None:
        """Accept proposed or rejected labels, in the rater's name.

        ids: One id or several, from the index of `labels`.
        >>> review.accept(review.labels("p2p_left").query("confidence >= 0.8").index)
        """
        self._live.change(editing.accept, _id_list(ids))

    def reject(self, ids: Ids) -> None:
        """Reject labels. They no longer count, and are kept so that they are not proposed again.

        ids: One id or several, from the index of `labels`.
        >>> review.reject(review.labels("p2p_left").index[0])
        """
        self._live.change(editing.reject, _id_list(ids))

    def delete(self, ids: Ids) -> None:
        """Delete labels. A detector's label stays behind as rejected, until it is deleted again.

        ids: One id or several, from the index of `labels`.
        >>> review.delete(review.labels("p2p_left").index)
        """
        self._live.change(editing.delete, _id_list(ids))

    def learn(
        self,
        *,
        save: PathLike | None = None,
        use: PathLike | None = None,
        drop: bool = False,
        progress: Listener | None = None,
    ) -> dict[str, dict[str, Any]]:
        """Learn from the rater's decisions which of the remaining proposals they will want.

        save: Write the model to this JSON file.
        use: Use the model in this file, until the rater's own decisions give one as good.
        drop: Reject the proposals that the model finds unlikely.
        progress: Called with the fraction done and a text.
        Returns: For `"p2p"` and `"reach"`: `status`, `in_use`, the numbers `accepted`, `rejected`,
            `unlikely` and `dropped`, and `precision`, `recall`, `rule_precision`, `rule_recall`.
        >>> review.learn()["p2p"]["in_use"]  # nothing has been decided yet
        False
        """
        saved, used = (None if path is None else Path(path) for path in (save, use))
        return learn_review(self._live, saved, used, drop, Progress(progress))

    def undo(self) -> str | None:
        """Take back the last step, even one from before the Review was last closed.

        Returns: The step's description, or None if there is nothing to undo.
        >>> review.undo()
        'Detected: 8 new proposals'
        """
        edit = self._live.undo()
        return edit.description if edit else None

    def redo(self) -> str | None:
        """Make the step that was last undone again.

        Returns: The step's description, or None if there is nothing to redo.
        >>> review.undo() == review.redo()
        True
        """
        edit = self._live.redo()
        return edit.description if edit else None

    def history(self, label: int | None = None) -> pd.DataFrame:
        """List the undo steps, oldest first.

        label: The id of a label, to list only the steps that made and changed it.
        Returns: `time_utc`, `rater`, `description` and `undone`, indexed by `step`. `tracks`,
            `start_s` and `end_s` say where a step changed labels, and are empty if it did not.
        >>> review.history().description.tolist()
        ['Detected: 8 new proposals']
        """
        if label is None:
            return tables.history_table(self._live.history())
        (found,) = editing.found(self._live.refresh(), [label])
        return tables.history_table(self._live.history_of(found))

    def revert(self, step: int) -> str:
        """Take back one earlier step, as a new step. All later work is kept.

        It is refused, with the reason, where later work rests on that step or is in its way.

        step: From the index of `history`.
        Returns: The new step's description.
        >>> review.revert(1)
        'Took back “Detected: 8 new proposals”'
        """
        return self._live.revert(_whole_number(step, "step")).description

    def set_aside(self) -> pd.DataFrame:
        """List the runs of steps that had been undone when a new edit was made.

        Returns: A row per run, indexed by `number`: the `time_utc`, `rater` and `description` of
            its last step, how many `steps` it has, and whether it was `brought_back`.
        >>> _ = review.undo(), review.add_label("walking", 1, 2)
        >>> review.set_aside().description.tolist()
        ['Detected: 8 new proposals']
        """
        table = pd.DataFrame(self._live.set_aside(), columns=SetAside._fields)
        return table.drop(columns="last_uid").set_index("number")

    def bring_back(self, number: int) -> str:
        """Add the work of steps that were set aside to the present work, as one new step.

        Where both changed the same thing, the steps that are brought back win, with a warning.

        number: From the index of `set_aside`.
        Returns: The new step's description.
        >>> _ = review.undo(), review.add_label("walking", 1, 2)
        >>> review.bring_back(1)
        'Brought back 1 step'
        """
        edit, conflicts = self._live.bring_back(_whole_number(number, "number"))
        if conflicts:
            warn(overruled(conflicts))
        return edit.description

    def conflicts_with(self, copy: PathLike) -> pd.DataFrame:
        """List what both this Review and another copy of it have changed, each in its own way.

        copy: A copy of this Review's file that has been edited apart from it.
        Returns: `what`, and in words the version `here` and `there`, indexed by `number`.
        >>> len(review.conflicts_with(review.path))
        0
        """
        table = pd.DataFrame(self._live.conflicts_with(Path(copy)), columns=Conflict._fields)
        return table.set_axis(pd.RangeIndex(1, len(table) + 1, name="number"))

    def merge_copy(self, copy: PathLike, take: Iterable[int] | None = None) -> str | None:
        """Add the work of another copy of this Review, as one step. The copy is not changed.

        copy: A copy of this Review's file that has been edited apart from it.
        take: The conflicts in which the copy's version wins, from the index of `conflicts_with`.
            In the others this Review's stays. Without it, any conflict is an error.
        Returns: The step's description, or None if the copy changed nothing here.
        >>> review.merge_copy(review.path) is None
        True
        """
        conflicts = self.conflicts_with(copy).what
        if take is None and len(conflicts):
            raise ReachmarkError(
                f"`{self.path.name}` and `{Path(copy).name}` have both changed {conflicts[1]}, "
                f"and conflict in {counted(len(conflicts), 'place')} in all. `conflicts_with` "
                "lists them, and `take` chooses."
            )
        taken = {_whole_number(number, "take") for number in (() if take is None else take)}
        if unknown := taken - set(conflicts.index):
            raise ReachmarkError(f"There is no conflict {min(unknown)} with `{Path(copy).name}`.")
        kept = set(conflicts.drop(list(taken)))
        edit = self._live.merge_copy(Path(copy), set(conflicts), kept)
        return edit.description if edit else None

    # Label files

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
        times_of_day: bool | None = None,
        date_order: str | None = None,
    ) -> int:
        """Add the labels of a file. One that overlaps an accepted label goes to `<track>_2`.

        path: A table, or an ELAN, BORIS, Audacity or BIDS file. Its format is recognised.
        track: The track for every tier that `tiers` does not name.
        rater: The rater of labels that name none.
        observation: Which observation to read, of a BORIS file that has several.
        tiers: The track for each tier, or None to skip that tier.
        clock: Whose times the file holds: a camera's number, or `"sensors"`.
        points_s: Turn point events into labels of this length. By default they stay points.
        times_of_day: Whether a table's `13:15:00` is a time of day. By default it is time since
            the start, with a warning. A cell with a date is always a time of day.
        date_order: `"dmy"`, `"mdy"` or `"ymd"`, where the Recording's dates do not settle it.
        Returns: The number of labels that were added, rejected ones aside.
        >>> review.import_labels("coded.tsv", tiers={"Gait": "walking"})
        1
        """
        notes: list[str] = []
        file = from_first_frames(read_labels(Path(path)), self._live)
        choices = importing.LabelImportChoices(
            observation, tiers or {}, clock, points_s, times_of_day, date_order
        )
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
        times_of_day: bool | None = None,
        date_order: str | None = None,
    ) -> pd.DataFrame:
        """Say what `import_labels` would do with a file, and change nothing.

        path, track, rater, observation, tiers, clock, points_s: As in `import_labels`.
        times_of_day, date_order: As there too.
        Returns: A row per event: `tier`, `track`, `start_s`, `end_s`, `value`, `result`, `note`.
        >>> review.preview_import("coded.tsv", tiers={"Gait": "walking"}).result.tolist()
        ['added']
        """
        choices = importing.LabelImportChoices(
            observation, tiers or {}, clock, points_s, times_of_day, date_order
        )
        file = from_first_frames(read_labels(Path(path)), self._live)
        plan = importing.plan(self._live.refresh(), file, track, rater, choices)
        for note in plan.notes:
            warn(note)
        return pd.DataFrame(plan.rows(), columns=list(importing.PREVIEW_COLUMNS))

    def import_diary(
        self,
        path: PathLike,
        *,
        take: Mapping[int, str] | None = None,
        participant: str | None = None,
        date_order: str | None = None,
        decimals: str | None = None,
    ) -> int:
        """Add a diary's nights and naps as sleep, and its time not worn as faults.

        A person's own labels stay. A warning names each row that is left out.

        path: A CSV or Excel table of dates and clock times, of this participant or of many.
        take: `"diary"` or `"detected"` for any `entry` of `preview_diary`; by default the diary.
        participant: Whose rows to take, where the diary does not use this Review's name.
        date_order: `"dmy"`, `"mdy"` or `"ymd"`, where the Recording's dates do not settle it.
        decimals: Whether `22.5` is in `"minutes"` (22:50) or `"hours"` (22:30), if that is unclear.
        Returns: The number of labels that were added or accepted.
        >>> review.import_diary("diary.csv")
        2
        """
        diary, plans = read_diary(Path(path)), []
        answers = DiaryAnswers(participant, date_order, decimals)

        def planned(contents: Contents) -> Edit:
            plans.append(diaries.plan_diary(contents, diary, answers, take))
            diaries.require_usable(plans[-1], diary.name)
            return plans[-1].edit

        edit = self._live.change(planned)
        for note in plans[-1].warnings:
            warn(note)
        return edit.subjects

    def preview_diary(
        self,
        path: PathLike,
        *,
        take: Mapping[int, str] | None = None,
        participant: str | None = None,
        date_order: str | None = None,
        decimals: str | None = None,
    ) -> pd.DataFrame:
        """Say what `import_diary` would do with a diary, and change nothing.

        path, take, participant, date_order, decimals: As in `import_diary`.
        Returns: A row per `entry`: its `row` in the file, `event`, `sensors`, `start` and `end`,
            also in seconds; the span of what was detected there; and the `result`.
        >>> review.preview_diary("diary.csv").result.tolist()
        ['added']
        """
        answers = DiaryAnswers(participant, date_order, decimals)
        plan = diaries.plan_diary(self._live.refresh(), read_diary(Path(path)), answers, take)
        for note in plan.notes:
            warn(note)
        return pd.DataFrame(plan.rows(), columns=list(diaries.PREVIEW_COLUMNS))

    def labels_as_text(
        self, track: Names | None = None, format: str = "tsv", *, camera: int | None = None
    ) -> str:
        """Write the labels that are not rejected to a string.

        track, format, camera: As in `write_labels`.
        Returns: What the file would hold.
        >>> review.labels_as_text("p2p_left").split()[:3]
        ['track', 'start_s', 'end_s']
        """
        return exporting.label_text(self._live, name_list(track), format, camera, warn)

    def write_labels(
        self,
        path: PathLike,
        track: Names | None = None,
        format: str = "tsv",
        *,
        camera: int | None = None,
    ) -> None:
        """Write the labels that are not rejected to a file.

        path: The file to write.
        track: One track or several; by default all.
        format: `"tsv"`, `"eaf"` (ELAN), `"boris"` or `"audacity"`.
        camera: Make an .eaf or a BORIS table start at this camera's first frame.
        >>> review.write_labels("P01.eaf", format="eaf")
        """
        exporting.write_labels(self._live, Path(path), name_list(track), format, camera, warn)

    # To check

    def status(self, *, progress: Listener | None = None) -> dict[str, list[dict[str, str]]]:
        """List what could make the numbers wrong.

        progress: Called with the fraction done and a text.
        Returns: `{"to_check": [{"code", "text"}]}`. Each text ends with its remedy. Entries that
            have been noted are under `"noted"`, if there are any.
        >>> [entry["code"] for entry in review.status()["to_check"]]
        ['video_not_synced']
        """
        doubts = to_check(self._live, self._live.refresh(), Progress(progress))
        noted = entries(doubts, noted=True)
        return {"to_check": entries(doubts), **({"noted": noted} if noted else {})}

    def take_note(self, codes: Names, noted: bool = True) -> None:
        """Take entries off To check that are to stay as they are. Exports list them as noted.

        codes: One `code` from `status`, or several.
        noted: False puts them back under To check.
        >>> with reachmark.open("wireless.reachmark") as wireless:
        ...     wireless.take_note("lost_samples")
        """
        self._live.require_editable()
        doubts = to_check(self._live, self._live.refresh())
        self._live.change(take_note, with_codes(doubts, name_list(codes) or []), noted)

    def take_defaults(self, *, progress: Listener | None = None) -> None:
        """Replace the defaults that a Review kept from an earlier version, and detect again.

        progress: Called with the fraction done and a text.
        >>> review.take_defaults()  # changes nothing in a Review that kept none
        """
        _, skipped = take_defaults(self._live, Progress(progress))
        for note in skipped:
            warn(note)

    def correct_readings(self, *, progress: Listener | None = None) -> None:
        """Correct the files that an earlier version misread, move their labels along, and detect.

        progress: Called with the fraction done and a text.
        >>> review.correct_readings()  # changes nothing where `status` lists no `misread_file`
        """
        _, skipped = correct_readings(self._live, Progress(progress))
        for note in skipped:
            warn(note)

    # Results

    def metrics(
        self,
        from_s: float | None = None,
        to_s: float | None = None,
        *,
        accepted_movements: bool = False,
        accepted_only: bool = False,
        checked_only: bool = False,
        activity: str | None = None,
        progress: Listener | None = None,
    ) -> dict[str, Any]:
        """Compute every metric, with and without walking. Faults and sleep are left out.

        from_s, to_s: The time to cover; by default the whole Recording.
        accepted_movements: Leave out the P2P movements and reaches that are only proposed.
        accepted_only: Leave out every proposal, so unreviewed sleep and faults count as awake time.
        checked_only: Cover only checked time: for labels their own track's, for signals any.
        activity: Cover only a posture, such as `"sitting"`, or `"arm_left"` or `"arm_right"`.
        progress: Called with the fraction done and a text.
        Returns: `{key: number or None}`, with the reason for each None under `"unavailable"`.
        >>> review.metrics(0, 30)["affected.p2p_count"]
        2
        """
        contents, bounds = self._live.refresh(), bounds_us(from_s, to_s)
        activity = checked_activity(contents, activity)
        scope = Scope(
            *bounds, True, accepted_only, checked_only, None, activity, accepted_movements
        )
        self._warn_if_accepted_only(scope)
        return tables.flat_metrics(self._live, scope, contents, Progress(progress))

    def metrics_by(
        self,
        name: str,
        from_s: float | None = None,
        to_s: float | None = None,
        *,
        accepted_movements: bool = False,
        accepted_only: bool = False,
        checked_only: bool = False,
        activity: str | None = None,
        progress: Listener | None = None,
    ) -> pd.DataFrame:
        """Compute every metric for each task, or for each value of any track or attribute.

        name: A track or an attribute. For P2P movements and reaches, a row has the metrics of
            those with its value; for other tracks, the metrics within the time of its labels.
        from_s, to_s, accepted_movements, accepted_only: As in `metrics`.
        checked_only, activity, progress: As in `metrics`.
        Returns: A row per `value`, in the scheme's order: `label_count`, `label_s`, `point_count`,
            the keys of `metrics`, and under `unavailable` a dict with the reason for each NaN.
        >>> review.metrics_by("p2p", 0, 30)["affected.p2p_count"].tolist()
        [2]
        """
        contents, bounds = self._live.refresh(), bounds_us(from_s, to_s)
        way, activity = grouping_named(contents, name), checked_activity(contents, activity)
        scope = Scope(
            *bounds, True, accepted_only, checked_only, None, activity, accepted_movements
        )
        self._warn_if_accepted_only(scope)
        steps = Progress(progress)
        sensors = self._live.signals.sensors(contents, accepted_only, steps.part(0, 0.2))
        return breakdown.full_table(contents, sensors, scope, way, steps.part(0.2, 1))

    def days(
        self,
        by: str = "day",
        *,
        walking: bool = True,
        accepted_movements: bool = False,
        accepted_only: bool = False,
        progress: Listener | None = None,
    ) -> pd.DataFrame:
        """Compute each sensor's wear time and the headline metrics, day by day.

        by: `"day"` or `"hour"`.
        walking: False leaves walking out.
        accepted_movements, accepted_only, progress: As in `metrics`.
        Returns: A row per day or hour, with `is_valid_day` and `why_not_valid`. `unavailable` says
            why any value is empty.
        >>> review.days()["left_wrist.wear_s"].round().tolist()
        [70.0]
        """
        scope = Scope(
            walking=walking, accepted_only=accepted_only, accepted_movements=accepted_movements
        )
        self._warn_if_accepted_only(scope)
        return day_table(self._live, by, scope, Progress(progress))

    def leave_out_day(self, day: str | int | date, reason: str) -> None:
        """Take a day out of every metric. Its labels stay, and `days` still shows it.

        day: Its date, or its number from 1.
        reason: Why. It goes into the report and the table of days.
        >>> review.leave_out_day(1, "in hospital that day")
        >>> review.days()["why_not_valid"].tolist()
        ['Left out: in hospital that day']
        """
        chosen = day_edits.day_named(self._live.refresh(), day)
        self._live.change(day_edits.leave_out, chosen, str(reason))

    def take_day_back(self, day: str | int | date) -> None:
        """Let a day that was left out count again.

        day: Its date, or its number from 1.
        >>> review.leave_out_day(1, "by mistake")
        >>> review.take_day_back(1)
        """
        self._live.change(day_edits.take_back, day_edits.day_named(self._live.refresh(), day))

    def headlines(self) -> dict[str, str]:
        """Name the few metrics that lead in the window. They follow the sensors that were worn.

        Returns: The title of each by its key, less the side and the unit.
        >>> review.headlines()["p2p_distance_p90"]
        'P90 of distance'
        """
        contents = self._live.refresh()
        leading = headlines_for(contents.recording.sensors, contents.labels.lanes)
        return {each.metric.stem: each.title for each in leading}

    def epochs(self, seconds: int = 1, *, progress: Listener | None = None) -> pd.DataFrame:
        """Give each wrist's ActiGraph counts, ENMO and GMAC, epoch by epoch.

        seconds: The length of an epoch, such as 1 or 60. The first starts with the Recording.
        progress: Called with the fraction done and a text.
        Returns: `start_s` and `local_time`; for each wrist `left.counts_x`, `_y`, `_z` and `_vm`,
            `left.enmo_mg`, `left.gmac_s` and `left.valid`; and the shares of `sleep` and `walking`.
        >>> review.epochs(30).start_s.tolist()
        [0, 30]
        """
        length_s, contents, share = (
            checked_epoch_s(seconds),
            self._live.refresh(),
            Progress(progress),
        )
        sensors = self._live.signals.sensors(contents, progress=share.part(0, 0.3))
        return epoch_table(contents, sensors, length_s, share.part(0.3, 1))

    def movements(
        self, track: Names | None = None, placement: str | None = None, *, doubtful: bool = False
    ) -> pd.DataFrame:
        """Measure the kinematics of each label that is not rejected.

        track: One track or several; by default both arms' P2P movements.
        placement: The sensor to measure at; by default the wrist on the track's side.
        doubtful: Give only the P2P movements whose distance is doubtful, the most doubtful first.
        Returns: A row per label, indexed by its id. `unavailable` says why any value is empty.
            The last columns are `rater`, `note`, `task` and `attribute.<name>`.
        >>> review.movements("p2p_left").distance_m.round(1).tolist()
        [0.3, 0.3, 0.3, 0.3]
        """
        contents = self._live.refresh()
        sensors = self._live.signals.sensors(contents)
        table = tables.movements(contents, sensors, name_list(track), placement)
        table = tables.with_coding(table, contents)
        return tables.most_doubtful(table) if doubtful else table

    def joint_angles(self, from_s: float | None = None, to_s: float | None = None) -> pd.DataFrame:
        """Compute the body model's angles and hand positions, as far as the sensors allow.

        from_s, to_s: The time to cover; by default the whole Recording.
        Returns: A row per sample: `time_s`, angles in degrees and positions in metres.
        >>> with reachmark.open("clinic.reachmark") as clinic:
        ...     elbow = clinic.joint_angles(10, 20)["left_elbow_flexion_deg"]
        """
        inputs = self._live.metric_inputs(Scope(*bounds_us(from_s, to_s)))
        return body_tables.joint_angle_table(inputs, self.path.name)

    def items(self) -> pd.DataFrame:
        """Measure the Fugl-Meyer items that are labelled on the track `task`.

        Returns: A row per repetition and arm, with the joint angles over its hold.
        >>> review.items().columns[:4].tolist()
        ['item', 'side', 'affected', 'repetition']
        """
        return body_tables.item_table(self._live.metric_inputs(Scope()))

    def signals(
        self, placement: str, from_s: float | None = None, to_s: float | None = None
    ) -> pd.DataFrame:
        """Read one sensor's samples, resampled to the Recording's grid and with repairs applied.

        placement: Where the sensor was worn.
        from_s, to_s: The time to cover; by default the whole Recording.
        Returns: `time_s`, `acc_x_mps2` to `gyr_z_dps`, and `valid`, false in faults and gaps.
        >>> review.signals("left_wrist", 10, 12).shape
        (100, 8)
        """
        return tables.signals_in(self._live, placement, Scope(*bounds_us(from_s, to_s)))

    def export(
        self,
        folder: PathLike,
        format: str = "parquet",
        *,
        progress: Listener | None = None,
        **options: Unpack[ExportChoices],
    ) -> Path:
        """Write a curated dataset: signals, labels, movements, metrics, a README and checksums.

        folder: A new or empty folder.
        format: `"parquet"`, `"csv"`, `"mat"` (MATLAB) or `"bids"` (Motion-BIDS).
        faulty: `"flag"` (the default), `"blank"` or `"cut"` the faulty samples.
        sensors, tracks: The placements and the tracks to include; by default all.
        epoch_s: The length of the wrists' epochs in `epochs.tsv`: 1 by default, or 0 for none.
        from_s, to_s, accepted_movements, accepted_only, progress: As in `metrics`.
        label_columns: Put each track's label on every sample.
        window_s, step_s: Also list windows of this length, which start this far apart.
        clips: Cut a video clip for each label.
        crop: The part of the clips to keep, by camera number: `{1: (left, top, right, bottom)}`,
            in fractions of the upright picture.
        blur: The parts to blur, in the same way: a box or a list of boxes for each camera.
        clip_sound: Keep the clips' sound.
        anonymous: Remove dates, names, paths and notes.
        Returns: The folder.
        >>> folder = review.export("P01-dataset", "csv", sensors="left_wrist", anonymous=True)
        """
        chosen = ExportOptions.of(format, options)
        self._warn_if_accepted_only(chosen)
        export(self._live, Path(folder), chosen, Progress(progress))
        return Path(folder)

    def export_preview(self, format: str = "parquet", **options: Unpack[ExportChoices]) -> Preview:
        """Say what `export` would write, and write nothing.

        format, options: As in `export`.
        Returns: `files`, each with `name`, `rows` and `about_bytes`; `notes` on what is left out.
        >>> review.export_preview("csv", to_s=10).files[0].rows
        500
        """
        chosen = ExportOptions.of(format, options)
        self._warn_if_accepted_only(chosen)
        return preview(plan_of(self._live, chosen))

    def report(self, path: PathLike, *, progress: Listener | None = None) -> Path:
        """Write one self-contained page: days, metrics, corrections, exclusions and settings.

        path: The HTML file to write.
        progress: Called with the fraction done and a text.
        Returns: The file.
        >>> page = review.report("P01.html")
        """
        from annotation.report.page import write_report  # Matplotlib is slow to load

        write_report(self._live, Path(path), Progress(progress))
        return Path(path)

    def _warn_if_accepted_only(self, choices: Scope | ExportOptions) -> None:
        if choices.accepted_only:
            warn(accepted_only_warning(self._live.refresh()))


def name_list(names: Names | None) -> list[str] | None:
    """Turn an argument that takes one name or several into a list."""
    return None if names is None else [names] if isinstance(names, str) else list(names)


def _id_list(ids: object) -> list[int]:
    if isinstance(ids, Iterable) and not isinstance(ids, str):
        return [_checked_id(each) for each in ids]
    return [_checked_id(ids)]


def _checked_id(value: object) -> int:
    """Refuse a Boolean mask or a time, which would otherwise pass for the ids of other labels."""
    if isinstance(value, str) and value.strip().isdecimal():
        return int(value)
    if isinstance(value, numbers.Real) and not isinstance(value, bool) and value % 1 == 0:
        return int(float(value))
    raise ReachmarkError(f"`{value}` is not a label's id. Give the index of `labels()`.")


def _whole_number(value: object, name: str) -> int:
    if not isinstance(value, numbers.Integral):
        raise ReachmarkError(f"`{name}` must be a whole number, and {value!r} is not.")
    return int(value)
