"""LatestJob answers the latest question, whatever becomes of the earlier ones."""

import threading

import pytest
from PySide6.QtCore import QObject

from core.base.errors import ReachmarkError
from gui.widgets.jobs import LatestJob


class Squares(QObject):
    """Its jobs wait for `gate`, so that a test decides what is asked while one runs."""

    def __init__(self, shows_outdated):
        super().__init__()
        self.gate, self.begun, self.shown = threading.Event(), [], []
        self.job = LatestJob(self, "Squaring", self._work, self._show, shows_outdated)
        self.job.failed.connect(lambda error: self.shown.append(str(error)))

    def _work(self, number, progress):
        self.begun.append(number)
        self.gate.wait(10)
        if number < 0:
            raise ReachmarkError(f"{number} is negative")
        progress.check()
        return number**2

    def _show(self, number, square):
        self.shown.append((number, square))


@pytest.mark.parametrize(
    ("shows_outdated", "asked", "begun", "shown"),
    [
        (False, [1, 2, 3], [1, 3], [(3, 9)]),
        (True, [1, 2, 3], [1, 3], [(1, 1), (3, 9)]),
        (False, [2, 2], [2], [(2, 4)]),
        (False, [2, 3, 2], [2, 2], [(2, 4)]),
        (False, [2, None], [2], []),
        (True, [2, None], [2], []),
        (False, [-1, 2], [-1, 2], [(2, 4)]),
        (True, [-1, 2], [-1, 2], ["-1 is negative", (2, 4)]),
        (False, [2, -1], [2, -1], ["-1 is negative"]),
    ],
)
def test_the_latest_question_wins(qtbot, shows_outdated, asked, begun, shown):
    squares = Squares(shows_outdated)
    for number in asked:
        squares.job.ask(number)
    assert not squares.job.is_settled
    squares.gate.set()
    qtbot.waitUntil(lambda: squares.job.is_settled)
    assert (squares.begun, squares.shown) == (begun, shown)
    assert not squares.job.ask(asked[-1])


def test_a_closed_job_shows_and_starts_nothing(qapp):
    squares = Squares(shows_outdated=True)
    squares.job.ask(1)
    squares.job.ask(2)
    squares.gate.set()
    squares.job.close()
    qapp.processEvents()
    assert (squares.begun, squares.shown, squares.job.is_settled) == ([1], [], True)
