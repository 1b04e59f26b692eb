import json
from datetime import datetime

import numpy as np
import pandas as pd
import pytest

from benchmarks.support.real_data import real
from core.base.errors import ReachmarkError
from core.readers.summary import summarise

# What cannot be read, with the fact that the refusal must name.
REFUSED = {
    "DATALOG.TXT": "no row names the columns",
    "MT2022_ACC_GYRO_ROT_MAT_SEMICOLON_00B42D4B.txt": "gives no rate",
    "default_exp_Session1_Shimmer_92E8_Calibrated_PC.csv": "no acceleration columns",
    "sub-01_task-pullstand_tracksys-mocap_motion.tsv": "no acceleration channels",
}
FORMATS = {
    "actigraph_csv": "actigraph_csv", "apdm_csv": "apdm_csv", "homemade": "csv",
    "mbientlab": "mbientlab", "motion_bids": "motion_bids", "movella_dot": "movella_dot",
    "phyphox": "phyphox", "sensor_logger": "sensor_logger", "shimmer": "shimmer", "xio": "xio",
    "xsens_mt": "xsens_mt", "xsens_mvnx": "xsens_mvnx",
}  # fmt: skip


def expected_in(folder):
    expected = json.loads(real("formats/expected.json").read_text(encoding="utf-8"))
    return {key: facts for key, facts in expected.items() if key.startswith(f"sensors/{folder}")}


@pytest.mark.parametrize("folder", FORMATS)
def test_every_real_text_file_is_read_rightly_or_refused_for_a_named_fact(folder):
    samples = {k: v for k, v in expected_in(f"{folder}/").items() if not k.endswith(".zip")}
    assert samples
    for key, truth in samples.items():
        path = real(f"formats/{key}")
        if truth.get("companion") or path.name in REFUSED:
            with pytest.raises(ReachmarkError, match=f"{path.name}.*{REFUSED.get(path.name, '')}"):
                summarise(path)
            continue
        found = summarise(path)
        if path.name.startswith("logfile_D4"):
            # The expected count and duration take in 13 rows that hold a time and nothing else.
            times = pd.read_csv(path).dropna()["SampleTimeFine"]
            truth = truth | {"samples": len(times), "duration_s": np.ptp(times) / 1e4}
            assert any("13 rows" in warning for warning in found["warnings"])
        assert found["format"] == FORMATS[folder]
        sensors = {sensor["name"]: sensor for sensor in found.get("sensors", [])}
        assert list(sensors) == truth.get("sensors", [])
        if sensors:
            assert found["columns"] == found["sensors"][0]["columns"]
        assert_agrees(sensors[truth["values_for"]] if sensors else found, truth, key)


def test_a_real_log_of_raw_counts_agrees_once_it_is_mapped_by_hand():
    ((key, truth),) = expected_in("homemade/DATALOG").items()
    roles = ["time", "acc_x", "acc_y", "acc_z", "gyr_x", "gyr_y", "gyr_z"]
    answers = {f"column.{role}": f"#{at}" for at, role in enumerate(roles, 1)} | {"time_unit": "ms"}
    for missing, answer in (("acc_scale", "1/16384"), ("gyr_scale", "1/131")):
        with pytest.raises(ReachmarkError, match=missing.replace("_", "-")):
            summarise(real(f"formats/{key}"), answers)
        answers[missing] = answer
    assert_agrees(summarise(real(f"formats/{key}"), answers), truth, key)


def test_a_real_export_with_no_rate_gets_it_from_its_velocity_increments():
    found = summarise(real("stroke-treadmill/vendor/MT_012000E0_003-000_00B47786.txt"))
    assert (found["samples"], found["rate_hz"], found["warnings"]) == (3000, 100, [])
    assert (found["gyr_unit"], found["device_id"]) == ("rad/s", "00B47786")


def assert_agrees(found, truth, key):
    assert found["samples"] == truth["samples"], key
    assert found["has_gyro"] == truth["has_gyro"], key
    assert found["has_gravity"] == truth["gravity_included"], key
    says_so = any("holds no gravity" in warning for warning in found["warnings"])
    assert says_so == (truth["gravity_included"] is False), key
    tolerances = {
        "rate_hz": 0.005,
        "median_acc_norm_mps2": 0.02,
        "p99_gyr_norm_dps": 0.02,
    }
    for name, tolerance in tolerances.items():
        wanted = truth.get(name) and pytest.approx(truth[name], rel=tolerance)
        assert found[name] == wanted, (key, name)
    assert found["duration_s"] == pytest.approx(truth["duration_s"], abs=0.001), key
    assert bool(found["start"]) == bool(truth["start"]), key
    if found["start"]:
        start, wanted = (datetime.fromisoformat(facts["start"]) for facts in (found, truth))
        assert abs((start - wanted).total_seconds()) <= 0.001, key
        assert not wanted.utcoffset() or start.utcoffset() == wanted.utcoffset(), key


def test_the_summary_of_many_chunks_equals_numpys_of_the_whole(swing, small_windows, tmp_path):
    table = swing(5000).drop(range(2000, 2600))
    table.iloc[:, 1:4] *= np.random.default_rng(0).uniform(0.9, 1.1, (len(table), 1))
    table.assign(time_s=table["time_s"] + 1_700_000_000).to_csv(tmp_path / "RW.csv", index=False)
    found = json.loads(json.dumps(summarise(tmp_path / "RW.csv"), allow_nan=False))
    acc, gyr = (np.linalg.norm(table.iloc[:, at : at + 3], axis=1) for at in (1, 4))
    assert found["median_acc_norm_mps2"] == pytest.approx(np.median(acc), rel=1e-4)
    assert found["p99_gyr_norm_dps"] == pytest.approx(np.percentile(gyr, 99), rel=1e-4)
    assert (found["samples"], found["rate_hz"], found["duration_s"]) == (4400, 50, 99.98)
    assert found["start"] == "2023-11-14T22:13:20.000+00:00"
