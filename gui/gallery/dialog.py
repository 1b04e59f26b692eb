"""The gallery's window: what to show, the page, and the keys that decide it."""

import math

import numpy as np
from PySide6.QtCore import QEvent, QObject, QSize, QTimer
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QCheckBox, QComboBox

from annotation.assist.gallery import BY_DISTANCE, ORDERS, Selection, decide_page, selected
from annotation.edits import coding, editing
from annotation.live.distances import NO_DISTANCES, Distances, all_distances
from annotation.model.contents import Contents
from annotation.model.labels import EMPTY, Label
from annotation.model.scheme import COME_BACK
from annotation.model.tracks import Track
from annotation.results.tables import P2P_TRACKS
from core.base.intervals import Intervals
from core.base.wording import counted
from gui.context import ReviewContext
from gui.gallery.loops import LARGEST_PX, Loops, View
from gui.gallery.page import COLUMNS, LETTERS, TILES, Page
from gui.widgets.basic import STRETCH, ElidedLabel, button, column, combo, label, readable, row
from gui.widgets.form import Dialog
from gui.widgets.jobs import LatestJob
from gui.widgets.keys import key_name, key_of

_STATES = (("Proposals", False), ("Accepted", True), ("Proposals and accepted", None))
_HELP = (
    "Click a wrong one, or press its letter. Space or a right click shows one in the tracks. "
    "{undo} undoes a page."
)


class GalleryDialog(Dialog[Label]):
    """Each page is saved as it is decided. The answer is a label to go to, if one was opened."""

    def __init__(self, context: ReviewContext) -> None:
        super().__init__(context.side, "Gallery", "Accept the page  Enter", "Close")
        self._document, self._grid = context.document, context.video_grid
        self._track: Track = self._document.contents.track(context.focus.track)
        self._labels, self._first = EMPTY, 0  # all that are selected, and the page's place in them
        self._distances = NO_DISTANCES
        self.loops = Loops(self._document, self)
        self.page = Page(self._document, self.loops, self._facts)
        has_distances = self._track.name in P2P_TRACKS
        cameras = self._document.contents.recording.cameras
        self.state = combo(_STATES, False)
        self.order = combo(
            (t, x) for x, t in ORDERS.items() if has_distances or x not in BY_DISTANCE
        )
        self._sayings = self._things_said()
        self.saying = combo((title, title) for title in self._sayings)
        self.camera = combo(((each.name, each.id) for each in cameras), self._grid.watched)
        self.filmed = QCheckBox("Only those on video")
        self.filmed.setChecked(True)
        self.place, self.hint = label(role="muted"), ElidedLabel("muted")
        self.hint.setText(_HELP.format(undo=key_name("Ctrl+Z")))
        boxes = self.state, self.saying, self.order, self.camera
        for box in boxes:
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
            box.setMaximumWidth(230)
            box.currentIndexChanged.connect(self._start_again)
        self.filmed.toggled.connect(self._start_again)
        turning = [button("‹", lambda: self._turn(-1)), button("›", lambda: self._turn(1))]
        for each, words in zip(
            turning, ("Previous page (PgUp)", "Next page, undecided (PgDown)"), strict=True
        ):
            each.setToolTip(words)
        top = row(
            label(self._track.title, "heading"), *boxes, self.filmed, STRETCH, self.place, *turning
        )
        layout = column(top, self.page, row(self.hint, self.problem, self.buttons), margins=12)
        layout.setStretchFactor(self.page, 1)
        self.setLayout(layout)
        self.camera.setVisible(len(cameras) > 1)
        self.saying.setVisible(len(self._sayings) > 1)
        self.fit(context.side.window().size().expandedTo(QSize(1000, 600)))
        self._resizing = QTimer(self, singleShot=True, interval=100)
        self._resizing.timeout.connect(self._show_page)
        self.page.resized.connect(self._resizing.start)
        self.page.opened.connect(self.finish)
        self.page.installEventFilter(self)
        self.page.setFocus()
        sensors = self._document.analysis.sensors
        self._measuring: LatestJob[Contents, Distances] = LatestJob(
            self,
            "Measuring",
            lambda contents, job: all_distances(contents, sensors, job),
            self._take_distances,
        )
        self._document.changed.connect(self._follow)
        self._document.refused.connect(self._say)
        self._document.said.connect(self._say)
        self._measure()
        self._start_again()
        if not len(self._labels):
            self.state.setCurrentIndex(len(_STATES) - 1)

    @property
    def is_ready(self) -> bool:
        """Whether every loop of the page is on show."""
        return all(self.loops.of(each) for each in self.page.labels) and self._measuring.is_settled

    def submit(self) -> None:
        """Decide the page, and show the next."""
        if not self.is_ready:
            self._say("This page is not all on show yet.")
        elif ids := [each.id for each in self.page.labels]:
            following = self._labels.ids[self._first + TILES :]
            wrong = self.page.wrong & set(ids)
            if self._document.perform(decide_page, ids, wrong) is not None:
                self.page.wrong -= wrong
                self._select(following)
        self.page.setFocus()

    def done(self, result: int) -> None:
        self.loops.runner.close()
        self._measuring.close()
        super().done(result)

    def eventFilter(self, page: QObject, event: QEvent) -> bool:
        if event.type() != QEvent.Type.KeyPress or not isinstance(event, QKeyEvent):
            return False
        key = key_of(event)
        if steps := {"Left": -1, "Right": 1, "Up": -COLUMNS, "Down": COLUMNS}.get(key):
            self.page.step(steps)
        elif key in ("PgUp", "PgDown"):
            self._turn(1 if key == "PgDown" else -1)
        elif event.isAutoRepeat():  # a held key must not decide page after page
            pass
        elif key in ("Return", "Enter"):
            self.submit()
        elif key in ("Ctrl+Z", "Ctrl+Y", "Ctrl+Shift+Z"):
            if edit := self._document.undo_or_redo(key == "Ctrl+Z"):
                self._select(np.array([each.id for each in edit.added], np.int64))
        elif key == "X" or key in set(LETTERS):
            self.page.switch_wrong(self.page.current if key == "X" else LETTERS.index(key))
        else:
            return self.page.label is not None and self._press_on(self.page.label, key)
        return True

    def _press_on(self, chosen: Label, key: str) -> bool:
        """Open, flag or code one label. Returns whether the key meant anything."""
        choices = {
            c.key: {x.name: c.name} for x in self._track.scheme.attributes for c in x.choices
        }
        if key == "Space":
            self.finish(chosen)
        elif key in self._track.value_keys:
            self._document.perform(editing.relabel, [chosen.id], value=self._track.value_keys[key])
        elif (
            attributes := {COME_BACK: not chosen.is_flagged}
            if key.endswith("*")
            else choices.get(key)
        ):
            self._document.perform(coding.set_attributes, [chosen.id], attributes)
        else:
            return False
        return True

    def _things_said(self) -> dict[str, tuple[str | None, str] | None]:
        """What the labels can be filtered by, under its title."""
        used = {each.value for each in self._document.contents.labels[self._track.name].live}
        values = [value for value in self._track.values if value in used] * (len(used) > 1)
        sayings: dict[str, tuple[str | None, str] | None] = {"Any value": None}
        sayings |= {value: (None, value) for value in values if value not in sayings}
        for each in self._track.scheme.attributes:
            sayings |= {f"{each.name}: {x.name}": (each.name, x.name) for x in each.choices}
        return sayings

    def _start_again(self) -> None:
        self._select(None)
        self.page.setFocus()

    def _select(self, going_on_with: np.ndarray | None) -> None:
        """Choose the labels anew. The page starts at the first of `going_on_with` that is left."""
        clips = self._view().camera.clips
        filmed = Intervals.of((clip.start_us, clip.end_us) for clip in clips)
        selection = Selection(
            self._track.name,
            self.order.currentData(),
            self.state.currentData(),
            self._sayings[self.saying.currentData()],
            filmed if self.filmed.isChecked() else None,
        )
        document = self._document
        self._labels = selected(document.contents, selection, self._distances, document.likelihoods)
        places = np.flatnonzero(
            np.isin(self._labels.ids, [] if going_on_with is None else going_on_with)
        )
        self._first = int(places[0]) if len(places) else 0
        self.page.empty_text = "No label fits these choices."
        if going_on_with is not None and not len(places):
            # Proposals that were passed over come round again. Accepted labels do not.
            self._first = len(self._labels) * (selection.accepted is not False)
            self.page.empty_text = "That was the last page. Shift+W in the tracks plays the gaps."
        self._show_page()

    def _turn(self, pages: int) -> None:
        if self._first + pages * TILES < len(self._labels):
            self._first = max(self._first + pages * TILES, 0)
            self._show_page()

    def _follow(self) -> None:
        """After an edit the page keeps its labels, so that coding one does not make it vanish."""
        now = {
            x.id: x
            for x in self._document.contents.labels.with_ids([x.id for x in self.page.labels])
        }
        self.page.show_labels([now[x.id] for x in self.page.labels if x.id in now])

    def _show_page(self) -> None:
        ids = self._labels.ids[self._first : self._first + 2 * TILES].tolist()
        now = {x.id: x for x in self._document.contents.labels.with_ids(ids)}
        labels = [now[each] for each in ids if each in now]
        self.page.show_labels(labels[:TILES])
        if self.isVisible():
            self.loops.want(labels, self._view())
        left = len(self._labels) - self._first
        pages = counted(math.ceil(left / TILES), "page")
        self.place.setText(f"{left:,} to go, on {pages}" if left else "")
        self.ok.setEnabled(bool(labels))

    def _view(self) -> View:
        pane = self._grid.panes[self.camera.currentData()]
        size = (
            (self.page.box(0).size() * self.devicePixelRatioF())
            .toSize()
            .boundedTo(QSize(*LARGEST_PX))
        )
        return View(pane.player.camera, pane.framing, (size.width(), size.height()))

    def _measure(self) -> None:
        if self._track.name in P2P_TRACKS:
            self._measuring.ask(self._document.contents)

    def _take_distances(self, _: object, distances: Distances) -> None:
        self._distances = distances
        if self.order.currentData() in BY_DISTANCE:
            self._select(None)

    def _facts(self, shown: Label) -> str:
        found, ids = self._distances, np.array([shown.id])
        distance_m, error_m = (
            found.look_up(x, ids)[0] for x in (found.distance_m, found.uncertainty_m)
        )
        confidence = self._document.likelihoods.get(shown.id, shown.confidence)
        order = self.order.currentData()
        if order == "confidence" and confidence is not None:
            return f"confidence {confidence:.2f}"
        if np.isnan(distance_m):
            return f"{shown.duration_us / 1e6:.2f} s"
        if order == "doubt":
            return f"{100 * distance_m:.0f} ± {100 * error_m:.0f} cm"
        return f"{100 * distance_m:.0f} cm · {shown.duration_us / 1e6:.1f} s"

    def _say(self, text: str) -> None:
        self.hint.setText(readable(text))
