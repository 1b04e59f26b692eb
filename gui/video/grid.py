"""The pictures of all cameras, side by side. It is hidden while it has nothing to show."""

import math
from functools import partial

from PySide6.QtCore import QRect, QSize, Qt, Signal
from PySide6.QtGui import QCloseEvent, QResizeEvent
from PySide6.QtWidgets import QApplication, QWidget

from gui.state.document import Document
from gui.state.focus import Focus
from gui.video.pane import Pane
from gui.video.player import Player
from gui.widgets.basic import row

# Of the window's height. A single pane in the usual strip would be hardly larger than one of four.
_ENLARGED_SHARE = 0.48
_GAP_PX = 8
_ASPECT = 16 / 9


def cells(count: int, area: QRect) -> list[QRect]:
    """Divide an area into the grid that gives the largest pictures, with its last row centred."""

    def cell(columns: int) -> QSize:
        rows = math.ceil(count / columns)
        return QSize((area.width() + _GAP_PX) // columns, (area.height() + _GAP_PX) // rows)

    columns = max(
        range(1, count + 1), key=lambda n: min(cell(n).width(), cell(n).height() * _ASPECT)
    )
    width, height = cell(columns).width(), cell(columns).height()
    found = []
    for number in range(count):
        line, place = divmod(number, columns)
        spare = max((line + 1) * columns - count, 0)
        left = area.left() + place * width + spare * width // 2
        found.append(QRect(left, area.top() + line * height, width - _GAP_PX, height - _GAP_PX))
    return found


class PaneArea(QWidget):
    """The area that holds the panes: part of the `VideoGrid`, or a window of its own."""

    closed = Signal()

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._panes: list[Pane] = []
        self.setMinimumSize(320, 126)
        self.setWindowTitle("Video – Reachmark")
        self.setAttribute(Qt.WidgetAttribute.WA_QuitOnClose, False)

    def arrange(self, panes: list[Pane]) -> None:
        self._panes = panes
        area = self.rect().adjusted(10, 8, -10, -8)
        for pane, cell in zip(panes, cells(len(panes), area) if panes else [], strict=True):
            pane.setGeometry(cell)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.arrange(self._panes)

    def closeEvent(self, event: QCloseEvent) -> None:
        self.closed.emit()


class VideoGrid(QWidget):
    failed = Signal(object)

    def __init__(self, document: Document, focus: Focus, parent: QWidget) -> None:
        super().__init__(parent)
        self._document, self._focus = document, focus
        self.panes: dict[int, Pane] = {}  # by the camera's id
        self.enlarged: int | None = None  # the id of the camera that has the stage to itself
        self.stage = PaneArea(self)
        # Later, since Qt hides a window after telling it that it is closed.
        self.stage.closed.connect(self.attach, Qt.ConnectionType.QueuedConnection)
        self.beside: QWidget | None = None
        self._layout = row(self.stage, spacing=0)
        self.setLayout(self._layout)
        document.changed.connect(
            lambda edit: self.follow() if "recording" in edit.documents else None
        )
        focus.cursor_moved.connect(self._show)
        self.follow()

    @property
    def is_settled(self) -> bool:
        return all(pane.player.is_settled for pane in self.panes.values())

    @property
    def is_detached(self) -> bool:
        return self.stage.isWindow()

    @property
    def watched(self) -> int | None:
        """The id of the camera that frame steps and keys apply to."""
        known = self._focus.camera if self._focus.camera in self.panes else None
        filming = self._focus.camera_at(self._focus.cursor_us)
        return self.enlarged or filming or known or next(iter(self.panes), None)

    def follow(self) -> None:
        cameras = {camera.id: camera for camera in self._document.contents.recording.cameras}
        for key in self.panes.keys() - cameras.keys():
            pane = self.panes.pop(key)
            pane.player.close()
            pane.hide()
            pane.deleteLater()
        self.panes = {key: self.panes.get(key) or self._new_pane(key) for key in cameras}
        for key, camera in cameras.items():
            self.panes[key].player.follow(camera)
        if self.enlarged not in cameras or len(cameras) < 2:
            self.enlarged = None
        if not cameras:
            self.attach()
        self._arrange()

    def show_beside(self, widget: QWidget | None) -> None:
        """Show a widget, such as the stick figure, beside the cameras. None hides it again."""
        if widget is self.beside:
            return
        if self.beside:
            self._layout.removeWidget(self.beside)
            self.beside.hide()
        self.beside = widget
        if widget:
            self._layout.addWidget(widget, 1)
            widget.show()
        self._arrange()

    def frame_time_us(self, step: int) -> int | None:
        """Where a step of one frame leads: in the watched camera, or onto a clip close by."""
        time_us = self._focus.cursor_us
        key = self._focus.camera_at(time_us)
        panes = self.panes.values() if key is None else [self.panes[key]]
        times = (pane.player.frame_time_us(time_us, step) for pane in panes)
        return min((t for t in times if t is not None), key=lambda t: t * step, default=None)

    def prepare(self, start_us: int, end_us: int) -> None:
        for pane in self.panes.values():
            pane.player.prepare(start_us, end_us)

    def watch(self, key: int) -> None:
        self._focus.camera = key
        self.enlarged = key if self.enlarged else None
        self._arrange()

    def watch_next(self) -> None:
        """Watch the next camera. Unless one is enlarged, those with no picture here are skipped."""
        keys = [k for k, pane in self.panes.items() if self.enlarged or pane.player.clip]
        keys = keys or list(self.panes)
        if (watched := self.watched) in keys:
            self.watch(keys[(keys.index(watched) + 1) % len(keys)])

    def switch_enlarged(self, key: int | None = None) -> None:
        self._focus.camera = key = key or self.watched
        self.enlarged = None if self.enlarged or len(self.panes) < 2 else key
        self._arrange()

    def reset_zoom(self) -> None:
        for pane in self.panes.values():
            pane.reset_zoom()

    def detach(self) -> None:
        """Move the cameras to their own window, which fills another monitor if there is one."""
        if self.is_detached or not self.panes:
            return
        stage, here = self.stage, self.screen()
        other = next((screen for screen in QApplication.screens() if screen is not here), None)
        self._layout.removeWidget(stage)
        stage.setParent(self, Qt.WindowType.Window)
        stage.addActions(self.window().actions())  # so that every key works there too
        desktop = (other or here).availableGeometry()
        stage.resize(desktop.size() * (0.8 if other else 0.45))
        stage.move(desktop.right() - stage.width() - 24, desktop.top() + 64)
        self._arrange()
        stage.showMaximized() if other else stage.show()

    def attach(self) -> None:
        if not self.is_detached:
            return
        for action in self.stage.actions():
            self.stage.removeAction(action)
        self.stage.setWindowState(Qt.WindowState.WindowNoState)
        self.stage.setParent(self, Qt.WindowType.Widget)
        self._layout.insertWidget(0, self.stage)
        self.stage.show()
        self._arrange()
        self.window().activateWindow()

    def release(self) -> None:
        self.stage.hide()
        for pane in self.panes.values():
            pane.player.close()

    def _new_pane(self, key: int) -> Pane:
        camera = next(c for c in self._document.contents.recording.cameras if c.id == key)
        player = Player(self._document.review, camera, self)
        player.failed.connect(self.failed)
        pane = Pane(player, self._focus, self.stage)
        player.setParent(pane)
        pane.clicked.connect(partial(self.watch, key))
        pane.double_clicked.connect(partial(self.switch_enlarged, key))
        return pane

    def _arrange(self) -> None:
        shown = [pane for key, pane in self.panes.items() if self.enlarged in (None, key)]
        self.stage.arrange(shown)
        for number, (key, pane) in enumerate(self.panes.items(), 1):
            pane.place = f"{number} of {len(self.panes)}" if key == self.enlarged else ""
            pane.setVisible(pane in shown)
            pane.player.set_resting(pane not in shown)
        self.setMinimumHeight(
            round(self.window().height() * _ENLARGED_SHARE) if self.enlarged else 0
        )
        has_video = bool(self.panes) and not self.is_detached
        if not self.is_detached:
            self.stage.setVisible(has_video)
            self._layout.setStretchFactor(self.stage, 2 if len(shown) < 2 else 3)
        if self.beside:
            self.beside.setContentsMargins(0 if has_video else 10, 8, 10, 8)
        self.setVisible(has_video or self.beside is not None)
        self._show(0)

    def _show(self, direction: int) -> None:
        marked = self.watched if len(self.panes) > 1 and not self.enlarged else None
        for key, pane in self.panes.items():
            pane.mark(key == marked)
            pane.player.show(self._focus.cursor_us, direction)
