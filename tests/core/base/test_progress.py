import time

import pytest

from core.base.errors import Cancelled
from core.base.progress import Progress


def test_a_part_reports_within_its_share():
    heard = []
    Progress(lambda *news: heard.append(news)).part(0.5, 1, "Reading").part(0, 0.5).report(0.5)
    assert heard == [(0.625, "Reading")]


def test_parallel_results_keep_their_order():
    assert Progress().map(lambda n: time.sleep(0.002 * (5 - n)) or n, range(5)) == [0, 1, 2, 3, 4]
    assert Progress().each(lambda n, _: -n, [1, 2]) == [-1, -2]


def test_cancelling_drops_the_work_that_has_not_begun():
    done = []
    progress = Progress(lambda *_: progress.cancelled.set())
    with pytest.raises(Cancelled):
        progress.map(lambda n: time.sleep(0.005) or done.append(n), range(1000))
    assert len(done) < 1000
