"""The Labels menu, and Undo and Redo."""

from typing import TYPE_CHECKING

from gui.widgets.actions import EDITS, Action, Entries

if TYPE_CHECKING:
    from gui.labels.labelling import Labelling
    from gui.labels.reviewing import Reviewing


def choosing_value(number: int) -> "Action[Labelling]":
    return Action(
        f"value_{number}", f"Value {number}", str(number), lambda c: c.choose_value(number), EDITS
    )


# fmt: off
UNDOING: "Entries[Labelling]" = [
    Action("undo", "Undo", "Ctrl+Z", lambda c: c.undo_or_redo(True), EDITS, repeats=True),
    Action("redo", "Redo", "Ctrl+Y Ctrl+Shift+Z", lambda c: c.undo_or_redo(False),
           EDITS, repeats=True),
]
REVIEWING: "Entries[Reviewing]" = [
    Action("accept", "Accept, and go on", "Return Enter", lambda c: c.decide(True), EDITS),
    Action("reject", "Reject, and go on", "X", lambda c: c.decide(False), EDITS),
    Action("skip", "Skip to the next proposal", "N", lambda c: c.go_on()),
    Action("accept_all", "Accept the confident ones…", "Shift+Return Shift+Enter",
           lambda c: c.accept_all(), EDITS),
    Action("order", "Least confident first", "Q", lambda c: c.switch_order(),
           is_on=lambda c: c.least_confident_first),
    Action("doubt_order", "Most doubtful distance first", "Shift+Q",
           lambda c: c.switch_doubt_order(),
           is_on=lambda c: c.most_doubtful_first),
    Action("doubtful", "List doubtful distances", "", lambda c: c.list_doubtful()),
    Action("looping", "Loop each proposal in the video", "",
           lambda c: c.switch_looping(), is_on=lambda c: c.loops),
]
EDITING: "Entries[Labelling]" = [
    Action("label_in", "Start a new label", "I", lambda c: c.open_label(), EDITS),
    Action("label_out", "End the new label", "O", lambda c: c.close_label(), EDITS),
    Action("set_start", "Start to the cursor", "[", lambda c: c.set_edge(True), EDITS),
    Action("set_end", "End to the cursor", "]", lambda c: c.set_edge(False), EDITS),
    Action("nudge_left", "Move earlier", "Ctrl+Left", lambda c: c.nudge(-1), EDITS, repeats=True),
    Action("nudge_right", "Move later", "Ctrl+Right", lambda c: c.nudge(1), EDITS, repeats=True),
    Action("split", "Split at the cursor", "S", lambda c: c.split(), EDITS),
    Action("merge", "Merge", "M", lambda c: c.merge(), EDITS),
    Action("delete", "Delete", "Del Backspace", lambda c: c.delete(), EDITS),
    Action("edit", "Value, note and track…", "E F2", lambda c: c.edit(), EDITS),
]
TRACKS: "Entries[Labelling]" = [
    Action("checked", "Mark as checked", "C", lambda c: c.mark_checked(), EDITS),
    None, Action("new_track", "New track…", "", lambda c: c.define_track(True), EDITS),
    Action("edit_track", "Edit track…", "", lambda c: c.define_track(False), EDITS),
]
# fmt: on
