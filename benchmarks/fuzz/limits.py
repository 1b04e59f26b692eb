"""Files that are past a limit or built to swell: how quickly, and in how much memory, each is
refused. Run `python -m benchmarks.fuzz.limits [NAME...]` on Linux; it needs 2 GB of disk.
"""

import bz2
import gzip
import struct
import sys
import tempfile
import zipfile
from collections.abc import Callable
from io import BytesIO
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq

from benchmarks.fuzz import targets
from benchmarks.fuzz.mutations import zipped
from benchmarks.fuzz.worker import REFUSED, Worker
from benchmarks.support.clips import write_clip
from benchmarks.support.file_formats import ods, xlsx

MB = 10**6
_USUAL_PEAK_BYTES = 400 * MB
HEADER = "time_s,acc_x_mps2,acc_y_mps2,acc_z_mps2\n"
LABELS = "track,start_s,end_s\n"
SHEET, STRINGS = "xl/worksheets/sheet1.xml", "xl/sharedStrings.xml"
EAF = "<?xml version='1.0'?>\n{}<ANNOTATION_DOCUMENT>{}</ANNOTATION_DOCUMENT>"
MVNX = "<?xml version='1.0'?>\n{}<mvnx>{}</mvnx>"
ENTITIES = "<!DOCTYPE a [<!ENTITY e0 'aaaaaaaaaa'>{}]>".format(
    "".join(f"<!ENTITY e{n + 1} '{f'&e{n};' * 10}'>" for n in range(9))
)


class Bomb(NamedTuple):
    file: str
    pieces: Callable  # gives the content as text, bytes, or a list of either
    target: Callable
    words: str  # of the refusal
    is_small: bool = True  # enough for the tests

    def written(self, folder):
        folder.mkdir(exist_ok=True)
        pieces = self.pieces()
        with (folder / self.file).open("wb") as file:
            for piece in pieces if isinstance(pieces, list) else [pieces]:
                file.write(piece.encode() if isinstance(piece, str) else piece)
        return folder / self.file


def rows_at(*times_s):
    return HEADER + "".join(f"{time_s},0,0,9.81\n" for time_s in times_s)


def edited(workbook, *changes):
    with zipfile.ZipFile(BytesIO(workbook)) as archive:
        members = {name: archive.read(name).decode() for name in archive.namelist()}
    for name, old, new in changes:
        assert old in members.setdefault(name, ""), (name, old)
        members[name] = members[name].replace(old, new, 1)
    return zipped(members)


def xlsx_with(*changes):
    return edited(xlsx(Data=[[1]]), *changes)


def _repeated_string():
    cells = "<row>" + '<c t="s"><v>0</v></c>' * 100 + "</row>"
    strings = f"<sst><si><t>{'a' * MB}</t></si></sst>"
    return xlsx_with((STRINGS, "", strings), (SHEET, "</sheetData>", cells * 1000 + "</sheetData>"))


def _repeated_cells():
    repeats = [("row", "rows", 10**6), ("cell", "columns", 16_000)]
    changes = [
        (
            "content.xml",
            f"<table:table-{tag}",
            f'<table:table-{tag} table:number-{of}-repeated="{n}"',
        )
        for tag, of, n in repeats
    ]
    return edited(ods([[1]]), *changes)


def _stating(size, method=zipfile.ZIP_DEFLATED, packed=b"\x03\x00"):
    """A zip of one member whose headers give this size."""
    file = BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("a.csv", packed)
    data = bytearray(file.getvalue())
    for start in (0, data.rindex(b"PK\x01\x02") + 2):
        struct.pack_into("<H", data, start + 8, method)
        struct.pack_into("<I", data, start + 22, size)
    return bytes(data)


def _wide_parquet(columns):
    file = BytesIO()
    pq.write_table(pa.table({f"c{n}": [0.5] for n in range(columns)}), file, store_schema=False)
    return file.getvalue()


def _huge_picture():
    with tempfile.TemporaryDirectory() as folder:
        write_clip(path := Path(folder, "a.avi"), 2, codec="mjpeg", layout="yuvj420p")
        data = path.read_bytes()
    frame, stream = struct.pack(">HH", 96, 160), struct.pack("<II", 160, 96)
    data = data.replace(b"\x08" + frame, b"\x08" + struct.pack(">HH", 16_000, 16_000))
    return data.replace(stream, struct.pack("<II", 16_000, 16_000))


def _members(count):
    return zipped({f"{n}.csv": "" for n in range(count)})


def _labels(rows):
    return LABELS + "".join(rows)


_SENSOR, _LABELS, _NEW = targets.inspect, targets.import_labels, targets.new
BOMBS = {
    "one line of 1 GB": Bomb("a.csv", lambda: [b"1," * MB] * 500, _SENSOR, "in one line", False),
    "a header, then a line of 1 GB": Bomb(
        "a.csv", lambda: [HEADER, *[b"1," * MB] * 500], _SENSOR, "in one line", False
    ),
    "100,000 columns": Bomb("a.csv", lambda: ("1," * 10**5 + "\n") * 50, _SENSOR, "columns", False),
    "5,000 columns": Bomb("a.csv", lambda: ("1," * 5000 + "\n") * 2, _SENSOR, "4,096 columns"),
    "100,000 Parquet columns": Bomb(
        "a.parquet", lambda: _wide_parquet(10**5), _SENSOR, "4,096 columns", False
    ),
    "5,000 Parquet columns": Bomb("a.parquet", lambda: _wide_parquet(5000), _SENSOR, "4,096 col"),
    "ten rows over 61 days": Bomb(
        "a.csv", lambda: rows_at(*(n / 50 for n in range(9)), 61 * 86400), _NEW, "only 10 samples"
    ),
    "two bursts 61 days apart": Bomb(
        "a.csv",
        lambda: rows_at(*(day * 86400 + n / 50 for day in (0, 61) for n in range(500))),
        _NEW,
        "only 1,000 samples",
    ),
    "two bursts 63 days apart": Bomb(
        "a.csv",
        lambda: rows_at(*(day * 86400 + n / 50 for day in (0, 63) for n in range(500))),
        _NEW,
        "limit is 62",
    ),
    "a billion samples a second": Bomb(
        "a.csv",
        lambda: rows_at(*range(500)).replace("time_s", "SampleTimeFine"),
        targets.new_in_nanoseconds,
        "limit is 100,000",
    ),
    "gzip of 100 GB": Bomb(
        "a.csv.gz", lambda: [gzip.compress(b"0" * 10 * MB)] * 10**4, _SENSOR, "200 times", False
    ),
    "zip of 4 GB": Bomb("a.zip", lambda: _stating(4000 * MB), _SENSOR, "200 times"),
    "bzip2 that states 1 kB": Bomb(
        "a.zip",
        lambda: _stating(1000, zipfile.ZIP_BZIP2, bz2.compress(bytes(1000 * MB))),
        _SENSOR,
        "damaged",
        False,
    ),
    "2,001 files": Bomb("a.zip", lambda: _members(2001), _SENSOR, "2,000 files"),
    "200,000 files": Bomb("a.zip", lambda: _members(200_000), _SENSOR, "2,000 files", False),
    "xlsx of a huge declared range": Bomb(
        "a.xlsx",
        lambda: xlsx_with((SHEET, 'ref="A1:A1"', 'ref="A1:XFD1048576"')),
        _SENSOR,
        "no accel",
    ),
    "xlsx with a far cell": Bomb(
        "a.xlsx",
        lambda: xlsx_with(
            (SHEET, "</sheetData>", "<row><c r='XFD6000'><v>1</v></c></row></sheetData>")
        ),
        _SENSOR,
        "cells",
        False,
    ),
    "xlsx that declares 10¹¹ strings": Bomb(
        "a.xlsx",
        lambda: xlsx_with((STRINGS, "", f'<sst uniqueCount="{10**11}"></sst>')),
        _SENSOR,
        "a.xlsx",
    ),
    "xlsx with 100 MB of strings": Bomb(
        "a.xlsx", lambda: xlsx_with((STRINGS, "", "a" * 100 * MB)), _SENSOR, "would unpack", False
    ),
    "xlsx of one string, 100 GB in all": Bomb("a.xlsx", _repeated_string, _SENSOR, "GB of", False),
    "ods of repeated cells": Bomb("a.ods", _repeated_cells, _SENSOR, "a.ods", False),
    "ELAN entities": Bomb("a.eaf", lambda: EAF.format(ENTITIES, "&e9;"), _LABELS, "damaged"),
    "ELAN depth": Bomb("a.eaf", lambda: EAF.format("", "<a>" * MB), _LABELS, "100 levels"),
    "ELAN tiers": Bomb("a.eaf", lambda: EAF.format("", "<TIER/>" * 2001), _LABELS, "2,000 tiers"),
    "MVNX entities": Bomb("a.mvnx", lambda: MVNX.format(ENTITIES, "&e9;"), _SENSOR, "damaged"),
    "MVNX depth": Bomb("a.mvnx", lambda: MVNX.format("", "<a>" * MB), _SENSOR, "100 levels"),
    "MVNX with no frame": Bomb(
        "a.mvnx", lambda: MVNX.format("", f"<a>{'1 ' * 3 * MB}</a>"), _SENSOR, "without a whole"
    ),
    "JSON depth": Bomb("a.boris", lambda: '{"observations":' + "[" * 10**5, _LABELS, "damaged"),
    "JSON of 2,000,000 lists": Bomb(
        "a.boris", lambda: '{"observations":[' + "[]," * 2 * MB, _LABELS, "1,000,000 rows"
    ),
    "labels of 1 GB": Bomb("a.csv", lambda: [b"a,1,2\n" * MB] * 167, _LABELS, "250 MB", False),
    "labels in a line of 240 MB": Bomb(
        "a.csv", lambda: [b"1," * MB] * 120, _LABELS, "in one line", False
    ),
    "a long line of labels": Bomb("a.csv", lambda: _labels("a" * MB), _LABELS, "in one line"),
    "2,000,000 labels": Bomb("a.csv", lambda: [LABELS, "a,1,2\n" * 2 * MB], _LABELS, "1,000,000"),
    "labels with one wide row": Bomb(
        "a.csv", lambda: _labels(["a,1,2\n" * 300, "a," * 10**5]), _LABELS, "20,000,000 cells"
    ),
    "501 tracks": Bomb(
        "a.csv", lambda: _labels(f"t{n},1,2\n" for n in range(501)), _LABELS, "500 tracks"
    ),
    "501 labels at one time": Bomb("a.csv", lambda: _labels(["a,1,2\n"] * 501), _LABELS, "500 tra"),
    "100,000 labels at one time": Bomb(
        "a.csv", lambda: _labels(["a,1,2\n"] * 10**5), _LABELS, "500 tracks", False
    ),
    "scores of 21 MB": Bomb("a.csv", lambda: "P1,2\n" * 4_200_000, targets.scores, "20 MB"),
    "scores of 3,000,000 cells": Bomb(
        "a.csv", lambda: "id,a\n" + "\n" * 3000 + "P1," * 1000, targets.scores, "2,000,000 cells"
    ),
    "a picture of 16,000²": Bomb("a.avi", _huge_picture, _SENSOR, "64 million pixels"),
}


def main():
    missed = 0
    print(f"{'file':36}{'CPU s':>7}{'peak MB':>9}  outcome")
    with tempfile.TemporaryDirectory() as scratch, Worker(scratch) as worker:
        for name in sys.argv[1:] or BOMBS:
            bomb = BOMBS[name]
            outcome = worker.run(bomb.target, path := bomb.written(Path(scratch, "case")))
            path.unlink()
            if outcome.peak_bytes > _USUAL_PEAK_BYTES:
                worker.stop()  # or the next file would be given this peak
            missed += outcome.kind != REFUSED or bomb.words not in outcome.text
            figures = f"{outcome.cpu_s:7.1f}{outcome.peak_bytes / MB:9.0f}"
            print(f"{name:36}{figures}  {outcome.kind}: {outcome.text[:90]!r}", flush=True)
    print(f"{missed} not refused as expected")
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main())
