"""The system's own dialogs for choosing files."""

from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

_ANY = "All files (*)"


def any_file(parent: QWidget, title: str, folder: Path, kinds: str = "") -> Path | None:
    filters = f"{kinds};;{_ANY}" if kinds else _ANY
    return _path(QFileDialog.getOpenFileName(parent, title, str(folder), filters)[0])


def review(parent: QWidget, folder: Path) -> Path | None:
    return any_file(parent, "Open a Review", folder, "Reviews (*.reachmark)")


def label_file(parent: QWidget, folder: Path) -> Path | None:
    kinds = "Labels (*.eaf *.boris *.boris.gz *.opf *.tsv *.csv *.txt *.xlsx *.xls *.ods)"
    return any_file(parent, "Import labels", folder, kinds)


def diary(parent: QWidget, folder: Path) -> Path | None:
    kinds = "Tables (*.csv *.tsv *.txt *.xlsx *.xlsm *.xls *.ods)"
    return any_file(parent, "Import diary", folder, kinds)


def video(parent: QWidget, folder: Path) -> Path | None:
    return any_file(parent, "Add a video", folder, _videos())


def clips(parent: QWidget, folder: Path) -> list[Path]:
    names, _ = QFileDialog.getOpenFileNames(
        parent, "Add clips", str(folder), f"{_videos()};;{_ANY}"
    )
    return [Path(name) for name in names]


def sources(parent: QWidget, folder: Path) -> list[Path]:
    names, _ = QFileDialog.getOpenFileNames(parent, "Choose sensor files and videos", str(folder))
    return [Path(name) for name in names]


def save_as(parent: QWidget, title: str, suggested: Path, kinds: str) -> Path | None:
    return _path(QFileDialog.getSaveFileName(parent, title, str(suggested), kinds)[0])


def directory(parent: QWidget, title: str, folder: Path) -> Path | None:
    return _path(QFileDialog.getExistingDirectory(parent, title, str(folder)))


def _videos() -> str:
    from core.video.index import SUFFIXES

    return f"Videos ({' '.join(f'*{suffix} *{suffix.upper()}' for suffix in SUFFIXES)})"


def _path(name: str) -> Path | None:
    return Path(name) if name else None
