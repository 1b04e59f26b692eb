"""The Proposals tab: the sensitivity of a detector, and what was learned from the rater."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QGridLayout, QWidget

from annotation.assist.learning import drop, models_in_use, read_models, unlikely_text, write_models
from annotation.assist.learning_kinds import KINDS, tracks_of
from annotation.model.labels import Lane
from core.base.errors import ReachmarkError
from gui.context import ReviewContext
from gui.proposals.learner import Learner
from gui.proposals.sensitivity import Sensitivity
from gui.timeline.rows import ExtraLane
from gui.widgets import choosers
from gui.widgets.basic import (
    RIGHT,
    STRETCH,
    boxed,
    button,
    column,
    combo,
    label,
    readable,
    row,
    scrolling,
)

MODEL_FILES = "Models (*.json)"


class ProposalsPanel(QWidget):
    def __init__(self, context: ReviewContext, learner: Learner) -> None:
        super().__init__()
        self._context, self._learner = context, learner
        self.kind = combo(
            [(x.title, k) for k, x in KINDS.items()], context.focus.track.split("_")[0]
        )
        self.sensitivity = Sensitivity(context, self.kind.currentData())
        self.status = label(wrap=True)
        self.drop_button = button("", self._drop, "primary")
        self.save_button = button("Save model…", self._save)
        self.use_button = button("", self._use)

        grid = QGridLayout()
        grid.setContentsMargins(0, 0, 0, 0)
        self.figures = [label() for _ in range(4)]
        titles = [label(text, "muted") for text in ("On your decisions", "Precision", "Recall")]
        cells = [*titles, label("Rule"), *self.figures[:2], label("Model"), *self.figures[2:]]
        for number, cell in enumerate(cells):
            grid.addWidget(cell, *divmod(number, 3))
            if number % 3:
                cell.setAlignment(RIGHT)
        how = label("Scored on decisions the model has not seen.", "muted", True)
        self._scores = boxed(column(grid, how))
        where = label("They show on the timeline as “Unlikely”. One undo step.", "muted", True)
        self._offer = boxed(column(row(self.drop_button, STRETCH), where))
        page = column(
            self.kind,
            self.sensitivity,
            label("Learning from you", "heading"),
            self.status,
            self._scores,
            self._offer,
            row(self.save_button, self.use_button, STRETCH),
            STRETCH,
            spacing=14,
            margins=14,
        )
        self.setLayout(column(scrolling(page)))
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.kind.currentIndexChanged.connect(self._choose)
        learner.learned.connect(self._show)
        learner.catch_up()
        self._show()

    def closeEvent(self, event: QCloseEvent) -> None:
        self._learner.learned.disconnect(self._show)
        self.sensitivity.stop()
        self._context.rows.show_extra_lanes("unlikely", [])

    def _choose(self) -> None:
        self.sensitivity.choose(self.kind.currentData())
        self._show()

    def _show(self) -> None:
        learner, document, kind = self._learner, self._context.document, self.kind.currentData()
        lesson, extras = learner.lessons.get(kind), []
        self.status.setText(lesson.status if lesson else readable(learner.problem) or "Learning…")
        self._scores.setVisible(bool(lesson and lesson.verdict.score))
        self._offer.setVisible(bool(lesson and lesson.unlikely))
        self.save_button.setEnabled(bool(models_in_use(learner.lessons)))
        self.use_button.setText("Stop using saved" if learner.saved else "Use a saved model…")
        if lesson and lesson.verdict.score:
            shares = (*lesson.verdict.rule_score[:2], *lesson.verdict.score[:2])
            for cell, share, why in zip(
                self.figures, shares, ("none kept", "none wanted") * 2, strict=True
            ):
                cell.setText(why if share is None else f"{100 * share:.0f} %")
        if lesson and lesson.unlikely:
            self.drop_button.setText(f"Drop {unlikely_text(len(lesson.unlikely))}")
            self.drop_button.setEnabled(document.is_editable)
            for track in tracks_of(document.contents, kind):
                live = document.contents.labels[track].live
                own = live.where(np.isin(live.ids, lesson.unlikely.ids))
                extras.append(ExtraLane(track, "Unlikely", Lane(own)))
        self._context.rows.show_extra_lanes("unlikely", extras)

    def _drop(self) -> None:
        if lesson := self._learner.lessons.get(self.kind.currentData()):
            self._context.document.perform(drop, lesson.unlikely)
            self._learner.catch_up()

    def _save(self) -> None:
        document, models = self._context.document, models_in_use(self._learner.lessons)
        suggested = document.review.path.with_suffix(".model.json")
        if path := choosers.save_as(self, "Save the model", suggested, MODEL_FILES):
            try:
                write_models(path, models, document.review.source_paths())
                document.said.emit(f"Saved the model as {path.name}")
            except ReachmarkError as error:
                document.failed.emit(error)

    def _use(self) -> None:
        document = self._context.document
        folder = document.review.path.parent
        if self._learner.saved:
            self._learner.use({})
        elif path := choosers.any_file(self, "Use a saved model", folder, MODEL_FILES):
            try:
                self._learner.use(read_models(path))
            except ReachmarkError as error:
                document.failed.emit(error)
