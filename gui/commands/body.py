"""The stick figure and the calibration tool."""

from annotation.body_tracks import has_figure, offered_series
from gui.body.calibration import CalibrationPanel
from gui.desk import Desk


class BodyCommands:
    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        desk.wall.want_figure(desk.preferences.get("figure", True))

    @property
    def is_on_offer(self) -> bool:
        return bool(offered_series(self._desk.document.contents.recording))

    def switch_figure(self) -> None:
        self._show_figure(not self._desk.wall.shows_figure)

    def turn(self, around_deg: float, above_deg: float) -> None:
        self._show_figure(True)
        self._desk.wall.figure.turn(around_deg, above_deg)

    def calibrate(self) -> None:
        side = self._desk.side
        if isinstance(side.tool, CalibrationPanel):
            side.setCurrentWidget(side.tool)
        else:
            side.show_tool(CalibrationPanel(self._desk.document, self._desk.focus), "Calibration")

    def mark_step(self) -> None:
        """Only a step that is on show is marked; the first press may just open the tool."""
        if isinstance(panel := self._desk.side.currentWidget(), CalibrationPanel):
            panel.mark()
        else:
            self.calibrate()
            self._desk.document.said.emit("Choose the step, select its time, and press T")

    def _show_figure(self, is_wanted: bool) -> None:
        if not has_figure(self._desk.document.contents.recording):
            self._desk.document.refused.emit("The figure needs a sensor on the sternum or pelvis.")
            return
        self._desk.wall.want_figure(is_wanted)
        self._desk.preferences.set("figure", is_wanted)
