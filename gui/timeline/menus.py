"""The menus that hide, show, scale and arrange the timeline's rows."""

from functools import partial

from PySide6.QtWidgets import QMenu

from gui.timeline.rows import FOLD, TimelineRow, TimelineRows
from gui.timeline.styles import TRACES
from gui.widgets.basic import literal

HEIGHT_STEP = 1.5


def fill_rows_menu(menu: QMenu, rows: TimelineRows) -> None:
    """Add a check box for each row, in a submenu for each sensor."""
    target = menu
    for row in rows.all:
        if row.key == FOLD:
            menu.addAction(row.title, rows.switch_fold)
            continue
        if row.is_heading:
            target = menu.addMenu(literal(row.title))
        whole = "Show this sensor" if row.track else "Show this side"
        _add_tick(target, rows, row, whole if row.is_heading else row.title)
        if row.is_heading:
            target.addSeparator()


def fill_row_menu(menu: QMenu, rows: TimelineRows, row: TimelineRow) -> None:
    """Add the entries for one row: its scale, hiding it, and the other rows of its sensor."""
    if row.key == FOLD:
        fill_rows_menu(menu, rows)
        return
    if row.trace:
        style, scales = TRACES[row.trace], menu.addMenu("Scale")
        for scale in (None, *style.scales):
            text = style.span_text(scale) if scale else "Automatic"
            action = scales.addAction(text, partial(rows.choose, row.key, scale=scale))
            action.setCheckable(True)
            action.setChecked(scale == row.scale)
    menu.addAction(f"Hide “{literal(row.title)}”", partial(rows.choose, row.key, shown=False))
    menu.addSeparator()
    for other in rows.all:
        if other.group == row.group and not other.is_heading:
            _add_tick(menu, rows, other, other.title)
    menu.addSeparator()
    fill_rows_menu(menu.addMenu("All tracks"), rows)


def _add_tick(menu: QMenu, rows: TimelineRows, row: TimelineRow, title: str) -> None:
    action = menu.addAction(literal(title), partial(rows.choose, row.key, shown=not row.shown))
    action.setCheckable(True)
    action.setChecked(row.shown)


def fill_arranging_menu(menu: QMenu, rows: TimelineRows, height_px: int) -> None:
    """A submenu for each row on show, which is filled when it opens."""
    shown = [row for row in rows.laid_out(height_px) if row.key != FOLD and not row.extra]
    for row in shown:
        indent = "    " * (bool(row.group) and not row.is_heading)
        submenu = menu.addMenu(indent + literal(row.title))
        submenu.aboutToShow.connect(partial(_fill_row, submenu, rows, row, shown))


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
