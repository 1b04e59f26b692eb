"""Reviews, models and settings from someone else."""

import json
import os
import sys
import tracemalloc
import zlib
from contextlib import closing, suppress
from pathlib import Path

import pytest

import reachmark
from annotation.assist import learning
from annotation.importing import presets
from annotation.live.live_review import LiveReview
from annotation.model.labels import Label
from annotation.storage import settings_file
from annotation.storage.database import DamagedReview, backup_folder
from annotation.storage.files import places_of, trust_share_of
from annotation.storage.store import Store
from benchmarks.support.damaging import run_sql
from benchmarks.support.reviews import command, quietly
from core.detectors.walking.lab_model import LabModel
from core.detectors.walking.model import load_models
from core.settings import Settings
from reachmark import ReachmarkError

ODD = [None, True, -1, 1e300, 10**30, float("nan"), "../../x", "\ud800", [], [[1]], {"a": {}}]
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs pipes and links")


@pytest.fixture
def path(review):
    review.add_label("task", 1, 2)
    review.close()
    return review.path


def document(path, name):
    return json.loads(run_sql(path, "SELECT json FROM documents WHERE name = ?", name)[0][0])


def set_document(path, name, data):
    run_sql(path, "REPLACE INTO documents VALUES (?, ?)", name, json.dumps(data))


def with_odd_values(data):
    """Copies in which one value, at any depth, is of a wrong kind or size."""
    yield from ODD
    if isinstance(data, dict):
        for key, value in data.items():
            yield from ({**data, key: odd} for odd in with_odd_values(value))
    elif isinstance(data, list) and data:
        yield from ([odd, *data[1:]] for odd in with_odd_values(data[0]))


@pytest.mark.parametrize(
    "statements",
    [
        "CREATE TRIGGER t AFTER INSERT ON labels BEGIN DELETE FROM history; END",
        "CREATE INDEX i ON labels (length(note))",
        "DROP TABLE bookmarks|CREATE VIEW bookmarks AS WITH RECURSIVE r(name, json) AS "
        "(SELECT 1, 1 UNION ALL SELECT * FROM r) SELECT * FROM r",
        "DROP TABLE locations|CREATE VIRTUAL TABLE locations USING fts5(sha256,relative,absolute)",
        "ALTER TABLE labels ADD COLUMN more AS (zeroblob(1e9))",
    ],
)
def test_no_sql_of_the_files_own_is_run(path, statements):
    run_sql(path, "ANALYZE")
    assert command("labels", path).code == 0
    for statement in statements.split("|"):
        run_sql(path, statement)
    with pytest.raises(DamagedReview, match="its tables are not those"):
        reachmark.open(path)


def test_a_journal_that_names_another_file_is_not_played_back(path):
    Path(f"{path}-journal").write_bytes(bytes(600) + bytes.fromhex("d9d505f920a163d7"))
    assert "was not written by Reachmark" in command("labels", path).err


def test_a_step_that_unpacks_hugely_is_refused_in_little_memory(path):
    packer = zlib.compressobj()
    first = packer.compress(bytes(2**20)) + packer.flush(zlib.Z_FULL_FLUSH)
    more = packer.compress(bytes(2**20)) + packer.flush(zlib.Z_FULL_FLUSH)
    run_sql(path, "UPDATE history SET edit = ?", first + more * 1000)
    with closing(Store(path)) as store:
        contents = store.load()
        tracemalloc.start()
        with pytest.raises(DamagedReview, match="far too large"):
            store.travel(True, contents)
        peak_bytes = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert peak_bytes < 250e6  # of 1,000 MB


def test_a_wrong_value_in_any_cell_is_refused_or_does_no_harm(path):
    run_sql(path, "INSERT INTO bookmarks VALUES ('focus', '[]')")
    whole, refused = path.read_bytes(), set()
    for table in ("labels", "history", "locations", "bookmarks", "documents"):
        for _, column, *_ in run_sql(path, f"PRAGMA table_info({table})"):
            for value in ("x'ff'", "'x'", "9e999", "-9223372036854775807", "CAST(x'ff' AS TEXT)"):
                path.write_bytes(whole)
                with suppress(Exception):  # SQLite itself refuses some
                    run_sql(path, f"UPDATE OR REPLACE {table} SET {column} = {value}")
                try:
                    with reachmark.open(path, read_only=True) as review:
                        review.labels(), review.history(), review.labels_as_text()
                        review._live.bookmark("focus"), review._live.source_paths()
                except DamagedReview:
                    refused.add(column)
    assert refused >= {*Label._fields, "time_utc", "undone", "edit", "json"}


def test_a_wrong_value_in_any_document_is_refused_or_does_no_harm(path):
    recording = document(path, "recording")
    source = recording["sensors"][0]["source"]
    clip = {"source": source, "length_s": 9, "offset_s": 0, "drift_ppm": 0, "pairs": [[1, 2]]}
    recording["cameras"] = [{"id": 1, "name": "A", "clips": [clip]}]
    recording["sensors"][0]["reading"] = {}
    documents = {
        "recording": recording,
        "settings": {"counts": {"active_g": 0.1}, "walking_model": {"version": 1}},
        "own_values": {"grasp": ["power"]},
        "searched": ["walking"],
        "consensus": {"reviews": [["a", "b"]], "fingerprint": "f", "taken": {"k": "a"}},
    }
    outcomes = []
    with closing(Store(path)) as store:
        store._db.execute("PRAGMA synchronous = OFF")
        for name, data in documents.items():
            before = document(path, name)
            for odd in [*with_odd_values(data), before]:
                store._db.execute("REPLACE INTO documents VALUES (?, ?)", [name, json.dumps(odd)])
                try:
                    contents = store.load()
                except DamagedReview:
                    outcomes.append("refused")
                    continue
                outcomes.append("read")
                found = contents.recording
                found.clock.days(found.duration_us), found.clock.text(0)
                [clip.video_us(10**6) for camera in found.cameras for clip in camera.clips]
                [contents.track(name).title.encode() for name in contents.track_names]
                contents.documents()
    assert outcomes.count("refused") > 4 * outcomes.count("read") > 0


def test_a_wrong_value_in_a_reading_is_refused_or_does_no_harm(path):
    recording = document(path, "recording")
    sensor, codes = recording["sensors"][0], set()
    for key in sensor["reading"]:
        for odd in ("../../x", [[1]]):
            reading = {**sensor["reading"], key: odd}
            set_document(
                path, "recording", {**recording, "sensors": [{**sensor, "reading": reading}]}
            )
            codes.add(command("movements", path).code)
    assert 2 in codes
    assert codes <= {0, 2}


def test_names_with_paths_in_them_write_only_where_asked(path, tmp_path, monkeypatch):
    def watch(event, arguments):
        if is_watching and event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR):
            written.append(arguments[0])
        elif is_watching and event in ("os.mkdir", "os.rename"):
            written.append(arguments[event == "os.rename"])
        elif is_watching and event.startswith(("socket.", "urllib.", "webbrowser.", "os.system")):
            raise AssertionError(event)

    climbing, recording = "../../../escaped", document(path, "recording")
    recording |= {"participant": climbing, "visit": f"/{climbing}", "rater": "<img src=x>"}
    recording["sensors"][0]["source"]["name"] = climbing
    set_document(path, "recording", recording)
    run_sql(path, "UPDATE labels SET track = ?1, value = ?1, note = '<script>'", climbing)
    monkeypatch.setenv("REACHMARK_CACHE", str(tmp_path / "cache"))
    out, written, is_watching = tmp_path / "out", [], True
    sys.addaudithook(watch)
    try:
        with reachmark.open(path, read_only=True) as review:
            for kind in ("parquet", "bids"):
                quietly(review.export, out / kind, kind)
            page = review.report(out / "report.html").read_text(encoding="utf-8")
    finally:
        is_watching = False
    places = {Path(each).resolve() for each in written if not isinstance(each, int)}
    places = {p for p in places if not {"__pycache__", "matplotlib"} & set(p.parts)}
    assert len(places) > 20
    assert all(p.is_relative_to(out) or p.is_relative_to(tmp_path / "cache") for p in places)
    assert "<img src=x>" not in page


@pytest.mark.parametrize(
    "place", [r"\\host\share\a.csv", "//host/share/a.csv", r"\\?\UNC\host\share\a", r"\\.\pipe\a"]
)
def test_a_share_is_looked_at_only_once_the_user_has_chosen_it(place, tmp_path, monkeypatch):
    monkeypatch.setenv("REACHMARK_CONFIG", str(tmp_path))
    assert places_of([place, "b.csv"], tmp_path / "a.reachmark") == [tmp_path / "b.csv"]
    if place.startswith("//"):
        assert places_of([place], Path("//HOST/share/study/a.reachmark"))
        trust_share_of(Path("//host/share/other.csv"))
        assert places_of([place, "//host/other/a.csv"], tmp_path / "a") == [Path(place)]


@posix
def test_a_source_that_is_an_address_a_device_or_a_pipe_is_merely_missing(path, tmp_path):
    os.mkfifo(tmp_path / "pipe")
    path.with_name("left_wrist.parquet").unlink()
    for place in ("http://host.invalid/a", "/dev/zero", str(tmp_path / "pipe"), "a\0b", "n" * 5000):
        run_sql(path, "UPDATE locations SET relative = ?1, absolute = ?1", place)
        assert "is no longer at" in command("metrics", path).err
    for read in (
        reachmark.open,
        settings_file.read_settings,
        learning.read_models,
        presets.load,
    ):
        with pytest.raises(ReachmarkError):
            read(tmp_path / "pipe")


@posix
def test_links_that_come_with_a_review_lead_no_writing_elsewhere(path, tmp_path):
    (elsewhere := tmp_path / "elsewhere").mkdir()
    backup_folder(path).rename(tmp_path / "old")
    backup_folder(path).symlink_to(elsewhere)
    with reachmark.open(path) as review:
        review.add_label("task", 3, 4)
    path.with_name(f".{path.name}.lock").symlink_to(elsewhere / "lock")
    LiveReview(path).close()
    assert not list(elsewhere.iterdir())


def test_a_wrong_value_in_a_settings_or_model_file_is_refused(tmp_path):
    key, svm = next(iter(load_models().items()))
    small = type(svm)(svm.centre, svm.scale, svm.vectors[:1], svm.weights[:1], svm.bias)
    model = LabModel.of("Ours", "two people", {key: small})
    file = tmp_path / "given.json"
    settings_file.write_settings(file, Settings().with_walking_model(model))
    whole, accepted = json.loads(file.read_bytes()), []
    whole["settings"] = {name: whole["settings"][name] for name in ("counts", "walking_model")}
    for odd in with_odd_values(whole):
        file.write_text(json.dumps(odd), encoding="utf-8")
        with suppress(ReachmarkError):
            accepted.append(settings_file.read_settings(file))
    assert {each.walking_model.sha256 for each in accepted} == {model.sha256}
    assert all(each.values() == Settings().values() for each in accepted)
