"""Where the user is in a Review: the view, the cursor and what is selected."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

from PySide6.QtCore import QObject, Signal

from annotation.model.contents import Edit
from annotation.model.labels import Label
from gui.state.document import Document

NARROWEST_US = 100_000
Edge = Literal["start", "end"]


class Range(NamedTuple):
    start_us: int
    end_us: int
    placement: str | None = None  # the sensor on whose signal it was dragged


class Focus(QObject):
    view_changed = Signal()
    cursor_moved = Signal(int)  # where it is heading: 1, -1, or 0 for a jump
    selection_changed = Signal()  # the labels, the active track, a held edge, an open label
    range_changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self.start_us, self.end_us = 0, self.duration_us
        self.cursor_us = 0
        self.track = "walking"
        self.selected: list[Label] = []  # in order of time
        self.camera: int | None = None  # the id of the one that was clicked last
        self.range: Range | None = None
        self.opened_us: int | None = None  # the start of a label that awaits its end
        self._held: tuple[int, Edge] | None = None  # with its label's id
        document.changed.connect(self._follow)

    @property
    def duration_us(self) -> int:
        return self._document.contents.recording.duration_us

    @property
    def span_us(self) -> int:
        return self.end_us - self.start_us

    @property
    def ids(self) -> list[int]:
        return [label.id for label in self.selected]

    @property
    def only(self) -> Label | None:
        return self.selected[0] if len(self.selected) == 1 else None

    @property
    def edge(self) -> Edge | None:
        """The selected label's edge that the arrow keys move. Leaving it lets go of it."""
        return self._held[1] if self._held and self.ids == [self._held[0]] else None

    @property
    def chosen_span(self) -> tuple[int, int] | None:
        """The selected range, or else the time from the first selected label to the last."""
        if self.range or not self.selected:
            return self.range and self.range[:2]
        return self.selected[0].start_us, max(label.end_us for label in self.selected)

    def camera_at(self, time_us: int) -> int | None:
        """The id of the camera that the user is watching at that instant, if any films it."""
        cameras = self._document.contents.recording.cameras
        filming = [camera.id for camera in cameras if camera.clip_at(time_us)]
        return self.camera if self.camera in filming else next(iter(filming), None)

    def show(self, start_us: float, end_us: float) -> None:
        """Set the view to this stretch of time, kept within the Recording."""
        span = min(max(round(end_us - start_us), NARROWEST_US), self.duration_us)
        start = min(max(round((start_us + end_us - span) / 2), 0), self.duration_us - span)
        if (start, start + span) != (self.start_us, self.end_us):
            self.start_us, self.end_us = start, start + span
            self.view_changed.emit()

    def scroll(self, by_us: float) -> None:
        self.show(self.start_us + by_us, self.end_us + by_us)

    def zoom(self, factor: float, about_us: float) -> None:
        """Zoom about an instant, which stays where it is. A factor under 1 shows less time."""
        span = min(max(self.span_us * factor, NARROWEST_US), self.duration_us)
        start = about_us - (about_us - self.start_us) * span / self.span_us
        self.show(start, start + span)

    def reveal(self, start_us: int, end_us: int) -> None:
        """Bring a stretch into view, moving and zooming no more than it takes to see it well."""
        length, margin = end_us - start_us, self.span_us // 20
        if length and self.span_us > max(40 * length, 30_000_000):
            middle, half = (start_us + end_us) / 2, max(2 * length, 7_500_000)
            self.show(middle - half, middle + half)
        elif length > self.span_us - 2 * margin:
            self.show(start_us - length / 2, end_us + length / 2)
        elif start_us < self.start_us + margin or end_us > self.end_us - margin:
            self.scroll(start_us - self.start_us - (self.span_us - length) / 4)

    def move_cursor(self, time_us: float, direction: int = 0, follow: bool = False) -> None:
        self.cursor_us = min(max(round(time_us), 0), self.duration_us)
        self._held = None
        if follow and not self.start_us <= self.cursor_us <= self.end_us:
            share = {1: 0.1, -1: 0.9, 0: 0.5}[direction]
            self.scroll(self.cursor_us - self.start_us - share * self.span_us)
        self.cursor_moved.emit(direction)

    def select(self, labels: Iterable[Label], track: str | None = None) -> None:
        """Select labels. They are looked up by id, since an edit may have changed them."""
        selected = self._document.contents.labels.with_ids([label.id for label in labels])
        if track is None:
            same = not selected or any(label.track == self.track for label in selected)
            track = self.track if same else selected[0].track
        if (selected, track) != (self.selected, self.track):
            self.selected, self.track = selected, track
            self.selection_changed.emit()

    def go_to(self, label: Label) -> None:
        self.select([label])
        self.reveal(label.start_us, max(label.end_us, label.start_us + 1))
        self.move_cursor(label.start_us)

    def set_range(self, chosen: Range | None) -> None:
        if chosen != self.range:
            self.range = chosen
            self.range_changed.emit()

    def stretch_range(self, to_us: int) -> None:
        """Move the cursor, and take along the end of the range that it was at."""
        ends = self.range[:2] if self.range else ()
        anchor = sum(ends) - self.cursor_us if self.cursor_us in ends else self.cursor_us
        self.move_cursor(to_us, follow=True)
        start, end = sorted((anchor, self.cursor_us))
        placement = self._document.contents.track(self.track).placement
        self.set_range(Range(start, end, placement) if start < end else None)

    def hold_edge(self, edge: Edge | None) -> None:
        self._held = (self.selected[0].id, edge) if edge else None
        self.selection_changed.emit()

    def open_label(self, time_us: int | None) -> None:
        self.opened_us = time_us
        self.selection_changed.emit()

    def _follow(self, edit: Edit) -> None:
        known = self.track in self._document.contents.track_names
        self.select(self.selected, self.track if known else "walking")
        if self.edge and self.only and self.cursor_us not in self.only[1:3]:
            self._held = None  # it moved away from the cursor, as by Undo
        if "recording" in edit.documents:
            self.show(self.start_us, self.end_us)
            if self.range and self.range.end_us > self.duration_us:
                self.set_range(None)
