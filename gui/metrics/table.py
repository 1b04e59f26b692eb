"""Rows of metrics: affected, other and ratio, with what the last edit changed."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QEvent, QRectF, Qt
from PySide6.QtGui import QHelpEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QToolTip, QWidget

from core.metrics import catalogue
from core.metrics.display import change_text, number_text, ratio_text, scale_of
from core.metrics.evaluation import Evaluation
from core.metrics.interface import Metric, Missing
from gui.widgets import theme
from gui.widgets.basic import RIGHT, draw_text, readable, tooltip

ROW_PX, HEADING_PX, INSET_PX = 22, 27, 6
COLUMNS_PX = (66, 60, 50)  # first arm, second arm, ratio
SHARED_TIME = "A ratio rests on shared time: only the time that is valid on both sides counts."


class Line(NamedTuple):
    title: str
    metric: Metric | None = None  # None: a heading

    @property
    def height(self) -> int:
        return ROW_PX if self.metric else HEADING_PX


class Cells(NamedTuple):
    title: str
    texts: list[str]
    changes: list[str]  # empty where the last edit left that cell as it was
    reasons: list[str]
    is_of_both: bool = False  # its last cell belongs to neither arm, and is no ratio


def cells_of(
    title: str,
    metric: Metric,
    now: Evaluation | None,
    before: Evaluation | None,
    is_scaled: bool = True,
) -> Cells:
    values = now.columns(metric) if now else [None] * 3
    earlier = before.columns(metric) if before else values
    is_ratio = [False, False, catalogue.ends_in_ratio(metric)]
    sizes = [
        abs(v)
        for v, ratio in zip(values, is_ratio, strict=True)
        if isinstance(v, int | float) and not ratio
    ]
    scale, unit = scale_of(metric, max(sizes, default=0) if is_scaled else 0)
    texts, changes = [], []
    for value, old, ratio in zip(values, earlier, is_ratio, strict=True):
        if value is None or isinstance(value, Missing):
            texts.append("" if value is None else "–")
            changes.append("")
            continue
        texts.append(ratio_text(value) if ratio else number_text(value / scale, metric))
        change = (value - old) / (1 if ratio else scale) if isinstance(old, int | float) else 0
        changes.append(change_text(change, texts[-1]))
    reasons = [readable(value.reason) for value in values if isinstance(value, Missing)]
    title += f", {unit}" if unit else ""
    return Cells(title, texts, changes, list(dict.fromkeys(reasons)), not is_ratio[2])


def column_boxes(box: QRectF) -> list[QRectF]:
    lefts = [box.right() - sum(COLUMNS_PX[index:]) for index in range(3)]
    return [
        QRectF(x, box.top(), width, box.height())
        for x, width in zip(lefts, COLUMNS_PX, strict=True)
    ]


class ColumnHeads(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.affected: str | None = None
        self.setFixedHeight(24)
        self.setToolTip(tooltip(SHARED_TIME))

    def paintEvent(self, event: QPaintEvent) -> None:
        colours = theme.current()
        titles = ("Affected", "Other", "Ratio") if self.affected else ("Left", "Right", "Ratio")
        shades = (colours.affected, colours.other, colours.muted)
        box = QRectF(self.rect()).adjusted(INSET_PX, 0, -INSET_PX, 0)
        with QPainter(self) as painter:
            for cell, title, shade in zip(column_boxes(box), titles, shades, strict=True):
                draw_text(painter, cell, title, shade, RIGHT, 12, bold=True)
            painter.fillRect(QRectF(box.left(), 23, box.width(), 1), theme.colour(colours.line))


class MetricTable(QWidget):
    def __init__(self, lines: Sequence[Line]) -> None:
        super().__init__()
        self._now: Evaluation | None = None
        self._before: Evaluation | None = None
        self._cells: dict[str, Cells] | None = None
        self.set_lines(lines)

    def set_lines(self, lines: Sequence[Line]) -> None:
        self._lines, self._cells = lines, None
        self.setFixedHeight(sum(line.height for line in lines))
        self.update()

    def show_values(self, now: Evaluation | None, before: Evaluation | None) -> None:
        self._now, self._before, self._cells = now, before, None
        self.update()

    def cells(self) -> dict[str, Cells]:
        """The texts of each row, by its metric's stem."""
        if self._cells is None:
            self._cells = {
                metric.stem: cells_of(title, metric, self._now, self._before)
                for title, metric in self._lines
                if metric
            }
        return self._cells

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, top = theme.current(), 0
        with QPainter(self) as painter:
            for title, metric in self._lines:
                height = ROW_PX if metric else HEADING_PX
                box = QRectF(INSET_PX, top, self.width() - 2 * INSET_PX, height)
                top += height
                if metric is None:
                    draw_text(painter, box.adjusted(0, 4, 0, 0), title, colours.text, bold=True)
                elif box.intersects(event.rect()):
                    cells = cells_of(title, metric, self._now, self._before)
                    paint_row(painter, box, cells, self.isEnabled())

    def event(self, event: QEvent) -> bool:
        if not isinstance(event, QHelpEvent):
            return super().event(event)
        top, text = 0, ""
        for line in self._lines:
            if line.metric and top <= event.y() < top + line.height:
                cells = cells_of(line.title, line.metric, self._now, self._before)
                changes = ", ".join(change for change in cells.changes if change)
                text = tooltip(
                    cells.title,
                    line.metric.definition,
                    line.metric.source,
                    SHARED_TIME * bool(cells.texts[2] and catalogue.ends_in_ratio(line.metric)),
                    *cells.reasons,
                    changes and f"The last edit changed it by {changes}.",
                )
            top += line.height
        QToolTip.showText(event.globalPos(), text, self)
        return True


def paint_row(painter: QPainter, box: QRectF, cells: Cells, is_current: bool) -> None:
    colours, boxes = theme.current(), column_boxes(box)
    if cells.is_of_both:  # between the arms' columns, so that it is not taken for a ratio
        boxes[2] = boxes[1].translated(-COLUMNS_PX[1] / 2, 0)
    first = next((number for number, text in enumerate(cells.texts) if text), 0)
    painter.setFont(theme.font(13, tabular=True))
    end = boxes[first].right() - painter.fontMetrics().horizontalAdvance(cells.texts[first]) - 8
    if changed := [number for number, change in enumerate(cells.changes) if change]:
        shade = (colours.affected, colours.other, colours.muted)[changed[0]]
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(theme.colour(shade, 0.11))
        painter.drawRoundedRect(box.adjusted(-INSET_PX, 1, INSET_PX, -1), 4, 4)
        change = cells.changes[changed[0]]
        draw_text(painter, QRectF(0, box.top(), end, box.height()), change, shade, RIGHT, 11)
        end -= painter.fontMetrics().horizontalAdvance(change) + 4
    title_box = QRectF(box.left(), box.top(), end - box.left(), box.height())
    draw_text(painter, title_box, cells.title, colours.muted, size_px=12)
    for cell, text in zip(boxes, cells.texts, strict=True):
        shade = colours.text if text != "–" and is_current else colours.faint
        draw_text(painter, cell.adjusted(-30, 0, 0, 0), text, shade, RIGHT)
