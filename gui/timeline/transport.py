"""The bar between video and timeline: playback, the time, and the review's progress."""

from collections.abc import Mapping

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import (
    QAction,
    QContextMenuEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QPolygonF,
    QResizeEvent,
)
from PySide6.QtWidgets import QMenu, QProgressBar, QPushButton, QSizePolicy, QToolButton, QWidget

from annotation.assist.fault_impact import fault_tracks
from annotation.assist.repair import REPAIRABLE
from annotation.assist.reviewing import Queue
from annotation.model.tracks import fault_kind, faulted_placement
from gui.state.document import Document
from gui.state.focus import Focus
from gui.state.playback import SPEEDS, Playback
from gui.widgets import theme
from gui.widgets.basic import RIGHT, STRETCH, ElidedLabel, button, combo, label, row

# Polygons in a box from −6 to 6.
_SHAPES: dict[str, list[list[tuple[float, float]]]] = {
    "play": [[(-4, -6), (6, 0), (-4, 6)]],
    "pause": [[(x, -6), (x + 3.5, -6), (x + 3.5, 6), (x, 6)] for x in (-5, 1.5)],
    "next": [[(-5, -5), (3, 0), (-5, 5)], [(3.5, -5), (5, -5), (5, 5), (3.5, 5)]],
    "previous": [[(5, -5), (-3, 0), (5, 5)], [(-3.5, -5), (-5, -5), (-5, 5), (-3.5, 5)]],
    "speaker": [[(-8, -2.5), (-5, -2.5), (-1, -6), (-1, 6), (-5, 2.5), (-8, 2.5)]],
}


class ShapeButton(QToolButton):
    def __init__(self, shape: str, action: QAction) -> None:
        super().__init__()
        self.shape = shape
        self.setProperty("role", "icon")
        self.setFixedSize(30, 28)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setToolTip(action.toolTip())
        self.setAccessibleName(action.iconText())
        self.clicked.connect(action.trigger)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.translate(QRectF(self.rect()).center())
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(theme.colour(theme.current().text))
            for points in _SHAPES[self.shape]:
                painter.drawPolygon(QPolygonF([QPointF(x, y) for x, y in points]))


class SoundButton(ShapeButton):
    """Mutes at a click, and offers the cameras at a right click. Hidden if none has sound."""

    menu_wanted = Signal(QMenu)

    def __init__(self, action: QAction) -> None:
        super().__init__("speaker", action)
        self._hint = action.toolTip()
        self._is_muted, self.why_silent = False, ""
        self.hide()

    def show_state(self, is_offered: bool, is_muted: bool, why_silent: str) -> None:
        self._is_muted, self.why_silent = is_muted, why_silent
        self.setToolTip(f"{why_silent}\nRight-click to choose the camera.\n{self._hint}".strip())
        self.setVisible(is_offered)
        self.update()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.menu_wanted.emit(menu)
        menu.popup(event.globalPos())

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.translate(QRectF(self.rect()).center())
            painter.setPen(QPen(theme.colour(theme.current().text), 1.4))
            if self._is_muted:
                for y in (-3, 3):
                    painter.drawLine(QPointF(2, y), QPointF(8, -y))
            elif not self.why_silent:
                for radius in (4, 7.5):
                    around = QRectF(-1 - radius, -radius, 2 * radius, 2 * radius)
                    painter.drawArc(around, -45 * 16, 90 * 16)


class Transport(QWidget):
    def __init__(
        self, document: Document, focus: Focus, playback: Playback, actions: Mapping[str, QAction]
    ) -> None:
        super().__init__()
        self._document, self._focus, self._playback = document, focus, playback
        self._is_watching = False
        self.setObjectName("panel")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self._play = ShapeButton("play", actions["play"])
        self._speed = combo(((f"{speed:g}×", speed) for speed in SPEEDS), playback.speed)
        self._speed.setFixedWidth(76)
        self._speed.setToolTip("Playback speed")
        self._speed.activated.connect(lambda: playback.set_speed(self._speed.currentData()))
        self.sound = SoundButton(actions["mute"])
        self.clock = label(role="clock")
        self.clock.setFont(theme.font(17, bold=True, tabular=True))
        self.clock.setFixedWidth(self.clock.fontMetrics().horizontalAdvance("000:00:00.000") + 4)
        self.progress = ElidedLabel("muted", RIGHT)
        self._bar = QProgressBar(textVisible=False)
        self._bar.setFixedWidth(70)
        self.buttons = {
            name: _action_button(text, actions[name], role)
            for name, text, role in (
                ("accept", "Accept  Enter", "primary"),
                ("reject", "Reject  X", ""),
                ("repair", "Repair  R", ""),
                ("fault", "Mark fault  F", ""),
            )
        }
        steps = [ShapeButton(name, actions[f"{name}_label"]) for name in ("previous", "next")]
        controls = row(steps[0], self._play, steps[1], self.sound, spacing=0)
        parts = self._speed, self.clock, STRETCH, self.progress, self._bar, *self.buttons.values()
        self.setLayout(row(controls, *parts, margins=(12, 5, 10, 5)))
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        playback.changed.connect(self._show_playback)
        focus.cursor_moved.connect(self._show_time)
        focus.selection_changed.connect(self._show_progress)
        document.changed.connect(self._show_progress)
        self._show_time()
        self._show_progress()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._show_progress()

    def show_watching(self, is_watching: bool) -> None:
        self._is_watching = is_watching
        self._show_progress()

    def _show_playback(self) -> None:
        self._play.shape = "pause" if self._playback.direction else "play"
        self._play.update()
        self._speed.setCurrentIndex(
            SPEEDS.index(round(self._playback.speed * self._playback.haste, 2))
        )

    def _show_time(self) -> None:
        self.clock.setText(self._document.contents.recording.clock.text(self._focus.cursor_us))

    def _show_progress(self) -> None:
        contents, track = self._document.contents, self._focus.track
        is_fault = faulted_placement(track)
        done, total = Queue(contents, fault_tracks(contents) if is_fault else [track]).progress
        state = f"{done:,} of {total:,} reviewed" if total else "no labels"
        title = "Faults" if is_fault else contents.track(track).title
        self.progress.setText(f"{'Watching ' * self._is_watching}{title}: {state}")
        self.buttons["accept"].setText("Exclude  Enter" if is_fault else "Accept  Enter")
        self.buttons["reject"].setText("Keep  X" if is_fault else "Reject  X")
        can_repair = any(
            is_fault and fault_kind(label.value) in REPAIRABLE for label in self._focus.selected
        )
        self.buttons["repair"].setVisible(can_repair)
        self.buttons["fault"].setVisible(not can_repair)
        self._bar.setRange(0, max(total, 1))
        self._bar.setValue(done)
        self._bar.setVisible(total > 0 and self.width() >= 940)


def _action_button(text: str, action: QAction, role: str) -> QPushButton:
    widget = button(text, action.trigger, role)
    widget.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    widget.setToolTip(action.toolTip())
    widget.setEnabled(action.isEnabled())
    action.enabledChanged.connect(widget.setEnabled)
    return widget
