"""Working with a second rater: a copy for them, the comparison, and the consensus."""

import json
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject, QTimer, Signal

from annotation.edits.disputes import BY_HAND, listed_disputes
from annotation.model.contents import Edit
from annotation.model.labels import Lane
from annotation.raters import consensus
from annotation.raters.agreement import Comparison, Report
from annotation.raters.disagreements import Disagreement, as_listed, sort_out
from annotation.raters.second_rater import copy_for_rater
from annotation.raters.wording import side_by_side
from core.base.progress import Progress
from core.base.units import to_s
from core.base.wording import counted
from gui.context import ReviewContext
from gui.raters.dialogs import ConsensusDialog, CopyDialog
from gui.raters.panel import ComparePanel
from gui.state.focus import Range
from gui.state.playback import LONGEST_LOOK_US, LOOPING
from gui.timeline.rows import ExtraLane
from gui.widgets import choosers, messages
from gui.widgets.jobs import LatestJob

HOW_TO_SETTLE = "A or B takes that rater's labels here, or draw your own. D goes to the next."


class Compared(NamedTuple):
    comparison: Comparison
    reports: list[Report]  # of all labels, and of the accepted ones
    disagreements: list[Disagreement]
    fingerprint: str

    @classmethod
    def of(cls, comparison: Comparison) -> "Compared":
        reports = [comparison.report(None, only) for only in (False, True)]
        disagreements = sort_out(comparison).disagreements
        return cls(comparison, reports, disagreements, consensus.fingerprint(comparison))


class RaterCommands(QObject):
    review_wanted = Signal(object)  # the path of a consensus that was just made

    def __init__(self, context: ReviewContext) -> None:
        super().__init__(context.document)
        self._context, self._document = context, context.document
        self._paths: list[Path] = []
        self._compared: Compared | None = None
        self._here: Disagreement | None = None
        self.panel: ComparePanel | None = None
        self._job = LatestJob(
            self, "Comparing", lambda asked, _: Compared.of(asked), self._take, shows_outdated=True
        )
        self._job.failed.connect(self._document.failed)
        self._resuming = QTimer(self, singleShot=True)
        self._resuming.timeout.connect(self.compare)
        self._document.closing.connect(self._resuming.stop)
        self._document.closing.connect(self._job.close)
        self._document.changed.connect(self._follow)
        if self._is_consensus:
            self._resuming.start()

    def copy(self) -> None:
        path = self._document.review.path
        if answer := CopyDialog(self._context.side, path).ask():

            def done(skipped: tuple[str, ...]) -> None:
                self._document.said.emit(f"Made {answer[0].name} for {answer[1]}")
                messages.show_notes(self._context.side, "The copy was made", skipped)

            self._document.start("Copying", lambda p: copy_for_rater(path, *answer, p), done)

    def compare(self) -> None:
        """Compare this Review with another, or in a consensus the two that it was made from."""
        path, contents, other = self._document.review.path, self._document.contents, None
        if not self._is_consensus:
            title, kinds = "The other rater's Review", "Reviews (*.reachmark)"
            if not (other := choosers.any_file(self._context.side, title, path.parent, kinds)):
                return

        def work(_: Progress) -> tuple[list[Path], Compared]:
            if other:
                return [path, other], Compared.of(Comparison.of(path, other))
            paths, comparison = consensus.comparison_of(contents, path)
            found = Compared.of(comparison)
            if "disputes" in contents.consensus:
                listed = as_listed(comparison, found.disagreements, listed_disputes(contents))
                found = found._replace(disagreements=listed)
            return paths, found

        self._document.start("Comparing", work, lambda found: self._open(*found))

    def make_consensus(self) -> None:
        if not self.panel:
            self.compare()  # which asks for the other Review, and shows what there is to settle
        elif new := ConsensusDialog(self._context.side, self._paths[0]).ask():
            a, b = self._paths
            self._document.start(
                "Making the consensus",
                lambda _: consensus.make_consensus(a, b, new),
                lambda _: self.review_wanted.emit(new),
            )

    def step(self, direction: int) -> None:
        """Go to the next (1) or previous (-1) disagreement, settled or not."""
        if not self.panel:
            self.compare()
            return
        if self._is_consensus and self._context.side.currentWidget() is not self.panel:
            self._context.side.setCurrentWidget(self.panel)
            self._here = None
            self._go_on()  # as from To check: to the first that is still unsettled
            return
        at = (
            self._here.place
            if self._here and self._is_in_view
            else (self._context.focus.cursor_us, "", 0)
        )
        beyond = [d for d in self._chosen if (d.place > at if direction > 0 else d.place < at)]
        if not self._chosen:
            self._document.said.emit("There is no disagreement")
        else:
            self._go_to((beyond or self._chosen)[0 if direction > 0 else -1])

    def take(self, side: int | None) -> None:
        """Settle with A's (0), B's (1) or no labels. A disagreement out of view is shown."""
        here = self._here
        if not self._is_consensus:
            self._document.refused.emit("A and B work in a consensus: Raters ▸ Make a consensus.")
        elif not self.panel:
            self.compare()
        elif here and not self._is_in_view:
            self._go_to(here)
        elif not here or self._settle(here, side):
            self._go_on()

    def _settle(self, here: Disagreement, side: int | None) -> bool:
        if self._compared and "disputes" not in self._document.contents.consensus:
            everything = self._compared.disagreements
            if self._document.perform(consensus.list_disputes, everything) is None:
                return False
        return self._document.perform(consensus.take, here, side) is not None

    @property
    def _is_consensus(self) -> bool:
        return bool(self._document.contents.consensus)

    @property
    def _taken(self) -> dict[str, str]:
        return dict(self._document.contents.consensus.get("taken", {}))

    @property
    def _is_in_view(self) -> bool:
        here, focus = self._here, self._context.focus
        return here is not None and here.start_us < focus.end_us and here.end_us > focus.start_us

    @property
    def _chosen(self) -> list[Disagreement]:
        if not self.panel or not self._compared:
            return []
        track = self.panel.track.currentData()
        return [each for each in self._compared.disagreements if track in (None, each.track)]

    def _open(self, paths: list[Path], compared: Compared) -> None:
        names = [
            f"{letter}: {side.recording.rater or 'no name'} · {path.name}"
            for letter, side, path in zip("AB", compared.comparison.sides, paths, strict=True)
        ]
        make = None if self._is_consensus else self.make_consensus
        panel = ComparePanel(names, self.step, self.take, make)
        self._context.side.show_tool(panel, "Compare")
        self.panel, self._paths = panel, paths
        panel.closed.connect(self._close)
        panel.accepted_only.toggled.connect(lambda: self._show(self._compared))
        panel.track.currentIndexChanged.connect(lambda: self._show(self._compared))
        self._show(compared)
        if self._is_consensus:
            self._go_on()
            if self._here:
                self._document.said.emit(HOW_TO_SETTLE)
        else:
            self._catch_up()

    def _close(self) -> None:
        self.panel = self._compared = self._here = None
        self._job.ask(None)
        self._context.rows.show_extra_lanes("raters", [])

    def _show(self, compared: Compared | None) -> None:
        if not self.panel or not compared:
            return
        self._compared, comparison = compared, compared.comparison
        if self._here and self.panel.track.currentData() not in (None, self._here.track):
            self._here = None  # its lanes are about to go, and it must not be settled unseen
        made_from = self._document.contents.consensus.get("fingerprint", compared.fingerprint)
        warnings = comparison.warnings + [consensus.CHANGED] * (made_from != compared.fingerprint)
        report = compared.reports[self.panel.accepted_only.isChecked()]
        self.panel.show_report(comparison, report, warnings)
        self._show_lanes()
        self._show_progress()

    def _show_lanes(self) -> None:
        """Show the raters' lanes: of the disagreement's track alone, to leave its signal room."""
        if not self.panel or not self._compared:
            return
        only = self._here.track if self._here else self.panel.track.currentData()
        # Outside a consensus, A's lanes are the Review's own.
        both = zip("AB", self._compared.comparison.sides, strict=True)
        sides, own = list(both)[not self._is_consensus :], self._document.contents.track_names
        extras = [
            ExtraLane(
                track if track in own else "walking",
                f"{letter}: {rater if track in own else side.track(track).title}",
                Lane(side.labels[track].live, points=side.labels[track].points),
            )
            for track in ([only] if only else self._compared.reports[0])
            for letter, side in sides
            for rater in [side.recording.rater or "no name"]
        ]
        self._context.rows.show_extra_lanes("raters", extras)

    def _show_progress(self) -> None:
        if not self.panel:
            return
        chosen, taken, here = self._chosen, self._taken, self._here
        settled = sum(each.key in taken for each in chosen)
        self.panel.progress.setText(
            f"{settled:,} of {len(chosen):,} settled"
            if self._is_consensus
            else counted(len(chosen), "disagreement")
        )
        if not here:
            self.panel.show_disagreement("", [])
            return
        heading = (
            f"{self._document.contents.track(here.track).title} at {to_s(here.start_us):.2f} s"
        )
        if how := taken.get(here.key):
            heading += " · settled by hand" if how == BY_HAND else f" · {how}'s was taken"
        self.panel.show_disagreement(heading, side_by_side(here.labels, here.start_us))

    def _go_on(self) -> None:
        taken, here = self._taken, self._here
        if waiting := [each for each in self._chosen if each.key not in taken]:
            self._go_to(next((d for d in waiting if here and d.place > here.place), waiting[0]))
            return
        self._here = None
        self._context.playback.stop_looping()
        self._context.focus.set_range(None)
        self._document.said.emit("No disagreement is left to settle")
        self._show_progress()

    def _go_to(self, here: Disagreement) -> None:
        self._here, context, contents = here, self._context, self._document.contents
        placement = contents.track(here.track).placement
        context.playback.pause()
        self._show_lanes()
        self._unhide(here.track)
        # With no label selected, a scheme does not take the keys A, B and D for its values.
        context.focus.select([], here.track if here.track in contents.track_names else None)
        context.focus.selection_changed.emit()  # scrolls to the track, even if it was active
        context.focus.reveal(here.start_us, here.end_us)
        context.focus.set_range(Range(here.start_us, here.end_us, placement))
        context.focus.move_cursor(here.start_us)
        is_short = here.end_us - here.start_us <= LONGEST_LOOK_US
        if (
            is_short
            and context.focus.camera_at(here.start_us)
            and context.preferences.get(LOOPING, True)
        ):
            context.playback.loop_around(here.start_us, here.end_us)
        self._show_progress()

    def _unhide(self, track: str) -> None:
        rows = self._context.rows
        group = next((row.group for row in rows.all if row.track == track), None)
        for row in rows.all:
            if not row.shown and (row.track == track or (row.is_heading and row.group == group)):
                rows.choose(row.key, shown=True)

    def _catch_up(self) -> None:
        """Compare again if this Review has been edited since."""
        if (known := self._compared) and known.comparison.a is not self._document.contents:
            self._job.ask(replace(known.comparison, a=self._document.contents))

    def _take(self, _: Comparison, compared: Compared) -> None:
        here = self._here and self._here.key
        self._here = next((d for d in compared.disagreements if d.key == here), None)
        self._show(compared)

    def _follow(self, edit: Edit) -> None:
        if not self._compared:
            return
        if not self._is_consensus:
            self._catch_up()
        elif "consensus" in edit.documents:
            before = json.loads(edit.documents["consensus"][0])["taken"]
            undone = before.keys() - self._taken.keys()
            if again := next((each for each in self._chosen if each.key in undone), None):
                self._go_to(again)
            self._show_progress()
