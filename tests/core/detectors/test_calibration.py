import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.support.detecting import proposals
from benchmarks.support.real_data import real
from benchmarks.support.sensors import evidence_from, sensor_from
from benchmarks.truth.injected_faults import evidence_of_case, read_case
from core.base.intervals import Intervals
from core.base.progress import SILENT
from core.base.units import to_s
from core.body.interface import NEUTRAL, STEPS
from core.detectors.calibration import CALIBRATION
from core.detectors.poses import CalibrationRule
from core.simulation import clinic, exercises
from core.simulation.performer import Performer

LEGS = ["left_thigh", "left_shank"]


def evidence_of(visit, placements=None, **more):
    signals = {name: visit.signals[name] for name in placements or visit.signals}
    sensors = (sensor_from(visit.times_s, v[:, :3], v[:, 3:], name) for name, v in signals.items())
    return evidence_from(*sensors, **more)


def proposed(evidence):
    found = proposals(CALIBRATION, evidence, "calibration")
    return [(to_s(each.start_us), to_s(each.end_us), each.value) for each in found]


def assert_within(found, truth):
    assert [value for *_, value in found] == [label.value for label in truth]
    for (start_s, end_s, _), label in zip(found, truth, strict=True):
        assert label.start_s - 0.15 <= start_s < end_s <= label.end_s + 0.15, label
        assert end_s - start_s > (label.end_s - label.start_s) / 2, label


def arm_recording(person, side="left", **how):
    return clinic.record(person, clinic.arm_sensors([side]), **how)


@settings(max_examples=6, deadline=None)
@given(st.integers(0, 10**6), st.sampled_from([["left"], ["right"], ["left", "right"]]))
def test_the_ten_steps_are_found_however_the_sensors_are_mounted(seed, sides):
    visit = clinic.arm_visit([{"shoulder_abduction": 90}], sides, seed=seed)
    assert_within(proposed(evidence_of(visit)), visit.truth.tracks["calibration"])


def test_a_movements_label_holds_nearly_all_of_it():
    visit = clinic.arm_visit(sides=["right"])
    found = {value: end_s - start_s for start_s, end_s, value in proposed(evidence_of(visit))}
    true = {label.value: label.end_s - label.start_s for label in visit.truth.tracks["calibration"]}
    for step in ("pronation", "hip_flexion"):
        assert found[step] > 0.85 * true[step], step


def test_arms_that_take_turns_get_ten_steps_each_also_after_other_movement():
    person = Performer()
    exercises.mixed(person, ["left", "right"], 20)
    for side in ("right", "left"):
        exercises.protocol(person, [side])
    visit = clinic.record(person, clinic.arm_sensors())
    assert_within(proposed(evidence_of(visit)), visit.truth.tracks["calibration"])


@pytest.mark.parametrize(
    "order", [(1, 0, 2, 3, 4), (0, 1, 3, 2, 4), (2, 3, 0, 1, 4), (0, 1, 2, 4), (0, 1, 2, 3)]
)
def test_steps_left_out_or_out_of_order_give_the_neutral_pose_alone(order, monkeypatch):
    steps = {STEPS[number]: exercises.HAND_STEPS[STEPS[number]] for number in order}
    monkeypatch.setattr(exercises, "HAND_STEPS", steps)
    visit = clinic.arm_visit(sides=["right"])
    truth = [label for label in visit.truth.tracks["calibration"] if label.value == NEUTRAL]
    assert_within(proposed(evidence_of(visit)), truth)


def test_poses_that_are_a_few_degrees_off_in_every_joint_are_still_found():
    rng = np.random.default_rng(0)

    class Sloppy(Performer):
        def start_pose(self, side, pose, duration_s):
            off = {
                name: pose.get(name, 0) + rng.normal(0, 4) for name in exercises.MIXED_RANGES_DEG
            }
            super().start_pose(side, off, duration_s)

    person = Sloppy()
    exercises.protocol(person, ["left"])
    visit = arm_recording(person)
    assert_within(proposed(evidence_of(visit)), visit.truth.tracks["calibration"])


def test_ten_minutes_of_mixed_movement_hold_no_steps():
    person = Performer()
    exercises.mixed(person, ["left"], 600)
    found = proposed(evidence_of(arm_recording(person)))
    assert {value for *_, value in found} <= {NEUTRAL}


def test_sitting_still_is_passed_over_for_the_first_quiet_standing():
    person = Performer()
    person.sit()
    person.wait(6)
    person.stand()
    exercises.neutral(person)
    person.walk()
    visit = clinic.record(person, LEGS)
    ((start_s, end_s, value),) = proposed(evidence_of(visit))
    (truth,) = visit.truth.tracks["calibration"]
    assert value == NEUTRAL
    assert (start_s, end_s) == pytest.approx(truth[:2], abs=0.4)


def test_without_legs_the_neutral_pose_is_the_first_with_hanging_forearms():
    person = Performer()
    person.pose(["left"], exercises.PALM_DOWN)
    person.wait(4)
    person.pose(["left"], {})
    exercises.neutral(person)
    visit = arm_recording(person, wrists_aligned=True)
    assert_within(proposed(evidence_of(visit)), visit.truth.tracks["calibration"])


def test_where_standing_cannot_be_told_from_sitting_it_says_what_to_label():
    person = Performer()
    person.wait(10)
    evidence = evidence_of(clinic.record(person, LEGS))
    findings = CALIBRATION.propose(evidence, CalibrationRule(), SILENT)
    assert findings.tracks == {"calibration": []}
    assert "Label a few seconds of standing" in findings.skipped[0]


def test_the_home_sensors_and_a_recording_with_a_calibration_label_are_left_alone():
    visit = clinic.body_visit()
    wrists = ["left_wrist", "right_wrist"]
    for evidence in (
        evidence_of(visit, wrists),
        evidence_of(visit, [*wrists, "left_shank", "right_shank", "pelvis"]),
        evidence_of(visit, LEGS, labelled={"calibration": Intervals.span(0, 10**6)}),
    ):
        findings = CALIBRATION.propose(evidence, CalibrationRule(), SILENT)
        assert (findings.tracks, findings.skipped) == ({}, ())


def test_a_real_person_is_calibrated_standing_and_never_sitting():
    """By its README they stand to 4 s, sit from 12 to 39 s, and are up again before 55 s."""
    case = read_case(real("qmt-full-body/stand_sit_walk").glob("*.parquet"))
    ((start_s, end_s, value),) = proposed(evidence_of_case(case))
    assert (value, 0 <= start_s < end_s <= 5) == (NEUTRAL, True)
    seated_first = {name: (t[t >= 15], v[t >= 15]) for name, (t, v) in case.items()}
    (later,) = proposals(CALIBRATION, evidence_of_case(seated_first), "calibration", standing_s=1.5)
    assert 42 < to_s(later.start_us) < 55


def test_a_real_n_pose_is_found_where_its_publisher_puts_it():
    folder, case = real("hipose-mtw-awinda"), {}
    for row in pd.read_csv(folder / "placements.tsv", sep="\t").itertuples():
        table = pd.read_csv(folder / "calibration" / row.file, sep=";", skiprows=4)
        values = np.hstack([table.filter(regex="^Acc_"), np.degrees(table.filter(regex="^Gyr_"))])
        case[row.placement] = (np.arange(len(table)) / 60, values)
    ((start_s, end_s, value),) = proposed(evidence_of_case(case))
    assert value == NEUTRAL
    assert 0 <= start_s < end_s - 2 < end_s <= 5.5
