import hashlib
import json
import re

import numpy as np
import pandas as pd
import pytest
from scipy.io import loadmat

import reachmark
from annotation.export import formats, signal_tables
from annotation.export.plan import plain_names
from benchmarks.support.clips import number_in, write_clip
from benchmarks.support.reviews import at_rest, command, import_text, quietly, review_of, times
from benchmarks.support.sensors import write_sensor
from core.base.errors import Cancelled
from core.video.decoder import Decoder
from core.video.index import read_index
from reachmark import ReachmarkError
from tests.bids import validated

FORMATS = ["parquet", "csv", "mat", "bids"]


def files_of(folder):
    return {
        p.relative_to(folder).as_posix(): p.read_bytes() for p in folder.rglob("*") if p.is_file()
    }


@pytest.mark.parametrize("faulty", ["flag", "cut"])
@pytest.mark.parametrize("format", ["parquet", "csv"])
def test_an_export_reads_back_with_pandas_and_is_the_same_each_time(
    detected, tmp_path, format, faulty
):
    detected.mark_fault(20, 30, "left_wrist", "noise", "=cmd")
    folder = detected.export(tmp_path / "a", format, faulty=faulty)
    assert files_of(detected.export(tmp_path / "b", format, faulty=faulty)) == files_of(folder)

    signals = getattr(pd, f"read_{format}")(folder / f"left_wrist.{format}")
    source = pd.read_parquet(detected.path.with_name("left_wrist.parquet"))
    # Up to four source samples either side of the fault may have felt it.
    source["valid"] = ~source["time_s"].between(19.91, 30.07)
    source = source[source["valid"]] if faulty == "cut" else source
    assert list(signals.columns) == list(source.columns)
    assert signals["valid"].dtype == bool
    np.testing.assert_allclose(signals.astype(float), source.astype(float), atol=1e-5)

    labels, movements = (
        pd.read_csv(folder / f"{n}.tsv", sep="\t") for n in ("labels", "movements")
    )
    assert labels["start_s"].tolist() == detected.labels()["start_s"].tolist()
    np.testing.assert_allclose(movements["distance_m"], detected.movements()["distance_m"])
    assert json.loads((folder / "metrics.json").read_text()) == detected.metrics()


def test_the_manifest_has_units_settings_version_and_true_hashes(review, tmp_path):
    review.set_settings({"counts": {"active_g": 0.07}})
    files = files_of(review.export(tmp_path / "export"))
    sums = [line.split("  ") for line in files.pop("SHA256SUMS").decode().splitlines()]
    assert {n: sha for sha, n in sums} == {
        n: hashlib.sha256(d).hexdigest() for n, d in files.items()
    }
    manifest = json.loads(files.pop("manifest.json"))
    assert manifest["files"] == {
        n: {"sha256": hashlib.sha256(d).hexdigest()} for n, d in files.items()
    }
    for source in (sensor["source"] for sensor in manifest["sensors"]):
        data = review.path.with_name(source["name"]).read_bytes()
        assert source["sha256"] == hashlib.sha256(data).hexdigest()
    assert manifest["settings"]["counts"]["active_g"] == 0.07
    assert manifest["units"]["movements"]["distance_m"] == "m"
    assert manifest["reachmark_version"]


def test_nothing_is_overwritten(review):
    review._live._file.backups.wait()  # the opening backup is a new file too
    before = files_of(review.path.parent).keys(), review.path.stat().st_mtime_ns
    for place in (review.path.parent, review.path):
        with pytest.raises(ReachmarkError, match="nothing is overwritten"):
            review.export(place)
    for place in (review.path, review.path.with_name("left_wrist.parquet")):
        with pytest.raises(ReachmarkError, match="Review or one of its sources"):
            review.write_labels(place)
    with pytest.raises(ReachmarkError, match="not an ordinary file"):
        review.write_labels(review.path.parent)
    assert (files_of(review.path.parent).keys(), review.path.stat().st_mtime_ns) == before


@pytest.fixture
def labelled(review, monkeypatch):
    monkeypatch.setattr(signal_tables, "PIECE_ROWS", 1700)
    review.add_track("Grasp, <b>", ["=1+1", "none"])
    review.add_label("Grasp, <b>", 10, 11.5, "=1+1", 'a\t"b"\nc')
    review.add_label("Grasp, <b>", 13, 14, "none")
    review.add_label("checked", 8, 16)
    review.mark_fault(20, 30, "left_wrist", "noise")
    return review


def richest(format):
    return {"window_s": 2, "label_columns": format != "bids"}


@pytest.mark.parametrize("format", FORMATS)
def test_the_preview_names_the_files_and_they_are_the_same_each_time(
    labelled, tmp_path, format, monkeypatch
):
    files = files_of(labelled.export(tmp_path / "a", format, **richest(format)))
    monkeypatch.setattr("time.asctime", lambda: "another day")
    assert files_of(labelled.export(tmp_path / "b", format, **richest(format))) == files
    foreseen = labelled.export_preview(format, **richest(format))
    assert {file.name for file in foreseen.files} == files.keys()
    for name, rows, _ in foreseen.files:
        if name.endswith((".csv", "motion.tsv", "events.tsv")):
            assert files[name].count(b"\n") == rows + (not name.endswith("motion.tsv"))


def test_only_the_chosen_sensors_tracks_time_and_accepted_labels_are_written(detected, tmp_path):
    detected.accept(detected.labels("p2p_left").index[[0, 3]])
    detected.mark_fault(20, 22, "left_wrist", "noise")
    flags = "--sensor left_wrist --track p2p_left --from 18 --to 40 --accepted-only --faulty blank"
    folder = tmp_path / "out"
    foreseen = command("export", detected.path, folder, *flags.split(), "--preview").out
    assert "1,100 rows  left_wrist.parquet" in foreseen
    assert not folder.exists()
    assert command("export", detected.path, folder, *flags.split()).code == 0
    (file,) = folder.glob("*.parquet")
    signals = pd.read_parquet(file)
    np.testing.assert_allclose(signals.time_s, times(22, start_s=18))
    assert signals.acc_x_mps2.isna().equals(~signals.valid)
    assert not signals.valid[signals.time_s.between(20, 22)].any()
    for name in ("labels", "movements"):
        starts = pd.read_csv(folder / f"{name}.tsv", sep="\t").start_s.tolist()
        assert starts == pytest.approx([25], abs=0.2)
    metrics = json.loads((folder / "metrics.json").read_text())
    assert metrics == detected.metrics(18, 40, accepted_only=True)
    page = (folder / "README.md").read_text("utf-8")
    assert "| left wrist | 20.0 | 22.0 | fault: noise (accepted) |" in page
    assert "Undecided proposals left out: 3." in foreseen


def test_a_label_column_tells_not_checked_from_none_and_from_a_value_spelt_alike(
    labelled, tmp_path
):
    import_text(labelled, 'track,start_s,end_s,state\n"Grasp, <b>",15,15.5,proposed\n')
    folder = labelled.export(tmp_path / "a", label_columns=True, accepted_only=True)
    column = pd.read_parquet(folder / "left_wrist.parquet").label_Grasp_b
    runs = column[column != column.shift()]
    assert list(zip(runs.index / 50, runs, strict=True)) == [
        *((0, "not_checked"), (8, "none"), (10, "=1+1"), (11.5, "none"), (13, "value:none")),
        *((14, "none"), (15, "not_checked"), (15.5, "none"), (16, "not_checked")),
    ]


def test_words_stay_words_and_the_readme_explains_every_column(labelled, tmp_path):
    labelled.set_details(participant="<script>|[a](b)")
    folder = labelled.export(tmp_path / "a", "csv", **richest("csv"))
    assert pd.read_csv(folder / "left_wrist.csv").label_Grasp_b[500] == "'=1+1"
    page = (folder / "README.md").read_text("utf-8")
    assert r"&lt;script&gt;\|\[a\](b)" in page
    assert "<" not in page
    for path in folder.glob("*.?sv"):
        for name in re.split("[,\t]", path.read_text("utf-8").splitlines()[0]):
            assert f"| {name} | " in page


def test_the_epochs_are_the_review_s_own_within_the_chosen_time(labelled, tmp_path):
    folder = labelled.export(tmp_path / "a", epoch_s=5, from_s=3, to_s=32, sensors="left_wrist")
    written, whole = pd.read_csv(folder / "epochs.tsv", sep="\t"), labelled.epochs(5)
    assert written["start_s"].tolist() == [5, 10, 15, 20, 25]
    assert written["left.valid"].tolist() == [1, 1, 0, 0, 0]
    assert "right.valid" not in written
    np.testing.assert_array_equal(written["left.counts_vm"], whole["left.counts_vm"][1:6])
    assert "epochs.tsv" not in [file.name for file in labelled.export_preview(epoch_s=0).files]


def test_plain_names_are_safe_and_stay_apart():
    names = plain_names(["../a b", "a_b", "A_b", "把持", "歩行", "é" * 100]).values()
    assert len({name.lower() for name in names}) == 6
    assert all(re.fullmatch(r"\w{1,50}", name, re.ASCII) for name in names)


def test_windows_avoid_invalid_time_and_point_at_their_rows(labelled, tmp_path):
    folder = labelled.export(tmp_path / "a", faulty="cut", window_s=2, step_s=1, to_s=40)
    windows = pd.read_parquet(folder / "windows.parquet").set_index("start_s")
    assert windows.index.tolist() == [*range(18), *range(31, 39)]
    assert windows.loc[[0, 8, 10, 11], ["label_Grasp_b", "share_Grasp_b"]].values.tolist() == [
        *(["not_checked", 1], ["none", 1], ["=1+1", 0.75], ["none", 0.75])
    ]
    for name in labelled.placements:
        time_s = pd.read_parquet(folder / f"{name}.parquet").time_s
        np.testing.assert_allclose(time_s[windows[f"row_{name}"] + 99], windows.index + 1.98)


def test_a_long_signal_comes_in_matlab_parts_that_join_up(labelled, tmp_path, monkeypatch):
    monkeypatch.setattr(formats, "PART_ROWS", 2000)
    folder = labelled.export(tmp_path / "a", "mat", label_columns=True)
    parts = [loadmat(path, squeeze_me=True) for path in sorted(folder.glob("left_wrist_part*"))]
    assert [len(part["valid"]) for part in parts] == [2000] * 3
    for name, column in labelled.signals("left_wrist").items():
        np.testing.assert_array_equal(np.concatenate([part[name] for part in parts]), column)
    assert parts[0]["classes_Grasp_b"][parts[0]["label_Grasp_b"][500] - 1] == "=1+1"
    assert "split into 3 parts" in (folder / "README.md").read_text("utf-8")


@pytest.mark.parametrize("format", FORMATS)
def test_no_byte_of_an_anonymous_export_names_a_person_a_date_or_a_file(tmp_path, format):
    source = write_sensor(tmp_path / "SecretFile.csv", *at_rest(times(10)))
    write_clip(tmp_path / "SecretVideo.mp4", 5)
    details = {name: f"Secret{name}" for name in ("participant", "visit", "rater")}
    details |= {"start": "2019-03-07T10:00:00", "timezone": "Europe/Zurich"}
    path, sensors = tmp_path / "Secret.reachmark", {"left_wrist": source}
    with quietly(reachmark.new, path, sensors=sensors, **details) as review:
        quietly(review.add_video, tmp_path / "SecretVideo.mp4", "SecretCamera")
        review.add_label("p2p_left", 1, 2, note="SecretNote")
        review.mark_fault(4, 5, note="SecretFault")
        telling = [
            b"Secret",
            b"2019-03",
            b"Zurich",
            hashlib.sha256(source.read_bytes()).hexdigest().encode(),
        ]
        for anonymous in (False, True):
            out = tmp_path / str(anonymous)
            files = files_of(review.export(out, format, anonymous=anonymous, **richest(format)))
            everything = b"".join(name.encode() + data for name, data in files.items())
            assert [word in everything for word in telling] == [not anonymous] * 4
            assert tmp_path.name.encode() not in everything


def test_a_clip_has_exactly_the_labels_frames_upright_across_two_files(review, tmp_path):
    first_us = write_clip(tmp_path / "a.mp4", 30, variable=True, rotation=90)
    write_clip(tmp_path / "b.mp4", 30, rate=25)
    quietly(review.add_video, tmp_path / "a.mp4")
    quietly(review.add_video, tmp_path / "b.mp4", camera=1)
    joint_s = read_index(tmp_path / "a.mp4").duration_us / 1e6
    review.add_track("../up")
    review.add_label("../up", first_us[20] / 1e6 + 0.01, joint_s + 0.1)
    review.add_label("../up", 100, 101)
    folder = review.export(tmp_path / "out", clips=True)
    (row,) = pd.read_csv(folder / "clips.tsv", sep="\t").itertuples()
    assert (row.file, row.frames) == ("clips/00001_up_camera1.mp4", 13)
    index = read_index(folder / row.file)
    with Decoder(folder / row.file, index) as decoder:
        numbers = [number_in(decoder.picture(frame)) for frame in range(len(index))]
    assert numbers == [*range(20, 30), 0, 1, 2]
    np.testing.assert_allclose(index.times_us[:10], first_us[20:] - first_us[20], atol=20)
    assert files_of(review.export(tmp_path / "again", clips=True)) == files_of(folder)

    def cancel(_, text):
        if "clips" in text:
            raise Cancelled

    before = set(tmp_path.iterdir())
    with pytest.raises(Cancelled):
        review.export(tmp_path / "cancelled", clips=True, progress=cancel)
    assert set(tmp_path.iterdir()) == before


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"clips": True, "anonymous": True}, "cannot be made anonymous"),
        ({"clips": True}, "has no video"),
        ({"sensors": "head"}, "no sensor on `head`"),
        ({"sensors": []}, "at least one sensor"),
        ({"tracks": "wlaking"}, "no track `wlaking`"),
        ({"from_s": 500}, "holds none of the Recording"),
        ({"window_s": 0.03}, "whole number of samples"),
        ({"window_s": 500}, "No window of 500 s fits"),
        ({"window_s": float("nan")}, "above 0 s"),
        ({"step_s": 1}, "Give their length"),
        ({"format": "bids", "faulty": "cut"}, "evenly spaced"),
        ({"format": "bids", "label_columns": True}, "as events"),
    ],
)
def test_what_cannot_be_exported_is_refused_with_its_cause(review, tmp_path, options, cause):
    with pytest.raises(ReachmarkError, match=cause):
        review.export(tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()


def test_the_official_validator_finds_no_error_in_a_bids_export(tmp_path):
    signals = {"left_wrist": at_rest(times(20)), "right_wrist": at_rest(times(9, start_s=2))}
    details = {"participant": "Zoë 7", "visit": "week_1", "start": "2024-03-07T10:00:00+01:00"}
    with review_of(tmp_path / "visit", signals, **details) as review:
        review.add_label("task", 1, 7, note='=a\t"b"\nc')
        review.mark_fault(8, 9)
        folder = review.export(tmp_path / "out", "bids", faulty="blank", from_s=1.5, window_s=1)
    events = pd.read_csv(next(folder.glob("sub-Zoe7/ses-week1/motion/*events.tsv")), sep="\t")
    assert events.values[0, :3].tolist() == [-0.5, 6, "task"]
    report = validated(folder)
    assert [x for x in report["issues"]["issues"] if x["severity"] == "error"] == []
    assert "motion" in report["summary"]["dataTypes"]


@pytest.mark.parametrize("faulty", ["flag", "blank"])
@pytest.mark.parametrize("format", ["parquet", "csv", "bids"])
def test_an_export_opens_again_with_the_same_samples(labelled, tmp_path, format, faulty):
    folder = labelled.export(tmp_path / "out", format, faulty=faulty, **richest(format))
    with quietly(reachmark.new, tmp_path / "again.reachmark", folder) as again:
        assert again.placements == labelled.placements
        for name in again.placements:
            ours, theirs = labelled.signals(name), again.signals(name)
            np.testing.assert_allclose(
                theirs[ours.valid].iloc[:, :7], ours[ours.valid].iloc[:, :7], atol=1e-5
            )


@pytest.mark.parametrize(
    ("format", "faulty"),
    [("parquet", "cut"), ("parquet", "blank"), ("csv", "cut"), ("csv", "blank"), ("bids", "blank")],
)
def test_time_that_an_export_left_out_of_a_rest_stays_out(tmp_path, format, faulty):
    with review_of(
        tmp_path / "in", {"left_wrist": at_rest(times(60))}, start="2026-03-01T09:00"
    ) as review:
        review.mark_fault(10, 20, "left_wrist")  # would pass for standby
        review.mark_fault(30, 30.2, "left_wrist")  # would be interpolated
        folder = review.export(tmp_path / "out", format, faulty=faulty)
        valid = review.signals("left_wrist")["valid"]
    with quietly(reachmark.new, tmp_path / "again.reachmark", folder) as again:
        assert again.signals("left_wrist")["valid"].tolist() == valid.tolist()
        assert again.metrics()["left.valid_s"] == pytest.approx(60 - 10.2, abs=0.4)


def test_a_lab_s_table_with_uneven_times_and_a_valid_column_is_still_interpolated(tmp_path):
    time_s = np.delete(times(60) + np.random.default_rng(0).uniform(0, 0.004, 3000), [500, 501])
    path = write_sensor(tmp_path / "left_wrist.parquet", *at_rest(time_s))
    pd.read_parquet(path).assign(valid=True).to_parquet(path)
    with quietly(reachmark.new, tmp_path / "lab.reachmark", path) as review:
        assert review.signals("left_wrist")["valid"].all()
