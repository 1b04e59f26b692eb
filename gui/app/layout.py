"""How an open Review's height is shared between the video and the tracks."""

from contextlib import suppress

from PySide6.QtWidgets import QSplitter, QWidget

from core.base.errors import ReachmarkError
from gui.context import ReviewContext

# Of the height, by the preference that remembers it: with all tracks, and for labelling.
SHARES = {"video_share": 0.29, "labelling_share": 0.54}
LARGEST_TOP_SHARE = 0.55  # for a view in the video's place
LABELLING = "labelling_layout"  # the Review's bookmark


class Layout:
    """For labelling, the picture is large, and only the active track's part of the timeline shows.

    That layout gives way while the video is away, or a tool needs all the signals.
    """

    def __init__(self, context: ReviewContext, splitter: QSplitter, page: QWidget) -> None:
        self._context, self._splitter, self._page = context, splitter, page
        self._grid, self._document = context.video_grid, context.document
        self.is_chosen = self._document.review.bookmark(LABELLING) is not False
        self._top_view: QWidget | None = None
        self._hidden = QWidget(page)  # holds the video meanwhile
        self._hidden.hide()
        self._share: str | None = None  # the one of `SHARES` that the splitter has now

    @property
    def is_labelling(self) -> bool:
        has_room = self._top_view is None and not self._context.side.needs_all_tracks
        return self.is_chosen and has_room and self._has_video

    def begin(self) -> None:
        """Call it once the page has its size."""
        self._context.side.tool_changed.connect(self._arrange)
        self._grid.cameras_changed.connect(self._arrange)
        self._context.focus.selection_changed.connect(self._narrow_rows)
        self._arrange()

    def switch(self) -> None:
        if not self._has_video:
            self._document.refused.emit("The layout for labelling needs a video in this window.")
            return
        self.is_chosen = not self.is_labelling
        if self.is_chosen and self._context.side.needs_all_tracks:
            self._context.side.close_tool()
        with suppress(ReachmarkError):  # a forgotten layout is not worth a message
            self._document.review.set_bookmark(LABELLING, self.is_chosen)
        self._arrange()

    def put_on_top(self, view: QWidget | None) -> None:
        """Show `view` in the video's place. None brings the video back."""
        self.remember()
        self._top_view, self._share = view, None
        if view is None:
            self._splitter.insertWidget(0, self._grid)
            self._grid.follow()
        else:
            self._grid.setParent(self._hidden)
            self._splitter.insertWidget(0, view)
            self._give_top(min(view.sizeHint().height(), self._height * LARGEST_TOP_SHARE))
        self._arrange()

    def remember(self) -> None:
        if self._share and self._grid.isVisible() and self._grid.minimumHeight() == 0:
            self._context.preferences.set(self._share, self._grid.height() / self._height)

    @property
    def _has_video(self) -> bool:
        return bool(self._grid.panes) and not self._grid.is_detached

    @property
    def _height(self) -> int:
        return max(self._page.height(), 1)

    def _arrange(self) -> None:
        share = "labelling_share" if self.is_labelling else "video_share"
        self._grid.set_labelling(self.is_labelling)
        if self._top_view is None and share != self._share:
            self.remember()
            self._share = share
            self._give_top(self._height * self._context.preferences.get(share, SHARES[share]))
        self._narrow_rows()

    def _give_top(self, height_px: float) -> None:
        self._splitter.setSizes([round(height_px), self._height - round(height_px)])

    def _narrow_rows(self) -> None:
        self._context.rows.narrow_to(self._context.focus.track if self.is_labelling else None)
