"""Watching a track through: the gaps play, faster where the wrist is still, up to each proposal."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QObject, Signal

from annotation.edits.checking import with_seen
from annotation.model.contents import Edit
from annotation.model.labels import Label
from core.base.intervals import Intervals
from core.base.placements import is_wrist
from core.base.units import SECOND_US
from gui.context import ReviewContext
from gui.state.playback import LEAD_US, SPEEDS

STILL_MPS = 0.03  # under the peak of the slowest movement that is proposed
STILL_MPS2 = 0.3  # the range of acceleration, for a sensor that gives no speed
# It slows down this long before the wrist moves, so that the start is seen at the usual speed.
AHEAD_US, BEHIND_US = 800_000, 200_000


class Watching(QObject):
    switched = Signal(bool)

    def __init__(self, context: ReviewContext, present: Callable[[Label], None]) -> None:
        super().__init__(context.focus)
        self._document, self._focus = context.document, context.focus
        self._playback, self._watched = context.playback, context.watched
        self._present = present  # selects a proposal and loops it
        self._track: str | None = None
        self._last_us = 0
        self._focus.cursor_moved.connect(self._follow_cursor)
        self._focus.selection_changed.connect(self._follow_track)

    @property
    def is_on(self) -> bool:
        return self._track is not None

    def switch(self) -> None:
        if self.is_on:
            self._playback.pause()
            self.stop()
            return
        self._watched.take()
        self._track = self._focus.track
        self.switched.emit(True)
        self.go_on(self._focus.cursor_us)

    def stop(self) -> None:
        """Leave the mode, and mark what was watched as checked."""
        if self.is_on:
            self._track = None
            self.switched.emit(False)
            self._playback.hasten(1)
            track, seen = self._watched.take()
            if track in self._document.contents.track_names:
                self._document.perform(with_seen, Edit(""), track, seen)

    def go_on(self, from_us: int) -> None:
        """Play from the first unchecked time after `from_us`, or show the proposal there."""
        contents, focus = self._document.contents, self._focus
        title = contents.track(focus.track).title
        done = contents.checked(focus.track) | contents.labels[focus.track].accepted.time
        left = Intervals.span(from_us, focus.duration_us) - done
        proposal = self._proposal_in(from_us, int(left.starts[0]) + LEAD_US if left else None)
        if proposal:
            self._present(proposal)
        elif left:
            self._playback.pause()
            focus.select([])
            focus.move_cursor(int(left.starts[0]), follow=True)
            focus.reveal(focus.cursor_us, focus.cursor_us + 1)
            self._playback.play(1)
            self._document.said.emit(
                f"Watching {title} through. I and O add a missed label; Shift+W ends it"
            )
        else:
            self._playback.pause()
            self.stop()
            unchecked = (
                Intervals.span(0, focus.duration_us)
                - self._document.contents.checked(focus.track)
                - done
            )
            self._document.said.emit(
                f"The end of {title}. Home and Shift+W show what is left before it"
                if unchecked
                else f"All of {title} is checked"
            )

    def _follow_track(self) -> None:
        if self._track != self._focus.track:
            self.stop()

    def _follow_cursor(self, direction: int) -> None:
        focus, playback = self._focus, self._playback
        last_us, self._last_us = self._last_us, focus.cursor_us
        if not (self.is_on and direction > 0 and playback.direction > 0 and not playback.loop):
            return
        if focus.opened_us is not None:  # the user is drawing a label
            playback.hasten(1)
            return
        checked = self._document.contents.checked(focus.track)
        was_checked, is_checked = checked.contains([last_us, focus.cursor_us]).tolist()
        if proposal := self._proposal_in(last_us + 1, focus.cursor_us):
            self._present(proposal)
        elif (is_checked and not was_checked) or focus.cursor_us >= focus.duration_us:
            self.go_on(focus.cursor_us)
        else:
            playback.hasten(SPEEDS[-1] / playback.speed if self._is_still() else 1)

    def _proposal_in(self, start_us: int, end_us: int | None) -> Label | None:
        """The first waiting proposal that starts from `start_us` up to and including `end_us`."""
        live = self._document.contents.labels[self._focus.track].live
        last = len(live) if end_us is None else live.starts.searchsorted(end_us, "right")
        near = live.where(slice(live.starts.searchsorted(start_us), last))
        return next(iter(near.labels[~near.accepted][:1]), None)

    def _is_still(self) -> bool:
        """Whether the track's sensor is still, or else both wrists. Faulty time is not."""
        analysis, time_us = self._document.analysis, self._focus.cursor_us
        own = self._document.contents.track(self._focus.track).placement
        placements = [own] if own else [name for name in analysis.sensors if is_wrist(name)]
        for placement in placements:
            speed = analysis.traces.get((placement, "speed"))
            if (trace := speed or analysis.traces.get((placement, "acc"))) is None:
                return False
            first = max(time_us - BEHIND_US, 0) * trace.rate_hz // SECOND_US
            last = (time_us + AHEAD_US) * trace.rate_hz // SECOND_US
            values = trace.samples(first, last)[:, trace.channels]
            if not len(values) or not (
                values.max() < STILL_MPS if speed else np.ptp(values, axis=0).max() < STILL_MPS2
            ):
                return False
        return bool(placements)
