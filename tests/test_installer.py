"""The parts of the installer's build that need no network."""

import re

import pytest

from installer.notices import TEXTS, VIDEO_LIBRARIES, write_notices


def add_package(libraries, name, files):
    info = libraries / f"{name}-1.0.dist-info"
    for file, text in {"METADATA": f"Name: {name}\nVersion: 1.0\n", **files}.items():
        (info / file).parent.mkdir(parents=True, exist_ok=True)
        (info / file).write_text(text)
    (info / "RECORD").write_text("".join(f"{info.name}/{file},,\n" for file in files))


def add_video_library(libraries, name):
    (libraries / "av.libs").mkdir()
    (libraries / "av.libs" / name).touch()


def test_the_licence_of_each_part_is_gathered_and_listed(tmp_path):
    add_package(tmp_path, "plots", {"licenses/fonts/OFL": "Open Font"})
    add_video_library(tmp_path, "libx264-165-fa47.dll")
    (tmp_path / "psf").mkdir()
    (tmp_path / "psf" / "LICENSE").write_text("PSF")
    out = tmp_path / "out"
    write_notices(out, tmp_path, {"python-3.11": tmp_path / "psf"})
    assert (out / "plots-1.0/licenses/fonts/OFL").read_text() == "Open Font"
    assert (out / "python-3.11/LICENSE").read_text() == "PSF"
    listed = {line.strip() for line in (out / "CONTENTS.txt").read_text().splitlines()}
    assert listed >= {"python-3.11", "plots-1.0", "libx264-165-fa47.dll: GPL-2.0.txt"}
    assert [text for text in VIDEO_LIBRARIES.values() if not (out / f"{text}.txt").exists()] == []


def test_a_package_with_no_licence_stops_the_build(tmp_path):
    add_package(tmp_path, "bare", {"WHEEL": ""})
    with pytest.raises(SystemExit, match=r"bare-1\.0 comes with no licence"):
        write_notices(tmp_path / "out", tmp_path, {})


def test_an_unknown_codec_stops_the_build(tmp_path):
    add_video_library(tmp_path, "libfdk-aac.dll")
    with pytest.raises(SystemExit, match="libfdk-aac"):
        write_notices(tmp_path / "out", tmp_path, {})


def test_the_notice_names_the_versions_that_are_bundled():
    pinned = dict(re.findall(r"(\S+)==(\S+)", (TEXTS.parent / "requirements.txt").read_text()))
    notice = (TEXTS / "README.txt").read_text()
    assert f"PyAV {pinned['av']} " in notice
    assert f"PySide6 and Shiboken {pinned['PySide6-Essentials']}," in notice
