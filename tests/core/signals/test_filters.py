import numpy as np
import pytest

from core.signals.filters import band_pass, high_pass, low_pass

TIME_S = np.arange(12_000)[:, None] / 100


@pytest.mark.parametrize(
    ("apply", "hz", "gain"),
    [
        # Forwards and backwards, a Butterworth filter of order n passes 1 / (1 + (f / fc)^2n).
        (lambda x: high_pass(x, 100, 0.3), 0.3, 0.5),
        (lambda x: high_pass(x, 100, 0.3), 0.15, 1 / 17),
        (lambda x: low_pass(x, 100, 20, 4), 20, 0.5),
        (lambda x: band_pass(x, 100, 0.3, 16), 2, 1),
        (lambda x: band_pass(x, 100, 0.3, 16), 0, 0),
        (lambda x: band_pass(x, 100, 0.3, 16), 18, 0),
    ],
)
def test_a_wave_comes_out_in_phase_with_the_gain_of_the_design(apply, hz, gain):
    wave = np.cos(2 * np.pi * hz * TIME_S)
    np.testing.assert_allclose(apply(wave)[3000:-3000], gain * wave[3000:-3000], atol=2e-3)


@pytest.mark.parametrize("count", [2, 10, 1000])
def test_a_stretch_of_any_length_loses_its_gravity_without_ringing(count):
    gravity = np.full((count, 3), 9.8)
    assert np.abs(high_pass(gravity, 50, 0.3)).max() < 1e-8
    assert np.abs(band_pass(gravity, 50, 0.3, 16)).max() < 1e-8
