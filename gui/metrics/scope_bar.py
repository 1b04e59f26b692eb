"""Choosing what the metrics are taken over."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QWidget

from annotation.live.scope import Scope, activities
from gui.state.document import Document
from gui.state.focus import Focus
from gui.widgets.basic import STRETCH, column, combo, refill, row, tooltip

ACCEPTED_MOVEMENTS_TIP = tooltip(
    "Leave out the P2P movements and reaches that nobody has accepted. Proposed sleep, walking and "
    "faults still apply, so the time stays the same."
)
CHECKED_ONLY_TIP = tooltip(
    "A metric of labels covers the time checked on its own track, and its ratio the time checked "
    "for both arms. A metric of signals covers the time checked on any track."
)
WHOLE, SELECTION = -2, -1  # beside these, a choice is the number of a day


class ScopeBar(QWidget):
    changed = Signal()

    def __init__(self, document: Document, focus: Focus) -> None:
        super().__init__()
        self._document, self._focus = document, focus
        self._wanted: frozenset[str] | None = None
        self.time = combo([])
        self.walking = combo([("With walking", True), ("Without walking", False)])
        self.activity = combo([])
        self.activity.setToolTip("Only the time in one posture, or in which one arm moves")
        self._activities: dict[str, str] | None = None
        self.accepted_movements = QCheckBox("Accepted movements")
        self.accepted_movements.setToolTip(ACCEPTED_MOVEMENTS_TIP)
        self.checked_only = QCheckBox("Checked time only")
        self.checked_only.setToolTip(CHECKED_ONLY_TIP)
        switches = row(self.accepted_movements, STRETCH, self.checked_only)
        self.setLayout(column(row(self.time, self.walking), self.activity, switches))
        self._list_days(apply=False)
        self._list_activities()
        for box in (self.time, self.walking, self.activity):
            box.currentIndexChanged.connect(self._apply)
        for switch in (self.accepted_movements, self.checked_only):
            switch.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            switch.toggled.connect(self._apply)
        focus.range_changed.connect(self._apply)
        document.changed.connect(lambda edit: self._list_days() if edit.documents else None)
        document.changed.connect(lambda _: self._list_activities())

    @property
    def awaits_selection(self) -> bool:
        return self.time.currentData() == SELECTION and self._focus.range is None

    def want(self, stems: frozenset[str]) -> None:
        """Compute only the metrics with these stems, which are those on show."""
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

    def _list_activities(self) -> None:
        """Offer the activities that have labels, and hide the choice if none has."""
        listed, chosen = activities(self._document.contents), self.activity.currentData()
        if listed != self._activities:
            self._activities = listed
            choices = [("Any activity", ""), *((title, name) for name, title in listed.items())]
            refill(self.activity, choices, chosen)
            self.activity.setVisible(bool(listed))
            if chosen and chosen not in listed:
                self._apply()

    def _apply(self) -> None:
        choice = self.time.currentData()
        span = self._days[choice][1:] if choice >= 0 else (None, None)
        if choice == SELECTION and self._focus.range:
            span = self._focus.range[:2]
        scope = Scope(
            span[0],
            span[1],
            self.walking.currentData(),
            checked_only=self.checked_only.isChecked(),
            wanted=self._wanted,
            activity=self.activity.currentData() or None,
            accepted_movements=self.accepted_movements.isChecked(),
        )
        self._document.analysis.set_scope(scope)
        self.changed.emit()
