"""A thread that decodes sound ahead of the cursor, and holds the device while it is needed."""

import threading
import time
from collections.abc import Callable, Mapping
from contextlib import closing
from functools import partial
from pathlib import Path

import numpy as np

from annotation.model.recording import Source
from core.base.errors import ReachmarkError
from core.video.sound import RATE_HZ, Samples, SoundReader
from gui.sound.device import Device, NoSoundDevice
from gui.sound.mixer import Mixer, Programme, Second

_LOOK_EVERY_S = 0.1
_IDLE_S = 20.0  # then the device is let go, so that the computer can sleep
_RETRY_S = 2.0  # for the system to choose another device, when one was unplugged
_KEPT_SECONDS = 40  # the longest loop, and some more


class Speaker:
    """Plays a `Programme`. No method but `close` waits, and the callbacks come on its thread.

    `working` is told whether there is a device, each time that one is opened, missed or lost.
    """

    def __init__(
        self,
        paths: Mapping[Source, Path],
        working: Callable[[bool], object],
        unreadable: Callable[[str], object],
    ) -> None:
        self._paths, self._working, self._unreadable = paths, working, unreadable
        self._programme: Programme | None = None
        self._decoded: dict[Second, Samples] = {}  # the oldest first
        self._readers: dict[Source, SoundReader] = {}
        self._wake, self._closed = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._run, name="reachmark-sound", daemon=True)
        self._thread.start()

    def play(self, programme: Programme | None, is_jump: bool = True) -> None:
        """None is silence. Unless `is_jump`, the programme only goes on as was foreseen."""
        self._programme = programme
        if is_jump:
            self._wake.set()

    def close(self) -> None:
        self._programme = None
        self._closed.set()
        self._wake.set()
        self._thread.join(timeout=2)  # a driver that hangs must not hold the window

    def _run(self) -> None:
        while not self._closed.is_set():
            if self._programme is None:
                self._sleep(None)
                continue
            device = None
            try:
                device = Device(partial(self._take, Mixer(self._decoded)))
                with closing(device):
                    self._play_until_idle(device)
            except NoSoundDevice:
                self._working(False)
                self._closed.wait(_RETRY_S)
                # With none at all, look again only at the next playback: ALSA complains each time.
                while device is None and self._programme and not self._closed.is_set():
                    self._sleep(_LOOK_EVERY_S)
            finally:
                self._close_readers(set())

    def _take(self, mixer: Mixer, count: int, heard_s: float) -> Samples:
        return mixer.take(count, heard_s, self._programme)

    def _play_until_idle(self, device: Device) -> None:
        self._working(True)
        played_s = time.monotonic()
        while not self._closed.is_set() and time.monotonic() - played_s < _IDLE_S:
            device.require_working()
            if self._programme:
                played_s = time.monotonic()
            if not self._decode_next():
                self._sleep(_LOOK_EVERY_S)

    def _sleep(self, longest_s: float | None) -> None:
        self._wake.wait(longest_s)
        self._wake.clear()

    def _decode_next(self) -> bool:
        """Decode the most urgent second that is missing. Returns whether there was one."""
        if (programme := self._programme) is None:
            return False
        needed = programme.seconds_needed(time.monotonic())
        self._close_readers({source for source, _ in needed})
        if (second := next((each for each in needed if each not in self._decoded), None)) is None:
            return False
        self._decoded[second] = self._read(*second)
        for oldest in [each for each in self._decoded if each not in needed][:-_KEPT_SECONDS]:
            del self._decoded[oldest]
        return True

    def _read(self, source: Source, number: int) -> Samples:
        try:
            if source not in self._readers:
                self._readers[source] = SoundReader(self._paths[source])
            return self._readers[source].read(number * RATE_HZ, RATE_HZ)
        except ReachmarkError as error:
            self._close_readers(self._readers.keys() - {source})
            self._unreadable(str(error))
            return np.zeros(RATE_HZ, np.float32)

    def _close_readers(self, kept: set[Source]) -> None:
        for source in self._readers.keys() - kept:
            self._readers.pop(source).close()
