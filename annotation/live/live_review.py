"""An open Review. The window and the public `Review` both work through it, so they agree."""

import threading
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, Concatenate, ParamSpec

from annotation.edits import cameras, recording_edits, replaying
from annotation.edits.cameras import in_filming_order
from annotation.edits.disputes import with_settled_by_hand
from annotation.live import detection
from annotation.live.scope import Scope, metric_inputs
from annotation.live.signals import Signals
from annotation.model.contents import Contents, Edit
from annotation.model.labels import NEW, Label
from annotation.model.recording import Source
from annotation.storage import rescue, sources
from annotation.storage.database import DamagedReview
from annotation.storage.files import places_of
from annotation.storage.history import HistoryStep, OtherCopy, SetAside
from annotation.storage.open_file import OpenFile
from annotation.storage.store import Location, Outdated, Store
from core.base.errors import ReachmarkError
from core.base.progress import SILENT, Progress
from core.base.wording import counted
from core.metrics.evaluation import Evaluation, evaluate
from core.metrics.inputs import MetricInputs

P = ParamSpec("P")


class LiveReview:
    """An open Review, safe for several threads. `contents` changes only after the disk has."""

    def __init__(self, path: Path, *, read_only: bool = False) -> None:
        self.path = path.absolute()
        self._turn = threading.RLock()
        self.listeners: list[Callable[[Edit], None]] = []  # called on the thread that edited
        self.damage: DamagedReview | None = None  # found since it was opened
        self.damage_listeners: list[Callable[[DamagedReview], None]] = []  # on any thread
        self.rescue_listeners: list[Callable[[], None]] = []  # on any thread
        self._file = OpenFile(path, read_only, self._found_damage)
        self._locations: dict[str, Location] = {}
        self.signals = Signals(self.find)
        try:
            self._file.upgrade()
            self._load()
            self._file.start_backups()
        except ReachmarkError:
            self.close()
            raise

    @property
    def why_read_only(self) -> str | None:
        return self._file.why_read_only

    @property
    def upgrade_note(self) -> str | None:
        return self._file.upgrade_note

    @property
    def rescued(self) -> list[rescue.Rescued]:
        return self._file.rescued

    @property
    def _store(self) -> Store:
        return self._file.store

    def close(self) -> None:
        with self._turn:
            self.damage_listeners.clear()
            self.rescue_listeners.clear()
            self._file.close(is_damaged=self.damage is not None)
            self.signals.close()
            self.signals = Signals(self.find)  # lets go of the mapped files
            self.signals.close()

    def refresh(self) -> Contents:
        """Return the contents, after reading them again if something else has changed the file."""
        with self._turn:
            if self._file.was_changed() or self._store.is_outdated:
                self._load()
                anything = {name: (text, text) for name, text in self.contents.documents().items()}
                self._show(self.contents, Edit("Read again", documents=anything))
                for listener in list(self.rescue_listeners) if self._file.was_replaced else ():
                    listener()
            return self.contents

    def fingerprinted(self) -> tuple[Contents, str]:
        """Return the contents with their fingerprint, both from the same state of the file."""
        with self._turn:
            while True:
                contents, fingerprint = self.refresh(), self._store.fingerprint()
                if self.refresh() is contents:
                    return contents, fingerprint

    def change(
        self, make: Callable[Concatenate[Contents, P], Edit], *args: P.args, **kwargs: P.kwargs
    ) -> Edit:
        """Save the Edit that `make(contents, ...)` gives. Returns it with its new labels' ids."""
        return self._save(lambda now: with_settled_by_hand(now, make(now, *args, **kwargs)))

    def undo(self) -> Edit | None:
        return self._travel(backwards=True)

    def redo(self) -> Edit | None:
        return self._travel(backwards=False)

    def history(self, limit: int = -1) -> list[HistoryStep]:
        with self._turn:
            return self._store.steps(limit)

    def is_copied(self) -> bool:
        with self._turn:
            return self._store.is_copied()

    def history_of(self, label: Label) -> list[HistoryStep]:
        with self._turn:
            return self._store.steps_of(label)

    def set_aside(self) -> list[SetAside]:
        with self._turn:
            return self._store.set_aside()

    def revert(self, step: int) -> Edit:
        """Take back one step as a new one, and keep all later work."""

        def make(contents: Contents) -> Edit:
            if (edit := self._store.edit_in_force(step)) is None:
                raise ReachmarkError(
                    f"`{self.path.name}` has no step {step}, or it is undone already. Its history "
                    "lists the steps."
                )
            return replaying.take_back(contents, edit)

        return self._save(make, reverts=step)

    def bring_back(self, number: int) -> replaying.Replay:
        """Add the work of a run of steps that was set aside, as one new step."""
        if not (run := next((each for each in self.set_aside() if each.number == number), None)):
            raise ReachmarkError(f"`{self.path.name}` has no steps set aside as number {number}.")
        conflicts: list[replaying.Conflict] = []

        def make(contents: Contents) -> Edit:
            edit, conflicts[:] = replaying.bring_back(contents, self._store.edits_of(run))
            return edit

        return replaying.Replay(self._save(make, merges=run.last_uid), conflicts)

    def conflicts_with(self, path: Path) -> list[replaying.Conflict]:
        """What both this Review and another copy of it have changed, each in its own way."""
        with self._turn:
            return self._compare(path)[1].conflicts

    def merge_copy(self, path: Path, seen: Collection[str], kept: Collection[str]) -> Edit:
        """Add another copy's work as one step, and keep all of its steps in this file.

        `seen` are the conflicts that a person has settled, and `kept` those in which this Review's
        version stays. Each is named by its `what`.
        """
        self.acknowledge_replacement()
        with self._editing():
            copy, (edit, conflicts) = self._compare(path, kept)
            if unseen := [each for each in conflicts if each.what not in seen]:
                raise ReachmarkError(
                    f"`{self.path.name}` and `{path.name}` have both changed "
                    f"{replaying.in_words(unseen)}. Merge again, and choose which to keep."
                )
            description = f"Merged {counted(len(copy.edits), 'step')} of another copy"
            edit = self._numbered(replace(edit, description=description))
            after = self.contents.after(edit)
            self._store.take_in(copy, edit, after)
            self._file.find_rescued()
            self._show(after, edit)
            return edit

    def put_beside(self, rescued: rescue.Rescued) -> Path:
        """Move rescued work from the backups to the Review's own folder."""
        with self._turn:
            self.require_editable()
            beside = rescue.put_beside(self.path, rescued)
            self._file.find_rescued()
            return beside

    def acknowledge_replacement(self) -> None:
        """The user has been told that the file was replaced, so edits may go on."""
        self._file.was_replaced = False

    def detect(
        self, only: Collection[str] | None = None, progress: Progress = SILENT
    ) -> tuple[Edit, tuple[str, ...]]:
        """Run detectors as one undo step. Also returns a sentence on each skipped search."""
        self.require_editable()
        findings = detection.detect(self.refresh(), self.signals, only, progress)
        return self.change(detection.proposing, findings), findings.skipped

    def evaluate(
        self, scope: Scope, contents: Contents | None = None, progress: Progress = SILENT
    ) -> Evaluation:
        inputs = self.metric_inputs(scope, contents or self.contents, progress)
        return evaluate(inputs, scope.walking, progress)

    def metric_inputs(
        self, scope: Scope, contents: Contents | None = None, progress: Progress = SILENT
    ) -> MetricInputs:
        contents = contents or self.refresh()
        sensors = self.signals.sensors(contents, scope.accepted_only, progress)
        return metric_inputs(contents, sensors, scope)

    def find(self, source: Source, progress: Progress = SILENT) -> Path:
        """Locate a source file. Raises `SourceError` if it is missing or has changed."""
        return sources.find(source, self._locations.get(source.sha256), self.path, progress)

    def source_paths(self) -> list[Path]:
        """The paths where the sources were last seen."""
        return [path for pair in self._locations.values() for path in places_of(pair, self.path)]

    def add_camera(self, path: Path, name: str | None = None, progress: Progress = SILENT) -> str:
        """Add a video as a new camera. Returns a sentence on how it was placed in time."""
        self.require_editable()
        cameras.require_room(len(self.contents.recording.cameras), path.name)
        clip, placed = cameras.clip_from(path, self.contents.recording, progress)
        self.remember_location(clip.source, path)
        self.change(recording_edits.add_camera, name or path.stem, clip)
        return placed

    def add_clips(self, number: int, paths: Iterable[Path], progress: Progress = SILENT) -> str:
        """Add files to a camera, as one Edit. Gives a sentence on how each was placed."""
        self.require_editable()
        camera, files = self.contents.recording.camera(number), in_filming_order(paths)
        if not files:
            raise ReachmarkError(f"No video was given for “{camera.name}”. Choose one or more.")
        last = camera.clips[-1].source
        index = cameras.index_of(self.find(last, progress.part(0, 0.05)), last)
        clips, notes = cameras.further_clips(camera, index, files, progress.part(0.05, 1))
        for clip, path in zip(clips, files, strict=True):
            self.remember_location(clip.source, path)
        self.change(recording_edits.add_clips, number, clips)
        return " ".join(notes)

    def relink(self, places: Iterable[Path], progress: Progress = SILENT) -> list[Source]:
        """Look among these files and folders for the sources, by content. Gives those found."""
        files = [file for place in places for file in sources.files_under(place)]
        found = []
        for source in self.contents.recording.sources:
            if path := next((f for f in files if sources.is_same(f, source, progress)), None):
                self.remember_location(source, path)
                found.append(source)
        return found

    def remember_location(self, source: Source, path: Path) -> None:
        with self._turn:
            location = sources.location_of(path, self.path)
            if not (self.why_read_only or self._store.was_touched):
                self._store.set_location(source.sha256, location)
            self._locations = self._locations | {source.sha256: location}

    def bookmark(self, name: str) -> Any:
        with self._turn:
            return self._store.bookmark(name)

    def set_bookmark(self, name: str, value: object) -> None:
        with self._turn:
            can_write = not (self.why_read_only or self.damage or self._store.was_touched)
            if can_write and self._store.bookmark(name) != value:
                self._store.set_bookmark(name, value)

    def require_editable(self) -> None:
        if self.why_read_only:
            raise ReachmarkError(f"`{self.path.name}` is read-only: {self.why_read_only}.")
        if self.damage:
            raise DamagedReview(self.path, self.damage.problem)

    @contextmanager
    def _editing(self) -> Iterator[None]:
        with self._turn:
            self.require_editable()
            try:
                self.refresh()
                if self._file.was_replaced:
                    self._file.was_replaced = False
                    advice = "".join(f" {each.warning(self.path)}" for each in self.rescued[:1])
                    raise ReachmarkError(
                        f"That change was not made, since the file was replaced while open.{advice}"
                    )
                yield
            except DamagedReview as error:
                self.damage = error
                raise
            if self._file.backups:
                self._file.backups.note_edit()

    def _found_damage(self, error: DamagedReview) -> None:
        self.damage = error
        for listener in list(self.damage_listeners):
            listener(error)

    def _compare(
        self, path: Path, kept: Collection[str] = ()
    ) -> tuple[OtherCopy, replaying.Replay]:
        contents = self.refresh()
        with closing(Store(path)) as other:
            other.check_quickly()
            if other.work().review != self._store.work().review:
                raise ReachmarkError(
                    f"`{path.name}` is not a copy of `{self.path.name}`: they were made apart. To "
                    "take its labels, export them and import them here; to compare two raters, "
                    "use `reachmark agree`."
                )
            copy = self._store.other_copy(other)
        return copy, replaying.replayed(contents, replaying.net_effect(copy.edits), kept)

    def _load(self) -> None:
        self.contents = self._store.load()
        self._locations = self._store.locations()
        self._last_id = self._store.last_label_id()

    def _save(
        self,
        make: Callable[[Contents], Edit],
        reverts: int | None = None,
        merges: str | None = None,
    ) -> Edit:
        with self._editing():
            while True:
                edit = self._numbered(make(self.refresh()))
                if not edit:
                    return edit
                after = self.contents.after(edit)
                try:
                    self._store.record(edit, after, reverts, merges)
                except Outdated:
                    continue
                self._show(after, edit)
                return edit

    def _numbered(self, edit: Edit) -> Edit:
        self._last_id = max([self._last_id, *(label.id for label in edit.added)])
        added = []
        for label in edit.added:
            if label.id == NEW:
                self._last_id += 1
            # Times that come from arrays are NumPy's, which neither SQLite nor JSON can store.
            start_us, end_us = int(label.start_us), int(label.end_us)
            added.append(
                label._replace(start_us=start_us, end_us=end_us, id=label.id or self._last_id)
            )
        return replace(edit, added=tuple(added))

    def _travel(self, backwards: bool) -> Edit | None:
        with self._editing():
            if (taken := self._store.travel(backwards, self.refresh())) is None:
                return None
            edit, after = taken
            self._last_id = max([self._last_id, *(label.id for label in edit.added)])
            self._show(after, edit)
            return edit

    def _show(self, contents: Contents, edit: Edit) -> None:
        self.contents = contents
        for listener in self.listeners:
            listener(edit)
