"""The dialog that shows a diary beside what was detected, and asks which of the two to take."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QComboBox, QScrollArea, QTableWidget, QTableWidgetItem, QWidget

from annotation.exchange.dates import Unsettled, titled, wall_clock
from annotation.model.contents import Contents
from annotation.model.labels import ACCEPTED
from annotation.study.diary.importing import (
    DETECTED,
    DIARY,
    LEFT_OUT,
    Outcome,
    plan_diary,
    require_usable,
)
from annotation.study.diary.reading import Diary
from annotation.study.diary.timing import DiaryAnswers
from core.base.errors import Question, ReachmarkError
from core.base.placements import spoken
from core.signals.sensor import Sensor
from gui.days.diary_chart import DiaryChart
from gui.widgets import theme
from gui.widgets.basic import (
    LEFT,
    STRETCH,
    ElidedLabel,
    button,
    column,
    combo,
    label,
    readable,
    row,
    tooltip,
)
from gui.widgets.form import Dialog

_WIDTHS_PX = {"Row": 48, "Event": 170, "Diary": 180, "Detected": 250, "Take": 84, "Result": 200}


class DiaryChoices(NamedTuple):
    answers: DiaryAnswers
    take: Mapping[int, str]


class DiaryDialog(Dialog[DiaryChoices]):
    def __init__(
        self, parent: QWidget, contents: Contents, sensors: Mapping[str, Sensor], diary: Diary
    ) -> None:
        super().__init__(parent, "Import diary", "Import")
        self._contents, self._diary = contents, diary
        self._clock = wall_clock(contents.recording)
        self._take: dict[int, str] = {}
        self.outcomes: Sequence[Outcome] = ()
        self.questions: dict[str, QComboBox] = {}
        self._asked = column(spacing=6)
        heading, self.summary = ElidedLabel("heading"), label(role="muted")
        heading.setText(diary.name)
        self.chart = DiaryChart(contents, sensors)
        self._area = QScrollArea(widgetResizable=True)
        self._area.setWidget(self.chart)
        self._area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._area.setMaximumHeight(self.chart.maximumHeight() + 4)
        self.table = _entry_table()
        self.notes = label(role="muted", wrap=True)
        self._choosers = []
        for text, key, choose in (
            ("Take the diary", "D", partial(self._choose, DIARY)),
            ("Take what was detected", "S", partial(self._choose, DETECTED)),
            ("All from the diary", "Shift+D", partial(self._choose_all, DIARY)),
            ("All as detected", "Shift+S", partial(self._choose_all, DETECTED)),
        ):
            self._choosers.append(button(f"{text} ({key})", choose))
            QShortcut(QKeySequence(key), self).activated.connect(choose)
        body = column(self._area, self.table, spacing=10)
        body.setStretch(0, 3)
        body.setStretch(1, 1)
        choosing = row(*self._choosers[:2], STRETCH, *self._choosers[2:])
        top = row(heading, self.summary)
        top.setStretch(0, 1)
        self.arrange(top, self._asked, body, choosing, self.notes)
        self.fit(QSize(1280, 1040))
        self.table.currentCellChanged.connect(self._follow)
        self.chart.picked.connect(self.table.selectRow)
        self.table.setFocus()
        self._show_plan()

    def answer(self) -> DiaryChoices:
        choices = self._choices()
        require_usable(plan_diary(self._contents, self._diary, *choices), self._diary.name)
        return choices

    def _choices(self) -> DiaryChoices:
        answers = {key: box.currentData() for key, box in self.questions.items()}
        return DiaryChoices(DiaryAnswers(**answers), dict(self._take))

    def _choose(self, side: str) -> None:
        """Take one side for the selected entry, and go on to the next that offers a choice."""
        place = self.table.currentRow()
        if place >= 0 and self.outcomes[place].taken:
            self._take[place + 1] = side
            self._show_plan()
        later = [n for n, each in enumerate(self.outcomes) if n > place and each.taken]
        self.table.selectRow(later[0] if later else place)

    def _choose_all(self, side: str) -> None:
        # The diary is the default, which leaves a person's own labels as they are.
        places = [n for n, each in enumerate(self.outcomes, 1) if each.taken and side != DIARY]
        self._take = dict.fromkeys(places, side)
        self._show_plan()

    def _ask(self, question: Question) -> None:
        if question.key not in self.questions:
            box = self.questions[question.key] = combo([("Choose one", None), *titled(question)])
            box.setMinimumContentsLength(16)
            box.setAccessibleName(readable(question.text))
            box.currentIndexChanged.connect(self._start_over)
            line = row(label(readable(question.text), "warning", wrap=True), box)
            line.setStretch(0, 1)
            self._asked.addLayout(line)
            box.setFocus()

    def _start_over(self) -> None:
        self._take.clear()
        self._show_plan()

    def _show_plan(self) -> None:
        self.outcomes, notes = (), []
        self.problem.hide()
        try:
            plan = plan_diary(self._contents, self._diary, *self._choices())
            self.outcomes, notes = plan.outcomes, list(plan.notes)
        except Unsettled as unsettled:
            self._ask(unsettled.question)
        except ReachmarkError as error:
            self.complain(error)
        self.notes.setText(" ".join(map(readable, notes)))
        self.notes.setVisible(bool(notes))
        counts = {
            "from the diary": sum(each.taken == DIARY for each in self.outcomes),
            "as detected or labelled": sum(each.taken == DETECTED for each in self.outcomes),
            LEFT_OUT: sum(each.result.startswith(LEFT_OUT) for each in self.outcomes),
        }
        counts["there already"] = len(self.outcomes) - sum(counts.values())
        self.summary.setText(" · ".join(f"{n:,} {what}" for what, n in counts.items() if n))
        self.table.setRowCount(len(self.outcomes))
        for place, outcome in enumerate(self.outcomes):
            self._fill(place, outcome)
        for chooser in self._choosers:
            chooser.setEnabled(any(each.taken for each in self.outcomes))
        if self.table.currentRow() < 0:
            self.table.selectRow(next((n for n, x in enumerate(self.outcomes) if x.taken), 0))
        self._follow()

    def _fill(self, place: int, outcome: Outcome) -> None:
        stretch, entry, beside = outcome.stretch, outcome.stretch.entry, outcome.beside
        is_on_all = len(stretch.placements) == len(self._contents.recording.placements)
        event = ", ".join(
            [entry.event.capitalize(), *map(spoken, () if is_on_all else stretch.placements)]
        )
        written = " ".join(filter(None, (entry.start.day, entry.start.time or entry.end.time)))
        found = "Nothing" if outcome.taken else ""
        is_own = any(each.state == ACCEPTED for each in beside)
        if beside:
            found = self._span(min(x.start_us for x in beside), max(x.end_us for x in beside))
            found += " (accepted)" * is_own
        result = readable("; ".join((outcome.result, *stretch.remarks)))
        taken = "Yours" if is_own and outcome.taken == DETECTED else outcome.taken.capitalize()
        cells = (
            *(str(entry.row), event),
            written if stretch.problem else self._span(stretch.start_us, stretch.end_us),
            *(found, taken, result[0].upper() + result[1:]),
        )
        needs_a_look = stretch.problem or stretch.remarks or "your own" in outcome.result
        for number, text in enumerate(cells):
            item = QTableWidgetItem(text)
            item.setToolTip(tooltip(cells[-1], entry.note))
            if needs_a_look and number == len(cells) - 1:
                item.setForeground(theme.colour(theme.current().warning))
            self.table.setItem(place, number, item)

    def _span(self, start_us: int, end_us: int) -> str:
        start, end = self._clock.local(start_us), self._clock.local(end_us)
        is_long = start and end and (end - start).days
        return f"{start:%a %d, %H:%M} to {end:{'%a %H:%M' if is_long else '%H:%M'}}"

    def _follow(self) -> None:
        place = self.table.currentRow()
        self.chart.show_outcomes(self.outcomes, place)
        for box in reversed(self.chart.boxes(place)):
            self._area.ensureVisible(0, round(box.center().y()), 0, round(box.height() / 2) + 20)


def _entry_table() -> QTableWidget:
    table = QTableWidget(0, len(_WIDTHS_PX))
    table.setShowGrid(False)
    table.setWordWrap(False)
    table.setAccessibleName("The diary's entries")
    table.setHorizontalHeaderLabels(list(_WIDTHS_PX))
    table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
    table.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
    table.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
    table.setTabKeyNavigation(False)
    table.setMinimumHeight(150)
    table.verticalHeader().hide()
    table.verticalHeader().setDefaultSectionSize(23)
    table.horizontalHeader().setDefaultAlignment(LEFT)
    table.horizontalHeader().setHighlightSections(False)
    table.horizontalHeader().setStretchLastSection(True)
    for number, width_px in enumerate(_WIDTHS_PX.values()):
        table.setColumnWidth(number, width_px)
    return table
