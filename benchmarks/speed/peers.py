"""Scrolling in another viewer: a JSON line as each span begins, and one with its time.

Each gets the 30 raw channels, in memory, in a window of our size, without OpenGL. Every choice
favours it: it holds only the stretch that is scrolled through, and no derived signal.
"""

import json
import math
import sys
import time
from pathlib import Path

import numpy as np
import psutil
from PySide6.QtWidgets import QApplication

from annotation.live.live_review import LiveReview
from benchmarks.speed import harness
from benchmarks.speed.frames import SPANS_S, Painted, views_s
from core.base.units import SECOND_US

SPAN_LIMIT_S = 2.5
MOST_ANNOTATIONS = 1000  # each is a widget, and tens of thousands take it minutes to make
LONGEST_PRECOMPUTED_S = 12 * 3600  # it keeps several copies, as float64
MNE_BYTES_PER_SAMPLE = 64  # at its peak, while it draws all of them


def mne_browser(signals: list[np.ndarray], rate_hz: int, labels: list[tuple]):
    import mne

    mne.set_log_level("ERROR")
    mne.viz.set_browser_backend("qt")
    data = np.empty((len(signals), len(signals[0])))
    for channel, signal in zip(data, signals, strict=True):
        channel[:] = np.nan_to_num(signal)
    raw = mne.io.RawArray(data, mne.create_info(len(data), rate_hz, "misc"))
    if has_labels := 0 < len(labels) <= MOST_ANNOTATIONS:
        raw.set_annotations(mne.Annotations(*zip(*labels, strict=True)))
    precompute = bool(raw.times[-1] <= LONGEST_PRECOMPUTED_S)
    browser = raw.plot(
        n_channels=len(data),
        scalings={"misc": 200},
        precompute=precompute,
        use_opengl=False,
        remove_dc=False,
        clipping=None,
        splash=False,
    )
    browser.resize(*harness.SIZE)
    harness.wait_for(lambda: browser.mne.data_precomputed or not precompute)
    note = f"mne {mne.__version__}, precompute={precompute}, {len(labels) * has_labels} labels"
    return browser, browser.mne.view.viewport(), browser.mne.plt, note


def linked_plots(signals: list[np.ndarray], rate_hz: int, _: list[tuple]):
    import pyqtgraph as pg

    window, plots = pg.GraphicsLayoutWidget(), []
    time_s = np.arange(len(signals[0])) / rate_hz
    for number in range(0, len(signals), 3):
        plots.append(plot := window.addPlot(row=number // 3, col=0))
        plot.setRange(xRange=(0, 10), yRange=(-300, 300) if number % 2 else (-20, 20))
        plot.showAxis("bottom", number == len(signals) - 3)
        if number:
            plot.setXLink(plots[0])
        for signal, pen in zip(signals[number : number + 3], "rgb", strict=True):
            curve = plot.plot(pen=pen)
            curve.setDownsampling(auto=True, method="peak")
            curve.setClipToView(True)
            curve.setData(time_s, np.nan_to_num(signal), skipFiniteCheck=True)
    window.resize(*harness.SIZE)
    window.show()
    return window, window.viewport(), plots[0], "linked plots, peak, clipToView, no labels"


def measure(open_peer, review: LiveReview, span: str) -> None:
    contents = review.contents
    grids, views = list(review.signals.grids(contents).values()), views_s(contents, SPANS_S[span])
    first_s, last_s, rate_hz = math.floor(views[0][0]), math.ceil(views[-1][1]), grids[0].rate_hz
    last = min(last_s * rate_hz, *(len(grid.samples) for grid in grids))
    signals = [column for grid in grids for column in grid.samples[first_s * rate_hz : last].T]
    needed = MNE_BYTES_PER_SAMPLE * sum(map(len, signals)) * (open_peer is mne_browser)
    if needed > psutil.virtual_memory().available:
        note = f"the peer would need about {needed / 1e9:.0f} GB of memory"
        print(json.dumps({"span": span, "wall_s": None, "note": note}), flush=True)
        return
    labels = [
        (x.start_us / SECOND_US - first_s, x.duration_us / SECOND_US, x.track)
        for lane in contents.labels.lanes.values()
        for x in lane.live.overlapping(first_s * SECOND_US, last_s * SECOND_US)
    ]
    window, viewport, plot, note = open_peer(signals, rate_hz, labels)
    harness.wait_for(window.isVisible, 100)

    def move(start_s: float, end_s: float) -> None:
        plot.setXRange(start_s - first_s, end_s - first_s, padding=0)

    print(json.dumps({"span": span, "began_s": time.time()}), flush=True)
    painted, times = Painted(viewport), []
    for view in views:
        times.append(painted.frame(move, *view))
        took = harness.median(times[1:] or times)  # the first one zooms too
        told = f"theirs: {note}, {len(times)} frames, CPU {took.cpu_s * 1000:.0f} ms"
        print(json.dumps({"span": span, "wall_s": took.wall_s, "note": told}), flush=True)
        if len(times) > 2 and sum(each.wall_s for each in times) > SPAN_LIMIT_S:
            break
    window.close()


if __name__ == "__main__":
    harness.choose_platform()
    application = QApplication([])
    application.setQuitOnLastWindowClosed(False)
    opened = LiveReview(Path(sys.argv[2]), read_only=True)
    for name in SPANS_S:
        measure(
            {"mne-qt-browser": mne_browser, "pyqtgraph": linked_plots}[sys.argv[1]], opened, name
        )
