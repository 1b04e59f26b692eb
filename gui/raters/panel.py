"""The Compare tab: the disagreement at hand, how far the consensus has come, and the agreement."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QCheckBox, QGridLayout, QSizePolicy, QWidget

from annotation.raters.agreement import Comparison, Report
from annotation.raters.wording import TIMING, aspects, figure, left_out, remarks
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

_HEADINGS = ("", "Kappa", "F1", "Start, s", "End, s")
_LONGEST = 200  # of a note, say, in characters; its tooltip has the rest
_TIP = (
    "Timing ignores the values; Start and End are median absolute errors. A value's or an "
    "attribute's kappa is over the labels that match in time."
)


class ComparePanel(QWidget):
    closed = Signal()

    def __init__(
        self,
        names: Sequence[str],
        step: Callable[[int], None],
        take: Callable[[int | None], None],
        make_consensus: Callable[[], None] | None,
    ) -> None:
        """`make_consensus` is None in a consensus."""
        super().__init__()
        self.track = combo([("All tracks", None)])
        self.accepted_only = QCheckBox("Measure accepted labels only")
        self.accepted_only.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.progress, self.here = label(role="heading", wrap=True), label(wrap=True)
        self.warnings, self.notes = label(role="warning", wrap=True), label("", "muted", True)
        self.matrix_choice = combo([])
        self._matrices: dict[str, list[list[str]]] = {}
        self._table, self._matrix, self._answers = _grid(), _grid(), _grid()
        raters = [ElidedLabel() for _ in names]
        for widget, name in zip(raters, names, strict=True):
            widget.setText(name)
        settling = (
            row(button("Make a consensus…", make_consensus, "primary"))
            if make_consensus
            else row(
                button("Take A's (A)", lambda: take(0)),
                button("Take B's (B)", lambda: take(1)),
                button("Neither", lambda: take(None)),
            )
        )
        # The buttons come before whatever changes its height, so they stay under the pointer.
        page = column(
            column(*raters, spacing=2),
            row(self.progress, self.track),
            row(
                button(f"Previous ({key_name('Shift+D')})", lambda: step(-1)),
                button("Next (D)", lambda: step(1)),
            ),
            settling,
            self.here,
            boxed(self._answers),
            self.warnings,
            label("Agreement", "heading"),
            boxed(self._table),
            self.accepted_only,
            self.matrix_choice,
            boxed(self._matrix),
            self.notes,
            STRETCH,
            margins=12,
        )
        self.setLayout(column(scrolling(page)))
        self.matrix_choice.currentIndexChanged.connect(self._show_matrix)

    def show_disagreement(self, heading: str, answers: Sequence[tuple[str, str, str]]) -> None:
        """`answers` has what each rater said, in rows. Those in which they differ stand out."""
        self.here.setText(heading)
        self.here.setVisible(bool(heading))
        emptied(self._answers)
        for number, (name, a, b) in enumerate([("", "A", "B"), *answers] if answers else ()):
            own = "muted" if not number else "warning" if a != b else ""
            for place, (text, role) in enumerate(((name, "muted"), (a, own), (b, own))):
                cell = label(text[:_LONGEST], role, wrap=True)
                cell.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
                cell.setToolTip(tooltip(text))
                self._answers.addWidget(cell, number, place, Qt.AlignmentFlag.AlignTop)
                self._answers.setColumnStretch(place, 3 if place else 2)

    def show_report(self, comparison: Comparison, report: Report, warnings: Sequence[str]) -> None:
        titles = {track: comparison.a.track(track).title for track in comparison.tracks_in_use}
        choices = [("All tracks", None), *((titles[track], track) for track in report)]
        refill(self.track, choices, self.track.currentData())
        notes = {
            track: f"{titles[track]}: {duration_text(facts['compared_s'])} compared. "
            + " ".join(remarks(facts))
            for track, facts in report.items()
        }
        self._show_table(report, titles, notes)
        self._matrices = {
            f"{titles[each.track]}: {each.title}": rows
            for each in aspects(report)
            if (rows := each.matrix())
        }
        names = [(name, name) for name in self._matrices]
        refill(self.matrix_choice, names, self.matrix_choice.currentData())
        self.matrix_choice.setVisible(bool(names))
        self._show_matrix()
        shared = [titles[t] for t, facts in report.items() if facts["proposals"] == "shared"]
        if shared:
            warnings = [*warnings, f"Shared proposals inflate agreement on {', '.join(shared)}."]
        self.warnings.setText("\n".join(warnings))
        self.warnings.setVisible(bool(warnings))
        basis = [comparison.basis] * (comparison.basis not in warnings)
        others = left_out([title for track, title in titles.items() if track not in report])
        self.notes.setText("\n\n".join([*basis, *others, *notes.values()]))

    def closeEvent(self, event: QCloseEvent) -> None:
        self.closed.emit()
        super().closeEvent(event)

    def _show_table(self, report: Report, titles: dict[str, str], notes: dict[str, str]) -> None:
        emptied(self._table)
        rows, tips = [list(_HEADINGS)], [_TIP]
        for track, facts in report.items():
            for number, each in enumerate(aspects({track: facts})):
                start = "error_s" if each.of == "points" else "start_error_s"
                keys = "kappa", "f1", start, "end_error_s"
                is_first = not number and each.name == TIMING
                name = titles[track] if is_first else f"· {each.title}"
                rows.append([name, *(figure(each.facts, key) for key in keys)])
                tips.append(notes[track])
        for number, cells in enumerate(rows):
            for place, text in enumerate(cells):
                role = "" if number else "muted"
                cell = label(text, role) if place else _elided(text, role)
                cell.setToolTip(tooltip(cells[0], tips[number]))
                if place:
                    cell.setAlignment(RIGHT)
                self._table.addWidget(cell, number, place)

    def _show_matrix(self) -> None:
        emptied(self._matrix)
        for place in range(self._matrix.columnCount()):
            self._matrix.setColumnStretch(place, 0)
        for number, cells in enumerate(self._matrices.get(self.matrix_choice.currentData(), ())):
            for place, text in enumerate(cells):
                role = "muted" if not (number and place) or text == "0" else ""
                cell = ElidedLabel(role, RIGHT) if place else ElidedLabel(role)
                cell.setText(text)
                cell.setToolTip(tooltip(f"A: {cells[0]}" if number else f"B: {text}"))
                self._matrix.addWidget(cell, number, place)
                self._matrix.setColumnStretch(place, 2 if place else 3)


def _grid() -> QGridLayout:
    grid = QGridLayout()
    grid.setColumnStretch(0, 1)
    grid.setHorizontalSpacing(8)
    grid.setVerticalSpacing(3)
    grid.setContentsMargins(0, 0, 0, 0)
    return grid


def _elided(text: str, role: str) -> ElidedLabel:
    cell = ElidedLabel(role)
    cell.setText(text)
    cell.setToolTip(tooltip(text))
    return cell
