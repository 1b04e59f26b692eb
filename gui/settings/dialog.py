"""Every threshold, laid out from the rules themselves. Nothing changes until Apply."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QCheckBox, QLabel, QLineEdit, QListWidget, QPushButton, QWidget

from annotation.storage import settings_file
from core.base.errors import ReachmarkError
from core.base.rules import Threshold, written
from core.detectors.walking.lab_model import LabModel
from core.settings import THRESHOLDS, TITLES, Settings
from gui.widgets import choosers
from gui.widgets.basic import (
    RIGHT,
    STRETCH,
    ElidedLabel,
    boxed,
    button,
    column,
    growing,
    label,
    restyle,
    row,
    scrolling,
    tooltip,
)
from gui.widgets.form import Dialog

_JSON = "JSON (*.json)"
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
        """The number that was typed. Raises `ReachmarkError` if it is not allowed."""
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


class SettingsDialog(Dialog[Settings]):
    def __init__(
        self,
        parent: QWidget,
        settings: Settings,
        folder: Path,
        keep: Sequence[Path],
        editable: bool,
    ) -> None:
        """`keep` are files that saving must not replace."""
        super().__init__(parent, "Settings", "Apply", "Cancel" if editable else "Close")
        self._folder, self._keep, self._editable = folder, keep, editable
        self._model: LabModel | None = None
        self.rows = {
            each.key: SettingRow(each, editable)
            for members in THRESHOLDS.values()
            for each in members.values()
            if not each.is_retired
        }
        self.search = QLineEdit(placeholderText="Search all settings", clearButtonEnabled=True)
        self.only_changed = QCheckBox("Changed only")
        self.groups = QListWidget()
        self.groups.ensurePolished()  # or its rows are measured without the theme's padding
        self.groups.addItems(list(TITLES.values()))
        self.groups.setFixedWidth(180)
        self.groups.setCurrentRow(0)
        self.model_text = label(wrap=True)
        self.choose_model = self._button("Choose…", self._choose_model)
        self.shipped_model = self._button("Use the shipped one", lambda: self._use(None))
        self._model_card = boxed(
            row(growing(self.model_text), self.shipped_model, self.choose_model, margins=10), "card"
        )
        self._headings = {group: label(title, "heading") for group, title in TITLES.items()}
        self.nothing = label("No setting matches.", "muted")
        lines: list[QWidget] = []
        for group, heading in self._headings.items():
            heading.setContentsMargins(0, 8, 0, 2)
            lines += [heading, *[self._model_card] * (group == "walking"), *self._rows_of(group)]
        self._area = scrolling(column(*lines, self.nothing, STRETCH, spacing=5))
        self._area.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        header = row(
            STRETCH, *sized(*(label(title, "muted") for title in WIDTHS)), margins=(0, 0, 10, 0)
        )
        self.load = self._button("Load…", self._load)
        self.save = self._button("Save as…", self._save)
        self.reset_all = self._button("Reset all", lambda: self._show(Settings()))
        self.note = label(role="muted")
        for widget in (self.ok, self.load, self.reset_all, self.choose_model):
            widget.setEnabled(editable)
        tools = row(self.load, self.save, self.reset_all, self.note, STRETCH, self.buttons)
        table = row(self.groups, column(header, self._area, spacing=0), spacing=16)
        top = row(self.search, self.only_changed, spacing=16)
        self.setLayout(column(top, table, self.problem, tools, spacing=12, margins=18))
        self.ok.setDefault(True)
        self.fit(QSize(1040, 620))

        self._show(settings)
        for line in self.rows.values():
            line.edited.connect(self._count)
        self.search.textChanged.connect(self._filter)
        self.only_changed.toggled.connect(self._filter)
        self.groups.currentRowChanged.connect(self._turn_to_group)
        self.search.setFocus()

    def answer(self) -> Settings:
        values: dict[str, dict[str, float]] = {}
        for line in self.rows.values():
            each = line.threshold
            if not line.is_valid:
                self._reveal(line)
                raise ReachmarkError(f"`{each.title}` must be {each.allowed}.")
            values.setdefault(each.group, {})[each.name] = line.value()
        return self._shown.changed(values).with_walking_model(self._model)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter in the search goes to the first match, and does not apply."""
        if not (self.search.hasFocus() and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)):
            super().keyPressEvent(event)
        elif line := next((each for each in self.rows.values() if not each.isHidden()), None):
            self._reveal(line)

    def _button(self, text: str, action: Callable[[], object]) -> QPushButton:
        def attempt() -> None:
            try:
                action()
            except ReachmarkError as error:
                self.complain(error)

        return button(text, attempt)

    def _rows_of(self, group: str) -> list[SettingRow]:
        return [self.rows[x.key] for x in THRESHOLDS[group].values() if not x.is_retired]

    def _show(self, settings: Settings) -> None:
        self._shown = settings  # also holds those that have no effect, and so no row
        for line in self.rows.values():
            line.blockSignals(True)
            line.show_value(settings.value(line.threshold))
            line.blockSignals(False)
        self._use(settings.walking_model)
        self._filter()

    def _use(self, model: LabModel | None) -> None:
        self._model = model
        text = f"● Model: “{model.name}”. {model.trained_on}" if model else "Model: the shipped one"
        self.model_text.setText(text)
        self.shipped_model.setVisible(self._editable and model is not None)
        self._count()

    def _count(self) -> None:
        total = 0
        for number, (group, title) in enumerate(TITLES.items()):
            count = sum(line.is_changed for line in self._rows_of(group))
            count += group == "walking" and self._model is not None
            self.groups.item(number).setText(f"{title}  ● {count}" if count else title)
            total += count
        self.note.setText(f"{total} changed from the defaults" if total else "All are the defaults")
        self.problem.hide()

    def _filter(self) -> None:
        """Show the chosen group's settings, or those of all groups that match the search."""
        words, changed = self.search.text().casefold().split(), self.only_changed.isChecked()
        everywhere = bool(words or changed)
        if everywhere or self.groups.currentRow() < 0:
            self.groups.blockSignals(True)
            self.groups.setCurrentRow(-1 if everywhere else 0)
            self.groups.blockSignals(False)
        for number, (group, heading) in enumerate(self._headings.items()):
            here = everywhere or number == self.groups.currentRow()
            shown = []
            for line in self._rows_of(group):
                shown.append(here and line.matches(words) and (line.is_changed or not changed))
                line.setVisible(shown[-1])
            if group == "walking":
                named = all(word in "walking model" for word in words)
                shown.append(here and named and (self._model is not None or not changed))
                self._model_card.setVisible(shown[-1])
            heading.setVisible(any(shown))
        self.nothing.setVisible(all(heading.isHidden() for heading in self._headings.values()))
        self._area.verticalScrollBar().setValue(0)

    def _turn_to_group(self) -> None:
        for widget in (self.search, self.only_changed):
            widget.blockSignals(True)
        self.search.clear()
        self.only_changed.setChecked(False)
        for widget in (self.search, self.only_changed):
            widget.blockSignals(False)
        self._filter()

    def _reveal(self, line: SettingRow) -> None:
        if line.isHidden():
            self.groups.setCurrentRow(list(TITLES).index(line.threshold.group))
        self._area.ensureWidgetVisible(line)
        line.field.setFocus()
        line.field.selectAll()

    def _load(self) -> None:
        if path := choosers.any_file(self, "Load settings", self._folder, _JSON):
            self._show(settings_file.read_settings(path, self._shown))

    def _save(self) -> None:
        settings = self.answer()
        if path := choosers.save_as(self, "Save settings", self._folder / "settings.json", _JSON):
            settings_file.write_settings(path, settings, self._keep)
            self.note.setText("The file is saved")

    def _choose_model(self) -> None:
        if path := choosers.any_file(self, "Choose a walking model", self._folder, _JSON):
            self._use(settings_file.read_walking_model(path))
