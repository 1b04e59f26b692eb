"""Asking what to export, and where."""

from pathlib import Path
from typing import NamedTuple

from PySide6.QtWidgets import QWidget

from annotation.contents import Contents
from annotation.export.dataset import ExportOptions
from core.errors import ReachmarkError
from gui.dialogs.fields import PlaceField, free_name
from gui.dialogs.form import Dialog, form
from gui.widgets import combo, label


class ExportRequest(NamedTuple):
    folder: Path
    options: ExportOptions


class ExportDialog(Dialog[ExportRequest]):
    def __init__(self, parent: QWidget, contents: Contents, review: Path) -> None:
        super().__init__(parent, "Export a dataset", "Export")
        self.setMinimumWidth(560)
        self.place = PlaceField(free_name(review.with_name(f"{review.stem}-export")))
        self.format = combo([("Parquet", "parquet"), ("CSV", "csv")])
        self.faulty = combo(
            [("Keep it, marked in a “valid” column", "flag"), ("Cut it out", "cut")]
        )
        labels = sum(len(lane.live) for lane in contents.labels.lanes.values())
        summary = (
            f"Writes the signals of {len(contents.recording.sensors)} sensor(s), {labels:,} "
            "labels, a row for each movement, the metrics, and a manifest with units, settings "
            "and the sources' hashes."
        )
        self.arrange(
            form(
                ("New folder", self.place),
                ("Signals as", self.format),
                ("Faulty time", self.faulty),
            ),
            label(summary, "muted", wrap=True),
        )

    def answer(self) -> ExportRequest:
        folder = self.place.path
        if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
            raise ReachmarkError(
                f"`{folder.name}` is there already, and is never overwritten. Choose a new name."
            )
        return ExportRequest(
            folder, ExportOptions(self.format.currentData(), self.faulty.currentData())
        )
