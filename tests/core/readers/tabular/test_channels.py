import numpy as np
import pandas as pd
import pytest

from core.base.errors import ReachmarkError
from core.readers import catalogue

G = 9.80665
ROLES = ["time", "acc_x", "acc_y", "acc_z", "gyr_x", "gyr_y", "gyr_z"]


def mapping(*names):
    return {f"column.{role}": name for role, name in zip(ROLES, names, strict=False)}


def test_a_table_with_no_header_is_read_by_column_numbers(swing, read, tmp_path):
    table = swing()
    text = table.iloc[:, ::-1].to_csv(index=False, header=False)
    with pytest.raises(ReachmarkError, match="no time column"):
        read(text)
    names = catalogue.column_names(tmp_path / "left_wrist.csv")
    assert names == ("#1", "#2", "#3", "#4", "#5", "#6", "#7")
    result = read(text, **mapping(*names[::-1]))
    result.assert_holds(table)
    assert result.guess.columns["acc_x"] == "#6"


def test_a_channel_in_the_first_column_is_never_taken_for_the_time(swing, read):
    table = swing().iloc[:, :4]
    text = table.iloc[:, 1:].to_csv(index=False, header=False)
    with pytest.raises(ReachmarkError, match="no time column"):
        read(text, **mapping("", "#1", "#2", "#3"))
    read(text, **mapping("", "#1", "#2", "#3"), rate_hz="50").assert_holds(table)


def test_unknown_names_are_read_once_they_are_mapped(swing, read):
    table, names = swing(), ["uhr", "vor", "quer", "hoch", "rollen", "nicken", "gieren"]
    read(table.set_axis(names, axis=1), **mapping(*names)).assert_holds(table)


def test_none_leaves_out_the_gyroscope_or_the_time(swing, read):
    table = swing()
    result = read(table, **mapping("none", "", "", "", "none", "none", "none"), rate_hz="100")
    result.assert_holds(table.iloc[:, :4].assign(time_s=table["time_s"] / 2))


def test_raw_counts_times_their_scales_are_the_signal(swing, read):
    table = swing()
    counts = table * [1, *[16384 / G] * 3, 131, 131, 131]
    counts = counts.set_axis(["time", "ax", "ay", "az", "gx", "gy", "gz"], axis=1)
    result = read(counts, acc_scale="1/16384", gyr_scale=f"{1 / 131}")
    result.assert_holds(table)
    assert result.warnings == []


@pytest.mark.parametrize(
    ("answers", "cause"),
    [
        (mapping("clock"), "no column `clock`"),
        (mapping("#9"), "no column `#9`"),
        (mapping("", "acc_y_mps2"), "chosen twice"),
        (mapping("", "none", "acc_y_mps2"), "each of x, y and z"),
        (mapping("", *["none"] * 6), "No channel"),
        ({"acc_scale": "1/0"}, "not a scale"),
        ({"gyr_scale": "nan"}, "not a scale"),
    ],
)
def test_an_impossible_mapping_is_refused(swing, read, answers, cause):
    with pytest.raises(ReachmarkError, match=cause):
        read(swing(), **answers)


@pytest.mark.parametrize(
    ("names", "per_dps"), [(["gyr_x_dps", "gyr_y_dps", "gyr_z_dps"], 1), ("xyz", np.pi / 180)]
)
def test_a_gyroscopes_own_file_has_zeros_for_acceleration(swing, read, names, per_dps):
    table = swing()
    gyr = (table.iloc[:, 4:] * per_dps).set_axis(list(names), axis=1).assign(time=table["time_s"])
    result = read(gyr, "gyroscope.csv")
    assert not result.guess.has_acc
    result.assert_holds(table * [1, 0, 0, 0, 1, 1, 1])


def test_sensors_that_take_turns_by_row_are_read_one_at_a_time(swing, read, small_windows):
    left = swing(2000)
    right = left * [1, 1, -1, -1, 1, -1, -1]
    both = pd.concat([left.assign(sensor="LW"), right.assign(sensor="RW")]).sort_index(
        kind="stable"
    )
    first, second = read(both, "both.csv"), read(both, "both.csv", sensor="RW")
    assert first.guess.sensors == ("LW", "RW")
    assert (first.guess.placement, second.guess.placement) == ("left_wrist", "right_wrist")
    first.assert_holds(left)
    second.assert_holds(right)
    assert first.warnings == []
