"""The Body menu: the stick figure and the calibration."""

from typing import TYPE_CHECKING

from gui.widgets.actions import EDITS, Action, Entries

if TYPE_CHECKING:
    from gui.body.commands import BodyCommands

TURN_DEG = 15


def _turning(name: str, title: str, keys: str, around: int, above: int) -> "Action[BodyCommands]":
    return Action(name, title, keys, lambda c: c.turn(around * TURN_DEG, above * TURN_DEG))


# fmt: off
ENTRIES: "Entries[BodyCommands]" = [
    Action("calibration", "Calibration…", "Ctrl+B", lambda c: c.calibrate()),
    Action("calibration_step", "The selected time is this step", "T",
           lambda c: c.mark_step(), EDITS),
    None, Action("figure", "Stick figure", "G", lambda c: c.switch_figure(),
           is_on=lambda c: c.shows_figure),
    _turning("turn_left", "Turn it left", "H", 1, 0),
    _turning("turn_right", "Turn it right", "Shift+H", -1, 0),
    _turning("look_higher", "Look from higher up", "U", 0, 1),
    _turning("look_lower", "Look from lower down", "Shift+U", 0, -1),
    Action("reset_figure", "Reset the figure's view", "Shift+G", lambda c: c.figure.reset()),
]
# fmt: on
