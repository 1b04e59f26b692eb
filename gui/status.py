"""The status bar: what just happened, and what is running."""

from collections.abc import Callable

from PySide6.QtWidgets import QStatusBar

from gui.jobs import JobBar, Runner
from gui.widgets import ElidedLabel, button, readable, restyle


class Status(QStatusBar):
    def __init__(self, show_keys: Callable[[], None]) -> None:
        super().__init__()
        self.setSizeGripEnabled(False)
        self.setContentsMargins(10, 0, 4, 0)
        self.message = ElidedLabel("muted")
        self.addWidget(self.message, 1)
        self.addPermanentWidget(button("?  Keys", show_keys, "quiet"))

    def say(self, text: str) -> None:
        restyle(self.message, "role", "muted")
        self.message.setText(readable(text))

    def warn(self, text: str) -> None:
        self.say(text)
        restyle(self.message, "role", "warning")

    def watch(self, runner: Runner) -> JobBar:
        bar = JobBar(runner)
        self.insertPermanentWidget(1, bar)
        bar.hide()
        runner.destroyed.connect(bar.deleteLater)
        return bar
