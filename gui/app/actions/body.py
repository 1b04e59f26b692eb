"""The Body menu: the figure and its calibration. It is there only where the sensors allow."""

from gui.widgets.actions import EDITS, Action, Entry

TURN_DEG = 15


def _turning(name: str, title: str, keys: str, around: int, above: int) -> Entry:
    return Action(
        name, title, keys, lambda w: w.work.body.turn(around * TURN_DEG, above * TURN_DEG)
    )


# fmt: off
ENTRIES: list[Entry] = [
    Action("calibration", "Calibration…", "Ctrl+B", lambda w: w.work.body.calibrate()),
    Action("calibration_step", "The selected time is this step", "T",
           lambda w: w.work.body.mark_step(), EDITS),
    None,
    Action("figure", "Stick figure", "G", lambda w: w.work.body.switch_figure(),
           is_on=lambda w: w.work.video_grid.shows_figure),
    _turning("turn_left", "Turn it left", "H", 1, 0),
    _turning("turn_right", "Turn it right", "Shift+H", -1, 0),
    _turning("look_higher", "Look from higher up", "U", 0, 1),
    _turning("look_lower", "Look from lower down", "Shift+U", 0, -1),
    Action("reset_figure", "Reset the figure's view", "Shift+G",
           lambda w: w.work.video_grid.figure.reset()),
]
# fmt: on
