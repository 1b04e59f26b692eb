"""Variants of each device's export that have no real sample, made from the closed-form swing."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest

from benchmarks.support.file_formats import METABASE, XSENS, actilife
from benchmarks.support.real_data import real
from core.base.errors import ReachmarkError
from core.readers import catalogue

G = 9.80665
NOON_S = 1_709_640_000  # 2024-03-05 12:00:00 UTC
IN_RADIANS = [1, 1, 1, 1, *[np.pi / 180] * 3]


def text(table, names=None, **options):
    return table.to_csv(index=False, header=names or False, **options)


def ticking(table, per_s, first=0):
    return table.assign(time_s=(np.rint(table["time_s"] * per_s).astype(int) + first) % 2**32)


@pytest.mark.parametrize(
    ("written", "offset_s"),
    [("CEST", 7200), ("GMT+05:30", 19800), ("-0500", -18000), ("CST", None)],
)
def test_a_dot_log_starts_when_its_header_says_and_runs_through_a_wrap(
    swing, read, written, offset_s
):
    table = swing()
    header = (
        "sep=,\nDeviceTag:,Right wrist\nSyncStatus:,Synced\n"
        f"StartTime: ,2024-03-05_12:00:00_250 {written}\n\n"
    )
    result = read(header + text(ticking(table, 1e6, 2**32 - 5_000_000), XSENS), "1.csv")
    result.assert_holds(table, start_s=NOON_S + 0.25 - (offset_s or 0))
    guess = result.guess
    assert (guess.clock, guess.utc_offset_s) == ("utc" if offset_s else "local", offset_s)
    assert guess.placement == "right_wrist"
    assert guess.synced_s == pytest.approx((2**32 / 1e6 - 5, 2**32 / 1e6), abs=1e-5)


def increments(table, rate_hz):
    turn = np.radians(table.iloc[:, 4:].to_numpy()) / rate_hz
    angle = np.linalg.norm(turn, axis=1, keepdims=True)
    dq = np.hstack([np.cos(angle / 2), turn / angle * np.sin(angle / 2)])
    return pd.DataFrame(np.hstack([dq, table.iloc[:, 1:4] / rate_hz]))


def test_a_dots_increments_become_rates_and_its_blank_first_row_is_no_free_fall(swing, read):
    table = swing(rate_hz=10)
    rows = increments(table, 10).assign(t=ticking(table, 1e6)["time_s"])
    rows.iloc[0, :7] = 0
    names = ["dq_W", "dq_X", "dq_Y", "dq_Z", "dv[1]", "dv[2]", "dv[3]", "SampleTimeFine"]
    table.iloc[0, 1:] = table.iloc[1, 1:]
    read(text(rows, names)).assert_holds(table)


def test_an_mt_export_of_increments_alone_asks_for_its_rate(swing, read):
    table = swing()
    names = [*(f"OriInc_q{n}" for n in range(4)), *(f"VelInc_{a}" for a in "XYZ"), "PacketCounter"]
    rows = increments(table, 50).assign(n=(np.arange(600) + 65_500) % 65_536)
    content = "// General information:\n" + text(rows, names, sep="\t")
    with pytest.raises(ReachmarkError, match="no rate"):
        read(content)
    read(content, rate_hz="50").assert_holds(table, start_s=65_500 / 50)


def test_an_mt_exports_clock_counts_tenths_of_a_millisecond(swing, read):
    table = swing()
    result = read("// DeviceId: 03880001\n" + text(ticking(table * IN_RADIANS, 1e4), XSENS))
    result.assert_holds(table)
    assert (result.guess.device_id, result.warnings) == ("03880001", [])


@pytest.mark.parametrize("has_names", [True, False])
@pytest.mark.parametrize("has_times", [True, False])
@pytest.mark.parametrize(
    ("date_format", "date", "decimal"),
    [
        ("M/d/yyyy", "3/5/2024", "."),
        ("dd.MM.yyyy", "05.03.2024", ","),
        ("yyyy-MM-dd", "2024-03-05", "."),
    ],
)
def test_actilife_exports_agree_whatever_their_options(
    swing, read, has_names, has_times, date_format, date, decimal
):
    table = swing().iloc[:, :4]
    rows = (table / G).round(5).assign(time_s=[f"{date} 12:00:{s:06.3f}" for s in table["time_s"]])
    names = ["Timestamp", "Accelerometer X", "Accelerometer Y", "Accelerometer Z"][not has_times :]
    body = text(rows.iloc[:, 1 - has_times :], has_names and names, decimal=decimal)
    result = read(actilife(date_format, date) + body, timezone="Europe/Zurich")
    result.assert_holds(table, start_s=NOON_S - 3600)
    assert result.warnings == []


def test_activity_counts_are_not_taken_for_acceleration(read):
    with pytest.raises(ReachmarkError, match="activity counts"):
        read(actilife("M/d/yyyy", "3/5/2024", "00:01:00") + "0,0,1\n" * 100)


def test_each_shimmer_in_a_file_keeps_its_own_clock(swing, read):
    table = swing()
    signals = ["Timestamp_Unix", *(f"{q}_{a}" for q in ("Accel_WR", "Gyro") for a in "XYZ")]
    names = [f"{device}_{signal}_CAL" for device in ("LWrist", "RWrist") for signal in signals]
    sides = [table.assign(time_s=(table["time_s"] + NOON_S + s) * 1000) for s in (0, 7)]
    result = read('"sep=\t"\n' + text(pd.concat(sides, axis=1), names, sep="\t"), sensor="RWrist")
    result.assert_holds(table, start_s=NOON_S + 7)
    assert (result.guess.sensors, result.guess.placement) == (("LWrist", "RWrist"), "right_wrist")


def test_real_opals_are_placed_by_their_labels():
    path = real("formats/sensors/apdm_csv/apdm_format7.csv")
    guess = catalogue.guess(path, {"sensor": "Right Ankle"})
    assert (guess.placement, guess.device_id) == ("right_shank", "5778")
    assert guess.preview.acc_mps2[0].tolist() == [-9.900204, -0.310068, -1.379437]


def test_a_metabase_zone_comes_from_its_rows_and_its_gravity_file_is_refused(swing, read):
    table = swing().iloc[:, :4]
    rows = table / [1, G, G, G]
    rows.insert(0, "local", [f"2024-03-05T07.00.{s:06.3f}" for s in table["time_s"]])
    rows.insert(0, "epoch", (table["time_s"] + NOON_S) * 1000)
    result = read(text(rows, METABASE), "A_C42732BE255C_Accelerometer.csv")
    result.assert_holds(table, start_s=NOON_S)
    assert (result.guess.utc_offset_s, result.guess.device_id) == (-5 * 3600, "C42732BE255C")
    with pytest.raises(ReachmarkError, match="gravity signal"):
        read(text(rows, METABASE), "A_C42732BE255C_Gravity.csv")


def streamed_times(path, guess):
    return np.concatenate([chunk.time_s for chunk in catalogue.stream(path, guess.reading)])


@pytest.mark.parametrize("separator", [";", "\t"])
def test_a_phyphox_pause_is_a_hole_even_once_the_sidecar_is_gone(swing, read, tmp_path, separator):
    (tmp_path / "meta").mkdir()
    clock = (
        '"event";"experiment time";"system time";"system time text"\n'
        f'"START";0,0E0;{NOON_S},000;"2024-03-05 13:00:00.000 UTC+01:00"\n'
        f'"PAUSE";4,99E0;{NOON_S + 4},990;""\n"START";4,99E0;{NOON_S + 64},990;""\n'
    )
    (tmp_path / "meta/time.csv").write_text(clock.replace(";", separator))
    table = swing().iloc[:, :4]
    header = separator.join(['"Time (s)"', *(f'"Acceleration {a} (m/s^2)"' for a in "xyz")])
    result = read(f"{header}\n{text(table, sep=separator, decimal=',', float_format='%.9E')}")
    table.loc[250:, "time_s"] += 60
    result.assert_holds(table, start_s=NOON_S)
    assert result.guess.utc_offset_s == 3600
    shutil.rmtree(tmp_path / "meta")
    assert (streamed_times(tmp_path / "left_wrist.csv", result.guess) == result.time_s).all()


def logged(table, columns):
    times = {"time": (table["time_s"] * 1e9).astype(int) + NOON_S * 10**9}
    return pd.DataFrame(times | {"seconds_elapsed": table["time_s"]} | columns)


@pytest.mark.parametrize(("standardised", "per_mps2"), [("false", -1 / G), ("true", 1)])
def test_an_iphone_and_its_watch_read_like_any_sensor(
    swing, read, tmp_path, standardised, per_mps2
):
    about = f"version,platform,standardisation\n3,ios,{standardised}\n"
    (tmp_path / "Metadata.csv").write_text(about)
    table = swing()
    acc = {axis: table[f"acc_{axis}_mps2"] * per_mps2 for axis in "zyx"}
    phone = read(logged(table, acc), "AccelerometerUncalibrated.csv")
    phone.assert_holds(table.iloc[:, :4], start_s=NOON_S)
    watch = {f"rotationRate{a.upper()}": np.radians(table[f"gyr_{a}_dps"]) for a in "xyz"}
    watch |= {f"gravity{a.upper()}": acc[a] * 0.9 for a in "xyz"}
    watch |= {f"acceleration{a.upper()}": acc[a] * 0.1 for a in "xyz"}
    read(logged(table, watch), "WristMotion.csv").assert_holds(table, start_s=NOON_S)


@pytest.mark.parametrize("device", ["xsens", "sensor_logger"])
def test_free_acceleration_that_stays_near_one_is_not_taken_for_g(swing, read, device):
    table = swing().iloc[:, :4] / [1, G, G, G]  # in m/s², and always about 1 long
    if device == "xsens":
        names = ["SampleTimeFine", "FreeAcc_X", "FreeAcc_Y", "FreeAcc_Z"]
        result = read("// DeviceId: 03880001\n" + text(ticking(table, 1e4), names))
    else:
        rows = logged(table, {axis: table[f"acc_{axis}_mps2"] for axis in "zyx"})
        result = read(rows, "Accelerometer.csv")
    result.assert_holds(table, start_s=NOON_S * (device != "xsens"))
    assert (result.guess.has_gravity, result.guess.questions) == (False, ())
    assert result.said("holds no gravity")


def test_bids_sensors_follow_their_latency_and_need_no_sidecar_later(swing, read, tmp_path):
    folder, stem = tmp_path / "sub-01/motion", "sub-01_task-home_tracksys-imu"
    folder.mkdir(parents=True)
    channels = [
        "name\tcomponent\ttype\ttracked_point\tunits\tplacement",
        "t\tn/a\tLATENCY\tn/a\ts\tn/a",
    ]
    for point, worn in (("imu1", "left wrist"), ("RightAnkle", "n/a")):
        for kind, unit in (("ACCEL", "m/s^2"), ("GYRO", "rad/s")):
            channels += [f"{point}{kind}{a}\t{a}\t{kind}\t{point}\t{unit}\t{worn}" for a in "xyz"]
    (tmp_path / "tracksys-imu_channels.tsv").write_text("\n".join(channels))
    (folder / f"{stem}_motion.json").write_text(json.dumps({"SamplingFrequency": 50}))
    scans = f"filename\tacq_time\nmotion/{stem}_motion.tsv\t2024-03-05T12:00:00.5Z\n"
    (tmp_path / "sub-01/sub-01_scans.tsv").write_text(scans)
    table = swing().drop(range(200, 300))
    late = (table * IN_RADIANS).iloc[50:, 1:]
    content = text(pd.concat([table * IN_RADIANS, late], axis=1), sep="\t", na_rep="n/a")
    name = f"sub-01/motion/{stem}_motion.tsv"
    first, second = read(content, name), read(content, name, sensor="RightAnkle")
    first.assert_holds(table, start_s=NOON_S + 0.5)
    second.assert_holds(table.iloc[50:], start_s=NOON_S + 0.5)
    assert (first.guess.placement, second.guess.placement) == ("left_wrist", "right_shank")
    alone = shutil.copy(tmp_path / name, tmp_path / "alone.tsv")
    assert (streamed_times(alone, second.guess) == second.time_s).all()
    (tmp_path / "tracksys-imu_channels.tsv").unlink()
    with pytest.raises(ReachmarkError, match=r"_channels\.tsv` is missing"):
        read(content, name)


def test_real_bids_sidecars_find_one_of_sixteen_sensors(swing, read, tmp_path):
    for sidecar in real("formats/sensors/motion_bids/imu_sidecars").iterdir():
        shutil.copyfile(sidecar, tmp_path / sidecar.name)
    table, rows = swing(2400, rate_hz=199.9058823529412), np.zeros((2400, 144))
    rows[:, [9, 10, 11, 57, 58, 59]] = (table * IN_RADIANS).iloc[:, 1:]
    name = "sub-pp002_task-backwards_tracksys-imu_motion.tsv"
    result = read(text(pd.DataFrame(rows), sep="\t"), name, sensor="leftForeArm")
    result.assert_holds(table)
    assert (len(result.guess.sensors), result.guess.placement) == (16, "left_wrist")


def test_a_real_mvnx_file_that_is_cut_off_keeps_its_whole_frames(read):
    content = real("formats/sensors/xsens_mvnx/test_mocap.mvnx").read_bytes()[:400_000]
    result = read(content, "cut.mvnx", sensor="LeftForeArm")
    assert len(result.time_s) == content.count(b"</frame>") - 3
    assert result.said("cut off")
    assert result.guess.placement == "left_wrist"
