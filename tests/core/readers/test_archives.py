import gzip
import json
import zipfile
from datetime import datetime

import pytest

import reachmark
from benchmarks.support.real_data import real
from benchmarks.support.reviews import shaking, times
from benchmarks.support.sensors import write_sensor
from core.base.errors import ReachmarkError
from core.readers import unpacking


@pytest.fixture
def table(tmp_path, monkeypatch):
    monkeypatch.setenv("REACHMARK_CACHE", str(tmp_path / "cache"))
    return write_sensor(tmp_path / "left_wrist.csv", *shaking(times(10)))


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return path


def test_a_packed_table_reads_like_the_plain_one(table):
    packed = table.with_name("left_wrist.csv.gz")
    packed.write_bytes(gzip.compress(table.read_bytes()))
    members = {"day/left_wrist.csv": table.read_bytes(), "__MACOSX/day/._left_wrist.csv": b"\0"}
    plain = reachmark.inspect(table)
    for archive in (packed, zipped(table.with_name("a.zip"), members)):
        assert reachmark.inspect(archive).items() >= plain.items()


def test_a_member_cannot_leave_the_cache(table, tmp_path):
    names = ["../../../up.csv", f"{tmp_path}/absolute.csv", "..\\..\\..\\back.csv"]
    folder = unpacking.unpacked(zipped(tmp_path / "a.zip", dict.fromkeys(names, "1")))
    assert {path.name for path in tmp_path.iterdir()} == {"a.zip", "cache", table.name}
    assert len(list(folder.rglob("*.csv"))) == 3


def test_a_cut_or_oversized_archive_is_refused_and_leaves_nothing(table, tmp_path, monkeypatch):
    cut = tmp_path / "cut.csv.gz"
    cut.write_bytes(gzip.compress(table.read_bytes())[:-200])
    with pytest.raises(ReachmarkError, match=r"`cut\.csv\.gz` is a damaged"):
        reachmark.inspect(cut)
    monkeypatch.setattr(unpacking, "LARGEST_BYTES", 1000)
    with pytest.raises(ReachmarkError, match="unpacks to more than"):
        reachmark.inspect(zipped(tmp_path / "a.zip", {"a.csv": table.read_bytes()}))
    assert not list((tmp_path / "cache" / "unpacked").iterdir())


def test_sensor_loggers_zip_gives_the_total_acceleration_and_the_gyroscope():
    name = "sensors/sensor_logger/Run_1-2024-05-29_19-07-17.zip"
    expected = json.loads(real("formats/expected.json").read_bytes())[name]
    facts = reachmark.inspect(real(f"formats/{name}"))
    for key in ("samples", "rate_hz", "duration_s", "median_acc_norm_mps2", "p99_gyr_norm_dps"):
        assert facts[key] == pytest.approx(expected[key], rel=0.002), key
    assert facts["gyro_samples"] == expected["gyro_samples"]
    assert facts["has_gravity"]
    assert datetime.fromisoformat(facts["start"]) == datetime.fromisoformat(expected["start"])
