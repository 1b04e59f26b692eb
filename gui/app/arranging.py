"""By menu and keys, what the mouse arranges by dragging: rows, and the order of the labels."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu, QTableView

from gui.timeline.menus import fill_row_menu
from gui.timeline.rows import FOLD, TimelineRow, TimelineRows
from gui.widgets.basic import literal

HEIGHT_STEP = 1.5


def fill_arranging_menu(menu: QMenu, rows: TimelineRows, room_px: int) -> None:
    """A submenu for each row on show, which is filled when it opens."""
    shown = [row for row in rows.laid_out(room_px) if row.key != FOLD and not row.guest]
    for row in shown:
        indent = "    " * (bool(row.group) and not row.is_heading)
        submenu = menu.addMenu(indent + literal(row.title))
        submenu.aboutToShow.connect(partial(_fill_row, submenu, rows, row, shown))


def fill_sorting_menu(menu: QMenu, table: QTableView) -> None:
    """Choosing the same column again reverses it."""
    header, orders = table.horizontalHeader(), Qt.SortOrder
    for column in range(header.count()):
        is_sorted = column == header.sortIndicatorSection()
        descends = is_sorted and header.sortIndicatorOrder() == orders.AscendingOrder
        order = orders.DescendingOrder if descends else orders.AscendingOrder
        title = table.model().headerData(column, Qt.Orientation.Horizontal, 0)
        action = menu.addAction(title, partial(table.sortByColumn, column, order))
        action.setCheckable(True)
        action.setChecked(is_sorted)


def _fill_row(menu: QMenu, rows: TimelineRows, row: TimelineRow, shown: list[TimelineRow]) -> None:
    if not menu.isEmpty():
        return
    peers = [
        other
        for other in shown
        if other.is_heading == row.is_heading and (row.is_heading or other.group == row.group)
    ]
    for title, place in (("Move &up", peers.index(row) - 1), ("Move &down", peers.index(row) + 1)):
        if 0 <= place < len(peers):
            menu.addAction(title, partial(rows.move, row, peers[place]))
    if not row.is_heading:
        for title, factor in (("&Taller", HEIGHT_STEP), ("&Shorter", 1 / HEIGHT_STEP)):
            menu.addAction(title, partial(rows.choose, row.key, height=round(row.height * factor)))
    menu.addSeparator()
    fill_row_menu(menu, rows, row)
