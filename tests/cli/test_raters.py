import json

import pytest

import reachmark
from benchmarks.support.reviews import at_rest, command, review_of, times


def test_two_raters_are_copied_compared_and_merged_from_the_command_line(tmp_path):
    with review_of(tmp_path, {"left_wrist": at_rest(times(10))}, rater="A") as first:
        first.add_label("p2p_left", 1, 3)
    second = tmp_path / "second.reachmark"
    assert command("copy", first.path, second, "--rater", "B").code == 0
    with reachmark.open(second) as review:
        assert review.labels().empty
        review.add_label("p2p_left", 1.5, 3)
    report = json.loads(command("agree", first.path, second, "--json").out)["p2p_left"]
    # They agree on 95 % of the time, and would by chance on 0.2 × 0.15 + 0.8 × 0.85.
    assert report["kappa"] == pytest.approx((0.95 - 0.71) / (1 - 0.71))
    assert (report["event_f1"], report["start_error_s"], report["end_error_s"]) == (1, 0.5, 0)
    assert "p2p_left" in command("agree", first.path, second, "--track", "p2p_left").out
    assert (
        "disagreements: 1" in command("consensus", first.path, second, tmp_path / "c.reachmark").out
    )
