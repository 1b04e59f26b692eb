"""The status bar: what just happened, and what is running."""

from collections.abc import Callable

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QMainWindow, QSizePolicy, QStatusBar, QWidget

from gui.widgets.basic import RIGHT, ElidedLabel, button, readable, restyle, row
from gui.widgets.jobs import JobBar, Runner
from gui.widgets.messages import show_notes


class _MessageLine(QWidget):
    """A message on one line, with a button to read all of it whenever it does not fit."""

    def __init__(self, read_all: Callable[[], None]) -> None:
        super().__init__()
        self.label = ElidedLabel("muted")
        self.more = button("Read all", read_all, "small")
        self.setLayout(line := row(self.label, self.more))
        line.setStretchFactor(self.label, 1)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.more.hide()

    def show_text(self, text: str) -> None:
        self.label.setText(text)
        self._offer_more()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._offer_more()

    def _offer_more(self) -> None:
        needed_px = self.label.fontMetrics().horizontalAdvance(self.label.text())
        self.more.setVisible(needed_px > self.width())


class Status(QStatusBar):
    def __init__(self, show_keys: Callable[[], None], explain: Callable[[], None]) -> None:
        super().__init__()
        self.setSizeGripEnabled(False)
        self.setContentsMargins(10, 0, 4, 0)
        self._text = ""
        self._line = _MessageLine(self.read_all)
        self.message, self.more = self._line.label, self._line.more
        self.addWidget(self._line, 1)
        self.addPermanentWidget(button("Help", explain, "quiet"))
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
        self._text = readable(text)
        self._line.show_text(self._text)

    def warn(self, text: str) -> None:
        self.say(text)
        restyle(self.message, "role", "warning")

    def read_all(self) -> None:
        """Show the message in a dialog, where it can be read whole and copied."""
        text = self._text or "There is no message in the status bar."
        show_notes(self.window(), "The last message", [text])

    def watch(self, runner: Runner) -> JobBar:
        bar = JobBar(runner)
        self.insertPermanentWidget(1, bar)
        bar.hide()
        runner.destroyed.connect(bar.deleteLater)
        return bar
