"""Settling the conflicts between two copies of a Review."""

from collections.abc import Sequence

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QButtonGroup, QGridLayout, QRadioButton, QWidget

from annotation.edits.replaying import Conflict
from core.base.wording import counted
from gui.widgets.basic import STRETCH, button, column, label, row, scrolling
from gui.widgets.form import Dialog

MOST_LISTED = 200


class MergeDialog(Dialog[set[str]]):
    """Its answer names the conflicts in which this Review's version stays."""

    def __init__(self, parent: QWidget, copy_name: str, conflicts: Sequence[Conflict]) -> None:
        super().__init__(parent, "Merge with another copy", "Merge")
        self._conflicts = conflicts
        self._rest_stays = True
        self.choices: list[QButtonGroup] = []
        grid = QGridLayout()
        grid.setVerticalSpacing(10)
        for title, place in (("This Review", 2), ("The copy", 4)):
            grid.addWidget(label(title, "muted"), 0, place)
        for line, conflict in enumerate(conflicts[:MOST_LISTED], 1):
            grid.addWidget(label(conflict.title, wrap=True), line, 0)
            group = QButtonGroup(self)
            for number, version in enumerate((conflict.here, conflict.there)):
                choice = QRadioButton()
                choice.setChecked(number == 0)
                choice.setAccessibleName(version)
                group.addButton(choice, number)
                grid.addWidget(choice, line, 1 + 2 * number, Qt.AlignmentFlag.AlignRight)
                grid.addWidget(label(version, wrap=True), line, 2 + 2 * number)
            self.choices.append(group)
        for place in (0, 2, 4):
            grid.setColumnStretch(place, 1)
        more = len(conflicts) - MOST_LISTED
        text = (
            f"This Review and “{copy_name}” differ in {counted(len(conflicts), 'place')} that "
            "both changed. Choose which version to keep; all other work of both is kept."
            + f" {more:,} more are not listed, and follow the two buttons below."
            * (more > 0)
        )
        self.all_here = button("Keep all of this Review's", lambda: self._choose_all(0))
        self.all_there = button("Take all of the copy's", lambda: self._choose_all(1))
        self.arrange(
            label(text, wrap=True),
            scrolling(column(grid, STRETCH)),
            row(self.all_here, self.all_there, STRETCH),
        )
        self.fit(QSize(820, min(260 + 48 * len(conflicts), 620)))

    def answer(self) -> set[str]:
        stays = [group.checkedId() == 0 for group in self.choices]
        stays += [self._rest_stays] * (len(self._conflicts) - len(stays))
        return {each.what for each, does in zip(self._conflicts, stays, strict=True) if does}

    def _choose_all(self, number: int) -> None:
        self._rest_stays = number == 0
        for group in self.choices:
            group.button(number).setChecked(True)
