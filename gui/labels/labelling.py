"""Changing the selected labels."""

from collections.abc import Callable, Collection

from annotation.edits import checking, coding, editing
from annotation.model.contents import Contents, Edit
from annotation.model.faults import time_of
from annotation.model.labels import REJECTED, Label
from annotation.model.tracks import CHECKED, checked_track, is_checked_time
from gui.context import ReviewContext
from gui.labels.dialogs import LabelDialog
from gui.timeline.snapping import free_span_around, snapped

# How early or late a key may be pressed during playback, in real time.
REACTION_US = 250_000


class Labelling:
    def __init__(self, context: ReviewContext, drawn: Callable[[Label], None]) -> None:
        self._document, self._focus, self._parent = context.document, context.focus, context.side
        self._playback, self._watched, self._drawn = context.playback, context.watched, drawn

    def undo_or_redo(self, backwards: bool) -> None:
        """Undo or redo, and show the labels that it was about."""
        edit = self._document.undo_or_redo(backwards)
        added, removed = (
            [label for label in labels if not is_checked_time(label.track)]
            for labels in ((edit.added, edit.removed) if edit else ((), ()))
        )
        if edit and not (added or removed):  # a decision may have changed only the checked time
            added = self._labels_checked_by(edit)[-1:]
        if 0 < len(touched := added or removed) <= 8:
            self._focus.select(label for label in added if label.state != REJECTED)
            first = min(touched, key=lambda label: label.start_us)
            if first.end_us < self._focus.start_us or first.start_us > self._focus.end_us:
                self._focus.reveal(first.start_us, first.end_us)
                self._focus.move_cursor(first.start_us)

    def open_label(self) -> None:
        """Start a label at the cursor. A loop turns into plain playback, to reach its end."""
        if self._playback.loop:
            self._playback.play(1)
        self._focus.open_label(self._meant_us())
        title = self._document.contents.track(self._focus.track).title
        self._document.said.emit(f"Press O where the new label on {title} ends")

    def close_label(self, value: str = "") -> None:
        """End the label that was started. If none was, the selected range becomes a label."""
        focus = self._focus
        if focus.opened_us is not None:
            start_us, end_us = sorted((focus.opened_us, self._meant_us()))
            if start_us == end_us:  # both keys snapped to one minimum
                start_us, end_us = sorted((focus.opened_us, focus.cursor_us))
            first, last = free_span_around(
                self._document.contents, focus.track, (start_us + end_us) // 2
            )
            if self._playback.direction and first < last:  # trim it, since playback has moved on
                start_us, end_us = max(start_us, first), min(end_us, last)
        elif focus.range:
            start_us, end_us = focus.range[:2]
        else:
            self._document.refused.emit("First press I where the label starts.")
            return
        camera = focus.camera_at(start_us)
        seen = self._watched.around(start_us - REACTION_US, end_us + REACTION_US)

        def make(contents: Contents) -> Edit:
            edit = editing.draw(contents, focus.track, start_us, end_us, value, camera=camera)
            return checking.with_seen(contents, edit, focus.track, seen)

        if edit := self._document.perform(make):
            focus.open_label(None)
            focus.set_range(None)
            self._select(edit)
            self._drawn(edit.added[0])

    def nudge(self, direction: int) -> None:
        sensors = self._document.analysis.sensors.values()
        step_us = next((sensor.grid.step_us for sensor in sensors), 20_000)
        self._on_selection(lambda contents, ids: editing.move(contents, ids, direction * step_us))

    def split(self) -> None:
        focus = self._focus
        live = self._document.contents.labels[focus.track].live
        under = live.overlapping(focus.cursor_us, focus.cursor_us + 1).ids.tolist()
        ids = [x.id for x in focus.selected if x.start_us < focus.cursor_us < x.end_us] or under
        if edit := self._document.perform(editing.split, ids, focus.cursor_us):
            focus.select(x for x in edit.added[: edit.subjects] if x.start_us == focus.cursor_us)

    def merge(self) -> None:
        """Merge the selected labels, or a single selected label with the next."""
        ids, label = self._focus.ids, self._focus.only
        if label:
            live = self._document.contents.labels[label.track].live
            ids += live.ids[live.starts.searchsorted(label.end_us) :][:1].tolist()
        self._select(self._document.perform(editing.merge, ids))

    def delete(self) -> None:
        if self._on_selection(editing.delete):
            self._focus.select([])

    def edit(self) -> None:
        if not self._focus.selected:
            self._document.refused.emit("First select a label.")
            return
        ids = self._focus.ids
        if change := LabelDialog(self._parent, self._document.contents, self._focus.selected).ask():
            self._document.perform(coding.change_labels, ids, change)

    def mark_checked(self, all_tracks: bool = False, is_checked: bool = True) -> None:
        if (span := self._focus.chosen_span) is None:
            self._document.refused.emit("To mark time as checked or not, first select a range.")
            return
        if not is_checked:
            self._watched.take()  # or the next decision would check it again
        make = checking.mark_checked if is_checked else checking.uncheck
        self._document.perform(make, [CHECKED if all_tracks else self._focus.track], *span)

    def _labels_checked_by(self, edit: Edit) -> list[Label]:
        """The active track's labels in the time that an Edit made checked, or no longer so."""
        own = checked_track(self._focus.track)
        old, new = (time_of([x for x in xs if x.track == own]) for xs in (edit.removed, edit.added))
        live = self._document.contents.labels[self._focus.track].live
        return list(live.where(((old - new) | (new - old)).overlaps(*live.spans)))

    def _meant_us(self) -> int:
        """The time that a key press means: the cursor, which is snapped during playback."""
        focus, contents = self._focus, self._document.contents
        track = contents.track(focus.track)
        if not self._playback.direction or track.is_stretch:
            return focus.cursor_us
        speed = self._document.analysis.traces.get((track.placement or "", "speed"))
        reach_us = round(REACTION_US * min(self._playback.speed, 1.5))
        return snapped(contents, track.name, speed, focus.cursor_us, reach_us)

    def _on_selection(self, make: Callable[[Contents, Collection[int]], Edit]) -> Edit | None:
        if not self._focus.selected:
            self._document.refused.emit("First select a label.")
            return None
        return self._document.perform(make, self._focus.ids)

    def _select(self, edit: Edit | None) -> None:
        if edit:
            self._focus.select(edit.added[: edit.subjects])
