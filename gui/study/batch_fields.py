"""What a batch is made from, where it goes, and what holds for all of it."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from annotation.exchange.schemes import FILE_PATTERNS
from annotation.importing import presets
from gui.widgets import choosers
from gui.widgets.basic import button, combo, row
from gui.widgets.fields import from_home, side_field, zone_field
from gui.widgets.form import form

_TABLES = "Tables (*.csv *.tsv *.txt *.xlsx *.xls *.ods)"
SCHEMES = f"Schemes of Reachmark, ELAN or BORIS ({FILE_PATTERNS})"
_BUTTON_PX = 84  # alike, so that the fields line up


class Choices(NamedTuple):
    source: Path | None
    study: Path | None
    details: Path | None
    settings: Path | None
    scheme: Path | None
    timezone: str
    preset: str


class PathField(QWidget):
    changed = Signal()

    def __init__(self, hint: str, *buttons: tuple[str, Callable[[Path], Path | None]]) -> None:
        super().__init__()
        self.text = QLineEdit(placeholderText=hint)
        self.text.editingFinished.connect(self.changed)
        self.setLayout(row(self.text, *(self._button(*each) for each in buttons)))

    @property
    def path(self) -> Path | None:
        text = self.text.text().strip().strip('"').replace("\0", "")
        return from_home(text).absolute() if text else None

    def choose(self, path: Path | None) -> None:
        if path:
            self.text.setText(str(path))
            self.changed.emit()

    def _button(self, title: str, ask: Callable[[Path], Path | None]) -> QWidget:
        widget = button(title, lambda: self.choose(ask(self.path or Path.home())))
        widget.setFixedWidth(_BUTTON_PX)
        return widget


class BatchFields(QWidget):
    changed = Signal()

    def __init__(self, study: Path | None) -> None:
        super().__init__()
        self.source = PathField(
            "A folder with one for each participant, or a table of files",
            ("Folder…", lambda at: choosers.directory(self, "The participants' folders", at)),
            ("Table…", lambda at: choosers.any_file(self, "A table of files", at, _TABLES)),
        )
        self.study = PathField(
            "Where the Reviews go",
            ("Folder…", lambda at: choosers.directory(self, "The Study's folder", at)),
        )
        self.details = PathField(
            "Optional: a table with “participant” and “affected”",
            ("Table…", lambda at: choosers.any_file(self, "Participants' details", at, _TABLES)),
        )
        self.settings = PathField(
            "Optional: a file to detect with",
            ("File…", lambda at: choosers.any_file(self, "Settings", at, "Settings (*.json)")),
        )
        self.scheme = PathField(
            "Optional: a file to label with, if not the Study's scheme.json",
            ("File…", lambda at: choosers.any_file(self, "Scheme", at, SCHEMES)),
        )
        self.affected, self.zone = side_field(None), zone_field(None)
        self.affected.setItemText(0, "As in each row")
        self.affected.setToolTip("For the rows that have none")
        self.preset = combo([("As recognised", ""), *((name, name) for name in presets.names())])
        self.study.choose(study)
        places = form(
            ("Recordings", self.source),
            ("Study folder", self.study),
            ("Details", self.details),
            ("Settings", self.settings),
            ("Scheme", self.scheme),
        )
        shared = form(
            ("Affected side", self.affected), ("Time zone", self.zone), ("Columns", self.preset)
        )
        self.zone.setMinimumWidth(230)
        layout = row(places, shared, spacing=24)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self.source.changed.connect(self._suggest_study)
        for field in (self.source, self.study, self.details, self.settings, self.scheme):
            field.changed.connect(self.changed)
        self.zone.editingFinished.connect(self.changed)
        self.preset.currentIndexChanged.connect(self.changed)

    @property
    def choices(self) -> Choices:
        paths = self.source.path, self.study.path, self.details.path, self.settings.path
        return Choices(
            *paths, self.scheme.path, self.zone.text().strip(), self.preset.currentData()
        )

    def _suggest_study(self) -> None:
        if (source := self.source.path) and source.name and not self.study.path:
            self.study.text.setText(str(source.with_name(f"{source.stem}-study")))
