"""Real recordings, through `new` and `detect`."""

import io
import json

import pandas as pd
import pytest

from benchmarks.support.real_data import real
from benchmarks.support.reviews import command


def detected(folder, case):
    path = folder / "case.reachmark"
    assert command("new", path, real(case)).code == 0
    assert command("detect", path).code == 0
    return path, json.loads(command("metrics", path, "--json").out)


@pytest.mark.parametrize("case", ["pp01", "pp04"])  # the slowest and the fastest
def test_walking_is_proposed_for_stroke_survivors_on_a_treadmill(tmp_path, case):
    _, metrics = detected(tmp_path, f"stroke-treadmill/{case}")
    assert metrics["walking_s"] > 0.9 * metrics["valid_s"]


def test_sleep_is_proposed_for_a_night_in_a_sleep_lab(tmp_path):
    _, metrics = detected(tmp_path, "ichi14-wrist-psg/p030")
    assert metrics["sleep_s"] / 60 == pytest.approx(394, rel=0.2)  # by polysomnography


def test_a_push_is_proposed_as_p2p_movements_and_a_reach(tmp_path):
    (case,) = real("utd-mhad-wrist").glob("s1_*_push")
    path, metrics = detected(tmp_path, case)
    assert metrics["right.p2p_count"] >= 2
    assert metrics["right.reach_count"] >= 1
    reaches = pd.read_csv(
        io.StringIO(command("movements", path, "--track", "reach_right").out), sep="\t"
    )
    assert reaches["excursion_m"].max() == pytest.approx(0.81, rel=0.3)  # by Kinect
