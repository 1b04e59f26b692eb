"""The tabs on the right."""

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QAbstractItemView, QApplication, QTabBar, QTabWidget, QWidget

from gui.labels.history import HistoryPanel
from gui.labels.table import LabelPanel
from gui.metrics.panel import MetricsPanel
from gui.state.document import Document
from gui.state.focus import Focus
from gui.widgets.basic import button

FIXED_TABS = 3
_Key = Qt.Key
_LIST_KEYS = (
    _Key.Key_Up,
    _Key.Key_Down,
    _Key.Key_PageUp,
    _Key.Key_PageDown,
    _Key.Key_Home,
    _Key.Key_End,
)
_CONTROL_KEYS = (*_LIST_KEYS, _Key.Key_Left, _Key.Key_Right, _Key.Key_Space, _Key.Key_Return)


class SidePanel(QTabWidget):
    def __init__(self, document: Document, focus: Focus, parent: QWidget) -> None:
        super().__init__(parent)
        self._room: object = None
        self.setObjectName("panel")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.setMinimumWidth(330)
        self.metrics = MetricsPanel(document, focus)
        self.labels = LabelPanel(document, focus)
        self.history = HistoryPanel(document)
        for page, title in (
            (self.metrics, "Metrics"),
            (self.labels, "Labels"),
            (self.history, "History"),
        ):
            self.addTab(page, title)
        document.closing.connect(self.close_tool)
        self.tabBar().setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)

    def open_tab(self, index: int) -> None:
        """From the keys, which then go to that tab; Esc gives them back to the timeline."""
        self.setCurrentIndex(index)
        self.currentWidget().setFocus(Qt.FocusReason.TabFocusReason)

    @property
    def tool(self) -> QWidget | None:
        return self.widget(FIXED_TABS)

    def show_tool(self, tool: QWidget, title: str) -> None:
        """As a tab that can be closed, in place of any other tool. The keys stay where they are."""
        self.close_tool()
        self.setCurrentIndex(self.addTab(tool, title))
        cross = button("×", self.close_tool, "quiet")
        cross.setToolTip("Close")
        self.tabBar().setTabButton(FIXED_TABS, QTabBar.ButtonPosition.RightSide, cross)

    def close_tool(self) -> None:
        """The tool gets a close event, in which it stops its work, and is then deleted."""
        if tool := self.tool:
            if self.currentWidget() is tool:
                self.setCurrentIndex(0)
            self.removeTab(FIXED_TABS)
            tool.close()
            tool.deleteLater()

    def _needs_other_room(self) -> bool:
        """Qt would paint the whole panel anew whenever any text on it changes."""
        before, self._room = self._room, (self.minimumSizeHint(), self.tabBar().sizeHint())
        return self._room != before

    def event(self, event: QEvent) -> bool:
        """A control that has the keys keeps those that work it, ahead of the window's actions."""
        if event.type() == QEvent.Type.LayoutRequest and not self._needs_other_room():
            return True
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride:
            is_list = isinstance(QApplication.focusWidget(), QAbstractItemView)
            is_all = (
                event.key() == _Key.Key_A
                and event.modifiers() == Qt.KeyboardModifier.ControlModifier
            )
            is_step = event.key() == _Key.Key_Return and self.history.steps.hasFocus()
            own = _LIST_KEYS if is_list else _CONTROL_KEYS
            if event.key() in own or is_step or (is_list and is_all):
                event.accept()
                return True
        return super().event(event)
