import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid
from scipy.spatial.transform import Rotation

from benchmarks.support.sensors import read_arrays
from core.base.placements import PLACEMENTS, SIDES
from core.base.units import GRAVITY_MPS2
from core.body.interface import ANGLES, HAND_POSITION, ITEMS, STEPS
from core.simulation import clinic, exercises, skeleton
from core.simulation.performer import CYCLE_S, SWING_S, Performer


def during(visit, start_s, end_s, *_):
    return (visit.times_s >= start_s) & (visit.times_s < end_s)


def walk(stride_m=1.0, impairment=0.0):
    person = Performer("left", impairment)
    person.wait(1)
    person.walk(4, stride_m)
    person.turn(-180)
    person.sit()
    exercises.reach(person, SIDES)
    person.stand()
    return clinic.record(person, PLACEMENTS, perfect=True)


@pytest.mark.parametrize("placement", ["left_foot", "right_thigh", "right_index", "sternum"])
def test_integrating_a_perfect_sensor_retraces_its_segment(placement):
    visit = walk()
    segment, point = visit.skeleton(visit.times_s).worn[placement]
    signals, step_s = visit.signals[placement].astype(float), 1 / visit.rate_hz
    true = Rotation.from_matrix(segment.axes @ visit.mountings[placement].T)
    turns = Rotation.from_rotvec((signals[1:, 3:] + signals[:-1, 3:]) * step_s / 2, degrees=True)
    integrated = [true[0].as_matrix()]
    for turn in turns.as_matrix():
        integrated.append(integrated[-1] @ turn)
    assert np.degrees((Rotation.from_matrix(integrated) * true.inv()).magnitude()).max() < 0.5
    acc = true.apply(signals[:, :3]) - [0, 0, GRAVITY_MPS2]
    velocity = cumulative_trapezoid(acc, dx=step_s, axis=0, initial=0)
    path = cumulative_trapezoid(velocity, dx=step_s, axis=0, initial=0)
    assert path == pytest.approx(segment.point(point) - segment.point(point)[0], abs=0.03)


@pytest.mark.parametrize(("side", "left"), [("left", 1), ("right", -1)])
def test_the_angles_have_the_signs_of_anatomy_on_either_side(side, left):
    def points(**pose):
        person = Performer()
        person.pose([side], pose)
        body = skeleton.Skeleton(person.script.motion(), np.array([person.now_s]))
        return {name.removeprefix(f"{side}_"): at[0] for name, at in body.points.items()}

    for pose, inner, outer, towards in (
        ({"shoulder_flexion": 90}, "shoulder", "elbow", (1, 0, 0)),
        ({"shoulder_abduction": 90}, "shoulder", "elbow", (0, left, 0)),
        ({"elbow_flexion": 90}, "elbow", "wrist", (1, 0, 0)),
        ({"wrist_flexion": 90}, "wrist", "hand", (0, -left, 0)),
        ({"middle_flexion": 90}, "hand", "middle", (0, -left, 0)),
        ({**exercises.PALM_DOWN, "wrist_flexion": 90}, "wrist", "hand", (0, 0, -1)),
    ):
        line = points(**pose)[outer] - points(**pose)[inner]
        assert line / np.linalg.norm(line) == pytest.approx(towards, abs=1e-9), pose


def test_the_truth_holds_every_series_and_the_steps_in_order():
    visit = clinic.arm_visit([{"shoulder_flexion": 90}], ["right"])
    assert set(visit.series) == {f"{s}_{name}" for s in SIDES for name in (*ANGLES, HAND_POSITION)}
    assert len(visit.signals) == 8
    assert tuple(label.value for label in visit.truth.tracks["calibration"]) == STEPS
    held = during(visit, *visit.truth.tracks["hold_right"][0])
    assert visit.series["right_shoulder_flexion"][held] == pytest.approx(90)
    assert visit.shoulder_projections("right")[held, 0] == pytest.approx(90)
    stretched = (skeleton.UPPER_ARM_M + skeleton.FOREARM_M, -0.2, skeleton.TRUNK_M)
    assert visit.series["right_hand_position"][held][0] == pytest.approx(stretched, abs=0.01)


@pytest.mark.parametrize("stride_m", [0.4, 1.3])
def test_feet_rest_flat_between_strides_of_the_length_asked_for(stride_m):
    visit = walk(stride_m, impairment=0.8)
    steady = [stride for stride in visit.strides if stride.steady]
    assert len(steady) == 7
    for side, off_s, strike_s, length_m, _ in steady:
        assert strike_s - off_s == pytest.approx(SWING_S * (1.2 if side == "left" else 1))
        heel = visit.skeleton(np.array([strike_s - CYCLE_S, strike_s]) + 0.3).points[f"{side}_heel"]
        assert np.linalg.norm(heel[1] - heel[0]) == pytest.approx(stride_m) == length_m
        flat = visit.signals[f"{side}_foot"][during(visit, strike_s + 0.2, strike_s + 0.5)]
        assert np.abs(flat[:, 3:]).max() < 0.01
        assert np.linalg.norm(flat[:, :3], axis=1) == pytest.approx(GRAVITY_MPS2, abs=1e-3)
    points = visit.skeleton(visit.times_s).points
    for side in SIDES:
        shank_m = np.linalg.norm(points[f"{side}_knee"] - points[f"{side}_ankle"], axis=1)
        assert shank_m == pytest.approx(skeleton.LEG_PART_M, abs=0.002)
        assert min(points[f"{side}_{end}"][:, 2].min() for end in ("heel", "toe")) > -1e-9


def test_the_knees_are_straight_in_standing_and_square_in_sitting():
    visit = clinic.body_visit()
    assert len(visit.signals) == 12
    for value, knee_deg in (("standing", 0), ("sitting", 90)):
        inside = visit.truth.intervals("posture", value).contains(visit.times_s * 1e6)
        assert visit.series["left_knee_flexion"][inside] == pytest.approx(knee_deg, abs=0.5)


def test_the_affected_arm_falls_short_in_every_item():
    visit = clinic.item_visit(repetitions=1, affected="left")
    assert [label.value for label in visit.truth.tracks["task"]] == np.repeat(ITEMS, 2).tolist()
    for weak, able in zip(*(visit.truth.tracks[f"hold_{side}"] for side in SIDES), strict=True):
        joint = "shoulder_abduction" if weak.value in ("A2", "A4") else "shoulder_flexion"
        weak_deg = visit.series[f"left_{joint}"][during(visit, *weak)].mean()
        assert weak_deg < visit.series[f"right_{joint}"][during(visit, *able)].mean() - 10


def test_a_seed_fixes_the_files_and_another_mounts_the_sensors_anew(tmp_path):
    visit, again, other = (clinic.arm_visit(sides=["left"], seed=seed) for seed in (1, 1, 2))
    _, acc, gyr = read_arrays(visit.write(tmp_path)["left_thumb"])
    assert np.array_equal(np.hstack([acc, gyr]), again.signals["left_thumb"])
    assert not np.allclose(visit.mountings["left_thumb"], other.mountings["left_thumb"], atol=0.1)
