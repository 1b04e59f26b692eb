import shutil

import pytest

import reachmark
from benchmarks.support.reviews import reaching, review_of, times


@pytest.fixture(scope="session")
def _undetected(tmp_path_factory):
    folder, moving = tmp_path_factory.mktemp("moving"), reaching(times(120), range(10, 110, 5))
    arms = {"left_wrist": moving, "right_wrist": reaching(moving[0], range(12, 110, 10), 0.2)}
    review_of(folder, arms, affected="left", rater="Zoë").close()
    return folder


@pytest.fixture
def review(_undetected, tmp_path):
    """Two minutes, with no labels. The left wrist moves 30 cm at 10, 15, ... 105 s."""
    shutil.copytree(_undetected, tmp_path / "visit")
    with reachmark.open(tmp_path / "visit" / "visit.reachmark") as opened:
        yield opened


@pytest.fixture
def detected(review):
    assert review.detect()["p2p_left"] == 20
    return review
