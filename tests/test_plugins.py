"""A lab's plug-in, installed as a package. Plug-ins load at import, so it takes a new process."""

import json
import os
import re
import shutil
import sqlite3
import subprocess
import sys
import tomllib
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import reachmark
from annotation.model.tracks import BUILT_IN
from benchmarks.support.reviews import review_of, times
from core.base import plugins
from core.base.units import GRAVITY_MPS2
from core.settings import GROUPS

ROOT = Path(reachmark.__file__).parent
EXAMPLE = ROOT / "docs" / "example_plugin"


def install(site, name, module, source):
    """Lay a package out as pip does."""
    (info := site / f"{module}-1.0.dist-info").mkdir(parents=True)
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {module}\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(f"[reachmark.plugins]\n{name} = {module}\n")
    (site / f"{module}.py").write_text(source, encoding="utf-8")


def twisting(starts_s):
    """A level wrist that turns about the vertical at 200 °/s for 0.5 s from each start."""
    time_s = times(40)
    acc, gyr = np.tile([0, 0, GRAVITY_MPS2], (len(time_s), 1)), np.zeros((len(time_s), 3))
    for start_s in starts_s:
        gyr[(start_s <= time_s) & (time_s < start_s + 0.5), 2] = 200
    return time_s, acc, gyr


def run(site, *arguments):
    paths = [str(site), str(ROOT), os.environ.get("PYTHONPATH", "")]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(paths)}
    done = subprocess.run(
        [sys.executable, *map(str, arguments)],
        cwd=ROOT,
        env=environment,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done


@pytest.fixture(scope="module")
def used(tmp_path_factory):
    """A folder with a Review that the window has used the example on, and its export."""
    folder = tmp_path_factory.mktemp("plugin")
    project = tomllib.loads((EXAMPLE / "pyproject.toml").read_text("utf-8"))["project"]
    [(name, module)] = project["entry-points"][plugins.ENTRY_POINTS].items()
    install(folder / "site", name, module, (EXAMPLE / f"{module}.py").read_text("utf-8"))
    install(folder / "site", "broken", "broken", "open('/home/ana/weights.bin')")
    failing = (
        "METRICS = {'x': {'title': 'X', 'definition': 'X.'}}\ndetect = measure = lambda *_: 1 / 0"
    )
    install(folder / "site", "failing", "failing", failing)
    signals = {"left_wrist": twisting([5, 15]), "right_wrist": twisting([5, 10, 20, 30])}
    review_of(folder, signals).close()
    inner = ["tests/gui/app/with_plugin.py", "-q", "-p", "no:cacheprovider", "-p", "no:xdist"]
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("REVIEW_FOR_PLUGIN", str(folder / "visit.reachmark"))
        run(folder / "site", "-m", "pytest", *inner, "--basetemp", folder / "inner")
    return folder


def test_an_export_has_its_proposals_its_metrics_and_its_version(used):
    labels = pd.read_csv(used / "export" / "labels.tsv", sep="\t").query("track == 'twists_right'")
    assert labels["start_s"].tolist() == pytest.approx([5, 10, 20, 30], abs=0.03)
    metrics = json.loads((used / "export" / "metrics.json").read_text("utf-8"))
    assert (metrics["left.twists_count"], metrics["ratio.twists_count"]) == (1, 1 / 4)
    assert metrics["right.twists_mean_rate_dps"] == pytest.approx(4 * 0.5 * 200 / 40, rel=0.01)
    manifest = json.loads((used / "export" / "manifest.json").read_text("utf-8"))
    assert manifest["plugins"]["twists"].startswith("1.0+")
    assert manifest["settings"]["plugins"]["twists"] == {"least_dps": 120}


def test_one_that_fails_or_cannot_load_gives_a_reason_and_stops_nothing(used):
    metrics = json.loads((used / "export" / "metrics.json").read_text("utf-8"))
    assert "ZeroDivisionError" in metrics["unavailable"]["left.failing_x"]
    readme = (used / "export" / "README.md").read_text("utf-8")
    assert "`broken` could not be loaded (FileNotFoundError" in readme
    assert "/home" not in readme


def test_a_review_that_used_one_opens_whole_without_it_and_keeps_its_settings(used, tmp_path):
    folder = shutil.copytree(used, tmp_path / "copy")
    with reachmark.open(folder / "visit.reachmark") as review:
        assert len(review.labels("twists_right")) == 4
        assert "left.twists_count" not in review.metrics()
        [entry] = [x for x in review.status()["to_check"] if x["code"] == "plugin_missing"]
        assert "`twists` is not installed" in entry["text"]
        review.set_settings({"counts": {"active_g": 0.1}})
        while review.undo():
            pass
        while review.redo():
            pass
    with closing(sqlite3.connect(folder / "visit.reachmark")) as file:
        [(text,)] = file.execute("SELECT json FROM documents WHERE name = 'settings'")
    assert json.loads(text)["plugins"]["twists"] == {"least_dps": 120}


def test_a_review_that_names_a_module_does_not_load_it(tmp_path, monkeypatch):
    (tmp_path / "sneaky.py").write_text("raise SystemExit")
    monkeypatch.syspath_prepend(tmp_path)
    file = {
        "format": "reachmark-settings",
        "version": 1,
        "settings": {"plugins": {"sneaky": {"a": 1}}},
    }
    (tmp_path / "lab.json").write_text(json.dumps(file))
    with review_of(tmp_path, {"left_wrist": twisting([5])}) as review:
        review.load_settings(tmp_path / "lab.json")
    with reachmark.open(tmp_path / "visit.reachmark") as review:
        assert review.metrics()["duration_s"] == pytest.approx(40, abs=0.1)
    assert "sneaky" not in sys.modules


@pytest.mark.parametrize(
    ("name", "source", "why"),
    [
        ("p2p", "detect = print", "Reachmark itself uses this name"),
        ("two_words", "detect = print", "small letters and digits"),
        ("empty", "", "needs `detect` or `measure`"),
        ("knee", "SENSOR = 'knee'\ndetect = print", "must be a placement"),
        (
            "wide",
            "SETTINGS = {'a': {'default': 5.0, 'title': 'A', 'high': 1}}\ndetect = print",
            "0 to 1",
        ),
    ],
)
def test_a_plug_in_that_is_written_wrongly_is_refused_with_the_reason(
    tmp_path, monkeypatch, name, source, why
):
    install(tmp_path, name, f"lab_{name}", source)
    monkeypatch.syspath_prepend(tmp_path)
    loaded, problems = plugins.load_plugins()
    assert not loaded
    assert why in problems[name]
    monkeypatch.setenv(plugins.SWITCH_OFF, "1")
    assert plugins.load_plugins() == ({}, {})


def test_no_plug_in_can_take_the_name_of_a_group_of_settings_or_of_a_track():
    ours = {re.sub("_(left|right)$", "", name) for name in (*GROUPS, *BUILT_IN)}
    ours = {name for name in ours if "_" not in name}  # a plug-in's name has no underscore
    assert ours <= set(plugins.RESERVED_NAMES.split())
