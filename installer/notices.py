"""Gathering the licence of everything that the installer bundles."""

import re
import shutil
import sys
from collections.abc import Mapping
from importlib.metadata import Distribution, distributions
from pathlib import Path

TEXTS = Path(__file__).resolve().parent / "licences"
_LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)

# PyAV's wheel has no licence for the libraries in it. The start of each name, and its text here:
VIDEO_LIBRARIES = {
    **dict.fromkeys(("avcodec", "avdevice", "avfilter", "avformat", "avutil"), "LGPL-3.0"),
    **dict.fromkeys(("swresample", "swscale"), "LGPL-3.0"),
    **dict.fromkeys(("libgcc", "libstdc++"), "GPL-3.0"),
    **dict.fromkeys(("libsharpyuv", "libwebp"), "libwebp"),
    "libSvtAv1Enc": "SVT-AV1",
    "libdav1d": "dav1d",
    "libiconv": "LGPL-2.1",
    "libopus": "Opus",
    "libvmaf": "VMAF",
    "libvpl": "libvpl",
    "libvpx": "libvpx",
    "libwinpthread": "winpthreads",
    "libx264": "GPL-2.0",
    "libx265": "GPL-2.0",
    "zlib": "zlib",
}


def write_notices(folder: Path, libraries: Path, python_licences: Mapping[str, Path]) -> None:
    """Fill `folder` with every licence and a list of them. Stops the build if one is missing."""
    shutil.copytree(TEXTS, folder)
    lines = ["Python and the libraries that come with it:"]
    for name, texts in sorted(python_licences.items()):
        if texts.is_dir():
            shutil.copytree(texts, folder / name)
        lines.append(f"  {name}")
    lines += ["", "Python packages:"]
    for package in sorted(distributions(path=[str(libraries)]), key=lambda p: p.name.lower()):
        lines.append(f"  {_copy_licences(package, folder)}")
    lines += ["", "Libraries in PyAV:"]
    lines += [f"  {file.name}: {_text_for(file)}" for file in sorted(libraries.glob("av.libs/*"))]
    (folder / "CONTENTS.txt").write_text("\n".join(lines) + "\n", encoding="utf-8")


def _copy_licences(package: Distribution, folder: Path) -> str:
    """Copy a package's licence files to a folder of its name, and return its line of the list."""
    name = f"{package.name}-{package.version}"
    files = [
        file
        for file in package.files or ()
        if file.parts[0].endswith(".dist-info") and _LICENCE_FILE.search(str(file))
    ]
    for file in files:
        target = folder.joinpath(name, *file.parts[1:])
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(str(file.locate()), target)
    if files:
        return name
    if not (TEXTS / f"{package.name}.txt").is_file():
        sys.exit(f"{name} comes with no licence. Add its text as `{TEXTS / package.name}.txt`.")
    return f"{name}: {package.name}.txt"


def _text_for(library: Path) -> str:
    for start, text in VIDEO_LIBRARIES.items():
        if library.name.startswith(start):
            return f"{text}.txt"
    sys.exit(
        f"PyAV bundles `{library.name}`, whose licence is not known. Add it to `{TEXTS}`, to the "
        "README.txt there, and to VIDEO_LIBRARIES."
    )
