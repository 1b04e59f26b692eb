"""The history tab: every step with where it was made, and the ways to take one back."""

from datetime import datetime

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent, QShowEvent
from PySide6.QtWidgets import QCheckBox, QListWidget, QListWidgetItem, QWidget

from annotation.edits.replaying import overruled
from annotation.storage.history import HistoryStep, SetAside
from core.base.errors import ReachmarkError
from core.base.wording import counted
from gui.state.document import Document
from gui.state.focus import Focus
from gui.widgets import theme
from gui.widgets.basic import button, column, label, row, tooltip
from gui.widgets.messages import show_error, show_notes

MOST_LISTED = 500


class HistoryPanel(QWidget):
    """Choosing a row only goes to its time. The buttons are what changes the Review."""

    def __init__(self, document: Document, focus: Focus) -> None:
        super().__init__()
        self._document, self._focus = document, focus
        self._rows: list[HistoryStep | SetAside] = []
        self._done = 0  # the number of the last step that is in force
        self._is_busy = False
        self.steps = QListWidget()
        self.steps.setWordWrap(True)
        self.steps.setSpacing(3)
        self.steps.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.hint = label(role="muted", wrap=True)
        self.of_label = QCheckBox("Only the selected label")
        self.of_label.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.take_back = button("Take back only this step", self._take_back)
        self.travel = button("Undo to here", self._travel)
        self.bring_back = button("Bring these steps back", self._bring_back)
        self.setLayout(
            column(
                column(self.hint, margins=(6, 0, 6, 0)),
                self.steps,
                column(self.of_label, margins=(6, 0, 6, 0)),
                row(self.take_back, self.travel, self.bring_back),
                margins=10,
            )
        )
        self.setFocusProxy(self.steps)
        self.steps.currentRowChanged.connect(self._offer)
        self.steps.itemClicked.connect(self._go_there)
        self.of_label.toggled.connect(self._list)
        document.changed.connect(self._list)
        focus.selection_changed.connect(self._follow_selection)

    def showEvent(self, event: QShowEvent) -> None:
        self._list()

    def event(self, event: QEvent) -> bool:
        """Keep Enter from the menus, where it accepts a proposal."""
        is_offered = event.type() == QEvent.Type.ShortcutOverride
        if isinstance(event, QKeyEvent) and is_offered and event.key() == Qt.Key.Key_Return:
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Not `itemActivated`, which lacks Enter on macOS."""
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._go_there()
        else:
            super().keyPressEvent(event)

    @property
    def _chosen(self) -> HistoryStep | SetAside | None:
        return self._rows[self.steps.currentRow()] if self.steps.currentRow() >= 0 else None

    def _follow_selection(self) -> None:
        if self.of_label.isChecked():
            self._list()

    def _list(self) -> None:
        if not self.isVisible() or self._is_busy:
            return
        review, only = self._document.review, self._focus.only
        steps = review.history(MOST_LISTED)
        self._done = next(
            (s.number for s in steps if not s.undone), steps[-1].number - 1 if steps else 0
        )
        self.steps.clear()
        if self.of_label.isChecked():
            self._rows = list(review.history_of(only)) if only else []
            hint = "The steps that made and changed it." if only else "Select one label."
        else:
            self._rows = [*(run for run in review.set_aside() if not run.brought_back), *steps]
            hint = "Click a step to go there." if steps else "Each edit will be listed here."
            if len(steps) == MOST_LISTED:
                hint += f" The newest {MOST_LISTED} are listed; Undo reaches them all."
        self.hint.setText(hint)
        for each in self._rows:
            self._add_item(each)
        self._offer()

    def _add_item(self, each: HistoryStep | SetAside) -> None:
        when = datetime.fromisoformat(each.time_utc).astimezone()
        item = QListWidgetItem(self.steps)
        if isinstance(each, SetAside):
            item.setText(f"{counted(each.steps, 'step')} set aside\nThe last: {each.description}")
            state = "They had been undone when a new edit was made."
        else:
            item.setText("\n".join([f"{when:%H:%M}   {each.description}", *self._place_of(each)]))
            state = "Undone" * each.undone
            if each.undone:
                item.setForeground(theme.colour(theme.current().faint))
            if each.number == self._done:
                self.steps.setCurrentItem(item)
        item.setToolTip(tooltip(f"{when:%Y-%m-%d %H:%M:%S}", each.rater, state))

    def _place_of(self, step: HistoryStep) -> list[str]:
        """A line on the tracks and the time that a step touched, if it changed any label."""
        if not (span := step.span_us):
            return []
        contents, tracks = self._document.contents, step.tracks
        titles = [contents.track(name).title for name in tracks]
        where = counted(len(titles), "track") if len(titles) > 2 else ", ".join(titles)
        start, end = (contents.recording.clock.text(time_us, 1) for time_us in span)
        return [f"{where} · {start} to {end}"]

    def _offer(self) -> None:
        chosen, can_edit = self._chosen, self._document.is_editable
        step = chosen if isinstance(chosen, HistoryStep) else None
        self.bring_back.setVisible(isinstance(chosen, SetAside))
        self.bring_back.setEnabled(can_edit)
        for each in (self.take_back, self.travel):
            each.setVisible(not isinstance(chosen, SetAside))
        self.take_back.setEnabled(can_edit and step is not None and not step.undone)
        self.travel.setEnabled(can_edit and step is not None and step.number != self._done)
        self.travel.setText("Redo to here" if step and step.undone else "Undo to here")

    def _go_there(self) -> None:
        if isinstance(step := self._chosen, HistoryStep) and (span := step.span_us):
            self._focus.reveal(*span)
            self._focus.move_cursor(span[0])

    def _take_back(self) -> None:
        if isinstance(step := self._chosen, HistoryStep):
            try:
                edit = self._document.review.revert(step.number)
            except ReachmarkError as error:  # a conflict needs more room than the status bar has
                show_error(self, error)
            else:
                self._document.said.emit(f"Saved · {edit.description}")

    def _bring_back(self) -> None:
        if isinstance(run := self._chosen, SetAside):
            try:
                edit, conflicts = self._document.review.bring_back(run.number)
            except ReachmarkError as error:
                show_error(self, error)
                return
            self._document.said.emit(f"Saved · {edit.description}")
            show_notes(self, edit.description, [overruled(conflicts)] if conflicts else [])

    def _travel(self) -> None:
        if isinstance(step := self._chosen, HistoryStep):
            self._is_busy = True
            for _ in range(abs(step.number - self._done)):
                if not self._document.undo_or_redo(backwards=step.number < self._done):
                    break
            self._is_busy = False
            self._list()
