"""What the buttons of To check do."""

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtGui import QAction

from annotation.edits.recording_edits import change_settings
from annotation.model.contents import Contents, Edit
from annotation.to_check.catalogue import take_note
from annotation.to_check.detection import change_and_detect
from annotation.to_check.interface import Doubt
from annotation.to_check.readings import correct_readings
from annotation.to_check.upgrade import take_defaults
from gui.state.document import Document
from gui.to_check.panel import ToCheckList

UP_TO_DATE = "Detection is up to date"


class ToCheckCommands:
    def __init__(
        self,
        document: Document,
        listed: ToCheckList,
        actions: Mapping[str, QAction],
        check_axis: Callable[[str], object],
        sync_camera: Callable[[int], object],
    ) -> None:
        self._document, self._actions = document, actions
        # Keyed by a Doubt's `action`, and called with its `about`. Others are menu actions.
        self._remedies: dict[str, Callable[[str], object]] = {
            "detect_outdated": lambda _: self._change_and_detect(lambda _: Edit("")),
            "take_defaults": lambda _: document.detect(
                partial(take_defaults, document.review), UP_TO_DATE
            ),
            "correct_readings": lambda _: document.detect(
                partial(correct_readings, document.review), "The files are read correctly"
            ),
            "axis": check_axis,
            "sync": lambda number: sync_camera(int(number)),
        }
        listed.remedy_wanted.connect(self._remedy)
        listed.note_wanted.connect(lambda doubt, noted: document.perform(take_note, [doubt], noted))

    def _remedy(self, doubt: Doubt) -> None:
        if doubt.settings:
            self._change_and_detect(lambda contents: change_settings(contents, doubt.settings))
        elif doubt.action in self._remedies:
            self._remedies[doubt.action](doubt.about)
        else:
            self._actions[doubt.action].trigger()

    def _change_and_detect(self, make: Callable[[Contents], Edit]) -> None:
        self._document.detect(partial(change_and_detect, self._document.review, make), UP_TO_DATE)
