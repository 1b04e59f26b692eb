"""The best few places that an unsure search found, to look at and choose from."""

from functools import partial

from PySide6.QtCore import QSize
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QButtonGroup, QRadioButton, QWidget

from annotation.assist.sync_finding import SyncFinding
from annotation.results.sync_chart import sync_chart
from gui.charts.view import ChartView
from gui.widgets.basic import STRETCH, column, label
from gui.widgets.form import Dialog


class CandidatesDialog(Dialog[int]):
    """Answers with the number of the chosen candidate, counted from 0."""

    def __init__(self, parent: QWidget, finding: SyncFinding) -> None:
        super().__init__(parent, "Sync", "Use this one")
        self.curves, self.choices = ChartView(), QButtonGroup(self)
        self.choices.idToggled.connect(
            lambda: self.curves.plot(sync_chart, finding, self.choices.checkedId())
        )
        for number, (match, _, _) in enumerate(finding.choices):
            fit = match.correlation or 0
            measure = f"{fit:.0%} of the claps fit" if finding.by == "clap" else f"fit {fit:.2f}"
            choice = QRadioButton(
                f"{number + 1}.  Starts at {finding.sync_of(match)[0]:,.2f} s ({measure})"
            )
            self.choices.addButton(choice, number)
            QShortcut(QKeySequence(str(number + 1)), self, partial(self._choose, number))
        first = self.choices.button(0)
        first.setChecked(True)
        hint = (
            "Click one or press its number. At the right place, the two curves rise and fall "
            "together. It may be none of these, so check your choice at a sharp event."
        )
        self.arrange(
            label(f"Where does {finding.subject.name(finding.recording)} belong?", "heading", True),
            label(hint, "muted", wrap=True),
            column(*self.choices.buttons()),
            self.curves,
            STRETCH,
        )
        self.fit(QSize(820, 380))
        first.setFocus()

    def _choose(self, number: int) -> None:
        self.choices.button(number).setChecked(True)
        self.choices.button(number).setFocus()

    def answer(self) -> int:
        return self.choices.checkedId()
