"""The chart of the days with its table, which is kept up to date in the background."""

from dataclasses import replace
from typing import NamedTuple

from PySide6.QtCore import QEvent, QRectF, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QKeyEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QApplication, QComboBox, QScrollArea, QWidget

from annotation.edits import days as day_edits
from annotation.live.scope import Scope
from annotation.model.contents import Contents
from annotation.model.tracks import LEFT_OUT
from annotation.results.days import Period, PeriodSummary, periods, summarise, summary_table
from annotation.results.tables import as_tsv
from core.base.clock import Day
from core.base.errors import ReachmarkError
from core.base.progress import Progress
from gui.days.chart import DayChart
from gui.days.layout import AXIS_PX, USUAL_ROW_PX, short_title
from gui.days.leave_out import LeaveOutDialog
from gui.days.table import DayTable, subjects
from gui.state.document import Document
from gui.state.focus import Focus
from gui.timeline.lanes import paint_label
from gui.widgets import theme
from gui.widgets.basic import (
    RIGHT,
    ElidedLabel,
    boxed,
    button,
    column,
    combo,
    draw_text,
    growing,
    readable,
    row,
)
from gui.widgets.jobs import LatestJob
from gui.widgets.keys import claim_key

TABLE_PX, HEAD_PX = 400, 32
# The table waits for a pause in the edits, so that it never competes with one.
PAUSE_MS = 150
KEYS = "←→ time · ↑↓ day · Enter: timeline"


class Question(NamedTuple):
    contents: Contents
    scope: Scope
    periods: list[Period]


class Legend(QWidget):
    def __init__(self, document: Document, chart: DayChart) -> None:
        super().__init__()
        self._document, self._chart = document, chart
        self.setFixedHeight(HEAD_PX)
        chart.focus_changed.connect(self.update)
        document.changed.connect(self._refresh)

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, recording = theme.current(), self._document.contents.recording
        arms = ("Affected", "Other") if recording.affected else ("Left", "Right")
        entries = [*zip(arms, (theme.ORANGE, theme.SKY), strict=True)]
        entries += [(k.title(), theme.track_colour(k, None)) for k in ("sleep", "walking", "fault")]
        if any(self._document.contents.fault_state.repairs.values()):
            entries.append(("Repaired", theme.REPAIRED))
        is_utc = recording.clock.start and not recording.clock.knows_time_of_day
        with QPainter(self) as painter:
            title = "Days (UTC)" if is_utc else "Days"
            draw_text(painter, QRectF(20, 0, 80, HEAD_PX), title, colours.text, bold=True)
            left = 100.0
            for text, shade in entries:
                paint_label(painter, QRectF(left, HEAD_PX / 2 - 4, 9, 8), shade, True)
                box = QRectF(left + 13, 0, 70, HEAD_PX)
                draw_text(painter, box, text, colours.muted, size_px=11)
                left += 24 + painter.fontMetrics().horizontalAdvance(text)
            if self._chart.hasFocus() and (width := self.width() - left - 12) > 60:
                keys = (
                    KEYS if painter.fontMetrics().horizontalAdvance(KEYS) < width else "←→↑↓ Enter"
                )
                draw_text(painter, QRectF(left, 0, width, HEAD_PX), keys, colours.muted, RIGHT, 11)

    def _refresh(self) -> None:
        self.update()


class DaysView(QWidget):
    close_wanted = Signal()

    def __init__(self, document: Document, focus: Focus) -> None:
        super().__init__()
        self._document, self._focus = document, focus
        self._answered: Question | None = None
        self._summaries: list[PeriodSummary] = []
        self._day = -1
        self.chart, self.table = DayChart(document, focus), DayTable()
        self.subject = combo(subjects(document.contents.recording))
        self.by = combo([("Per day", "day"), ("Per hour", "hour")])
        self.by.setMinimumContentsLength(7)
        self.by.setToolTip("The hours are those of the day at the cursor")
        self.copy_button = button("Copy", self._copy, "quiet")
        self.copy_button.setToolTip("Copy these rows, with wear time and every headline metric")
        cross = button("×", self.close_wanted.emit, "quiet")
        cross.setToolTip("Close (W)")
        self.note = ElidedLabel("muted")
        self.note.setFont(theme.font(11))
        self._area = QScrollArea(widgetResizable=True)
        self._area.setWidget(self.chart)
        self._area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.validity = ElidedLabel("muted")
        self.validity.setFont(theme.font(11))
        self.leave_out = button("Leave out…", self._leave_out, "quiet")
        foot = row(growing(self.validity), self.leave_out, spacing=4)
        head = row(growing(self.subject), self.by, self.copy_button, cross, spacing=4)
        beside = boxed(
            column(head, self.table, foot, self.note, spacing=2, margins=(10, 4, 6, 4)), "panel"
        )
        beside.setFixedWidth(TABLE_PX)
        drawn = column(Legend(document, self.chart), self._area, spacing=0)
        self.setLayout(row(drawn, beside, spacing=0))

        self._job = LatestJob(self, "Computing the days", self._summarise, self._take)
        self._job.failed.connect(self._fail)
        self._pause = QTimer(self, singleShot=True, interval=PAUSE_MS)
        self._pause.timeout.connect(self._compute)
        for signal in (document.changed, document.analysis.evaluated, self.by.currentIndexChanged):
            signal.connect(self._follow)
        self.subject.currentIndexChanged.connect(self._show)
        self.table.cellActivated.connect(self._go)
        self.table.itemSelectionChanged.connect(self._offer_leaving_out)
        focus.cursor_moved.connect(self._follow_cursor)
        document.closing.connect(self.close)
        self._follow_cursor()
        self._follow()

    @property
    def is_settled(self) -> bool:
        return self._job.is_settled and not self._pause.isActive()

    def sizeHint(self) -> QSize:
        rows_px = USUAL_ROW_PX * len(self.chart.calendar.days)
        return QSize(2 * TABLE_PX, max(HEAD_PX + AXIS_PX + rows_px, 210))

    def closeEvent(self, event: QCloseEvent) -> None:
        self._pause.stop()
        self._pause.blockSignals(True)
        self._job.close()

    def event(self, event: QEvent) -> bool:
        """Keep the keys that operate a focused list or button from the menus' shortcuts."""
        return claim_key(event, self._operates_control) or super().event(event)

    def _operates_control(self, event: QKeyEvent) -> bool:
        control, keys = QApplication.focusWidget(), [Qt.Key.Key_Space, Qt.Key.Key_Return]
        keys += [Qt.Key.Key_Up, Qt.Key.Key_Down] * isinstance(control, QComboBox)
        return control not in (self.chart, self.table) and event.key() in keys

    def _question(self) -> Question:
        contents, calendar, by = self._document.contents, self.chart.calendar, self.by.currentData()
        chosen = periods(calendar.clock, calendar.duration_us, by)
        if by == "hour":
            day = calendar.days[calendar.number_at(self._focus.cursor_us)].day
            chosen = [period for period in chosen if period.day == day]
        scope = replace(self._document.analysis.scope, start_us=None, end_us=None, wanted=None)
        return Question(contents, scope, chosen)

    def _follow(self) -> None:
        self._job.ask(None)
        self._pause.start()

    def _follow_cursor(self) -> None:
        day = self.chart.calendar.number_at(self._focus.cursor_us)
        if day != self._day:
            self._day = day
            self.table.clearSelection()
            self._offer_leaving_out()
            at = self.chart.point(self._focus.cursor_us).toPoint()
            self._area.ensureVisible(at.x(), at.y(), 0, 2 * AXIS_PX)
            if self.by.currentData() == "hour":
                self._follow()

    def _compute(self) -> None:
        """Bring the table up to date. It waits for the Metrics tab, whose result calls it again."""
        question, analysis = self._question(), self._document.analysis
        if question == self._answered:
            self._show()
        elif analysis.error:
            self._fail(analysis.error)
        else:
            self.note.setText("Computing…")
            self.copy_button.setEnabled(False)
            self._job.ask(question if analysis.is_current else None)

    def _summarise(self, question: Question, progress: Progress) -> list[PeriodSummary]:
        contents, scope, chosen = question
        return summarise(self._document.review, contents, chosen, scope, progress)

    def _take(self, question: Question, summaries: list[PeriodSummary]) -> None:
        self._answered, self._summaries = question, summaries
        self._show()

    def _fail(self, error: ReachmarkError) -> None:
        self._answered, self._summaries = None, []
        self.table.setRowCount(0)
        self.copy_button.setEnabled(False)
        self.note.setText(readable(error))

    def _show(self) -> None:
        if self._answered is None:
            return
        scope = self._answered.scope
        rule = self._answered.contents.settings.rules["valid_day"]
        self.table.fill(self.subject.currentData(), self._summaries)
        valid = sum(not summary.why_not_valid for summary in self._summaries)
        verdict = f"{valid} of {len(self._summaries)} valid" + ", too few" * (
            valid < rule.least_days
        )
        if self._summaries[0].period.hour:
            verdict = "Not valid" if self._summaries[0].why_not_valid else "Valid"
        self.validity.setText(f"{verdict} ({rule.awake_h:g} h awake each)")
        self._offer_leaving_out()
        if self._answered != self._question():
            return
        self.copy_button.setEnabled(True)
        inputs = ["With walking" if scope.walking else "Without walking"]
        inputs += ["accepted movements only"] * scope.accepted_movements
        inputs += ["checked time only"] * scope.checked_only
        reasons = [f"– {reason}" for reason in self.table.reasons]
        self.note.setText(" ".join([f"{', '.join(inputs)}.", *reasons]))

    def _chosen_day(self) -> tuple[Day, bool]:
        """The day of the selected row, or else of the cursor, and whether it is left out."""
        contents, rows = self._document.contents, self.table.selectedIndexes()
        time_us = self._summaries[rows[0].row()].period.start_us if rows else self._focus.cursor_us
        days = contents.recording.clock.days(contents.recording.duration_us)
        day = next((day for day in days if time_us < day.end_us), days[-1])
        return day, bool(len(contents.labels[LEFT_OUT].live.overlapping(*day[1:])))

    def _offer_leaving_out(self) -> None:
        day, is_left_out = self._chosen_day()
        name = short_title(day.title)
        self.leave_out.setText(f"Take {name} back" if is_left_out else f"Leave out {name}…")

    def _leave_out(self) -> None:
        day, is_left_out = self._chosen_day()
        if is_left_out:
            self._document.perform(day_edits.take_back, day)
        elif reason := LeaveOutDialog(self, day.title).ask():
            self._document.perform(day_edits.leave_out, day, reason)

    def _go(self, number: int) -> None:
        _, _, start_us, end_us = self._summaries[number].period
        self._focus.show(start_us, end_us)
        self._focus.move_cursor(start_us)

    def _copy(self) -> None:
        table = summary_table(self._summaries, self.chart.calendar.clock)
        QApplication.clipboard().setText("".join(as_tsv(table)))
        self._document.said.emit("Copied the table, with wear time and every headline metric")
