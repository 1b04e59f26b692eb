import json
import weakref

import numpy as np
import pytest

from benchmarks.support.reviews import at_rest, numbers, quietly, review_of, shaking, times
from core.base import threads
from core.metrics import catalogue
from core.metrics.display import number_text, scale_of
from core.signals import cache
from core.signals.sensor import BLOCK_S, Sensor

OF_EACH_SIDE = (
    "activity_counts_per_min activity_counts_no_walking_per_min gross_movement_s elevation_com_deg "
    "p2p_count p2p_distance_p90_m reach_count valid_s hand_pelvis_max_m stride_length_m swing_s "
    "stance_s"
)
OF_THE_RECORDING = (
    "walking_s sleep_s walking_speed_mps ratio.gross_movement ratio.use valid_s unreviewed_share"
)


def test_the_contracts_keys_exist_and_each_is_a_number_or_has_a_reason(tmp_path):
    metrics = review_of(tmp_path, {"left_wrist": shaking(times(20))}, affected="left").metrics()
    sides = ("left", "right", "affected", "unaffected")
    wanted = {f"{side}.{key}" for side in sides for key in OF_EACH_SIDE.split()}
    assert wanted | set(OF_THE_RECORDING.split()) <= set(metrics)
    assert {key for key, value in metrics.items() if value is None} == set(metrics["unavailable"])
    assert json.loads(json.dumps(metrics, allow_nan=False)) == metrics
    assert "no sensor on the right wrist" in metrics["unavailable"]["ratio.use"]
    assert "Nothing has been detected" in metrics["unavailable"]["left.p2p_count"]


def test_blocks_that_are_made_ahead_do_not_pile_up_in_memory(tmp_path, monkeypatch):
    forearm, made, held = Sensor.forearm, [], []

    def watched(sensor, number):
        held.append(sum(table() is not None for table in made))
        block = forearm(sensor, number)
        made.append(weakref.ref(block.table))
        return block

    monkeypatch.setenv("REACHMARK_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(cache, "BLOCK_BYTES", 0)
    monkeypatch.setattr(threads, "count", lambda: 1)
    with review_of(tmp_path, {"left_wrist": shaking(times(6 * BLOCK_S))}) as review:
        monkeypatch.setattr(Sensor, "forearm", watched)
        review.metrics()
    assert len(held) >= 6
    assert max(held) <= 1


def test_no_two_metrics_share_a_key():
    keys = [m.key() for m in (*catalogue.OF_RECORDING, *catalogue.OF_PAIR)]
    keys += [key for m in catalogue.OF_ARM for key in (f"left.{m.key()}", m.ratio_key())]
    assert len(set(keys)) == len(keys)


@pytest.mark.parametrize("lack", ["has no gyroscope", "gravity removed"])
def test_what_a_sensor_cannot_give_has_a_reason_and_is_never_zero(tmp_path, lack):
    time_s, acc, gyr = shaking(times(60))
    arrays = (time_s, acc, None) if "gyroscope" in lack else (time_s, acc - acc.mean(axis=0), gyr)
    review = review_of(tmp_path, {"left_wrist": arrays, "right_wrist": arrays}, affected="left")
    quietly(review.detect)
    metrics = review.metrics()
    assert metrics["left.activity_counts_per_min"] == pytest.approx(19.0, abs=0.1)
    assert (metrics["left.elevation_com_deg"] is None) == ("gravity" in lack)
    for key in ("left.gross_movement_s", "left.p2p_count", "left.reach_count", "ratio.p2p_count"):
        assert lack in metrics["unavailable"][key]

    for side in ("left", "right"):
        review.add_label(f"p2p_{side}", 10, 11)
    metrics = review.metrics()
    assert (metrics["left.p2p_count"], metrics["left.p2p_duration_mean_s"]) == (1, 1)
    for side in ("left", "right"):
        reason = metrics["unavailable"][f"{side}.p2p_distance_p90_m"]
        assert lack in reason
        assert side in reason
    assert review.movements()["unavailable"].str.contains(lack).all()


@pytest.mark.parametrize("value", [0.0, 1e30])
def test_a_corrupt_stretch_that_nobody_marked_breaks_nothing(tmp_path, value):
    time_s, acc, gyr = shaking(times(60))
    acc[1000:1500] = gyr[1000:1500] = value
    review = review_of(tmp_path, {"left_wrist": (time_s, acc, gyr)})
    quietly(review.detect)
    review.add_label("p2p_left", 22, 24)
    assert np.isfinite([v for v in numbers(review.metrics()).values() if v is not None]).all()


def test_a_scope_is_the_selection_less_faults_and_sleep_with_and_without_walking(tmp_path):
    time_s = times(200)
    review = review_of(tmp_path, {"left_wrist": shaking(time_s, 0.5 * (time_s >= 150))})
    review.mark_fault(0, 20)
    review.add_label("sleep", 10, 100)
    review.add_label("walking", 90, 110)
    review.add_label("walking", 140, 200)
    metrics = review.metrics()
    expected = {"valid_s": 180, "sleep_s": 80, "walking_s": 70, "left.awake_no_walking_s": 30}
    assert {key: metrics[key] for key in expected} == expected
    assert metrics["left.activity_counts_per_min"] == pytest.approx(19 / 2, abs=0.1)
    assert metrics["left.activity_counts_no_walking_per_min"] == 0
    assert "no valid, awake" in review.metrics(30, 40)["unavailable"]["left.gross_movement_s"]
    review.add_label("checked", 160, 190)
    checked = review.metrics(170, checked_only=True)
    assert checked["valid_s"] == 20
    assert checked["left.activity_counts_per_min"] == pytest.approx(19, abs=0.1)


def test_proposals_count_unless_only_accepted_labels_are_asked_for(tmp_path):
    review = review_of(tmp_path, {"left_wrist": at_rest(times(100))})
    (tmp_path / "labels.csv").write_text(
        "track,start_s,end_s,state,origin\nwalking,0,10,proposed,detected\n"
        "walking,20,40,accepted,manual\nwalking,50,90,rejected,detected\n"
        "fault_left_wrist,95,100,proposed,detected\nsleep,91,92,proposed,detected\n"
    )
    review.import_labels(tmp_path / "labels.csv")
    keys = ("walking_s", "valid_s", "unreviewed_share")
    assert [review.metrics()[key] for key in keys] == [30, 95, 0.75]
    assert [review.metrics(accepted_only=True)[key] for key in keys] == [20, 100, 0]


def test_sensors_may_differ_in_rate_and_start_and_have_holes(tmp_path):
    late = times(80, 128, start_s=1012.5)
    late = late[(late < 1040) | (late >= 1050)]
    arms = {"left_wrist": shaking(times(60, 100 / 3, 1000)), "right_wrist": shaking(late)}
    review = review_of(tmp_path, arms, affected="left")
    metrics = review.metrics()
    expected = {"duration_s": 92.5, "valid_s": 92.5, "left.valid_s": 60, "right.valid_s": 70}
    assert {key: metrics[key] for key in expected} == pytest.approx(expected, abs=0.05)
    assert metrics["ratio.activity_counts"] == pytest.approx(1, abs=0.01)
    left, right = (review.signals(name, 20, 30)["acc_z_mps2"] for name in arms)
    np.testing.assert_allclose(left, right, atol=0.02)
    review.detect("fault")
    (gap,) = review.labels("fault_right_wrist").itertuples()
    assert (gap.value, gap.start_s, gap.end_s) == ("gap", 40, 50)


def test_numbers_are_shown_to_three_digits_in_a_fitting_unit():
    texts = [number_text(value) for value in (0, -0.012345, 19.04, 12345.6)]
    assert texts == ["0", "−0.0123", "19.0", "12,346"]
    seconds = catalogue.OF_RECORDING[0]
    assert [scale_of(seconds, s)[1] for s in (100, 1000, 10**5)] == ["s", "min", "h"]
