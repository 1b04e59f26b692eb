"""Decoding the gallery's loops in the background: this page first, and then the next."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QImage

from annotation.live.glimpses import Footage, SideView, side_view
from annotation.model.contents import Contents
from annotation.model.labels import Label
from annotation.model.recording import Camera
from core.base.errors import ReachmarkError
from core.base.progress import Progress
from core.signals.sensor import Sensor
from gui.state.document import Document
from gui.video.look import Framing
from gui.widgets.jobs import Runner

LEAD_US = 200_000
# A loop has at most this many frames, so a long label plays with fewer each second.
STEP_US, MOST_FRAMES = 66_667, 24
LARGEST_PX = 480, 270  # so that two pages take 300 MB at most, and mostly a third of that


class Loop(NamedTuple):
    times_us: list[int]
    images: list[QImage | None]  # None where the camera films nothing
    path: SideView | None = None
    trouble: str = ""


class View(NamedTuple):
    camera: Camera
    framing: Framing
    size: tuple[int, int]


class Loops(QObject):
    arrived = Signal()
    _decoded = Signal(object, object, object)

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self._document, self.runner = document, Runner(self)
        self._view: View | None = None
        self._wanted: list[Label] = []
        self._ready: dict[Label, Loop] = {}
        self._decoded.connect(self._take, Qt.ConnectionType.QueuedConnection)
        self.runner.cancelled.connect(self._advance)

    def of(self, label: Label) -> Loop | None:
        return self._ready.get(_key(label))

    def want(self, labels: Sequence[Label], view: View) -> None:
        """Keep the loops of these labels, the most urgent first, and drop all others."""
        wanted = list(map(_key, labels))
        if (wanted, view) != (self._wanted, self._view):
            kept = self._ready if view == self._view else {}
            self._ready = {key: kept[key] for key in wanted if key in kept}
            self._wanted, self._view = wanted, view
            self.runner.cancel()
            self._advance()

    def _advance(self, _: object = None) -> None:
        missing = [key for key in self._wanted if key not in self._ready]
        if missing and self._view and not self.runner.is_busy:
            contents, sensors = self._document.contents, self._document.analysis.sensors
            work = partial(self._decode, contents, sensors, missing, self._view)
            self.runner.start("Decoding", work, self._advance)

    def _decode(
        self,
        contents: Contents,
        sensors: Mapping[str, Sensor],
        labels: list[Label],
        view: View,
        progress: Progress,
    ) -> None:
        size = view.framing.size_before(view.size)
        with Footage(self._document.review, view.camera, progress) as footage:
            for label in labels:
                start_us, end_us = label.start_us - LEAD_US, label.end_us + LEAD_US
                count = min((end_us - start_us) // STEP_US + 1, MOST_FRAMES)
                times_us = np.linspace(start_us, end_us, count).astype(int).tolist()
                try:
                    pictures, trouble = footage.pictures(times_us, size), ""
                except ReachmarkError as error:
                    progress.check()
                    pictures, trouble = [None] * count, str(error)
                images = [x if x is None else view.framing.applied(x) for x in pictures]
                loop = Loop(times_us, images, side_view(contents, sensors, label), trouble)
                self._decoded.emit(label, view, loop)

    def _take(self, key: Label, view: View, loop: Loop) -> None:
        if view == self._view and key in self._wanted:
            self._ready[key] = loop
            self.arrived.emit()


def _key(label: Label) -> Label:
    """A label's track and time, which are all that its loop depends on."""
    return Label(*label[:3])
