"""Loading libraries and compiled code within a job, so that the window never waits for them."""

import sys
from importlib import import_module


def for_import() -> None:
    import_module("gui.importing.dialog")


def for_review() -> None:
    import_module("gui.app.workspace")
    if "numba" in sys.modules:  # as after making a Review; the kernels then load at once
        import_module("gui.timeline.raster").load_kernels()
