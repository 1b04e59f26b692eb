"""What lies inside a marked fault has no say in any metric."""

import numpy as np
import pytest

from benchmarks.support.reviews import at_rest, quietly, review_of, times
from benchmarks.truth.mishandling import openpack, simulated, worst_change

GARBAGE = {
    "noise": lambda shape: np.random.default_rng(0).normal(0, 200, shape),
    "huge": lambda shape: np.random.default_rng(0).choice([-1e12, 1e12], shape),
    "constant": lambda shape: np.full(shape, 3.0),
    "empty": lambda shape: np.full(shape, np.nan),
}
FAULTS_S = ((20, 40), (70.253, 70.757))


def spoilt(arms, garbage, faults_s=FAULTS_S):
    time_s, acc, gyr = (array.copy() for array in arms["left_wrist"])
    for start_s, end_s in faults_s:
        inside = (time_s - time_s[0] >= start_s) & (time_s - time_s[0] < end_s)
        acc[inside], gyr[inside] = np.hsplit(GARBAGE[garbage]((inside.sum(), 6)), 2)
    return {**arms, "left_wrist": (time_s, acc, gyr)}


def marked(folder, arms, faults_s=FAULTS_S):
    review = review_of(folder, arms, affected="left")
    for fault_s in faults_s:
        review.mark_fault(*fault_s, "left_wrist")
    return review


@pytest.mark.parametrize(
    "rates_hz",
    [None, (25, 25), (50, 50), (100, 60), (128, 100)],
    ids=lambda r: f"{r or 'openpack'}",
)
def test_garbage_in_a_marked_fault_changes_no_metric_by_more_than_1_percent(tmp_path, rates_hz):
    arms = simulated(*rates_hz) if rates_hz else openpack()
    # These labels were found before any fault was marked, so some touch one.
    unmarked, labels = marked(tmp_path / "unmarked", arms, ()), tmp_path / "labels.tsv"
    assert quietly(unmarked.detect)["p2p_left"] > 20
    unmarked.write_labels(labels)

    def outcomes(name, arms):
        with marked(tmp_path / name, arms) as review:
            review.import_labels(labels)
            imported = review.metrics()
            review.undo()
            quietly(review.detect)
            return imported, review.metrics()

    clean = outcomes("clean", arms)
    assert clean[0]["left.p2p_left_out_count"] > 0
    for garbage in GARBAGE:
        for found, expected in zip(outcomes(garbage, spoilt(arms, garbage)), clean, strict=True):
            change, key = worst_change(found, expected)
            assert change <= 0.01, f"{garbage} changed {key}"


@pytest.mark.parametrize("garbage", GARBAGE)
def test_garbage_does_not_turn_the_guess_of_the_forearm_axis(tmp_path, garbage):
    arm = {"left_wrist": spoilt(openpack(), garbage)["left_wrist"]}
    review = review_of(tmp_path, arm, forearm_axes={})
    assert review.details()["forearm_axes"] == {"left_wrist": "+y"}


def test_garbage_beside_a_hole_does_not_decide_whether_it_is_standby(tmp_path):
    arms = {"left_wrist": at_rest(np.concatenate([times(30), times(30, start_s=90)]))}
    clean = marked(tmp_path / "clean", arms, [(20, 30)]).metrics()
    noisy = marked(tmp_path / "noisy", spoilt(arms, "noise", [(20, 30)]), [(20, 30)]).metrics()
    assert worst_change(noisy, clean)[0] <= 0.01


def test_no_exported_sample_that_is_called_valid_holds_any_garbage(tmp_path):
    arms = simulated(128, 60)
    clean, huge = (
        marked(tmp_path / name, signals).signals("left_wrist").query("valid")
        for name, signals in (("clean", arms), ("huge", spoilt(arms, "huge")))
    )
    assert huge.equals(clean)
