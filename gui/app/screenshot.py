"""A picture of the real window, made without showing it."""

import time
from pathlib import Path

from PySide6.QtCore import Qt

from annotation.live.live_review import LiveReview
from annotation.live.scope import Scope
from annotation.storage.files import whole_file
from core.base.errors import ReachmarkError
from core.base.units import checked_us
from gui.app.application import application
from gui.app.window import Window
from gui.state.preferences import Preferences

SIZE = (1600, 900)


def save_screenshot(path: Path, out: Path, from_s: float | None, to_s: float | None) -> None:
    """Save a picture of a Review in the default layout, without changing the Review."""
    if out.suffix.lower() not in (".png", ".jpg", ".jpeg"):
        raise ReachmarkError(f"`{out}` does not name a picture. End it in `.png` or `.jpg`.")
    review = LiveReview(path, read_only=True)
    app, window = application(), Window(Preferences(remember=False))
    try:
        bounds = (None if time_s is None else checked_us(time_s) for time_s in (from_s, to_s))
        ((start_us, end_us),) = Scope(next(bounds), next(bounds)).selection(review.contents)
        for source in review.contents.recording.sources:
            review.find(source)
        review.signals.grids(review.contents)
        window.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
        window.resize(*SIZE)
        window.show()
        window.show_review(review)
        window.prepare_for_picture()
        if (from_s, to_s) != (None, None):
            window.work.focus.select([])
            window.work.focus.show(start_us, end_us)
            window.work.focus.move_cursor((start_us + end_us) / 2)
        app.processEvents()
        for pane in window.work.video_grid.panes.values():
            pane.fit_picture()
        while not window.work.is_settled:
            app.processEvents()
            time.sleep(0.005)
        app.processEvents()
        with whole_file(out, review.source_paths()) as scratch:
            if not window.grab().save(str(scratch)):
                raise OSError("the picture could not be saved")
    finally:
        window.close()
        review.close()
