"""Whether calamine can open a workbook safely. It ends its process when memory runs out, and a
damaged or crafted file makes it ask for any amount, so another process tries first.
"""

import re
import subprocess
import sys
import zipfile
from functools import lru_cache
from pathlib import Path
from typing import IO

from core.base.errors import ReachmarkError
from core.tables import zips
from core.tables.limits import TooLarge

MOST_CELLS = 30_000_000  # sheets are held whole, at 32 bytes a cell, empty ones too
_SPARE_BYTES, _BYTES_PER_BYTE = 40 * MOST_CELLS, 6
_TRIAL_S, _BYTES_PER_S = 30, 10**6
_FILLED_CELL = re.compile(rb'[<:]c r="([A-Z]{1,3})(\d{1,7})"[^<>]*+(?<!/)>')
# An error that calamine raises is left to the caller, who meets it again.
_TRIAL = """
import contextlib, sys, python_calamine as calamine
if sys.platform == "linux":
    import resource
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    with contextlib.suppress(ValueError):
        resource.setrlimit(resource.RLIMIT_DATA, (int(sys.argv[1]),) * 2)
with contextlib.suppress(calamine.CalamineError):
    book = calamine.CalamineWorkbook.from_filelike(sys.stdin.buffer)
    for about in book.sheets_metadata:
        with contextlib.suppress(calamine.CalamineError):
            sheet = book.get_sheet_by_name(about.name)
            if sheet.end and str(about.visible).endswith(".Visible"):
                print(sheet.end[0] + 1, sheet.width)
"""
_OLD_EXCEL_COLUMNS = 256
_LEAST_CELL_BYTES = 10


def require_safe(path: Path) -> None:
    stat = path.stat()
    _require_safe(path.absolute(), stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns)


def damaged(path: Path) -> ReachmarkError:
    return ReachmarkError(
        f"`{path.name}` is damaged, or is not a workbook. Open it in a spreadsheet program and "
        "save it again, or as CSV."
    )


@lru_cache(64)
def _require_safe(path: Path, size: int, *stamp: int) -> None:
    with path.open("rb", buffering=0) as file:
        if is_zip := file.read(2) == b"PK":
            size = _scanned_bytes(path)
        file.seek(0)
        memory_bytes = _SPARE_BYTES + _BYTES_PER_BYTE * size
        try:
            trial = subprocess.run(
                [sys.executable, "-P", "-c", _TRIAL, str(memory_bytes)],
                stdin=file,
                capture_output=True,
                timeout=_TRIAL_S + size / _BYTES_PER_S,
            )
        except subprocess.TimeoutExpired:
            raise damaged(path) from None
    if b"memory allocation" in trial.stderr:
        raise TooLarge(
            path.name,
            f"{memory_bytes / 1e9:.1f} GB of cells when opened",
            "It may be damaged. Save the table as CSV",
        )
    shapes = [tuple(map(int, pair)) for pair in re.findall(rb"(?m)^(\d+) (\d+)\s", trial.stdout)]
    # An `.xls` has no checksums, so only such a width shows damage.
    if trial.returncode or not (is_zip or all(w <= _OLD_EXCEL_COLUMNS for _, w in shapes)):
        raise damaged(path)
    counts = [rows * columns for rows, columns in shapes]
    # Any number of full sheets may stand side by side, but not of vast, empty ones.
    _require_few(path, max([*counts, sum(counts) - size // _LEAST_CELL_BYTES]))


def _scanned_bytes(path: Path) -> int:
    """The unpacked size. A stray cell, the usual cause of a huge sheet, is found with no memory."""
    with zipfile.ZipFile(path) as archive:
        size = zips.unpacked_bytes(path, archive)
        for name in archive.namelist():
            with archive.open(name) as member:
                _require_few(path, _cells_spanned(member) if name.endswith(".xml") else 0)
    return size


def _require_few(path: Path, cells: int) -> None:
    if cells > MOST_CELLS:
        remedy = "Delete stray cells far from the table, or save the table as CSV"
        raise TooLarge(path.name, f"{MOST_CELLS:,} cells, empty ones among them", remedy)


def _cells_spanned(xml: IO[bytes]) -> int:
    rows, columns, rest = 0, 0, b""
    while data := xml.read(1 << 22):
        if found := _FILLED_CELL.findall(rest + data):
            letters, numbers = map(set, zip(*found, strict=True))
            rows = max(rows, *map(int, numbers))
            for name in letters:
                columns = max(columns, sum((c - 64) * 26**i for i, c in enumerate(name[::-1])))
        rest = data[-200:]
    return rows * columns
