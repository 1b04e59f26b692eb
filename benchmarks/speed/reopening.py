"""From starting `reachmark REVIEW` until its tracks and its metrics are painted."""

import compileall
import json
import subprocess
import sys
import time
from pathlib import Path

from benchmarks.speed import harness

RUNS = 5
ROOT = Path(__file__).parents[2]


def reopen(review: str, began_s: float) -> None:
    """The real command, watched from inside its process."""
    harness.choose_platform()
    import main as command
    from gui.app import application, launch

    times, run = {}, application.run

    def watch(window) -> None:
        window.showNormal()
        window.resize(*harness.SIZE)
        for name, is_there, part in (
            ("frame_s", lambda analysis: analysis.traces, lambda: window.work.timeline),
            ("metrics_s", lambda analysis: analysis.is_current, lambda: window.work.side),
        ):
            harness.wait_for(lambda: window.workspace and is_there(window.work.document.analysis))  # noqa: B023
            part().repaint()
            times[name] = time.time() - began_s
        print(json.dumps(times | {"cpu_s": time.process_time()}))
        window.close()

    application.run = lambda begin: run(lambda window: (begin(window), watch(window)))
    launch.has_display = lambda: True  # off screen will do
    sys.argv = ["reachmark", review]
    command.run()


def main() -> None:
    review = harness.copy_of(harness.parser(__doc__).parse_args())
    for package in ("annotation", "cli", "core", "gui"):  # as installing does
        compileall.compile_dir(ROOT / package, quiet=2)
    runs = []
    for _ in range(RUNS):
        call = f"reopen({str(review)!r}, {time.time()})"
        script = f"from benchmarks.speed.reopening import reopen; {call}"
        out = subprocess.check_output([sys.executable, "-c", script], text=True)
        runs.append(json.loads(out.splitlines()[-1]))
    usual = sorted(runs, key=lambda run: run["metrics_s"])[RUNS // 2]
    note = (
        f"median of {RUNS} new processes, the first {runs[0]['metrics_s']:.2f} s; "
        f"tracks at {usual['frame_s']:.2f} s, CPU {usual['cpu_s']:.2f} s"
    )
    what = "Reopening, to the first frame and metrics"
    harness.finish([harness.row(what, usual["metrics_s"], note)])


if __name__ == "__main__":
    main()
