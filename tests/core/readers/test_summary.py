import json
from datetime import datetime

import numpy as np
import pytest

from core.errors import ReachmarkError
from core.readers.summary import summarise
from tests.real_data import real

# Samples in these folders or files are plain enough that a refusal would be a fault.
MUST_READ = (
    "actigraph_csv/", "homemade/mpu6050", "mbientlab/Accelerometer", "_Accelerometer_12",
    "movella_dot/knee", "movella_dot/LF3", "/Accelerometer.csv", "Raw Data", "TotalAcceleration",
    "shimmer/triaxcal", "xio/", "xsens_mt/MT_", "xsens_mt/data",
)  # fmt: skip


def test_every_real_sensor_file_is_read_rightly_or_refused_by_name():
    folder = real("formats")
    expected = json.loads((folder / "expected.json").read_text(encoding="utf-8"))
    files = [path for path in sorted((folder / "sensors").rglob("*")) if path.is_file()]
    refusals = {}
    for path in files:
        key = path.relative_to(folder).as_posix()
        try:
            assert_agrees(summarise(path), expected[key], key)
        except ReachmarkError as error:
            refusals[key] = str(error)
    assert len(files) > len(refusals)
    for key, message in refusals.items():
        assert not any(part in key for part in MUST_READ), message
        assert key.rpartition("/")[2] in message


def assert_agrees(found, truth, key):
    assert found["samples"] == truth["samples"], key
    assert found["has_gyro"] == truth["has_gyro"], key
    assert found["has_gravity"] == truth["gravity_included"], key
    tolerances = {
        "rate_hz": 0.005,
        "duration_s": 0.005,
        "median_acc_norm_mps2": 0.02,
        "p99_gyr_norm_dps": 0.02,
    }
    for name, tolerance in tolerances.items():
        wanted = pytest.approx(truth[name], rel=tolerance) if name in truth else None
        assert found[name] == wanted, (key, name)
    if found["start"]:
        apart = datetime.fromisoformat(found["start"]) - datetime.fromisoformat(truth["start"])
        assert abs(apart.total_seconds()) <= 0.001, key
    elif truth["start"] and "phyphox" not in key:  # phyphox keeps its start in another file
        assert any("start time" in warning for warning in found["warnings"]), key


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
