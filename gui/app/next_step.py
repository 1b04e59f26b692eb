"""A line under the menus that tells a new user what to do next, until it is dismissed."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from gui.help.topics import NUMBERS
from gui.state.preferences import Preferences
from gui.widgets.basic import STRETCH, ElidedLabel, button, label, row

if TYPE_CHECKING:
    from gui.app.workspace import Workspace

WANTED = "shows_next_step"  # the preference
ENOUGH_TO_LEARN = 10  # decisions, after which the line goes on although proposals are left
LABELLING = "docs/labelling.md"


class Step(NamedTuple):
    text: str
    address: str  # where the manual explains it
    verb: str = ""
    action: str = ""  # the name of the menu entry that does it


# fmt: off
BEGIN = Step("Drop your sensor files on this window, or try the demo, which needs no files.",
             LABELLING, "Open the demo", "demo")
READ_ONLY = Step("This Review is read-only, so you can look at it but not change it.",
                 "docs/safety.md")
WAIT = Step("Wait until the work in the status bar has ended. You can look around meanwhile.",
            LABELLING)
SETTLE = Step("Press D to go to a disagreement, then A or B to take that rater's labels.",
              "docs/raters.md#the-consensus")
DRAW = Step("Press I where a movement starts and O where it ends, or drag on its lane.", LABELLING)
DETECT = Step("Let Reachmark propose walking, sleep, faults and arm movements.",
              LABELLING, "Detect everything", "detect")
SYNC = Step("Line up the video with the sensors, before you judge movements from it.",
            "docs/sync.md", "Sync…", "sync")
FAULTS = Step("Decide the proposed sensor faults, since their time is left out of the numbers.",
              "docs/cleaning.md", "Show the faults", "faults")
DECIDE = Step("Press Enter to accept an outlined proposal, or X to reject it. ↑ and ↓ choose "
              "the track.", LABELLING)
TO_CHECK = Step("Go through “To check” in the Metrics tab. It lists what could make the numbers "
                "wrong.", "docs/to-check.md", "Show the metrics", "metrics")
GO_ON = Step("Decide as many proposals as you need, since the rest count too. Then save a report.",
             NUMBERS, "Save a report…", "report")
SAVE = Step("Read what the numbers mean, and save a report. Your labels are saved already.",
            NUMBERS, "Save a report…", "report")
# fmt: on


def next_step(work: "Workspace | None") -> Step:
    """The first thing that is still to do. It is worked out from the Review, so it follows undo."""
    if work is None:
        return BEGIN
    document, contents = work.document, work.document.contents
    doubts = {doubt.code for doubt in work.side.metrics.to_check.waiting}
    lanes = contents.labels.lanes
    undecided = [track for track, lane in lanes.items() if not lane.live.accepted.all()]
    if not document.is_editable:
        return READ_ONLY
    if document.runner.is_busy and not contents.searched:
        return WAIT
    if "unsettled_disagreements" in doubts:
        return SETTLE
    if not contents.searched and not contents.consensus:
        return DRAW if len(contents.labels) or document.review.is_copied() else DETECT
    if "video_not_synced" in doubts:
        return SYNC
    decisions = sum(len(lanes[x].accepted) + len(lanes[x].rejected) for x in undecided)
    if decisions < ENOUGH_TO_LEARN and any(not x.startswith("fault_") for x in undecided):
        return DECIDE
    if "undecided_faults" in doubts:
        return FAULTS
    if doubts:
        return TO_CHECK
    return GO_ON if undecided else SAVE


class NextStepBar(QWidget):
    def __init__(
        self,
        preferences: Preferences,
        actions: Mapping[str, QAction],
        read: Callable[[str], None],
        find_step: Callable[[], Step],
    ) -> None:
        super().__init__()
        self._preferences, self._find_step = preferences, find_step
        self.step = BEGIN
        self.setObjectName("bar")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.text = ElidedLabel()
        self.do = button("", lambda: actions[self.step.action].trigger(), "small")
        self.read = button("Read how", lambda: read(self.step.address), "quiet")
        self.dismiss = button("Do not show again", self.switch, "quiet")
        self.dismiss.setToolTip("Help ▸ Show the next step brings this line back.")
        line = row(label("Next step", "heading"), self.text, self.do, self.read, spacing=10)
        self.setLayout(row(line, STRETCH, self.dismiss, margins=(14, 3, 4, 4)))

    @property
    def is_wanted(self) -> bool:
        return self._preferences.get(WANTED, False)

    def greet(self) -> None:
        """Turn the line on, unless this user has dismissed it or has used Reachmark before."""
        is_new = not (self._preferences.recent or self._preferences.recent_studies)
        self._preferences.set(WANTED, self._preferences.get(WANTED, is_new))
        self.follow()

    def switch(self) -> None:
        self._preferences.set(WANTED, not self.is_wanted)
        self.follow()

    def follow(self) -> None:
        if self.is_wanted:
            self.step = self._find_step()
            self.text.setText(self.step.text)
            self.do.setText(self.step.verb)
            self.do.setVisible(bool(self.step.action))
        self.setVisible(self.is_wanted)
