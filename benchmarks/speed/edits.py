"""From the end of a gesture, through the disk, until the panel is painted with the new numbers."""

import os
import random
import shutil
import subprocess
import sys
from pathlib import Path

from PySide6.QtCore import QEvent, QEventLoop
from PySide6.QtWidgets import QApplication

from annotation.edits import editing
from benchmarks.speed import harness
from benchmarks.speed.harness import Took, median, timed, wait_for
from core.base.units import SECOND_US

LABEL_EDITS, FAULT_EDITS = 30, 12


def edit(window, label, make, *arguments) -> Took:
    """With the label selected and in view, as it is when a person edits it."""
    work, loop = window.work, QEventLoop()
    analysis = work.document.analysis
    work.focus.go_to(label)
    wait_for(lambda: work.is_settled)

    def until_shown() -> None:
        assert work.document.perform(make, *arguments)
        loop.exec()
        QApplication.sendPostedEvents(None, QEvent.Type.UpdateRequest)  # paints all that changed

    analysis.evaluated.connect(loop.quit)
    took = timed(until_shown)
    analysis.evaluated.disconnect(loop.quit)
    assert analysis.is_current
    return took


def edit_times(window) -> dict[str, list[Took]]:
    """Unseeded, or a second run would find the first one's results in the cache."""
    labels = window.work.document.contents.labels

    def some(track: str, count: int) -> list:
        live = labels[track].live
        return [live[n] for n in random.sample(range(len(live)), min(count, len(live)))]

    def shorten(label) -> Took:
        end_us = label.end_us - round(random.uniform(0.05, 0.2) * label.duration_us)
        return edit(window, label, editing.resize, label.id, label.start_us, end_us)

    def mark(label) -> Took:
        span = label.start_us, label.start_us + round(random.uniform(20, 40) * SECOND_US)
        return edit(window, label, editing.mark_fault, ["left_wrist"], *span)

    return {
        "A P2P label's edge, to new metrics": [*map(shorten, some("p2p_right", LABEL_EDITS))],
        "A walking label's edge, to new metrics": [*map(shorten, some("walking", LABEL_EDITS))],
        "A fault on a wrist, to new metrics": [*map(mark, some("p2p_left", FAULT_EDITS))],
    }


def recomputation_s(review: Path, cache: Path) -> float:
    """`reachmark metrics` with an empty cache, so from the source files."""
    command = [sys.executable, "-m", "main", "metrics", str(review), "--json"]
    environment = os.environ | {"REACHMARK_CACHE": str(cache)}
    took = timed(lambda: subprocess.run(command, env=environment, check=True, capture_output=True))
    shutil.rmtree(cache)
    return took.wall_s


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("--recompute-s", type=float, help="in place of measuring it")
    options = parser.parse_args()
    review = harness.copy_of(options)
    window = harness.open_window(review)
    times = edit_times(window)
    window.close()
    full_s = options.recompute_s or recomputation_s(review, options.scratch / "cache")
    rows = []
    for what, each in times.items():
        usual, worst = median(each), max(each)
        note = f"median of {len(each)}, worst {worst.wall_s * 1000:.0f} ms"
        note += f", CPU {usual.cpu_s * 1000:.0f} ms"
        rows.append(harness.row(what, usual.wall_s, note, "a full recomputation", full_s))
    harness.finish(rows)


if __name__ == "__main__":
    main()
