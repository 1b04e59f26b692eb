"""Sensor files of the kinds that version 0.1.0 read wrongly, for tests of their correction."""

import shutil

import numpy as np
import pytest

from benchmarks.support.real_data import real


def everyday(name):
    return real(f"everyday-files/{name}")


def linear_accelerometer(path):
    """A hand's acceleration without gravity, whose mean over a second is often near 1 m/s²."""
    time_s = np.arange(3000) / 100
    waves = np.sin(2 * np.pi * time_s[:, None] * [0.21, 0.33, 1.7] + [0, 1, 2]) * [1.3, 1.1, 0.7]
    header = '"Time (s)","X (m/s^2)","Y (m/s^2)","Z (m/s^2)"'
    np.savetxt(path, np.c_[time_s, waves], "%.5f", ",", header=header, comments="")
    return path


def with_impossible_rows(path):
    """20 s at rest, but from 10 to 15 s the x column holds a Unix time."""
    rows = np.c_[np.arange(1000) / 50, np.random.default_rng(0).normal([0, 0, 1], 0.01, (1000, 3))]
    rows[500:750, 1] = 1709647629
    np.savetxt(path, rows, "%.4f", ",", header="time_s,acc_x_g,acc_y_g,acc_z_g", comments="")
    return path


def damaged_ax6(path):
    """Block 100, which holds samples 4,000 to 4,039, has a wrong checksum."""
    pytest.importorskip("cwa_reader_rs")
    data = bytearray(real("formats/sensors/axivity_cwa/ax6_testfile.cwa").read_bytes())
    data[1024 + 512 * 100 + 100] ^= 64
    path.write_bytes(data)
    return path


def delsys_discover(path):
    """3,000 rows, in which the EMG has 1,259 Hz and the accelerometer 148 Hz."""
    row = np.arange(3000)
    acc = np.random.default_rng(0).normal([0, 0, 1], 0.01, (3000, 3)).T
    columns = [row * 0.0135 / 17, np.sin(row), *(x for axis in acc for x in (row * 0.00675, axis))]
    channels = [("EMG 1", "mV"), *((f"ACC {axis}", "G") for axis in "XYZ")]
    header = ", ".join(f"{name} Time Series (s), {name} ({unit})" for name, unit in channels)
    header = f"Application:, Trigno Discover (1.7.0)\n{header}"
    np.savetxt(path, np.transpose(columns), "%.7f", ",", header=header, comments="")
    return path


def files_of(case, folder):
    """The file of each placement in one of `CASES`."""
    made = {
        "linear": (linear_accelerometer, "Linear Accelerometer.csv"),
        "impossible": (with_impossible_rows, "impossible.csv"),
        "delsys": (delsys_discover, "delsys.csv"),
        "ax6": (damaged_ax6, "damaged.cwa"),
    }
    if case in made:
        return {"left_wrist": made[case][0](folder / made[case][1])}
    if case == "idle_sleep":
        return {"left_wrist": real("formats/sensors/actigraph_gt3x/link_idle_sleep.gt3x")}
    if case == "two_wrists":
        return dict.fromkeys(("left_wrist", "right_wrist"), everyday("sensors/two_wrists.csv"))
    if case == "zipped_watch":
        folder_of_app = everyday("sensors/sensor_logger_watch")
        return {"left_wrist": folder / shutil.make_archive(folder / "watch", "zip", folder_of_app)}
    if case == "centrepoint_and_table":
        rows = np.c_[1557144002 + np.arange(1000) / 50, np.tile([0, 0, 1], (1000, 1))]
        header = "time_s,acc_x_g,acc_y_g,acc_z_g"
        np.savetxt(folder / "other.csv", rows, "%.3f", ",", header=header, comments="")
        return files_of("centrepoint_left_wrist.gt3x", folder) | {
            "right_wrist": folder / "other.csv"
        }
    return {"left_wrist": everyday(f"sensors/{case}")}


CASES = (
    *("centrepoint_left_wrist.gt3x", "centrepoint_and_table", "mos_1_6_0.gt3x", "idle_sleep"),
    *("ax6", "dot_wrap.csv", "phyphox.xlsx", "linear", "zipped_watch", "two_wrists", "impossible"),
    "actilife_zeros_then_decimal_commas.csv",
)
