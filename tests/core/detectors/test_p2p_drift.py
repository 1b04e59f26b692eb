import pytest

import reachmark
from benchmarks.support.reviews import quietly, reaching, review_of, spans, times


def reaches_with(long_ones, folder):
    """Of 60 movements, the first so many are 3 m long."""
    time_s, starts_s = times(310), range(5, 305, 5)
    _, acc, gyr = reaching(time_s, starts_s[long_ones:])
    acc[:, 0] += reaching(time_s, starts_s[:long_ones], distance_m=3, duration_s=1.5)[1][:, 0]
    return review_of(folder, {"left_wrist": (time_s, acc, gyr)})


def test_a_movement_longer_than_an_arm_can_make_is_left_out_and_counted(tmp_path):
    with reaches_with(6, tmp_path) as review:
        with pytest.warns(reachmark.ReachmarkWarning) as heard:
            review.detect(["p2p"])
        assert any("6 of 60 seem to go further" in str(each.message) for each in heard)
        assert len(spans(review, "p2p_left")) == 54


def test_a_sensor_with_many_such_movements_gives_a_reason_and_no_distance(tmp_path):
    with reaches_with(12, tmp_path) as review:
        with pytest.warns(reachmark.ReachmarkWarning) as heard:
            review.detect(["p2p", "reach"])
        assert any("drifts too much" in str(each.message) for each in heard)
        assert review.metrics()["left.p2p_distance_p90_m"] is None
        entries = {entry["code"]: entry["text"] for entry in review.status()["to_check"]}
        assert "does not propose any of its movements" in entries["drift"]
        review.set_settings({"p2p": {"drift_share": 1}})
        quietly(review.detect, ["p2p"])
        assert review.metrics()["left.p2p_count"] == 48
