"""The Faults tab: all faults, the evidence for the selected one, and its effect on the metrics."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QGridLayout, QListWidget, QListWidgetItem, QWidget

from annotation.assist.fault_impact import Impact, all_faults, impact_of
from annotation.live.scope import Scope
from annotation.model.contents import Contents
from annotation.model.labels import ACCEPTED, PROPOSED, Label
from annotation.model.tracks import faulted_placement
from core.base.clock import duration_text
from core.base.placements import spoken
from core.base.units import to_s
from core.metrics.display import change_text, number_text, scale_of
from core.metrics.interface import Missing
from gui.state.document import Document
from gui.state.focus import Focus
from gui.widgets import theme
from gui.widgets.basic import (
    RIGHT,
    STRETCH,
    boxed,
    column,
    emptied,
    label,
    readable,
    scrolling,
    tooltip,
)
from gui.widgets.jobs import LatestJob

_KEYS = {"Exclude": "Enter", "Keep": "X", "Repair": "R"}
_DETECT_AGAIN = "No movement is proposed within a fault. If you win the time back, detect again."
_NO_IMPACT = "It changes no headline metric. Enter excludes it; X keeps the time."
_MARKS = {PROPOSED: "○", ACCEPTED: "●"}


class FaultsPanel(QWidget):
    def __init__(self, document: Document, focus: Focus) -> None:
        super().__init__()
        self._document, self._focus = document, focus
        self._job = LatestJob(
            self,
            "Weighing the fault",
            lambda asked, progress: impact_of(document.review, *asked, progress),
            self._take,
        )
        self._faults: list[Label] = []
        self.impacts: list[Impact] | None = None
        self.count = label(role="muted", wrap=True)
        self.list = QListWidget()
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.title, self.evidence = label(role="heading", wrap=True), label(wrap=True)
        self.remark = label(role="muted", wrap=True)
        self._table = column()
        details = scrolling(
            column(
                self.title,
                self.evidence,
                self._table,
                self.remark,
                STRETCH,
                margins=(16, 10, 16, 8),
            )
        )
        layout = column(
            column(self.count, margins=(16, 10, 16, 0)),
            column(self.list, margins=(10, 0, 10, 0)),
            boxed(column(details, margins=(0, 1, 0, 0)), "ruled"),
            spacing=4,
        )
        layout.setStretch(1, 2)
        layout.setStretch(2, 5)
        self.setLayout(layout)
        self.setFocusProxy(self.list)
        self.list.currentRowChanged.connect(self._choose)
        self._job.failed.connect(lambda error: self.remark.setText(readable(error)))
        document.changed.connect(self._list)
        focus.selection_changed.connect(self._follow)
        self._list()

    def closeEvent(self, event: QCloseEvent) -> None:
        self._job.close()
        self._document.changed.disconnect(self._list)
        self._focus.selection_changed.disconnect(self._follow)

    def _list(self) -> None:
        contents = self._document.contents
        if (faults := all_faults(contents)) != self._faults:
            self._faults = faults
            self.list.blockSignals(True)
            self.list.clear()
            for fault in faults:
                when = contents.recording.clock.text(fault.start_us, 0)
                item = QListWidgetItem(
                    f"{_MARKS.get(fault.state, '–')}  {when}  {_name(fault)}", self.list
                )
                item.setSizeHint(QSize(0, 25))
                item.setToolTip(tooltip(fault.state, fault.note[:600]))
                if fault.state != PROPOSED:
                    item.setForeground(theme.colour(theme.current().muted))
            self.list.blockSignals(False)
        waiting = sum(fault.state == PROPOSED for fault in faults)
        none = (
            "No fault has been found or marked. Choose Detect ▸ Faults, or select time and press F."
        )
        self.count.setText(
            f"{len(faults) - waiting} of {len(faults)} faults reviewed" if faults else none
        )
        self._follow()

    def _choose(self, row: int) -> None:
        if row >= 0:
            self._focus.go_to(self._faults[row])

    def _follow(self) -> None:
        fault = self._focus.only if self._focus.only in self._faults else None
        self.list.blockSignals(True)
        self.list.setCurrentRow(self._faults.index(fault) if fault else -1)
        self.list.blockSignals(False)
        self.title.setText(_name(fault) if fault else "")
        self.evidence.setText(fault.note[:1000] if fault else "")
        self.evidence.setVisible(bool(self.evidence.text()))
        contents, scope = self._document.contents, self._document.analysis.scope
        if self._job.ask((contents, fault, scope) if fault else None):
            self._show(
                None,
                "Working out what it changes…" if fault else "Select a fault." * bool(self._faults),
            )

    def _take(self, _: tuple[Contents, Label, Scope], impacts: list[Impact]) -> None:
        self._show(impacts, _DETECT_AGAIN if impacts else _NO_IMPACT)

    def _show(self, impacts: list[Impact] | None, remark: str) -> None:
        self.impacts = impacts
        self.remark.setText(remark)
        emptied(self._table)
        if impacts:
            self._table.addWidget(boxed(_grid(impacts)))


def _name(fault: Label) -> str:
    sensor, length = (
        spoken(faulted_placement(fault.track) or ""),
        duration_text(to_s(fault.duration_us)),
    )
    return f"{sensor.capitalize()}: {spoken(fault.value)}, {length}"


def _grid(impacts: list[Impact]) -> QGridLayout:
    """A table of each metric under each decision, as a change from the first decision."""
    grid = QGridLayout()
    grid.setContentsMargins(0, 4, 0, 4)
    grid.setVerticalSpacing(5)
    grid.setHorizontalSpacing(12)
    grid.setColumnStretch(0, 1)
    for place, name in enumerate(impacts[0].values, 1):
        head = label(f"{name}\n{_KEYS[name]}", "heading")
        head.setAlignment(RIGHT)
        grid.addWidget(head, 0, place)
    for line, (metric, title, values) in enumerate(impacts, 1):
        numbers = [abs(value) for value in values.values() if not isinstance(value, Missing)]
        scale, unit = scale_of(metric, max(numbers))
        first, *others = values.values()
        cells = [label(title + f", {unit}" * bool(unit), "muted")]
        for value in (first, *others):
            if isinstance(value, Missing):
                cells.append(label("–"))
                cells[-1].setToolTip(tooltip(readable(value.reason)))
            elif value is first or isinstance(first, Missing):
                cells.append(label(number_text(value / scale, metric)))
            else:
                change = (value - first) / scale
                cells.append(label(change_text(change, cells[1].text()) or "same"))
                cells[-1].setToolTip(tooltip(f"It would be {number_text(value / scale, metric)}."))
        for place, cell in enumerate(cells):
            cell.setFont(theme.font(12, tabular=place > 0))
            grid.addWidget(cell, line, place, RIGHT if place else Qt.AlignmentFlag.AlignLeft)
    return grid
