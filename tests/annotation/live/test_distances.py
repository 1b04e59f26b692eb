"""Which distances are doubtful, and how a person is told."""

import numpy as np
import pytest

import reachmark
from benchmarks.support.real_data import real
from benchmarks.support.reviews import quietly, reaching, review_of, times

CALM_S, KNOCKED_S = range(5, 50, 5), range(50, 75, 5)


def with_knocks(folder):
    """Movements of 30 cm. From 50 s on, the sensor rattles from a second before each to after."""
    time_s, acc, gyr = reaching(times(80), [*CALM_S, *KNOCKED_S])
    rng = np.random.default_rng(0)
    for size, start_s in enumerate(KNOCKED_S, 3):
        near = np.abs(time_s - start_s - 0.3) < 1.3
        acc[near] += rng.normal(0, 0.7 * size, (near.sum(), 3))
    review = review_of(folder, {"left_wrist": (time_s, acc, gyr)})
    review.set_settings({"kinematics": {"doubtful_share": 0.1}})
    for start_s in (*CALM_S, *KNOCKED_S):
        review.add_label("p2p_left", start_s, start_s + 0.6)
    return review


def codes(review):
    return {entry["code"]: entry["text"] for entry in review.status()["to_check"]}


def test_knocks_make_a_distance_doubtful_and_the_list_starts_with_the_worst(tmp_path):
    with with_knocks(tmp_path) as review:
        rows, doubtful = review.movements(), review.movements(doubtful=True)
        assert rows["doubtful"].tolist() == [False] * len(CALM_S) + [True] * len(KNOCKED_S)
        assert set(doubtful["start_s"]) == set(KNOCKED_S)
        assert (doubtful["distance_uncertainty_m"] / doubtful["distance_m"]).is_monotonic_decreasing
        assert "5 of 14 on the left" in codes(review)["doubtful_distances"]
        review.reject(doubtful.index.tolist())
        assert "doubtful_distances" not in codes(review)


def test_a_sensor_that_drifts_stays_under_to_check(tmp_path):
    wrist = real("umafall-adl/subject03/right_wrist.parquet")
    with quietly(reachmark.new, tmp_path / "a.reachmark", wrist) as review:
        assert "drift" not in codes(review)
        quietly(review.detect)
    with quietly(reachmark.open, tmp_path / "a.reachmark") as review:
        assert "not fit to publish" in codes(review)["drift"]
        assert review.movements("reach_right")["excursion_m"].max() < 2.1


def test_a_released_setting_with_no_effect_is_taken_with_a_warning(tmp_path):
    with with_knocks(tmp_path) as review:
        before = review.movements()
        with pytest.warns(reachmark.ReachmarkWarning, match="No effect: `velocity.rest_s`"):
            review.set_settings({"velocity": {"rest_s": 2}})
        assert review.settings()["velocity"]["rest_s"] == 2
        assert review.movements().equals(before)
