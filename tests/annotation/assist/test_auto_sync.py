import shutil
import threading

import numpy as np
import pytest

from annotation.assist import auto_sync
from annotation.edits.sync_edits import SyncTarget
from annotation.live.live_review import LiveReview
from benchmarks import sync_real
from benchmarks.support.clips import numbered_picture, write_clip
from benchmarks.support.real_data import real
from benchmarks.support.reviews import review_of, shaking, times
from core.base.errors import Cancelled, ReachmarkError
from core.base.progress import Progress
from tests.filmed import FILM_STARTS_S, filmed_review


@pytest.fixture(scope="module")
def _filmed(tmp_path_factory):
    return filmed_review(tmp_path_factory.mktemp("filmed"))


@pytest.fixture
def live(_filmed, tmp_path):
    review = LiveReview(shutil.copytree(_filmed.parent, tmp_path / "copy") / _filmed.name)
    yield review
    review.close()


@pytest.mark.parametrize("wrong_by_s", [-600, -FILM_STARTS_S, 0.3, 600, 5000])
def test_a_camera_is_found_within_a_frame_from_any_offset(live, wrong_by_s):
    auto_sync.sync(live, SyncTarget(1), pytest.fail, offset_s=FILM_STARTS_S + wrong_by_s)
    found = auto_sync.sync(live, SyncTarget(1), pytest.fail, auto=True)
    assert found["offset_s"] == pytest.approx(FILM_STARTS_S, abs=1 / 30)
    assert found["confidence"] > 0.5


@pytest.mark.parametrize("draw", [numbered_picture, lambda _, size: numbered_picture(7, size)])
def test_an_unrelated_or_still_video_warns_and_changes_nothing(live, tmp_path, draw):
    write_clip(tmp_path / "other.mp4", 300, rate=10, draw=draw)
    live.add_camera(tmp_path / "other.mp4")
    before, warnings = live.contents, []
    found = auto_sync.sync(live, SyncTarget(2), warnings.append, auto=True)
    assert (found["offset_s"], found["confidence"] < 0.5) == (0, True)
    assert "Nothing was changed" in warnings[0]
    assert live.contents is before


def test_a_search_can_be_cancelled(live):
    stop = threading.Event()
    progress = Progress(lambda fraction, _: stop.set() if fraction > 0.2 else None, stop)
    with pytest.raises(Cancelled):
        auto_sync.search(live, SyncTarget(1), progress)


def test_an_offset_and_a_search_are_not_taken_together(live):
    with pytest.raises(ReachmarkError, match="not both"):
        auto_sync.sync(live, SyncTarget(1), pytest.fail, offset_s=1, auto=True)


def test_a_sensor_gets_the_offset_and_drift_of_jolts_that_another_felt_too(tmp_path):
    time_s, knots_s = times(700), np.arange(0, 720, 0.2)
    jolts_g = np.random.default_rng(0).normal(0, 0.15, len(knots_s))

    def felt(true_s):
        _, acc, gyr = shaking(time_s, 0)
        acc[:, 2] += 9.81 * np.interp(true_s, knots_s, jolts_g)
        return time_s, acc, gyr

    arms = {"left_wrist": felt(time_s), "right_wrist": felt(3.21 + time_s * 1.0004)}
    review_of(tmp_path, arms).close()
    live = LiveReview(tmp_path / "visit.reachmark")
    found = auto_sync.sync(live, SyncTarget("right_wrist"), pytest.fail, auto=True)
    live.close()
    assert found["offset_s"] == pytest.approx(3.21, abs=0.01)
    assert found["drift_ppm"] == pytest.approx(400, abs=20)
    assert abs(found["drift_ppm"] - 400) < 2 * found["drift_uncertainty_ppm"] < 40


def test_a_minute_is_too_short_to_tell_the_drift(live):
    found = auto_sync.sync(live, SyncTarget(1), pytest.fail, auto=True)
    assert (found["drift_found"], found["drift_uncertainty_ppm"]) == (False, None)
    assert "too short to tell the drift" in found["verdict"]


def test_a_real_person_is_found_and_another_is_refused(tmp_path):
    real("utd-mhad-joined")
    with sync_real.opened(tmp_path, {"right_wrist": sync_real.wrist(1)}) as review:
        own, other = (sync_real.match(review, sync_real.video(person)) for person in (1, 2))
    assert (own.match.doubt, own.choices) == (None, ())
    assert -0.45 <= own.sync_of(own.match)[0] - sync_real.start_s(1) <= 0.15
    assert (other.match.doubt, len(other.choices)) == ("weak", 3)


def test_drift_is_found_between_two_real_wrists(tmp_path):
    folder = real("openpack-wrists/U0209_boxes_01-10")
    left, right = (
        sync_real.signals(folder / f"{side}_wrist.parquet") for side in ("left", "right")
    )
    arms = {"left_wrist": left, "right_wrist": (right[0] / 1.0003, *right[1:])}
    with sync_real.opened(tmp_path, arms) as review:
        found = auto_sync.sync(review, SyncTarget("right_wrist"), pytest.fail, auto=True)
    assert abs(found["drift_ppm"] - 300) < found["drift_uncertainty_ppm"] < 150
