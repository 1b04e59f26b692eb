"""Loading libraries and compiled code within a job, so that the window never waits for them."""

import sys
from importlib import import_module

from core.base.progress import Progress

# Not needed for the first frame, but for the first edit, the first export and the like.
_LATER = ("scipy.signal", "gui.export.commands", "gui.exchange.commands")


def for_import() -> None:
    import_module("gui.importing.dialog")


def for_review() -> None:
    import_module("gui.app.workspace")
    if "numba" in sys.modules:  # as after making a Review; the kernels then load at once
        import_module("gui.timeline.raster").load_kernels()


def for_later(progress: Progress) -> None:
    import_module("gui.charts.canvas")  # first, since the charts are all that is still blank
    import_module("gui.timeline.raster").load_kernels()
    for name in _LATER:
        progress.check()
        import_module(name)
