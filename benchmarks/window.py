"""Scrolling and editing in the real window, on the 48-hour demo: `python -m benchmarks.window`."""

import argparse
import os
import statistics
import tempfile
import time
from pathlib import Path

from PySide6.QtCore import QEventLoop
from PySide6.QtWidgets import QApplication
from rich.console import Console
from rich.table import Table

from annotation import editing
from annotation.demo import make_demo
from annotation.live_review import LiveReview
from annotation.scope import Scope
from core.units import SECOND_US
from gui import system
from gui.application import application
from gui.preferences import Preferences
from gui.window import Window

SPANS_S = {"10 s": 10, "10 min": 600, "6 h": 21600, "all": None}
ROUNDS, FRAMES, EDITS = 5, 30, 30


def settle(window: Window) -> None:
    while not window.work.is_settled:
        QApplication.processEvents()
        time.sleep(0.002)


def frame_times_ms(window: Window) -> dict[str, list[float]]:
    """Spans take turns, so that a noisy machine treats all alike. Every frame is drawn anew."""
    work, times = window.work, {name: [] for name in SPANS_S}
    busy_us = work.document.contents.recording.cameras[0].clips[0].start_us
    for _ in range(ROUNDS):
        for name, span_s in SPANS_S.items():
            span_us = span_s * SECOND_US if span_s else 0.97 * work.focus.duration_us
            step_us = min(span_us / 20, (work.focus.duration_us - span_us - busy_us) / FRAMES)
            for frame in range(FRAMES):
                start_us = busy_us + frame * step_us
                began = time.perf_counter()
                work.focus.show(start_us, start_us + span_us)
                work.timeline.repaint()
                work.overview.repaint()
                times[name].append(1000 * (time.perf_counter() - began))
    return times


def edit_ms(window: Window, make, *arguments) -> float:
    """From the gesture's end, through the disk, until the panel is painted with the new numbers."""
    document, loop = window.work.document, QEventLoop()
    document.analysis.evaluated.connect(loop.quit)
    began = time.perf_counter()
    assert document.perform(make, *arguments)
    loop.exec()
    window.work.side.metrics.repaint()
    elapsed = time.perf_counter() - began
    assert document.analysis.is_current
    document.analysis.evaluated.disconnect(loop.quit)
    settle(window)
    return 1000 * elapsed


def edit_times_ms(window: Window) -> dict[str, list[float]]:
    labels, times = window.work.document.contents.labels, {}
    for track, by_us in (("p2p_right", 40_000), ("walking", SECOND_US)):
        live = labels[track].live
        chosen = list(live)[:: max(len(live) // EDITS, 1)][:EDITS]
        times[f"Move the end of a label on {track}"] = [
            edit_ms(window, editing.resize, x.id, x.start_us, x.end_us - by_us) for x in chosen
        ]
    moving = list(labels["p2p_left"].live)
    times["Mark a fault of 30 s on a wrist"] = [
        edit_ms(window, editing.mark_fault, ["left_wrist"], x.start_us, x.start_us + 30 * SECOND_US)
        for x in moving[:: len(moving) // 10][:10]
    ]
    return times


def recomputation_ms(path: Path) -> float:
    """All metrics from the source files, with an empty cache."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as cache:
        os.environ["REACHMARK_CACHE"] = cache
        began = time.perf_counter()
        review = LiveReview(path, read_only=True)
        review.evaluate(Scope())
        elapsed = time.perf_counter() - began
        review.close()
    return 1000 * elapsed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=float, default=48)
    parser.add_argument("--keep", type=Path, help="a folder that keeps the demo for the next run")
    options = parser.parse_args()
    if not system.has_display():
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        folder = options.keep or Path(scratch)
        os.environ["REACHMARK_CACHE"] = str(folder / "cache")
        path = make_demo(folder, options.hours)
        application()
        window = Window(Preferences(remember=False))
        window.resize(1920, 1050)
        window.show()
        window.show_review(LiveReview(path))
        settle(window)
        review, scene = window.work.document.review, window.work.timeline.scene
        title = (
            f"{options.hours:g} h, {len(review.contents.labels):,} labels, "
            f"{sum(bool(row.trace) for row in scene.rows)} signal rows, {scene.scale.width} px wide"
        )
        frames, edits = frame_times_ms(window), edit_times_ms(window)
        for _ in range(sum(map(len, edits.values()))):
            review.undo()
        window.close()
        full_ms = recomputation_ms(path)

    table = Table("What", "Median, ms", "P95, ms", "Against", title=title)
    for name, times in (frames | edits).items():
        median = statistics.median(times)
        if name in frames:
            name, against = (
                f"Scrolled frame, {name}",
                f"{median / statistics.median(frames['10 s']):.2f}× that at 10 s",
            )
        else:
            against = f"1/{full_ms / median:.0f} of recomputing"
        table.add_row(
            name, f"{median:.1f}", f"{statistics.quantiles(times, n=20)[-1]:.1f}", against
        )
    table.add_row("Recomputing all metrics", f"{full_ms:,.0f}")
    Console(width=110).print(table)


if __name__ == "__main__":
    main()
