"""Every action of the Study window."""

from typing import TYPE_CHECKING

from gui.widgets.actions import ALWAYS, Action, Submenu
from gui.widgets.basic import move_divider
from gui.widgets.keys import REFRESH_KEYS

if TYPE_CHECKING:
    from gui.study.window import StudyWindow

# fmt: off
MENUS: dict[str, list["Action[StudyWindow] | Submenu | None"]] = {
    "File": [
        Action("open_study", "Open Study…", "Ctrl+Shift+O", lambda w: w.studies.choose(), ALWAYS),
        Action("batch", "Set up a Study…", "Ctrl+Shift+N", lambda w: w.studies.set_up(), ALWAYS),
        None,
        Action("new", "New Review from files…", "Ctrl+N", lambda w: w.studies.new_review(), ALWAYS),
        Action("open", "Open the Review", "Return Enter", lambda w: w.open_current(), "row"),
        None,
        Action("save_figure", "Save figure…", "Ctrl+S",
               lambda w: w.commands.save_figure(), "figure"),
        Action("save_table", "Save table…", "Ctrl+Shift+S",
               lambda w: w.commands.save_table(), "table"),
        Action("export", "Export results…", "Ctrl+E", lambda w: w.commands.export(), "members"),
        None,
        Action("close", "Close Study", "Ctrl+W", lambda w: w.studies.leave(), ALWAYS),
        Action("quit", "Quit", "Ctrl+Q", lambda w: w.studies.quit(), ALWAYS),
    ],
    "Edit": [
        Action("copy", "Copy rows", "Ctrl+C", lambda w: w.copy(), "table"),
        Action("filter", "Filter", "Ctrl+F", lambda w: w.page.filter.setFocus(), ALWAYS),
        Action("unfilter", "Clear the filter", "Esc", lambda w: w.clear_filter(), ALWAYS),
    ],
    "View": [
        Action("reviews", "Reviews", "Ctrl+1", lambda w: w.open_tab(0), ALWAYS),
        Action("analyses", "Analyses", "Ctrl+2", lambda w: w.open_tab(1), ALWAYS),
        Submenu("sort", "Sort by", "table"),
        Action("larger", "Larger figure", "Alt+Down",
               lambda w: move_divider(w.analyses.figure, 1), "figure"),
        Action("smaller", "Smaller figure", "Alt+Up",
               lambda w: move_divider(w.analyses.figure, -1), "figure"),
        None,
        Action("theme", "Light or dark", "Ctrl+T", lambda w: w.switch_theme(), ALWAYS),
    ],
    "Study": [
        Action("scores", "Choose scores…", "Ctrl+L", lambda w: w.commands.choose_scores(), ALWAYS),
        Action("no_scores", "Use no scores", "", lambda w: w.document.use_scores(None), "scores"),
        None,
        Action("accepted", "Accepted movements only", "Ctrl+Shift+A", lambda w: w.accepted.toggle(),
               ALWAYS, is_on=lambda w: w.accepted.isChecked()),
        Action("refresh", "Look for changes", REFRESH_KEYS,
               lambda w: w.document.refresh(), ALWAYS),
        None,
        Action("settings", "Apply one settings file to all…", "",
               lambda w: w.commands.apply_settings(), "whole"),
        Action("detect", "Detect again in all…", "",
               lambda w: w.commands.detect_again(), "whole"),
        Action("cancel", "Cancel what is running", "Ctrl+.",
               lambda w: w.document.runner.cancel(), "job"),
    ],
    "Help": [
        Action("keys", "Keys", "? F1", lambda w: w.show_keys(), ALWAYS),
        Action("menus", "Open the menus", "F10", lambda w: w.menus.open(), ALWAYS),
        Action("about", "About Reachmark", "", lambda w: w.show_about(), ALWAYS),
    ],
}
# fmt: on

# For the key sheet: what is not an action.
GESTURES = (
    ("Double click", "Open the Review"),
    ("Click a title", "Sort; again to reverse"),
    ("←, →", "Scroll the columns"),
    ("Type on a metric", "Search the metrics"),
    ("Drop a table", "Use it as the scores"),
)
SHEET = (("File", "Edit"), ("View", "Study"), ("More", "Help"))
