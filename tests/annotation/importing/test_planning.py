import gzip
import shutil

import numpy as np
import pandas as pd
import pytest

import reachmark
from annotation.importing import presets
from annotation.importing.planning import gather
from benchmarks.support.real_data import real
from benchmarks.support.reviews import command, quietly, review_of, shaking, times
from benchmarks.support.sensors import write_sensor
from core.base.errors import ReachmarkError


def sample(name):
    return real(f"formats/sensors/{name}")


def test_every_part_is_a_source_that_is_checked_and_relinked(tmp_path):
    folder, path = tmp_path / "files", tmp_path / "a.reachmark"
    folder.mkdir()
    write_sensor(folder / "left_wrist_1.csv", *shaking(times(10)))
    second = write_sensor(tmp_path / "second.csv", *shaking(times(10, start_s=30)))
    (folder / "left_wrist_2.csv.gz").write_bytes(gzip.compress(second.read_bytes()))
    assert "joined as parts" in command("new", path, folder).err
    moved = shutil.move(folder / "left_wrist_2.csv.gz", tmp_path / "renamed.gz")
    with reachmark.open(path) as review:
        with pytest.raises(ReachmarkError, match=r"left_wrist_2\.csv\.gz"):
            review.signals("left_wrist")
        assert review.relink(moved) == ["left_wrist_2.csv.gz"]
        assert review.duration_s == 40
        assert review.signals("left_wrist", 11, 29)["acc_x_mps2"].isna().all()
        assert review.signals("left_wrist", 31, 39)["valid"].all()


def test_a_placement_may_be_given_for_each_of_its_files(tmp_path):
    files = sorted(sample("mbientlab/deadlift").iterdir())
    options = [word for file in files for word in ("--sensor", f"left_wrist={file}")]
    assert "at 25 Hz" in command("new", tmp_path / "a.reachmark", *options).err
    with reachmark.open(tmp_path / "a.reachmark") as review:
        signals = review.signals("left_wrist")
    size_dps = np.linalg.norm(signals.filter(like="gyr_").dropna(), axis=1)
    assert np.percentile(size_dps, 99) == pytest.approx(73.84, rel=0.05)
    with pytest.raises(ReachmarkError, match="gyroscope alone"):
        reachmark.new(tmp_path / "b.reachmark", sensors={"left_wrist": files[1]})


def test_a_phones_folder_is_one_sensor_with_its_total_acceleration(tmp_path):
    shutil.copytree(sample("sensor_logger/android"), tmp_path / "phone")
    (sensor,) = gather([tmp_path / "phone"]).unplaced
    assert {path.name for path in sensor.paths} == {"TotalAcceleration.csv", "Gyroscope.csv"}
    (tmp_path / "phone").rename(tmp_path / "right wrist")
    (sensor,) = gather([tmp_path]).sensors
    assert (sensor.placement, len(sensor.paths)) == ("right_wrist", 2)


def test_a_files_sensors_are_placed_by_their_names_or_by_the_user(tmp_path):
    named = gather([sample("apdm_csv/apdm_format7.csv")]).sensors
    legs = {f"{side}_{part}" for side in ("left", "right") for part in ("shank", "foot")}
    assert {sensor.placement for sensor in named} == legs | {"pelvis", "sternum"}
    file, path = sample("apdm_csv/imuData01.csv"), tmp_path / "a.reachmark"
    with pytest.raises(ReachmarkError, match="Say which"):
        reachmark.new(path, sensors={"head": file})
    sensors = {"head": f"{file}#Upper", "pelvis": f"{file}#Static"}
    with quietly(reachmark.new, path, sensors=sensors) as review:
        turning = {p: review.signals(p).filter(like="gyr_").abs().max().max() for p in sensors}
    assert turning["head"] > 100 > 10 > turning["pelvis"]


def test_a_zip_of_both_wrists_gives_both(tmp_path):
    (tmp_path / "in").mkdir()
    for side, start_s in (("left", 0), ("right", 3)):
        write_sensor(tmp_path / "in" / f"{side}_wrist.csv", *shaking(times(10, start_s=start_s)))
    archive = shutil.make_archive(tmp_path / "visit", "zip", tmp_path / "in")
    with quietly(reachmark.new, tmp_path / "a.reachmark", archive) as review:
        assert review.sync(sensor="right_wrist")["offset_s"] == 3


@pytest.mark.parametrize("format", ["parquet", "csv", "bids"])
def test_an_export_opens_again_with_what_its_manifest_says(tmp_path, format):
    arms = {"left_wrist": shaking(times(20)), "right_wrist": shaking(times(20), 0.2)}
    facts = {"participant": "P7", "affected": "left", "timezone": "Asia/Tokyo"}
    axes = {"left_wrist": "-y", "right_wrist": "+z"}
    first = review_of(tmp_path / "a", arms, start="2026-07-01 14:00", forearm_axes=axes, **facts)
    folder = quietly(first.export, tmp_path / "out", format=format)
    with quietly(reachmark.new, tmp_path / "b.reachmark", folder) as again:
        for key in (*facts, "start", "forearm_axes"):
            assert again.details()[key] == first.details()[key]
        pd.testing.assert_frame_equal(
            again.signals("right_wrist"), first.signals("right_wrist"), atol=1e-3
        )
    with quietly(reachmark.new, tmp_path / "c.reachmark", folder, affected="right") as told:
        assert told.details()["affected"] == "right"


def test_a_preset_reads_headerless_counts_by_name_or_from_a_file(tmp_path, monkeypatch):
    monkeypatch.setenv("REACHMARK_CONFIG", str(tmp_path))
    answers = {f"column.{role}": f"#{n}" for n, role in enumerate(presets.ROLES, 1)}
    answers |= {"time_unit": "ms", "acc_scale": "1/16384", "gyr_scale": "1/131"}
    for preset in (presets.save("SD logger", answers), "SD logger"):
        facts = reachmark.inspect(sample("homemade/DATALOG.TXT"), preset=preset)
        assert facts["median_acc_norm_mps2"] == pytest.approx(9.757, rel=0.002)
        assert facts["p99_gyr_norm_dps"] == pytest.approx(1.93, rel=0.02)
    with pytest.raises(ReachmarkError, match="Choose from: SD logger"):
        presets.load("other")
    with pytest.raises(ReachmarkError, match="cannot name a preset"):
        presets.save("../up", answers)
