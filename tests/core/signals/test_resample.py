import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import CubicHermiteSpline

from core.signals.resample import reach_s, resample


def on_grid(times, values, source_hz, rate_hz=50, cuts=()):
    chunks = zip(np.split(times, cuts), np.split(values[:, None], cuts), strict=True)
    return np.concatenate(list(resample(chunks, source_hz, rate_hz, 1.0)))[:, 0]


@pytest.mark.parametrize("source_hz", [25, 100 / 3, 49, 50, 51, 102, 285.7, 1000])
def test_a_sine_keeps_its_size_and_its_phase(source_hz):
    times = np.arange(round(10 * source_hz)) / source_hz
    grid = on_grid(times, np.sin(2 * np.pi * 2 * times), source_hz)
    truth = np.sin(2 * np.pi * 2 * np.arange(len(grid)) / 50)
    assert len(grid) == int(times[-1] * 50 + 1e-6) + 1
    assert np.abs(grid - truth)[10:-10].max() < 0.004


@pytest.mark.parametrize(("source_hz", "tone_hz"), [(100, 30), (100, 48), (200, 52), (1000, 99)])
def test_a_tone_too_high_for_the_grid_does_not_fold_back(source_hz, tone_hz):
    times = np.arange(10 * source_hz) / source_hz
    assert (
        np.abs(on_grid(times, np.sin(2 * np.pi * tone_hz * times), source_hz))[10:-10].max() < 0.01
    )


@given(
    st.sampled_from([20, 50, 128]), st.lists(st.integers(0, 600), max_size=12), st.integers(0, 599)
)
def test_how_the_file_is_cut_into_chunks_changes_nothing(source_hz, cuts, hole_at):
    rng = np.random.default_rng(0)
    steps = rng.uniform(0.8, 1.2, 600) / source_hz
    steps[hole_at] = 2.5
    times, values = np.cumsum(steps), rng.normal(size=600)
    np.testing.assert_array_equal(
        on_grid(times, values, source_hz, cuts=sorted(cuts)), on_grid(times, values, source_hz)
    )


def test_the_kernel_is_a_cubic_with_central_slopes():
    rng = np.random.default_rng(1)
    times, values = np.cumsum(rng.uniform(0.025, 0.035, 200)), rng.normal(size=200)
    slopes = (values[2:] - values[:-2]) / (times[2:] - times[:-2])
    grid = on_grid(times, values, 100 / 3)
    plain = CubicHermiteSpline(times[1:-1], values[1:-1], slopes, extrapolate=False)
    expected = plain(np.arange(len(grid)) / 50)
    inner = ~np.isnan(expected)
    np.testing.assert_allclose(grid[inner], expected[inner], atol=1e-4)


def test_a_short_hole_is_a_straight_line_and_a_long_one_is_empty():
    times = np.concatenate([np.arange(50, 100), np.arange(140, 200), np.arange(300, 350)]) / 50
    values = np.random.default_rng(2).normal(size=len(times))
    expected = np.interp(np.arange(350) / 50, times, values)
    expected[:50] = expected[200:300] = np.nan
    np.testing.assert_allclose(on_grid(times, values, 50), expected, atol=1e-6)


@pytest.mark.parametrize("source_hz", [10, 100 / 3, 51, 100, 400])
def test_one_sample_shows_no_further_than_the_stated_reach(source_hz):
    times, values = 0.003 + np.arange(400) / source_hz, np.zeros(400)
    values[200] = 1e6
    shown_s = np.flatnonzero(np.nan_to_num(on_grid(times, values, source_hz))) / 50
    assert np.abs(shown_s - times[200]).max() <= reach_s(source_hz, 50)
