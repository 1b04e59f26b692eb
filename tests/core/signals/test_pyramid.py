import numpy as np
import pandas as pd
import pytest

from benchmarks.support.reviews import times
from benchmarks.support.sensors import sensor_from
from core.signals.pyramid import Level, extremes, level_sizes, stacked


def plain_extremes(values, group):
    groups = pd.DataFrame(values).groupby(np.arange(len(values)) // group)
    return np.stack([groups.min(), groups.max()], axis=1)


@pytest.mark.parametrize("count", [1, 16, 17, 5000])
def test_every_level_holds_the_extremes_of_its_samples_and_passes_over_holes(count):
    values = np.random.default_rng(0).normal(size=(count, 2)).astype(np.float32)
    values[5:40] = np.nan
    levels = stacked(Level(16, extremes(values, values, 16)))
    assert [(step, len(rows)) for step, rows in levels] == level_sizes(count)
    for step, rows in levels:
        np.testing.assert_array_equal(rows, plain_extremes(values, step))


def test_a_grid_longer_than_one_slab_has_true_summaries_and_shows_a_spike_at_every_zoom():
    time_s = times(4200.5)
    acc = np.random.default_rng(0).normal(size=(len(time_s), 3)).astype(np.float32)
    acc[205_001, 0] = 99
    grid = sensor_from(time_s, acc).grid
    for step, rows in grid.levels:
        np.testing.assert_array_equal(rows, plain_extremes(acc, step))
    seconds = acc[: 4200 * 50].reshape(-1, 50, 3)
    np.testing.assert_allclose(grid.mean_per_second[:-1], seconds.mean(axis=1), atol=1e-5)
    np.testing.assert_allclose(grid.sd_per_second[:-1], seconds.std(axis=1), rtol=1e-5)
    assert np.isnan(grid.mean_per_second[-1]).all()
    for half in (50, 3000, 40_000, 10**6):
        envelope = grid.envelope(205_001 - half, 205_001 + half, 100)
        assert envelope.high[(205_001 - envelope.first) // envelope.step, 0] == 99
        assert len(envelope.high) <= 16 * 100
