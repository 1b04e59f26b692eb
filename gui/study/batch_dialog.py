"""Setting up many Reviews: see the plan, correct it, and watch it run."""

from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QPlainTextEdit, QWidget

from annotation.importing import presets
from annotation.model.scheme import Scheme
from annotation.storage.settings_file import read_settings
from annotation.study.batch.entry import ReadingOptions
from annotation.study.batch.plan import (
    FAILED,
    KEPT,
    MADE,
    ExistingReview,
    PlannedReview,
    existing_in,
    plan_rows,
    sideless_note,
)
from annotation.study.batch.run import run_batch
from annotation.study.batch.sources import FoundEntries, find_entries
from annotation.study.running import WorkerSetup
from annotation.study.schemes import scheme_for
from core.base.errors import ReachmarkError
from core.base.progress import Progress
from core.base.wording import counted
from core.settings import Settings
from gui.study.batch_fields import BatchFields, Choices
from gui.study.batch_rows import PlanTable, account_of
from gui.widgets.basic import STRETCH, boxed, button, label, readable, row
from gui.widgets.form import Dialog
from gui.widgets.jobs import JobBar, Runner

_BEGIN = "Choose the recordings. Nothing is written until you have seen the plan."


class _Findings(NamedTuple):
    choices: Choices
    study: Path
    found: FoundEntries
    existing: list[ExistingReview]
    reading: ReadingOptions
    settings: Settings | None
    scheme: Scheme | None


def ask_and_run_batch(parent: QWidget, study_folder: Path | None) -> Path | None:
    """Show the dialog. Returns the Study's folder if any Review was made, even if cancelled."""
    dialog = BatchDialog(parent, study_folder)
    dialog.ask()
    return dialog.made_in


def _look(choices: Choices, source: Path, study: Path, progress: Progress) -> _Findings:
    reading = ReadingOptions(presets.load(choices.preset) if choices.preset else {})
    settings = read_settings(choices.settings) if choices.settings else None
    scheme, changes = scheme_for(study, choices.scheme)
    try:
        existing = existing_in(study, progress.part(0, 0.2))
        found = find_entries(
            source,
            study,
            details=choices.details,
            timezone=choices.timezone,
            reading=reading,
            progress=progress.part(0.2, 1),
        )
    except OSError as error:
        raise ReachmarkError(
            f"`{error.filename}` cannot be read: {error.strerror}. Check the name and your access."
        ) from error
    found = found._replace(notes=(*changes, *found.notes))
    return _Findings(choices, study, found, existing, reading, settings, scheme)


class BatchDialog(Dialog[Path]):
    _row_done = Signal(int, object)

    def __init__(self, parent: QWidget, study: Path | None) -> None:
        super().__init__(parent, "Set up many Reviews", "Make the Reviews", "Close")
        self.made_in: Path | None = None
        self.rows: list[PlannedReview] = []
        self._asked: Choices | None = None
        self._looked: _Findings | None = None
        # By an entry's origin, so that they outlast another look at the same source.
        self._corrections: dict[str, dict[str, str]] = {}
        self._left_out: set[str] = set()
        self._is_making = self._has_run = False

        self.runner, self.fields, self.table = Runner(self), BatchFields(study), PlanTable()
        self.summary = label(_BEGIN)
        self.account = QPlainTextEdit(readOnly=True)
        self.account.setFixedHeight(104)
        self.again = button("Look again", self._look_again, "quiet")
        status = boxed(row(self.summary, STRETCH, JobBar(self.runner), self.again))
        status.setFixedHeight(32)
        self.arrange(self.fields, self.table, status, self.account)
        self.setMinimumWidth(940)
        self.fit(QSize(1040, 660))

        self.fields.changed.connect(self._look)
        self.fields.affected.currentIndexChanged.connect(self._plan)
        self.table.corrected.connect(self._correct)
        self.table.ticked.connect(self._tick)
        self.table.itemSelectionChanged.connect(self._show_account)
        self._row_done.connect(self._take_row, Qt.ConnectionType.QueuedConnection)
        self.runner.failed.connect(self._stopped)
        self.runner.cancelled.connect(self._stopped)
        self.finished.connect(self._close)
        self._show()

    def submit(self) -> None:
        if self.runner.is_busy or not (looked := self._looked):
            return
        if self.fields.choices != looked.choices:
            self._look()
            return
        if not self._due():
            self.accept()
            return
        due, rows = self._due(), [self.rows[number] for number in self._due()]

        def work(progress: Progress) -> None:
            try:
                for at, done in run_batch(
                    rows,
                    looked.study,
                    looked.reading,
                    looked.settings,
                    WorkerSetup(),
                    progress,
                    looked.scheme,
                ):
                    self._row_done.emit(due[at], done)
            finally:  # whatever ended it, so that the next plan knows what is there
                files = {each.file for each in rows}
                others = [review for review in looked.existing if review.file not in files]
                looked.existing[:] = existing_in(looked.study, known=others)
                if any(review.file in files for review in looked.existing):
                    self.made_in = looked.study

        self._is_making = self._has_run = True
        self.complain("")
        self.runner.start("Making the Reviews", work, lambda _: self._ended())
        self._show()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Return in a field or a cell starts nothing, and Esc stops a job before it closes."""
        if event.key() == Qt.Key.Key_Escape and self._is_making:
            self.runner.cancel()
        elif event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)

    def _close(self) -> None:
        self.fields.blockSignals(True)  # losing the focus would start another look
        self.runner.close()

    def _look_again(self) -> None:
        self._look(anyway=True)

    def _look(self, anyway: bool = False) -> None:
        choices = self.fields.choices
        if (choices == self._asked and not anyway) or self._is_making:
            return
        if self.runner.is_busy:
            self.runner.cancel()  # and `_stopped` looks again
            return
        if self._asked and self._asked.source != choices.source:
            self._corrections, self._left_out = {}, set()
        self._asked, self._looked, self.rows, self._has_run = choices, None, [], False
        self.complain("")
        source, study = choices.source, choices.study
        if source and study:
            self.runner.start(
                "Looking at the files", lambda job: _look(choices, source, study, job), self._take
            )
        elif source:
            self.complain("Say where the Reviews are to go.")
        self._show()

    def _take(self, looked: _Findings) -> None:
        self._looked = looked
        self._plan()
        self._look()

    def _stopped(self, error: object = "") -> None:
        self.complain(error)
        if self._is_making:
            self._is_making = False
            ended = {n: r for n, r in enumerate(self.rows) if r.status in (MADE, FAILED)}
            self._plan()
            self.rows = [ended.get(number, each) for number, each in enumerate(self.rows)]
        elif self.fields.choices != self._asked:
            self._look()
        self._show()

    def _ended(self) -> None:
        self._is_making = False
        self._show()
        failed = [n for n in self._chosen() if self.rows[n].status == FAILED]
        self.table.clearSelection()
        if failed and (item := self.table.item(failed[0], 0)):
            self.table.scrollToItem(item)

    def _take_row(self, number: int, done: PlannedReview) -> None:
        self.rows[number] = done
        self.table.show_row(number, done, False, self._is_making)
        self._show_summary()

    def _correct(self, number: int, field: str, text: str) -> None:
        self._corrections.setdefault(self.rows[number].entry.origin, {})[field] = text
        self._plan()

    def _tick(self, number: int, is_ticked: bool) -> None:
        origin = self.rows[number].entry.origin
        self._left_out = self._left_out - {origin} if is_ticked else self._left_out | {origin}
        self._plan()

    def _plan(self) -> None:
        if not (looked := self._looked):
            return
        entries = []
        for entry in looked.found.entries:
            said = self._corrections.get(entry.origin, {})
            side = said.get("affected", entry.affected) or self.fields.affected.currentData()
            name, visit = said.get("participant", entry.participant), said.get("visit", entry.visit)
            entries.append(replace(entry, participant=name, visit=visit, affected=side))
        chosen = [entry for entry in entries if entry.origin not in self._left_out]
        rows = plan_rows(chosen, looked.existing, looked.settings, looked.scheme)
        planned = {each.entry.origin: each for each in rows}
        self.rows = [
            planned.get(e.origin) or PlannedReview(e, "", FAILED, e.problem) for e in entries
        ]
        self._show()

    def _chosen(self) -> list[int]:
        return [n for n, each in enumerate(self.rows) if each.entry.origin not in self._left_out]

    def _due(self) -> list[int]:
        return [number for number in self._chosen() if self.rows[number].is_due]

    def _show(self) -> None:
        left_out = set(range(len(self.rows))) - set(self._chosen())
        self.table.show_rows(self.rows, left_out, self._is_making)
        self.fields.setEnabled(not self._is_making)
        self.again.setVisible(bool(self.fields.source.path) and not self.runner.is_busy)
        count = len(self._due())
        is_over = self._has_run and not count and not self._is_making
        verb = f"Make {counted(count, 'Review')}" if count else "Make the Reviews"
        self.ok.setText(
            "Open the Study" if is_over and self.made_in else "Done" if is_over else verb
        )
        self.ok.setEnabled(not self.runner.is_busy and (is_over or count > 0))
        self._show_summary()
        self._show_account()

    def _show_summary(self) -> None:
        counts = Counter(self.rows[number].status for number in self._chosen())
        parts = {
            "made": counts[MADE],
            "to make": len(self._due()),
            "already there": counts[KEPT],
            "failed" if self._has_run else "cannot be made": counts[FAILED],
            "left out": len(self.rows) - counts.total(),
        }
        text = ", ".join(f"{count:,} {words}" for words, count in parts.items() if count)
        if self._due() and not self._has_run:
            text += ". Double-click a participant, a visit or a side to correct it."
        self.summary.setText(text or _BEGIN * (not self.runner.is_busy))

    def _show_account(self) -> None:
        """Show the details of the selected row, or with none selected the notes on all rows."""
        if selected := self.table.selectionModel().selectedRows():
            text = account_of(self.rows[selected[0].row()])
        else:
            rows = [self.rows[number] for number in self._chosen()]
            lines = [f"{each.title}: {each.reason}" for each in rows if each.status == FAILED]
            lines += [sideless_note(rows), *(self._looked.found.notes if self._looked else ())]
            text = readable("\n".join(filter(None, lines)))
        self.account.setPlainText(text)
        self.account.setVisible(bool(self.rows))
