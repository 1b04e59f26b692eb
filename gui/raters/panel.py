"""The Compare tab: two raters' agreement, and how far the consensus has come."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QCheckBox, QGridLayout, QWidget

from annotation.raters.agreement import Comparison, Report, figures, remarks
from core.base.clock import duration_text
from gui.widgets.basic import (
    RIGHT,
    STRETCH,
    ElidedLabel,
    boxed,
    button,
    column,
    combo,
    emptied,
    label,
    refill,
    row,
    scrolling,
    tooltip,
)
from gui.widgets.keys import key_name

_HEADINGS = ("Track", "Kappa", "F1", "Start, s", "End, s")


class ComparePanel(QWidget):
    closed = Signal()

    def __init__(
        self,
        names: Sequence[str],
        step: Callable[[int], None],
        take: Callable[[int], None],
        make_consensus: Callable[[], None] | None,
    ) -> None:
        """`make_consensus` is None in a consensus."""
        super().__init__()
        self.track = combo([("All tracks", None)])
        self.accepted_only = QCheckBox("Measure accepted labels only")
        self.accepted_only.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.progress, self.here = label(role="heading", wrap=True), label(wrap=True)
        self.warnings, self.notes = label(role="warning", wrap=True), label("", "muted", True)
        self._table = QGridLayout()
        self._table.setColumnStretch(0, 1)
        self._table.setHorizontalSpacing(12)
        raters = [ElidedLabel() for _ in names]
        for widget, name in zip(raters, names, strict=True):
            widget.setText(name)
        settling = (
            row(button("Make a consensus…", make_consensus, "primary"))
            if make_consensus
            else row(
                button("Take A's (A)", lambda: take(0)), button("Take B's (B)", lambda: take(1))
            )
        )
        page = column(
            column(*raters, spacing=2),
            boxed(self._table),
            self.accepted_only,
            self.warnings,
            row(self.progress, self.track),
            self.here,
            row(
                button(f"Previous ({key_name('Shift+D')})", lambda: step(-1)),
                button("Next (D)", lambda: step(1)),
            ),
            settling,
            self.notes,
            STRETCH,
            margins=12,
        )
        self._table.setContentsMargins(0, 4, 0, 4)
        self.setLayout(column(scrolling(page)))

    def show_report(self, comparison: Comparison, report: Report, warnings: Sequence[str]) -> None:
        titles = {track: comparison.a.track(track).title for track in report}
        choices = [("All tracks", None), *((title, track) for track, title in titles.items())]
        refill(self.track, choices, self.track.currentData())
        emptied(self._table)
        rows = [(titles[track], *figures(facts)) for track, facts in report.items()]
        notes = [f"{titles[track]}: {' '.join(remarks(facts))}" for track, facts in report.items()]
        tips = ["Start and End are median absolute errors.", *notes]
        for number, cells in enumerate([_HEADINGS, *rows]):
            for place, text in enumerate(cells):
                role = "" if number else "muted"
                cell = label(role=role) if place else ElidedLabel(role)
                cell.setText(text)
                cell.setToolTip(tooltip(tips[number]))
                if place:
                    cell.setAlignment(RIGHT)
                self._table.addWidget(cell, number, place)
        shared = [titles[t] for t, facts in report.items() if facts["proposals"] == "shared"]
        if shared:
            warnings = [*warnings, f"Shared proposals inflate agreement on {', '.join(shared)}."]
        self.warnings.setText("\n".join(warnings))
        self.warnings.setVisible(bool(warnings))
        basis = "" if comparison.basis in warnings else comparison.basis
        compared = f"{duration_text(comparison.time.total_s)} compared. {basis}"
        self.notes.setText("\n\n".join([compared, *notes]))

    def closeEvent(self, event: QCloseEvent) -> None:
        self.closed.emit()
        super().closeEvent(event)
