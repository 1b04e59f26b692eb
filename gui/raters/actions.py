"""The Raters menu."""

from typing import TYPE_CHECKING

from gui.widgets.actions import EDITS, Action, Entries

if TYPE_CHECKING:
    from gui.raters.commands import RaterCommands

# fmt: off
ENTRIES: "Entries[RaterCommands]" = [
    Action("rater_copy", "Copy for a second rater…", "", lambda c: c.copy()),
    Action("compare", "Compare raters…", "", lambda c: c.compare()),
    Action("consensus", "Make a consensus…", "", lambda c: c.make_consensus()),
    None, Action("next_disagreement", "Next disagreement", "D", lambda c: c.step(1)),
    Action("previous_disagreement", "Previous disagreement", "Shift+D", lambda c: c.step(-1)),
    Action("take_a", "Take A's", "A", lambda c: c.take(0), EDITS),
    Action("take_b", "Take B's", "B", lambda c: c.take(1), EDITS),
    Action("take_neither", "Take neither's", "", lambda c: c.take(None), EDITS),
]
# fmt: on
