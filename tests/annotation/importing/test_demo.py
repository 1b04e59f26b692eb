from collections import Counter

import pytest

import reachmark
from annotation.importing.demo import make_demo
from benchmarks.support.reviews import command
from core.base.errors import ReachmarkError
from core.base.progress import Cancelled, Progress
from core.body.interface import ITEMS, NEUTRAL, STEPS


def test_the_arm_demo_is_given_its_items_and_finds_its_steps_even_after_a_cancel(tmp_path):
    def cancel(share, _):
        if share > 0.6:
            progress.cancelled.set()

    progress = Progress(cancel)
    with pytest.raises(Cancelled):
        make_demo(tmp_path, progress=progress, sensors="arm")
    with reachmark.open(make_demo(tmp_path, sensors="arm")) as review:
        assert Counter(review.labels("task").value) == dict.fromkeys(ITEMS, 6)
        steps = review.labels("calibration")
        assert (tuple(steps.value), set(steps.origin)) == (STEPS, {"detected"})


def test_the_body_demo_is_all_detected_and_is_never_taken_for_another(tmp_path):
    with reachmark.open(make_demo(tmp_path, sensors="body")) as review:
        assert set(review.labels().origin) == {"detected"}
        assert list(review.labels("calibration").value) == [NEUTRAL]
        assert len(review.labels("walking")) == 2
    for other in ("home", "arm"):
        with pytest.raises(ReachmarkError, match="never overwritten"):
            make_demo(tmp_path, sensors=other)


@pytest.mark.parametrize(
    ("options", "said"),
    [(("--sensors", "arm", "--hours", 1), "Leave out `--hours`"), (("--sensors", "leg"), "body")],
)
def test_a_demo_that_cannot_be_made_says_why_and_leaves_nothing(options, said, tmp_path):
    code, _, err = command("demo", *options, "--no-window", "--out", tmp_path / "demo")
    assert (code, said in err) == (2, True)
    assert not (tmp_path / "demo").exists()
