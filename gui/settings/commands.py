"""Changing thresholds, and the walking model."""

from functools import partial

from annotation.edits import recording_edits
from core.detectors.catalogue import DETECTORS
from gui.context import ReviewContext
from gui.settings.dialog import SettingsDialog
from gui.widgets import messages


class SettingsCommands:
    def __init__(self, context: ReviewContext) -> None:
        self._document, self._parent = context.document, context.side

    def edit(self) -> None:
        document = self._document
        review, before = document.review, document.contents.settings
        dialog = SettingsDialog(
            self._parent, before, review.path.parent, review.source_paths(), document.is_editable
        )
        chosen = dialog.ask()
        if chosen is None or not document.perform(recording_edits.change_settings, {}, chosen):
            return
        if not (stale := recording_edits.stale_detectors(document.contents, before)):
            return
        *most, last = (detector.title for detector in DETECTORS if detector.name in stale)
        text = (
            f"The proposals for {', '.join(most)}{' and ' * bool(most)}{last} were made with other "
            "settings. Detecting again replaces only the proposals that nobody has touched."
        )
        if messages.confirm(self._parent, "Proposals are out of date", text, "Detect again"):
            document.detect(partial(review.detect, stale), "The proposals stay as they were")
