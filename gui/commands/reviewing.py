"""The review loop: one key decides a proposal and brings the next."""

import numpy as np

from annotation import editing
from annotation.labels import ACCEPTED, REJECTED, Label
from gui.commands.navigation import Navigation
from gui.document import Document
from gui.focus import Focus
from gui.playback import Playback


class Reviewing:
    def __init__(
        self, document: Document, focus: Focus, playback: Playback, navigation: Navigation
    ) -> None:
        self._document, self._focus = document, focus
        self._playback, self._navigation = playback, navigation

    def decide(self, accept: bool) -> None:
        """With nothing selected, it only goes to the next proposal."""
        focus = self._focus
        after_us = focus.selected[-1].start_us if focus.selected else focus.cursor_us
        make, state = (editing.accept, ACCEPTED) if accept else (editing.reject, REJECTED)
        ids = [label.id for label in focus.selected if label.state != state]
        if ids and not self._document.perform(make, ids):
            return
        if label := self._next(after_us):
            self._navigation.visit(label, loop=self._playback.loop is not None)
        else:
            self._playback.pause()
            title = self._document.contents.track(focus.track).title
            self._document.said.emit(f"No proposal is left on {title}")

    def _next(self, after_us: int) -> Label | None:
        live = self._document.contents.labels[self._focus.track].live
        waiting = np.flatnonzero(~live.accepted)
        if not len(waiting):
            return None
        return live[int(waiting[live.starts[waiting].searchsorted(after_us) % len(waiting)])]
