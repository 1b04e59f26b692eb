"""MATLAB, HDF5 and EDF files in the layouts that devices and laboratories use."""

import h5py
import numpy as np
import pandas as pd
import pytest

from benchmarks.support import everyday_formats as formats
from benchmarks.support.everyday_formats import NOON_S, turning
from core.base.errors import ReachmarkError
from core.base.units import GRAVITY_MPS2
from core.readers import catalogue
from core.readers.containers import readers
from tests.core.readers.test_everyday_formats import ACC, GYR, TIME_S, check, read, saved

NAMES = [f"{quantity} {axis}" for quantity in ("Acc", "Gyro") for axis in "XYZ"]
UNITS = ["g"] * 3 + ["deg/s"] * 3
BOTH = np.c_[ACC, GYR]


@pytest.fixture(autouse=True)
def no_trial(monkeypatch):
    """These files are sound, and a process for each would take seconds."""
    monkeypatch.setattr(readers, "require_safe", lambda *_: None)


def padded(values):
    return np.pad(values, [(0, 3 * len(values)), (0, 0)])


LAYOUTS = {
    "a list of names": {"data": BOTH, "labels": np.array(NAMES, object), "fs": 100},
    "a rate for each padded row": {
        "Channels": ["EMG 1", *NAMES],
        "Data": np.c_[np.ones(1600), padded(BOTH)].T,
        "Time": np.zeros((7, 1600)),
        "Fs": [400.0] + [100.0] * 6,
    },
    "a struct for each channel": {
        "signals": {
            f"signal_{at}": {"name": name, "data": BOTH[:, at], "units": unit, "frequency": 100}
            for at, (name, unit) in enumerate(zip(NAMES, UNITS, strict=True))
        }
    },
    "other x, y and z beside": {
        "acc": ACC,
        "gyr": GYR,
        "acc_fs": 100,
        "marker": dict(zip("xyz", ACC.T * 300, strict=True)),
    },
    "many results beside": {
        "SU": {"Acc": ACC, "Gyr": GYR, "Fs": {"Acc": 100, "Bar": 25}},
        "bouts": np.zeros(210, [(f"result{at}", "f8") for at in range(100)]),
    },
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_matlab_layout_gives_the_one_sensor(tmp_path, layout):
    assert not check(
        saved(tmp_path, formats.matlab(LAYOUTS[layout]), "a.mat"), 100, 0, True
    ).sensors


def test_names_are_not_given_to_one_of_two_matrices_that_they_fit(tmp_path):
    variables = {"one": GYR, "two": ACC, "labels": NAMES[:3], "fs": 100}
    check(saved(tmp_path, formats.matlab(variables), "a.mat"), 100, 0, False)


def test_an_attribute_names_the_columns(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["samples"] = np.c_[GYR[:, 0], BOTH, TIME_S]
        file["samples"].attrs["columns"] = ["emg", *NAMES, "time"]
    check(tmp_path / "a.h5", 100, 0, True)


@pytest.mark.parametrize("version", ["v7", "v7.3"])
def test_a_table_is_read(tmp_path, version):
    table = pd.DataFrame(BOTH, columns=[name.replace(" ", "_") for name in NAMES])
    variables = {"trial": table.assign(time=TIME_S)}
    pytest.importorskip("matio").save_to_mat(str(tmp_path / "a.mat"), variables, version=version)
    check(tmp_path / "a.mat", 100, 0, True)


@pytest.mark.parametrize("gyr_rows", [400, 399])
def test_a_timetable_for_each_quantity_is_one_sensor(tmp_path, gyr_rows):
    times = pd.to_datetime(int(NOON_S) * 1000 + np.arange(400) * 10, unit="ms").rename("Timestamp")
    values = {"Acceleration": ACC * GRAVITY_MPS2, "AngularVelocity": GYR[:gyr_rows]}
    variables = {
        name: pd.DataFrame(each, times[: len(each)], list("XYZ"))
        for name, each in (values | {"Orientation": GYR}).items()
    }
    pytest.importorskip("matio").save_to_mat(str(tmp_path / "a.mat"), variables, version="v7")
    guess, time_s, acc, gyr = read(tmp_path / "a.mat")
    assert (guess.clock, guess.sensors) == ("local", ())
    np.testing.assert_allclose(time_s[:398] - NOON_S, TIME_S[:398], atol=1e-4)
    np.testing.assert_allclose(acc[:398] / GRAVITY_MPS2, ACC[:398], atol=0.01)
    np.testing.assert_allclose(gyr[:398], GYR[:398], atol=0.05)


def test_a_slower_gyroscope_is_joined_only_with_a_rate_of_its_own(tmp_path):
    imu = {"Acc": ACC, "Gyr": turning(50)[2], "Fs": {"Acc": 100, "Gyr": 50}}
    _, time_s, _, gyr = read(saved(tmp_path, formats.matlab({"imu": imu}), "a.mat"))
    np.testing.assert_allclose(time_s[:398], TIME_S[:398], atol=1e-6)
    np.testing.assert_allclose(gyr[:398], GYR[:398], atol=0.5)
    guess = check(saved(tmp_path, formats.matlab(imu | {"Fs": 100}), "b.mat"), 100, 0, False)
    assert "no times or rate of its own" in guess.warnings[0]


def test_a_stated_zone_and_site_are_taken(tmp_path):
    imu = {"Acc": ACC, "Timestamp": NOON_S + TIME_S, "location": "LowerBack"}
    path = saved(tmp_path, formats.matlab({"TimeZone": "Europe/Berlin", "imu": imu}), "a.mat")
    guess = check(path, 100, NOON_S, False)
    assert (guess.utc_offset_s, guess.placement) == (3600, "pelvis")


def test_signals_with_other_names_can_be_chosen_by_hand(tmp_path):
    content = formats.edf()
    for axis, name in zip("XYZ", (b"Sagit", b"Later", b"Verti"), strict=True):
        content = content.replace(f"Acc {axis}".encode(), name)
    path = saved(tmp_path, content, "a.edf")
    with pytest.raises(ReachmarkError, match="choose its columns by hand"):
        catalogue.guess(path)
    chosen = zip("xyz", catalogue.column_names(path), strict=True)
    check(path, 100, NOON_S, False, **{f"column.acc_{axis}": name for axis, name in chosen})


def test_a_large_array_is_read_back_from_disk_and_a_changed_file_afresh(tmp_path):
    for seconds in (500, 501):
        _, acc, _ = turning(100, seconds)
        path = saved(tmp_path, formats.matlab({"acc": acc, "fs": 100}), "a.mat")
        np.testing.assert_allclose(read(path)[2] / GRAVITY_MPS2, acc, atol=1e-5)
