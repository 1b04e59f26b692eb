"""How the detector behaves. Its accuracy on subjects left out is in `benchmarks`."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from benchmarks.support.detecting import found, proposals
from benchmarks.support.real_data import real
from benchmarks.support.sensors import evidence_from, read_arrays, sensor_from
from core.base.errors import ReachmarkError
from core.base.intervals import Intervals
from core.base.progress import SILENT
from core.base.units import to_us
from core.detectors.walking import WALKING, WalkingRule
from core.detectors.walking.features import features, windows_at
from core.detectors.walking.model import load_models
from tests.days import day
from training.public_sets import example, load
from training.simulated import participant

SLOWEST = "stroke-treadmill/pp01/{}.parquet"


def walking(*sensors, **more):
    return found(WALKING, evidence_from(*sensors, **more), "walking")


def seconds(start, end):
    return Intervals.span(to_us(start), to_us(end))


@pytest.fixture(scope="module")
def simulated():
    return participant(0.1, faults=False)


@pytest.fixture(scope="module")
def paused():
    """A real shank that walks from 10 to 40 s and from 60 to 90 s, and stands otherwise."""
    time_s, acc, gyr = (
        values[:10_000].copy() for values in read_arrays(real(SLOWEST.format("right_shank")))
    )
    stands = ~(seconds(10, 40) | seconds(60, 90)).contains((time_s - time_s[0]) * 1e6)
    acc[stands], gyr[stands] = acc.mean(axis=0), 0
    return sensor_from(time_s, acc, gyr, "right_shank")


@pytest.mark.parametrize("placement", ["left_shank", "right_shank", "left_foot", "pelvis"])
@pytest.mark.parametrize("with_gyro", [True, False])
def test_a_walk_at_0_4_mps_is_found_at_20_hz(placement, with_gyro):
    time_s, acc, gyr = (values[::5] for values in read_arrays(real(SLOWEST.format(placement))))
    sensor = sensor_from(time_s, acc, gyr if with_gyro else None, placement)
    assert walking(sensor).total_s >= 0.95 * sensor.valid.total_s


@pytest.mark.parametrize(
    ("path", "least"),
    [("hugadb-shanks/subject01/left_shank", 0.93), ("forth-trace-wrist/part09/right_wrist", 0.88)],
)
def test_walking_is_told_from_other_activities_in_sets_not_trained_on(path, least):
    case = example(real(f"{path}.parquet"))
    seen = walking(case.sensor) & (case.walking | case.other)
    assert 2 * (seen & case.walking).total_s / (seen.total_s + case.walking.total_s) >= least


def test_packing_boxes_is_seldom_walking():
    sensor, _ = load(real("openpack-wrists/U0209_boxes_01-10/right_wrist.parquet"))
    assert walking(sensor).total_s < 0.1 * sensor.valid.total_s


def test_the_simulated_walk_is_found_from_every_sensor(simulated):
    evidence, truth = simulated
    for sensor in evidence.sensors.values():
        seen, true = walking(sensor), truth.intervals("walking")
        assert (seen & true).total_s > 0.8 * (seen | true).total_s


@settings(max_examples=20, deadline=None)
@given(st.tuples(*[st.floats(-3, 3)] * 3), st.booleans())
def test_features_ignore_mounting_and_side(simulated, turn, mirrored):
    grid = simulated[0].sensors["left_shank"].grid
    windows = windows_at(grid, np.array([12, 18]) * grid.rate_hz).astype(float)
    matrix = np.kron(np.diag([-1 if mirrored else 1, 1]), Rotation.from_rotvec(turn).as_matrix())
    assert np.allclose(features(matrix @ windows), features(windows), atol=1e-6)


def test_edges_are_right_to_a_second(paused):
    assert np.allclose(list(walking(paused)), [(10e6, 40e6), (60e6, 90e6)], atol=1e6, rtol=0)


def test_gaps_are_filled_only_beyond_six_hours_and_never_across_a_fault(paused):
    def bouts(sensor, hours):
        evidence = replace(evidence_from(sensor), duration_us=to_us(hours * 3600))
        return len(found(WALKING, evidence, "walking"))

    assert (bouts(paused, 6), bouts(paused, 6.1)) == (2, 1)
    assert bouts(replace(paused, faults=seconds(49, 50)), 6.1) == 2


@settings(max_examples=25, deadline=None)
@given(st.lists(st.tuples(st.floats(0, 100), st.floats(0.01, 20)), max_size=4))
def test_walking_is_never_proposed_in_unusable_time(paused, spans):
    faults = Intervals.of((to_us(start), to_us(start + length)) for start, length in spans)
    sensor = replace(paused, faults=faults)
    assert not walking(sensor) - sensor.usable


def test_the_unaffected_shank_leads_and_the_other_takes_over_in_its_faults(paused):
    idle = day("left_shank", ("flat", 2))
    assert not walking(paused, idle, affected="right")
    assert walking(paused, idle, affected="left") == walking(paused)
    assert walking(paused, replace(idle, faults=seconds(50, 120)), affected="right") == (
        walking(paused) - seconds(0, 50)
    )


def test_a_bout_survives_the_handover(paused):
    other = replace(paused, placement="left_shank", faults=seconds(24, 26))
    first, _ = proposals(WALKING, evidence_from(paused, other, affected="right"), "walking")
    assert first.note == "Seen by the left shank and the right shank."


@pytest.mark.parametrize(
    ("placement", "length_min", "has_gravity", "words"),
    [("head", 1, True, "a leg"), ("pelvis", 1, False, "gravity"), ("pelvis", 0.1, True, "7.5 s")],
)
def test_it_says_why_it_cannot_search(placement, length_min, has_gravity, words):
    sensor = day(placement, ("busy", length_min), has_gravity=has_gravity)
    findings = WALKING.propose(evidence_from(sensor), WalkingRule(), SILENT)
    assert not findings.tracks.get("walking")
    assert words in findings.skipped[0]


def test_damaged_weights_give_a_message(tmp_path):
    (tmp_path / "walking.npz").write_bytes(b"PK\x03\x04 cut short")
    with pytest.raises(ReachmarkError, match=r"walking\.npz"):
        load_models(tmp_path / "walking.npz")
