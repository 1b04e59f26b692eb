"""A row per day, with the cursor and the view marked. A click or a key goes there."""

from datetime import timedelta

from PySide6.QtCore import QEvent, QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import (
    QHelpEvent,
    QKeyEvent,
    QMouseEvent,
    QMoveEvent,
    QPainter,
    QPaintEvent,
    QPen,
)
from PySide6.QtWidgets import QToolTip, QWidget

from annotation.model.faults import is_repair
from annotation.model.tracks import faulted_placement
from core.base.arrays import FloatArray
from core.base.placements import spoken
from core.base.units import DAY_US, HOUR_US
from gui.days.layout import AXIS_PX, LEAST_ROW_PX, DaysLayout, arm_heights, paint_days, short_title
from gui.state.document import Document
from gui.state.focus import Focus
from gui.timeline.scene import Canvas
from gui.widgets import theme
from gui.widgets.basic import tooltip

STEPS_IN_A_ROW = 96  # so an arrow key moves a quarter of an hour
_Key = Qt.Key
_ALONG: dict[int, int] = {_Key.Key_Left: -1, _Key.Key_Right: 1}
_ACROSS: dict[int, int] = {_Key.Key_Up: -1, _Key.Key_Down: 1}
_KEYS = (*_ALONG, *_ACROSS, _Key.Key_Return, _Key.Key_Enter)


class DayChart(QWidget):
    arrived = Signal()  # the focus can go back to the timeline
    focus_changed = Signal()  # it got the focus, or lost it

    def __init__(self, document: Document, focus: Focus) -> None:
        super().__init__()
        self._document, self._focus = document, focus
        self._laid: tuple[object, DaysLayout] | None = None
        self._painted: tuple[object, Canvas] | None = None
        self._heights: tuple[object, dict[str, list[FloatArray]]] = (None, {})
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setAccessibleName("The days")
        for signal in (
            document.changed,
            document.analysis.signals_changed,
            focus.view_changed,
            focus.cursor_moved,
        ):
            signal.connect(self._refresh)
        self._refresh()

    @property
    def calendar(self) -> DaysLayout:
        state = (self._document.contents.recording, self.width(), self.height())
        if self._laid is None or self._laid[0] != state:
            self._laid = state, DaysLayout(*state)
        return self._laid[1]

    def point(self, time_us: int) -> QPointF:
        return self.calendar.box(self.calendar.number_at(time_us), time_us, time_us).center()

    def paintEvent(self, event: QPaintEvent) -> None:
        calendar, focus, text = self.calendar, self._focus, theme.current().text
        image = self._canvas().image
        with QPainter(self) as painter:
            painter.drawImage(0, 0, image)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(theme.colour(text, 0.7), 1))
            painter.setBrush(theme.colour(text, 0.07))
            if focus.span_us < focus.duration_us:
                first, last = (
                    calendar.number_at(focus.start_us),
                    calendar.number_at(focus.end_us - 1),
                )
                for number in range(first, last + 1):
                    box = calendar.box(number, focus.start_us, focus.end_us)
                    spare = max(7 - box.width(), 0) / 2
                    painter.drawRoundedRect(box.adjusted(-spare, 0, spare, 0), 3, 3)
            at = calendar.box(calendar.number_at(focus.cursor_us), focus.cursor_us, focus.cursor_us)
            painter.setPen(QPen(theme.colour(text), 1.5))
            painter.drawLine(QLineF(at.topLeft(), at.bottomLeft()))
            # The hours stay in sight when many days are scrolled.
            axis = QRectF(0, 0, image.width(), AXIS_PX * image.devicePixelRatio())
            painter.drawImage(QRectF(0, -self.y(), self.width(), AXIS_PX), image, axis)

    def moveEvent(self, event: QMoveEvent) -> None:
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons() & Qt.MouseButton.LeftButton:
            self._go(self.calendar.time_us(event.position().x(), event.position().y()))
            self.arrived.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        calendar, key, now_us = self.calendar, event.key(), self._focus.cursor_us
        if key in _ALONG:
            steps = 4 if event.modifiers() & Qt.KeyboardModifier.ShiftModifier else 1
            step_us = min(calendar.span_us, DAY_US) // STEPS_IN_A_ROW
            self._go(now_us + _ALONG[key] * steps * step_us)
        elif key in _ACROSS:
            if 0 <= calendar.number_at(now_us) + _ACROSS[key] < len(calendar.days):
                self._go(self._days_later(now_us, _ACROSS[key]))
        elif key in _KEYS:
            self.arrived.emit()
        else:
            super().keyPressEvent(event)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride:
            others = Qt.KeyboardModifier.AltModifier | Qt.KeyboardModifier.ControlModifier
            if event.key() in _KEYS and not event.modifiers() & others:
                event.accept()
                return True
        elif isinstance(event, QHelpEvent):
            QToolTip.showText(event.globalPos(), tooltip(*self.notes(event.x(), event.y())), self)
            return True
        elif event.type() in (QEvent.Type.FocusIn, QEvent.Type.FocusOut):
            self.focus_changed.emit()
        return super().event(event)

    def notes(self, x: float, y: float) -> list[str]:
        """The lines of a tooltip: the time at a point, and the labels within a pixel or two."""
        calendar = self.calendar
        time_us, near_us = calendar.time_us(x, y), 2 * calendar.span_us // calendar.width
        day = calendar.days[calendar.number_at(time_us)]
        notes = [f"{short_title(day.day)}, {calendar.clock.text(time_us, 0)}"]
        for track, lane in self._document.contents.labels.lanes.items():
            placement = faulted_placement(track)
            if placement or track in ("sleep", "walking"):
                for label in lane.live.overlapping(time_us - near_us, time_us + near_us):
                    what = f"{spoken(placement)}: {spoken(label.value)}" if placement else track
                    state = "repaired" if is_repair(label) else label.state
                    notes.append(f"{what[0].upper()}{what[1:]} ({state})")
        return list(dict.fromkeys(notes))

    def _days_later(self, time_us: int, count: int) -> int:
        """The same time of day, `count` days later."""
        clock = self.calendar.clock
        if (moment := clock.local(time_us)) is None:
            return time_us + count * DAY_US
        return clock.at(moment.date() + timedelta(days=count), moment.time())

    def _go(self, time_us: int) -> None:
        """Move the cursor and the view there, zooming in if the view is very wide."""
        focus, span_us = self._focus, self._focus.span_us
        if span_us > min(self.calendar.span_us, focus.duration_us) / 2:
            span_us = min(HOUR_US, focus.duration_us // 8)
        focus.move_cursor(time_us)
        focus.show(focus.cursor_us - span_us / 2, focus.cursor_us + span_us / 2)

    def _refresh(self) -> None:
        self.setMinimumHeight(AXIS_PX + 4 + LEAST_ROW_PX * len(self.calendar.days))
        self.update()

    def _canvas(self) -> Canvas:
        """The chart's picture. It is repainted only when what it shows has changed."""
        calendar, contents, ratio = self.calendar, self._document.contents, self.devicePixelRatioF()
        sensors = self._document.analysis.sensors
        signals = (calendar, ratio, [sensor.grid for sensor in sensors.values()])
        if self._heights[0] != signals:
            self._heights = signals, arm_heights(calendar, sensors, ratio)
        lanes = {
            track: lane
            for track, lane in contents.labels.lanes.items()
            if track in ("sleep", "walking") or faulted_placement(track)
        }
        state = (signals, lanes, theme.current())
        if self._painted is None or self._painted[0] != state:
            canvas = Canvas(self.width(), self.height(), ratio)
            canvas.image.fill(theme.colour(theme.current().canvas))
            with QPainter(canvas.image) as painter:
                paint_days(painter, calendar, contents, self._heights[1])
            self._painted = state, canvas
        return self._painted[1]
