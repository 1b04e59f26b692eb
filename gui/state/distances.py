"""The P2P labels' distances and uncertainties, kept up to date in the background while needed."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, Signal

from annotation.live.distances import NO_DISTANCES, Distances, all_distances
from annotation.model.contents import Contents
from gui.state.document import Document
from gui.widgets.jobs import Runner


class LiveDistances(QObject):
    """It waits for the metrics, which have by then measured every movement."""

    changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document, self.latest = document, NO_DISTANCES
        self._measured: Contents | None = None
        self.is_wanted: list[Callable[[], bool]] = []  # one for each user of the numbers
        self._runner = Runner(self)
        document.analysis.evaluated.connect(self.catch_up)
        document.closing.connect(self._runner.close)

    @property
    def is_current(self) -> bool:
        return self._measured is self._document.contents

    def catch_up(self) -> None:
        analysis, contents = self._document.analysis, self._document.contents
        if self.is_current or self._runner.is_busy or not analysis.is_current:
            return
        if any(is_wanted() for is_wanted in self.is_wanted):
            work = partial(all_distances, contents, analysis.sensors)
            self._runner.start("Measuring", work, partial(self._take, contents))

    def _take(self, contents: Contents, distances: Distances) -> None:
        self._measured, self.latest = contents, distances
        self.changed.emit()
        self.catch_up()
