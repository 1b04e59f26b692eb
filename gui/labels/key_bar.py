"""The bar that keeps the scheme's keys in sight, and shows what the selected label says."""

from typing import NamedTuple

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import (
    QFontMetricsF,
    QHelpEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
)
from PySide6.QtWidgets import QToolTip, QWidget

from gui.labels.coding import Choice, ChoiceGroup, Coding
from gui.state.document import Document
from gui.state.focus import Focus
from gui.widgets import theme
from gui.widgets.basic import CENTRE, draw_text, tooltip

LINE_PX, MARGIN_PX, GAP_PX, GROUP_GAP_PX, TEXT_PX = 25, 12, 4, 14, 12
WIDEST_PX, MOST_LINES = 190, 4


class Chip(NamedTuple):
    box: QRectF
    group: ChoiceGroup
    choice: Choice | None  # None for the group's title


class KeyBar(QWidget):
    """As high as the track with the most keys needs, so that choosing a track moves nothing."""

    def __init__(self, document: Document, focus: Focus, coding: Coding) -> None:
        super().__init__()
        self._document, self._focus, self._coding = document, focus, coding
        self._measured: object = None
        self.setObjectName("panel")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.setAccessibleName("The scheme's keys")
        document.changed.connect(self._follow)
        focus.selection_changed.connect(self._follow)
        self._follow()

    @property
    def chips(self) -> list[Chip]:
        return self._laid_out(self._coding.groups())

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._follow()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for chip in self.chips:
                _paint_chip(painter, chip)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        chip = self._chip_at(event.position())
        if chip and chip.choice and self._document.is_editable:
            chip.choice.choose()

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent):
            chip = self._chip_at(QPointF(event.pos()))
            about = chip and (chip.choice or chip.group)
            text = tooltip(about.title, about.definition) if about else ""
            QToolTip.showText(event.globalPos(), text, self)
            return True
        return super().event(event)

    def _chip_at(self, position: QPointF) -> Chip | None:
        return next((chip for chip in self.chips if chip.box.contains(position)), None)

    def _follow(self) -> None:
        contents = self._document.contents
        if (state := (contents.scheme, contents.own_values, self.width())) != self._measured:
            self._measured = state
            coded = [*contents.scheme.by_track, *(t for t, x in contents.own_values.items() if x)]
            tracks = [name for name in coded if not name.startswith("fault_")]
            chips = [self._laid_out(self._coding.groups(name), True) for name in tracks]
            bottom = max((each[-1].box.bottom() for each in chips if each), default=0)
            self.setFixedHeight(min(round(bottom), MOST_LINES * LINE_PX) + 4 * bool(bottom))
        self.update()

    def _laid_out(self, groups: list[ChoiceGroup], at_widest: bool = False) -> list[Chip]:
        chips: list[Chip] = []
        x, line = float(MARGIN_PX), 0
        right = max(self.width(), 400) - MARGIN_PX
        for group in groups:
            parts: list[Choice | None] = [None] * bool(group.title) + [*group.choices]
            widths = [_width(group, choice, at_widest) for choice in parts]
            # A group starts on a new line, unless it fits this one or would fit none.
            if x + sum(widths) > right and (
                MARGIN_PX + sum(widths) <= right or x + sum(widths[:2]) > right
            ):
                x, line = MARGIN_PX, line + bool(chips)
            for choice, width in zip(parts, widths, strict=True):
                if x + width > right + GAP_PX:
                    x, line = MARGIN_PX, line + 1
                box = QRectF(x, 4 + line * LINE_PX, width - GAP_PX, LINE_PX - GAP_PX)
                chips.append(Chip(box, group, choice))
                x += width
            x += GROUP_GAP_PX
        return chips


def _text_px(text: str, bold: bool = False) -> float:
    return min(QFontMetricsF(theme.font(TEXT_PX, bold)).horizontalAdvance(text) + 2, WIDEST_PX)


def _cap(key: str) -> str:
    return key.replace("Shift+", "⇧")


def _key_px(key: str) -> float:
    return max(_text_px(_cap(key), bold=True) + 6, 19) if key else 6


def _width(group: ChoiceGroup, choice: Choice | None, at_widest: bool) -> float:
    if choice is None:
        return _text_px(group.title, bold=True) + 2 + GAP_PX
    typed = 60 * (at_widest and not group.title)  # room for a number or text that is filled in
    return _key_px(choice.key) + _text_px(choice.title) + 10 + GAP_PX + typed


def _paint_chip(painter: QPainter, chip: Chip) -> None:
    colours, (box, group, choice) = theme.current(), chip
    if choice is None:
        shade = colours.warning if group.is_missing else colours.muted
        draw_text(painter, box, group.title, shade, size_px=TEXT_PX, bold=True)
        return
    solid, ink = (choice.colour, theme.INK) if choice.colour else (colours.text, colours.panel)
    painter.setPen(theme.colour(colours.warning) if group.is_missing else Qt.PenStyle.NoPen)
    painter.setBrush(theme.colour(solid if choice.is_chosen else colours.raised))
    painter.drawRoundedRect(box, 4, 4)
    cap = QRectF(box.left(), box.top(), _key_px(choice.key), box.height())
    if not choice.is_chosen:
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(theme.colour(choice.colour or colours.hover))
        painter.drawRoundedRect(cap.adjusted(1, 1, 0, -1), 3, 3)
    on_cap = ink if choice.is_chosen or choice.colour else colours.text
    draw_text(painter, cap, _cap(choice.key), on_cap, CENTRE, TEXT_PX, bold=True)
    words = box.adjusted(cap.width() + 5, 0, -3, 0)
    draw_text(
        painter, words, choice.title, ink if choice.is_chosen else colours.text, size_px=TEXT_PX
    )
