"""Moving about: the cursor, the view, and from label to label."""

from contextlib import suppress

from annotation.model.labels import Label
from core.base.errors import ReachmarkError
from core.base.units import SECOND_US
from gui.state.document import Document
from gui.state.focus import Focus
from gui.state.playback import Playback
from gui.timeline.go_to_dialog import GoToDialog
from gui.timeline.view import Timeline
from gui.video.grid import VideoGrid

FIRST_VIEW_US = 20 * SECOND_US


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
        """Where the user left off; the first time, where there is video."""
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
                self.offer_proposal()

    def offer_proposal(self) -> None:
        """Select the first movement in view, so that Enter has something to accept."""
        focus, labels = self._focus, self._document.contents.labels
        for track in self._timeline.tracks:
            seen = labels[track].live.overlapping(focus.start_us, focus.end_us)
            if track.startswith("p2p") and len(seen) and not focus.selected:
                focus.select([seen[0]])
                focus.move_cursor(seen[0].start_us)

    def keep_place(self) -> None:
        focus = self._focus
        place = [focus.start_us, focus.end_us, focus.cursor_us, focus.track, focus.ids[:1]]
        with suppress(ReachmarkError):  # a lost place is not worth a message
            self._document.review.set_bookmark("focus", place)

    def step(self, direction: int) -> None:
        """One video frame where there is video, and else one sample."""
        self.playback.pause()
        time_us = self._video_grid.frame_time_us(direction)
        if time_us is None:
            sensors = self._document.analysis.sensors.values()
            step_us = next((sensor.grid.step_us for sensor in sensors), 20_000)
            time_us = (direction * self._focus.cursor_us // step_us + 1) * step_us * direction
        self._focus.move_cursor(time_us, direction, follow=True)

    def step_second(self, direction: int) -> None:
        self._focus.move_cursor(
            self._focus.cursor_us + direction * SECOND_US, direction, follow=True
        )

    def step_label(self, direction: int) -> None:
        focus = self._focus
        live = self._document.contents.labels[focus.track].live
        here = focus.only.start_us if focus.only and self._is_at(focus.only) else None
        if direction > 0:
            index = live.starts.searchsorted(focus.cursor_us if here is None else here + 1)
        else:
            index = live.starts.searchsorted(focus.cursor_us if here is None else here) - 1
        if 0 <= index < len(live):
            focus.go_to(live[int(index)])
        else:
            title = self._document.contents.track(focus.track).title
            self._document.said.emit(
                f"There is no {'later' if direction > 0 else 'earlier'} label on {title}"
            )

    def step_track(self, direction: int) -> None:
        """Also selects the label that the cursor is in there."""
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
        """On the active track; within the range, where there is one."""
        focus = self._focus
        live = self._document.contents.labels[focus.track].live
        focus.select(live.overlapping(*focus.range[:2]) if focus.range else live)

    def extend_range(self, direction: int) -> None:
        """The cursor takes the range's end along, a twentieth of the view at a time."""
        self._focus.stretch_range(self._focus.cursor_us + direction * self._focus.span_us // 20)

    def escape(self) -> None:
        """Gives up one thing at a time, the most fleeting first."""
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
