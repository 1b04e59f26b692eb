"""Files with a trait that is easily read wrongly."""

from contextlib import closing

import numpy as np
import pytest

import reachmark
from annotation.importing import presets
from benchmarks.support.file_formats import gt3x_record
from benchmarks.support.misread_files import (
    damaged_ax6,
    everyday,
    linear_accelerometer,
    with_impossible_rows,
)
from benchmarks.support.real_data import real
from core.base.errors import ReachmarkError
from core.readers import catalogue
from core.readers.summary import summarise
from tests.core.readers.devices.test_loggers import gt3x

pytestmark = pytest.mark.filterwarnings("ignore::reachmark.ReachmarkWarning")
G = 9.80665


def samples(path, **answers):
    with closing(catalogue.stream(path, catalogue.guess(path, answers).reading)) as stream:
        chunks = list(stream)
    return np.concatenate([c.time_s for c in chunks]), np.concatenate([c.acc_mps2 for c in chunks])


def signals(path, folder):
    with reachmark.new(folder / "r.reachmark", sensors={"left_wrist": path}) as review:
        return review.signals("left_wrist")


def test_a_centrepoint_file_counts_in_utc():
    found = summarise(everyday("sensors/centrepoint_left_wrist.gt3x"))
    assert found["start"] == "2019-05-06T07:00:00.000-05:00"


def test_the_axes_of_firmware_1_6_0_are_turned_back():
    np.testing.assert_allclose(samples(everyday("sensors/mos_1_6_0.gt3x"))[1][0], [G, 0, 0])


def test_idle_sleep_is_rest(tmp_path):
    table = signals(real("formats/sensors/actigraph_gt3x/link_idle_sleep.gt3x"), tmp_path)
    assert table.valid.sum() / 100 == pytest.approx(2159)
    assert np.ptp(table.acc_x_mps2[table.time_s.between(945, 2070)]) == 0


@pytest.mark.parametrize(("event", "length_s"), [(b"\x08", 60), (b"\x00", 3)])
def test_idle_sleep_lasts_to_the_end_of_a_file(tmp_path, event, length_s):
    log = b"".join(map(gt3x_record, range(3))) + gt3x_record(3, event, kind=3)
    (tmp_path / "a.gt3x").write_bytes(gt3x(log + gt3x_record(60, b"\0\0", kind=2)))
    table = signals(tmp_path / "a.gt3x", tmp_path)
    assert table.valid.sum() / 50 == pytest.approx(length_s, abs=0.05)
    np.testing.assert_allclose(table.acc_z_mps2, G, rtol=1e-4)


def test_a_damaged_ax6_block_leaves_a_hole(tmp_path):
    time_s, _ = samples(damaged_ax6(tmp_path / "a.cwa"))
    whole_s, _ = samples(real("formats/sensors/axivity_cwa/ax6_testfile.cwa"))
    np.testing.assert_allclose(time_s, np.delete(whole_s, np.s_[4000:4040]), rtol=0, atol=0.011)


def test_impossible_samples_are_left_out_and_said(tmp_path):
    found = summarise(with_impossible_rows(tmp_path / "a.csv"))
    assert (found["samples"], found["holes"]) == (750, 1)
    assert any("no sensor measures" in warning for warning in found["warnings"])


def test_a_file_of_only_impossible_samples_is_refused(tmp_path):
    (tmp_path / "a.csv").write_text("acc_x,acc_y,acc_z\n" + "0,0,1000\n" * 500)
    with pytest.raises(ReachmarkError, match="--acc-unit"):
        summarise(tmp_path / "a.csv", {"acc_unit": "g", "rate_hz": "50"})


def test_empaticas_header_rows_give_no_impossible_sample():
    answers = presets.load(everyday("sensors/empatica.preset.json"))
    assert np.abs(samples(everyday("sensors/ACC.csv"), **answers)[1]).max() < 11


@pytest.mark.parametrize("name", ["Linear Accelerometer.csv", "left_wrist.csv"])
def test_a_stated_unit_does_not_lose_to_movement_of_about_one(tmp_path, name):
    found = summarise(linear_accelerometer(tmp_path / name))
    assert (found["acc_unit"], found["has_gravity"]) == ("m/s2", False)


@pytest.mark.parametrize("answers", [{}, {"rate_hz": "100"}])
def test_times_as_minutes_and_seconds(answers):
    found = summarise(everyday("sensors/excel_minutes_seconds.csv"), answers)
    assert (found["samples"], found["start"]) == (400, None)
    assert (found["rate_hz"], found["duration_s"]) == pytest.approx((100, 3.99), rel=1e-3)


def test_actilife_with_zeros_before_its_decimal_commas():
    found = summarise(everyday("sensors/actilife_zeros_then_decimal_commas.csv"))
    assert (found["samples"], found["rate_hz"], found["has_gravity"]) == (9600, 30, True)


def test_a_mapping_of_one_sensor_leaves_the_other_its_own_columns():
    answers = presets.load(everyday("sensors/two_wrists.preset.json"))
    sensors = summarise(everyday("sensors/two_wrists.csv"), answers)["sensors"]
    assert [s["p99_gyr_norm_dps"] for s in sensors] == pytest.approx([157.11, 31.67], rel=1e-3)


def test_time_that_is_lost_across_a_counters_wrap_is_a_hole():
    found = summarise(everyday("sensors/dot_wrap.csv"))
    assert (found["duration_s"], found["lost_s"]) == pytest.approx((60, 2), abs=0.03)


def test_a_phyphox_workbook_has_its_start_and_its_pause():
    found = summarise(everyday("sensors/phyphox.xlsx"))
    assert found["start"] == "2025-06-15T17:06:40.000+02:00"
    assert (found["duration_s"], found["lost_s"]) == pytest.approx((80, 60), abs=0.03)


@pytest.mark.parametrize(("version", "sign"), [("1.60.0", 1), ("1.63.0", -1)])
def test_a_watch_is_standardised_only_from_version_1_63(tmp_path, version, sign):
    for file in everyday("sensors/sensor_logger_watch").iterdir():
        (tmp_path / file.name).write_text(file.read_text().replace("1.60.0", version))
    assert samples(tmp_path / "WristMotion.csv")[1][:, 2].mean() == pytest.approx(sign * G, abs=0.1)
