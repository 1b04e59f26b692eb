import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.base.errors import ReachmarkError
from core.base.rules import written
from core.settings import THRESHOLDS, Settings, threshold


def test_settings_survive_json_and_a_change_leaves_the_rest_alone():
    changed = Settings().changed({"counts": {"active_g": 0.1}})
    assert Settings().changed(json.loads(json.dumps(changed.to_json()))) == changed
    assert changed.metrics.counts.active_g == 0.1
    assert changed.changed({"counts": {"active_g": 0.05}}) == Settings()


def test_every_threshold_has_a_title_and_a_source():
    for members in THRESHOLDS.values():
        assert all(each.title and each.source for each in members.values())
        assert len({each.title for each in members.values()}) == len(members)


def test_every_default_is_within_its_limits():
    assert Settings().changed(Settings().values()) == Settings()


def test_sleep_judges_wear_by_the_thresholds_of_faults():
    changed = Settings().changed({"fault": {"flat_mps2": 0.3}})
    assert changed.rules["sleep"].wear.flat_mps2 == 0.3
    assert not set(THRESHOLDS["sleep"]) & {"flat_mps2", "wear"}


@given(st.floats(0, 2))
def test_a_value_reads_back_exactly_as_it_is_shown(value):
    assert threshold("counts", "active_g").parsed(written(value)) == value


def test_a_decimal_comma_is_read_unless_it_could_part_thousands():
    nap = threshold("sleep", "nap_min")
    assert (nap.parsed("1,5"), nap.parsed("0,125")) == (1.5, 0.125)
    with pytest.raises(ReachmarkError, match="not `1,000`"):
        nap.parsed("1,000")


@pytest.mark.parametrize(
    ("changes", "names"),
    [
        ({"counts": {"active_g": 0.1}}, []),
        ({"p2p": {"sensitivity": 1}}, ["p2p"]),
        ({"velocity": {"smoothing_hz": 3}}, ["p2p", "reach"]),
        (
            {"sleep": {"nap_min": 30}},
            ["sleep", "calibration", "posture", "arm", "p2p", "reach", "hold"],
        ),
    ],
)
def test_a_change_reaches_its_detector_and_those_that_read_its_labels(changes, names):
    assert Settings().changed(changes).detectors_changed_from(Settings()) == names


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"count": {}}, "not a group"),
        ({"counts": 3}, "not a group"),
        ({"counts": {"active": 1}}, "no setting `active`"),
        ({"counts": {"active_g": -1}}, "from 0 to 2"),
        ({"counts": {"active_g": "0.1"}}, "must be a number"),
        ({"counts": {"active_g": float("nan")}}, "must be a number"),
        ({"bias": {"shortest_s": 2.5}}, "whole number"),
        ({"grid": {"rate_hz": 60}}, "50, 100"),
        ({"counts": {"active_g": True}}, "must be a number"),
        ({"sleep": {"nap_min": 10**400}}, "must be a number"),
        ({"sleep": {"flat_mps2": 0.2}}, "no setting"),
        ({"sync": {"far_s": 10}}, "must not be above"),
        ({"filters": {"rms_low_hz": 10, "rms_high_hz": 6}}, "rms_low_hz"),
    ],
)
def test_a_wrong_setting_is_explained(changes, words):
    with pytest.raises(ReachmarkError, match=words):
        Settings().changed(changes)


def test_numpys_numbers_are_numbers():
    changed = Settings().changed({"grid": {"rate_hz": np.int64(50)}})
    assert type(changed.grid.rate_hz) is int
    assert changed.grid.rate_hz == 50
