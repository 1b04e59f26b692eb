import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.simulation.motion import Script

sizes = st.tuples(*[st.floats(-1, 1)] * 3)
steps = st.tuples(sizes, st.floats(0, 8), st.floats(0.1, 4))
pulses = st.tuples(sizes, st.floats(0, 8), st.floats(0.1, 4), st.sampled_from([0, 1.5, 7]))


@given(st.lists(steps, max_size=6), st.lists(pulses, max_size=6), st.integers(1, 299))
def test_a_channel_is_the_sum_of_its_moves_wherever_time_is_cut(shifts, wobbles, cut):
    times = np.linspace(-1, 13, 300)
    script = Script({"hand": (1, 2, 3)})
    expected = np.outer((1, 2, 3), np.ones(300))
    for change, start, duration in shifts:
        script.shift("hand", change, start, duration)
        phase = np.clip((times - start) / duration, 0, 1)
        expected += np.outer(change, 10 * phase**3 - 15 * phase**4 + 6 * phase**5)
    for amplitude, start, duration, cycles in wobbles:
        script.pulse("hand", amplitude, start, duration, cycles)
        phase = np.clip((times - start) / duration, 0, 1)
        carrier = np.sin(2 * np.pi * cycles * phase) if cycles else 1
        expected += np.outer(amplitude, 64 * phase**3 * (1 - phase) ** 3 * carrier)

    channel = script.motion()["hand"]
    for part in (slice(cut), slice(cut, None)):
        assert np.abs(channel.at(times[part]) - expected[:, part]).max() < 1e-9
    assert script.pose["hand"] == pytest.approx(expected[:, -1])
