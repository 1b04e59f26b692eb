"""Changing the scheme, and removing a track."""

from collections.abc import Mapping

from PySide6.QtGui import QAction

from annotation.edits import scheme_edits
from gui.context import ReviewContext
from gui.scheme.dialog import SchemeDialog


class SchemeCommands:
    def __init__(self, context: ReviewContext, actions: Mapping[str, QAction]) -> None:
        self._document, self._focus, self._parent = context.document, context.focus, context.side
        self._playback, self._actions = context.playback, actions

    def edit(self, with_new_track: bool = False) -> None:
        self._playback.pause()
        document, before = self._document, self._document.contents.track_names
        menu_keys = {
            key.toString(): action.iconText()
            for name, action in self._actions.items()
            for key in action.shortcuts()
            if action.isEnabled() and not name.startswith("value_")
        }
        dialog = SchemeDialog(self._parent, document.review, menu_keys)
        dialog.add_track() if with_new_track else dialog.begin_with(self._focus.track)
        if (scheme := dialog.ask()) is None or not document.perform(
            scheme_edits.set_scheme, scheme
        ):
            return
        new = [name for name in document.contents.track_names if name not in before]
        if new and with_new_track:
            self._focus.select([], new[0])

    def remove(self) -> None:
        track = self._document.contents.track(self._focus.track)
        if track.is_built_in:
            self._document.refused.emit(
                f"{track.title} is Reachmark's own track. View ▸ Tracks hides it."
            )
        else:
            self._document.perform(scheme_edits.remove_track, track.name)
