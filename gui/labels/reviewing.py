"""The review loop: one key decides a proposal, brings the next, and loops it in the video."""

from annotation.assist.fault_impact import fault_tracks
from annotation.assist.reviewing import Queue, accept_in_bulk, decide
from annotation.model.labels import PROPOSED, Label
from annotation.model.tracks import faulted_placement
from annotation.results.tables import P2P_TRACKS
from core.base.intervals import NEVER, Intervals
from gui.context import ReviewContext
from gui.labels.dialogs import AcceptAllDialog
from gui.labels.table import LabelPanel
from gui.state.playback import LEAD_US, LONGEST_LOOK_US, LOOPING

ORDER = "least_confident_first"


class Reviewing:
    def __init__(self, context: ReviewContext, table: LabelPanel) -> None:
        self._context, self._table = context, table
        self._document, self._focus = context.document, context.focus
        self._playback = context.playback
        self._last: Label | None = None  # the one decided last
        self._focus.selection_changed.connect(self._follow)
        self.most_doubtful_first, self._awaits_distances = False, False
        self._distances = table.distances
        self._distances.is_wanted.append(lambda: self.most_doubtful_first)
        self._distances.changed.connect(self._begin_with_most_doubtful)

    @property
    def least_confident_first(self) -> bool:
        return self._context.preferences.get(ORDER, False) and not self.most_doubtful_first

    @property
    def loops(self) -> bool:
        return self._context.preferences.get(LOOPING, True)

    @property
    def queue(self) -> Queue:
        document = self._document
        track, faults = self._focus.track, fault_tracks(document.contents)
        tracks = faults if track in faults else [track]  # all sensors' faults are one queue
        distances = (
            self._distances.latest if self.most_doubtful_first and track in P2P_TRACKS else None
        )
        return Queue(
            document.contents, tracks, self.least_confident_first, document.likelihoods, distances
        )

    def decide(self, accept: bool) -> None:
        """Accept or reject the selected labels, if there are any, and go to the next proposal."""
        focus = self._focus
        from_us = focus.selected[-1].start_us if focus.selected else focus.cursor_us
        if focus.selected:
            seen = self._seen(focus.only) if focus.only else NEVER
            label, ids = focus.only, focus.ids
            if self._document.perform(decide, ids, accept, seen) is None:
                return
            self._last = label
        self.go_on(from_us)

    def go_on(self, from_us: int | None = None) -> None:
        """Go to the next proposal after `from_us`, or else after the selected label or cursor."""
        if from_us is None:
            from_us = self._focus.only.start_us if self._focus.only else self._focus.cursor_us
        queue, filmed, here = self.queue, self._filmed(), self._focus.only
        upcoming = queue.upcoming(from_us, None if here and here.state == PROPOSED else 2, filmed)
        if here and here in upcoming and len(upcoming) > 1:
            place = upcoming.index(here) + 1
            upcoming = upcoming[place:] + upcoming[:place]
        if not upcoming:
            self._playback.stop_looping()
            title = self._document.contents.track(self._focus.track).title
            is_fault = faulted_placement(self._focus.track)
            self._document.said.emit(
                "No fault is left to review" if is_fault else f"No proposal is left on {title}"
            )
            return
        label, was_looping = upcoming[0], self._playback.loop is not None
        self._playback.pause()
        self._focus.go_to(label)
        is_filmed = self.loops and bool(filmed.overlaps(label.start_us, label.end_us))
        if (is_filmed or (was_looping and not filmed)) and label.duration_us <= LONGEST_LOOK_US:
            self._playback.loop_around(label.start_us, label.end_us)
        for following in upcoming[1:2]:
            self._context.video_grid.prepare(
                following.start_us - LEAD_US, following.end_us + LEAD_US
            )

    def switch_order(self) -> None:
        self._context.preferences.set(ORDER, not self.least_confident_first)
        self.most_doubtful_first = False
        order = "least confident first" if self.least_confident_first else "in order of time"
        self._document.said.emit(f"Proposals now come {order}")
        if self.least_confident_first:
            self._focus.select([])
            self.go_on(self._focus.cursor_us)

    def switch_doubt_order(self) -> None:
        self.most_doubtful_first = self._awaits_distances = not self.most_doubtful_first
        self._context.preferences.set(ORDER, False)
        order = "most doubtful distance first" if self.most_doubtful_first else "in order of time"
        self._document.said.emit(f"P2P proposals now come {order}")
        self._distances.catch_up()
        self._begin_with_most_doubtful()

    def list_doubtful(self) -> None:
        self._table.list_doubtful()
        self._context.side.open_tab(self._context.side.indexOf(self._table))

    def _begin_with_most_doubtful(self) -> None:
        if self._awaits_distances and self._distances.is_current:
            self._awaits_distances = False
            if self._focus.track in P2P_TRACKS:
                self._focus.select([])
                self.go_on(self._focus.cursor_us)

    def switch_looping(self) -> None:
        self._context.preferences.set(LOOPING, not self.loops)
        self._playback.stop_looping()

    def accept_all(self) -> None:
        focus, title = self._focus, self._document.contents.track(self._focus.track).title
        spans = {
            "In view": (focus.start_us, focus.end_us),
            "Whole Recording": (0, focus.duration_us),
        }
        spans = {"Selected time": focus.range[:2], **spans} if focus.range else spans
        if ids := AcceptAllDialog(self._context.side, self.queue, title, spans).ask():
            self._document.perform(accept_in_bulk, ids)

    def _seen(self, label: Label) -> Intervals:
        """The time that deciding a label marks as checked.

        That is the label with its lead, and the gap before it if the last label was just decided.
        """
        if self._document.contents.track(label.track).is_stretch:
            return NEVER  # a night or a fault is judged at a glance, which checks no movement
        start_us, last = label.start_us - LEAD_US, self._last
        if last and last.track == label.track and last.start_us < label.start_us:
            is_near = start_us - last.end_us <= min(self._focus.span_us, LONGEST_LOOK_US)
            start_us = min(last.end_us, start_us) if is_near else start_us
        return Intervals.span(start_us, label.end_us + LEAD_US)

    def _filmed(self) -> Intervals:
        cameras = self._document.contents.recording.cameras
        return Intervals.of((clip.start_us, clip.end_us) for c in cameras for clip in c.clips)

    def _follow(self) -> None:
        """Keep a running loop on the selected label, when that is edited or another is chosen."""
        label = self._focus.only
        if self._playback.loop is None or self._focus.range:
            return
        if label is None or label.duration_us > LONGEST_LOOK_US:
            self._playback.pause()
        else:
            self._playback.loop_around(label.start_us, label.end_us)
