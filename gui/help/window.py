"""The manual's window: its pages or a search's results on the left, and one page on the right."""

from PySide6.QtCore import (
    QEvent,
    QModelIndex,
    QPersistentModelIndex,
    QRectF,
    QSize,
    Qt,
    QTimer,
    QUrl,
)
from PySide6.QtGui import QKeySequence, QMouseEvent, QPainter, QShortcut
from PySide6.QtWidgets import (
    QApplication,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QWidget,
)

from core.base.wording import counted
from gui.help import pages
from gui.help.view import PageView
from gui.widgets import theme
from gui.widgets.basic import ElidedLabel, boxed, button, column, draw_text, row, tooltip

USUAL_SIZE = QSize(1180, 900)
LIST_PX = 270
_ADDRESS = Qt.ItemDataRole.UserRole


class _EntryDelegate(QStyledItemDelegate):
    """Draws an entry of the list: a title, and for a search's result a quieter line below it."""

    def paint(
        self,
        painter: QPainter,
        option: QStyleOptionViewItem,
        index: QModelIndex | QPersistentModelIndex,
    ) -> None:
        colours, lines = theme.current(), index.data().split("\n")
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(option.rect, theme.colour(colours.selection))
        box = QRectF(option.rect).adjusted(8, 3, -4, -3)
        box.setHeight(box.height() / len(lines))
        for line, shade in zip(lines, (colours.text, colours.muted), strict=False):
            draw_text(painter, box, line, shade)
            box.translate(0, box.height())


class ManualWindow(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("canvas")
        self.setAttribute(Qt.WidgetAttribute.WA_QuitOnClose, False)
        self.setMinimumSize(720, 400)
        self.resize(USUAL_SIZE.boundedTo(self.screen().availableSize() - QSize(120, 80)))
        # Where the reader has been: each page, with the place on it.
        self._behind: list[tuple[str, int]] = []
        self._ahead: list[tuple[str, int]] = []
        self.search = QLineEdit(placeholderText="Search the manual", clearButtonEnabled=True)
        self.search.setAccessibleName("Search the manual")
        self.list = QListWidget()
        self.list.setItemDelegate(_EntryDelegate(self.list))
        self.list.setAccessibleName("Pages")
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.back = button("←  Back", lambda: self._step(self._behind, self._ahead))
        self.forward = button("Forward  →", lambda: self._step(self._ahead, self._behind))
        self.note = ElidedLabel("muted")
        self.view = PageView()
        side = boxed(column(self.search, self.list, margins=(10, 8, 6, 8)), "panel")
        side.setFixedWidth(LIST_PX)
        bar = row(self.back, self.forward, self.note, margins=(12, 8, 12, 8))
        bar.setStretchFactor(self.note, 1)
        self.setLayout(row(side, column(boxed(bar, "bar"), self.view, spacing=0), spacing=0))

        self.search.textChanged.connect(self._fill_list)
        self.search.returnPressed.connect(self._show_next_result)
        self.list.currentItemChanged.connect(self._choose)
        self.list.itemClicked.connect(self._choose)
        self.view.anchorClicked.connect(self._follow_link)
        standard = QKeySequence.StandardKey
        for keys, run in (
            (standard.Back, self.back.click),
            (standard.Forward, self.forward.click),
            (standard.Find, self._focus_search),
            (standard.FindNext, self._show_next_result),
            (standard.Close, self.close),
            (standard.Cancel, lambda: self.search.clear() if self.search.text() else self.close()),
        ):
            QShortcut(keys, self).activated.connect(run)
        self._fill_list()

    def present(self, address: str) -> None:
        """Come to the front, at that address."""
        self.setWindowState(self.windowState() & ~Qt.WindowState.WindowMinimized)
        self.show()
        self._stay_usable()
        self.search.clear()
        self.go(address)
        self.raise_()
        self.activateWindow()
        self.view.setFocus()

    def go(self, address: str) -> None:
        left = self.view.name, self.view.place
        self.view.show_page(address, self.search.text().split())
        if left[0] and left != (self.view.name, self.view.place):
            self._behind.append(left)
            self._ahead.clear()
        self._follow()

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.WindowBlocked:
            self._stay_usable_soon()
        return super().event(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        buttons = {Qt.MouseButton.BackButton: self.back, Qt.MouseButton.ForwardButton: self.forward}
        if pressed := buttons.get(event.button()):
            pressed.click()

    def _stay_usable(self) -> None:
        """A dialog blocks all windows but its own, so count as its own while it is open.

        That lets the user read on while following the manual's steps in a dialog.
        """
        dialog, handle = QApplication.activeModalWidget(), self.windowHandle()
        if dialog and handle and handle.transientParent() is not dialog.windowHandle():
            handle.setTransientParent(dialog.windowHandle())
            dialog.destroyed.connect(self._stay_usable_soon)  # another may lie below it

    def _stay_usable_soon(self) -> None:
        QTimer.singleShot(0, self, self._stay_usable)

    def _step(self, source: list[tuple[str, int]], other: list[tuple[str, int]]) -> None:
        other.append((self.view.name, self.view.place))
        name, place = source.pop()
        self.view.show_page(name)
        self.view.return_to(place)
        self._follow()

    def _follow_link(self, url: QUrl) -> None:
        link = url.toString()
        if pages.is_external(link):
            QApplication.clipboard().setText(link)
            self.note.setText(f"The address was copied, to paste into your browser: {link}")
        else:
            self.go(link)

    def _focus_search(self) -> None:
        self.search.setFocus()
        self.search.selectAll()

    def _show_next_result(self) -> None:
        if self.search.text().strip() and self.list.count():
            self.list.setCurrentRow((self.list.currentRow() + 1) % self.list.count())

    def _choose(self, item: QListWidgetItem | None) -> None:
        if item:
            self.go(item.data(_ADDRESS))

    def _fill_list(self) -> None:
        if query := self.search.text().strip():
            entries = [(x.address, f"{x.title}\n{x.excerpt}") for x in pages.search(query)]
        else:
            entries = [(name, pages.read(name).title) for name in pages.page_names()]
        self.list.blockSignals(True)
        self.list.clear()
        for address, text in entries:
            item = QListWidgetItem(text, self.list)
            item.setData(_ADDRESS, address)
            item.setToolTip(tooltip(text))
        self.list.blockSignals(False)
        self._follow()

    def _follow(self) -> None:
        self.back.setEnabled(bool(self._behind))
        self.forward.setEnabled(bool(self._ahead))
        if self.view.name:
            self.setWindowTitle(f"{pages.read(self.view.name).title} – Reachmark Help")
        if not self.search.text().strip():
            self.note.setText("")
            names = [self.list.item(at).data(_ADDRESS) for at in range(self.list.count())]
            self.list.blockSignals(True)
            self.list.setCurrentRow(names.index(self.view.name) if self.view.name in names else -1)
            self.list.blockSignals(False)
        elif found := self.list.count():
            self.note.setText(f"Found in {counted(found, 'section')}. Enter shows the next one.")
        else:
            self.note.setText("Nothing was found. Try fewer or shorter words.")
