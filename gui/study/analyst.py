"""Runs and draws an analysis off the window's thread. The latest wish wins."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QImage

from annotation.study.analyses.catalogue import analyse
from annotation.study.analyses.interface import Analysis, Choice, Ink, Result
from annotation.study.cohort import Cohort
from core.base.errors import ReachmarkError
from core.base.progress import Progress
from gui.study.cells import Cells, cells_of
from gui.widgets.jobs import Runner

LEAST_IN, WIDEST_IN = (7.2, 3.6), 9.7  # the room that the figures are laid out for
SCREEN_DPI = 96


class Question(NamedTuple):
    cohort: Cohort
    analysis: Analysis
    picks: Mapping[str, str]


class Canvas(NamedTuple):
    width: int
    height: int
    pixel_ratio: float
    ink: Ink


@dataclass(frozen=True, eq=False)
class Answer:
    question: Question
    choices: Sequence[Choice]
    picks: Mapping[str, str]  # a value for each of the choices
    result: Result
    cells: Cells
    picture: QImage = field(default_factory=QImage)


class Analyst(QObject):
    answered = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.answer: Answer | None = None
        self.runner = Runner(self)
        self._asked: tuple[Question, Canvas] | None = None
        self._begun: tuple[Question, Canvas] | None = None
        self.runner.busy_changed.connect(self._advance, Qt.ConnectionType.QueuedConnection)

    @property
    def is_settled(self) -> bool:
        return self._asked == self._begun and not self.runner.is_busy

    def ask(self, question: Question, canvas: Canvas) -> None:
        self._asked = question, canvas
        self._advance()

    def close(self) -> None:
        self._asked = self._begun = None
        self.runner.close()

    def _advance(self) -> None:
        if self._asked and self._asked != self._begun and not self.runner.is_busy:
            self._begun = self._asked
            self.runner.start("Analysing", partial(_work, *self._asked, self.answer), self._show)

    def _show(self, answer: Answer) -> None:
        self.answer = answer
        self.answered.emit()


def _work(question: Question, canvas: Canvas, last: Answer | None, _: Progress) -> Answer:
    answer = last if last and last.question == question else _answer(question)
    return replace(answer, picture=_picture(answer.result, canvas))


def _answer(question: Question) -> Answer:
    cohort, analysis, wished = question
    choices = analysis.choices(cohort)
    # What was picked may have gone, as a score does with its table.
    picks = {
        c.name: wished[c.name] if wished.get(c.name) in c.options else c.default for c in choices
    }
    try:
        result = analyse(cohort, analysis.name, {k: v for k, v in picks.items() if v})
    except ReachmarkError as error:
        result = Result(str(error))
    return Answer(question, choices, picks, result, cells_of(result.table))


def _picture(result: Result, canvas: Canvas) -> QImage:
    if not result.draw:
        return QImage()
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    # A small canvas shrinks the figure rather than crowd it, and a large one enlarges it a little.
    room = min(canvas.width / LEAST_IN[0], canvas.height / LEAST_IN[1])
    dpi = min(max(room, 1), 1.2 * SCREEN_DPI)
    size_in = (min(canvas.width / dpi, WIDEST_IN), canvas.height / dpi)
    figure = Figure(size_in, dpi * canvas.pixel_ratio, facecolor=canvas.ink.paper)
    drawn = FigureCanvasAgg(figure)
    result.draw(figure, canvas.ink)
    pixels, (width, height) = drawn.print_to_buffer()  # type: ignore[no-untyped-call]
    picture = QImage(pixels, width, height, QImage.Format.Format_RGBA8888).copy()
    picture.setDevicePixelRatio(canvas.pixel_ratio)
    return picture
