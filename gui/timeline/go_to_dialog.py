"""Asking for a time to go to."""

import re
from datetime import time, timedelta

from PySide6.QtWidgets import QLineEdit, QWidget

from annotation.model.recording import Recording
from core.base.errors import ReachmarkError
from core.base.units import to_s, to_us
from gui.widgets.basic import label
from gui.widgets.form import Dialog, form


def parse_time(text: str, recording: Recording, near_us: int) -> int:
    """A bare number is seconds. With colons it is as on the axis, on the nearest day."""
    clock, text = recording.clock, text.strip().replace(",", ".").removesuffix("s").strip()
    if not re.fullmatch(r"\d{1,9}(:[0-5]?\d){0,2}(\.\d*)?", text, re.ASCII):
        raise ReachmarkError("That is not a time. Write it like the time axis does, or as seconds.")
    parts = [float(part) for part in text.split(":")]
    first_day = clock.local(0)
    if len(parts) == 1 or first_day is None:
        times = [to_us(sum(part * 60**power for power, part in enumerate(reversed(parts))))]
    elif parts[0] < 24:
        hour, minute, second = (*parts, 0)[:3]
        days = (
            first_day.date() + timedelta(n) for n in range(len(clock.days(recording.duration_us)))
        )
        times = [clock.at(day, time(int(hour), int(minute))) + to_us(second) for day in days]
    else:
        times = []
    if within := [time_us for time_us in times if 0 <= time_us <= recording.duration_us]:
        return min(within, key=lambda time_us: abs(time_us - near_us))
    raise ReachmarkError(
        f"The Recording runs from {clock.text(0, 0)} to {clock.text(recording.duration_us, 0)} "
        f"({to_s(recording.duration_us):,.0f} s). Give a time within it."
    )


class GoToDialog(Dialog[int]):
    def __init__(self, parent: QWidget, recording: Recording, cursor_us: int) -> None:
        super().__init__(parent, "Go to a time", "Go")
        self._recording, self._cursor_us = recording, cursor_us
        self.time = QLineEdit(recording.clock.text(cursor_us))
        self.time.selectAll()
        hint = f"As on the axis, or as seconds from the start (now {to_s(cursor_us):.3f})."
        self.arrange(form((recording.clock.caption, self.time)), label(hint, "muted"))

    def answer(self) -> int:
        return parse_time(self.time.text(), self._recording, self._cursor_us)
