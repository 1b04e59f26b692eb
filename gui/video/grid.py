"""The pictures of all cameras, side by side. It is hidden while it has nothing to show."""

import math
from contextlib import suppress
from functools import partial

from PySide6.QtCore import QPoint, QRect, QSize, Qt, Signal
from PySide6.QtGui import QCloseEvent, QResizeEvent
from PySide6.QtWidgets import QApplication, QWidget

from core.base.errors import ReachmarkError
from gui.state.document import Document
from gui.state.focus import Focus
from gui.video.look import Look
from gui.video.pane import Pane
from gui.video.player import Player
from gui.video.stills import Stills
from gui.widgets.basic import row

# Of the window's height. A single pane in the usual strip would be hardly larger than one of four.
_ENLARGED_SHARE = 0.48
_GAP_PX = 8
_ASPECT = 16 / 9
_LOOKS = "camera_looks"  # the Review's bookmark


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


def cells_for_labelling(count: int, area: QRect) -> list[QRect]:
    """One large cell, a column for the other cameras if there are any, and one for the stills."""
    columns, small_height = 1 + (count > 1), (area.height() - 2 * _GAP_PX) // 3
    width = round(min(small_height * _ASPECT, area.width() * (0.2 if count > 1 else 0.26)))
    large = area.adjusted(0, 0, -columns * (width + _GAP_PX), 0)
    others = [
        QRect(
            large.right() + 1 + _GAP_PX,
            area.top() + n * (small_height + _GAP_PX),
            width,
            small_height,
        )
        for n in range(count - 1)
    ]
    return [large, *others, QRect(area.right() + 1 - width, area.top(), width, area.height())]


class PaneArea(QWidget):
    """The area that holds the panes: part of the `VideoGrid`, or a window of its own."""

    closed = Signal()

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._panes: list[Pane] = []
        self._stills: Stills | None = None
        self.setMinimumSize(320, 126)
        self.setWindowTitle("Video – Reachmark")
        self.setAttribute(Qt.WidgetAttribute.WA_QuitOnClose, False)

    def arrange(self, panes: list[Pane], stills: Stills | None) -> None:
        """With `stills`, the first pane is the large one."""
        self._panes, self._stills = panes, stills
        area = self.rect().adjusted(10, 8, -10, -8)
        if panes:
            widgets = [*panes, stills] if stills else panes
            places = (cells_for_labelling if stills else cells)(len(panes), area)
            for widget, cell in zip(widgets, places, strict=True):
                widget.setGeometry(cell)
            if stills:  # the path goes under the small cameras, unless they fill their column
                stills.path_view.setGeometry(
                    QRect(
                        places[-2].bottomLeft() + QPoint(0, _GAP_PX + 1),
                        QPoint(places[-2].right(), area.bottom()),
                    )
                )

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.arrange(self._panes, self._stills)

    def closeEvent(self, event: QCloseEvent) -> None:
        self.closed.emit()


class VideoGrid(QWidget):
    failed = Signal(object)
    cameras_changed = Signal()  # they came, went, or changed window

    def __init__(self, document: Document, focus: Focus, parent: QWidget) -> None:
        super().__init__(parent)
        self._document, self._focus = document, focus
        self.panes: dict[int, Pane] = {}  # by the camera's id
        self.enlarged: int | None = None  # the id of the camera that has the stage to itself
        self.stage = PaneArea(self)
        # Later, since Qt hides a window after telling it that it is closed.
        self.stage.closed.connect(self.attach, Qt.ConnectionType.QueuedConnection)
        self.stills = Stills(document, focus, self.stage)
        self._is_labelling = False
        self._large: int | None = None  # the id of the camera that is large, for labelling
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
        return self.stills.job.is_settled and all(x.player.is_settled for x in self.panes.values())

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
        self.cameras_changed.emit()

    def set_labelling(self, is_labelling: bool) -> None:
        if is_labelling != self._is_labelling:
            self._is_labelling = is_labelling
            self._arrange()

    def set_look(self, key: int, look: Look) -> None:
        """Turn, mirror or brighten a camera. The Review remembers it, outside its history."""
        self.panes[key].set_look(look)
        looks = {str(each): list(pane.look) for each, pane in self.panes.items()}
        with suppress(ReachmarkError):  # a forgotten look is not worth a message
            self._document.review.set_bookmark(_LOOKS, looks)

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
        self.cameras_changed.emit()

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
        self.cameras_changed.emit()

    def release(self) -> None:
        self.stage.hide()
        for pane in self.panes.values():
            pane.player.close()

    def _new_pane(self, key: int) -> Pane:
        camera = next(c for c in self._document.contents.recording.cameras if c.id == key)
        player = Player(self._document.review, camera, self)
        player.failed.connect(self.failed)
        pane = Pane(player, self._document, self._focus, self.stage)
        if isinstance(looks := self._document.review.bookmark(_LOOKS), dict):
            pane.look = Look.from_json(looks.get(str(key)))
        pane.reframed.connect(self._frame_stills)
        player.setParent(pane)
        pane.clicked.connect(partial(self.watch, key))
        # For labelling, the first click has put another camera under the pointer.
        pane.double_clicked.connect(lambda: self.switch_enlarged(self._large or key))
        return pane

    def _arrange(self) -> None:
        shown = [pane for key, pane in self.panes.items() if self.enlarged in (None, key)]
        self._large = self.watched if self._is_labelling else None
        shown.sort(key=lambda pane: pane.player.camera.id != self._large)
        has_stills = self._is_labelling and bool(shown)
        self.stage.arrange(shown, self.stills if has_stills else None)
        self.stills.setVisible(has_stills)
        self.stills.path_view.setVisible(has_stills and len(shown) in (2, 3))
        self._frame_stills()
        for number, (key, pane) in enumerate(self.panes.items(), 1):
            pane.place = f"{number} of {len(self.panes)}" if key == self.enlarged else ""
            pane.setVisible(pane in shown)
            pane.player.set_resting(pane not in shown)
        self.setMinimumHeight(
            round(self.window().height() * _ENLARGED_SHARE)
            if self.enlarged and not self._is_labelling
            else 0
        )
        has_video = bool(self.panes) and not self.is_detached
        if not self.is_detached:
            self.stage.setVisible(has_video)
            self._layout.setStretchFactor(self.stage, 2 if len(shown) < 2 else 3)
        if self.beside:
            self.beside.setContentsMargins(0 if has_video else 10, 8, 10, 8)
        self.setVisible(has_video or self.beside is not None)
        self._show(0)

    def _frame_stills(self) -> None:
        if pane := self.panes.get(self._large or 0):
            self.stills.follow(pane.player.camera, pane.framing)

    def _show(self, direction: int) -> None:
        if self._is_labelling and self._large != self.watched:
            self._arrange()  # the large camera films nothing here, and another does
            return
        is_plain = len(self.panes) > 1 and not (self.enlarged or self._is_labelling)
        marked = self.watched if is_plain else None
        for key, pane in self.panes.items():
            pane.mark(key == marked)
            pane.player.show(self._focus.cursor_us, direction)
