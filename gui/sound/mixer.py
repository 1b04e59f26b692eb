"""The samples to hear at each moment, at any speed and without a change of pitch."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from annotation.model.recording import Clip, Source
from core.base.units import SECOND_US
from core.video.sound import RATE_HZ, Samples
from gui.state.playback import Course

Second = tuple[Source, int]  # a second of a file's sound, by its number

_HOP = RATE_HZ * 15 // 1000  # from one grain to the next; each is twice as long
_LEEWAY = RATE_HZ * 6 // 1000  # how far a grain may lie from its time: half a low voice's wave
_FADE = np.hanning(2 * _HOP + 1)[:-1].astype(np.float32)
_PICTURE_LAG_S = 0.015  # a frame waits for the next tick of the cursor, and then to be painted
_AHEAD_S = np.arange(-0.1, 1.0, 0.05)  # the moments for which sound is kept decoded


class Programme(NamedTuple):
    """What is to be heard."""

    course: Course
    clips: tuple[Clip, ...]  # where two overlap, the first is heard

    def place_at(self, now_s: float) -> tuple[Source, int] | None:
        """The file and the sample that belong to a moment of the computer's clock."""
        time_us = round(self.course.time_us(now_s - _PICTURE_LAG_S))
        for clip in self.clips:
            if clip.start_us <= time_us < clip.end_us:
                return clip.source, clip.video_us(time_us) * RATE_HZ // SECOND_US
        return None

    def seconds_needed(self, now_s: float) -> list[Second]:
        """The seconds that will soon be heard, the most urgent first."""
        places = filter(None, (self.place_at(now_s + ahead_s) for ahead_s in _AHEAD_S))
        margins = -RATE_HZ // 5, 0, RATE_HZ // 5
        needed = ((source, (at + by) // RATE_HZ) for source, at in places for by in margins)
        return list(dict.fromkeys(needed))


class Mixer:
    """Overlaps short grains, each taken from where the cursor will be when it is heard.

    Each is shifted a little to continue the wave of the one before (WSOLA). So at 1× the sound is
    the file's own, and a seek or a loop makes no click. What is not yet decoded is silent.
    """

    def __init__(self, decoded: Mapping[Second, Samples]) -> None:
        self._decoded = decoded
        self._ready = np.zeros(0, np.float32)
        self._tail = np.zeros(_HOP, np.float32)  # the fading half of the last grain
        self._follows: tuple[Source, int] | None = None  # the middle of the grain that continues it

    def take(self, count: int, heard_s: float, programme: Programme | None) -> Samples:
        """The next `count` samples, of which the first will be heard at `heard_s`."""
        while len(self._ready) < count:
            middle_s = heard_s + (len(self._ready) + _HOP) / RATE_HZ
            grain = self._grain(programme.place_at(middle_s) if programme else None) * _FADE
            self._ready = np.concatenate([self._ready, self._tail + grain[:_HOP]])
            self._tail = grain[_HOP:]
        taken, self._ready = self._ready[:count], self._ready[count:]
        return taken

    def _grain(self, place: tuple[Source, int] | None) -> Samples:
        follows, self._follows = self._follows, None
        if place is None:
            return np.zeros(2 * _HOP, np.float32)
        source, middle = place
        if follows and follows[0] == source and abs(follows[1] - middle) <= _LEEWAY:
            middle = follows[1]
        elif self._tail.any():
            near = self._samples(source, middle - _HOP - _LEEWAY, _HOP + 2 * _LEEWAY)
            middle += int(np.argmax(np.correlate(near, self._tail))) - _LEEWAY
        self._follows = source, middle + _HOP
        return self._samples(source, middle - _HOP, 2 * _HOP)

    def _samples(self, source: Source, first: int, count: int) -> Samples:
        samples = np.zeros(count, np.float32)
        for number in range(first // RATE_HZ, math.ceil((first + count) / RATE_HZ)):
            if (second := self._decoded.get((source, number))) is not None:
                start = number * RATE_HZ - first
                part = second[max(-start, 0) : count - start]
                samples[max(start, 0) :][: len(part)] = part
        return samples
