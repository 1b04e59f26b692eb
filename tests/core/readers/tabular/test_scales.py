import numpy as np
import pandas as pd
import pytest

from benchmarks.support.real_data import real
from core.base.errors import ReachmarkError

G = 9.80665
ACC_UNITS = {"g": G, "mg": G / 1000, "m/s2": 1}
GYR_UNITS = {"deg/s": 1, "rad/s": 180 / np.pi}
UNNAMED = ["time_s", "ax", "ay", "az", "gx", "gy", "gz"]


def divided(table, acc=1.0, gyr=1.0):
    return table / [1, acc, acc, acc, gyr, gyr, gyr]


@pytest.mark.parametrize("acc_unit", ACC_UNITS)
@pytest.mark.parametrize("gyr_unit", GYR_UNITS)
def test_physics_tells_unstated_units(swing, read, acc_unit, gyr_unit):
    table = swing()
    result = read(
        divided(table, ACC_UNITS[acc_unit], GYR_UNITS[gyr_unit]).set_axis(UNNAMED, axis=1)
    )
    result.assert_holds(table)
    # A sensor with 1,024 counts per g would look the same as mg.
    assert [q.key for q in result.guess.questions] == ["acc_unit"] * (acc_unit == "mg")


@pytest.mark.parametrize("size", [0, 1, 1e3, 1e6, 1e30])
@pytest.mark.parametrize("names", [UNNAMED, None])
def test_a_stretch_of_garbage_changes_no_guess(swing, read, size, names):
    table = swing(3000)
    table.iloc[:1200, 1:] = np.random.default_rng(0).uniform(-size, size, (1200, 6))
    guess = read(table.set_axis(names or table.columns, axis=1)).guess
    assert (guess.acc_unit, guess.gyr_unit, guess.has_gravity) == ("m/s2", "deg/s", True)
    assert guess.warnings == ()


def test_stated_units_that_physics_contradicts_are_questioned(swing, read):
    table = swing()
    result = read(divided(table, G, GYR_UNITS["rad/s"]))
    result.assert_holds(table)
    questions = result.guess.questions
    assert {q.key: q.guess for q in questions} == {"acc_unit": "g", "gyr_unit": "rad/s"}
    assert all(result.said(question.text) for question in questions)


def test_an_answer_wins_over_physics_but_is_warned_of(swing, read):
    table = divided(swing(), G, GYR_UNITS["rad/s"])
    result = read(table, acc_unit="m/s2", gyr_unit="deg/s")
    result.assert_holds(table)
    assert result.guess.questions == ()
    assert len(result.warnings) == 2


@pytest.mark.parametrize("size_mps2", [0.03, 1.0, 5.0])
def test_acceleration_without_gravity_is_said_to_be_so(swing, read, size_mps2):
    table = swing()
    phase = 2 * np.pi * 1.8 * table["time_s"].to_numpy()[:, None]
    table.iloc[:, 1:4] = size_mps2 * np.sin(phase * [1, 2, 1] + [0, 1, 0.3])
    result = read(table)
    result.assert_holds(table)
    assert not result.guess.has_gravity
    assert result.said("holds no gravity")


@pytest.mark.parametrize(("size_mps2", "names"), [(1, UNNAMED), (G, UNNAMED), (G, None)])
def test_movement_that_leaves_1_g_in_some_seconds_is_not_gravity(swing, read, size_mps2, names):
    table = swing()
    time_s = table["time_s"].to_numpy()
    # A limb's pull towards its joint does not average out, but it comes and goes.
    pull = np.array([0.2, 1, 1.9])[time_s.astype(int) % 3]
    table.iloc[:, 1:4] = size_mps2 * np.c_[pull, 2 * pull * np.sin(4 * np.pi * time_s), 0 * pull]
    guess = read(table.set_axis(names or table.columns, axis=1)).guess
    assert (guess.acc_unit, guess.has_gravity) == ("m/s2", False)


def test_gravity_that_never_shows_clearly_is_read_with_a_doubt(swing, read):
    table = swing()
    table.iloc[:, 1:4] = 0.0
    table["acc_z_mps2"], table["acc_x_mps2"] = G, 2.5 * G * np.sin(4 * np.pi * table["time_s"])
    result = read(table)
    assert result.guess.has_gravity
    assert result.said("not certain that it holds gravity")
    guess = read(divided(table, G).set_axis(UNNAMED, axis=1)).guess
    assert (guess.acc_unit, guess.questions[0].key) == ("g", "acc_unit")


def test_real_wrists_that_turn_fast_keep_their_gravity(read):
    table = pd.read_parquet(real("utd-mhad-joined/subject2/right_wrist.parquet"))
    for start in range(0, len(table) - 500, len(table) // 6):
        assert read(table[start : start + 500], "wrist.parquet").guess.has_gravity


@pytest.mark.parametrize("counts_per_g", [64, 256, 2048, 16384])
def test_raw_counts_are_refused_for_want_of_a_scale(swing, read, counts_per_g):
    table = divided(swing(), G / counts_per_g).set_axis(UNNAMED, axis=1)
    with pytest.raises(ReachmarkError, match="counts per g"):
        read(table)


@pytest.mark.parametrize("counts_per_dps", [16.4, 131])
def test_a_gyroscope_in_raw_counts_is_refused(swing, read, counts_per_dps):
    with pytest.raises(ReachmarkError, match="counts per deg/s"):
        read(divided(swing(), gyr=1 / counts_per_dps).set_axis(UNNAMED, axis=1))


@pytest.mark.parametrize(
    "folder", ["gaitmap-foot-mocap", "stroke-treadmill", "utd-mhad-wrist", "device-on-table"]
)
def test_the_units_of_real_sensors_are_found_without_their_names(read, folder):
    files = [
        f for f in sorted(real(folder).rglob("*.parquet")) if f.stem.endswith(("foot", "wrist"))
    ]
    files = files or sorted(real(folder).rglob("*.parquet"))
    for file in files[:: max(len(files) // 3, 1)]:
        table = pd.read_parquet(file)
        table = table[["time_s", *table.filter(regex="^acc_|^gyr_")]][:20_000]
        for acc_unit, gyr_unit in (("g", "rad/s"), ("m/s2", "deg/s")):
            bare = divided(table, ACC_UNITS[acc_unit], GYR_UNITS[gyr_unit]).set_axis(
                UNNAMED, axis=1
            )
            guess = read(bare, "bare.parquet").guess
            assert (guess.acc_unit, guess.gyr_unit) == (acc_unit, gyr_unit), file
