"""Repairing inverted and swapped stretches."""

from collections.abc import Callable

from annotation.assist import repair
from annotation.model.contents import Edit
from annotation.model.faults import is_repair
from annotation.model.labels import PROPOSED
from annotation.storage.store import SaveError
from core.base.errors import ReachmarkError
from core.base.progress import Progress
from gui.faults.dialog import Fault
from gui.state.context import ReviewContext


class RepairCommands:
    def __init__(self, context: ReviewContext, go_on: Callable[[], None]) -> None:
        self._go_on = go_on
        self._document, self._focus = context.document, context.focus

    def toggle(self) -> None:
        labels, ids, review = self._focus.selected, self._focus.ids, self._document.review
        if not labels:
            self._document.refused.emit("To repair, first select an inverted or swapped fault.")
            return
        wanted = not all(map(is_repair, labels))
        was_waiting = any(label.state == PROPOSED for label in labels)
        self._start(lambda p: repair.repair(review, ids, wanted, None, p), goes_on=was_waiting)

    def turn(self) -> None:
        """Overrule the estimated axis with the next one."""
        label, review = self._focus.only, self._document.review
        if label is None or not is_repair(label):
            self._document.refused.emit("First select one repaired fault.")
            return
        ids, about = [label.id], repair.next_turn(self._document.contents, label)
        self._start(lambda progress: repair.repair(review, ids, True, about, progress))

    def mark(self, fault: Fault, start_us: int, end_us: int) -> None:
        review, placements = self._document.review, fault.placements
        self._start(
            lambda progress: repair.mark_fault(
                review,
                placements,
                start_us,
                end_us,
                fault.kind,
                fault.note,
                True,
                fault.about,
                progress,
            )
        )

    def _start(self, change: Callable[[Progress], Edit], goes_on: bool = False) -> None:
        """In the background, since estimating the turn reads the signals."""
        document, focus, before = self._document, self._focus, self._document.contents

        def work(progress: Progress) -> Edit | str:
            try:
                return change(progress)
            except SaveError:
                raise
            except ReachmarkError as error:
                return str(error)

        def done(edit: Edit | str) -> None:
            if isinstance(edit, str) or not edit:
                document.refused.emit(edit if isinstance(edit, str) else "Nothing was changed.")
                return
            subjects = edit.added[: edit.subjects]
            focus.set_range(None)
            focus.select([x for x in subjects if x.track == focus.track] or subjects[:1])
            if goes_on:  # it was a decision in the queue, like Enter or X
                self._go_on()
            advice = repair.advice(before, document.contents)
            document.said.emit(" · ".join(["Saved", edit.description, *advice]))

        document.start("Repairing", work, done)
