import numpy as np
import pytest

from benchmarks.support.reviews import at_rest, review_of, shaking, sweeping, times
from core.metrics.arm_use import centre_of_mass_deg, counted_g, gross_movement_windows
from core.metrics.rules import CountsRule, GrossMovementRule
from core.signals import derived
from core.signals.velocity import UnbrokenSamples

GROSS_CASES = [(25, 0, True), (12, 0, False), (25, -45, False)]


def test_the_formula_gives_19_counts_for_a_2_hz_sine_of_half_a_g():
    acc = shaking(times(60, 100))[1]
    table = derived.forearm(UnbrokenSamples.whole(acc, acc[:, :0], 100), "+x", derived.FilterRule())
    counts = counted_g(table[:, derived.ACTIVITY_G], CountsRule()).sum() / 100
    assert counts == pytest.approx(19.0, abs=0.1)


@pytest.mark.parametrize("rate_hz", [30, 50, 60, 100, 200])
def test_a_file_at_any_rate_gives_19_counts(tmp_path, rate_hz):
    review = review_of(tmp_path, {"left_wrist": shaking(times(60, rate_hz))}, ".csv")
    assert review.metrics()["left.activity_counts_per_min"] == pytest.approx(19.0, abs=0.1)


@pytest.mark.parametrize(("amplitude_deg", "elevation_deg", "counts"), GROSS_CASES)
def test_gross_movement_is_a_wide_sweep_of_a_level_forearm(
    tmp_path, amplitude_deg, elevation_deg, counts
):
    windows_s = times(2) + np.arange(0, 10, 0.5)[:, None]
    yaw = amplitude_deg * np.sin(np.pi * windows_s)
    true = gross_movement_windows(np.full_like(yaw, elevation_deg), yaw, GrossMovementRule())
    assert true.tolist() == [counts] * 20

    review = review_of(tmp_path, {"left_wrist": sweeping(times(60), amplitude_deg, elevation_deg)})
    assert review.metrics(10, 50)["left.gross_movement_s"] == 40 * counts


def test_a_window_counts_once_at_a_seam_and_not_at_all_where_it_touches_a_fault(tmp_path):
    review = review_of(tmp_path, {"left_wrist": sweeping(times(660), 25)})
    assert review.metrics(580, 620)["left.gross_movement_s"] == 40
    review.mark_fault(595.25, 600.25)
    # Out go the windows centred from 594.5 to 601 s.
    assert review.metrics(580, 620)["left.gross_movement_s"] == 40 - 14 * 0.5


def test_the_centre_of_mass_is_a_direction():
    histogram = np.zeros(180)
    histogram[[0, 179]] = 0.4, 0.6
    assert centre_of_mass_deg(histogram) == pytest.approx(
        np.degrees(np.arctan(0.2 * np.tan(np.radians(89.5))))
    )


@pytest.mark.parametrize("has_gyro", [True, False])
def test_elevation_is_taken_while_the_arm_is_active_and_the_axis_mirrors_it(tmp_path, has_gyro):
    time_s = times(120)
    angle = np.radians(np.interp(time_s, [50, 70], [40.5, -60]))
    size = shaking(time_s, 0.3 * (time_s < 40))[1][:, 2:]
    acc = size * np.column_stack([np.sin(angle), 0 * angle, np.cos(angle)])
    gyr = np.outer(-np.degrees(np.gradient(angle, time_s)), [0, 1, 0])
    review = review_of(tmp_path, {"left_wrist": (time_s, acc, gyr if has_gyro else None)})
    assert review.metrics()["left.elevation_com_deg"] == pytest.approx(40.5, abs=0.5)
    review.set_details(forearm_axes={"left_wrist": "-x"})
    assert review.metrics()["left.elevation_com_deg"] == pytest.approx(-40.5, abs=0.5)


def test_an_arm_at_rest_has_no_counts_and_says_why_it_has_no_elevation(tmp_path):
    metrics = review_of(tmp_path, {"left_wrist": at_rest(times(20))}).metrics()
    assert metrics["left.activity_counts_per_min"] == 0
    assert "never active" in metrics["unavailable"]["left.elevation_com_deg"]
