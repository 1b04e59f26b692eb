import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.readers.timing.holes import TimingMeter, rate_of


def timing_of(time_s, cuts=()):
    meter = TimingMeter()
    for part in np.split(time_s, sorted(cuts)):
        meter.add(part)
    return meter.finish()


@given(st.lists(st.integers(0, 5000), max_size=6))
def test_every_hole_is_found_once_however_the_times_are_cut(cuts):
    number = np.arange(6000)
    timing = timing_of(number[number % 64 < 54] / 100, cuts)
    np.testing.assert_allclose(timing.before_s, 0.53 + 0.64 * np.arange(93))
    np.testing.assert_allclose(timing.lost_s, 0.1)
    assert timing.rate_hz == pytest.approx(100)


@pytest.mark.parametrize(
    "steps_s",
    [
        np.random.default_rng(0).uniform(0.005, 0.08, 5000),
        np.diff(np.round(np.arange(5000) / 400, 3)),
        np.repeat([0.01, 0.1], [2048, 2048]),
    ],
    ids=["jitter", "whole milliseconds", "a change of rate"],
)
def test_uneven_sampling_has_lost_nothing(steps_s):
    timing = timing_of(np.cumsum([0, *steps_s]))
    assert (len(timing.lost_s), timing.dropped_s) == (0, 0)


def test_a_late_sample_is_not_a_lost_one():
    time_s = np.arange(500) / 50
    time_s[100::50] += 0.018
    assert timing_of(time_s).dropped_s == pytest.approx(0, abs=1e-9)


def test_one_sample_has_no_rate():
    assert rate_of(np.zeros(1)) is None
