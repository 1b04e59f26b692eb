"""Shows one page of the manual, in the theme's colours and with pictures that fit."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, QPoint, Qt, QTimer, QUrl
from PySide6.QtGui import QImage, QResizeEvent, QTextCursor
from PySide6.QtWidgets import QTextBrowser, QTextEdit

from gui.help import pages
from gui.widgets import theme

MARGIN_PX = 24
WIDEST_PX = 980  # longer lines are hard to read
MOST_MARKS = 500  # for each word that was searched for


class PageView(QTextBrowser):
    """It follows no link by itself, and reads no file but the manual's pictures."""

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("manual")
        self.setAccessibleName("The page")
        self.setOpenLinks(False)
        self.setFont(theme.font(14))
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.name = ""
        self._words: Sequence[str] = ()
        self._drawn_for: object = None
        self._held_place: int | None = None  # from before a resize, until the page is drawn anew
        self._redrawing = QTimer(self, singleShot=True, interval=60)
        self._redrawing.timeout.connect(self._redraw)

    def show_page(self, address: str, words: Sequence[str] = ()) -> None:
        """Go to an address, and mark `words` wherever they stand on its page."""
        self.name, _, anchor = address.partition("#")
        self._words = words
        self._draw()
        self.verticalScrollBar().setValue(0)
        if anchor:
            self.scrollToAnchor(anchor)
        top = self.place
        marks = [QTextCursor(each.cursor) for each in self.extraSelections()]
        following = [mark for mark in marks if mark.position() > top]
        if following:
            first = self.cursorRect(min(following, key=QTextCursor.position))
            if first.bottom() > self.viewport().height():
                self._scroll_by(first.top() - self.viewport().height() // 3)

    @property
    def place(self) -> int:
        """The number of the character at the top, which holds at any width of the window."""
        if self.verticalScrollBar().value() == 0:
            return 0
        return self.cursorForPosition(QPoint(MARGIN_PX, 4)).position()

    def return_to(self, place: int) -> None:
        cursor = QTextCursor(self.document())
        cursor.setPosition(min(place, self.document().characterCount() - 1))
        self.verticalScrollBar().setValue(0)
        if place:
            self._scroll_by(self.cursorRect(cursor).top())

    def loadResource(self, kind: int, name: QUrl | str) -> QImage:
        path = pages.file_of(QUrl(name).toString())
        picture = QImage(str(path)) if path else QImage()
        if picture.isNull():  # given nothing, Qt would look for the file elsewhere
            picture = QImage(1, 1, QImage.Format.Format_ARGB32)
            picture.fill(0)
        room_px, ratio = self.viewport().width() - 2 * MARGIN_PX - 2, self.devicePixelRatioF()
        if picture.width() > room_px and not self.name.endswith(pages.PICTURES):
            smoothly = Qt.TransformationMode.SmoothTransformation
            picture = picture.scaledToWidth(int(room_px * ratio), smoothly)
            picture.setDevicePixelRatio(ratio)
        return picture

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self._held_place is None:
            self._held_place = self.place
        self._centre()
        super().resizeEvent(event)
        self._redrawing.start()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.StyleChange and self.isVisible():
            self._redrawing.start()

    def _centre(self) -> None:
        is_picture = self.name.endswith(pages.PICTURES)
        side_px = 0 if is_picture else max(self.width() - WIDEST_PX, 0) // 2
        if side_px != self.viewportMargins().left():
            self.setViewportMargins(side_px, 0, side_px, 0)

    def _scroll_by(self, distance_px: int) -> None:
        self.verticalScrollBar().setValue(self.verticalScrollBar().value() + distance_px)

    def _redraw(self) -> None:
        place = self.place if self._held_place is None else self._held_place
        self._held_place = None
        if self.name and self._drawn_for != (theme.current(), self.viewport().width()):
            self._draw()
            self.return_to(place)

    def _draw(self) -> None:
        self.setExtraSelections([])
        self._centre()
        self._held_place = None
        self._drawn_for = theme.current(), self.viewport().width()
        document = self.document()
        document.clear()  # which forgets the pictures at their last size
        document.setDefaultStyleSheet(_style_sheet(theme.current()))
        document.setDocumentMargin(MARGIN_PX)
        self.setHtml(pages.read(self.name).html)
        # Qt lays out a long page bit by bit, and could not scroll to its end yet.
        document.documentLayout().blockBoundingRect(document.lastBlock())
        document.pageCount()
        self.setExtraSelections([mark for word in self._words for mark in self._marks(word)])

    def _marks(self, word: str) -> list[QTextEdit.ExtraSelection]:
        marks: list[QTextEdit.ExtraSelection] = []
        cursor = self.document().find(word)
        while not cursor.isNull() and len(marks) < MOST_MARKS:
            mark = QTextEdit.ExtraSelection()
            mark.cursor = cursor
            mark.format.setBackground(theme.colour(theme.current().accent, 0.35))
            marks.append(mark)
            cursor = self.document().find(word, cursor)
        return marks


def _style_sheet(colours: theme.Theme) -> str:
    fixed = "Consolas, Menlo, 'DejaVu Sans Mono', monospace"
    return f"""
        a {{ color: {colours.other}; }}
        h1, h2, h3 {{ font-weight: 600; margin-top: 22px; margin-bottom: 6px; }}
        p, li {{ line-height: 125%; }}
        p {{ margin-top: 8px; margin-bottom: 8px; }}
        li {{ margin-bottom: 4px; }}
        code, pre {{ font-family: {fixed}; font-size: 13px; background-color: {colours.raised}; }}
        pre {{ white-space: pre-wrap; }}
        table {{ border-collapse: collapse; margin-top: 8px; margin-bottom: 8px; }}
        th, td {{ border: 1px solid {colours.hover}; }}
        th {{ background-color: {colours.panel}; font-weight: 600; text-align: left; }}
    """
