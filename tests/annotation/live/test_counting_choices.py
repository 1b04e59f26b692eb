"""No choice of what counts, and no comparison of the arms, quietly changes the time behind it."""

import json

import numpy as np
import pytest

import reachmark
from benchmarks.support.reviews import command, label_at, quietly, review_of, sweeping, times
from benchmarks.truth.mishandling import LEFT, RIGHT
from tests.annotation.to_check.test_to_check import propose


@pytest.fixture
def half_reviewed(detected):
    """A night of 30 s and a fault of 10 s are proposed, and one movement is accepted."""
    propose(detected, "sleep", 60, 90, "sleep")
    propose(detected, "fault_left_wrist", 110, 120, "noise")
    detected.accept(label_at(detected, "p2p_left", 10.3))
    return detected


def test_accepted_movements_keeps_the_time_and_accepted_only_warns_that_it_does_not(half_reviewed):
    keys = ("left.awake_s", "left.p2p_count", "left.reach_count", "shared_s")
    metrics = half_reviewed.metrics(accepted_movements=True)
    assert [metrics[key] for key in keys] == pytest.approx([80, 1, 0, 80], abs=0.1)
    with pytest.warns(reachmark.ReachmarkWarning, match=r"40\.0 s here.*--accepted-movements"):
        metrics = half_reviewed.metrics(accepted_only=True)
    assert [metrics[key] for key in keys] == [120, 1, 0, 120]


def test_every_command_with_the_released_flag_has_the_new_one(half_reviewed, tmp_path):
    path = half_reviewed.path
    assert "valid, awake time" in command("days", path, "--accepted-only").err
    (day,) = half_reviewed.days(accepted_movements=True).to_dict("records")
    assert (day["left.awake_s"], day["left.p2p_count"]) == (80, 1)

    assert command("export", path, tmp_path / "out", "--accepted-movements").code == 0
    rows = (tmp_path / "out" / "labels.tsv").read_text("utf-8").splitlines()[1:]
    assert [row.split("\t")[0] for row in rows] == ["p2p_left", "sleep", "fault_left_wrist"]

    tracks = ("--track", "p2p_left", "--track", "sleep")
    report = json.loads(command("agree", path, path, *tracks, "--accepted-movements", "--json").out)
    assert (report["p2p_left"]["labels_a"], report["sleep"]["labels_a"]) == (1, 1)

    study = reachmark.Study(path.parent, accepted_movements=True, workers=1)
    (row,) = quietly(study.metrics).to_dict("records")
    assert (row["left.awake_s"], row["left.p2p_count"]) == (80, 1)
    for name in ("metrics", "days", "study", "analyse"):
        assert "--accepted-movements" in command(name, "--help").out


def test_a_logger_that_stops_halfway_does_not_widen_the_gap_between_the_arms(tmp_path):
    """Each arm sweeps for a known share of every 20 s, so halving the time halves both totals."""
    shares = [(0.3, 0.6), (0.5, 0.7), (0.4, 0.8), (0.6, 0.9)]

    def arm(share, duration_s):
        time_s, acc, gyr = sweeping(times(duration_s), 40)
        return time_s, acc, gyr * (time_s % 20 < 20 * share)[:, None]

    def d_of(name, left_s):
        for number, (left, right) in enumerate(shares):
            arms = {LEFT: arm(left, left_s), RIGHT: arm(right, 120)}
            review_of(tmp_path / name / f"P{number}", arms, affected="left").close()
        study = reachmark.Study(tmp_path / name, workers=1)
        return study, quietly(study.analyse, "arms", {"metric": "gross_movement_s"})

    left, right = np.array(shares).T
    true_d = (left - right).mean() / np.sqrt((left.var(ddof=1) + right.var(ddof=1)) / 2)
    study, stopped = d_of("stopped", 60)
    assert stopped.d[0] == pytest.approx(true_d, rel=0.1)
    assert "P0/visit" in " ".join(stopped.attrs["notes"])
    own = quietly(study.metrics)  # each arm's own total is still that of all its time
    assert own["right.gross_movement_s"].mean() == pytest.approx(
        2 * stopped.mean_second[0], rel=0.05
    )


def test_a_ratio_of_the_body_model_rests_on_shared_time_too(review):
    review.mark_fault(60, 120, LEFT)
    review.add_label("arm_left", 10, 20)
    for start_s in (10, 70):
        review.add_label("arm_right", start_s, start_s + 20)
    metrics = review.metrics()
    keys = ("left.arm_moving_s", "right.arm_moving_s", "ratio.arm_moving")
    assert [metrics[key] for key in keys] == [10, 40, 10 / 20]
