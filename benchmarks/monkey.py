"""Random clicks, drags and keys in the real window: `xvfb-run -a python -m benchmarks.monkey`.

It ends with 1 on an exception, a warning of Qt's, a leak or a broken invariant. The seed fixes
the monkey's choices, but not when background jobs end, so a failure comes with its last moves.
"""

import argparse
import faulthandler
import importlib
import os
import pkgutil
import statistics
import sys
import tempfile
import time
import warnings
from pathlib import Path

SITTING = 400  # moves
MOST_GROWTH = 1.25  # of memory, from the second quarter of the sittings to the last
_CHANGES = {"os.mkdir": 1, "os.remove": 1, "os.rmdir": 1, "os.rename": 2, "sqlite3.connect": 1}
# Said by Qt of a display with no window manager, or of a click beyond the window's edge.
_HARMLESS = ("This plugin does not support", "occurs outside target window")


def forbid_writing_outside(scratch):
    """A second fence behind the world's own. Python and Numba may still cache their code."""

    def audit(event, arguments):
        if event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR):
            names = arguments[:1]
        else:
            names = arguments[: _CHANGES.get(event, 0)]
        for name in names:
            if isinstance(name, int) or name == os.devnull or str(name).startswith("file:"):
                continue
            path = Path(os.fsdecode(name))
            is_code = "__pycache__" in path.parts
            if path.is_absolute() and not (is_code or path.resolve().is_relative_to(scratch)):
                raise AssertionError(f"{event} outside the scratch folder: {path}")

    sys.addaudithook(audit)


def unreached(monkey):
    """The actions that were never run, and the kinds of widget that were never under the mouse."""
    from PySide6.QtWidgets import QWidget

    import gui
    from gui.app.actions import ACTIONS
    from gui.app.window import Window
    from gui.study.window import MENUS, StudyWindow
    from gui.widgets.actions import Action

    actions = {(Window, action.name) for action in ACTIONS}
    actions |= {(StudyWindow, e.name) for m in MENUS.values() for e in m if isinstance(e, Action)}
    kinds = {
        kind
        for module in pkgutil.walk_packages(gui.__path__, "gui.")
        for kind in vars(importlib.import_module(module.name)).values()
        if isinstance(kind, type) and issubclass(kind, QWidget) and kind.__module__ == module.name
    }
    missed = {k for k in kinds if not any(issubclass(seen, k) for seen in monkey.touched)}
    for title, every, names in (
        ("Actions", actions, [f"{w.__name__}.{n}" for w, n in actions - {*+monkey.triggered}]),
        ("Kinds of widget", kinds, [kind.__name__ for kind in missed]),
    ):
        yield f"{title}: {len(every) - len(names)} of {len(every)}; not {', '.join(sorted(names))}"


def play(scratch, seed, moves):
    from PySide6.QtCore import qInstallMessageHandler

    from benchmarks.driving.monkey.run import Run
    from benchmarks.driving.monkey.world import World
    from gui.app.application import application

    app = application()
    app.setQuitOnLastWindowClosed(False)
    run, told = Run(World(scratch, with_demos=True), seed), set()

    def hear(_kind, _context, text):
        if not any(words in text for words in _HARMLESS):
            run.note(UserWarning(f"Qt: {text}"))

    def say():
        faulthandler.dump_traceback_later(900, exit=True)  # a window that hangs ends the run
        print(f"{run.moves:,} moves, {run.memory_mb[-1]} MB", file=sys.stderr, flush=True)
        for place in run.failures.keys() - told:
            told.add(place)
            print(run.failures[place], flush=True)

    qInstallMessageHandler(hear)
    warnings.simplefilter("error", RuntimeWarning)
    began_s, cpu_s = time.monotonic(), time.process_time()
    run.play(moves, SITTING, say)
    quarter = len(run.memory_mb) // 4
    early, late = (
        statistics.median(part or [0])
        for part in (run.memory_mb[quarter : 2 * quarter], run.memory_mb[3 * quarter :])
    )
    if quarter >= 5 and late > MOST_GROWTH * early:
        run.note(AssertionError("Memory keeps growing"))
    say()
    print(f"Seed {seed} on {app.platformName()}: {run.moves:,} moves", end=" ")
    print(f"in {time.monotonic() - began_s:.0f} s", end=" ")
    print(f"({time.process_time() - cpu_s:.0f} s of CPU), {len(run.failures)} failures")
    for title, counts in (("Moves", run.monkey.counts), ("During", run.during), ("And", run.tally)):
        print(f"{title}:", ", ".join(f"{name} {n:,}" for name, n in counts.most_common() if name))
    print(
        f"Resident MB between sittings: {early:.0f} in the second quarter, {late:.0f} in the last"
    )
    print(*unreached(run.monkey), sep="\n")
    qInstallMessageHandler(None)
    return bool(run.failures)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--moves", type=int, default=10_000)
    options = parser.parse_args()
    faulthandler.enable()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        scratch = Path(folder).resolve()
        for name in ("REACHMARK_CACHE", "REACHMARK_CONFIG", "MPLCONFIGDIR", "TMPDIR"):
            (scratch / name.lower()).mkdir()
            os.environ[name] = str(scratch / name.lower())
        tempfile.tempdir = os.environ["TMPDIR"]
        forbid_writing_outside(scratch)
        return play(scratch, options.seed, options.moves)


if __name__ == "__main__":
    sys.exit(main())
