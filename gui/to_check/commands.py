"""What the buttons of To check do."""

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtGui import QAction

from annotation.edits.recording_edits import change_settings
from annotation.model.contents import Contents, Edit
from annotation.to_check.catalogue import take_note
from annotation.to_check.detection import change_and_detect
from annotation.to_check.interface import Doubt
from annotation.to_check.upgrade import take_defaults
from core.base.progress import Progress
from core.detectors.wrists import NO_SENSOR
from gui.state.context import ReviewContext

Outcome = tuple[Edit, tuple[str, ...]]


class ToCheckCommands:
    def __init__(
        self,
        context: ReviewContext,
        actions: Mapping[str, QAction],
        check_axis: Callable[[str], object],
        sync_camera: Callable[[int], object],
    ) -> None:
        self._document, self._actions = context.document, actions
        # By a Doubt's `action`, and given its `about`. Any other is an action of the menus.
        self._remedies: dict[str, Callable[[str], object]] = {
            "detect_outdated": lambda _: self._change_and_detect(lambda _: Edit("")),
            "take_defaults": lambda _: self._detect(
                partial(take_defaults, context.document.review)
            ),
            "axis": check_axis,
            "sync": lambda number: sync_camera(int(number)),
        }
        listed = context.side.metrics.to_check
        listed.remedy_wanted.connect(self._remedy)
        listed.note_wanted.connect(
            lambda doubt, noted: context.document.perform(take_note, [doubt], noted)
        )

    def _remedy(self, doubt: Doubt) -> None:
        if doubt.settings:
            self._change_and_detect(lambda contents: change_settings(contents, doubt.settings))
        elif doubt.action in self._remedies:
            self._remedies[doubt.action](doubt.about)
        else:
            self._actions[doubt.action].trigger()

    def _change_and_detect(self, make: Callable[[Contents], Edit]) -> None:
        self._detect(partial(change_and_detect, self._document.review, make))

    def _detect(self, work: Callable[[Progress], Outcome]) -> None:
        def done(outcome: Outcome) -> None:
            edit, skipped = outcome
            result = f"Saved · {edit.description}" if edit else "Detection is up to date"
            notes = [note for note in skipped if NO_SENSOR not in note]
            (self._document.refused if notes else self._document.said).emit(
                " · ".join([result, *notes])
            )

        self._document.start("Detecting", work, done)
