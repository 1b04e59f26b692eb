"""Asking where a camera or a sensor starts in the Recording."""

from collections.abc import Callable

from PySide6.QtWidgets import QDialogButtonBox, QWidget

from annotation import camera_edits, recording_edits
from annotation.contents import Contents, Edit
from annotation.recording import Recording
from core.placements import spoken
from gui.dialogs.fields import seconds_field
from gui.dialogs.form import Dialog, form
from gui.widgets import button, combo, label

Change = Callable[[Contents], Edit]


class SyncDialog(Dialog[Change]):
    def __init__(self, parent: QWidget, recording: Recording) -> None:
        super().__init__(parent, "Sync", "Apply")
        self._recording = recording
        cameras = [(camera.name, number) for number, camera in enumerate(recording.cameras, 1)]
        self.subject = combo(
            [*cameras, *((spoken(p).capitalize(), p) for p in recording.placements)]
        )
        self.offset = seconds_field(0)
        self._remove = button("Remove this camera", self._remove_camera)
        self.buttons.addButton(self._remove, QDialogButtonBox.ButtonRole.ResetRole)
        hint = "The time of its first frame or sample, in seconds from the Recording's start."
        self.arrange(
            form(("Of", self.subject), ("Starts at", self.offset)), label(hint, "muted", wrap=True)
        )
        self.subject.currentIndexChanged.connect(self._follow)
        self._follow()

    def answer(self) -> Change:
        subject, offset_s = self.subject.currentData(), self.offset.value()
        if isinstance(subject, int):
            return lambda contents: recording_edits.set_camera_offset(contents, subject, offset_s)
        return lambda contents: recording_edits.set_sensor_offset(contents, subject, offset_s)

    def _follow(self) -> None:
        subject, recording = self.subject.currentData(), self._recording
        is_camera = isinstance(subject, int)
        self.offset.setValue(
            (
                recording.camera(subject).clips[0] if is_camera else recording.sensor(subject)
            ).offset_s
        )
        self._remove.setVisible(is_camera)

    def _remove_camera(self) -> None:
        number = self.subject.currentData()
        self.finish(lambda contents: camera_edits.remove_camera(contents, number))
