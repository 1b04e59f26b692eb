"""What is under the pointer, and so which gesture a press begins and what a tooltip says."""

from typing import NamedTuple

from PySide6.QtCore import Qt

from annotation.model.labels import Label
from core.base.clock import duration_text
from core.base.placements import spoken
from core.base.units import SECOND_US, to_s
from gui.state.document import Document
from gui.state.focus import Focus
from gui.state.watched import Watched
from gui.timeline import gestures
from gui.timeline.gestures import Gesture, Keys, Pointer
from gui.timeline.rows import FOLD, TimelineRow, TimelineRows
from gui.timeline.scale import GUTTER_PX
from gui.timeline.scene import AXIS_PX
from gui.timeline.styles import TRACES
from gui.widgets.basic import tooltip

GRIP_PX = 5


class Pick(NamedTuple):
    part: str  # "axis", "gutter", "border", "fold", "signal", "lane", "body", "start" or "end"
    row: TimelineRow | None = None
    label: Label | None = None

    @property
    def cursor_shape(self) -> Qt.CursorShape:
        shapes = Qt.CursorShape
        by_part = {
            "border": shapes.SplitVCursor,
            "start": shapes.SizeHorCursor,
            "end": shapes.SizeHorCursor,
            "lane": shapes.CrossCursor,
            "signal": shapes.IBeamCursor,
            "fold": shapes.PointingHandCursor,
        }
        return by_part.get(self.part, shapes.ArrowCursor)


def pick(pointer: Pointer, selected: list[int]) -> Pick:
    x, y, row = pointer.position.x(), pointer.position.y(), pointer.row
    if y < AXIS_PX:
        return Pick("axis" if x >= GUTTER_PX else "gutter")
    if row and row.key == FOLD:
        return Pick("fold", row)
    if x < GUTTER_PX:
        row = None if row and row.extra else row
        return Pick(
            "border" if row and y > row.bottom - 4 and not row.is_heading else "gutter", row
        )
    if row is None or row.track is None:
        return Pick("signal", row)
    scale = pointer.scene.scale
    lane = pointer.scene.contents.labels[row.track]
    reach = scale.time_us(x - GRIP_PX), scale.time_us(x + GRIP_PX)
    if points := list(lane.points.overlapping(*reach)):  # they are drawn over the labels
        return Pick("body", row, min(points, key=lambda each: abs(scale.x(each.start_us) - x)))
    near = list(lane.live.overlapping(*reach))
    # At an edge that two labels share, the selected one wins, and else the one under the pointer.
    near.sort(key=lambda label: max(scale.x(label.start_us) - x, x - scale.x(label.end_us)))
    for label in sorted(near, key=lambda label: label.id not in selected):
        left, right = scale.x(label.start_us), scale.x(label.end_us)
        inward = min(GRIP_PX, (right - left) / 4)
        if right - left >= GRIP_PX and not left + inward < x < right - inward:
            return Pick("start" if x < (left + right) / 2 else "end", row, label)
        if left <= x <= right:
            return Pick("body", row, label)
    return Pick("body", row, near[0]) if near else Pick("lane", row)


def gesture_for(
    document: Document, focus: Focus, rows: TimelineRows, watched: Watched, pointer: Pointer
) -> Gesture | None:
    part, row, label = pick(pointer, focus.ids)
    common = document, focus, pointer
    if part == "axis":
        return Gesture(*common)
    if part == "fold":
        return gestures.Fold(*common, rows)
    if part in ("gutter", "border"):
        return gestures.ArrangeRow(*common, rows, row, part == "border") if row else None
    if row is None or row.track is None:
        return gestures.SelectRange(*common)
    if pointer.keys & (Keys.ShiftModifier | Keys.ControlModifier):
        return gestures.SelectLabels(*common, label)
    if label is None:
        return gestures.Draw(*common, row.track, watched)
    if part == "body":
        return gestures.Move(*common, label)
    return gestures.Resize(*common, label, part == "start")


def tooltip_for(pointer: Pointer) -> str:
    part, row, label = pick(pointer, [])
    contents = pointer.scene.contents
    if label:
        clock = contents.recording.clock
        facts = [label.state, label.origin, label.rater]
        facts += [] if label.confidence is None else [f"confidence {label.confidence:.2f}"]
        length = duration_text(to_s(label.duration_us))
        return tooltip(
            f"{contents.track(label.track).title}: {label.value or 'no value'}",
            clock.text(label.start_us)
            + f" to {clock.text(label.end_us)} ({length})" * (not label.is_point),
            *(f"{name}: {text[:200]}" for name, text in label.attribute_values.items()),
            " · ".join(fact for fact in facts if fact),
            label.note[:600],
        )
    if row is None:
        return ""
    if part == "fold":
        return tooltip("Click to show or hide them. View ▸ Tracks shows one at a time.")
    if part in ("gutter", "border"):
        return tooltip(
            row.title, "Drag to reorder; drag its lower edge to resize; right-click for more."
        )
    if row.track:
        what = f"mark the {spoken(row.group)} as faulty" if row.is_heading else "draw a label"
        return tooltip(f"Drag to {what}.")
    if row.trace and (reason := pointer.scene.why_no_value(row, pointer.time_us)):
        return tooltip(reason)
    if (trace := pointer.scene.traces.get((row.group, str(row.trace)))) is None:
        return ""
    index = round(pointer.time_us * trace.rate_hz / SECOND_US)
    values = trace.samples(index, index + 1)[:, trace.channels].ravel().tolist()
    if not values or values[0] != values[0]:
        return tooltip("No usable sample here.")
    return tooltip(
        ", ".join(f"{value:.3g}" for value in values) + " " + TRACES[str(row.trace)].unit
    )
