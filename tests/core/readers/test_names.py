from pathlib import Path

import pytest

from core.base.placements import PLACEMENTS
from core.readers.names import placement_from_name


@pytest.mark.parametrize("placement", PLACEMENTS)
def test_a_placements_own_name_gives_it(placement):
    assert placement_from_name(Path(f"{placement}.parquet")) == placement


@pytest.mark.parametrize(
    ("name", "placement"),
    [
        ("P01_LeftWrist.csv", "left_wrist"),
        ("RW.csv", "right_wrist"),
        ("wrist_L", "left_wrist"),
        ("P07 left ankle", "left_shank"),
        ("LWRIST-day2.txt", "left_wrist"),
        ("RightForeArm.csv", "right_wrist"),
        ("s3.rightupperarm.csv", "right_upper_arm"),
        ("L_Upper_Leg.csv", "left_thigh"),
        ("R01_left_foot.csv", "left_foot"),
        ("left middle finger.csv", "left_middle"),
        ("waist.csv", "pelvis"),
        ("lumbar_L5.csv", "pelvis"),
        ("Trunk.tsv", "sternum"),
        ("P3_chest.csv", "sternum"),
    ],
)
def test_labs_habits_are_understood(name, placement):
    assert placement_from_name(Path(name)) == placement


@pytest.mark.parametrize(
    "name",
    [
        "wrist.csv",
        "left.csv",
        "left_right_wrist.csv",
        "left_wrist_ankle.csv",
        "LA.csv",
        "R2_wrist.csv",
        "raw.csv",
        "header.csv",
        "left_wrist/data.csv",
        "left_arm.csv",
        "affected_wrist.csv",
    ],
)
def test_a_doubtful_name_gives_no_placement(name):
    assert placement_from_name(Path(name)) is None
