"""Opening a Study in its own window, and going between that and the main one."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import platformdirs
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMainWindow, QWidget

from core.base.errors import ReachmarkError
from core.base.progress import Progress
from gui.app.files import Files
from gui.help.manual import Manual
from gui.state.preferences import Preferences
from gui.widgets import choosers

if TYPE_CHECKING:
    from gui.study.window import StudyWindow


class Studies:
    """`open_path` gives the resolved path of the Review that is open in `main`, if any."""

    def __init__(
        self,
        main: QMainWindow,
        files: Files,
        preferences: Preferences,
        open_path: Callable[[], Path | None],
        manual: Manual,
    ) -> None:
        self.manual = manual
        self._main, self._files, self._preferences = main, files, preferences
        self._open_path = open_path
        files.study_wanted.connect(self.open)
        files.front = lambda: self.front
        self.window: StudyWindow | None = None

    def choose(self) -> None:
        last = next((path.parent for path in self._preferences.recent_studies), Path.home())
        if folder := choosers.directory(self.front, "Open a Study: a folder of Reviews", last):
            self.open(folder)

    def set_up(self) -> None:
        from gui.study.batch_dialog import ask_and_run_batch

        present = self.window.document.folder if self.window else None
        if folder := ask_and_run_batch(self.front, present):
            self.open(folder)

    def open(self, folder: Path) -> None:
        self._open("Opening the Study", lambda _: folder)

    def open_demo(self, folder: Path | None = None, is_trial: bool = False) -> None:
        name = "trial" if is_trial else "Study"

        def make(progress: Progress) -> Path:
            from annotation.study.demo import make_study_demo, make_trial_demo

            usual = (
                platformdirs.user_data_path("reachmark", appauthor=False) / f"demo-{name.lower()}"
            )
            return (make_trial_demo if is_trial else make_study_demo)(folder or usual, progress)

        self._open(f"Making the simulated {name}", make)

    def new_review(self) -> None:
        bring_forward(self._main)
        self._files.choose_files()

    def come_back(self) -> None:
        """Go to the Study that is open, or else ask the user to choose one."""
        bring_forward(self.window) if self.window else self.choose()

    def release(self, files: Sequence[Path]) -> None:
        """Close the Review that is open if it is one of these, since it would be locked."""
        if self._open_path() in {file.resolve() for file in files}:
            self._main.close()

    def leave(self) -> None:
        bring_forward(self._main)
        self.close()

    def close(self) -> None:
        if self.window:
            self.window.close()

    def quit(self) -> None:
        self.close()
        self._main.close()

    @property
    def front(self) -> QWidget:
        """The window that a dialog belongs to."""
        is_study = self.window and (self.window.isActiveWindow() or not self._main.isVisible())
        return self.window if self.window and is_study else self._main

    def _open(self, text: str, find: Callable[[Progress], Path]) -> None:
        def work(progress: Progress) -> Path:
            folder = find(progress).resolve()
            if not folder.is_dir():
                raise ReachmarkError(
                    f"The folder `{folder}` is not there. If it has moved, open it where it is now."
                )
            # What the window needs takes seconds to load, so that is done here.
            import annotation.study.analyses.catalogue
            import annotation.study.gathering
            import annotation.study.scores.table
            import annotation.study.settings  # noqa: F401

            return folder

        if not self._files.runner.is_busy:
            self._files.runner.start(text, work, self._show)

    def _show(self, folder: Path) -> None:
        from gui.study.window import StudyWindow

        self._preferences.note_recent(folder, "recent_studies")
        last = self.window
        if last and last.document.folder == folder:
            last.document.refresh()
            bring_forward(last)
            return
        window = self.window = StudyWindow(folder, self._preferences, self)
        window.review_wanted.connect(self._show_review)
        window.dropped.connect(self._take)
        window.closed.connect(lambda: self._forget(window))
        window.status.watch(self._files.runner)
        window.show_like(last or self._main)
        window.activateWindow()
        if last:
            last.close()
        if self._open_path() is None:
            self._main.hide()

    def _show_review(self, path: Path) -> None:
        if self._open_path() == path.resolve():
            bring_forward(self._main)
        else:
            self._files.open_review(path)

    def _take(self, paths: list[Path]) -> None:
        bring_forward(self._main)
        self._files.open_paths(paths)

    def _forget(self, window: "StudyWindow") -> None:
        window.deleteLater()
        if window is self.window:
            self.window = None
            if not self._main.isVisible():
                self._files.runner.close()
                self.manual.close()


def bring_forward(window: QWidget) -> None:
    window.setWindowState(window.windowState() & ~Qt.WindowState.WindowMinimized)
    window.show()
    window.raise_()
    window.activateWindow()
