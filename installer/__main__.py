"""Builds the wheel and the Windows installer into `dist`. See docs/install.md."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from core.base.version import VERSION
from installer.notices import write_notices

HERE = Path(__file__).resolve().parent
DIST = HERE.parent / "dist"
PYTHON = "3.11"  # the one that is bundled
PIP = (sys.executable, "-m", "pip", "--disable-pip-version-check")

# Parts of the libraries that Reachmark never loads. Some of Qt's tools are not under the LGPL.
UNUSED = (
    "bin",
    "*.dist-info/direct_url.json",  # names the folder of the build
    "cv2/opencv_videoio_ffmpeg*",  # a second FFmpeg: video is read with PyAV
    *(f"{name}/**/tests" for name in ("numba", "pandas", "pyarrow", "scipy", "sklearn")),
    *(f"PySide6/{name}" for name in ("*.exe", "*.pyi", "doc", "include", "metatypes", "qml")),
    *(f"PySide6/Qt*{name}*" for name in ("Designer", "Labs", "Qml", "Quick")),
    *(f"PySide6/plugins/{name}" for name in ("designer", "platforminputcontexts", "qml*")),
    "PySide6/pyside6qml*",
)


def run(*command: str | Path) -> None:
    if subprocess.run(command, check=False).returncode:
        sys.exit(f"This step failed, and says why above: {' '.join(map(str, command))}")


def find_tool(name: str, remedy: str) -> str:
    nsis_folder = Path(os.environ.get("PROGRAMFILES(X86)", "")) / "NSIS"
    found = shutil.which(name) or shutil.which(name, path=nsis_folder)
    return found or sys.exit(f"Building the installer needs `{name}`. {remedy}")


def add_python(runtime: Path, environment: Path, micromamba: str) -> dict[str, Path]:
    """Copy conda-forge's Python for Windows. Returns the folder of licences of each package."""
    source = ("--platform", "win-64", "--override-channels", "--channel", "conda-forge")
    run(micromamba, "create", "--yes", "--quiet", "-p", environment, *source, f"python={PYTHON}")
    left_out = shutil.ignore_patterns(
        "site-packages", "__pycache__", "ensurepip", "idlelib", "test", "*tkinter*", "*.pdb"
    )
    for name in ("DLLs", "Lib"):
        shutil.copytree(environment / name, runtime / name, ignore=left_out)
    # Windows finds a library that lies beside the program, whatever the PATH is.
    for pattern in ("python*.exe", "*.dll", "Library/bin/*.dll"):
        for file in environment.glob(pattern):
            shutil.copy(file, runtime)
    # With this file, Python ignores the current folder and the variables of any other Python.
    search_path = runtime / f"python{PYTHON.replace('.', '')}._pth"
    search_path.write_text("DLLs\nLib\nLib\\site-packages\n", encoding="utf-8")
    packages = (json.loads(file.read_bytes()) for file in environment.glob("conda-meta/*.json"))
    return {
        f"{each['name']}-{each['version']}": Path(each["extracted_package_dir"], "info", "licenses")
        for each in packages
        if each["subdir"] != "noarch"  # pip and the like, which are left out
    }


def add_libraries(libraries: Path, wheel: Path) -> None:
    windows = ("--platform", "win_amd64", "--python-version", PYTHON, "--only-binary", ":all:")
    wanted = (wheel, "--requirement", HERE / "requirements.txt")
    run(*PIP, "install", "--no-compile", "--target", libraries, *windows, *wanted)
    for pattern in UNUSED:
        for path in sorted(libraries.glob(pattern), reverse=True):
            if path.is_dir():
                shutil.rmtree(path)
            else:
                path.unlink()


def build() -> Path:
    micromamba = find_tool("micromamba", "It fetches Python for Windows; install it first.")
    makensis = find_tool("makensis", "Install NSIS 3, such as with `apt-get install nsis`.")
    run(*PIP, "wheel", "--no-deps", "--wheel-dir", DIST, HERE.parent)
    setup = DIST / f"Reachmark-{VERSION}-setup.exe"
    with tempfile.TemporaryDirectory() as scratch:
        runtime = Path(scratch, "runtime")
        libraries = runtime / "Lib" / "site-packages"
        python_licences = add_python(runtime, Path(scratch, "python"), micromamba)
        add_libraries(libraries, DIST / f"reachmark-{VERSION}-py3-none-any.whl")
        write_notices(runtime / "licences", libraries, python_licences)
        for name in ("start.pyw", "reachmark.ico"):
            shutil.copy(HERE / name, runtime)
        size_kb = sum(path.stat().st_size for path in runtime.rglob("*")) // 1024
        values = {"VERSION": VERSION, "RUNTIME": runtime, "SETUP": setup, "SIZE_KB": size_kb}
        defines = (f"-D{name}={value}" for name, value in values.items())
        print("Compressing ...", flush=True)
        run(makensis, "-V2", "-WX", *defines, HERE / "reachmark.nsi")
    return setup


if __name__ == "__main__":
    print(f"Built {build()}")
