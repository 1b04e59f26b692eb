"""A scrolled frame at each span, beside mne-qt-browser and stock pyqtgraph (see `peers`)."""

import json
import subprocess
import sys
import time
from importlib.metadata import version
from pathlib import Path

from PySide6.QtCore import QEvent, QObject
from PySide6.QtWidgets import QApplication, QWidget

from benchmarks.speed import harness
from benchmarks.speed.harness import Took, median, timed
from core.base.units import SECOND_US

SPANS_S = {"10 s": 10, "10 min": 600, "6 h": 6 * 3600, "48 h": 48 * 3600}
FRAMES = 60
PEER_LIMITS_S = {"mne-qt-browser": 50, "pyqtgraph": 25}


class Painted(QObject):
    """Times a frame in the same way for all: from the move until Qt has painted the widget."""

    def __init__(self, widget: QWidget) -> None:
        super().__init__(widget)
        self._is_painted = False
        widget.installEventFilter(self)

    def eventFilter(self, _: QObject, event: QEvent) -> bool:
        self._is_painted |= event.type() == QEvent.Type.Paint
        return False

    def frame(self, move, *span_s: float) -> Took:
        def until_painted() -> None:
            move(*span_s)
            while not self._is_painted:
                QApplication.processEvents()

        self._is_painted = False
        return timed(until_painted)


def views_s(contents, span_s: float) -> list[tuple[float, float]]:
    """Steps of a twentieth of the span, from where the movements are densest if there is room."""
    starts_us, whole_s = contents.labels["p2p_right"].live.starts, contents.recording.duration_us
    whole_s /= SECOND_US
    span_s = min(span_s, 0.97 * whole_s)
    step_s = min(span_s / 20, (whole_s - span_s) / FRAMES, 100)
    busy_s = starts_us[(starts_us[100:] - starts_us[:-100]).argmin()] / SECOND_US
    first_s = min(busy_s, whole_s - span_s - FRAMES * step_s)
    return [(first_s + n * step_s, first_s + n * step_s + span_s) for n in range(FRAMES)]


def our_times(review: Path) -> tuple[dict[str, Took], str]:
    window = harness.open_window(review)
    work, spans_s = window.work, dict(SPANS_S)
    if (whole_s := work.focus.duration_us / SECOND_US) > 2 * SPANS_S["48 h"]:
        spans_s[f"{whole_s / 3600:.0f} h"] = whole_s
    painted, times = Painted(work.timeline), {name: [] for name in spans_s}

    def move(start_s: float, end_s: float) -> None:
        work.focus.show(start_s * SECOND_US, end_s * SECOND_US)

    for _ in range(3):  # spans take turns, so that a noisy machine treats all alike
        for name, span_s in spans_s.items():
            times[name] += [
                painted.frame(move, *v) for v in views_s(work.document.contents, span_s)
            ]
    shown = f"{sum(bool(row.trace) for row in work.timeline.scene.rows)} signal rows and all labels"
    window.close()
    return {name: median(each) for name, each in times.items()}, shown


def peer_times(peer: str, review: Path) -> dict[str, dict]:
    """By span, what it had reported when it ended or its time ran out."""
    command = [sys.executable, "-m", "benchmarks.speed.peers", peer, str(review)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            out, _ = process.communicate(timeout=PEER_LIMITS_S[peer])
        except subprocess.TimeoutExpired:
            process.kill()
            ended_s, (out, _) = time.time(), process.communicate()
        else:
            ended_s = None
    found = {}
    for line in out.splitlines():
        said = json.loads(line) if line.startswith("{") else {}
        if "wall_s" in said:
            found[said["span"]] = said
        elif said and ended_s:
            note = "its first frame was stopped unfinished, so it takes longer still"
            found[said["span"]] = said | {"wall_s": ended_s - said["began_s"], "note": note}
    return found


def main() -> None:
    review = harness.copy_of(harness.parser(__doc__).parse_args())
    (ours, shown), rows = our_times(review), []
    for peer in PEER_LIMITS_S:
        theirs = peer_times(peer, review)
        for span, took in ours.items():
            why = "ran out of time, or failed" if span in SPANS_S else "would not fit in memory"
            said = theirs.get(span, {"wall_s": None, "note": f"the peer {why}"})
            note = f"ours: {shown}, CPU {took.cpu_s * 1000:.1f} ms; {said['note']}"
            what, beside = f"A scrolled frame, {span}", f"{peer} {version(peer)}"
            rows.append(harness.row(what, took.wall_s, note, beside, said["wall_s"]))
    harness.finish(rows)


if __name__ == "__main__":
    main()
