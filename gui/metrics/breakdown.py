"""One metric by task, value or attribute, kept up to date while its fold is open."""

from dataclasses import replace
from typing import NamedTuple

from PySide6.QtCore import QEvent, QRectF, Qt, Signal
from PySide6.QtGui import QHelpEvent, QMouseEvent, QPainter, QPaintEvent, QShowEvent
from PySide6.QtWidgets import QToolTip, QWidget

from annotation.live.scope import Scope
from annotation.model.contents import Contents
from annotation.model.labels import LabelArray
from annotation.results.breakdown import Group, groups
from annotation.results.grouping import Grouping, groupings
from core.base.progress import Progress
from core.base.wording import counted
from core.metrics import catalogue
from core.metrics.headlines import headlines_for, wrists_allow
from core.metrics.interface import Metric, Missing
from core.signals.sensor import Sensor
from gui.metrics.links import select_labels
from gui.metrics.table import INSET_PX, ROW_PX, Cells, cells_of, paint_row
from gui.state.document import Document
from gui.state.focus import Focus
from gui.widgets.basic import boxed, button, column, combo, label, readable, refill, row, tooltip
from gui.widgets.jobs import LatestJob

TITLE = "By task, value or attribute"


class Question(NamedTuple):
    contents: Contents
    sensors: dict[str, Sensor]
    scope: Scope
    way: Grouping
    metric: Metric


def _answer(asked: Question, progress: Progress) -> list[Group]:
    return groups(asked.contents, asked.sensors, asked.scope, asked.way, progress)


class GroupRows(QWidget):
    """A row for each value, under the panel's columns."""

    clicked = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self.cells: list[Cells] = []
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setFixedHeight(0)

    def show_cells(self, cells: list[Cells]) -> None:
        self.cells = cells
        self.setFixedHeight(ROW_PX * len(cells))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            for number, cells in enumerate(self.cells):
                box = QRectF(INSET_PX, number * ROW_PX, self.width() - 2 * INSET_PX, ROW_PX)
                if box.intersects(event.rect()):
                    paint_row(painter, box, cells, self.isEnabled())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        number = int(event.position().y()) // ROW_PX
        if event.button() == Qt.MouseButton.LeftButton and number < len(self.cells):
            self.clicked.emit(number)

    def event(self, event: QEvent) -> bool:
        if not isinstance(event, QHelpEvent):
            return super().event(event)
        for cells in self.cells[event.y() // ROW_PX :][:1]:
            text = tooltip(cells.title, *cells.reasons, "Click to go to its labels.")
            QToolTip.showText(event.globalPos(), text, self)
        return True


class BreakdownFold(QWidget):
    """It is hidden until some labels have a task, a value or an attribute to group by."""

    def __init__(self, document: Document, focus: Focus) -> None:
        super().__init__()
        self._document, self._focus = document, focus
        self._ways: dict[str, Grouping] = {}
        self._metrics: dict[str, Metric] = {}
        self._shown: Question | None = None
        self.groups: list[Group] = []
        self.job = LatestJob(self, "Computing the metrics", _answer, self._show)
        self.button = button(f"▸ {TITLE}", self._toggle, "fold")
        self.by, self.measure = combo([]), combo([])
        self.by.setAccessibleName("Group by")
        self.measure.setAccessibleName("Metric")
        self.rows, self.note = GroupRows(), label(role="small", wrap=True)
        inset = (INSET_PX, 0, INSET_PX, 0)
        self.note.setContentsMargins(*inset)
        choices = row(self.by, self.measure, margins=inset)
        self._body = boxed(column(choices, self.rows, self.note, spacing=4, margins=(0, 2, 0, 4)))
        self._body.hide()
        self.setLayout(column(column(self.button, margins=inset), self._body, spacing=0))
        self.hide()
        self.by.currentIndexChanged.connect(self._ask)
        self.measure.currentIndexChanged.connect(self._ask)
        self.rows.clicked.connect(self._go_to)
        self.job.failed.connect(self._fail)
        document.analysis.evaluated.connect(self._follow)
        document.closing.connect(self.job.close)

    def showEvent(self, event: QShowEvent) -> None:
        self._ask()

    def _toggle(self) -> None:
        self._body.setHidden(not self._body.isHidden())
        self.button.setText(f"{'▸' if self._body.isHidden() else '▾'} {TITLE}")
        self._ask()

    def _follow(self) -> None:
        if (ways := groupings(self._document.contents)) != self._ways:
            self._ways = ways
            choices = (
                (f"By {way.title}".replace(" movements", ""), name) for name, way in ways.items()
            )
            refill(self.by, choices, self.by.currentData())
            self.setVisible(bool(ways))
        self._ask()

    def _ask(self) -> None:
        analysis, way = self._document.analysis, self._ways.get(self.by.currentData())
        if way is None or not self._body.isVisible():
            self.job.ask(None)
            return
        if (metrics := _offered(way, self._document.contents)) != self._metrics:
            chosen = self.measure.currentData()
            self._metrics = metrics
            refill(self.measure, ((title, title) for title in metrics), chosen)
        if analysis.error:
            self.job.ask(None)
            self._fail("")
        elif analysis.is_current:
            metric = metrics[self.measure.currentData()]
            scope = replace(analysis.scope, wanted=frozenset([metric.stem]))
            self.job.ask(Question(self._document.contents, analysis.sensors, scope, way, metric))
            # Numbers of another question must not pass for those of this one.
            self.rows.setEnabled(bool(self._shown and self._shown[2:] == (scope, way, metric)))

    def _show(self, asked: Question, found: list[Group]) -> None:
        comparable = self._shown and self._shown[2:] == asked[2:]
        before = {group.value: group.evaluation for group in self.groups if comparable}
        self._shown, self.groups = asked, found
        # Every row has the metric's own unit, which the choice of metric names.
        cells = [
            cells_of("", asked.metric, x.evaluation, before.get(x.value), is_scaled=False)._replace(
                title=_title(x)
            )
            for x in found
        ]
        self.rows.show_cells(cells)
        self.rows.setEnabled(True)
        self.note.setText(f"{asked.way.meaning} The number of labels is in brackets.")

    def _fail(self, error: object) -> None:
        self._shown, self.groups = None, []
        self.rows.show_cells([])
        self.note.setText(readable(error))

    def _go_to(self, number: int) -> None:
        group = self.groups[number]
        ids = LabelArray.joined([group.labels, group.points]).ids.tolist()
        select_labels(self._document, self._focus, self._document.contents.labels.with_ids(ids))


def _title(group: Group) -> str:
    if isinstance(group.counts["label_count"], Missing) and not len(group.labels):
        return group.title
    labels = [f"{len(group.labels):,}"] * bool(len(group.labels) or not len(group.points))
    points = [counted(len(group.points), "point")] * bool(len(group.points))
    return f"{' '.join(group.title.split())} ({', '.join(labels + points)})"


def _offered(way: Grouping, contents: Contents) -> dict[str, Metric]:
    """By title: the headline metrics and the medians that this grouping can give."""
    leading = headlines_for(contents.recording.sensors, contents.labels.lanes)
    headlines = [(x.metric, x.title) for x in leading if x.metric not in catalogue.OF_RECORDING]
    medians = [
        (metric, "Reach: " * metric.stem.startswith("reach") + metric.title.rpartition(", ")[0])
        for metric in catalogue.OF_WRIST
        if metric.aggregate == "median"
        and metric not in dict(headlines)
        and wrists_allow(contents.recording.sensors, metric, contents.labels.lanes)
    ]
    headlines.sort(key=lambda pair: not pair[0].stem.startswith("p2p"))
    offered: dict[str, Metric] = {}
    for metric, title in (*headlines, *medians):
        if not way.kinds or metric.stem.partition("_")[0] in way.kinds:
            offered.setdefault(title + f", {metric.unit}" * bool(metric.unit), metric)
    return offered
