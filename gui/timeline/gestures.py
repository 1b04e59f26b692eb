"""What a drag on the timeline does. A gesture shows drafts, and makes one Edit when it ends."""

from dataclasses import dataclass

from PySide6.QtCore import QPointF, Qt

from annotation.edits import editing
from annotation.edits.checking import with_seen
from annotation.model.contents import Contents, Edit
from annotation.model.labels import ACCEPTED, REJECTED, Label
from core.base.placements import PLACEMENTS
from gui.state.document import Document
from gui.state.focus import Focus, Range
from gui.state.watched import Watched
from gui.timeline.rows import TimelineRow, TimelineRows
from gui.timeline.scene import Scene
from gui.timeline.snapping import SNAP_PX, free_span_around, snapped

SHORTEST_US = 10_000
Keys = Qt.KeyboardModifier


@dataclass(frozen=True)
class Pointer:
    """The mouse in the timeline's terms."""

    scene: Scene
    position: QPointF
    keys: Keys

    @property
    def time_us(self) -> int:
        time_us = self.scene.scale.time_us(self.position.x())
        return min(max(time_us, 0), self.scene.contents.recording.duration_us)

    @property
    def row(self) -> TimelineRow | None:
        return next((r for r in self.scene.rows if r.top <= self.position.y() < r.bottom), None)

    def snapped_us(self, track: str, moving: list[int], offset_us: int = 0) -> int:
        """The pointer's time, snapped to a nearby edge or minimum of speed unless Alt is held."""
        contents, time_us = self.scene.contents, self.time_us + offset_us
        if self.keys & Keys.AltModifier:
            return time_us
        spec, reach_us = contents.track(track), round(SNAP_PX * self.scene.scale.us_per_px)
        speed = None if spec.is_stretch else self.scene.traces.get((spec.placement or "", "speed"))
        return snapped(contents, track, speed, time_us, reach_us, moving)


class Gesture:
    """A press that drags and finishes, or else clicks. By default it moves the cursor."""

    def __init__(self, document: Document, focus: Focus, pressed: Pointer) -> None:
        self.document, self.focus, self.pressed = document, focus, pressed
        self.drafts: list[Label] = []

    def drag(self, pointer: Pointer) -> None:
        """By default the cursor follows, as on the time axis."""
        self.focus.move_cursor(pointer.time_us)

    def finish(self) -> None:
        """Make the gesture's Edit, if it has one, when the button is released after a drag."""

    def click(self) -> None:
        self.focus.move_cursor(self.pressed.time_us)


class Pan(Gesture):
    def drag(self, pointer: Pointer) -> None:
        scale = self.pressed.scene.scale
        by_us = (self.pressed.position.x() - pointer.position.x()) * scale.us_per_px
        self.focus.show(scale.start_us + by_us, scale.end_us + by_us)


class SelectRange(Gesture):
    def drag(self, pointer: Pointer) -> None:
        start, end = sorted((self.pressed.time_us, pointer.time_us))
        row = self.pressed.row
        placement = row.group if row and row.group in PLACEMENTS else None
        self.focus.set_range(Range(start, end, placement) if start < end else None)
        super().drag(pointer)

    def click(self) -> None:
        self.focus.set_range(None)
        super().click()


class SelectLabels(Gesture):
    """With Shift or Ctrl: a drag takes every label that it crosses, and a click adds one."""

    def __init__(
        self, document: Document, focus: Focus, pressed: Pointer, hit: Label | None
    ) -> None:
        super().__init__(document, focus, pressed)
        self._before, self._hit = {label.id: label for label in focus.selected}, hit

    def drag(self, pointer: Pointer) -> None:
        start, end = sorted((self.pressed.time_us, pointer.time_us))
        top, bottom = sorted((self.pressed.position.y(), pointer.position.y()))
        rows = [row for row in pointer.scene.rows if row.bottom > top and row.top <= bottom]
        self._add([row.track for row in rows if row.track], start, end)

    def click(self) -> None:
        if self._hit is None:
            return
        if self.pressed.keys & Keys.ShiftModifier:
            ends = [self._hit, *(x for x in self._before.values() if x.track == self._hit.track)]
            self._add([self._hit.track], min(x.start_us for x in ends), max(x.end_us for x in ends))
        elif self._before.pop(self._hit.id, None):
            self.focus.select(self._before.values())
        else:
            self.focus.select([*self._before.values(), self._hit])

    def _add(self, tracks: list[str], start_us: int, end_us: int) -> None:
        labels = self.document.contents.labels
        crossed = {x.id: x for t in tracks for x in labels[t].shown.overlapping(start_us, end_us)}
        self.focus.select((self._before | crossed).values())


class Draw(Gesture):
    def __init__(
        self, document: Document, focus: Focus, pressed: Pointer, track: str, watched: Watched
    ) -> None:
        super().__init__(document, focus, pressed)
        self._track, self._watched = track, watched
        self._free_span = free_span_around(document.contents, track, pressed.time_us)
        focus.select([], track)

    def drag(self, pointer: Pointer) -> None:
        anchor, edge = (
            _within(p.snapped_us(self._track, []), *self._free_span)
            for p in (self.pressed, pointer)
        )
        self.drafts = [Label(self._track, min(anchor, edge), max(anchor, edge))]
        self.focus.move_cursor(edge)

    def finish(self) -> None:
        ((track, start_us, end_us, *_),) = self.drafts
        if end_us - start_us >= SHORTEST_US:
            camera, seen = self.focus.camera_at(start_us), self._watched.around(start_us, end_us)

            def make(contents: Contents) -> Edit:
                edit = editing.draw(contents, track, start_us, end_us, camera=camera)
                return with_seen(contents, edit, track, seen)

            if edit := self.document.perform(make):
                self.focus.select(edit.added[: edit.subjects])


class Move(Gesture):
    """Moves the selected labels together, as far as accepted neighbours allow."""

    def __init__(self, document: Document, focus: Focus, pressed: Pointer, hit: Label) -> None:
        super().__init__(document, focus, pressed)
        self.hit, self._by_us = hit, 0
        if hit.id not in focus.ids:
            focus.select([hit], hit.track)
        self._limits: tuple[int, int] | None = None
        # Those of the press: a key may change the selection while the button is held.
        self._labels = [label for label in focus.selected if label.state != REJECTED] or [hit]

    def drag(self, pointer: Pointer) -> None:
        ids, labels = [label.id for label in self._labels], self._labels
        if self._limits is None:
            spans = [
                (0, self.focus.duration_us)
                if x.is_point
                else free_span_around(self.document.contents, x.track, x.start_us, ids)
                for x in labels
            ]
            self._limits = (
                min(max(a - x.start_us for x, (a, _) in zip(labels, spans, strict=True)), 0),
                max(min(b - x.end_us for x, (_, b) in zip(labels, spans, strict=True)), 0),
            )
        start_us = pointer.snapped_us(self.hit.track, ids, self.hit.start_us - self.pressed.time_us)
        by_us = self._by_us = _within(start_us - self.hit.start_us, *self._limits)
        self.drafts = [
            Label(x.track, x.start_us + by_us, x.end_us + by_us, id=x.id) for x in labels
        ]
        self.focus.move_cursor(self.hit.start_us + by_us)

    def finish(self) -> None:
        self.document.perform(editing.move, [draft.id for draft in self.drafts], self._by_us)

    def click(self) -> None:
        self.focus.select([self.hit], self.hit.track)
        super().click()


class Resize(Move):
    def __init__(
        self, document: Document, focus: Focus, pressed: Pointer, hit: Label, at_start: bool
    ) -> None:
        super().__init__(document, focus, pressed, hit)
        focus.select([hit], hit.track)
        self._at_start = at_start

    def drag(self, pointer: Pointer) -> None:
        hit = self.hit
        first, last = free_span_around(self.document.contents, hit.track, hit.start_us, [hit.id])
        held_us = hit.start_us if self._at_start else hit.end_us
        edge = pointer.snapped_us(hit.track, [hit.id], held_us - self.pressed.time_us)
        if self._at_start:
            edge = _within(edge, first, max(hit.end_us - SHORTEST_US, hit.start_us))
            self.drafts = [hit._replace(start_us=edge, state=ACCEPTED)]
        else:
            edge = _within(edge, min(hit.start_us + SHORTEST_US, hit.end_us), last)
            self.drafts = [hit._replace(end_us=edge, state=ACCEPTED)]
        self.focus.move_cursor(edge)

    def finish(self) -> None:
        (new,) = self.drafts
        self.document.perform(
            editing.resize, new.id, new.start_us, new.end_us, self.focus.camera_at(new.start_us)
        )


class ArrangeRow(Gesture):
    """A drag on a row's title moves the row; one on its lower edge sets its height."""

    def __init__(
        self,
        document: Document,
        focus: Focus,
        pressed: Pointer,
        rows: TimelineRows,
        row: TimelineRow,
        resize: bool,
    ) -> None:
        super().__init__(document, focus, pressed)
        self._rows, self._row, self._resize = rows, row, resize
        self._target: TimelineRow | None = None

    def drag(self, pointer: Pointer) -> None:
        self._target = pointer.row
        if self._resize:
            by_px = round(pointer.position.y() - self.pressed.position.y())
            self._rows.choose(self._row.key, height=self._row.height + by_px)

    def finish(self) -> None:
        if self._target and not self._resize:
            self._rows.move(self._row, self._target)

    def click(self) -> None:
        if self._row.track:
            self.focus.select([], self._row.track)


class Fold(Gesture):
    def __init__(
        self, document: Document, focus: Focus, pressed: Pointer, rows: TimelineRows
    ) -> None:
        super().__init__(document, focus, pressed)
        self._rows = rows

    def click(self) -> None:
        self._rows.switch_fold()


def _within(value: int, low: int, high: int) -> int:
    return min(max(value, low), high)
