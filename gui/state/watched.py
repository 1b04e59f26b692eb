"""The time that the user has watched on the active track, and that may yet count as checked."""

from PySide6.QtCore import QObject

from core.base.intervals import NEVER, Intervals
from gui.state.focus import Focus
from gui.state.playback import Playback

FASTEST_SPEED = 2.0  # faster than this, a short movement is easily missed
# The cursor skips more than this when the window stalls, or when a key jumps ahead.
LONGEST_STEP_US = 300_000


class Watched(QObject):
    """Follows the cursor as it plays or steps forwards. A loop shows nothing new."""

    def __init__(self, focus: Focus, playback: Playback) -> None:
        super().__init__(focus)
        self._focus, self._playback = focus, playback
        self._earlier = NEVER
        self._from_us = self._to_us = focus.cursor_us  # the present run
        self.track = focus.track
        focus.cursor_moved.connect(self._follow_cursor)

    @property
    def time(self) -> Intervals:
        if self.track != self._focus.track:
            return NEVER
        return self._earlier | Intervals.span(self._from_us, self._to_us)

    def around(self, start_us: int, end_us: int) -> Intervals:
        """What was watched without a break up to, through or after this span."""
        return Intervals.of(run for run in self.time if run[0] <= end_us and run[1] >= start_us)

    def take(self) -> tuple[str, Intervals]:
        """Give the track and all that was watched on it, and start afresh."""
        taken = self.track, self._earlier | Intervals.span(self._from_us, self._to_us)
        self._earlier, self._from_us, self.track = NEVER, self._to_us, self._focus.track
        return taken

    def _follow_cursor(self, direction: int) -> None:
        playback, time_us = self._playback, self._focus.cursor_us
        if self.track != self._focus.track:
            self.take()
        is_seen = direction > 0 and not playback.loop
        is_seen &= not playback.direction or playback.speed <= FASTEST_SPEED
        if not (is_seen and 0 <= time_us - self._to_us <= LONGEST_STEP_US * playback.haste):
            if self._from_us < self._to_us:
                self._earlier |= Intervals.span(self._from_us, self._to_us)
            self._from_us = time_us
        self._to_us = time_us
