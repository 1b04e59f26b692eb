"""A detector's sensitivity, with its effect on the time in view shown before it is applied."""

from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSlider, QWidget

from annotation.assist.learning_kinds import apply_sensitivity, preview
from annotation.model.contents import Contents, Edit
from annotation.model.labels import LabelArray, Lane
from core.base.errors import ReachmarkError
from core.base.progress import Progress
from core.base.units import SECOND_US
from gui.context import ReviewContext
from gui.timeline.rows import ExtraLane
from gui.widgets.basic import STRETCH, button, column, label, readable, row
from gui.widgets.jobs import LatestJob

NOTCHES = 20
WIDEST_US = 1800 * SECOND_US


class Question(NamedTuple):
    contents: Contents
    kind: str
    sensitivity: float
    span: tuple[int, int]


class Sensitivity(QWidget):
    def __init__(self, context: ReviewContext, kind: str) -> None:
        super().__init__()
        self._context, self._kind = context, kind
        self._known = self._stored
        self._job = LatestJob(self, "Previewing", self._preview, self._show, shows_outdated=True)
        self._job.failed.connect(self._fail)
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setMaximum(NOTCHES)
        self.slider.setPageStep(2)
        self.slider.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.slider.setAccessibleName("Sensitivity")
        self.slider.setMinimumHeight(18)
        self._value, self.effect = label(), label(role="muted", wrap=True)
        self.apply_button = button("Apply", self._apply)
        self.apply_button.setToolTip("Detect again in the whole Recording. Your decisions stay.")
        outcome = row(self.effect, self.apply_button)
        outcome.setStretch(0, 1)
        self.setLayout(
            column(
                row(label("Sensitivity", "heading"), STRETCH, self._value),
                row(label("Fewer", "muted"), self.slider, label("More", "muted")),
                outcome,
            )
        )
        self.choose(kind)
        self.slider.valueChanged.connect(self._update)
        context.focus.view_changed.connect(self._update)
        context.document.changed.connect(self._follow)

    def choose(self, kind: str) -> None:
        self._kind = kind
        self._known = self._stored
        self.slider.setValue(round(self._known * NOTCHES))
        self._update()

    def stop(self) -> None:
        self._job.close()
        self._context.rows.show_extra_lanes("sensitivity", [])

    @property
    def _stored(self) -> float:
        return float(self._context.document.contents.settings.rules[self._kind].sensitivity)

    @property
    def _chosen(self) -> float:
        """The slider's value. A stored value between two notches holds until the slider moves."""
        notch = self.slider.value()
        return self._stored if notch == round(self._stored * NOTCHES) else notch / NOTCHES

    def _follow(self) -> None:
        if self._stored != self._known:
            self.choose(self._kind)
        else:
            self._update()

    def _update(self) -> None:
        if self._job.is_closed:
            return
        document, focus = self._context.document, self._context.focus
        is_moved = self._chosen != self._stored
        self._value.setText(f"{self._chosen:.2f}")
        self.apply_button.setEnabled(is_moved and document.is_editable)
        is_narrow, span = focus.span_us <= WIDEST_US, (focus.start_us, focus.end_us)
        question = Question(document.contents, self._kind, self._chosen, span)
        self._job.ask(question if is_moved and is_narrow else None)
        if not is_moved:
            self._say("Move the slider to preview the time in view.")
        elif not is_narrow:
            self._say("Zoom in to 30 minutes or less for a preview.")

    def _preview(self, question: Question, progress: Progress) -> Mapping[str, LabelArray]:
        contents, kind, sensitivity, span = question
        signals = self._context.document.review.signals
        return preview(contents, signals, kind, sensitivity, span, progress)

    def _show(self, question: Question, rows: Mapping[str, LabelArray]) -> None:
        labels = self._context.document.contents.labels
        now = sum(len(labels[track].live.overlapping(*question.span)) for track in rows)
        then = sum(map(len, rows.values()))
        extras = [ExtraLane(track, "Preview", Lane(found)) for track, found in rows.items()]
        if rows:
            self._say(f"In view: {now:,} now, {then:,} at this setting", *extras)
        else:
            self._say("No wrist sensor here gives the hand's velocity.")

    def _say(self, text: str, *extras: ExtraLane) -> None:
        self.effect.setText(text)
        self._context.rows.show_extra_lanes("sensitivity", extras)

    def _fail(self, error: ReachmarkError) -> None:
        self._say(readable(error))

    def _apply(self) -> None:
        document = self._context.document

        def done(edit: Edit) -> None:
            document.said.emit(f"Saved · {edit.description}")

        work = partial(apply_sensitivity, document.review, self._kind, self._chosen)
        document.start("Detecting", work, done)
