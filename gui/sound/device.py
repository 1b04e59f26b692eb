"""The computer's sound output, through miniaudio."""

import time
from collections import deque
from collections.abc import Callable, Generator

from core.video.sound import RATE_HZ, Samples

# miniaudio does not tell the output's delay. With two periods, each system asks for one about a
# period before it is heard.
PERIOD_MS = 40
_CLOCK_SPAN_S = 0.5
_STALLED_S = 2.0  # a wireless headset can take over a second to wake


class NoSoundDevice(Exception):
    """There is no output, or it has stopped."""


class Device:
    """Plays what `take(count, heard_s)` gives. That is called on the device's own thread."""

    def __init__(self, take: Callable[[int, float], Samples]) -> None:
        try:
            import miniaudio
        except (ImportError, OSError) as error:
            raise NoSoundDevice from error
        self._asked_s = time.monotonic()
        try:
            self._output = miniaudio.PlaybackDevice(
                miniaudio.SampleFormat.FLOAT32,
                nchannels=1,
                sample_rate=RATE_HZ,
                buffersize_msec=PERIOD_MS,
                callback_periods=2,
                app_name="Reachmark",
            )
            if self._output.backend == "Null":  # what miniaudio falls back on
                self.close()
                raise NoSoundDevice
            blocks = self._blocks(take)
            next(blocks)
            self._output.start(blocks)
        except miniaudio.MiniaudioError as error:
            raise NoSoundDevice from error
        self._asked_s = time.monotonic()

    def require_working(self) -> None:
        # Not every system says that a device was unplugged; some only stop asking.
        if not self._output.running or time.monotonic() - self._asked_s > _STALLED_S:
            raise NoSoundDevice

    def close(self) -> None:
        self._output.close()

    def _blocks(self, take: Callable[[int, float], Samples]) -> Generator[bytes, int, None]:
        """A request can come late but never early, so the earliest of late tells the true time."""
        origins: deque[tuple[float, float]] = deque()  # when asked, and when sample 0 was due
        played_s, count = 0.0, (yield b"")
        while True:
            now_s = self._asked_s = time.monotonic()
            origins.append((now_s, now_s - played_s))
            while origins[0][0] < now_s - _CLOCK_SPAN_S:
                origins.popleft()
            heard_s = min(origin_s for _, origin_s in origins) + played_s + PERIOD_MS / 1000
            played_s += count / RATE_HZ
            count = yield take(count, heard_s).tobytes()
