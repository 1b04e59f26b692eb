"""The stick figure and the calibration tool."""

from annotation.model.body_tracks import has_figure, offered_series
from gui.body.calibration import CalibrationPanel
from gui.state.context import ReviewContext


class BodyCommands:
    def __init__(self, context: ReviewContext) -> None:
        self._context = context
        context.video_grid.want_figure(context.preferences.get("figure", True))

    @property
    def is_on_offer(self) -> bool:
        return bool(offered_series(self._context.document.contents.recording))

    def switch_figure(self) -> None:
        self._show_figure(not self._context.video_grid.shows_figure)

    def turn(self, around_deg: float, above_deg: float) -> None:
        self._show_figure(True)
        self._context.video_grid.figure.turn(around_deg, above_deg)

    def calibrate(self) -> None:
        side = self._context.side
        if isinstance(side.tool, CalibrationPanel):
            side.setCurrentWidget(side.tool)
        else:
            side.show_tool(
                CalibrationPanel(self._context.document, self._context.focus), "Calibration"
            )

    def mark_step(self) -> None:
        """Only a step that is on show is marked; the first press may just open the tool."""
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
        self._context.video_grid.want_figure(is_wanted)
        self._context.preferences.set("figure", is_wanted)
