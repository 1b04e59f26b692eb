"""Opens the manual. Its window, and the library that reads its pages, are loaded at first use."""

from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from gui.help.topics import topic_for

if TYPE_CHECKING:
    from gui.help.window import ManualWindow


class Manual:
    """The one manual that the main window, the Study window and their dialogs share."""

    def __init__(self) -> None:
        self.window: ManualWindow | None = None

    def open(self, address: str) -> None:
        """Show a page, or a heading on it, such as "docs/sync.md#by-hand"."""
        from gui.help.window import ManualWindow

        self.window = self.window or ManualWindow()
        self.window.present(address)

    def explain(self, screen: QWidget) -> None:
        self.open(topic_for(screen))

    def close(self) -> None:
        if window := self.window:
            self.window = None
            window.close()
            window.deleteLater()
