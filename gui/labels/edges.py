"""Taking hold of a label's edge, and moving it with the keys while its frame is shown."""

from collections.abc import Callable
from functools import partial

from annotation.edits import editing
from annotation.model.labels import Label
from gui.context import ReviewContext
from gui.timeline.navigation import GoToDialog, Navigation
from gui.timeline.snapping import speed_minima_us

FURTHEST_MINIMUM_US = 5_000_000


class Edges:
    def __init__(self, context: ReviewContext, navigation: Navigation) -> None:
        self._document, self._focus, self._parent = context.document, context.focus, context.side
        self._playback, self._navigation = context.playback, navigation

    def hold(self, at_start: bool) -> None:
        if (label := self._focus.only) is None:
            self._document.refused.emit("To go to an edge, first select one label.")
            return
        self._show(label, at_start)
        what = "point" if label.is_point else "start" if at_start else "end"
        self._document.said.emit(
            f"← and → move the {what} a frame, or with Shift to a minimum of speed. Ctrl+G types "
            "its time; Esc lets go"
        )

    def set_to_cursor(self, at_start: bool) -> None:
        if self._focus.only is None:
            self._document.refused.emit("To move an edge to the cursor, first select one label.")
        else:
            self._move(self._focus.only, at_start, self._focus.cursor_us)

    def action_for(self, key: str) -> Callable[[], object] | None:
        """What a key does while an edge is held. None leaves the key to the menus."""
        actions: dict[str, Callable[[], object]] = {
            "Left": lambda: self._drag(self._navigation.next_frame_us(-1)),
            "Right": lambda: self._drag(self._navigation.next_frame_us(1)),
            "Shift+Left": partial(self._to_minimum, -1),
            "Shift+Right": partial(self._to_minimum, 1),
            "Ctrl+G": self._type_time,
            "Esc": self._let_go,
        }
        return actions.get(key) if self._focus.edge else None

    def _let_go(self) -> None:
        self._focus.hold_edge(None)
        self._document.said.emit("")

    def _to_minimum(self, direction: int) -> None:
        time_us, track = self._focus.cursor_us, self._document.contents.track(self._focus.track)
        speed = self._document.analysis.traces.get((track.placement or "", "speed"))
        if speed is None:
            self._document.refused.emit(f"No speed is on show for {track.title}. Use ← and →.")
            return
        near = speed_minima_us(speed, time_us - FURTHEST_MINIMUM_US, time_us + FURTHEST_MINIMUM_US)
        if ahead := [each for each in near if (each - time_us) * direction > 0]:
            self._drag(min(ahead, key=lambda each: abs(each - time_us)))
        else:
            self._document.refused.emit("The speed has no minimum within 5 s in that direction.")

    def _type_time(self) -> None:
        recording = self._document.contents.recording
        dialog = GoToDialog(self._parent, recording, self._focus.cursor_us, "Move the edge", "Move")
        if (time_us := dialog.ask()) is not None:
            self._drag(time_us)

    def _drag(self, time_us: int) -> None:
        label, at_start = self._focus.only, self._focus.edge == "start"
        if label and self._move(label, at_start, time_us) and self._focus.only:
            self._show(self._focus.only, at_start)

    def _move(self, label: Label, at_start: bool, time_us: int) -> bool:
        if label.is_point:
            return bool(self._document.perform(editing.move, [label.id], time_us - label.start_us))
        span = (time_us, label.end_us) if at_start else (label.start_us, time_us)
        camera = self._focus.camera_at(time_us)
        return bool(self._document.perform(editing.resize, label.id, *span, camera))

    def _show(self, label: Label, at_start: bool) -> None:
        self._playback.pause()
        time_us = label.start_us if at_start else label.end_us
        self._focus.move_cursor(time_us, follow=True)
        self._focus.hold_edge("start" if at_start else "end")
