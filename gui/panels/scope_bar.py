"""Choosing what the metrics are taken over."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QWidget

from annotation.scope import Scope
from gui.document import Document
from gui.focus import Focus
from gui.widgets import STRETCH, column, combo, refill, row

WHOLE, SELECTION = -2, -1  # beside these, a choice is the number of a day


class ScopeBar(QWidget):
    changed = Signal()

    def __init__(self, document: Document, focus: Focus) -> None:
        super().__init__()
        self._document, self._focus = document, focus
        self._wanted: frozenset[str] | None = None
        self.time = combo([])
        self.walking = combo([("With walking", True), ("Without walking", False)])
        self.accepted_only = QCheckBox("Accepted labels only")
        self.accepted_only.setToolTip("Leave out the proposals that nobody has looked at")
        self.checked_only = QCheckBox("Checked time only")
        self.checked_only.setToolTip("Only the time on the Checked track")
        switches = row(self.accepted_only, STRETCH, self.checked_only)
        self.setLayout(column(row(self.time, self.walking), switches))
        self._list_days(apply=False)
        for box in (self.time, self.walking):
            box.currentIndexChanged.connect(self._apply)
        for switch in (self.accepted_only, self.checked_only):
            switch.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            switch.toggled.connect(self._apply)
        focus.range_changed.connect(self._apply)
        document.changed.connect(lambda edit: self._list_days() if edit.documents else None)

    @property
    def awaits_selection(self) -> bool:
        return self.time.currentData() == SELECTION and self._focus.range is None

    def want(self, stems: frozenset[str]) -> None:
        """Only the metrics on show need to follow an edit."""
        self._wanted = stems
        self._apply()

    def _list_days(self, apply: bool = True) -> None:
        recording = self._document.contents.recording
        self._days = recording.clock.days(recording.duration_us)
        days = [(day.title, number) for number, day in enumerate(self._days)]
        choices = [("Whole Recording", WHOLE), ("Selection", SELECTION), *days * (len(days) > 1)]
        refill(self.time, choices, self.time.currentData())
        if apply:
            self._apply()

    def _apply(self) -> None:
        choice = self.time.currentData()
        span = self._days[choice][1:] if choice >= 0 else (None, None)
        if choice == SELECTION and self._focus.range:
            span = self._focus.range[:2]
        switches = self.accepted_only.isChecked(), self.checked_only.isChecked()
        scope = Scope(span[0], span[1], self.walking.currentData(), *switches, self._wanted)
        self._document.analysis.set_scope(scope)
        self.changed.emit()
