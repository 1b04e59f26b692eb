import re

import numpy as np
import pytest

from core.base.errors import Cancelled
from core.base.progress import Progress
from core.readers import catalogue


def with_units_row(text):
    header = "Time,AccX,AccY,AccZ,GyrX,GyrY,GyrZ\ns,m/s²,m/s²,m/s²,°/s,°/s,°/s\n"
    return header + text.partition("\n")[2]


FORMS = {
    "clean": lambda text: text,
    "no last line end": lambda text: text.rstrip(),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16 with tabs": lambda text: text.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "old mac line ends": lambda text: text.replace("\n", "\r"),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "blanks": lambda text: "# " + text.replace(",", "   "),
    "padding": lambda text: text.replace(",", ", "),
    "all quoted": lambda text: re.sub(r"[^,\n]+", r'"\g<0>"', text),
    "title": lambda text: '"sep=,"\nVisit 2, left wrist\n\n// firmware 1.2\n' + text,
    "units row": lambda text: with_units_row(text).encode("cp1252"),
    "empty rows and comments": lambda text: text.replace("\n4.0,", "\n\n,,,,,,\n# paused\n4.0,"),
    "header again": lambda text: text.replace("\n4.0,", f"\n{text.split()[0]}\n4.0,"),
    "trailing separator": lambda text: text.replace("5\n", "5,\n"),
    "padded with zero bytes": lambda text: text + "\0" * 500,
}


@pytest.mark.parametrize("form", FORMS)
def test_a_table_gives_the_same_samples_however_it_was_saved(swing, read, small_windows, form):
    table = swing(1500)
    result = read(FORMS[form](table.to_csv(index=False, lineterminator="\n")))
    result.assert_holds(table)
    assert result.warnings == []


def test_bad_cells_cost_only_their_rows_and_are_counted(swing, read):
    table = swing()
    spoilt = table.astype(str)
    spoilt.iloc[[10, 20, 30], 2] = ["", "#DIV/0!", "inf"]
    spoilt.iloc[40, 0] = "error"
    result = read(spoilt)
    result.assert_holds(table.drop([10, 20, 30, 40]))
    assert result.said("3 rows with an empty or non-numeric cell")
    assert result.said("1 row with no readable time")


@pytest.mark.parametrize("lost", [3, 7, 15])
def test_a_cut_off_last_line_is_left_out(swing, read, lost):
    table = swing()
    result = read(table.to_csv(index=False, float_format="%.6f", lineterminator="\n")[:-lost])
    result.assert_holds(table[:-1])
    assert result.said("cut off")


def test_two_lines_run_together_are_not_read_as_a_sample(swing, read):
    table = swing()
    result = read(table.to_csv(index=False, lineterminator="\n").replace("\n4.0,", "4.0,"))
    result.assert_holds(table.drop([199, 200]))


def test_a_stray_quote_in_a_note_swallows_no_samples(swing, read):
    table = swing()
    text = table.assign(note="ok").to_csv(index=False).replace("ok", '"oops', 1)
    read(text).assert_holds(table)


@pytest.mark.parametrize("name", ["left_wrist.csv", "left_wrist.parquet"])
@pytest.mark.parametrize("has_gyro", [True, False])
def test_an_export_reads_back_with_its_holes(swing, read, small_windows, name, has_gyro):
    table = swing(6000)
    recorded = table.index.isin([*range(3300, 3400), *range(3450, 3600)])
    export = table.copy()
    export.iloc[~recorded, 1:] = np.nan
    if not has_gyro:
        export.iloc[:, 4:] = np.nan
    result = read(export.assign(valid=recorded), name)
    result.assert_holds(table[recorded].iloc[:, : 7 if has_gyro else 4])
    assert result.warnings == []


def test_samples_that_an_export_marks_as_faulty_are_kept_and_counted(swing, read):
    table = swing()
    result = read(table.assign(valid=table.index >= 25))
    result.assert_holds(table)
    assert result.said("25 rows marked as not valid")


def test_a_long_file_comes_in_pieces_and_can_be_cancelled(swing, read, small_windows, tmp_path):
    reading = read(swing(5000)).guess.reading
    fractions = []
    progress = Progress(lambda fraction, text: fractions.append(fraction))
    chunks = catalogue.stream(tmp_path / "left_wrist.csv", reading, progress)
    assert len(next(chunks).time_s) < 1000
    assert 0 < fractions[-1] < 0.3
    progress.cancelled.set()
    with pytest.raises(Cancelled):
        list(chunks)


def test_a_gyroscope_that_states_millidegrees_is_read_without_a_question(swing, read):
    table = swing()
    milli = table.copy()
    milli.iloc[:, 4:] *= 1000
    result = read(milli.rename(columns=lambda name: name.replace("_dps", " [mdps]")))
    result.assert_holds(table)
    assert result.warnings == []
