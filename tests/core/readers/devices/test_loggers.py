import json
import sys
import zipfile
from datetime import datetime
from importlib.util import find_spec
from io import BytesIO

import actfast
import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from benchmarks.support.file_formats import GT3X_INFO, GT3X_START_S, gt3x_record
from benchmarks.support.real_data import real
from core.base.errors import ReachmarkError
from core.readers.devices.binary import actigraph, geneactiv
from core.readers.summary import summarise

G = 9.80665
AX3, AX6 = "axivity_cwa/ax3_testfile.cwa", "axivity_cwa/ax6_testfile.cwa"
GENEA, GENEA_CUT = "geneactiv_bin/example_geneactiv.bin", "geneactiv_bin/GENEActiv_testfile.bin"
LINK, IDLE, WGT3X = (f"actigraph_gt3x/{n}.gt3x" for n in ("link_imu", "link_idle_sleep", "wgt3xbt"))


def sample(name):
    if name.endswith(".cwa"):
        pytest.importorskip("cwa_reader_rs")
    return real(f"formats/sensors/{name}")


def zipped(members, method=zipfile.ZIP_DEFLATED):
    file = BytesIO()
    with zipfile.ZipFile(file, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def gt3x(log, info=GT3X_INFO):
    return zipped({"log.bin": log, "info.txt": info})


@pytest.fixture
def small_ranges(monkeypatch, small_windows):
    if find_spec("cwa_reader_rs"):
        monkeypatch.setattr("core.readers.devices.binary.axivity.RANGE_BLOCKS", 23)
    monkeypatch.setattr(geneactiv, "RANGE_BYTES", 10_000)
    monkeypatch.setattr(actigraph, "RANGE_BYTES", 9000)


@pytest.mark.parametrize(
    "name", [AX3, AX6, GENEA, GENEA_CUT, LINK, IDLE, WGT3X, "xlsx/imu_data.xlsx"]
)
def test_a_real_file_is_summed_up_as_other_readers_do(name):
    expected = json.loads(real("formats/expected.json").read_text())[f"sensors/{name}"]
    found = summarise(sample(name))
    assert (found["samples"], found["has_gyro"]) == (expected["samples"], expected["has_gyro"])
    assert found["start"] == expected["start"]
    for key in ("rate_hz", "duration_s", "median_acc_norm_mps2", "p99_gyr_norm_dps"):
        assert (found[key] or 0) == pytest.approx(expected.get(key, 0), rel=0.002)


@pytest.mark.parametrize("name", [AX3, AX6])
def test_axivity_samples_are_those_of_another_reader(read, small_ranges, name):
    other = actfast.read(sample(name))["timeseries"]["high_frequency"]
    result = read(sample(name).read_bytes(), "no_extension")
    np.testing.assert_allclose(result.values[:, :3] / G, other["acceleration"], atol=1e-6)
    # The two libraries spread a block over time in different ways.
    np.testing.assert_allclose(result.time_s, other["datetime"] / 1e9, rtol=0, atol=0.03)
    if name == AX6:
        np.testing.assert_allclose(result.values[:, 3:], other["gyroscope"], atol=1e-3)


@pytest.mark.parametrize("name", [AX3, AX6, GENEA, IDLE])
def test_reading_a_part_at_a_time_changes_no_sample(read, request, name):
    whole = read(sample(name).read_bytes())
    request.getfixturevalue("small_ranges")
    parts = read(sample(name).read_bytes())
    np.testing.assert_array_equal(parts.time_s, whole.time_s)
    np.testing.assert_array_equal(parts.values, whole.values)
    assert parts.warnings == whole.warnings


def test_an_axivity_block_with_a_wrong_checksum_is_a_hole(read):
    data = bytearray(sample(AX3).read_bytes())
    whole = read(bytes(data))
    data[1024 + 512 * 10 + 100] ^= 64
    result = read(bytes(data[:-100]))
    kept = np.r_[:1200, 1320 : len(whole.time_s) - 120]
    np.testing.assert_array_equal(result.values, whole.values[kept])
    np.testing.assert_allclose(result.time_s, whole.time_s[kept], rtol=0, atol=0.02)
    assert result.said("(1 block)")
    assert result.said("ends in the middle")


def test_an_axivity_file_says_which_package_it_lacks(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "cwa_reader_rs", None)
    monkeypatch.delitem(sys.modules, "core.readers.devices.binary.axivity", raising=False)
    with pytest.raises(ReachmarkError, match="cwa-reader-rs"):
        read(b"MD\xfc\x03" + bytes(2000))


def test_a_zone_turns_a_loggers_wall_clock_into_utc(read):
    result = read(sample(AX3).read_bytes(), timezone="America/New_York")
    assert result.time_s[0] == datetime.fromisoformat("2019-02-26T10:55:06-05:00").timestamp()


def test_the_placement_that_was_set_up_is_used_and_checked_against_the_name(read):
    assert read(sample(AX3).read_bytes(), "P07.cwa").guess.placement == "right_wrist"
    assert read(sample(AX3).read_bytes(), "left_wrist.cwa").said("set up for right_wrist")


def test_geneactiv_pages_read_apart_are_those_of_the_whole_file(read, small_ranges):
    whole = actfast.read(sample(GENEA))["timeseries"]["high_frequency"]
    result = read(sample(GENEA).read_bytes())
    np.testing.assert_allclose(result.values / G, whole["acceleration"], atol=1e-6)
    np.testing.assert_allclose(result.time_s - 5 * 3600, whole["datetime"] / 1e9, rtol=0, atol=2e-6)


def test_geneactiv_samples_are_calibrated_by_the_header(read):
    result = read(sample(GENEA_CUT).read_bytes())
    counts = np.array([0x0C4, 0xFFD - 4096, 0xF3D - 4096])  # the first page starts 0C4FFDF3D
    expected = (100 * counts - [439, -662, -3056]) / [25875, 25734, 25538]
    np.testing.assert_allclose(result.values[0] / G, expected, atol=1e-6)
    assert result.said("middle of its last page")
    assert result.said("222,031 more pages")


@pytest.mark.parametrize(
    ("old", "new"),
    [(b"85.7", b"85,7"), (b"\r\n", b"\n"), (b"Notes:Notes", b"Notes:tr\xe8s\r\nlong\r\nnote")],
)
def test_a_geneactiv_header_may_be_written_in_any_locale(read, old, new):
    data = sample(GENEA_CUT).read_bytes()
    assert old in data
    whole, result = read(data), read(data.replace(old, new))
    np.testing.assert_array_equal(result.time_s, whole.time_s)
    np.testing.assert_array_equal(result.values, whole.values)


@pytest.mark.parametrize(
    "time", [b"2013-05-30 10:1?:58", b"2013-15-30 10:12:58", b"2043-05-30 10:12:58"]
)
def test_a_geneactiv_page_with_a_damaged_time_is_a_hole(read, time):
    data = sample(GENEA_CUT).read_bytes()
    whole, result = read(data), read(data.replace(b"2013-05-30 10:12:58", time))
    np.testing.assert_array_equal(result.time_s, np.delete(whole.time_s, np.s_[300:600]))
    assert len(result.warnings) == len(whole.warnings) + 1


@pytest.mark.parametrize(
    ("name", "export", "rows"),
    [(LINK, "exampleRAW.csv", 10_800), (IDLE, "TAS1H30182785_2019-09-17.csv", 1000)],
)
def test_actigraph_samples_are_those_of_the_vendors_export(read, name, export, rows):
    vendor = pd.read_csv(sample(f"actigraph_csv/{export}"), skiprows=10).iloc[:rows, :3]
    values = read(sample(name).read_bytes()).values
    np.testing.assert_allclose(values[:rows] / G, vendor, atol=0.00051)


def test_a_links_imu_is_that_of_the_vendors_export(read):
    vendor = pd.read_csv(sample("actigraph_csv/example-IMU.csv"), skiprows=10)
    assert read(sample(LINK).read_bytes()).said("#imu")
    result = read(sample(LINK).read_bytes(), sensor="imu")
    # The vendor resamples the eighth second, which holds 101 samples.
    values = result.values[:700] / [G, G, G, 1, 1, 1]
    np.testing.assert_allclose(values, vendor.iloc[:700, [1, 2, 3, 5, 6, 7]], atol=1e-4)
    assert result.time_s[0] == datetime.fromisoformat("2019-02-14T08:58-05:00").timestamp()
    assert result.guess.rate_hz == pytest.approx(100, rel=0.002)


def test_packed_samples_are_put_in_the_order_x_y_z(read):
    values_g = read(sample(WGT3X).read_bytes()).values / G
    other = actfast.read(sample(WGT3X))["timeseries"]["acceleration"]["acceleration"]
    np.testing.assert_allclose(values_g, other, atol=1e-6)


def test_the_old_format_reads_as_the_vendors_worked_example(read):
    data = bytes.fromhex("006008EBD007009EBF007008EBF0")
    result = read(zipped({"activity.bin": data, "info.txt": GT3X_INFO}))
    expected = [[0.023, 0.018, -0.947], [0.026, 0.021, -0.941], [0.023, 0.021, -0.941]]
    np.testing.assert_allclose(result.values / G, expected, atol=0.0005)
    np.testing.assert_allclose(result.time_s - GT3X_START_S, np.arange(3) / 30, atol=1e-6)
    assert result.guess.clock == "local"


def test_idle_sleep_stays_a_hole_and_is_said(read):
    result = read(sample(IDLE).read_bytes())
    assert np.diff(result.time_s).max() == pytest.approx(1126.01)
    # Of 2,159 s, 330 are stored, and for 7 it was plugged in.
    assert result.said("idle sleep for 1,822 s")
    assert result.said("stored nothing for 7 s")


def test_padding_and_usb_marks_are_not_damage(read):
    result = read(gt3x(gt3x_record(0) + bytes(7) + gt3x_record(1, b"\1") + gt3x_record(1)))
    np.testing.assert_allclose(result.values, [[0, 0, G]] * 60)
    assert result.warnings == []


@given(st.integers(0, 188), st.integers(1, 255))
@example(7, 2)  # its length, so that it seems to run past the file's end
@settings(max_examples=40)
def test_any_damaged_byte_costs_only_its_record(read, at, flip):
    middle = bytearray(gt3x_record(1))
    middle[at] ^= flip
    result = read(gt3x(gt3x_record(0) + middle + gt3x_record(2) + gt3x_record(3)))
    assert set(result.time_s // 1 - GT3X_START_S) == {0, 2, 3}
    assert len(result.warnings) == 1


def test_a_bad_byte_in_the_zip_itself_costs_only_its_record(read):
    data = bytearray(sample(WGT3X).read_bytes())
    data[10_000] ^= 1
    result = read(bytes(data))
    assert len(result.time_s) == 4860 - 60
    assert result.said("(1 record)")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lambda: gt3x(bytes(70 << 20)), "would unpack to"),
        (lambda: gt3x(b"\x1e" * (2 << 20)), "not records"),
        (lambda: gt3x(gt3x_record(0))[:-40], "cut off"),
        (lambda: gt3x(gt3x_record(0, b"12", kind=2)), "no readable samples"),
        (lambda: gt3x(gt3x_record(0), "Serial Number: NEO1"), "Sample Rate"),
        (lambda: gt3x(gt3x_record(0), "Sample Rate: 30"), "Acceleration Scale"),
        (lambda: zipped({"log.bin": gt3x_record(0)}), "info.txt"),
        (lambda: b"MD\xfc\x03" + bytes(3000), "no readable samples"),
        (lambda: b"Device Identity\r\n", "x gain"),
    ],
)
def test_what_cannot_be_read_is_refused_with_the_cause(read, content, cause):
    with pytest.raises(ReachmarkError, match=cause):
        read(content())


@pytest.mark.parametrize("name", [AX6, GENEA_CUT, WGT3X])
@given(st.lists(st.tuples(st.floats(0, 0.999), st.binary(max_size=9)), max_size=9), st.floats(0, 1))
@settings(max_examples=20)
def test_no_damage_gives_anything_but_samples_or_a_message(read, name, changes, kept):
    data = bytearray(sample(name).read_bytes())
    for place, junk in changes:
        at = int(place**3 * len(data))
        data[at : at + len(junk)] = junk
    try:
        said = read(bytes(data[: int(len(data) * min(2 * kept, 1))]), "P07.dat").guess.acc_unit
    except ReachmarkError as error:
        said = str(error)
    assert said == "g" or "P07.dat" in said


def test_a_gt3x_that_counts_in_utc_is_in_its_subjects_zone(read):
    notes = (
        b'{"MetadataType":"LocalTimeLog","UtcOffset":"01:00:00","UsedUtc":true}',
        b'{"MetadataType":"SubjectTimeLog","UtcOffset":"-06:00:00"}',
    )
    records = [gt3x_record(0, note, 6) for note in notes] + [gt3x_record(s) for s in range(3)]
    result = read(gt3x(b"".join(records)))
    assert (result.time_s[0], result.guess.utc_offset_s) == (GT3X_START_S, -6 * 3600)
