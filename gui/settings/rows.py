"""One line of the settings dialog."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLabel, QLineEdit, QWidget

from core.base.errors import ReachmarkError
from core.base.rules import Threshold, written
from core.settings import TITLES
from gui.widgets.basic import RIGHT, ElidedLabel, button, growing, label, restyle, row, tooltip

# Of the columns after the title, in pixels.
WIDTHS = {"Value": 84, "Unit": 72, "Default": 56, "Source": 160, "": 58}


def sized(*widgets: QWidget) -> tuple[QWidget, ...]:
    for widget, width in zip(widgets, WIDTHS.values(), strict=True):
        widget.setFixedWidth(width)
    return widgets


def _muted(text: str) -> QLabel:
    widget = ElidedLabel("muted")
    widget.setText(text)
    return widget


class SettingRow(QWidget):
    edited = Signal()

    def __init__(self, threshold: Threshold, editable: bool) -> None:
        super().__init__()
        self.threshold, self._editable = threshold, editable
        self.title = label(threshold.title, wrap=True)
        self.field = QLineEdit(alignment=RIGHT, readOnly=not editable)
        self.field.setAccessibleName(threshold.title)
        self.reset = button("Reset", lambda: self.show_value(threshold.default), "quiet")
        policy = self.reset.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self.reset.setSizePolicy(policy)
        self.setToolTip(tooltip(threshold.key, f"Takes {threshold.allowed}."))
        facts = map(_muted, (threshold.unit, written(threshold.default), threshold.source))
        self.setLayout(row(growing(self.title), *sized(self.field, *facts, self.reset)))
        self.field.textChanged.connect(self._mark)

    def show_value(self, value: float) -> None:
        self.field.setText(written(value))

    def value(self) -> float:
        """Raises `ReachmarkError` where the text is not allowed."""
        return self.threshold.parsed(self.field.text())

    @property
    def is_valid(self) -> bool:
        try:
            self.value()
        except ReachmarkError:
            return False
        return True

    @property
    def is_changed(self) -> bool:
        return not self.is_valid or self.value() != self.threshold.default

    def matches(self, words: list[str]) -> bool:
        each = self.threshold
        text = f"{TITLES[each.group]} {each.title} {each.key} {each.unit} {each.source}".casefold()
        return all(word in text for word in words)

    def _mark(self) -> None:
        changed = self.is_changed
        self.title.setText("● " * changed + self.threshold.title)
        restyle(self.title, "role", "heading" if changed else "")
        restyle(self.field, "unsure", not self.is_valid)
        self.reset.setVisible(changed and self._editable)
        self.edited.emit()
