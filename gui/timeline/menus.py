"""The menus that hide, show and scale the timeline's rows."""

from functools import partial

from PySide6.QtWidgets import QMenu

from gui.timeline.rows import FOLD, TimelineRow, TimelineRows
from gui.timeline.styles import TRACES
from gui.widgets.basic import literal


def fill_rows_menu(menu: QMenu, rows: TimelineRows) -> None:
    """A tick for each row, with a submenu for each sensor."""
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
    """For one row: its scale, its place, and the other rows of its sensor."""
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
