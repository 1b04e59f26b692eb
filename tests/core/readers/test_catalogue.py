import subprocess
import sys
from pathlib import Path

import pytest

from core.base.errors import ReachmarkError
from core.base.progress import SILENT
from core.readers import catalogue
from core.readers.table import Hints
from core.readers.tabular.dialect import table_reader

WRONG = {
    "is empty": b"",
    "no samples": b"time_s,acc_x,acc_y,acc_z\n",
    "table of labels": b"track\tstart_s\tend_s\nwalking\t1\t2\n",
    "no acceleration columns": b"time,heart_rate\n0,60\n1,61\n",
    "no row names the columns": b"0,0,0,1\n1,0,0,1\n",
    "is a video": b"\0\0\0\x18ftypmp42" + bytes(100) + b"\x01",
    "archive or a workbook": b"PK\x03\x04" + bytes(range(256)),
    "not a CSV, TSV or Parquet": bytes(range(256)) * 4,
    "damaged or unfinished": b"PAR1" + bytes(range(256)),
}


@pytest.mark.parametrize("cause", WRONG)
def test_a_wrong_file_is_refused_by_name_and_cause(read, cause):
    with pytest.raises(ReachmarkError, match=f"`left_wrist.csv` .*{cause}"):
        read(WRONG[cause])


def test_a_folder_and_a_missing_file_are_refused(tmp_path):
    with pytest.raises(ReachmarkError, match="is a folder"):
        catalogue.guess(tmp_path)
    with pytest.raises(ReachmarkError, match="does not exist"):
        catalogue.guess(tmp_path / "gone.csv")


def test_a_file_that_goes_missing_after_the_guess_is_reported(swing, read, tmp_path):
    reading = read(swing()).guess.reading
    with pytest.raises(ReachmarkError, match="does not exist"):
        list(catalogue.stream(tmp_path / "gone.csv", reading))


@pytest.mark.parametrize(
    ("key", "answer"),
    [
        ("rate_hz", "0"),
        ("rate_hz", "nan"),
        ("rate_hz", "fast"),
        ("acc_unit", "G"),
        ("timezone", "Mars/Base"),
        ("timezone", "Europe"),
    ],
)
def test_an_impossible_answer_is_refused(swing, read, key, answer):
    with pytest.raises(ReachmarkError, match=f"`{answer}`"):
        read(swing(), **{key: answer})


@pytest.mark.parametrize("rows", [2, 3, 13])
@pytest.mark.parametrize("name", ["a.csv", "a.parquet"])
def test_a_few_rows_are_enough(swing, read, rows, name):
    read(swing(rows), name).assert_holds(swing(rows))


def test_parquet_is_known_by_its_content_and_read_across_row_groups(swing, read):
    table = swing(150_000)
    result = read(table.astype({"acc_x_mps2": "float32"}).to_parquet(row_group_size=7000), "a.dat")
    result.assert_holds(table)
    assert result.guess.reading["format"] == "parquet"


def test_a_dialect_needs_only_say_what_its_tables_leave_unsaid(tmp_path):
    path = tmp_path / "log.txt"
    path.write_text(
        "ACME logger\nticks,c1,c2,c3\n" + "".join(f"{n * 200},0,0,1\n" for n in range(5, 99))
    )
    hints = Hints(acc=(1, 2, 3), time=0, tick_s=1e-4, start_s=1.7e9, placement="head")
    reader = table_reader("acme", lambda path, head: head.startswith(b"ACME"), lambda table: hints)
    guess = reader.guess(path, {})
    (chunk,) = reader.stream(path, guess.reading, SILENT, print)
    assert (guess.placement, guess.clock, guess.warnings) == ("head", "local", ())
    assert chunk.time_s[:2] - 1.7e9 == pytest.approx([0, 0.02], abs=1e-6)
    assert chunk.acc_mps2[0] == pytest.approx([0, 0, 9.80665])


def test_importing_the_catalogue_loads_no_heavy_library():
    code = (
        "import sys, core.readers.summary; sys.exit(bool({'pyarrow', 'pandas'} & set(sys.modules)))"
    )
    assert (
        subprocess.run([sys.executable, "-c", code], cwd=Path(__file__).parents[3]).returncode == 0
    )


@pytest.mark.parametrize("change", [{"table": 3}, {"acc_unit": "x"}, {"clock": {"columns": [9]}}])
def test_a_stored_reading_that_is_damaged_is_a_clear_error(swing, read, tmp_path, change):
    reading = read(swing()).guess.reading | change
    with pytest.raises(ReachmarkError, match="left_wrist"):
        list(catalogue.stream(tmp_path / "left_wrist.csv", reading))
