"""The review loop: one key decides a proposal, brings the next, and loops it in the video."""

from annotation.assist.fault_impact import fault_tracks
from annotation.assist.reviewing import Queue, accept_in_bulk, decide
from annotation.edits.coding import missing_attributes
from annotation.model.labels import PROPOSED, Label
from annotation.model.tracks import faulted_placement
from annotation.results.tables import P2P_TRACKS
from core.base.intervals import NEVER, Intervals
from gui.context import ReviewContext
from gui.labels.dialogs import AcceptAllDialog
from gui.labels.table import LabelPanel
from gui.labels.watching import Watching
from gui.state.playback import LEAD_US, LONGEST_LOOK_US, LOOPING

ORDER = "least_confident_first"


class Reviewing:
    def __init__(self, context: ReviewContext, table: LabelPanel) -> None:
        self._context, self._table = context, table
        self._document, self._focus = context.document, context.focus
        self._playback = context.playback
        self.watching = Watching(context, self._present)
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
        if accept and (why := self._why_incomplete()):
            self._document.refused.emit(why)
            return
        if (
            focus.selected
            and self._document.perform(decide, focus.ids, accept, self._seen()) is None
        ):
            return
        if self.watching.is_on:
            self.watching.go_on(from_us)
        else:
            self.go_on(from_us)

    def skip(self) -> None:
        """Leave the selected proposal undecided, or while watching a gap, leave that unchecked."""
        if self.watching.is_on and (label := self._focus.only):
            self.watching.go_on(max(label.end_us, label.start_us + 1))
        else:
            self.go_on()

    def follow_drawing(self, label: Label) -> None:
        """While watching through, a label that was just drawn waits for Enter like a proposal."""
        if self.watching.is_on:
            self._present(label)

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
            self._document.said.emit(self._at_the_end())
            return
        self._present(upcoming[0])
        for following in upcoming[1:2]:
            self._context.video_grid.prepare(
                following.start_us - LEAD_US, following.end_us + LEAD_US
            )

    def _present(self, label: Label) -> None:
        filmed, was_looping = self._filmed(), self._playback.loop is not None
        self._playback.pause()
        self._focus.go_to(label)
        is_filmed = self.loops and bool(filmed.overlaps(label.start_us, label.end_us))
        if (is_filmed or (was_looping and not filmed)) and label.duration_us <= LONGEST_LOOK_US:
            self._playback.loop_around(label.start_us, label.end_us)

    def _at_the_end(self) -> str:
        contents = self._document.contents
        track = contents.track(self._focus.track)
        if faulted_placement(track.name):
            return "No fault is left to review"
        has_gaps = not track.is_stretch and bool(self._filmed() - contents.checked(track.name))
        advice = ". Shift+W plays the gaps, where missed ones would be" * has_gaps
        return f"No proposal is left on {track.title}{advice}"

    def _why_incomplete(self) -> str:
        """What the scheme still requires of the selected labels, with the keys that give it."""
        for label in self._focus.selected:
            for attribute in missing_attributes(self._document.contents, label):
                keys = [f"{x.key} {x.name}".strip() for x in attribute.choices] or [attribute.key]
                how = ", ".join(keys) or "E"
                return f"This label still needs its `{attribute.name}`: {how}. N skips it."
        return ""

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

    def _seen(self) -> Intervals:
        """The time that deciding the selected label marks as checked.

        That is the label, as much of its lead as is on show, and what was played to get to it.
        """
        focus, watched = self._focus, self._context.watched
        if (label := focus.only) is None:
            return NEVER
        start_us, end_us = label.start_us - LEAD_US, label.end_us + LEAD_US
        played = watched.time if self.watching.is_on else watched.around(start_us, end_us)
        if label.is_point or self._document.contents.track(label.track).is_stretch:
            return played  # a night or a fault is judged at a glance, which checks nothing
        shown = Intervals.span(start_us, end_us).clipped(focus.start_us, focus.end_us)
        return played | shown | Intervals.span(label.start_us, label.end_us)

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
