"""Importing one diary into every Review of a Study: ask what is unclear, preview, then import."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from annotation.exchange.dates import Unsettled, titled
from annotation.study.diary.timing import DiaryAnswers
from annotation.study.diary.whole_study import find_diary, import_into_all
from core.base.errors import Question, ReachmarkError
from core.base.progress import Progress
from gui.study.document import StudyDocument
from gui.widgets import choosers, messages
from gui.widgets.basic import combo, label, readable
from gui.widgets.form import Dialog, form

Work = Callable[[Progress], list[str]]


class QuestionDialog(Dialog[str]):
    def __init__(self, parent: QWidget, question: Question) -> None:
        super().__init__(parent, "Import diary", "Go on")
        self.choice = combo([("Choose one", None), *titled(question)])
        self.arrange(label(readable(question.text), wrap=True), form(("Read it as", self.choice)))

    def answer(self) -> str:
        if self.choice.currentData() is None:
            raise ReachmarkError("Choose how the diary is written.")
        return str(self.choice.currentData())


def import_diary(
    window: QWidget, document: StudyDocument, files: list[Path], change: Callable[[Work], None]
) -> None:
    """`change` runs the import itself, once a person has seen what it will do."""
    suggested = document.folder
    with suppress(ReachmarkError, OSError):
        suggested = find_diary(document.folder)
    if not (path := choosers.diary(window, suggested)):
        return

    def preview(answers: DiaryAnswers) -> None:
        def work(progress: Progress) -> list[str] | Question:
            try:
                return import_into_all(files, path, answers, True, progress)
            except Unsettled as unsettled:
                return unsettled.question

        document.start("Reading the diary", work, partial(ask, answers))

    def ask(answers: DiaryAnswers, found: list[str] | Question) -> None:
        if isinstance(found, Question):
            if answer := QuestionDialog(window, found).ask():
                preview(replace(answers, **{found.key: answer}))
            return
        text = (
            f"{found[0]} Nights and naps become sleep, and time not worn becomes a fault. Your own "
            "labels stay. It is one step in each Review's history, which can be undone there."
        )
        notes, title = readable("\n\n".join(found[1:])), "Import this diary into every Review?"
        if messages.Message(window, title, text, "Import", "Not now", notes).ask():
            change(partial(import_into_all, files, path, answers, False))

    preview(DiaryAnswers())
