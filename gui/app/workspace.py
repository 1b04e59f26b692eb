"""An open Review's page. It puts the parts together, and does nothing itself."""

from collections.abc import Mapping
from functools import cached_property
from importlib import import_module
from typing import TYPE_CHECKING

from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QSplitter, QWidget

from annotation.live.live_review import LiveReview
from core.base.progress import Progress
from gui.app import interpreter
from gui.app.layout import Layout
from gui.body.commands import BodyCommands
from gui.charts.view import ChartView
from gui.context import ReviewContext
from gui.days.commands import DayCommands
from gui.faults.commands import FaultCommands
from gui.gallery.commands import GalleryCommands
from gui.labels.coding import Coding
from gui.labels.edges import Edges
from gui.labels.history import HistoryPanel
from gui.labels.key_bar import KeyBar
from gui.labels.labelling import Labelling
from gui.labels.reviewing import Reviewing
from gui.labels.table import LabelPanel
from gui.metrics.panel import MetricsPanel
from gui.proposals.commands import ProposalCommands
from gui.raters.commands import RaterCommands
from gui.recording.commands import RecordingCommands
from gui.scheme.commands import SchemeCommands
from gui.settings.commands import SettingsCommands
from gui.sound.commands import SoundCommands
from gui.state.document import Document
from gui.state.focus import Focus
from gui.state.playback import Playback
from gui.state.preferences import Preferences
from gui.state.watched import Watched
from gui.sync.commands import SyncCommands
from gui.timeline.menus import fill_row_menu, fill_rows_menu
from gui.timeline.navigation import Navigation
from gui.timeline.overview import Overview
from gui.timeline.picking import Pick
from gui.timeline.rows import TimelineRows
from gui.timeline.transport import Transport
from gui.timeline.view import Timeline
from gui.to_check.commands import ToCheckCommands
from gui.video.commands import CameraCommands
from gui.video.grid import VideoGrid
from gui.widgets.basic import boxed, column
from gui.widgets.jobs import Runner
from gui.widgets.keys import KeyRouter
from gui.widgets.tool_tabs import ToolTabs

if TYPE_CHECKING:
    from gui.exchange.commands import ExchangeCommands
    from gui.export.commands import ExportCommands

SIDE_PX = 372
PRELOAD_MS = 1000  # how long preloading waits for the first metrics, at most
# The actions that a right click offers on a label, and elsewhere. An empty name is a separator.
ON_LABEL = ("accept", "reject", "", "edit", "flag", "split", "merge", "delete", "", "loop")
ON_TIME = ("fault", "checked", "select_all", "", "loop", "zoom_selection", "show_all")


class SidePanel(ToolTabs):
    def __init__(self, document: Document, focus: Focus, parent: QWidget) -> None:
        metrics, labels = MetricsPanel(document, focus), LabelPanel(document, focus)
        history = HistoryPanel(document, focus)
        super().__init__({"Metrics": metrics, "Labels": labels, "History": history}, parent)
        self.metrics, self.labels, self.history = metrics, labels, history
        document.closing.connect(self.close_tool)


class Workspace(QWidget):
    def __init__(
        self,
        review: LiveReview,
        preferences: Preferences,
        actions: Mapping[str, QAction],
        parent: QWidget | None = None,
    ) -> None:
        super().__init__(parent)
        self._preferences, self._actions = preferences, actions
        document = self.document = Document(review, self)
        focus = self.focus = Focus(document)
        # Parents come first: Qt styles a widget's children anew each time that it changes parent.
        self._across = _splitter(Qt.Orientation.Horizontal, self)
        self._upright = _splitter(Qt.Orientation.Vertical, self._across)
        self.playback = Playback(focus)
        watched = Watched(focus, self.playback)
        self.rows = TimelineRows(preferences, document.contents, self)
        self.timeline = Timeline(document, focus, self.rows, watched)
        self.overview = Overview(document, focus)
        self.video_grid = VideoGrid(document, focus, self)
        self.transport = Transport(document, focus, self.playback, actions)
        self.side = SidePanel(document, focus, self._across)
        self.navigation = Navigation(document, focus, self.playback, self.timeline, self.video_grid)
        context = self._context = ReviewContext(
            document,
            focus,
            self.playback,
            self.rows,
            self.video_grid,
            self.side,
            preferences,
            watched,
        )
        self.arrangement = Layout(context, self._upright, self)
        self.gallery = GalleryCommands(context)
        self.recording = RecordingCommands(context, self)
        self.reviewing = Reviewing(context, self.side.labels)
        self.labelling = Labelling(context, self.reviewing.follow_drawing)
        self.reviewing.watching.switched.connect(self.transport.show_watching)
        self.edges = Edges(context, self.navigation)
        self.coding = Coding(context, self.labelling)
        self.key_bar = KeyBar(document, focus, self.coding)
        finders = self.edges.action_for, self.coding.action_for
        KeyRouter(self, self.timeline, finders)
        KeyRouter(self.video_grid.stage, self.timeline, finders)  # it can be a window of its own
        self.scheme = SchemeCommands(context, actions)
        self.faults = FaultCommands(context, self.reviewing.go_on)
        self.cameras = CameraCommands(document, focus, self.playback, self.video_grid, self.side)
        self.sync = SyncCommands(context)
        self.proposals = ProposalCommands(context)
        self.days = DayCommands(context, self.arrangement.put_on_top, self.timeline)
        self.settings = SettingsCommands(context)
        self.raters = RaterCommands(context)
        self.body = BodyCommands(context)
        self.sound = SoundCommands(context, self.timeline, self.transport)
        self.to_check = ToCheckCommands(
            document,
            self.side.metrics.to_check,
            actions,
            self.recording.check_axis,
            self.sync.show_camera,
        )

        tracks = boxed(
            column(self.transport, self.key_bar, self.timeline, self.overview, spacing=0)
        )
        for part in (self.video_grid, tracks):
            self._upright.addWidget(part)
        for part in (self._upright, self.side):
            self._across.addWidget(part)
        self._across.setStretchFactor(0, 1)
        self.setLayout(column(self._across))

        document.changed.connect(lambda: self.rows.follow(document.contents))
        # The user's place is saved after each edit too, so that it survives a crash.
        self._bookmarking = QTimer(self, singleShot=True, interval=1000)
        self._bookmarking.timeout.connect(self.navigation.keep_place)
        document.changed.connect(lambda: self._bookmarking.start())
        self.rows.changed.connect(self._want_traces)
        self.timeline.menu_wanted.connect(self._show_menu)
        self.timeline.label_opened.connect(actions["edit"].trigger)
        self.timeline.grabbed.connect(self.playback.stop_looping)
        for source in (document, document.analysis, self.video_grid):
            source.failed.connect(self.recording.report, Qt.ConnectionType.QueuedConnection)
        self._preloader = Runner(self)
        self._has_preloaded = False
        document.analysis.evaluated.connect(self._preload)
        QTimer.singleShot(PRELOAD_MS, self, self._preload)
        document.closing.connect(self._preloader.close)

    # These two bring libraries that the first frame should not wait for: see `_load_the_rest`.
    @cached_property
    def exchange(self) -> "ExchangeCommands":
        from gui.exchange.commands import ExchangeCommands

        return ExchangeCommands(self._context)

    @cached_property
    def export(self) -> "ExportCommands":
        from gui.export.commands import ExportCommands

        return ExportCommands(self._context, lambda: self.side.metrics.to_check.waiting)

    @property
    def is_settled(self) -> bool:
        """Whether all that is on show is up to date."""
        is_idle = not any(runner.is_busy for runner in self.findChildren(Runner))
        is_idle &= all(chart.is_settled for chart in self.findChildren(ChartView))
        is_idle &= self.days.view is None or self.days.view.is_settled
        return is_idle and self.document.analysis.is_settled and self.video_grid.is_settled

    @property
    def in_view(self) -> QWidget:
        """The part that the user is working in, for Help to explain."""
        panel, focused = self.side.currentWidget(), self.window().focusWidget() or self
        if self.side.metrics.to_check.isVisible() and self.side.metrics.to_check.underMouse():
            return self.side.metrics.to_check
        if panel.underMouse() or panel is focused or panel.isAncestorOf(focused):
            return panel
        if panel is self.side.tool:
            return panel
        return self.days.view or (self if panel is self.side.metrics else panel)

    def begin(self) -> None:
        """Restore the layout and the user's place. Call it once the page has its size."""
        side_px = self._preferences.get("side_px", SIDE_PX)
        self._across.setSizes([self.width() - side_px, side_px])
        self.navigation.resume()
        self.arrangement.begin()
        self._want_traces()
        self.timeline.setFocus()

    def end(self) -> None:
        self.playback.pause()
        self.reviewing.watching.stop()
        self.rows.save()
        self._preferences.set("side_px", self.side.width())
        self.arrangement.remember()
        self.video_grid.release()
        self.document.runner.close()
        self._bookmarking.stop()
        self.navigation.keep_place()
        self.document.close()
        interpreter.collect_garbage()

    def _preload(self) -> None:
        if not self._has_preloaded:
            self._has_preloaded = True
            self._preloader.start("Loading", _load_the_rest, lambda _: None)

    def _want_traces(self) -> None:
        shown = [(row.group, row.trace) for row in self.rows.laid_out(0) if row.trace]
        self.document.analysis.want_traces([key for key in shown if key[1] not in ("acc", "gyr")])

    def _show_menu(self, found: Pick, where: QPoint) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if found.part not in ("gutter", "border", "fold"):
            for name in ON_LABEL if found.label else ON_TIME:
                menu.addAction(self._actions[name]) if name else menu.addSeparator()
        elif found.row:
            fill_row_menu(menu, self.rows, found.row)
        else:
            fill_rows_menu(menu, self.rows)
        menu.popup(where)


def _splitter(orientation: Qt.Orientation, parent: QWidget) -> QSplitter:
    return QSplitter(orientation, parent, childrenCollapsible=False, handleWidth=1)


def _load_the_rest(progress: Progress) -> None:
    """What the first frame does not need, but the first edit or export will."""
    import_module("gui.charts.canvas")  # first, since the charts are all that is still blank
    import_module("gui.timeline.raster").load_kernels()
    for name in ("scipy.signal", "gui.export.commands", "gui.exchange.commands"):
        progress.check()
        import_module(name)
