"""Getting a Review into the window: opening one, making one, or the demo."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import platformdirs
from PySide6.QtWidgets import QWidget

from core.errors import ReachmarkError
from core.progress import Progress
from gui.dialogs import choosers, messages
from gui.jobs import Runner
from gui.preferences import Preferences

if TYPE_CHECKING:
    from annotation.live_review import LiveReview
    from gui.commands.studies import Studies

# The numerical libraries take seconds to load, so they are imported only once there is a Review.


class Files:
    def __init__(
        self,
        parent: QWidget,
        preferences: Preferences,
        show: Callable[["LiveReview", bool], None],
        studies: "Studies",
    ) -> None:
        self._parent, self._preferences, self._show = parent, preferences, show
        self._studies = studies
        self.runner = Runner(parent)
        self.runner.failed.connect(lambda error: messages.show_error(studies.front, error))

    def choose_review(self) -> None:
        if path := choosers.review(self._parent, self._last_folder):
            self.open_review(path)

    def choose_files(self) -> None:
        self.open_paths(choosers.sources(self._parent, self._last_folder))

    def open_paths(self, paths: list[Path]) -> None:
        """A Review opens, as does the only one in a folder; a folder of Reviews opens as a Study.

        Anything else is imported.
        """
        reviews = [path for path in paths if path.suffix.lower() == ".reachmark"]
        if reviews:
            self.open_review(reviews[0])
        elif len(paths) == 1 and paths[0].is_dir():
            self._open_folder(paths[0])
        elif paths:
            self._import(paths)

    def open_review(self, path: Path, detect: bool = False) -> None:
        self._open("Opening", lambda _: path, detect)

    def open_demo(
        self, folder: Path | None = None, hours: float | None = None, sensors: str = "home"
    ) -> None:
        def make(progress: Progress) -> Path:
            from annotation.demo import make_demo

            name = "demo" if sensors == "home" else f"demo-{sensors}"
            usual = platformdirs.user_data_path("reachmark", appauthor=False) / name
            return make_demo(folder or usual, hours, progress, sensors)

        self._open("Making the demo", make, detect=False)

    def _open(self, text: str, find: Callable[[Progress], Path], detect: bool) -> None:
        def work(progress: Progress) -> "LiveReview":
            from annotation.live_review import LiveReview

            return LiveReview(find(progress))

        if not self.runner.is_busy:
            self.runner.start(text, work, lambda review: self._show(review, detect))

    def _open_folder(self, folder: Path) -> None:
        def work(_: Progress) -> bool:
            from gui.study.folders import is_study

            return is_study(folder)

        def done(is_study: bool) -> None:
            if is_study:
                self._studies.open(folder)
            elif len(inside := list(folder.glob("*.reachmark"))) == 1:
                self.open_review(inside[0])
            else:
                self._import([folder])

        if not self.runner.is_busy:
            self.runner.start("Opening", work, done)

    def _import(self, paths: list[Path]) -> None:
        from gui.dialogs.new_review import NewReviewDialog

        try:
            made = NewReviewDialog(self._parent, paths, self._preferences).ask()
        except ReachmarkError as error:
            messages.show_error(self._parent, error)
            return
        if made:
            messages.show_notes(self._parent, "The Review was made", made.notes)
            self.open_review(made.path, made.detect)

    @property
    def _last_folder(self) -> Path:
        return next((path.parent for path in self._preferences.recent), Path.home())
