import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import butter, sosfiltfilt

from core.signals.filters import high_pass, low_pass


@given(st.integers(1, 700), st.sampled_from([(), (1,), (3,)]), st.sampled_from([2, 4]))
def test_the_kernel_is_scipys_zero_phase_filter(count, channels, order):
    values = np.random.default_rng(count).normal(3, 1, (count, *channels))
    for ours, hz, kind, ends in ((high_pass, 0.3, "highpass", "even"), (low_pass, 6, "low", "odd")):
        sections = butter(order, hz, kind, fs=50, output="sos")
        padding = min(count - 1, round(150 / hz))
        expected = sosfiltfilt(sections, values, axis=0, padtype=ends, padlen=padding)
        np.testing.assert_allclose(ours(values, 50, hz, order), expected, rtol=0, atol=1e-11)
