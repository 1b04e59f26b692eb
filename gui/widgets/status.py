"""The status bar: what just happened, and what is running."""

from collections.abc import Callable

from PySide6.QtWidgets import QMainWindow, QStatusBar

from gui.widgets.basic import RIGHT, ElidedLabel, button, readable, restyle
from gui.widgets.jobs import JobBar, Runner


class Status(QStatusBar):
    def __init__(self, show_keys: Callable[[], None]) -> None:
        super().__init__()
        self.setSizeGripEnabled(False)
        self.setContentsMargins(10, 0, 4, 0)
        self.message = ElidedLabel("muted")
        self.addWidget(self.message, 1)
        self.addPermanentWidget(button("?  Keys", show_keys, "quiet"))

    def add_caption(self, window: QMainWindow, width_px: int) -> ElidedLabel:
        """Add a label beside the menus, or to this bar if the menus are outside the window."""
        caption, bar = ElidedLabel("muted", RIGHT), window.menuBar()
        if bar.isNativeMenuBar():
            self.insertPermanentWidget(1, caption)
        else:
            caption.setFixedWidth(width_px)
            caption.setContentsMargins(0, 3, 12, 0)
            bar.setCornerWidget(caption)
        return caption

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
