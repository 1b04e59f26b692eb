"""Tabs that stay, and one more for whichever tool is open."""

from collections.abc import Mapping

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QAbstractItemView, QApplication, QTabBar, QTabWidget, QWidget

from gui.widgets.basic import button
from gui.widgets.keys import claim_key

_Key = Qt.Key
_PAGE_KEYS = (_Key.Key_PageUp, _Key.Key_PageDown, _Key.Key_Home, _Key.Key_End)
_LIST_KEYS = (_Key.Key_Up, _Key.Key_Down, *_PAGE_KEYS)
_CONTROL_KEYS = (*_LIST_KEYS, _Key.Key_Left, _Key.Key_Right, _Key.Key_Space, _Key.Key_Return)


class ToolTabs(QTabWidget):
    tool_changed = Signal()

    def __init__(self, pages: Mapping[str, QWidget], parent: QWidget) -> None:
        super().__init__(parent)
        self._size_hints: object = None
        self.needs_all_tracks = False  # whether the open tool is used with every signal in view
        self.setObjectName("panel")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.setMinimumWidth(330)
        for title, page in pages.items():
            self.addTab(page, title)
        self._fixed_tabs = len(pages)
        self.tabBar().setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)

    def open_tab(self, index: int) -> None:
        """Show a tab and give it the keyboard focus."""
        self.setCurrentIndex(index)
        self.currentWidget().setFocus(Qt.FocusReason.TabFocusReason)

    @property
    def tool(self) -> QWidget | None:
        return self.widget(self._fixed_tabs)

    def show_tool(self, tool: QWidget, title: str, needs_all_tracks: bool = False) -> None:
        """Show a tool as a closable tab, in place of any other. It does not take the focus."""
        self.close_tool()
        self.setCurrentIndex(self.addTab(tool, title))
        cross = button("×", self.close_tool, "quiet")
        cross.setToolTip("Close")
        self.tabBar().setTabButton(self._fixed_tabs, QTabBar.ButtonPosition.RightSide, cross)
        self.needs_all_tracks = needs_all_tracks
        self.tool_changed.emit()

    def close_tool(self) -> None:
        """Close and delete the open tool. It stops its work in its close event."""
        if tool := self.tool:
            if self.currentWidget() is tool:
                self.setCurrentIndex(0)
            self.removeTab(self._fixed_tabs)
            tool.close()
            tool.deleteLater()
            self.needs_all_tracks = False
            self.tool_changed.emit()

    def _has_new_size_hints(self) -> bool:
        """Whether a new layout is needed. Qt asks for one, and repaints, at each new text."""
        before, self._size_hints = (
            self._size_hints,
            (self.minimumSizeHint(), self.tabBar().sizeHint()),
        )
        return self._size_hints != before

    def event(self, event: QEvent) -> bool:
        """Let the focused control have the keys that operate it, ahead of the menus' shortcuts."""
        if event.type() == QEvent.Type.LayoutRequest and not self._has_new_size_hints():
            return True
        return claim_key(event, _operates_control) or super().event(event)


def _operates_control(event: QKeyEvent) -> bool:
    if isinstance(QApplication.focusWidget(), QAbstractItemView):
        return event.key() in _LIST_KEYS or event.matches(QKeySequence.StandardKey.SelectAll)
    return event.key() in _CONTROL_KEYS
