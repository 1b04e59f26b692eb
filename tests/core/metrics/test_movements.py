import numpy as np
import pytest

from benchmarks.support.reviews import at_rest, reaching, review_of, shaking, times
from core.metrics.variables import EFFORT, KINEMATIC, VARIABLES


@pytest.mark.parametrize("rate_hz", [50, 100])
def test_a_minimum_jerk_movement_in_a_file_has_its_closed_form_figures(tmp_path, rate_hz):
    review = review_of(tmp_path, {"left_wrist": reaching(times(30, rate_hz), [15])})
    label = review.add_label("p2p_left", 15, 15.6)
    row = review.movements().loc[label]
    expected = {
        "distance_m": 0.30,
        "speed_peak_mps": 0.9375,
        "mean_over_peak_speed": 0.533,
        "acceleration_peak_mps2": 4.81,
        "ngec_j_per_kg": 0.879,
        "travel_distance_m": 0.30,
    }
    assert row[list(expected)].to_dict() == pytest.approx(expected, rel=0.025)
    assert 0.8 * 37.3 < row["jerk_rms_mps3"] < 37.3  # less after the low-pass
    assert (row["speed_peaks"], row["segments"]) == (1, 1)


def test_aggregates_are_over_the_rows_and_the_headline_is_over_segments(tmp_path):
    time_s, acc, gyr = at_rest(times(60))
    distances_m = [0.1, 0.2, 0.3, 0.4]
    for number, distance_m in enumerate(distances_m):
        start_s = 10 + 10 * number
        acc[:, 0] += reaching(time_s, [start_s, start_s + 0.8], distance_m, 0.8)[1][:, 0]
    review = review_of(tmp_path, {"left_wrist": (time_s, acc, gyr)})
    for span in ((10, 10.8), (20, 20.8), (30, 30.8), (40, 41.6)):  # the last goes out and back
        review.add_label("p2p_left", *span)
    metrics, rows = review.metrics(), review.movements()
    assert metrics["left.p2p_distance_mean_m"] == pytest.approx(1.4 / 5, rel=0.02)
    assert metrics["left.p2p_distance_p90_m"] == pytest.approx(0.4, rel=0.02)
    assert rows["distance_m"].tolist() == pytest.approx([0.1, 0.2, 0.3, 0], abs=0.01)
    for variable in (*KINEMATIC, *EFFORT):
        key = f"left.p2p_{variable.stem}_median_{variable.suffix}".rstrip("_")
        assert metrics[key] == pytest.approx(np.median(rows[variable.column]))
    assert review.metrics(20.3, 40.7)["left.p2p_count"] == 2  # by their middles


@pytest.fixture(scope="module")
def swaying(tmp_path_factory):
    """Three blocks of a 1 Hz sway of ±10 cm along one line, by a sensor that keeps turning."""
    time_s, acc, gyr = at_rest(times(1300))
    heading = np.radians(37 * time_s)
    sway = -0.1 * (2 * np.pi) ** 2 * np.sin(2 * np.pi * time_s)
    acc[:, 0], acc[:, 1], gyr[:, 2] = sway * np.cos(heading), -sway * np.sin(heading), 37
    return review_of(tmp_path_factory.mktemp("sway"), {"left_wrist": (time_s, acc, gyr)})


def test_a_label_across_a_block_seam_measures_as_one_elsewhere(swaying):
    labels = [swaying.add_label("p2p_left", start_s, start_s + 0.5) for start_s in (299.75, 599.75)]
    inside, across = (swaying.movements().loc[label] for label in labels)
    assert across["distance_m"] == pytest.approx(0.2, rel=0.01)
    assert across["ngec_j_per_kg"] == pytest.approx(inside["ngec_j_per_kg"], abs=0.02)  # 2 mm up
    columns = [variable.column for variable in VARIABLES if variable.stem != "ngec"]
    assert across[columns].to_dict() == pytest.approx(inside[columns].to_dict(), rel=0.01, abs=1e-3)


def test_a_label_longer_than_a_block_keeps_one_heading(swaying):
    label = swaying.add_label("task", 500.25, 1250.25)
    row = swaying.movements("task").loc[label]
    assert row["segments"] == 1500
    assert row["distance_mean_m"] == pytest.approx(0.2, rel=0.01)
    assert row["travel_distance_m"] == pytest.approx(300, rel=0.01)
    assert row["smoothness_degree_deg2"] == pytest.approx((37 * 750) ** 2 / 12 / 3, rel=0.001)


def test_a_label_that_ends_with_the_recording_has_no_jolt_at_its_end(tmp_path):
    review = review_of(tmp_path, {"left_wrist": shaking(times(30.26), 0.2, 1)})
    label = review.add_label("p2p_left", 29.26, review.duration_s)
    peak = review.movements().loc[label, "jerk_peak_mps3"]
    assert peak == pytest.approx(0.2 * 9.81 * 2 * np.pi, rel=0.1)


def test_a_label_that_touches_a_fault_is_left_out_and_counted_as_such(tmp_path):
    review = review_of(tmp_path, {"left_wrist": reaching(times(40), [10, 20, 30])})
    for start_s in (10, 20, 30):
        review.add_label("p2p_left", start_s, start_s + 0.6)
    review.add_label("p2p_left", 35, 35.02)
    review.mark_fault(20.5, 22)
    metrics, rows = review.metrics(), review.movements()
    assert (metrics["left.p2p_count"], metrics["left.p2p_left_out_count"]) == (3, 1)
    assert metrics["left.p2p_distance_min_m"] == pytest.approx(0.3, rel=0.03)
    assert rows["distance_m"].isna().tolist() == [False, True, False, True]
    assert "touches a fault" in rows["unavailable"].iloc[1]
    assert "three samples" in rows["unavailable"].iloc[3]
