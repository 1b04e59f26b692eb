"""Moving the cursor in real time. It follows the clock, so a slow picture drops frames."""

import time
from typing import NamedTuple

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from gui.state.focus import Focus

SPEEDS = (0.1, 0.25, 0.5, 1.0, 2.0, 4.0)
LEAD_US = 300_000  # before and after a looped label
LONGEST_LOOK_US = 30_000_000  # a longer label is not looped
LOOPING = "loop_proposals"  # the preference for looping each proposal in the video


class Course(NamedTuple):
    """Where the cursor is heading. The sound, which is made ahead of time, follows it too."""

    at_s: float  # by `time.monotonic`
    cursor_us: int
    pace: float  # negative backwards, and 0 in a pause
    loop: tuple[int, int] | None = None

    def time_us(self, now_s: float) -> float:
        time_us = self.cursor_us + (now_s - self.at_s) * 1e6 * self.pace
        if self.loop is None:
            return time_us
        start, end = self.loop
        return start + (time_us - start) % (end - start) if start <= self.cursor_us < end else start


class Playback(QObject):
    changed = Signal()

    def __init__(self, focus: Focus) -> None:
        super().__init__(focus)
        self._focus = focus
        self.speed = 1.0
        self.haste = 1.0  # multiplies the speed, while little is happening
        self.direction = 0
        self.loop: tuple[int, int] | None = None
        self._last_s = 0.0
        self._timer = QTimer(self, interval=15, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)

    @property
    def course(self) -> Course:
        pace = self.speed * self.haste * self.direction
        return Course(self._last_s, self._focus.cursor_us, pace, self.loop)

    def toggle(self) -> None:
        self.play(0 if self.direction else 1)

    def pause(self) -> None:
        self.play(0)

    def stop_looping(self) -> None:
        if self.loop:
            self.pause()

    def play(self, direction: int, loop: tuple[int, int] | None = None) -> None:
        self.direction, self.loop, self._last_s = direction, loop, time.monotonic()
        self.haste = 1.0
        if loop:
            self._focus.move_cursor(loop[0])
        elif direction > 0 and self._focus.cursor_us >= self._focus.duration_us:
            self._focus.move_cursor(0, follow=True)
        if direction:
            self._timer.start()
        else:
            self._timer.stop()
        self.changed.emit()

    def shuttle(self, direction: int) -> None:
        """Play in that direction, and faster if already doing so."""
        if direction == self.direction and not self.loop:
            self.step_speed(1)
        self.play(direction)

    def loop_around(self, start_us: int, end_us: int) -> None:
        loop = max(start_us - LEAD_US, 0), min(end_us + LEAD_US, self._focus.duration_us)
        if loop != self.loop:
            self.play(1, loop)

    def set_speed(self, speed: float) -> None:
        self.speed, self.haste = speed, 1.0
        self.changed.emit()

    def hasten(self, haste: float) -> None:
        if haste != self.haste:
            self.haste = haste
            self.changed.emit()

    def step_speed(self, step: int) -> None:
        self.set_speed(SPEEDS[min(max(SPEEDS.index(self.speed) + step, 0), len(SPEEDS) - 1)])

    def _tick(self) -> None:
        now_s, focus = time.monotonic(), self._focus
        time_us = self.course.time_us(now_s)
        self._last_s = now_s
        if self.loop and not self.loop[0] <= focus.cursor_us <= time_us:
            focus.move_cursor(int(time_us))
        elif self.loop:
            focus.move_cursor(min(time_us, self.loop[1] - 1), self.direction)
        else:
            focus.move_cursor(time_us, self.direction, follow=True)
        if not self.loop and not 0 < time_us < focus.duration_us:
            self.pause()
