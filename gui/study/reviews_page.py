"""A row per Review, and below it the notes on what to check."""

from collections.abc import Mapping

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from core.base.wording import counted
from gui.study.document import StudyDocument
from gui.study.notes import Filter, Notes
from gui.study.table import SortableTable
from gui.widgets.basic import STRETCH, ElidedLabel, boxed, button, column, label, readable, row

NOTES_PX = 132
EMPTY = (
    "There is no Review in this folder yet.\n"
    "Choose File ▸ Set up a Study to make them from sensor files, or put Reviews into the folder."
)


class ReviewsPage(QWidget):
    def __init__(self, document: StudyDocument, actions: Mapping[str, QAction]) -> None:
        super().__init__()
        self._document = document
        self.table = SortableTable("Reviews")
        self.filter = Filter(self.table, "Filter by participant, visit, rater or status")
        self.count = ElidedLabel("muted")
        self.halted = label(role="warning", wrap=True)
        self.review_notes, self.score_notes = Notes("Reviews to check"), Notes("Scores to check")
        self.apply = button("Apply one settings file to all…", actions["settings"].trigger)
        self.apply_scheme = button("Apply one scheme to all…", actions["scheme"].trigger)
        self._review_title, self._score_title = label(role="heading"), label(role="heading")
        self._review_title.setMinimumHeight(28)
        self._score_title.setMinimumHeight(28)
        self._reviews = boxed(
            column(
                row(self._review_title, STRETCH, self.apply, self.apply_scheme),
                self.review_notes,
                spacing=2,
            )
        )
        self._scores = boxed(column(self._score_title, self.score_notes, spacing=2))
        below = row(self._reviews, self._scores, spacing=28, margins=(16, 6, 16, 6))
        below.setStretch(0, 1)
        below.setStretch(1, 1)
        self._below = boxed(below, "below")
        self._below.setFixedHeight(NOTES_PX)
        top = row(self.filter, self.count, spacing=12)
        top.setStretch(1, 1)
        above = column(top, self.halted, self.table, margins=(16, 10, 16, 4))
        self.setLayout(column(above, self._below, spacing=0))
        self.table.arranged.connect(self._count)
        document.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        document, roster = self._document, self._document.roster
        busy = "" if document.halted else "Computing. Each Review appears here when it is done."
        self.table.empty_text = EMPTY if document.is_whole else busy
        self.table.fill(roster.cells, mark_changes=True)
        self.halted.setText(readable(document.halted))
        self.halted.setVisible(bool(document.halted))
        # Until every Review is in, scores would be listed as unmatched that are not.
        reviews, scores = roster.review_notes, roster.score_notes if document.is_whole else []
        self.review_notes.fill(reviews)
        self.score_notes.fill(scores)
        self._review_title.setText(f"Reviews to check: {len(reviews):,}")
        self._score_title.setText(
            "The scores could not be used"
            if roster.scores_problem
            else f"Scores to check: {len(scores):,}"
        )
        self.apply.setVisible(bool(roster.differing) and document.is_whole)
        # One at a time, since both do not fit beside the scores' notes.
        has_other_scheme = bool(roster.other_schemes) and not roster.differing
        self.apply_scheme.setVisible(has_other_scheme and document.is_whole)
        self._reviews.setVisible(bool(reviews))
        self._scores.setVisible(bool(scores))
        self._below.setVisible(bool(reviews or scores))

    def _count(self) -> None:
        shown, every = len(self.table.keys), len(self.table.cells.rows)
        part = f"{shown:,} of " if shown < every else ""
        has_side = any(member.summary.affected for member in self._document.roster.cohort.members)
        about = "are of the affected side, with walking" if has_side else "include walking"
        self.count.setText(f"{part}{counted(every, 'Review')} · Metrics {about}" if every else "")
