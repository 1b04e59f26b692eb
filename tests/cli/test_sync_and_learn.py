import json

import pytest

from benchmarks.support.reviews import command
from tests.filmed import FILM_STARTS_S, filmed_review


def test_sync_is_found_and_kept_and_learning_says_what_it_lacks(tmp_path):
    review = filmed_review(tmp_path)
    found = json.loads(command("sync", review, "--auto", "--json").out)
    assert found["offset_s"] == pytest.approx(FILM_STARTS_S, abs=1 / 15)
    assert found["confidence"] > 0.5
    assert json.loads(command("sync", review, "--json").out)["offset_s"] == found["offset_s"]
    assert command("sync", review, "--auto", "--offset", 3).code == 2
    assert json.loads(command("learn", review, "--json").out)["p2p"]["in_use"] is False
    assert command("learn", review, "--save", tmp_path / "model.json").code == 2
