"""Whether Qt can start on this machine, and what to install where it cannot."""

import ctypes
import importlib.util
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from core.base.errors import ReachmarkError

# Library: its package for apt and for pacman. dnf and zypper find a package by its library.
_PACKAGES = {
    "libEGL.so.1": ("libegl1", "libglvnd"),
    "libGL.so.1": ("libgl1", "libglvnd"),
    "libX11.so.6": ("libx11-6", "libx11"),
    "libX11-xcb.so.1": ("libx11-xcb1", "libx11"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig"),
    "libfreetype.so.6": ("libfreetype6", "freetype2"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2"),
    "libgthread-2.0.so.0": ("libglib2.0-0", "glib2"),
    "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor"),
    "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm"),
    "libxcb-image.so.0": ("libxcb-image0", "xcb-util-image"),
    "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms"),
    "libxcb-render-util.so.0": ("libxcb-render-util0", "xcb-util-renderutil"),
    "libxcb-util.so.1": ("libxcb-util1", "xcb-util"),
    "libxkbcommon.so.0": ("libxkbcommon0", "libxkbcommon"),
    "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11"),
}
_PLUGINS = {"offscreen": "libqoffscreen.so", "xcb": "libqxcb.so"}


def has_display() -> bool:
    if os.environ.get("QT_QPA_PLATFORM", "").startswith(("offscreen", "minimal")):
        return False
    names = ("DISPLAY", "WAYLAND_DISPLAY")
    return sys.platform in ("win32", "darwin") or any(os.environ.get(name) for name in names)


def forget_opencv_qt() -> None:
    """Undo the plain OpenCV wheel's pointing Qt at its own plugins, which are of another Qt."""
    for name in ("QT_QPA_PLATFORM_PLUGIN_PATH", "QT_QPA_FONTDIR"):
        if "cv2" in Path(os.environ.get(name, "")).parts:
            del os.environ[name]


def require_libraries() -> None:
    """Raise an error that names Qt's missing system libraries, before Qt would abort."""
    if sys.platform == "linux" and (missing := missing_libraries(_qt_files())):
        raise ReachmarkError(
            f"Qt needs system libraries that are missing here: {', '.join(missing)}. Install "
            f"them, then try again:\n\n    {install_command(missing)}"
        )


def missing_libraries(files: list[Path]) -> list[str]:
    missing: set[str] = set()
    for file in files:
        try:
            ctypes.CDLL(str(file))
        except OSError as error:  # names only the first; ldd names them all
            missing.update(re.findall(r"^(lib\S+): cannot open shared object", str(error)))
            if shutil.which("ldd"):
                listed = subprocess.run(["ldd", file], capture_output=True, text=True, check=False)
                missing.update(re.findall(r"(lib\S+) => not found", listed.stdout))
    return sorted(missing)


def install_command(libraries: list[str]) -> str:
    for manager in ("dnf", "zypper"):
        if shutil.which(manager):
            return f"sudo {manager} install " + " ".join(f"'{x}()(64bit)'" for x in libraries)
    is_arch = bool(shutil.which("pacman"))
    # Debian names the remaining X libraries alike: libxcb-shape.so.0 is in libxcb-shape0.
    packages = (
        _PACKAGES.get(x, (x.replace(".so.", "").lower(), "libxcb"))[is_arch] for x in libraries
    )
    return (
        f"sudo {'pacman -S' if is_arch else 'apt-get install'} {' '.join(dict.fromkeys(packages))}"
    )


def _qt_files() -> list[Path]:
    spec = importlib.util.find_spec("PySide6")
    if spec is None or spec.origin is None:
        return []
    qt = Path(spec.origin).parent / "Qt"
    usual = "wayland" if os.environ.get("WAYLAND_DISPLAY") else "xcb"
    plugin = _PLUGINS.get(os.environ.get("QT_QPA_PLATFORM") or usual, "")
    files = [qt / "lib" / "libQt6Widgets.so.6", qt / "plugins" / "platforms" / plugin]
    return [file for file in files if file.is_file()]


if __name__ == "__main__":
    try:
        require_libraries()
    except ReachmarkError as error:
        sys.exit(str(error))
