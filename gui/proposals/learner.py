"""Learning in the background for as long as a Review is open, whether or not its tab is."""

from collections.abc import Mapping

from PySide6.QtCore import QObject, QTimer, Signal

from annotation.assist.learning import LearningResult, learn, unlikely_text
from annotation.assist.learning_kinds import KINDS, tracks_of
from annotation.model.contents import Edit
from annotation.model.tracks import CHECKED, checked_track
from core.base.errors import ReachmarkError
from core.base.progress import Progress
from core.learning.model import Model
from gui.state.document import Document
from gui.widgets.jobs import Runner

# Decisions within this time are learned from together, so that the keys and metrics come first.
GATHER_MS = 1500
WORTH_MENTIONING = 10


class Learner(QObject):
    learned = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self.lessons: dict[str, LearningResult] = {}
        self.saved: Mapping[str, Model] = {}
        self.problem = ""
        self._stale, self._mentioned = set(KINDS), set[str]()
        self._runner = Runner(self)
        self._runner.failed.connect(self._fail)
        self._timer = QTimer(self, singleShot=True, interval=GATHER_MS)
        self._timer.timeout.connect(self.catch_up)
        self._timer.start()
        document.changed.connect(self._follow)
        document.closing.connect(self._close)

    def use(self, saved: Mapping[str, Model]) -> None:
        self.saved, self._stale = saved, set(KINDS)
        self.catch_up()

    def catch_up(self) -> None:
        if self._runner.is_busy or not self._stale:
            return
        contents, signals = self._document.contents, self._document.review.signals
        kinds, saved, self._stale = sorted(self._stale), self.saved, set()

        def work(progress: Progress) -> dict[str, LearningResult]:
            return {k: learn(contents, signals, k, saved.get(k), progress) for k in kinds}

        self._runner.start("Learning", work, self._take)

    def _follow(self, edit: Edit) -> None:
        tracks = {label.track for label in (*edit.removed, *edit.added)}
        is_general = self.problem or edit.documents or any(t.startswith("fault") for t in tracks)
        for kind in KINDS:
            learned = tracks_of(self._document.contents, kind)
            own = {CHECKED, *learned, *map(checked_track, learned)}
            if is_general or tracks & own:
                self._stale.add(kind)
        if self._stale and not self._timer.isActive():
            self._timer.start()

    def _take(self, lessons: Mapping[str, LearningResult], problem: str = "") -> None:
        self.lessons |= lessons
        self.problem = problem
        likelihoods: dict[int, float] = {}
        for lesson in self.lessons.values():
            likelihoods.update(lesson.likelihoods)
        self._document.likelihoods = likelihoods
        for kind, lesson in lessons.items():
            is_worth_it = len(lesson.unlikely) >= WORTH_MENTIONING and self._document.is_editable
            if is_worth_it and kind not in self._mentioned:
                self._mentioned.add(kind)
                offer = f"press P to see {unlikely_text(len(lesson.unlikely))} that can be dropped"
                self._document.said.emit(f"{KINDS[kind].title}: {offer}")
        self.learned.emit()
        if self._stale:
            self._timer.start()

    def _fail(self, error: ReachmarkError) -> None:
        """Show the error in the tab only, since a missing source is reported elsewhere."""
        self.lessons.clear()
        self._take({}, str(error))

    def _close(self) -> None:
        self._timer.stop()
        self._stale.clear()
        self._runner.close()
