"""The cameras and their clips: add, rename, remove. Each change is saved at once."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QHeaderView,
    QLineEdit,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from annotation.edits import recording_edits
from core.base.clock import duration_text
from core.base.units import to_s
from gui.state.document import Document
from gui.widgets import choosers
from gui.widgets.basic import STRETCH, button, label, row
from gui.widgets.form import Dialog, form

_PLACE = Qt.ItemDataRole.UserRole


class CamerasDialog(Dialog[tuple[int, list[Path]]]):
    """Its answer, if any, is a camera's number and the files to add to it."""

    def __init__(self, parent: QWidget, document: Document, watched: int | None) -> None:
        super().__init__(parent, "Cameras and clips", "Done", cancel="")
        self._document = document
        self.tree = QTreeWidget()
        self.tree.ensurePolished()
        self.tree.setHeaderLabels(["Camera and clips", "Starts at", "Lasts", "Gap before"])
        self.tree.setItemsExpandable(False)
        self.tree.setRootIsDecorated(False)
        self.tree.setMinimumHeight(220)
        self.setMinimumWidth(620)
        self.tree.header().setStretchLastSection(False)
        self.tree.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.name = QLineEdit(maxLength=80)
        self.add_button = button("Add clips…", self._add)
        self.remove_button = button("Remove camera", self._remove)
        self.arrange(
            self.tree,
            form(("Camera's name", self.name)),
            row(self.add_button, self.remove_button, STRETCH),
            label("No file or label is deleted, and Undo brings a clip back.", "muted"),
        )
        self.tree.currentItemChanged.connect(self._follow)
        self.name.editingFinished.connect(self._rename)
        document.refused.connect(self.complain)
        ids = [camera.id for camera in document.contents.recording.cameras]
        self._fill(ids.index(watched) if watched in ids else 0)

    def submit(self) -> None:
        self._rename()
        if self.name.text().strip():
            self.accept()

    @property
    def _chosen(self) -> tuple[int, int]:
        """The numbers of the camera and of the clip, which is 0 for the camera itself."""
        item = self.tree.currentItem()
        camera, clip = item.data(0, _PLACE) if item else (1, 0)
        return camera, clip

    def _fill(self, place: int) -> None:
        cameras = self._document.contents.recording.cameras
        self.tree.blockSignals(True)
        self.tree.clear()
        heads = []
        for number, camera in enumerate(cameras, 1):
            heads.append(QTreeWidgetItem(self.tree, [camera.name]))
            heads[-1].setData(0, _PLACE, (number, 0))
            for count, clip in enumerate(camera.clips):
                gap_s = to_s(clip.start_us - camera.clips[count - 1].end_us) if count else 0
                gap = ("overlaps " if gap_s < 0 else "") + duration_text(abs(gap_s))
                texts = [clip.source.name, f"{clip.offset_s:.3f} s", duration_text(clip.length_s)]
                item = QTreeWidgetItem(heads[-1], [*texts, gap if abs(gap_s) > 0.001 else ""])
                item.setData(0, _PLACE, (number, count + 1))
        self.tree.expandAll()
        self.tree.setCurrentItem(heads[min(place, len(heads) - 1)])
        self.tree.blockSignals(False)
        self._follow()

    def _follow(self) -> None:
        camera, clip = self._chosen
        self.name.setText(self._document.contents.recording.camera(camera).name)
        self.remove_button.setText("Remove clip" if clip else "Remove camera")
        self.complain("")

    def _rename(self) -> None:
        if not self.name.isModified():
            return
        number = self._chosen[0]
        if (
            self._document.perform(recording_edits.rename_camera, number, self.name.text())
            is not None
        ):
            if head := self.tree.topLevelItem(number - 1):
                head.setText(0, self._document.contents.recording.camera(number).name)
            self._follow()

    def _add(self) -> None:
        self._rename()
        if paths := choosers.clips(self, self._document.review.path.parent):
            self.finish((self._chosen[0], paths))

    def _remove(self) -> None:
        camera, clip = self._chosen
        self.name.setModified(False)
        if clip:
            self._document.perform(recording_edits.remove_clip, camera, clip)
        else:
            self._document.perform(recording_edits.remove_camera, camera)
        if self._document.contents.recording.cameras:
            self._fill(camera - 1)
        else:
            self.accept()
