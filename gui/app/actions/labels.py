"""The Labels menu."""

from gui.widgets.actions import EDITS, Action, Entry

# fmt: off
ENTRIES: list[Entry] = [
    Action("accept", "Accept, and go on", "Return Enter",
           lambda w: w.work.reviewing.decide(True), EDITS),
    Action("reject", "Reject, and go on", "X", lambda w: w.work.reviewing.decide(False), EDITS),
    Action("skip", "Skip to the next proposal", "N", lambda w: w.work.reviewing.skip()),
    Action("accept_all", "Accept the confident ones…", "Shift+Return Shift+Enter",
           lambda w: w.work.reviewing.accept_all(), EDITS),
    Action("order", "Least confident first", "Q", lambda w: w.work.reviewing.switch_order(),
           is_on=lambda w: w.work.reviewing.least_confident_first),
    Action("doubt_order", "Most doubtful distance first", "Shift+Q",
           lambda w: w.work.reviewing.switch_doubt_order(),
           is_on=lambda w: w.work.reviewing.most_doubtful_first),
    Action("doubtful", "List doubtful distances", "", lambda w: w.work.reviewing.list_doubtful()),
    Action("looping", "Loop each proposal in the video", "",
           lambda w: w.work.reviewing.switch_looping(), is_on=lambda w: w.work.reviewing.loops),
    None,
    Action("label_in", "Start a new label", "I", lambda w: w.work.labelling.open_label(), EDITS),
    Action("label_out", "End the new label", "O", lambda w: w.work.labelling.close_label(), EDITS),
    Action("set_start", "Start to the cursor", "[",
           lambda w: w.work.labelling.set_edge(True), EDITS),
    Action("set_end", "End to the cursor", "]", lambda w: w.work.labelling.set_edge(False), EDITS),
    Action("nudge_left", "Move earlier", "Ctrl+Left",
           lambda w: w.work.labelling.nudge(-1), EDITS, repeats=True),
    Action("nudge_right", "Move later", "Ctrl+Right",
           lambda w: w.work.labelling.nudge(1), EDITS, repeats=True),
    Action("split", "Split at the cursor", "S", lambda w: w.work.labelling.split(), EDITS),
    Action("merge", "Merge", "M", lambda w: w.work.labelling.merge(), EDITS),
    Action("delete", "Delete", "Del Backspace", lambda w: w.work.labelling.delete(), EDITS),
    Action("edit", "Value, note and track…", "E F2", lambda w: w.work.labelling.edit(), EDITS),
    None,
    Action("fault", "Mark as faulty…", "F", lambda w: w.work.labelling.mark_fault(), EDITS),
    Action("checked", "Mark as checked", "C", lambda w: w.work.labelling.mark_checked(), EDITS),
    None,
    Action("new_track", "New track…", "", lambda w: w.work.labelling.define_track(True), EDITS),
    Action("edit_track", "Edit track…", "", lambda w: w.work.labelling.define_track(False), EDITS),
]
# fmt: on
