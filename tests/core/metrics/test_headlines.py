from typing import NamedTuple

import pytest

from core.metrics.headlines import BY_STEM, daily_headlines, headlines_for, wrists_allow


class Worn(NamedTuple):
    placement: str
    has_gyro: bool = False
    has_gravity: bool = True


def stems(*sensors, tracks=()):
    return [each.metric.stem for each in headlines_for(sensors, tracks)]


WRISTS = Worn("left_wrist"), Worn("right_wrist")


def test_accelerometers_lead_with_the_use_ratio_of_the_literature():
    assert stems(*WRISTS)[0] == "actigraph_use"
    assert not {"gross_movement", "ratio.use", "reach_count", "p2p_count"} & set(stems(*WRISTS))


def test_movements_drawn_from_video_are_counted_with_no_gyroscope():
    assert stems(*WRISTS, tracks=["p2p_left"])[-2:] == ["p2p_count", "p2p_duration_median"]
    assert not wrists_allow(WRISTS, BY_STEM["p2p_count"])
    assert wrists_allow(WRISTS, BY_STEM["p2p_count"], ["p2p_left"])


@pytest.mark.parametrize("has_gyro", [False, True])
def test_one_wrist_has_no_row_that_needs_two(has_gyro):
    assert not {"ratio.use", "actigraph_both"} & set(stems(Worn("left_wrist", has_gyro)))


def test_feet_lead_with_gait_and_other_sensors_with_time():
    assert stems(Worn("left_foot", True))[:2] == ["walking_speed", "cadence"]
    assert stems(Worn("left_foot")) == ["valid", "awake", "walking", "sleep"]


def test_days_of_gyroscopes_have_the_standard_measures_too():
    daily = [each.metric.stem for each in daily_headlines([Worn("left_wrist", True)])]
    assert {"gross_movement", "actigraph_use", "gmac"} <= set(daily)
    assert len(daily) == len(set(daily))
