"""A ring around whatever Tab has reached, which then also gets the keys that operate it."""

from PySide6.QtCore import QEvent, QObject, QRectF, Qt
from PySide6.QtGui import QKeyEvent, QPainter, QPaintEvent, QPen, QRegion
from PySide6.QtWidgets import (
    QAbstractButton,
    QCheckBox,
    QComboBox,
    QPushButton,
    QWidget,
)

from gui.widgets import theme

_BY_KEYS = Qt.WidgetAttribute.WA_KeyboardFocusChange  # Qt sets it on the window at each Tab
_Key = Qt.Key
_ENTER = (_Key.Key_Return, _Key.Key_Enter)
_WORKING_KEYS = {
    QAbstractButton: (_Key.Key_Space, *_ENTER),
    QComboBox: (_Key.Key_Space, _Key.Key_Up, _Key.Key_Down),
}


class FocusRing(QWidget):
    """A ring on a widget that Tab has reached, until it loses the focus or is clicked."""

    def __init__(self, widget: QWidget) -> None:
        super().__init__(widget)
        self._widget = widget
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        widget.installEventFilter(self)
        self._fit()
        self.setVisible(not isinstance(widget, QCheckBox))  # whose box the theme rings

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        kind, widget = event.type(), self._widget
        if kind == QEvent.Type.Resize:
            self._fit()
        elif kind == QEvent.Type.MouseButtonPress or (
            kind == QEvent.Type.FocusOut and widget.window().focusWidget() is not widget
        ):
            self._leave()
        return isinstance(event, QKeyEvent) and self._take(event)

    def _take(self, event: QKeyEvent) -> bool:
        widget, key = self._widget, event.key()
        if event.type() == QEvent.Type.ShortcutOverride:
            # Otherwise Space on a button would play the video, and Enter accept a proposal.
            works = any(isinstance(widget, of) and key in k for of, k in _WORKING_KEYS.items())
            event.setAccepted(works)
            return works
        # Otherwise Enter on Cancel would press the dialog's default button.
        if (
            event.type() == QEvent.Type.KeyPress
            and isinstance(widget, QPushButton)
            and key in _ENTER
        ):
            widget.click()
            return True
        return False

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(theme.colour(theme.current().focus), 2))
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(1, 1, -1, -1), 4, 4)

    def _fit(self) -> None:
        """Cover the widget, masked to the rim so as not to be repainted with each of its frames."""
        box = self._widget.rect()
        self.setGeometry(box)
        self.setMask(QRegion(box) - QRegion(box.adjusted(4, 4, -4, -4)))

    def _leave(self) -> None:
        self._widget.removeEventFilter(self)
        self.hide()
        self.deleteLater()


def ring_after_tab(_: QWidget | None, widget: QWidget | None) -> None:
    """A slot for `focusChanged`: put a ring on the new widget if Tab moved the focus there."""
    if widget and widget.window().testAttribute(_BY_KEYS):
        widget.window().setAttribute(_BY_KEYS, False)
        FocusRing(widget)
