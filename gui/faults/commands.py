"""Marking and reviewing faults, and repairing inverted and swapped stretches."""

from collections.abc import Callable
from functools import partial

from annotation.assist import repair
from annotation.assist.fault_impact import fault_tracks
from annotation.edits import editing
from annotation.model.contents import Edit
from annotation.model.faults import is_repair
from annotation.model.labels import PROPOSED
from annotation.storage.store import SaveError
from core.base.errors import ReachmarkError
from core.base.progress import Progress
from gui.context import ReviewContext
from gui.faults.dialog import FaultDialog
from gui.faults.panel import FaultsPanel


class FaultCommands:
    """`go_on` goes to the next proposal after a time, or with None after the selected one."""

    def __init__(self, context: ReviewContext, go_on: Callable[[int | None], None]) -> None:
        self._document, self._focus, self._side = context.document, context.focus, context.side
        self._go_on = go_on

    def review(self) -> None:
        """Show the faults' tab, and go to the first fault that is still to be decided."""
        if not isinstance(self._side.tool, FaultsPanel):
            self._side.show_tool(
                FaultsPanel(self._document, self._focus), "Faults", needs_all_tracks=True
            )
        self._side.setCurrentIndex(self._side.count() - 1)
        self._focus.select([], fault_tracks(self._document.contents)[0])
        self._go_on(0)

    def toggle_repair(self) -> None:
        labels, ids, review = self._focus.selected, self._focus.ids, self._document.review
        if not labels:
            self._document.refused.emit("To repair, first select an inverted or swapped fault.")
            return
        wanted = not all(map(is_repair, labels))
        was_waiting = any(label.state == PROPOSED for label in labels)
        self._start(lambda p: repair.repair(review, ids, wanted, None, p), goes_on=was_waiting)

    def turn_repair(self) -> None:
        """Overrule the estimated axis with the next one."""
        label, review = self._focus.only, self._document.review
        if label is None or not is_repair(label):
            self._document.refused.emit("First select one repaired fault.")
            return
        ids, about = [label.id], repair.next_turn(self._document.contents, label)
        self._start(lambda progress: repair.repair(review, ids, True, about, progress))

    def mark(self) -> None:
        focus, contents = self._focus, self._document.contents
        if (span := focus.chosen_span) is None:
            self._document.refused.emit("To mark a fault, first drag over the faulty signal.")
            return
        placement = focus.range.placement if focus.range else contents.track(focus.track).placement
        fault = FaultDialog(self._side, contents.recording, *span, placement).ask()
        if fault and fault.repair:
            review, where, kind = self._document.review, fault.placements, fault.kind
            self._start(
                partial(
                    repair.mark_fault, review, where, *span, kind, fault.note, True, fault.about
                )
            )
        elif fault:
            edit = self._document.perform(
                editing.mark_fault, fault.placements, *span, fault.kind, fault.note
            )
            if edit:
                focus.set_range(None)
                focus.select(edit.added[: edit.subjects])

    def _start(self, change: Callable[[Progress], Edit], goes_on: bool = False) -> None:
        """Make a repair in the background, since estimating the turn reads the signals."""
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
                self._go_on(None)
            advice = repair.advice(before, document.contents)
            document.said.emit(" · ".join(["Saved", edit.description, *advice]))

        document.start("Repairing", work, done)
