"""The window's longest silence while it imports, detects and exports, from an empty cache."""

import os
import shutil
import time
from collections.abc import Callable

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication

from benchmarks.speed import harness
from benchmarks.speed.harness import Took, wait_for

BEAT_MS = 5
SCROLL_MS = 100
EXPORTED_S = 48 * 3600  # at most, to spare the disk
LIMIT_S = 0.1


class Heartbeat:
    """The time between the beats of a timer, by the stage that was on at the earlier one."""

    def __init__(self) -> None:
        self.stage = "import"
        self.gaps: dict[str, list[Took]] = {}
        self._last = self._now()
        self._timer = QTimer(interval=BEAT_MS, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._beat)
        self._timer.start()

    def _beat(self) -> None:
        (stage, wall_s, cpu_s), self._last = self._last, self._now()
        gap = Took(self._last[1] - wall_s, self._last[2] - cpu_s)
        self.gaps.setdefault(stage, []).append(gap)

    def _now(self) -> tuple[str, float, float]:
        return self.stage, time.perf_counter(), time.process_time()


def answering(answers: dict[str, Callable]) -> QTimer:
    """Fills in each dialog, by its class's name, as soon as it is ready. Any other is an error."""

    def answer() -> None:
        if dialog := QApplication.activeModalWidget():
            answers[type(dialog).__name__](dialog)

    timer = QTimer(interval=50)
    timer.timeout.connect(answer)
    timer.start()
    return timer


def main() -> None:
    options = harness.parser(__doc__).parse_args()
    scratch = options.scratch.absolute()
    os.environ |= {f"REACHMARK_{name}": str(scratch / name) for name in ("CACHE", "CONFIG")}
    window, marks_s = harness.open_window(), {}
    wait_for(window.isVisible)

    def make(dialog) -> None:
        if dialog.is_settled and not dialog.maker.is_busy:
            assert "asked" not in marks_s, dialog.problem.text()
            dialog.place.text.setText(str(scratch / "new.reachmark"))
            dialog.affected.setCurrentIndex(dialog.affected.findData("right"))
            marks_s["asked"] = time.perf_counter()
            dialog.ok.click()

    def export(dialog) -> None:
        if dialog.end.value() > EXPORTED_S + 60:
            dialog.time.setCurrentIndex(dialog.time.findData("other"))
            dialog.end.setValue(EXPORTED_S)
        elif not dialog.preview.runner.is_busy:
            dialog.ok.click()

    def scroll() -> None:
        focus = window.work.focus
        focus.show(focus.start_us + 10**7, focus.start_us + 61 * 10**7)

    answers = {"NewReviewDialog": make, "ExportDialog": export, "Message": lambda x: x.accept()}
    answerer, scroller, heart = answering(answers), QTimer(interval=SCROLL_MS), Heartbeat()
    scroller.timeout.connect(scroll)
    window.files.open_paths([options.files])
    wait_for(lambda: window.workspace and window.work.document.analysis.traces)
    document = window.work.document
    window.work.timeline.repaint()
    marks_s["tracks"], heart.stage = time.perf_counter(), "detection"
    was_detecting = document.runner.is_busy
    scroller.start()
    wait_for(lambda: not document.runner.is_busy)
    marks_s["detected"] = time.perf_counter()
    wait_for(lambda: window.work.is_settled, 100)
    assert document.contents.searched
    heart.stage = "export"
    window.menus.actions["export"].trigger()
    wait_for((scratch / "new-export" / "SHA256SUMS").exists)
    wait_for(lambda: window.work.is_settled)
    by_stage = {stage: list(gaps) for stage, gaps in heart.gaps.items()}
    for timer in (answerer, scroller):
        timer.stop()
    window.close()
    for folder in ("CACHE", "new-export"):
        shutil.rmtree(scratch / folder, ignore_errors=True)

    rows = [
        harness.row(
            f"Longest stall during {stage}",
            max(gaps).wall_s,
            f"{sum(gap.wall_s > LIMIT_S for gap in gaps)} over {LIMIT_S * 1000:.0f} ms in "
            f"{sum(gap.wall_s for gap in gaps):.0f} s{', scrolling' * (stage != 'import')}; "
            f"most CPU in one {max(gap.cpu_s for gap in gaps) * 1000:.0f} ms",
        )
        for stage, gaps in by_stage.items()
    ]
    tracks_s, detected_s = (marks_s[name] - marks_s["asked"] for name in ("tracks", "detected"))
    note = "while detection ran" if was_detecting else "only after detection"
    rows.append(harness.row("The first tracks", tracks_s, note, "the end of detection", detected_s))
    harness.finish(rows)


if __name__ == "__main__":
    main()
