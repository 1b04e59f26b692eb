import numpy as np
import pytest

from benchmarks.support.reviews import review_of, shaking, times
from core.metrics.interface import Missing
from core.metrics.rules import CountsRule
from core.metrics.symmetry import use_ratios


def ratios(affected, unaffected):
    return use_ratios(np.array(affected, float), np.array(unaffected, float), CountsRule())


def test_use_counts_active_seconds_and_intensity_is_the_median_log_ratio():
    found = ratios([0, 0, 0, 1, 2, 8], [0, 0, 5, 4, 4, 4])
    assert found == pytest.approx({"ratio.use": 3 / 4, "ratio.intensity": np.log(1 / 8) / 2})


def test_one_arm_alone_gives_the_limit_and_no_activity_gives_reasons():
    assert ratios([0], [1]) == {"ratio.use": 0, "ratio.intensity": -7}
    assert ratios([1], [0])["ratio.intensity"] == 7
    for found in (ratios([0], [0]), ratios([], [])):
        assert all(isinstance(value, Missing) for value in found.values())


def test_ratios_are_affected_over_unaffected(tmp_path):
    time_s = times(100)
    arms = {"left_wrist": shaking(time_s, 0.5 * (time_s < 75)), "right_wrist": shaking(time_s, 1)}
    review = review_of(tmp_path, arms)
    assert "affected side" in review.metrics()["unavailable"]["ratio.use"]
    for side, power in (("left", 1), ("right", -1)):
        review.set_details(affected=side)
        metrics = review.metrics()
        assert metrics["ratio.use"] == pytest.approx(0.75**power, rel=0.015)
        assert metrics["ratio.intensity"] == pytest.approx(power * np.log(0.5), abs=0.01)
        assert metrics["ratio.activity_counts"] == pytest.approx(0.375**power, rel=0.01)
        assert metrics["affected.valid_s"] == metrics[f"{side}.valid_s"]


def test_a_ratio_is_over_the_time_valid_for_both_arms(tmp_path):
    time_s = times(100)
    both = shaking(time_s, np.where(time_s < 50, 1, 0.25))
    review = review_of(tmp_path, {"left_wrist": both, "right_wrist": both}, affected="left")
    for start_s in (20, 70):
        review.add_label("p2p_left", start_s, start_s + 1)
        review.add_label("p2p_right", start_s, start_s + 1)
    review.mark_fault(0, 55, "left_wrist")
    metrics = review.metrics()
    assert metrics["right.activity_counts_per_min"] > 2 * metrics["left.activity_counts_per_min"]
    assert (metrics["left.p2p_count"], metrics["right.p2p_count"]) == (1, 2)
    for key in ("ratio.activity_counts", "ratio.use", "ratio.p2p_count"):
        assert metrics[key] == pytest.approx(1, abs=0.005)


def test_arms_at_different_elevations_share_none_of_their_histograms(tmp_path):
    time_s, acc, gyr = shaking(times(30))
    up = [np.sin(np.radians(30.5)), 0, np.cos(np.radians(30.5))]
    arms = {"left_wrist": (time_s, acc[:, 2:] * up, gyr), "right_wrist": (time_s, acc, gyr)}
    metrics = review_of(tmp_path, arms, affected="left").metrics()
    assert metrics["elevation_com_difference_deg"] == pytest.approx(30.5, abs=0.6)
    assert metrics["elevation_histogram_difference"] == pytest.approx(2)
