"""The labels tab: every label, to sort, filter and select."""

from functools import partial

import numpy as np
from PySide6.QtCore import QEvent, QItemSelection, QItemSelectionModel, QObject, QSignalBlocker, Qt
from PySide6.QtGui import QFocusEvent, QShowEvent
from PySide6.QtWidgets import QHeaderView, QLineEdit, QMenu, QTableView, QWidget

from annotation.model.labels import STATES
from annotation.model.scheme import CHOICE, Scheme
from annotation.model.tracks import CHECKED
from core.base.arrays import runs
from core.base.wording import counted
from gui.labels.distances import LiveDistances
from gui.labels.table_model import DOUBT, DOUBTFUL, FLAGGED, AnyColumn, Filter, LabelModel
from gui.state.document import Document
from gui.state.focus import Focus
from gui.widgets.basic import column, combo, label, literal, refill, row


class LabelPanel(QWidget):
    def __init__(self, document: Document, focus: Focus) -> None:
        super().__init__()
        self._document, self._focus = document, focus
        self._is_mirroring = False
        self.track = combo([])
        self.state = combo(
            [
                ("Not rejected", ""),
                *((state.title(), state) for state in STATES),
                ("Doubtful", DOUBTFUL),
                ("Flagged", FLAGGED),
            ]
        )
        self.search = QLineEdit(placeholderText="Find a value or note", clearButtonEnabled=True)
        self.search.setToolTip("Looks in tracks, values, attributes, notes, raters and origins")
        self.attribute = combo([])
        self.attribute.setAccessibleName("Attribute")
        self._attributes: dict[str, tuple[str, str | None]] = {}  # by title
        self._offered_for: tuple[str, Scheme] | None = None
        self._widths: dict[AnyColumn, int] = {}  # as the user has left them
        self.count = label(role="muted", wrap=True)
        self.distances = LiveDistances(document)
        self.distances.is_wanted.append(self.isVisible)
        self.model = LabelModel(document.contents, self)
        self.table = _table(self.model)
        finding = row(self.search, self.attribute)
        finding.setStretch(0, 1)
        finding.setStretch(1, 1)
        top = column(row(self.track, self.state), finding, self.count, margins=(16, 10, 16, 0))
        self.setLayout(column(top, column(self.table, margins=(12, 0, 0, 0)), spacing=4))
        for signal in (
            self.track.activated,
            self.state.activated,
            self.attribute.activated,
            self.search.textChanged,
            document.changed,
            self.distances.changed,
        ):
            signal.connect(self._list)
        self.attribute.installEventFilter(self)
        self.search.returnPressed.connect(self.table.setFocus)
        self.model.modelReset.connect(self._mirror)
        focus.selection_changed.connect(self._mirror)
        self.table.selectionModel().selectionChanged.connect(self._select)

    def focusInEvent(self, event: QFocusEvent) -> None:
        """Pass the focus to the table. With a focus proxy, Tab would skip the filters."""
        self.table.setFocus()

    def showEvent(self, event: QShowEvent) -> None:
        self.distances.catch_up()
        self._list()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """List the texts in use when the filter is reached, since each edit would be slower."""
        if event.type() in (QEvent.Type.FocusIn, QEvent.Type.Enter):
            self._offer_attributes()
        return False

    def list_doubtful(self) -> None:
        """Show the P2P movements whose distance is doubtful, the most doubtful first."""
        self.track.setCurrentIndex(0)
        self.state.setCurrentIndex(self.state.findData(DOUBTFUL))
        self.attribute.setCurrentIndex(0)
        self.search.clear()
        self.model.sorted_by, self.model.descends = DOUBT, True
        self._list()

    def fill_sorting_menu(self, menu: QMenu) -> None:
        """An entry for each column. Choosing the same one again reverses the order."""
        header, orders = self.table.horizontalHeader(), Qt.SortOrder
        for number in range(header.count()):
            is_sorted = number == header.sortIndicatorSection()
            descends = is_sorted and header.sortIndicatorOrder() == orders.AscendingOrder
            order = orders.DescendingOrder if descends else orders.AscendingOrder
            title = self.table.model().headerData(number, Qt.Orientation.Horizontal, 0)
            action = menu.addAction(literal(title), partial(self.table.sortByColumn, number, order))
            action.setCheckable(True)
            action.setChecked(is_sorted)

    def _list(self) -> None:
        if not self.isVisible():
            return
        contents = self._document.contents
        tracks = [(contents.track(x).title, x) for x in contents.track_names if x != CHECKED]
        choices = [("All tracks", ""), *tracks, ("Checked time", CHECKED)]
        refill(self.track, choices, self.track.currentData())
        track, state = self.track.currentData(), self.state.currentData()
        if self._offered_for != (track, contents.scheme):
            self._offer_attributes()
        attribute, value = self._attributes[self.attribute.currentData()]
        chosen = Filter(track, state, self.search.text(), attribute, value)
        scrolled, lists_doubts = self.table.verticalScrollBar().value(), state == DOUBTFUL
        self._widths |= {x: self.table.columnWidth(n) for n, x in enumerate(self.model.columns)}
        self.model.distances = self.distances.latest
        self.model.show(contents, chosen)
        self._arrange_columns()
        self.table.verticalScrollBar().setValue(scrolled)
        if shown := len(self.model.labels):
            self.count.setText(counted(shown, "label"))
        elif lists_doubts and not self.distances.is_current:
            self.count.setText("Measuring…")
        elif len(contents.labels):
            self.count.setText("No label fits these filters.")
        else:
            self.count.setText("No labels yet. Drag on a lane, or press I and O, to draw one.")

    def _offer_attributes(self) -> None:
        """List the values of the chosen track's attributes."""
        offered: dict[str, tuple[str, str | None]] = {"Any attributes": ("", None)}
        contents, of_track = self._document.contents, Filter(self.track.currentData() or "")
        self._offered_for = of_track.track, contents.scheme
        was_name, was_value = self._attributes.get(self.attribute.currentData(), ("", None))
        for name, each in of_track.attributes(contents).items():
            values = of_track.values_of(contents, each)
            if (
                name == was_name and was_value and each.kind != CHOICE
            ):  # the filter stays when its last label has gone
                values.append(was_value)
            offered |= {f"{name}: {value}": (name, value) for value in values}
            offered |= {f"{name} is set": (name, None), f"{name} is not set": (name, "")}
        if offered != self._attributes:
            self._attributes = offered
            refill(self.attribute, ((x[:80], x) for x in offered), self.attribute.currentData())
            self.attribute.setVisible(len(offered) > 1)

    def _arrange_columns(self) -> None:
        """Keep each column's width and the mark of sorting with it, as columns come and go."""
        header, columns, orders = self.table.horizontalHeader(), self.model.columns, Qt.SortOrder
        for number, each in enumerate(columns):
            self.table.setColumnWidth(number, self._widths.get(each, each.width_px))
        order = orders.DescendingOrder if self.model.descends else orders.AscendingOrder
        with QSignalBlocker(header):
            header.setSortIndicator(columns.index(self.model.sorted_by), order)

    def _mirror(self) -> None:
        """Select here what is selected on the timeline."""
        if not self.isVisible() or self._is_mirroring:
            return
        found = runs(np.isin(self.model.labels.ids, self._focus.ids))
        selection, selector = QItemSelection(), self.table.selectionModel()
        for first, last in found:
            selection.select(
                self.model.index(first, 0), self.model.index(last - 1, len(self.model.columns) - 1)
            )
        self._is_mirroring = True
        selector.select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        if found:
            leftmost = max(self.table.columnAt(0), 0)
            selector.setCurrentIndex(
                self.model.index(found[0][0], leftmost), QItemSelectionModel.SelectionFlag.NoUpdate
            )
        self._is_mirroring = False

    def _select(self) -> None:
        if self._is_mirroring:
            return
        parts = self.table.selectionModel().selection()
        labels = {
            x.id: x
            for part in parts.toList()
            for x in self.model.labels.labels[part.top() : part.bottom() + 1]
        }
        self._is_mirroring = True
        if len(labels) == 1:
            self._focus.go_to(*labels.values())
        else:
            self._focus.select(labels.values())
        self._is_mirroring = False


def _table(model: LabelModel) -> QTableView:
    table = QTableView(showGrid=False, wordWrap=False)
    table.setTabKeyNavigation(False)
    table.setModel(model)
    table.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
    table.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
    table.verticalHeader().hide()
    table.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
    table.verticalHeader().setDefaultSectionSize(23)
    header = table.horizontalHeader()
    header.setHighlightSections(False)
    header.setStretchLastSection(True)
    header.setSortIndicator(0, Qt.SortOrder.AscendingOrder)
    table.setSortingEnabled(True)
    for number, each in enumerate(model.columns):
        table.setColumnWidth(number, each.width_px)
    return table
