import json
import os
import shutil
import subprocess
import sys

import pandas as pd
import pytest
from PySide6.QtGui import QImage

import main
from benchmarks.driving.driver import pixels
from core.base.errors import ReachmarkError
from gui.app import system


def run_without_display(*arguments, cwd=None):
    hidden = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    environment = {name: value for name, value in os.environ.items() if name not in hidden}
    command = [sys.executable, main.__file__, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", env=environment, cwd=cwd)


def test_with_no_window_the_demo_prints_metrics_and_writes_a_picture_and_an_export(tmp_path):
    folder = tmp_path / "démo 1"
    done = run_without_display("demo", "--hours", 0.05, "--out", folder, "--no-window")
    assert done.returncode == 0, done.stderr
    assert "simulated" in done.stdout
    assert "P90 of distance" in done.stdout
    picture = pixels(QImage(str(folder / "demo.png")))
    assert picture.shape == (900, 1600, 3)
    video = picture[40:250, :1200].astype(int)
    assert (video[..., 0] - video[..., 2] > 150).any()  # the affected arm
    assert json.loads((folder / "export" / "manifest.json").read_text())["simulated"]
    assert set(pd.read_csv(folder / "export" / "labels.tsv", sep="\t").origin) == {"detected"}
    other = run_without_display("demo", "--hours", 2, "--out", folder, "--no-window")
    assert (other.returncode, "never overwritten" in other.stderr) == (2, True)


def test_a_screenshot_shows_the_time_asked_for_and_leaves_the_review_alone(minute, tmp_path):
    before = minute.read_bytes()
    for name, from_s in (("busy", 3), ("still", 56)):
        done = run_without_display(
            "screenshot", minute, tmp_path / f"{name}.png", "--from", from_s, "--to", from_s + 3
        )
        assert (done.returncode, done.stderr) == (0, "")
    busy, still = (
        pixels(QImage(str(tmp_path / f"{name}.png")))[100:800, 160:1200]
        for name in ("busy", "still")
    )
    assert (busy != still).any(axis=2).mean() > 0.01
    assert minute.read_bytes() == before


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere there is always a display")
def test_the_window_says_when_there_is_no_display():
    done = run_without_display()
    assert (done.returncode, done.stderr[:19]) == (2, "There is no display")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux lacks libraries")
def test_a_missing_library_is_named_with_the_command_that_installs_it(tmp_path, monkeypatch):
    # A real library of Qt's, made to need one that no system has.
    original = next(file for file in system._qt_files() if "Widgets" in file.name)
    assert system.missing_libraries([original]) == []
    broken = tmp_path / "libBroken.so"
    broken.write_bytes(original.read_bytes().replace(b"libstdc++.so.6\0", b"libxcb-zz.so.7\0"))
    monkeypatch.setattr(system, "_qt_files", lambda: [broken])
    monkeypatch.setattr(shutil, "which", lambda name: None)
    with pytest.raises(
        ReachmarkError, match=r"(?s)libxcb-zz.so.7.*sudo apt-get install libxcb-zz7"
    ):
        system.require_libraries()
    assert system.install_command(["libEGL.so.1"]) == "sudo apt-get install libegl1"


def test_the_plugins_of_opencvs_own_qt_are_not_used(monkeypatch):
    monkeypatch.setenv("QT_QPA_PLATFORM_PLUGIN_PATH", "lib/cv2/qt/plugins")
    system.forget_opencv_qt()
    assert "QT_QPA_PLATFORM_PLUGIN_PATH" not in os.environ
