"""The view of the days."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from gui.context import ReviewContext
from gui.days.view import DaysView


class DayCommands:
    """Opens and closes the view, which exists only while shown and so costs nothing otherwise."""

    def __init__(
        self,
        context: ReviewContext,
        put_on_top: Callable[[QWidget | None], None],
        timeline: QWidget,
    ) -> None:
        self._context, self._put_on_top, self._timeline = context, put_on_top, timeline
        self.view: DaysView | None = None

    def switch(self) -> None:
        if view := self.view:
            self.view = None
            self._timeline.setFocus()
            view.close()
            view.setParent(None)
            view.deleteLater()
            self._put_on_top(None)
            return
        view = self.view = DaysView(self._context.document, self._context.focus)
        view.close_wanted.connect(self.switch)
        view.chart.arrived.connect(self._timeline.setFocus)
        self._put_on_top(view)
        view.chart.setFocus()
