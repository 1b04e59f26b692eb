"""A slice of `python -m benchmarks.fuzz`, and a case for each kind of fault that it has found."""

import os
import struct
import sys
import time

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import reachmark
from benchmarks.fuzz import targets
from benchmarks.fuzz.cases import case, laid_out
from benchmarks.fuzz.mutations import zipped
from benchmarks.fuzz.samples import own_samples
from benchmarks.fuzz.worker import FAULT, READ, REFUSED, Worker, attempt


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    return own_samples(tmp_path_factory.mktemp("samples"))


def test_a_mutated_file_gives_a_result_or_a_clear_error(samples, tmp_path):
    kinds = set()
    for parser in dict.fromkeys(sample.parser for sample in samples):
        for number in range(2):
            sample = case(samples, parser, 0, number)
            outcome = attempt(sample.target, laid_out(sample, tmp_path / "case"))
            assert outcome.kind != FAULT, (parser, number, outcome.text)
            kinds.add(outcome.kind)
    assert kinds == {READ, REFUSED}


def test_a_crash_a_hang_and_a_stray_error_are_faults(tmp_path):
    with Worker(tmp_path, cpu_s=0.2) as worker:
        assert worker.run(int, "x").text.startswith("ValueError")
        assert worker.run(os._exit, 7).text.startswith("crash (7)")
        if sys.platform != "win32":
            assert worker.run(sum, range(10**12)).text.startswith("hang")
        assert worker.run(time.sleep, 0).kind == READ


# The parser, a text in its first sample that has it, what replaces it, and words of the refusal.
FOUND = [
    ("Movella DOT", "GMT+05:30", "GMT+60:30", "hours from UTC"),
    ("MVNX", '"UTF-8"', '"UTF-9"', "damaged MVNX"),
    ("phyphox", "START,0,1709640000", "START,0,-99999999999", "no calendar"),
    ("Motion-BIDS", '{"Sampling', "[" * 100_000, "not valid JSON"),
    ("text table", "50 Hz", f"{'9' * 400} Hz", "gives no rate"),
    ("text table", "50 Hz", f"0.{'0' * 320}1 Hz", "gives no rate"),
    ("ActiLife", "at 50", f"at {'9' * 400}", "gives no rate"),
    ("ActiLife", "3/5/2024", f"3/5/{'9' * 20}", None),
    # A pattern that went back over the cell at each step took minutes or hours for these.
    ("scores", "31/57", "9" * 240_000 + "q", None),
    ("scores", "ARAT", f"a{' ' * 240_000}b", None),
    ("batch table", "video", "(" * 240_000, None),
    ("BORIS project", "1.5", "9" * 400, "damaged BORIS"),
    ("BORIS project", '"P1"', '"\\ud800"', "damaged"),
    ("ELAN", '"AB"', '"\\ud800"', "damaged ELAN"),
    ("ELAN", '"confidence":0.5', '"confidence":""', "damaged ELAN"),
]


@pytest.mark.parametrize(("parser", "old", "new", "words"), FOUND, ids=lambda x: str(x)[:16])
def test_a_fault_that_was_found_stays_mended(samples, tmp_path, parser, old, new, words):
    old, new = old.encode(), new.encode()
    sample = next(s for s in samples if s.parser == parser and old in b"".join(s.files.values()))
    files = {name: content.replace(old, new) for name, content in sample.files.items()}
    outcome = attempt(sample.target, laid_out(sample._replace(files=files), tmp_path / "case"))
    assert outcome.kind == (REFUSED if words else READ), outcome.text
    assert (words or "") in outcome.text


@pytest.mark.parametrize(
    ("parser", "target"),
    [
        ("workbook", targets.import_labels),
        ("ActiGraph", targets.inspect),
        ("archive", targets.inspect),
    ],
)
def test_a_zip_whose_members_start_before_it_does_is_damaged(samples, tmp_path, parser, target):
    files = (s.files for s in samples if s.parser == parser)
    name, data = next(x for each in files for x in each.items() if x[1].startswith(b"PK"))
    data = bytearray(data)
    struct.pack_into("<I", data, len(data) - 6, 2**30)
    (tmp_path / "case").mkdir()
    (tmp_path / "case" / name).write_bytes(data)
    outcome = attempt(target, tmp_path / "case" / name)
    assert outcome.kind == REFUSED, outcome.text


@pytest.mark.parametrize(
    ("names", "words"), [(["\0a.csv"], "no sensor file"), (["a.csv", "a.csv/b.csv"], "two files")]
)
def test_a_member_with_an_impossible_name_is_no_file(tmp_path, names, words):
    (tmp_path / "a.zip").write_bytes(zipped(dict.fromkeys(names, "1")))
    with pytest.raises(reachmark.ReachmarkError, match=words):
        reachmark.inspect(tmp_path / "a.zip")


def test_a_signalling_nan_is_a_missing_time(tmp_path):
    time_s = np.arange(100) / 50
    time_s.view(np.uint64)[50] = 0x7FF0000000000001
    columns = {"time_s": time_s, "ax": np.zeros(100), "ay": np.zeros(100), "az": np.ones(100)}
    pq.write_table(pa.table(columns), tmp_path / "a.parquet")
    assert reachmark.inspect(tmp_path / "a.parquet")["samples"] == 99
