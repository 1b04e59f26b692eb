import csv
from itertools import pairwise

import numpy as np
import pytest
from scipy import stats

import reachmark
from annotation.study.demo import make_study_demo
from benchmarks.support.reviews import quietly
from core.base.errors import Cancelled, ReachmarkError
from core.base.progress import Progress
from core.simulation import cohort
from tests.cohorts import true_impairments


def test_impairment_is_graded_over_the_whole_range():
    levels = sorted(true_impairments().values())
    assert len(levels) == 17
    assert levels[0] < 0.15 < 0.8 < levels[-1]
    assert all(0.02 < b - a < 0.1 for a, b in pairwise(levels))


def test_scores_follow_the_impairment_with_some_error_and_stay_on_their_scales():
    people = [cohort.person(number) for number in range(1, 201)]
    truth = [who.impairment for who in people]
    for name, sign, most in (("FMA-UE", -1, 66), ("WMFT-FA", -1, 5), ("WMFT-PT", 1, 120)):
        scores = [who.scores()[name] for who in people]
        assert 0.85 < sign * stats.spearmanr(truth, scores).statistic < 0.995
        assert 0 < min(scores) < max(scores) <= most


def test_each_visit_is_marked_simulated_and_holds_what_it_is_for(tmp_path):
    make_study_demo(tmp_path, participants=1, minutes=0.5)
    metrics = {}
    for visit in ("clinic", "home", "items"):
        with reachmark.open(tmp_path / f"P01_{visit}.reachmark") as review:
            assert review.details()["simulated"]
            metrics[visit] = review.metrics()
    assert metrics["clinic"]["affected.p2p_count"] > 0
    assert np.isclose(metrics["home"]["walking_s"], cohort.WALK_S, atol=5)
    assert metrics["items"]["affected.fma_a3_count"] == 1
    title, header, *rows = csv.reader((tmp_path / "scores.csv").read_text().splitlines())
    assert "Simulated" in title[0]
    assert header[:3] == ["participant", "visit", "FMA-UE"]
    assert [row[1] for row in rows] == ["clinic", "home", "items"]


def test_an_interrupted_demo_resumes_and_keeps_what_was_done(tmp_path):
    small = {"participants": 2, "minutes": 0.5, "at_home": 0, "with_items": 0}
    second = tmp_path / "P02_clinic.reachmark"
    progress = Progress(lambda *_: second.exists() and progress.cancelled.set())
    with pytest.raises(Cancelled):
        make_study_demo(tmp_path, progress, **small)
    with reachmark.open(second) as review:
        assert review.labels().empty
    first = (tmp_path / "P01_clinic.reachmark").read_bytes()
    make_study_demo(tmp_path, **small)
    assert (tmp_path / "P01_clinic.reachmark").read_bytes() == first
    with reachmark.open(second) as review:
        assert len(review.labels("p2p_right"))


def test_the_demo_does_not_join_a_real_study(tmp_path):
    files = cohort.write_visit(tmp_path / "raw", cohort.person(1), ["left_wrist"], 20, False)
    quietly(reachmark.new, tmp_path / "raw" / "real.reachmark", files.values()).close()
    with pytest.raises(ReachmarkError, match="not simulated"):
        make_study_demo(tmp_path)
    assert not (tmp_path / "scores.csv").exists()
