"""Moving about: the cursor, the view, and from label to label."""

import re
from contextlib import suppress
from datetime import time, timedelta

import numpy as np
from PySide6.QtWidgets import QLineEdit, QWidget

from annotation.model.labels import Label
from annotation.model.recording import Recording
from annotation.results.tables import P2P_TRACKS
from core.base.errors import ReachmarkError
from core.base.units import SECOND_US, to_s, to_us
from gui.state.document import Document
from gui.state.focus import Focus
from gui.state.playback import Playback
from gui.timeline.view import Timeline
from gui.video.grid import VideoGrid
from gui.widgets.basic import label
from gui.widgets.form import Dialog, form

FIRST_VIEW_US = 20 * SECOND_US


def parse_time(text: str, recording: Recording, near_us: int) -> int:
    """Read seconds, or a time with colons as on the axis, on the day nearest to `near_us`."""
    clock, text = recording.clock, text.strip().replace(",", ".").removesuffix("s").strip()
    if not re.fullmatch(r"\d{1,9}(:[0-5]?\d){0,2}(\.\d*)?", text, re.ASCII):
        raise ReachmarkError("That is not a time. Write it like the time axis does, or as seconds.")
    parts = [float(part) for part in text.split(":")]
    first_day = clock.local(0)
    if len(parts) == 1 or first_day is None:
        times = [to_us(sum(part * 60**power for power, part in enumerate(reversed(parts))))]
    elif parts[0] < 24:
        hour, minute, second = (*parts, 0)[:3]
        days = (
            first_day.date() + timedelta(n) for n in range(len(clock.days(recording.duration_us)))
        )
        times = [clock.at(day, time(int(hour), int(minute))) + to_us(second) for day in days]
    else:
        times = []
    if within := [time_us for time_us in times if 0 <= time_us <= recording.duration_us]:
        return min(within, key=lambda time_us: abs(time_us - near_us))
    raise ReachmarkError(
        f"The Recording runs from {clock.text(0, 0)} to {clock.text(recording.duration_us, 0)} "
        f"({to_s(recording.duration_us):,.0f} s). Give a time within it."
    )


class GoToDialog(Dialog[int]):
    def __init__(
        self,
        parent: QWidget,
        recording: Recording,
        cursor_us: int,
        title: str = "Go to a time",
        verb: str = "Go",
    ) -> None:
        super().__init__(parent, title, verb)
        self._recording, self._cursor_us = recording, cursor_us
        self.time = QLineEdit(recording.clock.text(cursor_us))
        self.time.selectAll()
        hint = f"As on the axis, or as seconds from the start (now {to_s(cursor_us):.3f})."
        self.arrange(form((recording.clock.caption, self.time)), label(hint, "muted"))

    def answer(self) -> int:
        return parse_time(self.time.text(), self._recording, self._cursor_us)


class Navigation:
    def __init__(
        self,
        document: Document,
        focus: Focus,
        playback: Playback,
        timeline: Timeline,
        video_grid: VideoGrid,
    ) -> None:
        self._document, self._focus, self.playback = document, focus, playback
        self._timeline, self._video_grid = timeline, video_grid

    def resume(self) -> None:
        """Go to where the user left off, or the first time to the start of the video."""
        focus, contents = self._focus, self._document.contents
        match self._document.review.bookmark("focus"):
            case [int(start_us), int(end_us), int(cursor_us), str(track), list(ids)]:
                focus.show(start_us, end_us)
                labels = contents.labels.with_ids([each for each in ids if isinstance(each, int)])
                focus.select(labels, track if track in contents.track_names else None)
                focus.move_cursor(cursor_us)
            case _:
                if cameras := contents.recording.cameras:
                    start_us = max(0, *(camera.clips[0].start_us for camera in cameras))
                    focus.show(start_us, start_us + FIRST_VIEW_US)
                    focus.move_cursor(start_us)
                self._choose_first_track()
                self.offer_proposal()

    def offer_proposal(self) -> None:
        """Select the first movement in view, so that Enter has something to accept."""
        focus, labels = self._focus, self._document.contents.labels
        for track in self._timeline.tracks:
            seen = labels[track].live.overlapping(focus.start_us, focus.end_us)
            if track.startswith("p2p") and len(seen) and not focus.selected:
                focus.select([seen[0]])
                focus.move_cursor(seen[0].start_us)

    def _choose_first_track(self) -> None:
        """Begin on the scheme's first track, or with video on P2P. The affected arm comes first."""
        contents = self._document.contents
        pairs = [entry.tracks for entry in contents.scheme.tracks if not entry.points]
        pairs += [P2P_TRACKS] * bool(contents.recording.cameras)
        step = -1 if contents.recording.affected == "right" else 1
        tracks = [
            track for pair in pairs for track in pair[::step] if track in contents.track_names
        ]
        self._focus.select([], next(iter(tracks), None))

    def keep_place(self) -> None:
        focus = self._focus
        place = [focus.start_us, focus.end_us, focus.cursor_us, focus.track, focus.ids[:1]]
        with suppress(ReachmarkError):  # a lost place is not worth a message
            self._document.review.set_bookmark("focus", place)

    def step(self, direction: int) -> None:
        self.playback.pause()
        self._focus.move_cursor(self.next_frame_us(direction), direction, follow=True)

    def next_frame_us(self, direction: int) -> int:
        """The time one video frame from the cursor, or one sample where there is no video."""
        time_us = self._video_grid.frame_time_us(direction)
        if time_us is None:
            sensors = self._document.analysis.sensors.values()
            step_us = next((sensor.grid.step_us for sensor in sensors), 20_000)
            time_us = (direction * self._focus.cursor_us // step_us + 1) * step_us * direction
        return time_us

    def step_second(self, direction: int) -> None:
        self._focus.move_cursor(
            self._focus.cursor_us + direction * SECOND_US, direction, follow=True
        )

    def step_label(self, direction: int) -> None:
        focus = self._focus
        live = self._document.contents.labels[focus.track].shown
        here = focus.only.id if focus.only and self._is_at(focus.only) else None
        if len(places := np.flatnonzero(live.ids == here)):
            index = places[0] + direction
        else:
            index = live.starts.searchsorted(focus.cursor_us) - (direction < 0)
        if 0 <= index < len(live):
            focus.go_to(live[int(index)])
        else:
            title = self._document.contents.track(focus.track).title
            self._document.said.emit(
                f"There is no {'later' if direction > 0 else 'earlier'} label on {title}"
            )

    def step_track(self, direction: int) -> None:
        """Make the next or previous track active, and select its label at the cursor."""
        if tracks := self._timeline.tracks:
            focus = self._focus
            here = tracks.index(focus.track) + direction if focus.track in tracks else 0
            track = tracks[min(max(here, 0), len(tracks) - 1)]
            live = self._document.contents.labels[track].live
            focus.select(live.overlapping(focus.cursor_us, focus.cursor_us + 1), track)

    def loop(self) -> None:
        if self.playback.loop:
            self.playback.pause()
        elif span := self._focus.chosen_span:
            self.playback.loop_around(*span)
        else:
            self._document.refused.emit("To loop, first select a label or a range.")

    def zoom(self, factor: float) -> None:
        focus = self._focus
        focus.zoom(factor, min(max(focus.cursor_us, focus.start_us), focus.end_us))

    def zoom_to_selection(self) -> None:
        if span := self._focus.chosen_span:
            margin = (span[1] - span[0]) / 5
            self._focus.show(span[0] - margin, span[1] + margin)
        else:
            self._document.refused.emit("To zoom to it, first select a label or a range.")

    def show_all(self) -> None:
        self._focus.show(0, self._focus.duration_us)

    def page(self, direction: int) -> None:
        before = self._focus.start_us
        self._focus.scroll(0.9 * direction * self._focus.span_us)
        self._focus.move_cursor(self._focus.cursor_us + self._focus.start_us - before)

    def jump(self, to_end: bool) -> None:
        self._focus.move_cursor(self._focus.duration_us * to_end, follow=True)

    def go_to_time(self) -> None:
        recording = self._document.contents.recording
        time_us = GoToDialog(self._timeline, recording, self._focus.cursor_us).ask()
        if time_us is not None:
            self._focus.move_cursor(time_us, follow=True)

    def select_all(self) -> None:
        """Select all labels of the active track, or those within the selected range."""
        focus = self._focus
        live = self._document.contents.labels[focus.track].shown
        focus.select(live.overlapping(*focus.range[:2]) if focus.range else live)

    def extend_range(self, direction: int) -> None:
        """Move the cursor and the range's end by a twentieth of the view."""
        self._focus.stretch_range(self._focus.cursor_us + direction * self._focus.span_us // 20)

    def escape(self) -> None:
        """Cancel the first of: a drag, an open label, playback, the range, the selection."""
        focus = self._focus
        self._timeline.setFocus()
        if self._timeline.cancel_gesture():
            return
        if focus.opened_us is not None:
            focus.open_label(None)
        elif self.playback.direction:
            self.playback.pause()
        elif focus.range:
            focus.set_range(None)
        else:
            focus.select([])

    def _is_at(self, label: Label) -> bool:
        return bool(self.playback.loop) or label.start_us <= self._focus.cursor_us <= label.end_us
