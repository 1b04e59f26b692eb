"""Fields that several dialogs have."""

import itertools
import zoneinfo
from pathlib import Path

from PySide6.QtCore import QLocale, Qt
from PySide6.QtGui import QValidator
from PySide6.QtWidgets import QComboBox, QCompleter, QDoubleSpinBox, QLineEdit, QWidget

from core.base.errors import ReachmarkError
from gui.widgets import choosers
from gui.widgets.basic import button, combo, row

AXES = [(f"{sign}{axis}".replace("-", "−"), sign + axis) for axis in "xyz" for sign in "+-"]


class NumberField(QDoubleSpinBox):
    """Shows a decimal point, as the rest of the app does, and takes a comma too."""

    def __init__(
        self, value: float, low: float, high: float, decimals: int, unit: str = ""
    ) -> None:
        super().__init__()
        self.setLocale(QLocale.c())
        self.setDecimals(decimals)
        self.setRange(low, high)
        self.setValue(value)
        self.setSuffix(f" {unit}" if unit else "")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def validate(self, text: str, position: int) -> tuple[QValidator.State, str, int]:
        state: tuple[QValidator.State, str, int] = super().validate(
            text.replace(",", "."), position
        )
        return state


def seconds_field(value: float) -> NumberField:
    field = NumberField(value, -5e6, 5e6, 3, "s")
    field.setSingleStep(0.01)
    return field


def side_field(affected: str | None) -> QComboBox:
    return combo([("Not known", ""), ("Left", "left"), ("Right", "right")], affected or "")


def zone_field(zone: str | None) -> QLineEdit:
    field = QLineEdit(zone or "", placeholderText="Such as Europe/Zurich or +09:00")
    completer = QCompleter(sorted(zoneinfo.available_timezones()), field)
    completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
    completer.setFilterMode(Qt.MatchFlag.MatchContains)
    field.setCompleter(completer)
    return field


def editable_combo(choices: list[str], text: str, placeholder: str = "") -> QComboBox:
    box = combo((choice, choice) for choice in choices)
    box.setEditable(True)
    box.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
    box.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
    box.setCompleter(QCompleter(box))  # what is typed stays as typed
    box.setEditText(text)
    if editor := box.lineEdit():
        editor.setPlaceholderText(placeholder)
    return box


def from_home(text: str) -> Path:
    """A typed path, with `~/` expanded. `expanduser` would raise on a name like "~draft"."""
    return Path.home() / text[2:] if text.startswith(("~/", "~\\")) else Path(text)


def free_name(path: Path) -> Path:
    """`path`, or the first of `name-2`, `name-3`, ... that is not taken."""
    names = (path.with_stem(f"{path.stem}-{n}") if n > 1 else path for n in itertools.count(1))
    return next(name for name in names if not name.exists())


class PlaceField(QWidget):
    """Where something new is to be made. The button changes its folder and keeps its name."""

    def __init__(self, suggested: Path) -> None:
        super().__init__()
        self._home = suggested.parent
        self.text = QLineEdit(str(suggested))
        self.setLayout(row(self.text, button("Folder…", self._browse)))

    @property
    def path(self) -> Path:
        if not (text := self.text.text().strip()) or "\0" in text:
            raise ReachmarkError("Say where it is to be saved.")
        return self._home / from_home(text)

    def _browse(self) -> None:
        current = self._home / self.text.text().strip()
        if folder := choosers.directory(self, "Choose a folder", current.parent):
            self.text.setText(str(free_name(folder / (current.name or "new"))))
