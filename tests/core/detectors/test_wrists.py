import functools
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.support.real_data import real
from benchmarks.support.sensors import evidence_from, read_arrays, sensor_from
from benchmarks.truth import movement as known
from benchmarks.truth.trials import Movement, perform
from core.base.intervals import Intervals
from core.base.progress import SILENT
from core.base.units import to_us
from core.detectors.interface import Proposal
from core.detectors.p2p import P2P
from core.detectors.reach import REACH
from core.detectors.wrists import stitched
from core.signals.sensor import BLOCK_S

both = pytest.mark.parametrize("detector", [P2P, REACH], ids=lambda each: each.name)


@functools.cache
def three_movements(is_reach=False):
    """From 5 to 6, 9 to 10 and 13 to 14 s. A reach goes out and back in that time."""
    if is_reach:
        halves = Movement(0.25, 0.5, rest_s=0), Movement(0.25, 0.5, (-1, 0, 0))
        trial = perform(halves * 3)
    else:
        trial = perform([Movement(0.25, 1.0, (way, 0, 0)) for way in (1, -1, 1)])
    return trial.time_s, trial.acc_mps2, trial.gyr_dps


def propose(detector, *sensors, **more):
    return detector.propose(evidence_from(*sensors, **more), detector.rule(), SILENT)


def spans_s(detector, sensor, **more):
    return known.spans_of(*propose(detector, sensor, **more).tracks.values())


@both
@pytest.mark.parametrize("seam_s", [8.9, 9.06, 9.08, 9.5, 9.92, 9.94, 10.1])
def test_a_movement_at_a_block_seam_is_proposed_once(detector, seam_s):
    sensor = sensor_from(*three_movements(detector is REACH), origin_s=seam_s - BLOCK_S)
    expected = np.array([(5, 6), (9, 10), (13, 14)]) + BLOCK_S - seam_s
    assert spans_s(detector, sensor) == pytest.approx(expected, abs=0.15)


def test_unbroken_real_work_gets_nearly_the_same_p2p_proposals_wherever_the_seam_falls():
    arrays = read_arrays(real("openpack-wrists/U0209_boxes_01-10/right_wrist.parquet"))
    near = []
    for shift_s in 0, 300:
        found = spans_s(P2P, sensor_from(*arrays, origin_s=arrays[0][0] - shift_s)) - shift_s
        near.append(found[np.abs(found.mean(axis=1) - BLOCK_S) < 10])
    assert len(near[0]) >= 8
    # Each block learns the sensor's errors anew, so a piece on a threshold can tip either way.
    assert len(known.matches(*near)[0]) >= 0.85 * max(map(len, near))


def test_blocks_that_differ_by_a_sample_neither_double_nor_overlap():
    earlier = [Proposal(0, 50, 1), Proposal(50, 102, 1)]
    later = [Proposal(51, 101, 1), Proposal(101, 150, 1)]
    assert stitched([earlier, later]) == [*earlier, Proposal(102, 150, 1)]


@both
@pytest.mark.parametrize("track", ["walking", "sleep"])
def test_nothing_is_proposed_in_walking_or_sleep(detector, track):
    labelled = {track: Intervals.span(to_us(9.7), to_us(11))}
    found = spans_s(detector, sensor_from(*three_movements(detector is REACH)), labelled=labelled)
    assert found == pytest.approx(np.array([(5, 6), (13, 14)]), abs=0.15)


@both
def test_garbage_in_a_fault_proposes_nothing(detector):
    time_s, acc, gyr = (each.copy() for each in three_movements(detector is REACH))
    acc[400:550], gyr[400:550] = np.random.default_rng(0).normal(0, 50, (2, 150, 3))
    sensor = sensor_from(time_s, acc, gyr, faults=Intervals.span(to_us(8), to_us(11)))
    assert spans_s(detector, sensor) == pytest.approx(np.array([(5, 6), (13, 14)]), abs=0.15)


@both
def test_a_wrist_that_cannot_be_searched_is_named_with_the_reason(detector):
    left = sensor_from(*three_movements())
    right = sensor_from(*three_movements()[:2], placement="right_wrist")
    findings = propose(detector, left, right)
    assert list(findings.tracks) == [f"{detector.name}_left"]
    [sentence] = findings.skipped
    assert "right wrist has no gyroscope" in sentence
    findings = propose(detector, replace(left, has_gravity=False))
    assert not findings.tracks
    assert "gravity removed" in findings.skipped[0]
    assert "right arm: there is no sensor" in findings.skipped[1]


def test_a_device_on_a_table_gets_no_proposals():
    sensor = sensor_from(*read_arrays(real("device-on-table/run1/left_wrist.parquet")))
    assert propose(P2P, sensor).tracks == {"p2p_left": []}
    assert propose(REACH, sensor).tracks == {"reach_left": []}


def test_a_simulated_stroke_survivors_table_work_is_found_on_both_arms(tmp_path):
    wrists, truth = known.participant(tmp_path, 0.25, seed=20)
    for detector in P2P, REACH:
        for f1, count in known.table_work_f1(detector, wrists, truth).values():
            assert count >= 10
            assert f1 >= 0.93
