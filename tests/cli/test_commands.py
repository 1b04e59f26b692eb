import json
import os
import re
import subprocess
import sys
from pathlib import Path

import cv2
import numpy as np
import pytest

import main
from benchmarks.support.clips import KINDS, number_in, write_clip
from benchmarks.support.reviews import command, reaching, times
from benchmarks.support.sensors import write_sensor

ROOT = Path(main.__file__).parent
BAD_FILES = {
    "empty": b"",
    "binary": np.random.default_rng(0).bytes(5000),
    "prose": b"Dear Ana,\nthe sensors were not charged.\n",
    "header only": b"time_s,acc_x,acc_y,acc_z\n",
    "one row": b"time_s,acc_x,acc_y,acc_z\n0,0,0,9.8\n",
    "cut parquet": b"PAR1" + bytes(100),
    "cut video": b"\0\0\0\x18ftypisom" + bytes(100),
    "cut review": b"SQLite format 3\0" + bytes(100),
    "missing": None,
}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The working folder, with a sensor file and a Review of it, `r`."""
    monkeypatch.chdir(tmp_path)
    write_sensor(tmp_path / "P01_LeftWrist.csv", *reaching(times(30), [10, 15, 20]))
    assert command("new", "r", "P01_LeftWrist.csv", "--affected", "left").code == 0
    return tmp_path


def assert_refused(folder, *arguments, words):
    before = {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
    code, out, err = command(*arguments)
    messages = [line for line in err.splitlines() if not line.endswith("…")]
    assert (code, out, len(messages)) == (2, "", 1), (arguments, err)
    assert words in err
    assert {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()} == before


@pytest.mark.parametrize("kind", BAD_FILES)
def test_a_bad_file_gives_one_message_that_names_it_and_leaves_nothing(folder, kind):
    bad = "right_wrist.csv"
    if BAD_FILES[kind] is not None:
        (folder / bad).write_bytes(BAD_FILES[kind])
    for arguments in (
        ("new", "n", bad),
        ("new", "n", "P01_LeftWrist.csv", "--sensor", f"right_wrist={bad}"),
        ("new", "n", "P01_LeftWrist.csv", "--video", bad),
        ("import-labels", "r", bad),
        ("add-video", "r", bad),
        ("metrics", bad),
        ("detect", bad),
        *[("inspect", bad)] * (kind != "one row"),
    ):
        assert_refused(folder, *arguments, words=bad)


@pytest.mark.skipif(not hasattr(os, "geteuid") or os.geteuid() == 0, reason="needs file modes")
def test_a_file_that_may_not_be_read_is_named(folder):
    (folder / "P01_LeftWrist.csv").chmod(0)
    for arguments in (("new", "n", "P01_LeftWrist.csv"), ("metrics", "r")):
        code, _, err = command(*arguments)
        assert (code, "P01_LeftWrist.csv" in err, (folder / "n").exists()) == (2, True, False)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("new r P01_LeftWrist.csv", "never overwritten"),
        ("new n", "No sensor file"),
        ("new n . --sensor left_wrist", "incomplete"),
        ("new n --sensor wrist=P01_LeftWrist.csv", "not a placement"),
        ("new n . --affected both", "`left` or `right`"),
        ("new n . --start noon", "not a date"),
        ("new n . --timezone Mars", "Mars"),
        ("new n . --forearm-axis left_wrist=up", "not a forearm axis"),
        ("new n . --forearm-axis right_wrist=+x", "not a wrist among"),
        ("new r/n .", "could not be written"),
        ("detect r --only walk", "not a detector"),
        ("labels r --track p2p", "no track `p2p`"),
        ("labels r --format doc", "cannot write labels as `doc`"),
        ("labels r --out r", "is a Review"),
        ("metrics r --from 20 --to 10", "earlier one first"),
        ("metrics r --from nan", "not a time"),
        ("metrics .", "is a folder"),
        ("metrics " + "n" * 300, "nnn"),
        ("movements r --placement head", "no sensor on `head`"),
        ("export r e --format doc", "cannot export as `doc`"),
        ("export r .", "nothing is overwritten"),
        ("frame r f.png --at 1", "no video"),
        ("sync r --offset 1", "no video"),
    ],
    ids=lambda text: text[:40],
)
def test_a_wrong_argument_gives_one_message_and_changes_nothing(folder, line, words):
    assert_refused(folder, *line.split(), words=words)


def test_new_passes_over_other_files_with_a_note_and_does_not_detect(folder):
    (folder / "scores.csv").write_text("id,fma\nP01,31\n")
    code, _, err = command("new", "n.reachmark", ".")
    assert (code, "`scores.csv`" in err) == (0, True)
    header = "track start_s end_s value state origin rater confidence note"
    assert command("labels", "n.reachmark").out.split() == header.split()
    (line,) = command("movements", "n.reachmark").out.splitlines()
    assert line.startswith("track\tstart_s\tend_s\tdistance_m\t")


def test_detect_only_runs_nothing_else_and_the_results_follow(folder):
    assert command("detect", "r", "--only", "p2p").out == "p2p_left\t3\n"
    rows = [line.split("\t") for line in command("movements", "r").out.splitlines()[1:]]
    assert [float(row[3]) for row in rows] == pytest.approx([0.3] * 3, rel=0.03)
    metrics = json.loads(command("metrics", "r", "--json", "--from", 12).out)
    assert (metrics["affected.p2p_count"], metrics["left.reach_count"]) == (2, None)
    shown = command("metrics", "r").out
    assert re.search(
        r"Movements +3 +\((\d)\)(?s:.*)\n\(\1\) There is no sensor on the right", shown
    )
    assert command("labels", "r", "--track", "p2p_left", "--out", "l.tsv").code == 0
    assert (folder / "l.tsv").read_text() == command("labels", "r").out


def test_inspect_knows_sensor_label_and_video_files(folder):
    (folder / "l.csv").write_text("track,start_s,end_s,confidence\nb,1,2.5,1\na,3,4,1\na,5,5,1\n")
    write_clip(folder / "v.mp4", 30, rate=30, rotation=-90)
    for name, expected in {
        "P01_LeftWrist.csv": {"format": "csv", "samples": 1500, "start": None, "has_gyro": True},
        "l.csv": {"labels": 2, "points": 1, "tracks": 2, "total_duration_s": 2.5},
        "v.mp4": {"frames": 30, "duration_s": pytest.approx(1), "variable_rate": False},
    }.items():
        facts = json.loads(command("inspect", name, "--json").out)
        assert {key: facts[key] for key in expected} == expected
        assert command("inspect", name).code == 0


@pytest.mark.parametrize("name", ["variable.mp4", "rotated.mp4"])
def test_frame_shows_the_frame_at_an_instant_and_an_offset_is_applied_once(folder, name):
    frames_us = write_clip(folder / name, 40, **KINDS[name])
    assert command("new", "v", ".").code == 0
    assert json.loads(command("sync", "v", "--json").out)["offset_s"] == 0
    for offset_s in (2.5, -0.1, -0.1):
        sync = json.loads(command("sync", "v", "--offset", offset_s, "--json").out)
        assert (sync["offset_s"], "confidence" in sync) == (offset_s, True)
        assert command("detect", "v", "--only", "p2p").code == 0
        for number, early_us, shown in ((17, 0, 17), (17, 1, 16), (39, 0, 39)):
            at_s = offset_s + (frames_us[number] - early_us) / 1e6
            assert command("frame", "v", "f.png", "--at", at_s).code == 0
            assert number_in(cv2.imread("f.png")) == shown
    assert_refused(folder, "frame", "v", "g.png", "--at", 25, words="shows nothing at 25 s")
    assert_refused(folder, "frame", "v", "g.png", "--at", 1, "--camera", 2, words="no camera 2")


def test_a_real_process_takes_and_prints_utf_8_in_any_locale(folder):
    (folder / "l.csv").write_text("track,start_s,end_s\n手,1,2\n", "utf-8")
    command("import-labels", "r", "l.csv")
    (folder / "P01_LeftWrist.csv").rename("Zoé.csv")
    ascii_only = {**os.environ, "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONIOENCODING": "ascii"}
    for arguments, words in {
        ("labels", "r"): "\n手\t1\t2\t",
        ("new", "é", "--sensor", "left_wrist=Zoé.csv", "--forearm-axis", "left_wrist=+x"): "é: 30",
    }.items():
        done = subprocess.run(
            [sys.executable, ROOT / "main.py", *arguments], capture_output=True, env=ascii_only
        )
        assert (done.returncode, b"Warning" in done.stderr) == (0, False), done.stderr
        assert words in done.stdout.decode()


def test_help_loads_no_heavy_library():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", ROOT / "main.py", "--help"],
        capture_output=True,
        text=True,
    )
    assert "import-labels" in done.stdout
    assert not re.search(r"\| +(numpy|pandas|numba|PySide6)\n", done.stderr)
