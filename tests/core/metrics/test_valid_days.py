"""Three hours from 22:00: two hours of a first day, and one of a second."""

from datetime import UTC, datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.support.reviews import at_rest, review_of, times
from core.base.errors import ReachmarkError

START = datetime(2025, 5, 12, 22, tzinfo=UTC)
FLOW = ("left_out", "short_days", "valid_days_faulty", "valid_days_sleep", "valid_days_awake")


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    still = at_rest(times(3 * 3600))[:2]
    folder = tmp_path_factory.mktemp("days")
    with review_of(
        folder, {"left_wrist": still, "right_wrist": still}, start=START, timezone="UTC"
    ) as review:
        review.set_settings({"valid_day": {"awake_h": 0.75}})
        review.add_label("sleep", 5400, 7200)
        for start_s in (100, 200, 8000):
            review.add_label("p2p_left", start_s, start_s + 1)
        yield review


@pytest.fixture
def review(made):
    steps = len(made.history().query("not undone"))
    yield made
    while len(made.history().query("not undone")) > steps:
        made.undo()


def test_counts_are_divided_by_the_valid_days_and_by_their_awake_hours(review):
    metrics = review.metrics()
    assert metrics["valid_day_count"] == 2
    assert metrics["left.p2p_count_per_valid_day"] == 1.5
    assert metrics["left.p2p_count_per_valid_hour"] == pytest.approx(3 / 2.5, rel=1e-4)


def test_a_fault_on_one_wrist_makes_a_day_too_short_for_both(review):
    review.mark_fault(9000, 10200, "right_wrist")
    metrics = review.metrics()
    assert [metrics[f"{kind}_day_count"] for kind in ("valid", "short")] == [1, 1]
    assert (metrics["left.p2p_count_per_valid_day"], metrics["left.p2p_count"]) == (2, 3)
    assert review.days().why_not_valid[1].startswith("Too short: 0.6 h")
    review.set_settings({"valid_day": {"only": True}})
    assert review.metrics()["left.p2p_count"] == 2
    assert review.days()["left.p2p_count"].tolist() == [2, 1]


def test_too_few_valid_days_give_a_reason_and_no_number(review):
    review.set_settings({"valid_day": {"least_days": 3}})
    metrics = review.metrics()
    assert metrics["left.p2p_count_per_valid_day"] is None
    assert "ask for 3" in metrics["unavailable"]["left.p2p_count_per_valid_day"]
    review.set_settings({"valid_day": {"only": True}})
    assert review.metrics()["left.p2p_count"] is None
    assert "too_few_valid_days" in [entry["code"] for entry in review.status()["to_check"]]


def test_a_day_that_is_left_out_counts_nowhere_until_it_is_taken_back(review):
    review.leave_out_day("2025-05-12", "in hospital")
    metrics = review.metrics()
    assert (metrics["left.p2p_count"], metrics["left_out_s"]) == (1, 7200)
    assert (metrics["left_out_day_count"], metrics["valid_day_count"]) == (1, 1)
    assert review.days().why_not_valid.tolist() == ["Left out: in hospital", ""]
    assert review.epochs(3600).left_out.tolist() == [1, 1, 0]
    review.take_day_back(1)
    assert review.metrics()["left.p2p_count"] == 3


def test_a_day_needs_a_reason_and_must_exist(review):
    with pytest.raises(ReachmarkError, match="Say why"):
        review.leave_out_day(1, " ")
    with pytest.raises(ReachmarkError, match="2025-05-12, 2025-05-13"):
        review.leave_out_day("2025-05-14", "ill")


@settings(max_examples=5, deadline=None)
@given(start_s=st.integers(0, 9000), length_s=st.integers(1, 1700), day=st.sampled_from([1, 2]))
def test_the_flow_accounts_for_all_the_time(made, start_s, length_s, day):
    made.mark_fault(start_s, start_s + length_s, "left_wrist")
    made.leave_out_day(day, "ill")
    metrics = made.metrics()
    for _ in range(2):
        made.undo()
    assert sum(metrics[f"{stem}_s"] for stem in FLOW) == pytest.approx(made.duration_s)
