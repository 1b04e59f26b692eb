import numpy as np

from benchmarks.support.reviews import at_rest, review_of, spans, times


def test_rejecting_that_a_sensor_was_not_worn_lets_sleep_be_proposed(tmp_path):
    time_s, acc, gyr = at_rest(times(2 * 3600, rate_hz=10))
    noise = np.random.default_rng(0).normal(0, 0.02, (2, *acc.shape))
    with review_of(tmp_path, {"left_wrist": (time_s, acc + noise[0], gyr + noise[1])}) as review:
        review.detect(["fault", "sleep"])
        faults = review.labels("fault_left_wrist")
        assert faults["value"].tolist() == ["not_worn"]
        assert spans(review, "sleep") == []
        review.reject(faults.index)
        review.detect(["fault", "sleep"])
        ((start_s, end_s),) = spans(review, "sleep")
        assert end_s - start_s > 7100
