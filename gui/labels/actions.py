"""The Labels menu, and Undo and Redo."""

from typing import TYPE_CHECKING

from gui.widgets.actions import EDITS, Action, Entries

if TYPE_CHECKING:
    from gui.labels.coding import Coding
    from gui.labels.edges import Edges
    from gui.labels.labelling import Labelling
    from gui.labels.reviewing import Reviewing


def choosing_value(number: int) -> "Action[Coding]":
    return Action(
        f"value_{number}", f"Value {number}", str(number), lambda c: c.press_digit(number), EDITS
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
    Action("skip", "Skip to the next proposal", "N", lambda c: c.skip()),
    Action("watch", "Watch through the gaps", "Shift+W", lambda c: c.watching.switch(), EDITS,
           is_on=lambda c: c.watching.is_on),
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
    Action("nudge_left", "Move earlier", "Ctrl+Left", lambda c: c.nudge(-1), EDITS, repeats=True),
    Action("nudge_right", "Move later", "Ctrl+Right", lambda c: c.nudge(1), EDITS, repeats=True),
    Action("split", "Split at the cursor", "S", lambda c: c.split(), EDITS),
    Action("merge", "Merge", "M", lambda c: c.merge(), EDITS),
    Action("delete", "Delete", "Del Backspace", lambda c: c.delete(), EDITS),
    Action("edit", "Edit the label…", "E F2", lambda c: c.edit(), EDITS),
]
EDGES: "Entries[Edges]" = [
    Action("hold_start", "Go to the start, to move it", "Shift+I {", lambda c: c.hold(True), EDITS),
    Action("hold_end", "Go to the end, to move it", "Shift+O }", lambda c: c.hold(False), EDITS),
    Action("set_start", "Start to the cursor", "[", lambda c: c.set_to_cursor(True), EDITS),
    Action("set_end", "End to the cursor", "]", lambda c: c.set_to_cursor(False), EDITS),
]
CODING: "Entries[Coding]" = [
    Action("point", "Add a point", "/", lambda c: c.add_point(), EDITS),
    Action("flag", "Come back to this", "*", lambda c: c.switch_flag(), EDITS),
    Action("unfinished", "Next flagged or incomplete", "Ctrl+J", lambda c: c.next_unfinished()),
]
CHECKING: "Entries[Labelling]" = [
    Action("checked", "Mark as checked", "C", lambda c: c.mark_checked(), EDITS),
    Action("checked_all", "Mark as checked on all tracks", "Shift+C",
           lambda c: c.mark_checked(all_tracks=True), EDITS),
    Action("unchecked", "Mark as not checked", "", lambda c: c.mark_checked(is_checked=False),
           EDITS),
]
# fmt: on
