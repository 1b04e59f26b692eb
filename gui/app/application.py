"""Starting Qt, and keeping the app going when something unexpected happens."""

import platform
import signal
import sys
import warnings
from collections.abc import Callable

from PySide6.QtCore import QTimer
from PySide6.QtGui import QFontDatabase, QIcon
from PySide6.QtWidgets import QApplication

from core.base.errors import ReachmarkWarning
from core.base.version import VERSION
from gui.app import interpreter, system
from gui.app.window import Window
from gui.state.preferences import Preferences
from gui.widgets import theme
from gui.widgets.focus_ring import ring_after_tab
from gui.widgets.messages import Message
from gui.widgets.unexpected import Reporter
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
    if not app.property("is_set_up"):
        app.setProperty("is_set_up", True)
        interpreter.tune(app)
        app.focusChanged.connect(ring_after_tab)
    return app


def report_errors(window: Window) -> None:
    def show(log: str) -> None:
        text = (
            "Every edit that was shown as saved is safe, and you can go on. Please send this log "
            "to the maintainers."
        )
        log = f"Reachmark {VERSION}, Python {platform.python_version()}, {sys.platform}\n{log}"
        parent = QApplication.activeModalWidget() or window.studies.front
        Message(parent, "Something unexpected went wrong", text, log=log).ask()

    def remind() -> None:
        text = "The same unexpected error came again. Saved edits are safe."
        window.status.warn(text)
        if study := window.studies.window:
            study.status.warn(text)

    Reporter(window, show, remind).install()


def run(begin: Callable[[Window], None]) -> None:
    preferences = Preferences()
    app = application(preferences.get("theme", "dark"))
    window = Window(preferences)
    window.next_step.greet()
    report_errors(window)
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # every edit is saved, so Ctrl+C may just end it
    window.showMaximized() if window.wants_whole_screen else window.show()
    QTimer.singleShot(0, window, lambda: begin(window))
    app.exec()
