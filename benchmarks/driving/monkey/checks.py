"""What must hold whatever was done."""

import gc
import os
import shutil
import tempfile
import threading
from collections import Counter
from pathlib import Path
from unittest.mock import patch

import numpy as np
import psutil
import pytest
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication

from annotation.live.live_review import LiveReview
from core.base import threads
from core.metrics.interface import Missing

MOST_JOBS = 4  # that need orientations at one time: metrics, detection, the days and a tool


def state_of(contents):
    return sorted(contents.labels, key=lambda label: label.id), contents.documents()


def check_labels(work):
    """Quick enough to follow every move."""
    contents = work.document.contents
    for track, lane in contents.labels.lanes.items():
        assert np.all(lane.live.starts < lane.live.ends), f"an empty label on {track}"
        assert np.all(lane.live.starts[1:] >= lane.live.ends[:-1]), f"an overlap on {track}"
        assert np.all(lane.points.starts == lane.points.ends), f"a long point on {track}"
    focus = work.focus
    assert 0 <= focus.start_us < focus.end_us, "the view is empty"


def check_file_and_metrics(work, scratch):
    """Against a second opening of the file, which computes from an empty cache."""
    document, analysis = work.document, work.document.analysis
    assert {*work.focus.selected} <= {*document.contents.labels}, "a stale selection"
    with (
        tempfile.TemporaryDirectory(dir=scratch, ignore_cleanup_errors=True) as cache,
        patch.dict(os.environ, REACHMARK_CACHE=cache),
    ):
        fresh = LiveReview(document.review.path, read_only=True)
        try:
            assert state_of(fresh.contents) == state_of(document.contents), "the file differs"
            assert analysis.error is None, f"no metrics: {analysis.error}"
            expected = _numbers(fresh.evaluate(analysis.scope))
            shown = _numbers(analysis.result.evaluation)
            assert shown == pytest.approx(expected, rel=1e-9, nan_ok=False), "stale metrics"
        finally:
            fresh.close()


def fully_undone(path, scratch):
    """The state that Undo leads back to, tried on a copy. Redo must lead forward again."""
    with tempfile.TemporaryDirectory(dir=scratch) as folder:
        review = LiveReview(Path(shutil.copy(path, folder)))
        try:
            before, steps = state_of(review.contents), 0
            while review.undo():
                steps += 1
            start = state_of(review.contents)
            for _ in range(steps):
                review.redo()
            assert state_of(review.contents) == before, "Redo does not lead back"
        finally:
            review.close()
    return start, steps


def leftovers(scratch):
    """What is still there with every window closed. It only ever names what should not be."""
    for _ in range(3):
        QApplication.processEvents()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        gc.collect()
    me = psutil.Process()
    found = [f"widget {type(w).__name__}" for w in QApplication.allWidgets() if not _is_tip(w)]
    found += [f"thread {t.name}" for t in threading.enumerate() if "reachmark" in t.name]
    found += [f"file {f.path}" for f in me.open_files() if Path(f.path).is_relative_to(scratch)]
    # Idle VQF workers are kept for the next Review, and Python keeps a tracker of semaphores.
    children = [line for line in map(_command, me.children()) if "resource_tracker" not in line]
    kept = [line for line in children if "vqf_process" in line][: MOST_JOBS * threads.count()]
    return found + [f"process {line}" for line in (Counter(children) - Counter(kept)).elements()]


def live_reviews():
    return sum(type(each) is LiveReview for each in gc.get_objects())


def _numbers(evaluation):
    values = evaluation.by_key()
    return {key: value for key, value in values.items() if not isinstance(value, Missing)}


def _is_tip(widget):
    """Qt keeps the last tooltip for a moment."""
    return widget.inherits("QTipLabel")


def _command(process):
    try:
        return " ".join(process.cmdline())
    except psutil.Error:
        return "that has ended, and was not waited for"
