import itertools

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from core.base.placements import SIDES
from core.simulation import body
from core.simulation.life import HOUR_S, live
from core.simulation.participant import MOUNTINGS


def scenes_of(hours, impairment=0.6, seed=0):
    scenes = live(hours * HOUR_S, impairment, np.random.default_rng(seed)).scenes
    return list(itertools.takewhile(lambda scene: scene.start_s < hours * HOUR_S, scenes))


def labels_on(track, scenes):
    return [label for scene in scenes for name, label in scene.labels if name == track]


@pytest.fixture(scope="module")
def two_days():
    return scenes_of(48)


def test_no_sensor_jumps_or_jerks_where_scenes_meet(two_days):
    for before, after in itertools.pairwise(two_days):
        assert before.end_s == after.start_s
        around = after.start_s + np.array([-0.001, 0, 0.001])
        for placement in MOUNTINGS:
            ending, starting = (body.segment(s.motion, placement, around) for s in (before, after))
            for old, new in zip(ending, starting, strict=True):
                assert np.abs(old - new).max() < 1e-7


def test_two_days_hold_about_forty_thousand_movements_and_reaches(two_days):
    tracks = [f"{kind}_{side}" for kind in ("p2p", "reach") for side in SIDES]
    assert sum(len(labels_on(track, two_days)) for track in tracks) == pytest.approx(40e3, rel=0.15)


def test_two_days_hold_two_nights_and_a_nap_of_over_an_hour(two_days):
    sleeps = []
    for label in labels_on("sleep", two_days):
        start_s = sleeps.pop()[0] if sleeps and sleeps[-1][1] == label.start_s else label.start_s
        sleeps.append((start_s, label.end_s))
    first, nap, second = np.diff(sleeps)[:, 0] / HOUR_S
    assert 6.5 < first < 8
    assert 1 < nap < 2
    assert 6.5 < second < 8


def assert_limbs_keep_their_length(scene, step_s):
    times = np.arange(scene.start_s, scene.end_s, step_s)
    for side in SIDES:
        for limb, length_m in (
            (body.arm(scene.motion, side, times)[0], body.UPPER_ARM_M + body.FOREARM_M),
            (body.leg(scene.motion, side, times), body.THIGH_M + body.SHANK_M),
        ):
            # A limb that locked straight would put a spike into its sensor.
            assert np.linalg.norm(limb.tip - limb.root, axis=0).max() < length_m - 0.001
            bones = np.linalg.norm([limb.joint - limb.root, limb.tip - limb.joint], axis=1)
            assert np.abs(bones.sum(axis=0) - length_m).max() < 1e-9


@settings(max_examples=6)
@given(st.floats(0, 1), st.integers(0, 1000))
@example(0, 0)
@example(1, 0)
def test_limbs_never_lock_or_stretch_at_any_impairment(impairment, seed):
    for scene in scenes_of(1, impairment, seed):
        assert_limbs_keep_their_length(scene, 0.1)


def test_limbs_never_lock_or_stretch_in_bed(two_days):
    for scene in two_days:
        if labels_on("sleep", [scene]):
            assert_limbs_keep_their_length(scene, 0.5)


@pytest.mark.parametrize("side", SIDES)
def test_a_labelled_distance_is_how_far_the_wrist_went(two_days, side):
    for scene in two_days[:12]:
        labels = labels_on(f"p2p_{side}", [scene])
        if labels:
            edges = np.ravel([label[:2] for label in labels])
            path = body.segment(scene.motion, f"{side}_wrist", edges).origin
            distances = np.linalg.norm(path[:, 1::2] - path[:, ::2], axis=0)
            assert distances == pytest.approx([label.distance_m for label in labels], abs=0.002)


def test_more_impairment_makes_the_left_arm_do_less_less_far_and_slower():
    rows = {side: [] for side in SIDES}
    for impairment in (0, 0.5, 1):
        scenes = scenes_of(1.5, impairment)
        work_s = sum(label.end_s - label.start_s for label in labels_on("task", scenes))
        for side in SIDES:
            labels = labels_on(f"p2p_{side}", scenes)
            distances = np.array([label.distance_m for label in labels])
            speeds = distances / [label.end_s - label.start_s for label in labels]
            rows[side].append((len(labels) / work_s, np.percentile(distances, 90), speeds.mean()))
    ratios = np.divide(rows["left"], rows["right"])
    assert ratios[0] == pytest.approx(1, abs=0.1)
    assert (np.diff(ratios, axis=0) < -0.1).all()
