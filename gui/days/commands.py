"""The view of the days, and the import of a diary."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from core.base.errors import ReachmarkError
from gui.context import ReviewContext
from gui.days.view import DaysView
from gui.widgets import choosers, messages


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

    def import_diary(self) -> None:
        # The readers of tables are not loaded until they are needed.
        from annotation.exchange.dates import recorded_days
        from annotation.study.diary.importing import import_diary
        from annotation.study.diary.reading import read_diary
        from gui.days.diary_dialog import DiaryDialog

        document, parent = self._context.document, self._context.side
        if not (path := choosers.diary(parent, document.review.path.parent)):
            return
        try:
            diary = read_diary(path)
            recorded_days(diary.name, document.contents.recording)  # which needs a time of day
            dialog = DiaryDialog(parent, document.contents, document.analysis.sensors, diary)
            if choices := dialog.ask():
                edit = document.review.change(import_diary, diary, *choices)
                document.said.emit(f"Saved · {edit.description}" if edit else "Nothing was new")
        except ReachmarkError as error:
            messages.show_error(parent, error)
