from dataclasses import replace

import numpy as np
import pytest

from benchmarks.support.reviews import shaking, sweeping, times
from benchmarks.support.sensors import sensor_from
from core.base.intervals import Intervals
from core.signals import derived
from core.signals.velocity import UnbrokenSamples


@pytest.fixture(scope="module")
def sensor():
    time_s, acc, gyr = sweeping(times(1850), 25, 20)
    return sensor_from(time_s, acc * shaking(time_s, 0.2)[1][:, 2:] / 9.8, gyr)


def test_blocks_give_what_one_pass_over_everything_gives(sensor):
    stretch = UnbrokenSamples.whole(*np.hsplit(sensor.clean(0, 92_500), 2), 50)
    whole = derived.forearm(stretch, "+x", sensor.rules.filters)
    for block in range(3):
        first, last = sensor.block_samples(block)
        error = np.abs(sensor.forearm(block).rows(first, last) - whole[first:last]).max(axis=0)
        assert error[derived.ACTIVITY_G] < 1e-5
        assert error[derived.ELEVATION_DEG] < 0.2


@pytest.mark.parametrize(("fault_s", "changed"), [(900, [1]), (1190, [1, 2]), (1230, [1, 2])])
def test_a_fault_changes_only_the_blocks_around_it(sensor, fault_s, changed):
    marked = replace(sensor, faults=Intervals.span(fault_s * 10**6, (fault_s + 5) * 10**6))
    assert [b for b in sensor.blocks if marked.keys[b] != sensor.keys[b]] == changed
