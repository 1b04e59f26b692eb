"""The one table behind the main window's menus, keys and key sheet.

Each feature lists its own entries in its `actions.py`; here they get their place in a menu and
the object that they work on. The empty window needs all this, so it imports nothing heavy.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Protocol, TypeVar

from gui.app.files import Files
from gui.app.next_step import NextStepBar
from gui.app.studies import Studies
from gui.body import actions as body
from gui.days import actions as days
from gui.exchange import actions as exchange
from gui.export import actions as export
from gui.faults import actions as faults
from gui.gallery import actions as gallery
from gui.help import actions as manual
from gui.help.manual import Manual
from gui.labels import actions as labels
from gui.proposals import actions as proposals
from gui.raters import actions as raters
from gui.recording import actions as recording
from gui.scheme import actions as scheme
from gui.settings import actions as settings
from gui.sound import actions as sound
from gui.sync import actions as sync
from gui.timeline import actions as timeline
from gui.video import actions as video
from gui.widgets.actions import ALWAYS, Action, Entries, Submenu, actions_of
from gui.widgets.basic import move_divider
from gui.widgets.status import Status

if TYPE_CHECKING:
    from gui.app.workspace import Workspace

C = TypeVar("C")


class MainWindow(Protocol):
    files: Files
    studies: Studies
    manual: Manual
    status: Status
    next_step: NextStepBar

    @property
    def work(self) -> "Workspace": ...
    def leave_review(self) -> None: ...
    def cancel_jobs(self) -> None: ...
    def switch_theme(self) -> None: ...
    def explain(self) -> None: ...
    def show_keys(self) -> None: ...
    def open_menus(self) -> None: ...
    def show_about(self) -> None: ...


def _bind(find: Callable[["Workspace"], C], action: Action[C]) -> Action[MainWindow]:
    name, title, keys, run, needs, is_on, repeats = action
    ticked = (lambda w: is_on(find(w.work))) if is_on else None
    return Action(name, title, keys, lambda w: run(find(w.work)), needs, ticked, repeats)


def _on(find: Callable[["Workspace"], C], entries: Entries[C]) -> Entries[MainWindow]:
    """A feature's entries, made to work on the part of the open Review that `find` picks."""

    def submenu(entry: Submenu[C]) -> Submenu[MainWindow]:
        return Submenu(entry.title, lambda w, menu: entry.fill(find(w.work), menu), entry.needs)

    return [_bind(find, e) if isinstance(e, Action) else e and submenu(e) for e in entries]


def plug_in_actions() -> list[Action[MainWindow]]:
    """The Detect menu's entries for plug-ins, which are added once a Review is open."""
    return [_bind(lambda work: work.proposals, entry) for entry in proposals.plug_in_entries()]


# fmt: off
_PANELS: "Entries[Workspace]" = [
    Action("metrics", "Metrics", "Ctrl+1", lambda work: work.side.open_tab(0)),
    Action("labels", "Label table", "Ctrl+2", lambda work: work.side.open_tab(1)),
    Action("history", "History", "Ctrl+3", lambda work: work.side.open_tab(2)),
    Action("tool", "Open tool", "Ctrl+4", lambda work: work.side.open_tab(3)),
    Submenu("Sort the label table by", lambda work, menu: work.side.labels.fill_sorting_menu(menu)),
]
_DIVIDERS: "Entries[Workspace]" = [
    Action("labelling_layout", "Layout for labelling", "F3 Ctrl+L",
           lambda w: w.arrangement.switch(), is_on=lambda w: w.arrangement.is_labelling),
    Action("taller_top", "More room for the video", "Alt+Down",
           lambda work: move_divider(work.timeline, 1)),
    Action("taller_tracks", "More room for the tracks", "Alt+Up",
           lambda work: move_divider(work.timeline, -1)),
    Action("wider_side", "Wider side panel", "", lambda work: move_divider(work.side, -1)),
    Action("narrower_side", "Narrower side panel", "", lambda work: move_divider(work.side, 1)),
]
MENUS: dict[str, Entries[MainWindow]] = {
    "File": [
        Action("new", "New Review from files…", "Ctrl+N", lambda w: w.files.choose_files(), ALWAYS),
        Action("open", "Open Review…", "Ctrl+O", lambda w: w.files.choose_review(), ALWAYS),
        Submenu("Open recent", lambda w, menu: w.files.fill_recent_menu(menu), ALWAYS),
        None,
        Action("batch", "Set up a Study…", "Ctrl+Shift+N", lambda w: w.studies.set_up(), ALWAYS),
        Action("open_study", "Open Study…", "Ctrl+Shift+O", lambda w: w.studies.choose(), ALWAYS),
        None,
        Action("demo", "Simulated demo: a day at home", "", lambda w: w.files.open_demo(), ALWAYS),
        Action("demo_body", "Simulated demo: whole body", "",
               lambda w: w.files.open_demo(sensors="body"), ALWAYS),
        Action("demo_arm", "Simulated demo: arm and hand", "",
               lambda w: w.files.open_demo(sensors="arm"), ALWAYS),
        Action("demo_study", "Simulated demo: a Study", "",
               lambda w: w.studies.open_demo(), ALWAYS),
        None,
        *_on(lambda work: work.recording, recording.ENTRIES),
        None,
        *_on(lambda work: work.days, days.DIARY),
        *_on(lambda work: work.exchange, exchange.ENTRIES),
        *_on(lambda work: work.export, export.ENTRIES),
        None,
        Action("cache", "Cache…", "", lambda w: w.files.manage_cache(), ALWAYS),
        None,
        Action("close", "Close Review", "Ctrl+W", lambda w: w.leave_review()),
        Action("quit", "Quit", "Ctrl+Q", lambda w: w.studies.quit(), ALWAYS),
    ],
    "Edit": [
        *_on(lambda work: work.labelling, labels.UNDOING),
        None,
        *_on(lambda work: work.labelling, labels.EDITING),
        None,
        *_on(lambda work: work.edges, labels.EDGES),
        None,
        *_on(lambda work: work.navigation, timeline.SELECTING),
        None,
        Action("cancel", "Cancel what is running", "Ctrl+.", lambda w: w.cancel_jobs(), ALWAYS),
    ],
    "View": [
        *_on(lambda work: work.navigation, timeline.ZOOMING),
        None,
        *_on(lambda work: work.timeline, timeline.TRACKS),
        None,
        *_on(lambda work: work, _PANELS),
        Action("study", "The Study", "Ctrl+0", lambda w: w.studies.come_back(), ALWAYS),
        None,
        *_on(lambda work: work, _DIVIDERS),
        None,
        Action("theme", "Light or dark", "Ctrl+T", lambda w: w.switch_theme(), ALWAYS),
    ],
    "Go": _on(lambda work: work.navigation, timeline.GOING),
    "Labels": [
        *_on(lambda work: work.reviewing, labels.REVIEWING),
        *_on(lambda work: work.gallery, gallery.ENTRIES),
        None,
        *_on(lambda work: work.coding, labels.CODING),
        None,
        *_on(lambda work: work.faults, faults.MARKING),
        *_on(lambda work: work.labelling, labels.CHECKING),
        None,
        *_on(lambda work: work.scheme, scheme.ENTRIES),
    ],
    "Video": [
        *_on(lambda work: work.cameras, video.ENTRIES),
        None,
        *_on(lambda work: work.sound, sound.ENTRIES),
        None,
        *_on(lambda work: work.sync, sync.ENTRIES),
    ],
    "Detect": [
        *_on(lambda work: work.proposals, proposals.ENTRIES),
        None,
        *_on(lambda work: work.settings, settings.ENTRIES),
    ],
    "Clean": [
        *_on(lambda work: work.days, days.ENTRIES),
        None,
        *_on(lambda work: work.faults, faults.REVIEWING),
    ],
    "Body": _on(lambda work: work.body, body.ENTRIES),
    "Raters": _on(lambda work: work.raters, raters.ENTRIES),
    "Help": [
        *manual.ENTRIES,
        None,
        Action("next_step", "Show the next step", "", lambda w: w.next_step.switch(), ALWAYS,
               is_on=lambda w: w.next_step.is_wanted),
        Action("keys", "Keys", "? F1", lambda w: w.show_keys(), ALWAYS),
        Action("menus", "Open the menus", "F10", lambda w: w.open_menus(), ALWAYS),
        Action("about", "About Reachmark", "", lambda w: w.show_about(), ALWAYS),
    ],
}
# fmt: on

# Keys with no place in a menu.
VALUE_KEYS = [_bind(lambda work: work.coding, labels.choosing_value(n)) for n in range(1, 10)]
ACTIONS = actions_of(MENUS) + VALUE_KEYS

# For the key sheet: what is not a single key.
GESTURES = (
    ("1 to 9", "Choose the label's value"),
    ("Wheel", "Scroll in time"),
    ("Ctrl+wheel, pinch", "Zoom at the pointer"),
    ("Shift+wheel", "Scroll the tracks"),
    ("Drag on a lane", "Draw a label"),
    ("Drag a label", "Move it, or its edge"),
    ("Alt+drag", "Do not snap"),
    ("Shift+drag", "Select many labels"),
    ("Drag on a signal", "Select time"),
    ("Wheel on a video", "Zoom; drag to pan"),
)
SHEET_COLUMNS = (
    ("Labels", "Edit"),
    ("Go", "Raters", "Clean"),
    ("View", "File", "Detect", "Help"),
    ("More", "Video", "Body"),
)
