"""Picking one of a few options, or of thousands by typing some words."""

import re
from collections.abc import Mapping, Sequence

from PySide6.QtCore import QEvent, QObject, QPoint, QSize, QStringListModel, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication, QComboBox, QLineEdit, QListView, QWidget

from gui.widgets.basic import boxed, column, label, refill, tooltip

SEARCHED_FROM = 16  # options
_Key = Qt.Key
_STEPS = (_Key.Key_Up, _Key.Key_Down, _Key.Key_PageUp, _Key.Key_PageDown)


class Picker(QComboBox):
    """A combo box. With many options it holds only the chosen one, and opens a search."""

    picked = Signal(str)

    def __init__(self, name: str) -> None:
        super().__init__()
        self._options: Mapping[str, str] = {}
        self.search: Search | None = None
        self.setAccessibleName(name)
        self.setPlaceholderText("None")
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMaxVisibleItems(SEARCHED_FROM)
        self.activated.connect(lambda: self.picked.emit(self.currentData()))

    def offer(self, options: Mapping[str, str], chosen: str) -> None:
        if options == self._options and chosen == self.currentData():
            return
        self._options = options
        values = [chosen] if self._is_searched else options
        refill(self, ((options.get(value, ""), value) for value in values), chosen)
        self.setToolTip(tooltip(self.currentText(), chosen if self._is_searched else ""))
        self.setEnabled(bool(options))

    def showPopup(self) -> None:
        if not self._is_searched:
            super().showPopup()
            return
        if self.search is None:
            self.search = Search(self)
            self.search.found.connect(self._take)
        self.search.begin(self._options, self.currentData())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        is_typed = event.text().isalnum()
        if self._is_searched and (is_typed or event.key() in _STEPS):
            self.showPopup()
            if self.search and is_typed:
                self.search.words.setText(event.text())
        else:
            super().keyPressEvent(event)

    @property
    def _is_searched(self) -> bool:
        return len(self._options) >= SEARCHED_FROM

    def _take(self, value: str) -> None:
        self.offer(self._options, value)
        self.picked.emit(value)


class Search(QWidget):
    found = Signal(str)

    def __init__(self, picker: Picker) -> None:
        super().__init__(picker, Qt.WindowType.Popup)
        self._picker = picker
        self._options: Mapping[str, str] = {}
        self._texts: dict[str, str] = {}
        self.values: list[str] = []  # of those that match
        self.words = QLineEdit(placeholderText="Type words of a title or a key")
        self._titles = QStringListModel(self)
        self.list = QListView(uniformItemSizes=True)
        self.list.setModel(self._titles)
        self.list.setEditTriggers(QListView.EditTrigger.NoEditTriggers)
        self.list.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._count = label(role="muted")
        self.setLayout(
            column(boxed(column(self.words, self.list, self._count, margins=8), "search"))
        )
        self.words.installEventFilter(self)
        self.words.textChanged.connect(self._match)
        self.list.clicked.connect(self._take)
        self.list.selectionModel().currentChanged.connect(self._describe)

    def begin(self, options: Mapping[str, str], chosen: str) -> None:
        self._options = options
        side = chosen.partition(".")[0]  # its other metrics are the likeliest to be wanted
        values = sorted(options, key=lambda value: "." in chosen and not value.startswith(side))
        self._texts = {value: f"{options[value]} {value}".casefold() for value in values}
        self.words.clear()
        self._match()
        screen = self._picker.screen().availableGeometry()
        self.resize(QSize(640, 400).boundedTo(screen.size()))
        corner = self._picker.mapToGlobal(QPoint(0, self._picker.height() + 2))
        self.move(
            min(corner.x(), screen.right() - self.width()),
            min(corner.y(), screen.bottom() - self.height()),
        )
        self.show()
        self.words.setFocus()
        if chosen in options:
            self.list.setCurrentIndex(self._titles.index(self.values.index(chosen)))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not (isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress):
            return False
        if event.key() in _STEPS:
            QApplication.sendEvent(self.list, event)
        elif event.key() in (_Key.Key_Return, _Key.Key_Enter):
            self._take()
        else:
            return False
        return True

    def _match(self) -> None:
        texts, wanted = self._texts, self.words.text().casefold().split()
        self.values = list(texts)
        for word in wanted:
            self.values = [value for value in self.values if word in texts[value]]
        # "affected" also finds "unaffected", but after what it was meant for.
        self.values.sort(
            key=lambda value: (
                sum(f" {word}" not in f" {texts[value]}" for word in wanted),
                _words_left(self._options[value], value, wanted),
            )
        )
        self._titles.setStringList([self._options[value] for value in self.values])
        self.list.setCurrentIndex(self._titles.index(0))
        self._describe()

    def _describe(self) -> None:
        if (at := self.list.currentIndex().row()) < 0:
            self._count.setText("Nothing matches. Try fewer words.")
        else:
            self._count.setText(f"{len(self.values):,} of {len(self._texts):,} · {self.values[at]}")

    def _take(self) -> None:
        if (at := self.list.currentIndex().row()) >= 0:
            self.hide()
            self.found.emit(self.values[at])


def _words_left(title: str, key: str, wanted: Sequence[str]) -> int:
    """How many words of a title were not typed, so that the exact title or key comes first."""
    typed = " ".join(wanted)
    if not wanted or typed == key.casefold():
        return 0
    return len(set(re.findall(r"\w+", title.casefold())) - set(re.findall(r"\w+", typed)))
