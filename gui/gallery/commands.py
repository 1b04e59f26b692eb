"""Opening the gallery on the active track."""

from gui.context import ReviewContext
from gui.gallery.dialog import GalleryDialog


class GalleryCommands:
    def __init__(self, context: ReviewContext) -> None:
        self._context = context

    def open(self) -> None:
        context = self._context
        track = context.document.contents.track(context.focus.track)
        if not context.video_grid.panes:
            context.document.refused.emit("The gallery shows video. Choose Video ▸ Add video.")
        elif track.is_stretch or not len(context.document.contents.labels[track.name].live):
            context.document.refused.emit(
                f"{track.title} has no short labels to show. Choose a track of movements with ↑ "
                "and ↓."
            )
        else:
            context.playback.pause()
            if label := GalleryDialog(context).ask():
                context.focus.go_to(label)
