"""Starting Qt, and keeping the app going when something unexpected happens."""

import signal
import sys
import traceback
import warnings
from collections.abc import Callable
from types import TracebackType

from PySide6.QtCore import QTimer
from PySide6.QtGui import QFontDatabase, QIcon
from PySide6.QtWidgets import QApplication

from core.errors import ReachmarkWarning
from core.version import VERSION
from gui import system, theme
from gui.dialogs.messages import show_unexpected
from gui.preferences import Preferences
from gui.window import Window
from resources import FOLDER


def application(theme_name: str = "dark") -> QApplication:
    system.forget_opencv_qt()
    app = QApplication.instance()
    if not isinstance(app, QApplication):
        app = QApplication(["reachmark"])
    app.setApplicationName("Reachmark")
    app.setApplicationVersion(VERSION)
    app.setWindowIcon(QIcon(str(FOLDER / "icon.svg")))
    if not QFontDatabase.families():
        message = (
            "No font is installed, so text is left blank. Install one, such as fonts-dejavu-core."
        )
        warnings.warn(message, ReachmarkWarning, stacklevel=1)
    theme.apply(theme_name)
    return app


def run(begin: Callable[[Window], None]) -> None:
    preferences = Preferences()
    app = application(preferences.get("theme", "dark"))
    window = Window(preferences)

    def report(
        kind: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        log = "".join(traceback.format_exception(kind, error, trace))
        print(log, file=sys.stderr)
        # Not from within the failed handler, which may be painting.
        QTimer.singleShot(0, window, lambda: show_unexpected(window.studies.front, log))

    sys.excepthook = report
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # every edit is saved, so Ctrl+C may just end it
    window.showMaximized() if window.wants_whole_screen else window.show()
    QTimer.singleShot(0, window, lambda: begin(window))
    app.exec()
