"""The widget for any chart. It loads pyqtgraph late, so that no first frame waits for that."""

import re
import threading
from collections.abc import Callable, Mapping
from functools import cache, partial
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from PySide6.QtCore import QEvent, QRect, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QContextMenuEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QApplication, QMenu, QWidget

from annotation.live.live_review import LiveReview
from annotation.results.chart import Chart
from annotation.to_check.catalogue import to_check
from core.base.progress import Progress
from core.metrics.interface import Missing
from gui.widgets import choosers, theme
from gui.widgets.basic import CENTRE, RIGHT, button, draw_text, readable

if TYPE_CHECKING:
    from gui.charts.canvas import Canvas

FILE_KINDS = "SVG (*.svg);;PNG (*.png);;PDF (*.pdf)"
HEADING_PX, INSET_PX, REASON_PX = 30, 6, 80
POLL_MS = 10
_Type = QEvent.Type
_REDRAWN_ON = (_Type.Show, _Type.Resize, _Type.StyleChange, _Type.DevicePixelRatioChange)
StartJob = Callable[[str, Callable[[Progress], Path], Callable[[Path], object]], None]


class ChartView(QWidget):
    """Shows a chart, or the reason why there is none.

    `heading` and `note` stand above it. Without `height_px` it is as high as its chart asks. A
    large view fills the room that it gets, and adds the legend and the axes' titles.
    """

    clicked = Signal(object)  # the link of the element under the mouse
    save_wanted = Signal()

    def __init__(
        self, heading: str = "", note: str = "", height_px: int = 0, is_large: bool = False
    ) -> None:
        super().__init__()
        self._heading, self._note, self._height_px = heading, note, height_px
        self._is_large = is_large
        self.chart: Chart | Missing | None = None
        self.canvas: Canvas | None = None
        self._make: Callable[..., Chart | Missing | None] | None = None
        self._data: tuple[Any, ...] = ()
        self._is_made = True
        self._cursor_x: float | None = None
        self._soon = QTimer(self, singleShot=True)
        self._soon.timeout.connect(self._draw)
        self.save_button = button("Save…", self.save_wanted.emit, "small")
        self.save_button.setParent(self)
        self.save_button.hide()
        self.setAccessibleName(heading or "Chart")
        if not is_large:
            self.setFixedHeight(height_px)

    @property
    def is_settled(self) -> bool:
        return not self._soon.isActive()

    def plot(self, make: Callable[..., Chart | Missing | None], *data: object) -> None:
        """Show `make(*data)`, unless that is what it shows.

        The chart is made and drawn once it is visible, and after the window has painted whatever
        changed with it, so that numbers never wait for a chart.
        """
        if make is not self._make or not _is_same(data, self._data):
            self._make, self._data, self._is_made = make, data, False
            self._soon.start(0)

    def show_chart(self, chart: Chart | Missing | None) -> None:
        self.plot(_itself, chart)

    def show_cursor(self, x: float | None) -> None:
        """Draw an upright line at this value of the first plot."""
        self._cursor_x = x
        if self.canvas:
            self.canvas.show_cursor(x)

    def allow_saving(self, review: LiveReview, start: StartJob, say: Callable[[str], None]) -> None:
        """Answer `save_wanted` by asking for a file, and writing it in a job given to `start`."""
        self.save_wanted.connect(partial(self._save, review, start, say))

    def event(self, event: QEvent) -> bool:
        kind = event.type()
        if kind in _REDRAWN_ON and self._make:
            self._soon.start(0)
        elif kind in (_Type.Enter, _Type.Leave, _Type.Hide):
            self._offer_saving(kind == _Type.Enter)
        return super().event(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        colours = theme.current()
        with QPainter(self) as painter:
            if self._heading:
                box = QRectF(INSET_PX, 5, self.width() - 2 * INSET_PX, 22)
                painter.fillRect(QRectF(INSET_PX, 0, box.width(), 1), theme.colour(colours.line))
                draw_text(painter, box, self._heading, colours.text, bold=True)
                if isinstance(self.chart, Chart) and self.save_button.isHidden():
                    draw_text(painter, box, self._note, colours.muted, RIGHT, 11)
            if isinstance(self.chart, Missing):
                painter.setFont(theme.font(12))
                painter.setPen(theme.colour(colours.muted))
                flags = CENTRE | Qt.TextFlag.TextWordWrap
                painter.drawText(self._body(), flags, readable(self.chart.reason))

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if not (self.canvas and isinstance(self.chart, Chart)):
            return
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        # Queued, so that the file dialog opens after the menu has closed.
        menu.addAction("Save chart with its numbers…").triggered.connect(
            self.save_wanted, Qt.ConnectionType.QueuedConnection
        )
        menu.addAction("Zoom out fully", self.canvas.zoom_out).setEnabled(self.canvas.is_zoomed)
        menu.popup(event.globalPos())

    def _body(self) -> QRect:
        return self.rect().adjusted(INSET_PX, HEADING_PX * bool(self._heading), -INSET_PX, 0)

    def _draw(self) -> None:
        if not (self._make and self.isVisible()):
            return
        if not self._is_made:
            QApplication.sendPostedEvents(self.window(), _Type.UpdateRequest)  # numbers first
            self.chart, self._is_made = self._make(*self._data), True
            self.update()
        chart = self.chart
        if not (self._is_large or self._height_px):
            heights_px = chart.heights_px if isinstance(chart, Chart) else [REASON_PX * bool(chart)]
            self.setFixedHeight(sum(heights_px))
        if not isinstance(chart, Chart):
            self._offer_saving(False)
            if self.canvas:
                self.canvas.hide()
        elif _loading().is_alive():
            self._soon.start(POLL_MS)
        else:
            self._soon.stop()  # the new height asked for this very drawing
            canvas = self.canvas or self._new_canvas()
            canvas.setGeometry(self._body())
            canvas.show()
            canvas.draw(chart)
            canvas.show_cursor(self._cursor_x)

    def _new_canvas(self) -> "Canvas":
        from gui.charts.canvas import Canvas

        self.canvas = Canvas(self, self._is_large)
        self.canvas.clicked.connect(self.clicked)
        return self.canvas

    def _offer_saving(self, is_hovered: bool) -> None:
        """While the mouse is on a chart, a button takes the place of its heading's note."""
        if self._heading:
            self.save_button.adjustSize()
            self.save_button.move(self.width() - INSET_PX - self.save_button.width(), 5)
            self.save_button.setVisible(is_hovered and isinstance(self.chart, Chart))
            self.update(0, 0, self.width(), HEADING_PX)

    def _save(self, review: LiveReview, start: StartJob, say: Callable[[str], None]) -> None:
        if not isinstance(chart := self.chart, Chart):
            return
        name = "-".join([review.path.stem, *re.findall(r"\w+", chart.title.lower())])
        path = choosers.save_as(
            self, "Save chart", review.path.with_name(f"{name}.svg"), FILE_KINDS
        )
        if path is None:
            return

        def write(progress: Progress) -> Path:
            from annotation.report.drawing import save_chart

            doubts = [doubt.text for doubt in to_check(review, review.contents, progress)]
            return save_chart(chart, path, review.source_paths(), doubts)

        start("Saving the chart", write, lambda table: say(f"Saved `{path}` and `{table.name}`"))


@cache
def _loading() -> threading.Thread:
    """The thread that imports pyqtgraph, started on the first call."""
    thread = threading.Thread(target=import_module, args=["gui.charts.canvas"])
    thread.start()
    return thread


def _itself(chart: Chart | Missing | None) -> Chart | Missing | None:
    return chart


def _is_same(new: object, old: object) -> bool:
    """Compare arrays and plain values, also within tuples and mappings; all else by identity."""
    if isinstance(new, np.ndarray) and isinstance(old, np.ndarray):
        return new is old or np.array_equal(new, old)
    if isinstance(new, Mapping) and isinstance(old, Mapping):
        return _is_same(tuple(new.items()), tuple(old.items()))
    if isinstance(new, tuple) and isinstance(old, tuple):
        return len(new) == len(old) and all(map(_is_same, new, old))
    return new is old or (
        isinstance(new, str | int | float) and type(old) is type(new) and new == old
    )
