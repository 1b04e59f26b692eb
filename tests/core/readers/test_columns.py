import numpy as np
import pandas as pd
import pytest

from core.base.errors import ReachmarkError

G = 9.80665


@pytest.mark.parametrize(
    ("acc", "gyr"),
    [
        ("Acc{X}", "Gyro{X}"),
        ("a{x}", "g{x}"),
        ("A{X}", "W{X}"),
        ("{x}_acc", "{x}_gyro"),
        ("ACCEL{X}", "GYRO{X}"),
        ("Accelerometer {X} (m/s²)", "Gyroscope {X} (°/s)"),
        ("acc.{x} [m s^-2]", "gyr.{x} [deg/sec]"),
        ("linear_acceleration.{x}", "angular_velocity.{x}"),
        ("{x}-axis (m/s^2)", "{x}-axis (deg/s)"),
        ("IMU1_Acc_{X}", "IMU1_Gyr_{X}"),
        ("accelerometerAcceleration{X}(m/s2)", "gyroRotation{X}(deg/s)"),
    ],
)
def test_channels_are_found_by_any_usual_name_in_any_order(swing, read, acc, gyr):
    table = swing()
    names = [pattern.format(x=x, X=x.upper()) for pattern in (acc, gyr) for x in "xyz"]
    named = table.set_axis(["t", *names], axis=1).iloc[:, ::-1]
    others = {"mag_x": 20.0, "mag_y": 1.0, "mag_z": 40.0, "mx": 1, "max": 3, "day": 4, "q_x": 0.1}
    result = read(named.assign(**others))
    result.assert_holds(table)
    assert result.guess.columns["acc_x"] == names[0]
    assert result.warnings == []


def test_plain_x_y_z_is_an_accelerometer_if_it_shows_gravity(swing, read):
    table = swing().iloc[:, :4]
    result = read(table.set_axis(["time", "x", "y", "z"], axis=1) / [1, G, G, G])
    result.assert_holds(table)
    assert not result.guess.has_gyro


def test_plain_x_y_z_without_gravity_is_not_taken_for_acceleration(swing, read):
    with pytest.raises(ReachmarkError, match="neither their names nor gravity"):
        read(swing().iloc[:, [0, 1, 5, 6]].set_axis(["time", "x", "y", "z"], axis=1) / [1, 9, 9, 9])


def test_total_acceleration_is_preferred_to_free(swing, read):
    table = swing()
    free = pd.DataFrame(0.01, table.index, ["FreeAcc_X", "FreeAcc_Y", "FreeAcc_Z"])
    read(pd.concat([free, table], axis=1)).assert_holds(table)


def test_the_columns_may_name_the_placement(swing, read):
    table = swing().rename(columns=lambda name: name if name == "time_s" else f"RightAnkle_{name}")
    assert read(table, "visit.csv").guess.placement == "right_shank"


def test_two_sensors_side_by_side_are_read_one_at_a_time(swing, read):
    table = swing().set_index("time_s")
    other = table * [1, -1, -1, 1, -1, -1]
    both = pd.concat([table.add_prefix("left_wrist_"), other.add_prefix("right_wrist_")], axis=1)
    first, second = read(both.reset_index()), read(both.reset_index(), sensor="Right wrist")
    assert first.guess.sensors == second.guess.sensors == ("left wrist", "right wrist")
    assert (first.guess.placement, second.guess.placement) == ("left_wrist", "right_wrist")
    first.assert_holds(table.reset_index())
    second.assert_holds(other.reset_index())
    with pytest.raises(ReachmarkError, match=r"no sensor `hip`.*left wrist, right wrist"):
        read(both.reset_index(), sensor="hip")


def test_a_gyroscope_that_lacks_an_axis_is_reported(swing, read):
    result = read(swing().iloc[:, :6])
    assert not result.guess.has_gyro
    assert result.said("lacks an axis")


def test_a_column_that_describes_the_activity_is_no_second_sensor(swing, read):
    table = swing()
    read(table.assign(location=np.repeat(["kitchen", "garden"], 300))).assert_holds(table)
