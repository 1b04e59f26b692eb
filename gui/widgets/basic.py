"""Small building blocks. Text from users and files only ever reaches Qt as plain text."""

import html
import re
from collections.abc import Callable, Iterable

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QSplitter,
    QVBoxLayout,
    QWidget,
)

from gui.widgets import theme

LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
CENTRE = Qt.AlignmentFlag.AlignCenter
STRETCH = None
DIVIDER_PX = 40
# The menu entry to name in place of each command-line hint in a message.
_PLACES = {
    "--forearm-axis": "File ▸ Forearm axes",
    "reachmark sync": "Video ▸ Sync",
    "reachmark relink": "File ▸ Locate source files",
    "reachmark labels": "File ▸ Export labels",
    "reachmark add-video": "Video ▸ Add video",
    "--scores": "Study ▸ Choose scores",
    "reachmark new": "File ▸ New Review from files",
}


def readable(message: object) -> str:
    """A message in the window's words: with quotation marks, and no command-line hints."""
    text = str(message)
    for hint, place in _PLACES.items():
        text = re.sub(rf"`{hint}[^`]*`", place, text)
    text = re.sub(r" \(`(?:--|reachmark )[^`]*`\)", "", text)
    return re.sub(r"`([^`]*)`", r"“\1”", text)


def tooltip(*paragraphs: str) -> str:
    lines = (html.escape(text).replace("\n", "<br>") for text in paragraphs if text)
    return "".join(f"<p style='margin:2px 0'>{line}</p>" for line in lines)


def literal(text: str) -> str:
    """Escape ampersands, which in a menu or on a button would mark a key."""
    return text.replace("&", "&&")


def label(text: str = "", role: str = "", wrap: bool = False) -> QLabel:
    widget = QLabel()
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setText(text)
    widget.setProperty("role", role)
    widget.setWordWrap(wrap)
    return widget


class ElidedLabel(QLabel):
    """One line that is shortened to fit, with the whole text in its tooltip."""

    def __init__(self, role: str = "", align: Qt.AlignmentFlag = LEFT) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setProperty("role", role)
        self.setAlignment(align)

    def setText(self, text: str) -> None:
        super().setText(" ".join(text.split()))
        self.setToolTip(tooltip(text))

    def minimumSizeHint(self) -> QSize:
        return QSize(0, super().minimumSizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            box = self.contentsRect()
            text = self.fontMetrics().elidedText(
                self.text(), Qt.TextElideMode.ElideRight, box.width()
            )
            painter.drawText(box, self.alignment(), text)


def button(text: str, pressed: Callable[[], object], role: str = "") -> QPushButton:
    """A push button that a click does not focus, so that keys still go to the timeline."""
    widget = QPushButton(literal(text))
    widget.setProperty("role", role)
    widget.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    widget.setAutoDefault(False)
    widget.clicked.connect(lambda: pressed())
    return widget


def combo(choices: Iterable[tuple[str, object]], chosen: object = None) -> QComboBox:
    """A combo box of (text, data) pairs, which can be narrower than its longest text."""
    box = QComboBox()
    box.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(5)
    box.setMaxVisibleItems(24)
    refill(box, choices, chosen)
    return box


def refill(box: QComboBox, choices: Iterable[tuple[str, object]], chosen: object) -> None:
    """Replace a combo box's choices without emitting a signal."""
    was_blocked = box.blockSignals(True)
    box.clear()
    for text, data in choices:
        box.addItem(text, data)
    box.setCurrentIndex(max(box.findData(chosen), 0))
    box.view().setMinimumWidth(box.view().sizeHintForColumn(0) + 24)
    box.blockSignals(was_blocked)


def restyle(widget: QWidget, name: str, value: object) -> None:
    """Set a property that the style sheet looks at."""
    if widget.property(name) != value:
        widget.setProperty(name, value)
        widget.style().unpolish(widget)
        widget.style().polish(widget)
        widget.update()


Item = QWidget | QLayout | None
Margins = int | tuple[int, int, int, int]


def row(*items: Item, spacing: int = 8, margins: Margins = 0) -> QBoxLayout:
    return _filled(QHBoxLayout(), items, spacing, margins)


def column(*items: Item, spacing: int = 8, margins: Margins = 0) -> QBoxLayout:
    return _filled(QVBoxLayout(), items, spacing, margins)


def boxed(layout: QLayout, name: str = "") -> QWidget:
    widget = QWidget()
    widget.setObjectName(name)
    widget.setLayout(layout)
    return widget


def scrolling(layout: QLayout) -> QScrollArea:
    area = QScrollArea()
    area.setWidgetResizable(True)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    area.setWidget(boxed(layout))
    return area


def growing(widget: QWidget) -> QWidget:
    widget.setSizePolicy(QSizePolicy.Policy.Expanding, widget.sizePolicy().verticalPolicy())
    return widget


def move_divider(widget: QWidget, steps: int) -> None:
    """Move the line of the nearest splitter around `widget`, down or to the right."""
    while (parent := widget.parentWidget()) and not isinstance(parent, QSplitter):
        widget = parent
    if isinstance(parent, QSplitter):
        first, second = parent.sizes()
        parent.setSizes([max(first + steps * DIVIDER_PX, 1), max(second - steps * DIVIDER_PX, 1)])


def emptied(layout: QLayout) -> None:
    """Delete all widgets of a layout."""
    while item := layout.takeAt(0):
        if widget := item.widget():
            widget.hide()
            widget.deleteLater()


def draw_text(
    painter: QPainter,
    box: QRectF,
    text: str,
    shade: str,
    align: Qt.AlignmentFlag = LEFT,
    size_px: int = 13,
    bold: bool = False,
) -> None:
    """Draw one line, shortened to fit. Right-aligned text gets digits of equal width."""
    painter.setFont(theme.font(size_px, bold, tabular=align == RIGHT))
    painter.setPen(theme.colour(shade))
    fitted = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, int(box.width()))
    painter.drawText(box, align | Qt.TextFlag.TextSingleLine, fitted)


def _filled(
    layout: QBoxLayout, items: Iterable[Item], spacing: int, margins: Margins
) -> QBoxLayout:
    layout.setSpacing(spacing)
    layout.setContentsMargins(*((margins,) * 4 if isinstance(margins, int) else margins))
    for item in items:
        if item is STRETCH:
            layout.addStretch()
        elif isinstance(item, QLayout):
            layout.addLayout(item)
        else:
            layout.addWidget(item)
    return layout
