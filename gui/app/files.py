"""Getting a Review into the window: opening one, making one, restoring one, or the demo."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import platformdirs
from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QMenu, QWidget

from core.base.errors import ReachmarkError
from core.base.progress import Progress
from core.cache import limit
from gui.app import preload
from gui.state.preferences import Preferences
from gui.widgets import choosers, messages
from gui.widgets.basic import literal
from gui.widgets.jobs import Runner

if TYPE_CHECKING:
    from annotation.live.live_review import LiveReview
    from annotation.storage.database import DamagedReview

# The numerical libraries take seconds to load, so they are imported only once there is a Review.


class Files(QObject):
    opened = Signal(object, bool)  # the LiveReview, and whether to detect in it
    study_wanted = Signal(object)  # its folder

    def __init__(self, parent: QWidget, preferences: Preferences) -> None:
        super().__init__(parent)
        self._parent, self._preferences = parent, preferences
        self.front: Callable[[], QWidget] = lambda: parent  # the window that a message belongs to
        self.runner = Runner(parent)
        self.runner.failed.connect(self._report)

    def choose_review(self) -> None:
        if path := choosers.review(self._parent, self._last_folder):
            self.open_review(path)

    def choose_files(self) -> None:
        self.open_paths(choosers.sources(self._parent, self._last_folder))

    def open_paths(self, paths: list[Path]) -> None:
        """Open a Review, a folder's only Review, or a Study. Anything else is imported."""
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
            from annotation.importing.demo import make_demo

            name = "demo" if sensors == "home" else f"demo-{sensors}"
            usual = platformdirs.user_data_path("reachmark", appauthor=False) / name
            return make_demo(folder or usual, hours, progress, sensors)

        self._open("Making the demo", make, detect=False)

    def fill_recent_menu(self, menu: QMenu) -> None:
        for path in self._preferences.recent:
            menu.addAction(literal(str(path)), partial(self.open_review, path))
        menu.addSeparator()
        for path in self._preferences.recent_studies:
            menu.addAction(literal(f"Study: {path}"), partial(self.study_wanted.emit, path))
        if menu.isEmpty():
            menu.addAction("None yet").setEnabled(False)

    def manage_cache(self) -> None:
        from gui.app.cache_dialog import CacheDialog

        if CacheDialog(self._parent).ask() and not self.runner.is_busy:
            self.runner.start("Trimming the cache", lambda _: limit.enforce(), lambda _: None)

    def _report(self, error: ReachmarkError) -> None:
        from annotation.storage.database import DamagedReview

        if isinstance(error, DamagedReview):
            self.offer_remedy(error)
        else:
            messages.show_error(self.front(), error)

    def offer_remedy(
        self, error: "DamagedReview", release: Callable[[], None] = lambda: None
    ) -> None:
        """Offer to restore a damaged Review from a backup. `release` closes it, if it is open."""
        from annotation.storage import restoring

        path, front, title = error.path, self.front(), "This Review is damaged"

        def ask(remedy: restoring.Remedy | None) -> None:
            if remedy is None:
                messages.show_notes(front, title, [error.problem, restoring.no_remedy(path)])
                return
            text = f"{error.problem}\n\n{remedy.description} The damaged file is kept beside it."
            if messages.confirm(front, title, text, "Restore") and not self.runner.is_busy:
                release()
                self.runner.start("Restoring", lambda _: restoring.restore(path, remedy), reopen)

        def reopen(_: Path | None) -> None:
            self.open_review(path)

        if not self.runner.is_busy:
            self.runner.start("Looking for a backup", lambda _: restoring.remedy_for(path), ask)

    def _open(self, text: str, find: Callable[[Progress], Path], detect: bool) -> None:
        def work(progress: Progress) -> "LiveReview":
            from annotation.live.live_review import LiveReview

            path = find(progress)
            preload.for_review()
            return LiveReview(path)

        if not self.runner.is_busy:
            self.runner.start(text, work, lambda review: self.opened.emit(review, detect))

    def _open_folder(self, folder: Path) -> None:
        def work(_: Progress) -> bool:
            from gui.study.folders import is_study

            return is_study(folder)

        def done(is_study: bool) -> None:
            if is_study:
                self.study_wanted.emit(folder)
            elif len(inside := list(folder.glob("[!.]*.reachmark"))) == 1:
                self.open_review(inside[0])
            else:
                self._import([folder])

        if not self.runner.is_busy:
            self.runner.start("Opening", work, done)

    def _import(self, paths: list[Path]) -> None:
        if not self.runner.is_busy:
            self.runner.start("Opening", lambda _: preload.for_import(), lambda _: self._ask(paths))

    def _ask(self, paths: list[Path]) -> None:
        from gui.importing.dialog import NewReviewDialog

        try:
            made = NewReviewDialog(self._parent, paths, self._preferences).ask()
        except ReachmarkError as error:
            messages.show_error(self._parent, error)
            return
        if made:
            self.open_review(made.path, made.detect)
            messages.show_notes(self._parent, "The Review was made", made.notes)

    @property
    def _last_folder(self) -> Path:
        return next((path.parent for path in self._preferences.recent), Path.home())
