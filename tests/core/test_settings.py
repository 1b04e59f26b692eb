import dataclasses
import json

import pytest

from core.errors import ReachmarkError
from core.settings import GROUPS, Settings


def test_settings_survive_json_and_a_change_leaves_the_rest_alone():
    changed = Settings().changed({"counts": {"active_g": 0.1}})
    assert Settings().changed(json.loads(json.dumps(changed.to_json()))) == changed
    assert changed.metrics.counts.active_g == 0.1
    assert changed.changed({"counts": {"active_g": 0.05}}) == Settings()


def test_every_threshold_has_a_title_and_a_source():
    fields = [field for rule in GROUPS.values() for field in dataclasses.fields(rule)]
    assert all(field.metadata["title"] and field.metadata["source"] for field in fields)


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
    ],
)
def test_a_wrong_setting_is_explained(changes, words):
    with pytest.raises(ReachmarkError, match=words):
        Settings().changed(changes)
