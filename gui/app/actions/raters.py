"""The Raters menu."""

from gui.widgets.actions import EDITS, Action, Entry

# fmt: off
ENTRIES: list[Entry] = [
    Action("rater_copy", "Copy for a second rater…", "", lambda w: w.work.raters.copy()),
    Action("compare", "Compare raters…", "", lambda w: w.work.raters.compare()),
    Action("consensus", "Make a consensus…", "", lambda w: w.work.raters.make_consensus()),
    None,
    Action("next_disagreement", "Next disagreement", "D", lambda w: w.work.raters.step(1)),
    Action("previous_disagreement", "Previous disagreement", "Shift+D",
           lambda w: w.work.raters.step(-1)),
    Action("take_a", "Take A's", "A", lambda w: w.work.raters.take(0), EDITS),
    Action("take_b", "Take B's", "B", lambda w: w.work.raters.take(1), EDITS),
]
# fmt: on
