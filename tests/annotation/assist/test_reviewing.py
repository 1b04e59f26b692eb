from hypothesis import given
from hypothesis import strategies as st

from annotation.assist.reviewing import decide
from annotation.edits.proposals import propose
from annotation.live.live_review import LiveReview
from benchmarks.support.reviews import at_rest, review_of, times
from core.base.intervals import Intervals
from core.detectors.interface import Proposal


def test_checked_time_never_covers_an_undecided_proposal(tmp_path):
    review_of(tmp_path, {"left_wrist": at_rest(times(12))}).close()
    review = LiveReview(tmp_path / "visit.reachmark")
    found = [Proposal(n * 10**6, n * 10**6 + 900_000, 0.5) for n in range(10)]
    review.change(propose, {"p2p_left": found})
    start = review.contents
    looks = st.tuples(st.integers(0, 9), st.booleans(), st.integers(0, 4 * 10**6))

    @given(st.lists(looks, max_size=8))
    def holds(decisions):
        contents = start
        for number, accept, lead_us in decisions:
            label = start.labels["p2p_left"].live[number]
            seen = Intervals.span(label.start_us - lead_us, label.end_us + lead_us)
            contents = contents.after(review._numbered(decide(contents, [label.id], accept, seen)))
            live, checked = (
                contents.labels["p2p_left"].live,
                contents.labels["checked:p2p_left"].live,
            )
            assert checked.time.covers(label.start_us, label.end_us)
            assert not checked.time & (live.time - contents.labels["p2p_left"].accepted.time)
            assert contents.checked_anywhere == checked.time
            assert not contents.checked("p2p_right")
            assert len(checked) == len(checked.time)
            assert not checked.time - Intervals.span(0, 12 * 10**6)

    holds()
    review.close()
