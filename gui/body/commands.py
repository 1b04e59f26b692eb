"""The stick figure and the calibration tool."""

from annotation.model.body_tracks import has_figure, offered_series
from gui.body.calibration import CalibrationPanel
from gui.body.figure import Figure
from gui.context import ReviewContext


class BodyCommands:
    def __init__(self, context: ReviewContext) -> None:
        self._context = context
        self.figure = Figure(context.document, context.focus, context.video_grid)
        self.figure.hide()
        context.document.changed.connect(self._place_figure)
        self._place_figure()

    @property
    def shows_figure(self) -> bool:
        is_wanted = self._context.preferences.get("figure", True)
        return is_wanted and has_figure(self._context.document.contents.recording)

    @property
    def is_on_offer(self) -> bool:
        return bool(offered_series(self._context.document.contents.recording))

    def switch_figure(self) -> None:
        self._show_figure(not self.shows_figure)

    def turn(self, around_deg: float, above_deg: float) -> None:
        self._show_figure(True)
        self.figure.turn(around_deg, above_deg)

    def calibrate(self) -> None:
        side = self._context.side
        if isinstance(side.tool, CalibrationPanel):
            side.setCurrentWidget(side.tool)
        else:
            side.show_tool(
                CalibrationPanel(self._context.document, self._context.focus),
                "Calibration",
                needs_all_tracks=True,
            )

    def mark_step(self) -> None:
        """Mark the step that is on show. If the calibration tool is not, only open it."""
        if isinstance(panel := self._context.side.currentWidget(), CalibrationPanel):
            panel.mark()
        else:
            self.calibrate()
            self._context.document.said.emit("Choose the step, select its time, and press T")

    def _show_figure(self, is_wanted: bool) -> None:
        if not has_figure(self._context.document.contents.recording):
            self._context.document.refused.emit(
                "The figure needs a sensor on the sternum or pelvis."
            )
            return
        self._context.preferences.set("figure", is_wanted)
        self._place_figure()

    def _place_figure(self) -> None:
        self._context.video_grid.show_beside(self.figure if self.shows_figure else None)
        self.figure.follow()
