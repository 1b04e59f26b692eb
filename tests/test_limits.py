"""The rows of docs/limits.md. `python -m benchmarks.fuzz.limits` runs the large files too."""

import gzip
import sys
import zipfile

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import reachmark
from annotation.exchange.catalogue import read_labels
from benchmarks.fuzz import limits as bombs
from benchmarks.fuzz import targets
from benchmarks.fuzz.worker import REFUSED, attempt
from benchmarks.support.clips import write_clip
from benchmarks.support.reviews import quietly
from core.base.errors import ReachmarkError
from core.readers import unpacking
from core.tables import limits, workbook_trial, zips


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("limits") / "case"


@pytest.mark.parametrize("name", [name for name, bomb in bombs.BOMBS.items() if bomb.is_small])
def test_a_file_past_a_limit_is_refused_with_the_cause(folder, name):
    bomb = bombs.BOMBS[name]
    outcome = attempt(bomb.target, bomb.written(folder))
    assert (outcome.kind, bomb.words in outcome.text) == (REFUSED, True), outcome.text
    assert bomb.file in outcome.text


def test_a_line_may_be_as_long_as_the_limit(tmp_path):
    line = "a" * limits.LONGEST_LINE
    limits.require_short_lines(tmp_path, f"b\n{line}\r{line}\n{line}")
    with pytest.raises(limits.TooLarge):
        limits.require_short_lines(tmp_path, f"b\n{line}a\nb")


def test_labels_that_touch_need_one_track(folder):
    folder.mkdir(exist_ok=True)
    (folder / "a.csv").write_text(bombs.LABELS + "".join(f"a,{n},{n + 1}\n" for n in range(600)))
    assert quietly(targets.import_labels, folder / "a.csv")[0].count("\na\t") == 600


def test_a_label_file_is_refused_by_its_size_alone(tmp_path):
    with (tmp_path / "a.eaf").open("wb") as file:
        file.truncate(limits.LARGEST_WHOLE_BYTES + 1)
    with pytest.raises(ReachmarkError, match="250 MB"):
        read_labels(tmp_path / "a.eaf")


def test_a_gzip_is_refused_once_it_has_swollen(tmp_path, monkeypatch):
    monkeypatch.setattr(unpacking, "ANY_PACKING_BYTES", 10**6)
    (tmp_path / "a.csv.gz").write_bytes(gzip.compress(b"0" * 10**6) * 100)
    with pytest.raises(ReachmarkError, match="200 times"):
        reachmark.inspect(tmp_path / "a.csv.gz")


@pytest.mark.parametrize("method", [zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
def test_rarer_compressions_unpack_whole_and_again_if_the_copy_is_cut(tmp_path, method):
    text = bombs.rows_at(*range(3000))
    with zipfile.ZipFile(tmp_path / "a.zip", "w", method) as archive:
        archive.writestr("a.csv", text)
    (unpacking.unpacked(tmp_path / "a.zip") / "a.csv").write_text(text[:100])
    assert (unpacking.unpacked(tmp_path / "a.zip") / "a.csv").read_text() == text


@pytest.mark.parametrize("is_zip64", [False, True])
def test_a_long_list_of_members_is_refused_unread(tmp_path, monkeypatch, is_zip64):
    monkeypatch.setattr(zipfile, "ZIP_FILECOUNT_LIMIT", 1 if is_zip64 else 100)
    (tmp_path / "a.zip").write_bytes(bombs.zipped({"a": "", "b": ""}))
    monkeypatch.setattr(zips, "_LONGEST_LIST_BYTES", 2 * 47)  # 46 bytes and a name
    assert zips.member_names(tmp_path / "a.zip") == {"a", "b"}
    monkeypatch.setattr(zips, "_LONGEST_LIST_BYTES", 2 * 47 - 1)
    with pytest.raises(limits.TooLarge):
        zips.member_names(tmp_path / "a.zip")


def test_a_workbook_that_would_swell_is_refused_unopened(folder, monkeypatch):
    monkeypatch.setattr(zips, "_HARMLESS_BYTES", 0)
    bomb = bombs.Bomb("b.xlsx", lambda: bombs.xlsx_with((bombs.STRINGS, "", "a" * 4 * 10**6)), 0, 0)
    with pytest.raises(ReachmarkError, match="would unpack"):
        reachmark.inspect(bomb.written(folder))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux caps a process's memory")
def test_a_workbook_that_exhausts_memory_ends_only_the_trial(folder, monkeypatch):
    monkeypatch.setattr(workbook_trial, "_SPARE_BYTES", 10**8)
    with pytest.raises(ReachmarkError, match="GB of cells"):
        reachmark.inspect(bombs.BOMBS["xlsx of one string, 100 GB in all"].written(folder))


def test_pixels_that_are_said_to_be_very_wide_make_a_picture_too_large(tmp_path):
    write_clip(tmp_path / "a.mp4", 2, size=(320, 96), pixel_aspect=60)
    with pytest.raises(ReachmarkError, match="19,200 × 96"):
        reachmark.inspect(tmp_path / "a.mp4")


def test_a_sheet_of_too_many_cells_is_refused_however_they_are_written(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook_trial, "MOST_CELLS", 5)
    (tmp_path / "a.ods").write_bytes(bombs.ods([[1, 2, 3]] * 2))
    with pytest.raises(ReachmarkError, match="more than 5 cells"):
        reachmark.inspect(tmp_path / "a.ods")


def test_a_parquet_file_of_huge_cells_is_refused(tmp_path):
    path = tmp_path / "left_wrist.parquet"
    table = pa.table({"time_s": [0.0, 0.02], "acc_x": ["1" * 10**7, "2" * 10**7]})
    pq.write_table(table, path, compression="zstd", write_statistics=False)
    assert path.stat().st_size < 10_000
    with pytest.raises(limits.TooLarge, match="256 bytes a cell"):
        reachmark.inspect(path)
