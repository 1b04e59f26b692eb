"""Lining up cameras and sensors."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage

from annotation.assist import auto_sync
from annotation.assist.auto_sync import SearchOptions
from annotation.assist.sync_finding import SyncFinding
from annotation.edits import cameras, sync_edits
from annotation.edits.sync_edits import SyncMark, SyncTarget
from annotation.live.signals import grid_rate_hz
from annotation.model.contents import Contents, Edit
from annotation.model.recording import Clip, Recording, Source
from core.base.boxes import Box
from core.base.errors import ReachmarkError
from core.base.units import to_s
from core.video.index import FrameIndex
from gui.context import ReviewContext
from gui.sync.box import BoxDialog
from gui.sync.candidates import CandidatesDialog
from gui.sync.panel import MoveLabelsDialog, SyncPanel

if TYPE_CHECKING:
    from core.video.picture import Picture

Change = Callable[[Contents, bool], Edit]  # its flag says whether the labels move too


class SyncCommands:
    def __init__(self, context: ReviewContext) -> None:
        self._context, self._document = context, context.document
        self.panel: SyncPanel | None = None
        self._held: SyncMark | None = None
        self._watched: int | None = None  # the camera that was clicked last, as the tab knew it
        self._nudging: tuple[SyncTarget, bool] | None = None  # and whether its labels move
        self._indexes: dict[Source, FrameIndex] = {}
        self._boxes: dict[int, Box] = {}  # the last one drawn, by camera id
        context.document.changed.connect(self._follow)

    def sync(self) -> SyncPanel:
        """Show the tab."""
        subject = self._subject()
        if self.panel is None:
            panel = SyncPanel()
            panel.show_recording(self._recording, subject)
            panel.chosen.connect(self._choose)
            panel.search_wanted.connect(self.search)
            panel.box_wanted.connect(self.draw_box)
            panel.candidates_wanted.connect(self.choose_candidate)
            panel.marked.connect(self.mark)
            panel.released.connect(self._hold)
            panel.confirmed.connect(self._confirm)
            panel.forgotten.connect(self._forget)
            # Queued, since it may come as a menu takes the focus, when a dialog would crash Qt.
            panel.typed.connect(self._type, Qt.ConnectionType.QueuedConnection)
            panel.closed.connect(self._close)
            document = self._document
            panel.curves.allow_saving(document.review, document.start, document.said.emit)
            self._context.side.show_tool(panel, "Sync", needs_all_tracks=True)
            self.panel, self._watched = panel, self._context.focus.camera
            self._hold()
        self._context.side.setCurrentWidget(self.panel)
        return self.panel

    def show_camera(self, number: int) -> None:
        """Show the tab for that camera."""
        self.sync().show_recording(self._recording, SyncTarget(number))
        self._choose()

    def mark(self) -> None:
        """Pair two instants: the first call holds the frame or event, the second gives its time."""
        subject, focus = self.sync().subject, self._context.focus
        self._context.playback.pause()
        if mark := self._held:
            instant_s = to_s(focus.cursor_us)
            self._change(
                subject, lambda c, move: sync_edits.add_pair(c, subject, mark, instant_s, move)
            )
            return
        try:
            self._hold(*self._at_cursor(subject))
        except ReachmarkError as error:
            self._refuse(error)

    def nudge(self, steps: int) -> None:
        """Shift a camera by frames, or a sensor by samples. Positive steps are later."""
        subject = self._subject()
        try:
            by_s = steps * self._step_s(subject)
        except ReachmarkError as error:
            self._refuse(error)
            return
        known = self._nudging[1] if self._nudging and self._nudging[0] == subject else None
        moved = self._change(
            subject, lambda c, move: sync_edits.nudge(c, subject, by_s, move), known
        )
        self._nudging = None if moved is None else (subject, moved)

    def search(self, by: str = "motion", box: Box | None = None) -> None:
        subject, review, options = (
            self.sync().subject,
            self._document.review,
            SearchOptions(by, box),
        )
        self._hold()
        self._document.start(
            "Searching for the sync",
            lambda progress: auto_sync.search(review, subject, progress, options),
            self._found,
        )

    def draw_box(self) -> None:
        """Ask where the participant is in the camera's picture, and match the motion there."""
        subject, recording = self.sync().subject, self._recording
        if isinstance(number := subject.of, str):
            self._refuse(
                ReachmarkError("A sensor has no picture. Choose a camera in the Sync tab.")
            )
            return
        self._context.playback.pause()
        camera, at_us = recording.camera(number), self._context.focus.cursor_us
        clip = camera.clip(subject.clip) if subject.clip else camera.nearest_clip(at_us)
        if not clip.start_us <= at_us < clip.end_us:
            at_us = (clip.start_us + clip.end_us) // 2
        find = self._document.review.find

        def ask(picture: "Picture") -> None:
            if box := BoxDialog(self._context.side, picture, self._boxes.get(camera.id)).ask():
                self._boxes[camera.id] = box
                self.search("motion", box)

        self._document.start(
            "Reading a frame",
            lambda _: cameras.picture_at(recording, number, to_s(at_us), find),
            ask,
        )

    def choose_candidate(self) -> None:
        """Show the places that an unsure search found, and take the one that the user picks."""
        if not self.panel or not (finding := self.panel.finding):
            return
        if (choice := CandidatesDialog(self._context.side, finding).ask()) is not None:
            self._change(finding.subject, lambda c, move: auto_sync.adopt(c, finding, move, choice))

    @property
    def _recording(self) -> Recording:
        return self._document.contents.recording

    def _subject(self) -> SyncTarget:
        """The camera or sensor to sync: the last one clicked or chosen, or else the watched one."""
        focus, ids = self._context.focus, [camera.id for camera in self._recording.cameras]
        if self.panel is None:
            key = focus.camera if focus.camera in ids else focus.camera_at(focus.cursor_us)
            if not ids:
                return SyncTarget(self._recording.placements[0])
            return SyncTarget(1 if key is None else ids.index(key) + 1)
        if self._held is None and focus.camera != self._watched and focus.camera in ids:
            clicked, self._watched = SyncTarget(ids.index(focus.camera) + 1), focus.camera
            if clicked.of != self.panel.subject.of:
                self.panel.show_recording(self._recording, clicked)
                self._choose()
        return self.panel.subject

    def _index(self, clip: Clip) -> FrameIndex:
        if clip.source not in self._indexes:
            path = self._document.review.find(clip.source)
            self._indexes[clip.source] = cameras.index_of(path, clip.source)
        return self._indexes[clip.source]

    def _step_s(self, subject: SyncTarget) -> float:
        first = subject.parts(self._recording)[0]
        if isinstance(first, Clip):
            index = self._index(first)
            return float(np.median(np.diff(index.times_us, append=index.duration_us))) / 1e6
        if self.panel is None:
            raise ReachmarkError("There is no video to nudge. Choose a sensor in Video ▸ Sync.")
        return 1 / grid_rate_hz(self._recording, self._document.contents.settings.grid)

    def _at_cursor(self, subject: SyncTarget) -> tuple[SyncMark, QImage | None]:
        parts, name = subject.parts(self._recording), subject.name(self._recording)
        if isinstance(subject.of, str):
            mark = sync_edits.mark_at(parts[0], to_s(self._context.focus.cursor_us))
            if not 0 <= mark.own_s <= parts[0].length_s:
                raise ReachmarkError(f"Put the cursor where {name} has a signal.")
            return mark, None
        player = self._context.video_grid.panes[self._recording.camera(subject.of).id].player
        clip, frame, image = player.clip, player.frame, player.image
        if clip is None or clip not in parts or frame is None or image is None:
            raise ReachmarkError(f"Put the cursor where {name} shows a frame.")
        return SyncMark(clip.source.sha256, to_s(int(self._index(clip).times_us[frame]))), image

    def _change(self, subject: SyncTarget, make: Change, move: bool | None = None) -> bool | None:
        """Apply a change of sync. Returns whether the labels moved, or None if nothing changed."""
        contents = self._document.contents
        try:
            # Tried first, so that nobody is asked about a change that cannot be made.
            if not (tried := make(contents, False)):
                return None
            if not sync_edits.moves(contents, subject, tried):
                move = False
            if move is None:
                count = len(sync_edits.labels_from(contents, subject))
                name = subject.name(contents.recording)
                move = MoveLabelsDialog(self._context.side, name, count).ask() if count else False
            if move:
                make(contents, True)
        except ReachmarkError as error:
            self._refuse(error)
            return None
        if move is None or not self._document.perform(make, move):
            return None
        self._hold()
        return move

    def _found(self, finding: SyncFinding) -> None:
        if not finding.match.doubt:
            is_new = finding.recording != self._recording or auto_sync.adopt(
                self._document.contents, finding
            )
            moved = self._change(finding.subject, lambda c, m: auto_sync.adopt(c, finding, m))
            if is_new and moved is None:
                return
        self._document.said.emit(finding.verdict)
        if self.panel and self.panel.subject == finding.subject:
            self.panel.show_finding(finding)

    def _type(self, offset_s: float | None, drift_ppm: float | None) -> None:
        if panel := self.panel:
            subject = panel.subject
            self._change(
                subject, lambda c, move: sync_edits.set_sync(c, subject, offset_s, drift_ppm, move)
            )
            panel.show_recording(self._recording, panel.subject)

    def _confirm(self) -> None:
        if self.panel:
            self._document.perform(sync_edits.confirm, self.panel.subject)

    def _forget(self) -> None:
        if self.panel:
            self._document.perform(sync_edits.forget_pairs, self.panel.subject)
            self.panel.show_problem("")

    def _choose(self) -> None:
        if panel := self.panel:
            self._watched = self._context.focus.camera
            panel.show_recording(self._recording, panel.subject)
            panel.show_finding(None)
            self._hold()

    def _hold(self, mark: SyncMark | None = None, picture: QImage | None = None) -> None:
        self._held = mark
        if self.panel:
            self.panel.show_step(mark is not None, picture)
            self.panel.show_problem("")

    def _refuse(self, error: ReachmarkError) -> None:
        self._document.refused.emit(str(error))
        if self.panel:
            self.panel.show_problem(str(error))

    def _close(self) -> None:
        self.panel = self._held = None

    def _follow(self, edit: Edit) -> None:
        self._nudging = None
        if (panel := self.panel) and "recording" in edit.documents:
            subject = panel.subject
            panel.show_recording(self._recording, subject)
            panel.show_finding(None)
            if panel.subject != subject:
                self._hold()
