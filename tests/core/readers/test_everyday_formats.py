"""Files as devices and analysis programs save them give the movement that was written."""

import json
import struct
import zlib
from datetime import UTC, datetime

import h5py
import numpy as np
import pytest

from annotation.importing import planning
from benchmarks.support import everyday_formats as formats
from benchmarks.support.everyday_formats import NOON_S, TRIGNO_HZ, lines, stamps, turning
from benchmarks.support.real_data import FOLDER
from core.base.errors import ReachmarkError
from core.base.units import GRAVITY_MPS2
from core.readers import catalogue, grouping

TIME_S, ACC, GYR = turning(100)
ROWS = np.arange(1, len(ACC) + 1).astype(str)


def saved(folder, content, name="a.csv"):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder / name


def read(path, **answers):
    guess, said = catalogue.guess(path, answers), []
    catalogue.require_answers(guess)
    chunks = list(catalogue.stream(path, json.loads(json.dumps(guess.reading)), warn=said.append))
    assert not said
    keys = ("time_s", "acc_mps2", "gyr_dps")[: 2 + guess.has_gyro]
    return guess, *(np.concatenate([getattr(chunk, key) for chunk in chunks]) for key in keys)


def check(path, rate_hz, start_s, has_gyro, **answers):
    guess, time_s, acc, *gyr = read(path, **answers)
    true_s, true_acc, true_gyr = turning(rate_hz)
    assert guess.has_gyro == has_gyro
    np.testing.assert_allclose(time_s - start_s, true_s, atol=1e-4)
    np.testing.assert_allclose(acc / GRAVITY_MPS2, true_acc, atol=0.01)
    for values in gyr:
        np.testing.assert_allclose(values, true_gyr, atol=0.05)
    return guess


def timed(pattern):
    return "time,x,y,z\n" + lines(stamps(TIME_S, pattern), *ACC.T)


# The text, then its rate, its start and whether it has a gyroscope.
TEXTS = {
    "omgui": (formats.omgui(), 100, NOON_S, True),
    "no header, light": (lines(TIME_S, *ACC.T, *np.full((3, 400), 25.5)), 100, 0, False),
    "no header, an id": (lines(TIME_S, ["1"] * 400, *GYR.T, *ACC.T), 100, 0, True),
    "geneactiv": (formats.geneactiv(), 100, NOON_S, False),
    "empatica": (formats.empatica(), 32, NOON_S, False),
    "discover times": (formats.delsys("times"), TRIGNO_HZ, NOON_S, True),
    "discover rate row": (formats.delsys("rate row"), TRIGNO_HZ, NOON_S, True),
    "discover 1.4": (formats.delsys("rate in name"), TRIGNO_HZ, NOON_S, True),
    "emgworks": (formats.delsys("emgworks"), TRIGNO_HZ, 0, True),
    "vicon": (formats.vicon(), 100, 0, True),
    "zone name": (timed("2024-03-05 13:00:{s:02}.{ms:03}+0100 [Europe/Rome]"), 100, NOON_S, False),
    "unpadded": (timed("2024-3-5 12:0:{s}:{ms}"), 100, NOON_S, False),
    "times after their channels": (
        "emg,emg_time,acc_x,acc_y,acc_z,acc_time\n" + lines(TIME_S, TIME_S / 8, *ACC.T, TIME_S),
        *(100, 0, False),
    ),
    "witmotion": (
        "time,AccX(g),AccY(g),AccZ(g),AsX(°/s),AsY(°/s),AsZ(°/s)\n" + lines(TIME_S, *ACC.T, *GYR.T),
        *(100, 0, True),
    ),
    "write.table": ('"time","x","y","z"\n' + lines(ROWS, TIME_S, *ACC.T), 100, 0, False),
    "write.csv": ('"","time","x","y","z"\n' + lines(ROWS, TIME_S, *ACC.T), 100, 0, False),
    "write.csv, no names": (
        '"","V1","V2","V3","V4"\n' + lines(ROWS, stamps(TIME_S), *ACC.T),
        *(100, NOON_S, False),
    ),
    "vicon after events": (
        "Events\n100\n" + "P01,Left,Foot Strike,1.2,\n" * 200 + "\n" + formats.vicon(),
        *(100, 0, True),
    ),
    "read.csv": ("X,time,x,y,z\n" + lines(ROWS, TIME_S, *ACC.T), 100, 0, False),
}
COPIES = {
    "as written": lambda text: text,
    "semicolons": lambda text: text.replace(",", ";").replace("\n", "\r\n"),
    "tabs in UTF-16": lambda text: text.replace(",", "\t").replace("\0", "").encode("utf-16"),
    "old Mac line ends": lambda text: text.replace("\n", "\r"),
    "capitals": lambda text: text.upper(),
}


@pytest.mark.parametrize("copy", COPIES)
@pytest.mark.parametrize("kind", TEXTS)
def test_a_table_and_its_copies_give_the_movement(tmp_path, kind, copy):
    text, *truth = TEXTS[kind]
    check(saved(tmp_path, COPIES[copy](text)), *truth)


@pytest.mark.parametrize(
    ("content", "start_s", "has_gyro"),
    [
        (formats.movesense, NOON_S, True),
        (lambda: formats.movesense(apart=True).upper().encode("utf-16"), NOON_S, True),
        (formats.matlab, 0, True),
        (formats.matlab_73, 0, True),
        (formats.edf, NOON_S, False),
    ],
)
def test_a_container_gives_the_movement(tmp_path, content, start_s, has_gyro):
    check(saved(tmp_path, content(), "a.dat"), 100, start_s, has_gyro)


@pytest.mark.parametrize("old", [False, True])
def test_each_opal_is_placed_by_its_label(tmp_path, old):
    path = saved(tmp_path, formats.opal(old), "a.h5")
    assert catalogue.guess(path).sensors == ("Left Wrist", "Lumbar")
    assert check(path, 100, NOON_S, True, sensor="Lumbar").placement == "pelvis"


def test_the_matrices_that_show_gravity_are_the_choice(tmp_path):
    variables = {"one": -ACC, "two": np.c_[TIME_S, ACC, GYR], "markers": ACC * 300}
    path = saved(tmp_path, formats.matlab(variables), "a.mat")
    assert check(path, 100, 0, True, sensor="two").sensors == ("one", "two")


@pytest.mark.parametrize("layout", ["times", "rate row"])
def test_a_faster_gyroscope_keeps_its_own_clock(tmp_path, layout):
    guess, time_s, acc, gyr = read(saved(tmp_path, formats.delsys(layout, 2 * TRIGNO_HZ)))
    _, true_acc, true_gyr = turning(2 * TRIGNO_HZ)
    assert guess.placement == "left_wrist"
    assert time_s[-1] - NOON_S == pytest.approx(4, abs=0.02)
    np.testing.assert_allclose(acc / GRAVITY_MPS2, true_acc[: len(acc)], atol=0.001)
    np.testing.assert_allclose(gyr, true_gyr[: len(gyr)], atol=0.001)


def test_markers_beside_discovers_samples_cost_no_row(tmp_path):
    rows = formats.delsys("times").splitlines()
    rows[7] += ", , Type, Name, Label, Time (s), , Pair"
    rows[8] += ", , General, E1, E1, 1.5, , "
    check(saved(tmp_path, "\n".join(rows) + "\n"), TRIGNO_HZ, NOON_S, True)


@pytest.mark.parametrize(
    "start", ["2024-03-05 오후 1:00:00", "2024/3/5 下午 01:00:00", "05/03/2024 01:00:00 p. m."]
)
def test_discovers_start_is_read_in_other_languages(tmp_path, start):
    text = formats.delsys("rate row").replace("3/5/2024 12:00:00 PM", start)
    check(saved(tmp_path, text), TRIGNO_HZ, NOON_S + 3600, True, date_order="dmy")


def test_emgworks_gyroscope_needs_no_turning_to_show_its_unit(tmp_path):
    names = [f'X[s],"Mini 1: {kind}.{axis} 1"' for kind in ("ACC", "GYRO") for axis in "XYZ"]
    values = [*(0 * ACC + [0, 0, 1]).T, *(GYR / 100).T]
    text = ",".join(names) + "\n" + lines(*(each for v in values for each in (TIME_S, v)))
    guess = catalogue.guess(saved(tmp_path, text))
    assert (guess.gyr_unit, guess.warnings) == ("deg/s", ())


def vicon(*devices):
    """Each device is its heading, the pattern of its axes' names, its unit and its values."""
    rows = ["Devices\n100\n,", "Frame,Sub Frame", ","]
    for heading, pattern, unit, _ in devices:
        rows[0] += f",{heading},,"
        rows[1] += "".join("," + pattern.format(axis) for axis in "XYZ")
        rows[2] += f",{unit}" * 3
    columns = [column for *_, values in devices for column in values.T]
    return "\n".join(rows) + "\n" + lines(ROWS, 0 * TIME_S, *columns)


def test_vicons_trigno_devices_are_paired_by_their_sensor(tmp_path):
    heading = "Imported Delsys Trigno {} 2.0 #{} - Sensor {}".format
    accs = [(heading("Accelerometers", 3, n), f"ACC{{}}{n}", "mm/s²", ACC * 9807) for n in (1, 2)]
    gyrs = [(heading("Gyroscopes", 4, n), f"GYRO{{}}{n}", "deg/s", GYR) for n in (1, 2)]
    path = saved(tmp_path, vicon(*accs, *gyrs))
    assert check(path, 100, 0, True, sensor="Sensor 2").sensors == ("Sensor 1", "Sensor 2")


def test_a_blue_trident_gives_its_low_g_and_no_sensor_for_its_angles(tmp_path):
    outputs = [("HighG", "mm/s²", ACC * 9000), ("accel", "mm/s²", ACC * 9807)]
    outputs += [("gyro", "deg/s", GYR), ("Global Angle", "deg", ACC)]
    names = ("Left wrist", "TS-01436")
    devices = [(f"{name} - {kind}", "{}", *rest) for name in names for kind, *rest in outputs]
    path = saved(tmp_path, vicon(*devices))
    assert check(path, 100, 0, True, sensor="ts 01436").sensors == names


def packets(apart=False):
    return json.loads(formats.movesense(apart))["Samples"][1:]


@pytest.mark.parametrize(
    "written",
    [
        lambda log: "\n".join(map(json.dumps, log)),
        lambda log: json.dumps(json.loads(json.dumps(log), parse_float=str, parse_int=str)),
        lambda log: json.dumps(
            {"Meas": {"ECG": [{"Timestamp": 1, "Samples": [0] * 99}] * 999}, "IMU": log}
        ),
    ],
    ids=["a packet on each line", "numbers in quotes", "after a long ECG"],
)
def test_movesenses_packets_are_found_in_any_wrapping(tmp_path, written):
    check(saved(tmp_path, written(packets()), "a.json"), 100, 5, True)


def test_a_folder_is_searched_for_movesense_logs_and_no_other_json(tmp_path):
    for kind, log in (("acc", packets(True)[::2]), ("gyro", packets(True)[1::2])):
        saved(tmp_path, json.dumps({"data": log}), f"LW_{kind}_stream.json")
    other = saved(tmp_path, '{"participant": "P01"}', "RW.json")
    found = planning.gather([tmp_path])
    assert list(found.passed_over) == [other]
    (sensor,) = found.sensors
    assert (sensor.placement, len(sensor.paths)) == ("left_wrist", 2)


def test_a_stored_reading_without_the_new_spelling_streams_as_it_did(tmp_path):
    path = saved(tmp_path, timed("2024-03-05 12:00:{s:02}:{ms}"))
    reading = catalogue.guess(path).reading
    del reading["table"]["time_spellings"]
    assert not np.allclose(next(catalogue.stream(path, reading)).time_s[:20] - NOON_S, TIME_S[:20])


def test_a_results_file_beside_a_sensors_file_is_passed_over(tmp_path):
    paths = [saved(tmp_path, formats.omgui(), "LW.csv"), saved(tmp_path, formats.edf(), "LW.edf")]
    found = [grouping.candidate(path, catalogue.guess, {}) for path in paths]
    assert [each.path for each in grouping.leftovers(found)] == paths[1:]


def huge_matlab():
    packed = zlib.compress(struct.pack("<II", 14, 2 * 10**9))
    return formats.matlab()[:128] + struct.pack("<II", 15, len(packed)) + packed


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"Obj\x01\x02\x16avro.schema", "is an Avro file"),
        ('{"a": 1}', "JSON, but not"),
        (lines(*ACC.T, *ACC.T), "no row names the columns"),
        (formats.geneactiv().replace("1.000000\n", "1,1,1,1,1,1\n"), "epochs"),
        (formats.movesense()[:-200], "cut off"),
        ('{"ArrayAcc":' + "[" * 200, "100 levels"),
        ('{"ArrayAcc":[' + "1," * 2_100_000, "4 MB in one packet"),
        (huge_matlab(), "1 GB of variables"),
    ],
    ids=lambda value: value if len(value) < 26 and isinstance(value, str) else "",
)
def test_what_is_not_read_is_refused_by_its_name(tmp_path, content, words):
    with pytest.raises(ReachmarkError, match=words):
        read(saved(tmp_path, content))


def test_hdf5_is_held_to_its_limits_and_to_its_own_file(tmp_path):
    saved(tmp_path, formats.opal(), "other.h5")
    with h5py.File(tmp_path / "link.h5", "w") as file:
        file["data"] = h5py.ExternalLink("other.h5", "Sensors")
    with h5py.File(tmp_path / "huge.h5", "w") as file:
        file.create_dataset("acc", (10**11, 3), "f8", chunks=(100, 3))
    for name, words in (("link.h5", "holds no arrays"), ("huge.h5", "200 times its size")):
        with pytest.raises(ReachmarkError, match=words):
            catalogue.guess(tmp_path / name)


@pytest.mark.parametrize(
    "name",
    [
        "ACC.csv",
        "accelerometer.edf",
        "biobank_zone_name.csv",
        "delsys_discover_rate_row.csv",
        "delsys_discover_time_series.csv",
        "delsys_emgworks.csv",
        "geneactiv_export.csv",
        "matlab_struct.mat",
        "movesense_log.json",
        "omgui_ax6_no_header.csv",
        "vicon_nexus_devices.csv",
        "witmotion_unpadded_time.txt",
    ],
)
def test_the_everyday_files_give_their_stated_values(name):
    folder = FOLDER / "everyday-files"
    if not folder.is_dir():
        pytest.skip("the public data is absent")
    stated = json.loads((folder / "expected.json").read_text())[f"sensors/{name}"]
    path = folder / "sensors" / name
    each = [stated] if "samples" in stated else stated.values()
    for sensor, right in zip(catalogue.guess(path).sensors or [""], each, strict=True):
        guess, time_s, acc, *gyr = read(path, sensor=sensor)
        got = {
            "samples": len(time_s),
            "rate_hz": guess.rate_hz,
            "duration_s": np.ptp(time_s),
            "median_acc_norm_mps2": np.median(np.linalg.norm(acc, axis=1)),
        }
        if gyr:
            got["p99_gyr_norm_dps"] = np.quantile(np.linalg.norm(gyr[0], axis=1), 0.99)
        assert got == pytest.approx({key: right[key] for key in got}, rel=1e-3)
        assert (guess.has_gyro, guess.has_gravity) == (right["has_gyro"], True)
        assert guess.placement == right.get("placement")
        if "start" in right:
            start = datetime.fromisoformat(right["start"])
            assert guess.clock == ("utc" if start.tzinfo else "local")
            assert time_s[0] == start.replace(tzinfo=start.tzinfo or UTC).timestamp()
