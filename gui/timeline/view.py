"""The timeline widget: it shows the scene, and turns the mouse into gestures."""

from dataclasses import replace

from PySide6.QtCore import QEvent, QPoint, QPointF, Qt, Signal
from PySide6.QtGui import (
    QContextMenuEvent,
    QHelpEvent,
    QMouseEvent,
    QNativeGestureEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QApplication, QMenu, QScrollBar, QToolTip, QWidget

from gui.state.document import Document
from gui.state.focus import Focus
from gui.state.watched import Watched
from gui.timeline.gestures import Gesture, Keys, Pan, Pointer
from gui.timeline.menus import fill_arranging_menu, fill_rows_menu
from gui.timeline.overlay import paint_overlay
from gui.timeline.picking import gesture_for, pick, tooltip_for
from gui.timeline.rows import SOUND, TimelineRow, TimelineRows
from gui.timeline.scale import GUTTER_PX, Scale
from gui.timeline.scene import AXIS_PX, Canvas, Scene, paint_scene, repaint_lanes
from gui.timeline.waveform import Waveform
from gui.widgets import theme

BAR_PX = 10
DRAG_FROM_PX = 3


class Timeline(QWidget):
    menu_wanted = Signal(object, QPoint)  # a Pick, and where on the screen
    label_opened = Signal()
    grabbed = Signal()

    def __init__(
        self, document: Document, focus: Focus, rows: TimelineRows, watched: Watched
    ) -> None:
        super().__init__()
        self._watched = watched
        self._document, self._focus, self.rows = document, focus, rows
        self._laid_out: list[TimelineRow] = []
        self._in_view: list[TimelineRow] = []
        self._canvas: Canvas | None = None
        self._painted: tuple[Scene, theme.Theme] | None = None
        self._gesture: Gesture | None = None
        self._is_dragging = False
        self._waveform = Waveform()
        self._bar = QScrollBar(Qt.Orientation.Vertical, self)
        self._bar.setSingleStep(24)
        self._bar.setCursor(Qt.CursorShape.ArrowCursor)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMinimumSize(GUTTER_PX + 200, 130)
        self.setAccessibleName("Timeline")
        rows.changed.connect(self._lay_out)
        self._bar.valueChanged.connect(self._place_rows)
        focus.selection_changed.connect(self._reveal_track)
        for signal in (
            document.changed,
            document.analysis.signals_changed,
            focus.view_changed,
            focus.cursor_moved,
            focus.range_changed,
        ):
            signal.connect(self._refresh)

    @property
    def scene(self) -> Scene:
        analysis, rows = self._document.analysis, self._in_view
        width = max(self.width() - GUTTER_PX - BAR_PX, 1)
        scale = Scale(self._focus.start_us, self._focus.end_us, width)
        contents, traces = self._document.contents, dict(analysis.traces)
        further = analysis.availability, self._waveform
        return Scene(contents, analysis.sensors, traces, rows, scale, self.height(), *further)

    @property
    def tracks(self) -> list[str]:
        """The names of the tracks that are not hidden, from the top."""
        return self.rows.tracks

    @property
    def shows_sound(self) -> bool:
        return any(row.key == SOUND for row in self._laid_out)

    def show_waveform(self, waveform: Waveform) -> None:
        if waveform != self._waveform:
            self._waveform = waveform
            self.update()

    def fill_tracks_menu(self, menu: QMenu) -> None:
        fill_rows_menu(menu, self.rows)

    def fill_arranging_menu(self, menu: QMenu) -> None:
        fill_arranging_menu(menu, self.rows, self.height())

    def cancel_gesture(self) -> bool:
        was_dragging = self._gesture is not None
        self._gesture = None
        self.update()
        return was_dragging

    def scroll_to(self, key: str) -> None:
        """Bring a row into view, with the next two, or its extra lanes and signal, if they fit."""
        for number, row in enumerate(self._laid_out):
            if row.key == key:
                below = self._laid_out[number:]
                signal = next((each for each in below if each.trace), row)
                bottom = max(below[:3][-1].bottom, signal.bottom if below[:2][-1].extra else 0)
                self._bar.setValue(
                    min(max(self._bar.value(), bottom - self._bar.pageStep()), row.top)
                )

    def paintEvent(self, event: QPaintEvent) -> None:
        scene, size = self.scene, (self.width(), self.height(), self.devicePixelRatioF())
        if self._canvas is None or self._canvas.size != size:
            self._canvas, self._painted = Canvas(*size), None
        if self._painted != (scene, theme.current()):
            before, colours = self._painted or (scene, None)
            if colours != theme.current() or not repaint_lanes(self._canvas, before, scene):
                paint_scene(self._canvas, scene)
            self._painted = (scene, theme.current())
        with QPainter(self) as painter:
            painter.drawImage(0, 0, self._canvas.image)
            paint_overlay(
                painter, scene, self._focus, self._gesture.drafts if self._gesture else ()
            )

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._bar.setGeometry(self.width() - BAR_PX, AXIS_PX, BAR_PX, self.height() - AXIS_PX)
        self._lay_out()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.cancel_gesture():  # a second button gives up the drag
            return
        pointer, self._is_dragging = self._pointer(event.position(), event.modifiers()), False
        if event.button() == Qt.MouseButton.LeftButton:
            self._gesture = gesture_for(
                self._document, self._focus, self.rows, self._watched, pointer
            )
            self.grabbed.emit()
        elif event.button() == Qt.MouseButton.MiddleButton:
            self._gesture = Pan(self._document, self._focus, pointer)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        pointer = self._pointer(event.position(), event.modifiers())
        if self._gesture is None:
            self.setCursor(pick(pointer, self._focus.ids).cursor_shape)
            return
        moved = (pointer.position - self._gesture.pressed.position).manhattanLength()
        self._is_dragging |= moved >= DRAG_FROM_PX
        if self._is_dragging:
            self._gesture.drag(pointer)
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        gesture = self._gesture
        self.cancel_gesture()
        if gesture and self._is_dragging:
            gesture.finish()
        elif gesture:
            gesture.click()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        found = pick(self._pointer(event.position(), event.modifiers()), self._focus.ids)
        if found.label and event.button() == Qt.MouseButton.LeftButton and not event.modifiers():
            self._focus.select([found.label], found.label.track)
            self.label_opened.emit()
        else:
            self.mousePressEvent(event)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self.cancel_gesture()
        found = pick(self._pointer(QPointF(event.pos()), event.modifiers()), self._focus.ids)
        if found.label and found.label.id not in self._focus.ids:
            self._focus.select([found.label], found.label.track)
        self.menu_wanted.emit(found, event.globalPos())

    def wheelEvent(self, event: QWheelEvent) -> None:
        turn = event.angleDelta()
        notches = (turn.x() if abs(turn.x()) > abs(turn.y()) else turn.y()) / 120
        if event.modifiers() & Keys.ControlModifier:
            self._zoom(0.75**notches, event.position())
        elif event.modifiers() & Keys.ShiftModifier or event.position().x() < GUTTER_PX:
            self._bar.setValue(self._bar.value() - round(48 * notches))
        else:
            self._focus.scroll(-notches * self._focus.span_us / 12)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QNativeGestureEvent):
            if event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture:
                self._zoom(1 / max(1 + event.value(), 0.1), event.position())
            return True
        if isinstance(event, QHelpEvent):
            text = tooltip_for(self._pointer(QPointF(event.pos()), Keys.NoModifier))
            QToolTip.showText(event.globalPos(), text, self)
            return True
        if event.type() == QEvent.Type.WindowBlocked:  # the dialog will get the button's release
            self.cancel_gesture()
        return super().event(event)

    def _pointer(self, position: QPointF, keys: Keys) -> Pointer:
        return Pointer(self.scene, position, keys)

    def _zoom(self, factor: float, position: QPointF) -> None:
        self._focus.zoom(factor, self.scene.scale.time_us(max(position.x(), GUTTER_PX)))

    def _refresh(self) -> None:
        self.update()

    def _lay_out(self) -> None:
        height = self.height() - AXIS_PX
        self._laid_out = self.rows.laid_out(height - 4)
        total = self._laid_out[-1].bottom + 4 if self._laid_out else 0
        self._bar.setRange(0, max(total - height, 0))
        self._bar.setPageStep(height)
        self._bar.setVisible(total > height)
        self._place_rows()

    def _place_rows(self) -> None:
        shift = AXIS_PX - self._bar.value()
        self._in_view = [
            replace(row, top=row.top + shift)
            for row in self._laid_out
            if row.bottom + shift > AXIS_PX and row.top + shift < self.height()
        ]
        self.update()

    def _reveal_track(self) -> None:
        # Never under the pointer: a row that moves in mid-click would be a trap.
        if not self.underMouse() or not QApplication.mouseButtons():
            row = next((row for row in self._laid_out if row.track == self._focus.track), None)
            self.scroll_to(row.key if row else "")
        self.update()
