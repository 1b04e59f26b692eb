"""The P2P labels' distances and uncertainties, kept up to date in the background while needed."""

from collections.abc import Callable

from PySide6.QtCore import QObject, Signal

from annotation.live.distances import NO_DISTANCES, Distances, all_distances
from annotation.model.contents import Contents
from core.signals.sensor import Sensor
from gui.state.document import Document
from gui.widgets.jobs import LatestJob


class LiveDistances(QObject):
    """Collects the distances after the metrics, which have by then measured every movement."""

    changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document, self.latest = document, NO_DISTANCES
        self._measured: Contents | None = None
        self.is_wanted: list[Callable[[], bool]] = []  # it works only while one of these says so
        self._job = LatestJob(
            self,
            "Measuring",
            lambda asked, job: all_distances(*asked, job),
            self._take,
            shows_outdated=True,
        )
        document.analysis.evaluated.connect(self.catch_up)
        document.closing.connect(self._job.close)

    @property
    def is_current(self) -> bool:
        return self._measured is self._document.contents

    def catch_up(self) -> None:
        if self._document.analysis.is_current and any(wanted() for wanted in self.is_wanted):
            self._job.ask((self._document.contents, self._document.analysis.sensors))

    def _take(self, question: tuple[Contents, dict[str, Sensor]], distances: Distances) -> None:
        self._measured, self.latest = question[0], distances
        self.changed.emit()
