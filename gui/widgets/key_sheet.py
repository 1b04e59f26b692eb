"""The key sheet, made from the action table."""

from collections.abc import Mapping, Sequence
from typing import Any

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QGridLayout, QWidget

from gui.widgets import theme
from gui.widgets.actions import Action, Entries, key_text
from gui.widgets.basic import label, scrolling
from gui.widgets.form import Dialog
from gui.widgets.keys import key_name

Sections = dict[str, list[tuple[str, str]]]


def key_sections(
    menus: Mapping[str, Entries[Any]], gestures: Sequence[tuple[str, str]]
) -> Sections:
    """The keys of each menu with their meanings, and the gestures under "More"."""
    sections = {
        title: [
            (key_text(e), e.title.rstrip("…")) for e in entries if isinstance(e, Action) and e.keys
        ]
        for title, entries in menus.items()
    }
    return sections | {"More": [(key_name(keys), meaning) for keys, meaning in gestures]}


class KeySheet(Dialog[None]):
    def __init__(
        self, parent: QWidget, sections: Sections, columns: Sequence[Sequence[str]]
    ) -> None:
        super().__init__(parent, "Keys", "Close", cancel="")
        grid = QGridLayout()
        grid.setVerticalSpacing(3)
        grid.setHorizontalSpacing(10)
        for place, titles in enumerate(columns):
            line = 0
            for title in titles:
                grid.addWidget(label(title, "heading"), line, 2 * place, 1, 2)
                for line, (keys, meaning) in enumerate(sections[title], line + 1):  # noqa: B020
                    for offset, cell in enumerate((label(keys), label(f"{meaning}    ", "muted"))):
                        cell.setFont(theme.font(12))
                        grid.addWidget(cell, line, 2 * place + offset)
                line += 2
        grid.setRowStretch(grid.rowCount(), 1)
        sheet = scrolling(grid)
        sheet.setHorizontalScrollBarPolicy(sheet.verticalScrollBarPolicy())
        self.arrange(sheet)
        self.fit(grid.sizeHint() + QSize(60, 100))
        self.ok.setFocus()

    def answer(self) -> None:
        return None
